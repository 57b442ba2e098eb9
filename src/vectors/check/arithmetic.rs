//! Checks identities of integer arithmetic, in the format of BoringSSL's big-number tests.
//!
//! The field that holds the result names the operation. The operands are `A` and `B`, an exponent
//! is `E`, a modulus is `M`, and a shift count is `N`. All are in hex.

use crate::modular::{Modulus, Reduction};
use crate::num::{BigInt, BigUint};
use crate::vectors::case::{Case, Check};
use crate::vectors::outcome::{CheckError, CheckResult};

/// The name of each result field, with its check.
const CHECKS: [(&str, Check); 13] = [
    ("Sum", check_sum),
    ("Product", check_product),
    ("Square", check_square),
    ("Quotient", check_quotient),
    ("LShift1", check_left_shift_by_one),
    ("LShift", check_left_shift),
    ("RShift", check_right_shift),
    ("Exp", check_power),
    ("GCD", check_gcd),
    ("ModInv", check_modular_inverse),
    ("ModMul", check_modular_product),
    ("ModSquare", check_modular_square),
    ("ModExp", check_modular_power),
];

/// The reductions with which every modular result is computed. For an odd modulus of ordinary
/// length these are Montgomery's and Barrett's. Only Barrett's can serve an even modulus.
pub const REDUCTIONS: [Reduction; 2] = [Reduction::Auto, Reduction::Barrett];

/// The most bits that a shift or a power may produce.
const MAX_RESULT_BITS: u64 = 1 << 30;
/// The most bits in an operand of a modular power, whose cost grows with the cube of the length.
const MAX_POWER_OPERAND_BITS: u64 = 1 << 20;

/// Returns the check for `case`, if the case is about arithmetic.
pub fn check_for(case: &Case) -> Option<Check> {
    if !case.has("A") {
        return None;
    }
    let (_, check) = CHECKS.into_iter().find(|(name, _)| case.has(name))?;
    Some(check)
}

/// Skips the case if `n` is too long to be an operand of a modular power.
pub fn skip_if_too_long_for_power(n: &BigUint) -> CheckResult {
    if n.bits() > MAX_POWER_OPERAND_BITS {
        return Err(CheckError::Skipped(
            "a number is over the limit of 2^20 bits for modular powers".into(),
        ));
    }
    Ok(())
}

/// Checks addition, and subtraction as its inverse.
fn check_sum(case: &Case) -> CheckResult {
    let a = case.signed("A")?;
    let b = case.signed("B")?;
    case.expect_number("Sum", a + &b)?;
    case.expect_number("A", case.signed("Sum")? - b)
}

fn check_product(case: &Case) -> CheckResult {
    case.expect_number("Product", case.signed("A")? * case.signed("B")?)
}

/// Checks a square, both as a power and as a product of two separate numbers.
fn check_square(case: &Case) -> CheckResult {
    let a = case.signed("A")?;
    case.expect_number("Square", a.pow(2))?;
    case.expect_number("Square", a.clone() * a)
}

/// Checks a division that rounds toward zero.
fn check_quotient(case: &Case) -> CheckResult {
    let a = case.signed("A")?;
    let b = case.signed("B")?;
    let (quotient, remainder) = a.div_rem(&b).unzip();
    case.expect_some_number("Quotient", quotient)?;
    case.expect_some_number("Remainder", remainder)
}

fn check_left_shift_by_one(case: &Case) -> CheckResult {
    case.expect_number("LShift1", case.signed("A")? << 1)
}

fn check_left_shift(case: &Case) -> CheckResult {
    let a = case.signed("A")?;
    let count = read_count(case, "N")?;
    skip_if_result_too_long(count)?;
    case.expect_number("LShift", a << count)
}

fn check_right_shift(case: &Case) -> CheckResult {
    let a = case.signed("A")?;
    let count = read_count(case, "N")?;

    // The format rounds toward zero, but `>>` rounds down.
    let shifted = if a.is_negative() {
        -(-a >> count)
    } else {
        a >> count
    };
    case.expect_number("RShift", shifted)
}

fn check_power(case: &Case) -> CheckResult {
    let a = case.signed("A")?;
    let exponent = read_count(case, "E")?;

    // Counting at least one bit for each factor also makes sure that the exponent fits a `u32`.
    let bits_per_factor = a.magnitude().bits().max(1);
    skip_if_result_too_long(exponent.saturating_mul(bits_per_factor))?;
    case.expect_number("Exp", a.pow(exponent as u32))
}

/// Checks the gcd, Bézout's identity, and the least common multiple if the case has one.
fn check_gcd(case: &Case) -> CheckResult {
    let a = case.signed("A")?;
    let b = case.signed("B")?;
    case.expect_number("GCD", a.magnitude().gcd(b.magnitude()))?;

    let bezout = a.extended_gcd(&b);
    case.expect_number("GCD", &a * bezout.x + &b * bezout.y)?;

    if case.has("LCM") {
        case.expect_number("LCM", a.magnitude().lcm(b.magnitude()))?;
    }
    Ok(())
}

fn check_modular_inverse(case: &Case) -> CheckResult {
    let m = case.unsigned("M")?;
    let a = read_residue(case, "A", &m)?;
    case.expect_some_number("ModInv", a.mod_inverse(&m))
}

