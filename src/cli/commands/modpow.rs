//! `totient modpow`.

use crate::calc::{self, Limit};
use crate::cli::args::reduction::ReductionArgs;
use crate::cli::failure::{Answer, Outcome};
use crate::cli::io::progress;
use crate::cli::numbers::argument::{Argument, ResultArgs};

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
    pub fn run(&self) -> Outcome {
        let (m, exponent) = (
            self.m.integer("M", Limit::Power)?,
            self.exp.integer("EXP", Limit::Power)?,
        );
        let base = self.base.integer("BASE", Limit::Computed)?;
        self.result.print(progress::during("computing", || {
            calc::modpow(&base, &exponent, &m, self.reduction.reduction())
        })?)?;
        Ok(Answer::Yes)
    }
}
