//! `totient keygen`: generates a private key, and writes it and optionally its public half.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::calc::Limit;
use crate::cli::args::key_out::{FormatName, KeyKind, KeyOutArgs, offer_formats};
use crate::cli::args::passphrase::{self, Passphrase, PassphraseArgs};
use crate::cli::args::random::SeedArgs;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::output::Target;
use crate::cli::io::{encoding, progress};
use crate::cli::numbers::argument::Argument;
use crate::keyfile::{Conversion, Key};
use crate::rsa::{Error, KeyGenerator, PrivateKey};

/// The long help of `--format`, which offers fewer formats here than in `convert`.
const FORMAT_HELP: &str = "Write the key in this format [default: pkcs8]\n\n\
    pkcs8 is the usual PEM form (\"BEGIN PRIVATE KEY\"), and pkcs1 is the older one (\"BEGIN RSA \
    PRIVATE KEY\"). openssh is the form that ssh-keygen writes, jwk is a JSON Web Key, and xml is \
    .NET's RSAKeyValue.";

/// Generate a new RSA key.
///
/// By default, the private key has 3072 bits and is written as PKCS#8 PEM with no passphrase. To
/// protect it with a passphrase, give --protect, --passphrase-file or --passphrase-env. Only the
/// pkcs8 and openssh formats can hold a passphrase.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient keygen -o key.pem --pub-out key.pub")]
#[command(mut_arg("format", |flag| {
    offer_formats(flag, FormatName::PRIVATE)
        .help("Write the key in this format [default: pkcs8]")
        .long_help(FORMAT_HELP)
}))]
pub struct Args {
    /// Generate a modulus of this many bits.
    ///
    /// The size may be from 2048 to 16384 bits, or from 512 with --allow-weak.
    #[arg(long, default_value_t = 3072)]
    bits: u64,
    /// Use this public exponent.
    ///
    /// The exponent must be odd and below 2^256, and at least 65537 unless you give --allow-weak.
    /// The default suits almost every use.
    #[arg(long, value_name = "E", default_value = "65537")]
    exponent: Argument,
    #[command(flatten)]
    out: KeyOutArgs,
    /// Also write the public key to this file.
    ///
    /// The public key is written in the same format as the private key, except that pkcs8 gives
    /// spki ("BEGIN PUBLIC KEY"). `totient pubkey` can also write it later.
    #[arg(long, value_name = "FILE")]
    pub_out: Option<PathBuf>,
    /// Allow a key that is too weak for real use.
    ///
    /// This flag permits sizes from 512 bits and odd exponents from 3, for tests and teaching.
    #[arg(long)]
    allow_weak: bool,
    #[command(flatten)]
    passphrase: PassphraseArgs,
    /// Ask for a passphrase, and protect the key with it.
    ///
    /// totient asks twice at the terminal. In a script, use --passphrase-file or --passphrase-env
    /// instead.
    #[arg(long)]
    protect: bool,
    #[command(flatten)]
    seed: SeedArgs,
}

/// The checked destinations of the two halves of a key.
struct Targets {
    private: Target,
    public: Option<Target>,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        // Check the flags and the outputs first, so that no prompt or search is in vain.
        let given_passphrase = self.passphrase.given()?;
        let exponent = self.exponent.natural("--exponent", Limit::Modular)?;
        let is_protected = given_passphrase.is_some() || self.protect;
        self.out.check_for_new_key(is_protected)?;
        let targets = self.targets()?;
        let passphrase = passphrase::for_writing(given_passphrase, self.protect)?;

        let generator = KeyGenerator::new(self.bits)
            .exponent(exponent)
            .allow_weak(self.allow_weak)
            .threads(threads);
        let mut rng = self.seed.rng()?;
        let key = progress::during("finding primes", || generator.generate(&mut rng))
            .map_err(|error| self.explain(error))?;

        self.write(key, passphrase.as_ref(), targets)?;
        Ok(Answer::Yes)
    }

    fn targets(&self) -> CliResult<Targets> {
        let private = self
            .out
            .target(self.out.output.as_deref(), KeyKind::Private)?;
        let Some(path) = &self.pub_out else {
            return Ok(Targets {
                private,
                public: None,
            });
        };

        let public = self.out.target(Some(path), KeyKind::Public)?;
        if public.is_same_file(&private) {
            return Err(CliError::new("-o and --pub-out name the same file")
                .hint("give --pub-out a different file name"));
        }
        Ok(Targets {
            private: private.among_others(),
            public: Some(public.among_others()),
        })
    }

    fn write(
        &self,
        key: PrivateKey,
        passphrase: Option<&Passphrase>,
        targets: Targets,
    ) -> CliResult<()> {
        // A new key has no former file to keep a name or other attributes from.
        let nothing_kept = Conversion::default();
        let public_key = Key::Public(key.public_key().clone());
        let public_bytes = self.out.encode(&public_key, &nothing_kept, None)?;
        let private_key = Key::Private(key);
        let private_bytes = self.out.encode(&private_key, &nothing_kept, passphrase)?;

        // The public file is written first and named last. So a failed write leaves neither file,
        // and a public file never appears without its private key.
        let public_output = match targets.public {
            Some(target) => Some(encoding::stage_safely(target, &public_bytes)?),
            None => None,
        };
        encoding::stage_safely(targets.private, &private_bytes)?.finish()?;
        if let Some(output) = public_output {
            output.finish()?;
        }
        Ok(())
    }

    /// Names the flag that caused an error of the generator, if one did.
    fn explain(&self, error: Error) -> CliError {
        let (flag, hint) = match error {
            Error::KeySize {
                bits: 512..2048, ..
            } => (
                "--bits",
                "use 3072 bits; for a test key, --allow-weak permits sizes from 512",
            ),
            Error::KeySize { .. } => ("--bits", "use 3072 bits, which suits most uses"),
            Error::Exponent(_) => (
                "--exponent",
                "use 65537; --allow-weak permits odd exponents from 3",
            ),
            other => return other.into(),
        };
        CliError::new(error).at(flag).hint(hint)
    }
}
