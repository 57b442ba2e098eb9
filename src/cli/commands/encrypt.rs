//! `totient encrypt`.

use std::path::PathBuf;

use getrandom::SysRng;
use totient::rsa::Error;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::args::padding::EncryptionArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::Encoding;
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};

/// Encrypt a short secret
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient encrypt -k key.pub secret.txt -o secret.bin")]
pub struct Args {
    /// The recipient's public key or certificate
    #[arg(short, long)]
    key: PathBuf,
    /// What to encrypt [default: standard input]
    input: Option<PathBuf>,
    /// Write the ciphertext to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    padding: EncryptionArgs,
    /// How to write the ciphertext [default: raw, or base64 on a terminal]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let (scheme, key) = (self.padding.scheme()?, self.key_in.public(Some(&self.key))?);
        let mut input = Input::open(self.input.as_deref())?;
        let target = Target::check(self.output.as_deref(), Content::Public)?;
        let encoding = Encoding::for_output(self.encoding, &target)?;
        let message = input.read_up_to(key.max_message_len(&scheme)? + 1)?;
        let ciphertext = key.encrypt(&scheme, &message, &mut SysRng).map_err(|error| match error {
            Error::MessageTooLong { max } => Failure::new(format!(
                "{} is over the limit of {max} bytes for one block with this key and padding",
                input.name
            ))
            .hint("add --envelope to encrypt input of any size"),
            other => other.into(),
        })?;
        target.write(&encoding.encode(&ciphertext))?;
        Ok(Answer::Yes)
    }
}
