//! `totient modinv`: prints a modular inverse.

use crate::calc::{self, Limit};
use crate::cli::error::{Answer, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::result::ResultArgs;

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
    #[command(flatten)]
    result: ResultArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        let a = self.a.integer("A", Limit::General)?;
        let modulus = self.m.integer("M", Limit::General)?;

        let inverse = progress::during("computing", || calc::modinv(&a, &modulus))?;
        self.result.print(inverse)?;
        Ok(Answer::Yes)
    }
}
