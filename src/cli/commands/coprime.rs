//! `totient coprime`: prints random numbers that are coprime to a given one.

use crate::calc::Limit;
use crate::cli::args::random::SeedArgs;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::result::ResultArgs;
use crate::prime;

/// Make random numbers that have no factor in common with N
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient coprime '100!' --bits 64 --count 3")]
pub struct Args {
    /// A positive number, an expression or @FILE
    n: Argument,
    /// Make numbers of exactly this many bits [default: from 1 to N]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u64).range(1..))]
    bits: Option<u64>,
    /// How many to make
    #[arg(long, value_name = "K", default_value_t = 1)]
    count: u64,
    #[command(flatten)]
    result: ResultArgs,
    #[command(flatten)]
    seed: SeedArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        if let Some(bits) = self.bits
            && let Err(error) = Limit::General.check(bits)
        {
            return Err(CliError::from(error).at("--bits"));
        }
        let n = self.n.natural("N", Limit::General)?;
        let mut rng = self.seed.rng()?;
        if n.is_zero() {
            return Err(CliError::new("N is zero").hint("give a positive number"));
        }

        for _ in 0..self.count {
            let found = progress::during("searching", || match self.bits {
                Some(bits) => prime::random_coprime_of_bits(&n, bits, &mut rng),
                None => prime::random_coprime(&n, &mut rng),
            });
            self.result.print(found.map_err(explain)?)?;
        }
        Ok(Answer::Yes)
    }
}

/// Explains why no number was made. Unless the random generator failed, none of that length exists.
fn explain(error: prime::Error) -> CliError {
    match error {
        prime::Error::Random(error) => error.into(),
        _ => CliError::no("no number of that length is coprime to N").hint("raise --bits"),
    }
}
