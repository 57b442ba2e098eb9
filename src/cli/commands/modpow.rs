//! `totient modpow`: prints a modular power.

use crate::calc::{self, Limit};
use crate::cli::args::reduction::ReductionArgs;
use crate::cli::error::{Answer, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::place::with_flag_hint;
use crate::cli::numbers::result::ResultArgs;

/// Print BASE to the power EXP modulo M
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient modpow 3 -1 7")]
pub struct Args {
    /// A number, an expression or @FILE
    base: Argument,
    /// The exponent; a negative one needs BASE to have an inverse
    exp: Argument,
    /// The modulus, at least 1
    m: Argument,
    #[command(flatten)]
    reduction: ReductionArgs,
    #[command(flatten)]
    result: ResultArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        let modulus = self.m.integer("M", Limit::Modular)?;
        let exponent = self.exp.integer("EXP", Limit::Modular)?;
        // The base is reduced before it is raised, so it may be far longer than the modulus.
        let base = self.base.integer("BASE", Limit::General)?;
        let reduction = self.reduction.reduction();

        let power = progress::during("computing", || {
            calc::modpow(&base, &exponent, &modulus, reduction)
        });
        self.result.print(power.map_err(with_flag_hint)?)?;
        Ok(Answer::Yes)
    }
}
