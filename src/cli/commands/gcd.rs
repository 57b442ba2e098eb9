//! `totient gcd`.

use crate::calc::Limit;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::progress;
use crate::cli::numbers::argument::{self, Argument, ResultArgs};
use crate::num::BigUint;

/// Print the greatest common divisor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient gcd 240 46 --extended")]
pub struct Args {
    /// Two or more numbers, expressions or @FILE
    #[arg(value_name = "N", required = true)]
    numbers: Vec<Argument>,
    /// For two numbers A and B, also print x and y with A*x + B*y = gcd, a line each
    #[arg(long)]
    extended: bool,
    #[command(flatten)]
    result: ResultArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        argument::refuse_scattered("gcd", &self.numbers)?;
        let read = |(number, position): (&Argument, u32)| {
            number.integer(&format!("argument {position}"), Limit::Computed)
        };
        match (
            &self
                .numbers
                .iter()
                .zip(1..)
                .map(read)
                .collect::<Outcome<Vec<_>>>()?[..],
            self.extended,
        ) {
            ([a, b], true) => {
                let bezout = progress::during("computing", || a.extended_gcd(b));
                [bezout.gcd.into(), bezout.x, bezout.y]
                    .into_iter()
                    .try_for_each(|number| self.result.print(number))?;
            }
            ([_], _) => {
                return Err(Failure::new("gcd needs two numbers or more")
                    .hint("give each as an argument of its own"));
            }
            (_, true) => {
                return Err(Failure::new("--extended takes exactly two numbers")
                    .hint("leave it out for the gcd of more"));
            }
            (numbers, false) => {
                let gcd = || {
                    numbers
                        .iter()
                        .fold(BigUint::ZERO, |gcd, number| gcd.gcd(number.magnitude()))
                };
                self.result.print(progress::during("computing", gcd))?;
            }
        }
        Ok(Answer::Yes)
    }
}
