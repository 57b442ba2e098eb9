//! `totient genprime`: prints random primes of a given length.

use std::num::NonZeroUsize;

use crate::calc::Limit;
use crate::cli::args::random::SeedArgs;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::result::ResultArgs;
use crate::prime::{self, PrimeGenerator};

/// Make random primes of an exact length
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient genprime --bits 256 --safe --hex")]
pub struct Args {
    /// The length in bits, from 2
    #[arg(long, value_name = "B")]
    bits: u64,
    /// Make safe primes: those where (p-1)/2 is prime too
    #[arg(long)]
    safe: bool,
    /// How many to make
    #[arg(long, value_name = "K", default_value_t = 1)]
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
        _ => CliError::new("--bits: no such prime is so short")
            .hint("a prime has at least 2 bits, and a safe one 3"),
    }
}
