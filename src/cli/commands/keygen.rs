//! `totient keygen`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::calc::Limit;
use crate::cli::args::key_out::KeyOutArgs;
use crate::cli::args::passphrase::{self, PassphraseArgs};
use crate::cli::args::random::SeedArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::output::Target;
use crate::cli::io::{encoding, progress};
use crate::cli::numbers::argument::Argument;
use crate::keyfile::{Conversion, Key};
use crate::rsa::{Error, KeyGenerator};

/// Make a new RSA key
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient keygen -o key.pem --pub-out key.pub")]
pub struct Args {
    /// The size of the modulus, from 2048 to 16384
    #[arg(long, default_value_t = 3072)]
    bits: u64,
    /// The public exponent
    #[arg(long, value_name = "E", default_value = "65537")]
    exponent: Argument,
    #[command(flatten)]
    out: KeyOutArgs,
    /// Also write the public key to this file
    #[arg(long, value_name = "FILE")]
    pub_out: Option<PathBuf>,
    /// Permit sizes from 512 bits and exponents below 65537
    #[arg(long)]
    allow_weak: bool,
    #[command(flatten)]
    passphrase: PassphraseArgs,
    /// Ask for a passphrase to protect the key with
    #[arg(long)]
    protect: bool,
    #[command(flatten)]
    seed: SeedArgs,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> Outcome {
        let given = self.passphrase.given()?;
        let exponent = self.exponent.natural("--exponent", Limit::Power)?;
        self.out.admit_new(given.is_some() || self.protect)?;
        let (target, public_target) = self.targets()?;
        let passphrase = passphrase::for_writing(given, self.protect)?;
        let generator = KeyGenerator::new(self.bits)
            .exponent(exponent)
            .allow_weak(self.allow_weak)
            .threads(threads);
        let mut source = self.seed.source()?;
        let key = progress::during("finding primes", || generator.generate(&mut source))
            .map_err(|error| self.explain(error))?;

        let public = self.out.encode(
            &Key::Public(key.public_key().clone()),
            &Conversion::default(),
            None,
        )?;
        let private = self.out.encode(
            &Key::Private(key),
            &Conversion::default(),
            passphrase.as_ref(),
        )?;
        let public = public_target
            .map(|target| encoding::stage_safely(target, &public))
            .transpose()?;
        encoding::stage_safely(target, &private)?.finish()?;
        public.map(|output| output.finish()).transpose()?;
        Ok(Answer::Yes)
    }

    /// Where the private key goes, and where the public one does.
    fn targets(&self) -> Outcome<(Target, Option<Target>)> {
        let private = self.out.target(self.out.output.as_deref(), true)?;
        let Some(path) = &self.pub_out else {
            return Ok((private, None));
        };
        let public = self.out.target(Some(path), false)?;
        if public.is_same_file(&private) {
            return Err(Failure::new("-o and --pub-out name the same file")
                .hint("give the public key a name of its own"));
        }
        Ok((private.among_others(), Some(public.among_others())))
    }

    fn explain(&self, error: Error) -> Failure {
        match error {
            Error::KeySize {
                bits: 512..2048, ..
            } => Failure::new(error)
                .at("--bits")
                .hint("use 3072; for a test key, --allow-weak permits sizes from 512"),
            Error::KeySize { .. } => Failure::new(error)
                .at("--bits")
                .hint("3072 suits most uses"),
            Error::Exponent(_) => Failure::new(error)
                .at("--exponent")
                .hint("use 65537; --allow-weak permits odd exponents from 3"),
            other => other.into(),
        }
    }
}
