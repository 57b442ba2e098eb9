//! `totient coprime`: prints random numbers that are coprime to a given one.

use crate::calc::Limit;
use crate::cli::args::random::SeedArgs;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::result::ResultArgs;
use crate::prime;

/// Generate random numbers that have no factor in common with N.
///
/// Each number is printed on its own line. Every number in the range that is coprime to N is
/// equally likely.
#[derive(clap::Args)]
#[command(
    after_help = "The exit code is 1 if no number of the length given by --bits is coprime to \
                  N.\n\n\
                  Example:\n  totient coprime '100!' --bits 64 --count 3"
)]
pub struct Args {
    /// The positive number that the results must be coprime to.
    ///
    /// It may be an expression such as '2^127-1', @FILE to read it from a file, or `-` to read it
    /// from standard input.
    n: Argument,
    /// Generate numbers of exactly this many bits.
    ///
    /// Without this flag, the numbers are drawn from 1 to N. With it, they may be greater than N.
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u64).range(1..))]
    bits: Option<u64>,
    /// Generate this many numbers.
    ///
    /// Each is drawn independently, so a number may repeat.
    #[arg(long, value_name = "COUNT", default_value_t = 1)]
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
        _ => CliError::no("no number of that length is coprime to N")
            .hint("give a larger value for --bits"),
    }
}
