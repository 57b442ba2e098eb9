//! `--steps`: the working of a calculation, as a textbook shows it.
//!
//! The working follows the textbook's algorithm, which is not always the one that computes the
//! result. All its numbers are decimal.
//!
//! - [`euclid`] has the gcd and the modular inverse, and [`power`] has square-and-multiply.
//! - [`primality`] has the stages of each primality test. It uses [`rounds`] for the tests with
//!   bases, and [`lucas`] for the Lucas test.
//! - [`table`] aligns columns.

pub mod euclid;
mod lucas;
pub mod power;
pub mod primality;
mod rounds;
mod table;

use crate::calc::{self, Limit};
use crate::cli::error::{CliError, CliResult};
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::place::with_flag_hint;
use crate::num::{BigInt, BigUint};

/// The length of the longest number whose working is shown. The output grows with its square.
const MAX_BITS: u64 = 512;

/// Refuses a number that is too long for `--steps`.
pub fn check_length(n: &BigUint) -> CliResult<()> {
    let bits = n.bits();
    if bits <= MAX_BITS {
        return Ok(());
    }
    let message = format!("the number has {bits} bits, and --steps takes at most {MAX_BITS}");
    Err(CliError::new(message).hint("leave out --steps to get only the result"))
}

/// Evaluates `argument` as [`Argument::integer`] does. With `--steps`, it also checks the length.
pub fn read_operand(
    argument: &Argument,
    role: &str,
    limit: Limit,
    shows_steps: bool,
) -> CliResult<BigInt> {
    let n = argument.integer(role, limit)?;
    if shows_steps {
        check_length(n.magnitude()).map_err(|error| error.at(role))?;
    }
    Ok(n)
}

/// With `--steps`, prints the working that leads to `result`. Then returns the result or its error.
///
/// A valid question has a working even if it has no solution.
pub fn print_before(
    result: Result<BigUint, calc::Error>,
    shows_steps: bool,
    print_working: impl FnOnce() -> CliResult<()>,
) -> CliResult<BigUint> {
    match result {
        Ok(value) => {
            if shows_steps {
                print_working()?;
            }
            Ok(value)
        }
        Err(error) => {
            if shows_steps && error.has_no_solution {
                // The error says more than a failure to print would, and sets the exit code.
                let _ = print_working();
            }
            Err(with_flag_hint(error))
        }
    }
}
