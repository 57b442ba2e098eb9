//! `totient nextprime`.

use rand::rngs::SysRng;

use crate::calc::Limit;
use crate::cli::failure::{Answer, Outcome};
use crate::cli::io::progress;
use crate::cli::numbers::argument::{Argument, ResultArgs};
use crate::prime;

/// Print the least prime above a number
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient nextprime 1e100")]
pub struct Args {
    /// A number, an expression or @FILE
    n: Argument,
    #[command(flatten)]
    result: ResultArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let n = self
            .n
            .integer("N", Limit::Power)?
            .try_into()
            .unwrap_or_default();
        self.result.print(progress::during("searching", || {
            prime::next_prime(&n, &mut SysRng)
        })?)?;
        Ok(Answer::Yes)
    }
}
