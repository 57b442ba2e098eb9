//! The working of a modular power, by square-and-multiply from the top bit of the exponent.

use super::euclid::{operand, print_inverse, print_reduction};
use super::table::Table;
use crate::cli::error::CliResult;
use crate::cli::io::output::print;
use crate::num::{BigInt, BigUint};

/// Prints the working of `base` to the power `exponent`, modulo the positive `m`. It ends early if
/// the exponent is negative and the base has no inverse.
pub fn print_power(base: &BigInt, exponent: &BigInt, m: &BigInt) -> CliResult<()> {
    let factor = if exponent.is_negative() {
        print("The exponent is negative, so the base is inverted first.")?;
        let Some(inverse) = print_inverse(base, m)? else {
            return Ok(());
        };
        inverse
    } else {
        print_reduction(base, m)?
    };

    let power = print_table(&factor, exponent.magnitude(), m.magnitude())?;
    print(format!(
        "So {}^{exponent} = {power} (mod {m}).",
        operand(base)
    ))
}

/// Prints a row for each bit of `exponent`, and returns the power.
fn print_table(base: &BigUint, exponent: &BigUint, m: &BigUint) -> CliResult<BigUint> {
    let mut table = Table::new(["bit", "k", "square", "multiply"]);
    let mut power = BigUint::one();

    // Zero is written with one bit too.
    for position in (0..exponent.bits().max(1)).rev() {
        let leading_bits = exponent >> position;
        let square = &power * &power % m;
        if exponent.bit(position) {
            power = &square * base % m;
            table.push([&1, &leading_bits, &square, &power]);
        } else {
            table.push([&0, &leading_bits, &square, &""]);
            power = square;
        }
    }

    print(format!(
        "Square-and-multiply starts from 1, and reads the bits of {exponent} = 0b{exponent:b} from \
         the left.\n\
         For each bit it squares, and for a 1 it then multiplies by {base}.\n\
         The bits so far make the number k, and each row ends in {base}^k (mod {m}).\n\
         {table}"
    ))?;
    Ok(power)
}
