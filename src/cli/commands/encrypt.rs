//! `totient encrypt`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use getrandom::SysRng;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::args::padding::EncryptionArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::Encoding;
use crate::cli::io::envelope;
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};
use crate::envelope::Sealer;
use crate::rsa::{Error, PublicKey};

/// Encrypt a short secret, or with --envelope a file of any size
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient encrypt -k key.pub secret.txt -o secret.bin")]
pub struct Args {
    /// The recipient's public key or certificate; with --envelope, give -k for each recipient
    #[arg(short, long, required = true)]
    key: Vec<PathBuf>,
    /// What to encrypt [default: standard input]
    input: Option<PathBuf>,
    /// Write the ciphertext to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Encrypt input of any size, in the age format
    #[arg(long, conflicts_with_all = ["padding", "hash", "mgf1_hash", "label", "encoding"])]
    envelope: bool,
    /// Write the envelope as text [default: only on a terminal]
    #[arg(long, requires = "envelope")]
    armor: bool,
    #[command(flatten)]
    padding: EncryptionArgs,
    /// How to write the ciphertext [default: raw, or base64 on a terminal]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self, threads: impl FnOnce() -> NonZeroUsize) -> Outcome {
        let keys: Vec<_> = self.key.iter().map(|path| self.key_in.public(path)).collect::<Outcome<_>>()?;
        let input = Input::open(self.input.as_deref())?;
        let target = Target::check(self.output.as_deref(), Content::Public)?;
        match &keys[..] {
            _ if self.envelope => {
                let sealer = Sealer::new(&keys).armor(self.armor || target.is_terminal()).threads(threads());
                envelope::stream(input, target, "encrypting", |input, output| {
                    sealer.seal(input, output, &mut SysRng)
                })
            }
            [key] => self.encrypt_block(key, input, target),
            _ => {
                Err(Failure::new("one block has one recipient")
                    .hint("add --envelope to encrypt to several keys"))
            }
        }
    }

    fn encrypt_block(&self, key: &PublicKey, mut input: Input, target: Target) -> Outcome {
        let scheme = self.padding.scheme()?;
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
