//! `totient gcd`: prints the greatest common divisor, and with `--extended` Bézout's coefficients.

use crate::calc::Limit;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::progress;
use crate::cli::numbers::argument::{self, Argument};
use crate::cli::numbers::result::ResultArgs;
use crate::cli::steps;
use crate::num::{BigInt, BigUint};

/// Print the greatest common divisor of two or more numbers.
///
/// The numbers may be negative, but the result never is.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient gcd 240 46 --extended")]
pub struct Args {
    /// The numbers, of which there must be at least two.
    ///
    /// Each may be an expression such as '2^127-1', @FILE to read it from a file, or `-` to read it
    /// from standard input.
    #[arg(value_name = "N", required = true)]
    numbers: Vec<Argument>,
    /// Also print x and y such that A*x + B*y = gcd(A, B).
    ///
    /// This flag needs exactly two numbers, A and B. The output has three lines: the gcd, x and y.
    /// The numbers x and y are known as Bézout's coefficients.
    #[arg(long)]
    extended: bool,
    /// Show the working before the result.
    ///
    /// The working is Euclid's algorithm, or with --extended the table of the extended algorithm.
    /// It is always decimal. Each number may have up to 512 bits.
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    result: ResultArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        argument::refuse_unquoted_expression("gcd", &self.numbers)?;
        let mut numbers = Vec::new();
        for (argument, position) in self.numbers.iter().zip(1..) {
            let role = format!("argument {position}");
            numbers.push(steps::read_operand(
                argument,
                &role,
                Limit::General,
                self.steps,
            )?);
        }
        if numbers.len() < 2 {
            let hint = "give each number as an argument of its own";
            return Err(CliError::new("gcd needs two numbers or more").hint(hint));
        }

        if self.extended {
            self.print_extended(&numbers)?;
        } else {
            let gcd = progress::during("computing", || gcd_of_all(&numbers));
            if self.steps {
                steps::euclid::print_gcd(&numbers)?;
            }
            self.result.print(gcd)?;
        }
        Ok(Answer::Yes)
    }

    /// Prints the gcd of two numbers a and b, and then x and y with ax + by = gcd.
    fn print_extended(&self, numbers: &[BigInt]) -> CliResult<()> {
        let [a, b] = numbers else {
            let hint = "leave out --extended to get the gcd of more than two numbers";
            return Err(CliError::new("--extended takes exactly two numbers").hint(hint));
        };
        let bezout = progress::during("computing", || a.extended_gcd(b));
        if self.steps {
            steps::euclid::print_extended(a, b, &bezout)?;
        }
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
