//! `totient nextprime`: prints the least prime above a number.

use rand::rngs::SysRng;

use crate::calc::Limit;
use crate::cli::error::{Answer, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::result::ResultArgs;
use crate::num::BigUint;
use crate::prime;

/// Print the smallest prime that is greater than a number.
///
/// The result has passed the default test of `totient isprime`. For any number below 2, the result
/// is 2.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient nextprime 1e100")]
pub struct Args {
    /// The number to search upwards from.
    ///
    /// It may be an expression such as '2^127-1', @FILE to read it from a file, or `-` to read it
    /// from standard input.
    n: Argument,
    #[command(flatten)]
    result: ResultArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        let n = self.n.integer("N", Limit::Modular)?;
        // A negative number has the same next prime as zero.
        let n = BigUint::try_from(n).unwrap_or(BigUint::ZERO);

        let next = progress::during("searching", || prime::next_prime(&n, &mut SysRng))?;
        self.result.print(next)?;
        Ok(Answer::Yes)
    }
}
