//! `totient modpow`: prints a modular power.

use crate::calc::{self, Limit};
use crate::cli::args::reduction::ReductionArgs;
use crate::cli::error::{Answer, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::result::ResultArgs;
use crate::cli::steps;

/// Print BASE to the power EXP modulo M.
///
/// The result is from 0 to M-1. The running time depends on the numbers, so do not use this command
/// with secret ones.
#[derive(clap::Args)]
#[command(
    after_help = "The exit code is 1 if EXP is negative and BASE has no inverse modulo M.\n\n\
                  Example:\n  totient modpow 3 -1 7"
)]
pub struct Args {
    /// The number to raise to a power.
    ///
    /// It may be an expression such as '2^127-1', @FILE to read it from a file, or `-` to read it
    /// from standard input.
    base: Argument,
    /// The exponent, which may be negative.
    ///
    /// A negative exponent gives a power of the inverse of BASE modulo M, so that inverse must
    /// exist. The exponent may have up to 2^20 bits, and may be written in the same ways as BASE.
    exp: Argument,
    /// The modulus, which must be at least 1.
    ///
    /// It may have up to 2^20 bits, and may be written in the same ways as BASE.
    m: Argument,
    /// Show the working before the result.
    ///
    /// The working is square-and-multiply, with a row for each bit of EXP. It is always decimal.
    /// Each number may have up to 512 bits.
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    reduction: ReductionArgs,
    #[command(flatten)]
    result: ResultArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        let modulus = steps::read_operand(&self.m, "M", Limit::Modular, self.steps)?;
        let exponent = steps::read_operand(&self.exp, "EXP", Limit::Modular, self.steps)?;
        // The base is reduced before it is raised, so it may be far longer than the modulus.
        let base = steps::read_operand(&self.base, "BASE", Limit::General, self.steps)?;
        let reduction = self.reduction.reduction();

        let power = progress::during("computing", || {
            calc::modpow(&base, &exponent, &modulus, reduction)
        });
        let power = steps::print_before(power, self.steps, || {
            steps::power::print_power(&base, &exponent, &modulus)
        })?;
        self.result.print(power)?;
        Ok(Answer::Yes)
    }
}
