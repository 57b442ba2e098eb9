//! `totient sign`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use rand::rngs::SysRng;

use crate::cli::args::key_in::{KeyInArgs, Purposed};
use crate::cli::args::padding::SigningArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::Encoding;
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{each, progress, terminal};
use crate::keyfile::Job;
use crate::rsa::{Error, Hash, PrivateKey, Signing};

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
    /// Permit --hash md5
    #[arg(long)]
    allow_weak: bool,
    /// Replace a file even if it holds a private key
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self, threads: impl FnOnce() -> NonZeroUsize) -> Outcome {
        let Purposed { key, purpose } =
            self.key_in
                .private(Job::Sign, &self.key, self.input.as_deref())?;
        // With no hash there is no scheme.
        let scheme = if self.signing.is_bare()? {
            None
        } else {
            Some(self.signing.schemes(key.public_key(), &purpose)?[0])
        };
        self.admit(scheme.map(Signing::hash))?;
        if let Some(scheme) = scheme.filter(|_| !self.each.is_empty()) {
            return self.sign_each(&key, scheme, threads());
        }
        let mut input = Input::open(self.input.as_deref())?;
        let target = Target::check(
            self.output.as_deref(),
            Content::Public { force: self.force },
        )?;
        let encoding = Encoding::for_output(self.encoding, &target)?;
        let signature = match scheme {
            Some(scheme) => key.sign_digest(
                scheme,
                &self
                    .signing
                    .digest(&mut input.show_progress("hashing"), scheme.hash())?,
                &mut SysRng,
            )?,
            None => key
                .sign_bare(&input.read_up_to(key.public_key().size())?, &mut SysRng)
                .map_err(|error| match error {
                    Error::MessageTooLong { .. } => Failure::new(error)
                        .at(&input.name)
                        .hint("leave out --hash none to have it hashed"),
                    other => other.into(),
                })?,
        };
        target.write(&encoding.encode(&signature))?;
        Ok(Answer::Yes)
    }

    fn admit(&self, hash: Option<Hash>) -> Outcome<()> {
        match hash {
            Some(Hash::Md5) if !self.allow_weak => {
                return Err(Failure::new(
                    "--hash md5 is broken: signatures under it have been forged",
                )
                .hint("use sha256; for an old peer, add --allow-weak"));
            }
            None if !self.each.is_empty() => {
                return Err(Failure::new("--each has no meaning with --hash none")
                    .hint("sign one file at a time"));
            }
            Some(Hash::Md5) => terminal::warn(
                "MD5 is broken; sign with it only where the verifier takes nothing else",
            ),
            Some(Hash::Sha1) => terminal::warn(
                "SHA-1 has practical collisions; sign with it only where the verifier takes nothing else",
            ),
            _ => {}
        }
        Ok(())
    }

    /// A file that fails is reported, and the others are still signed.
    fn sign_each(&self, key: &PrivateKey, scheme: Signing, threads: NonZeroUsize) -> Outcome {
        let paths = each::files(&self.each);
        // All are read before any is written, so that no signature replaces a file that is to be signed.
        let digests = each::map("hashing", &paths, threads, |path| {
            self.signing.digest(&mut each::open(path)?, scheme.hash())
        });
        let readable: Vec<_> = digests.iter().flatten().collect();
        let mut signatures = progress::during("signing", || {
            key.sign_digests(scheme, &readable, threads, &mut SysRng)
        })?
        .into_iter();
        let mut answer = Answer::Yes;
        for (path, digest) in paths.iter().zip(digests) {
            let written = digest.and_then(|_| {
                let signature = self
                    .encoding
                    .unwrap_or(Encoding::Raw)
                    .encode(&signatures.next().unwrap_or_default());
                Target::check(
                    Some(&each::signature_path(path)),
                    Content::Public { force: self.force },
                )?
                .write(&signature)
            });
            if let Err(failure) = written {
                terminal::report(&failure);
                answer = Answer::Unknown;
            }
        }
        Ok(answer)
    }
}
