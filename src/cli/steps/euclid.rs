//! The working of Euclid's algorithm: for a gcd, for Bézout's coefficients and for an inverse.

use super::table::Table;
use crate::cli::error::CliResult;
use crate::cli::io::output::print;
use crate::num::{BigInt, BigUint, ExtendedGcd};

/// Returns `n` as a factor or a base is written: in brackets if it is negative.
pub(super) fn operand(n: &BigInt) -> String {
    if n.is_negative() {
        format!("({n})")
    } else {
        n.to_string()
    }
}

/// Prints the divisions that give the gcd of `numbers`, of which there are at least two.
pub fn print_gcd(numbers: &[BigInt]) -> CliResult<()> {
    print("Euclid's algorithm replaces the larger number by its remainder, until that is 0.")?;
    if numbers.iter().any(BigInt::is_negative) {
        print("The signs do not matter.")?;
    }

    let mut gcd = numbers[0].magnitude().clone();
    for next in &numbers[1..] {
        let next = next.magnitude();
        let mut dividend = (&gcd).max(next).clone();
        let mut divisor = (&gcd).min(next).clone();
        while let Some((quotient, remainder)) = dividend.div_rem(&divisor) {
            print(format!(
                "  {dividend} = {quotient} * {divisor} + {remainder}"
            ))?;
            dividend = divisor;
            divisor = remainder;
        }
        print(format!("So gcd({gcd}, {next}) = {dividend}."))?;
        gcd = dividend;
    }
    Ok(())
}

/// A row of the extended algorithm on a and b, in which r = a·x + b·y.
struct Row {
    r: BigInt,
    x: BigInt,
    y: BigInt,
}

/// Prints the table of the extended algorithm on `a` and `b`. Returns its last row that is not
/// zero, or the first row if both numbers are zero.
fn print_table(a: &BigInt, b: &BigInt) -> CliResult<Row> {
    let sign = |n: &BigInt| BigInt::from(if n.is_negative() { -1 } else { 1 });
    let mut older = Row {
        r: a.magnitude().clone().into(),
        x: sign(a),
        y: BigInt::ZERO,
    };
    let mut newer = Row {
        r: b.magnitude().clone().into(),
        x: BigInt::ZERO,
        y: sign(b),
    };

    let mut table = Table::new(["quotient", "r", "x", "y"]);
    for row in [&older, &newer] {
        table.push([&"", &row.r, &row.x, &row.y]);
    }
    while !newer.r.is_zero() {
        let q = &older.r / &newer.r;
        let next = Row {
            r: &older.r - &q * &newer.r,
            x: &older.x - &q * &newer.x,
            y: &older.y - &q * &newer.y,
        };
        table.push([&q, &next.r, &next.x, &next.y]);
        older = newer;
        newer = next;
    }

    let a = operand(a);
    let b = operand(b);
    print(format!(
        "In the extended Euclidean algorithm, every row has r = {a} * x + {b} * y.\n\
         A new row is the row two above, minus the row above times the quotient of their r.\n\
         {table}\n\
         So the gcd is {} = {a} * {} + {b} * {}.",
        older.r,
        operand(&older.x),
        operand(&older.y),
    ))?;
    Ok(older)
}

/// Prints the table that gives Bézout's coefficients for `a` and `b`, of which `result` is the pair
/// that the command prints.
pub fn print_extended(a: &BigInt, b: &BigInt, result: &ExtendedGcd) -> CliResult<()> {
    let row = print_table(a, b)?;
    if row.x != result.x || row.y != result.y {
        print(format!(
            "The pair x = {}, y = {} gives the gcd too.",
            result.x, result.y
        ))?;
    }
    Ok(())
}

/// Prints the table that gives the inverse of `a` modulo the positive `m`, or shows that there is
/// none. Returns the inverse.
pub fn print_inverse(a: &BigInt, m: &BigInt) -> CliResult<Option<BigUint>> {
    let residue = BigInt::from(print_reduction(a, m)?);
    let row = print_table(m, &residue)?;
    if !row.r.magnitude().is_one() {
        print("The gcd is not 1, so there is no inverse.")?;
        return Ok(None);
    }

    let inverse = row.y.rem_euclid(m).expect("the modulus is positive");
    if row.y.is_negative() {
        print(format!(
            "The inverse of {residue} is y = {} = {inverse} (mod {m}).",
            row.y
        ))?;
    } else {
        print(format!(
            "The inverse of {residue} is y = {inverse} (mod {m})."
        ))?;
    }
    Ok(Some(inverse))
}

/// Returns `a` modulo the positive `m`, and prints that step if it changes `a`.
pub(super) fn print_reduction(a: &BigInt, m: &BigInt) -> CliResult<BigUint> {
    let residue = a.rem_euclid(m).expect("the modulus is positive");
    if a.is_negative() || *a.magnitude() != residue {
        print(format!("First reduce: {a} = {residue} (mod {m})."))?;
    }
    Ok(residue)
}
