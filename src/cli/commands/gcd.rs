//! `totient gcd`: prints the greatest common divisor, and with `--extended` Bézout's coefficients.

use crate::calc::Limit;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::{self, Argument};
use crate::cli::numbers::result::ResultArgs;
use crate::num::{BigInt, BigUint};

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
    pub fn run(&self) -> CliResult {
        argument::refuse_unquoted_expression("gcd", &self.numbers)?;
        let mut numbers = Vec::new();
        for (argument, position) in self.numbers.iter().zip(1..) {
            numbers.push(argument.integer(&format!("argument {position}"), Limit::General)?);
        }
        if numbers.len() < 2 {
            let hint = "give each as an argument of its own";
            return Err(CliError::new("gcd needs two numbers or more").hint(hint));
        }

        if self.extended {
            self.print_extended(&numbers)?;
        } else {
            let gcd = progress::during("computing", || gcd_of_all(&numbers));
            self.result.print(gcd)?;
        }
        Ok(Answer::Yes)
    }

    /// Prints the gcd of two numbers a and b, and then x and y with ax + by = gcd.
    fn print_extended(&self, numbers: &[BigInt]) -> CliResult<()> {
        let [a, b] = numbers else {
            let hint = "leave it out for the gcd of more";
            return Err(CliError::new("--extended takes exactly two numbers").hint(hint));
        };
        let bezout = progress::during("computing", || a.extended_gcd(b));
        self.result.print(bezout.gcd)?;
        self.result.print(bezout.x)?;
        self.result.print(bezout.y)
    }
}

fn gcd_of_all(numbers: &[BigInt]) -> BigUint {
    let mut gcd = BigUint::ZERO;
    for number in numbers {
        gcd = gcd.gcd(number.magnitude());
    }
    gcd
}
