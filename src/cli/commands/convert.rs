//! `totient convert`.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::args::key_out::RewriteArgs;
use crate::cli::args::passphrase;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::terminal;
use crate::keyfile::Key;

/// Write a key in another format, or with another passphrase
#[derive(clap::Args)]
#[command(after_help = "A protected key keeps its passphrase unless a flag says otherwise.\n\n\
                        Example:\n  totient convert key.pem --format openssh -o id_rsa")]
pub struct Args {
    /// A key or a certificate [default: standard input]
    key: Option<PathBuf>,
    #[command(flatten)]
    rewrite: RewriteArgs,
    /// Protect the result with the passphrase in this file
    #[arg(long, value_name = "F", group = "new")]
    new_passphrase_file: Option<PathBuf>,
    /// Protect the result with the passphrase in this environment variable
    #[arg(long, value_name = "VAR", group = "new")]
    new_passphrase_env: Option<OsString>,
    /// Ask for a passphrase to protect the result with
    #[arg(long, group = "new")]
    protect: bool,
    /// Write the result without a passphrase
    #[arg(long, group = "new")]
    no_passphrase: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let public_only = self.rewrite.out.is_public_only();
        let loaded = self.key_in.load(self.key.as_deref(), public_only)?;
        let key = if public_only {
            Key::Public(loaded.file.key.public_key().clone())
        } else {
            loaded.file.key.clone()
        };
        let given =
            passphrase::given(self.new_passphrase_file.as_deref(), self.new_passphrase_env.as_deref())?;
        let passphrase = match (&key, given.is_some() || self.protect) {
            (Key::Public(_), true) => {
                return Err(
                    Failure::new("a public key takes no passphrase").hint("leave out the new passphrase")
                );
            }
            (Key::Private(_), true) => passphrase::for_writing(given, true)?,
            (Key::Private(_), false) if loaded.file.protected && !self.no_passphrase => {
                loaded.passphrase.clone()
            }
            (Key::Private(_), false) if loaded.passphrase.is_some() && !self.no_passphrase => {
                terminal::warn(format!(
                    "{} has no passphrase, nor has the result; --new-passphrase-file sets one",
                    loaded.name
                ));
                None
            }
            _ => None,
        };
        self.rewrite.write(&loaded, key, passphrase.as_ref())?;
        Ok(Answer::Yes)
    }
}