fn check_modular_product(case: &Case) -> CheckResult {
    expect_modular_product(case, "ModMul", ["A", "B"])
}

fn check_modular_square(case: &Case) -> CheckResult {
    expect_modular_product(case, "ModSquare", ["A", "A"])
}

/// Checks that field `result` holds the product of the two fields `factors` modulo `M`.
fn expect_modular_product(case: &Case, result: &str, factors: [&str; 2]) -> CheckResult {
    let m = case.unsigned("M")?;
    let a = read_residue(case, factors[0], &m)?;
    let b = read_residue(case, factors[1], &m)?;

    for reduction in REDUCTIONS {
        let product = Modulus::new(&m, reduction).map(|modulus| modulus.mul(&a, &b));
        case.expect_some_number(result, product)?;
    }
    Ok(())
}

/// Checks a modular power. A negative exponent stands for a power of the inverse.
fn check_modular_power(case: &Case) -> CheckResult {
    let exponent = case.signed("E")?;
    let m = case.unsigned("M")?;
    skip_if_too_long_for_power(exponent.magnitude())?;
    skip_if_too_long_for_power(&m)?;

    let a = read_residue(case, "A", &m)?;
    let base = if exponent.is_negative() {
        a.mod_inverse(&m)
    } else {
        Some(a)
    };

    for reduction in REDUCTIONS {
        let power = match (Modulus::new(&m, reduction), &base) {
            (Some(modulus), Some(base)) => Some(modulus.pow(base, exponent.magnitude())),
            _ => None,
        };
        case.expect_some_number("ModExp", power)?;
    }
    Ok(())
}

/// Reads a shift count or an exponent. A number that is too large becomes `u64::MAX`.
fn read_count(case: &Case, name: &str) -> CheckResult<u64> {
    let count = case.unsigned(name)?;
    Ok(u64::try_from(&count).unwrap_or(u64::MAX))
}

fn skip_if_result_too_long(bits: u64) -> CheckResult {
    if bits > MAX_RESULT_BITS {
        return Err(CheckError::Skipped(
            "the result would be over the limit of 2^30 bits".into(),
        ));
    }
    Ok(())
}

/// Reads field `name` and reduces it modulo `m`. If `m` is zero this returns zero, and the
/// operation that follows has no result.
fn read_residue(case: &Case, name: &str, m: &BigUint) -> CheckResult<BigUint> {
    let residue = case.signed(name)?.rem_euclid(&BigInt::from(m.clone()));
    Ok(residue.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use crate::vectors::testing::Status::{self, Passed, Skipped};
    use crate::vectors::testing::{failed, run};

    /// Runs one case, whose fields are given with commas between them.
    fn check(fields: &str) -> Status {
        run(&fields.replace(',', "\n")).remove(0)
    }

    #[test]
    fn each_operation_accepts_the_right_result_and_no_other() {
        for (name, result, operands) in [
            ("Sum", "10000000000000000", "A = ffffffffffffffff, B = 1"),
            ("Product", "-2a", "A = 6, B = -7"),
            ("Square", "fe01", "A = -ff"),
            ("Quotient", "-3", "Remainder = -1, A = -7, B = 2"),
            ("Remainder", "-1", "Quotient = -3, A = -7, B = 2"),
            ("LShift1", "-12", "A = -9"),
            ("LShift", "30000", "A = 3, N = 10"),
            ("RShift", "-3", "A = -7, N = 1"),
            ("Exp", "-f3", "A = -3, E = 5"),
            ("GCD", "6", "A = -c, B = 12"),
            ("LCM", "24", "GCD = 6, A = -c, B = 12"),
            ("ModInv", "5", "A = 3, M = 7"),
            ("ModMul", "6", "A = -3, B = 5, M = 7"),
            ("ModSquare", "9", "A = 7, M = a"),
            ("ModExp", "18", "A = 2, E = a, M = 3e8"),
            ("ModExp", "4", "A = 3, E = -2, M = 7"),
        ] {
            assert_eq!(
                check(&format!("{name} = {result}, {operands}")),
                Passed,
                "{name}"
            );
            assert_eq!(check(&format!("{name} = 1, {operands}")), failed(name));
        }
    }

    #[test]
    fn an_operation_without_a_result_fails() {
        assert_eq!(
            check("Quotient = 0, Remainder = 0, A = 1, B = 0"),
            failed("Quotient")
        );
        assert_eq!(check("ModInv = 0, A = 2, M = 4"), failed("ModInv"));
        assert_eq!(check("ModExp = 0, A = 2, E = 1, M = 0"), failed("ModExp"));
    }

    #[test]
    fn a_missing_operand_or_a_huge_result_is_a_skip() {
        assert_eq!(check("Sum = 1, A = 1"), Skipped);
        assert_eq!(check("LShift = 0, A = 1, N = 40000001"), Skipped);
        assert_eq!(check("Exp = 0, A = 0, E = 100000000"), Skipped);

        // A right shift makes nothing longer.
        assert_eq!(check("RShift = 0, A = 1, N = 10000000000000000"), Passed);
    }
}
