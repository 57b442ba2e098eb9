//! `totient genprime`: prints random primes of a given length.

use std::num::NonZeroUsize;

use crate::calc::Limit;
use crate::cli::args::random::SeedArgs;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::result::ResultArgs;
use crate::prime::{self, PrimeGenerator};

/// Generate random primes of an exact length.
///
/// Each prime is printed on its own line, and has passed the default test of `totient isprime`.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient genprime --bits 256 --safe --hex")]
pub struct Args {
    /// Generate primes of exactly this many bits.
    ///
    /// The length may be from 2 to 2^20 bits. A safe prime has at least 3.
    #[arg(long, value_name = "BITS")]
    bits: u64,
    /// Generate safe primes.
    ///
    /// A prime p is safe if (p-1)/2 is also prime. Safe primes are rare, so they take much longer
    /// to find.
    #[arg(long)]
    safe: bool,
    /// Generate this many primes.
    ///
    /// Each is drawn independently, so short primes may repeat.
    #[arg(long, value_name = "COUNT", default_value_t = 1)]
    count: u64,
    #[command(flatten)]
    result: ResultArgs,
    #[command(flatten)]
    seed: SeedArgs,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        if let Err(error) = Limit::Modular.check(self.bits) {
            return Err(CliError::from(error).at("--bits"));
        }
        let generator = PrimeGenerator::new(self.bits)
            .safe(self.safe)
            .threads(threads);
        let mut rng = self.seed.rng()?;

        for _ in 0..self.count {
            let found = progress::during("searching", || generator.generate(&mut rng));
            self.result.print(found.map_err(explain)?)?;
        }
        Ok(Answer::Yes)
    }
}

/// Explains why no prime was made. Unless the random generator failed, the length is too short.
fn explain(error: prime::Error) -> CliError {
    match error {
        prime::Error::Random(error) => error.into(),
        _ => CliError::new("--bits: no prime of the requested kind has so few bits")
            .hint("ask for at least 2 bits, or at least 3 for a safe prime"),
    }
}
