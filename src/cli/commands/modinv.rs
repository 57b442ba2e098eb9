//! `totient modinv`: prints a modular inverse.

use crate::calc::{self, Limit};
use crate::cli::error::{Answer, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::result::ResultArgs;

/// Print the inverse of A modulo M
#[derive(clap::Args)]
#[command(
    after_help = "Exit code: 1 if there is no inverse.\n\nExample:\n  totient modinv 17 3120"
)]
pub struct Args {
    /// A number, an expression or @FILE
    a: Argument,
    /// The modulus, at least 1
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
