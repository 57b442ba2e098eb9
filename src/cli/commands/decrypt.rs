//! `totient decrypt`.

use std::io::Read;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use getrandom::SysRng;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::args::padding::EncryptionArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::{self, Encoding};
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{envelope, terminal};
use crate::envelope::{Opener, is_envelope};
use crate::rsa::{Encryption, Error};

/// Decrypt a block or an envelope
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient decrypt -k key.pem secret.bin")]
pub struct Args {
    /// The private key
    #[arg(short, long)]
    key: PathBuf,
    /// What to decrypt [default: standard input]
    input: Option<PathBuf>,
    /// Write the plaintext to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    padding: EncryptionArgs,
    /// How the ciphertext is written [default: detected]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    #[command(flatten)]
    key_in: KeyInArgs,
}

const OTHER_DEFAULTS: &str = "check the key, the label and the padding. OpenSSL's plain pkeyutl is --padding pkcs1, \
    its OAEP is --hash sha1, and Java's SHA-256 OAEP is --mgf1-hash sha1";

impl Args {
    pub fn run(&self, threads: impl FnOnce() -> NonZeroUsize) -> Outcome {
        let (scheme, key) = (self.padding.scheme()?, self.key_in.private(&self.key)?);
        let mut input = Input::open(self.input.as_deref())?;
        let target = Target::check(self.output.as_deref(), Content::Plaintext)?;
        let start = input.read_up_to(1 << 10)?;
        if is_envelope(&start) {
            let opener = Opener::new(&key).threads(threads());
            return envelope::stream(input, target, "decrypting", |rest, output| {
                opener.open(start.chain(rest), output, &mut SysRng)
            });
        }
        // Whatever is longer than this is no block, and fails as any other wrong length does.
        let content = if start.len() < 1 << 10 {
            start.to_vec()
        } else {
            [&start[..], &input.read_up_to(1 << 20)?].concat()
        };
        let size = key.public_key().size();
        let ciphertext =
            encoding::read_block(&content, self.encoding, size).map_err(|failure| failure.at(&input.name))?;
        if scheme == Encryption::Pkcs1 {
            terminal::warn(
                "with --padding pkcs1, a wrong key or padding gives meaningless output and exit 0",
            );
        }
        let plaintext = key.decrypt(&scheme, &ciphertext, &mut SysRng).map_err(|error| match error {
            // The length is no secret. Nothing else may tell one failure from another.
            Error::Decryption => {
                Failure::no(error).hints(encoding::length_hint(ciphertext.len(), size)).hint(OTHER_DEFAULTS)
            }
            other => other.into(),
        })?;
        encoding::stage_safely(target, &plaintext)?.finish()?;
        Ok(Answer::Yes)
    }
}
