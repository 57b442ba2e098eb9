//! `totient sign`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use getrandom::SysRng;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::args::padding::SigningArgs;
use crate::cli::failure::{Answer, Outcome};
use crate::cli::io::encoding::Encoding;
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{each, progress, terminal};
use crate::rsa::{Hash, PrivateKey, Signing};

/// Sign a file, or many
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient sign -k key.pem report.txt -o report.txt.sig")]
pub struct Args {
    /// The private key
    #[arg(short, long)]
    key: PathBuf,
    /// What to sign [default: standard input]
    input: Option<PathBuf>,
    /// Write the signature to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Sign each of these files, writing FILE.sig
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["input", "output"])]
    each: Vec<PathBuf>,
    #[command(flatten)]
    signing: SigningArgs,
    /// How to write the signature [default: raw, or base64 on a terminal]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self, threads: impl FnOnce() -> NonZeroUsize) -> Outcome {
        let key = self.key_in.private(&self.key)?;
        let scheme = self.signing.schemes(key.public_key())?[0];
        if scheme.hash() == Hash::Sha1 {
            terminal::warn(
                "SHA-1 has practical collisions; sign with it only where the verifier takes nothing else",
            );
        }
        if !self.each.is_empty() {
            return self.sign_each(&key, scheme, threads());
        }
        let input = Input::open(self.input.as_deref())?;
        let target = Target::check(self.output.as_deref(), Content::Public)?;
        let encoding = Encoding::for_output(self.encoding, &target)?;
        let digest = self.signing.digest(&mut input.show_progress("hashing"), scheme.hash())?;
        target.write(&encoding.encode(&key.sign_digest(scheme, &digest, &mut SysRng)?))?;
        Ok(Answer::Yes)
    }

    /// A file that fails is reported, and the others are still signed.
    fn sign_each(&self, key: &PrivateKey, scheme: Signing, threads: NonZeroUsize) -> Outcome {
        // All are read before any is written, so that no signature replaces a file that is to be signed.
        let digests = each::map("hashing", &self.each, threads, |path| {
            self.signing.digest(&mut each::open(path)?, scheme.hash())
        });
        let readable: Vec<_> = digests.iter().flatten().collect();
        let mut signatures =
            progress::during("signing", || key.sign_digests(scheme, &readable, threads, &mut SysRng))?
                .into_iter();
        let mut answer = Answer::Yes;
        for (path, digest) in self.each.iter().zip(digests) {
            let written = digest.and_then(|_| {
                let signature =
                    self.encoding.unwrap_or(Encoding::Raw).encode(&signatures.next().unwrap_or_default());
                Target::check(Some(&each::signature_path(path)), Content::Public)?.write(&signature)
            });
            if let Err(failure) = written {
                terminal::report(&failure);
                answer = Answer::Unknown;
            }
        }
        Ok(answer)
    }
}
