//! `totient modinv`: prints a modular inverse.

use crate::calc::{self, Limit};
use crate::cli::error::{Answer, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::result::ResultArgs;
use crate::cli::steps;

/// Print the inverse of A modulo M.
///
/// The inverse is the number x from 0 to M-1 such that A*x = 1 modulo M. It exists only if A and M
/// have no factor in common.
#[derive(clap::Args)]
#[command(after_help = "The exit code is 1 if there is no inverse.\n\n\
                        Example:\n  totient modinv 17 3120")]
pub struct Args {
    /// The number to invert.
    ///
    /// It may be an expression such as '2^127-1', @FILE to read it from a file, or `-` to read it
    /// from standard input.
    a: Argument,
    /// The modulus, which must be at least 1.
    ///
    /// It may be written in the same ways as A.
    m: Argument,
    /// Show the working before the result.
    ///
    /// The working is the table of the extended Euclidean algorithm. It is always decimal. Each
    /// number may have up to 512 bits.
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    result: ResultArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        let a = steps::read_operand(&self.a, "A", Limit::General, self.steps)?;
        let modulus = steps::read_operand(&self.m, "M", Limit::General, self.steps)?;

        let inverse = progress::during("computing", || calc::modinv(&a, &modulus));
        let inverse = steps::print_before(inverse, self.steps, || {
            steps::euclid::print_inverse(&a, &modulus).map(drop)
        })?;
        self.result.print(inverse)?;
        Ok(Answer::Yes)
    }
}
