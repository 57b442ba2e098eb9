//! Logarithms to a given base: `ilog`, which rounds down, and `log`.
//!
//! `log` of two fractions is exact whenever the result is rational. Without that,
//! `floor(log(8, 2))` could not be decided, as no precision proves that ln 8/ln 2 is exactly 3.

use std::cmp::Ordering;

use super::arithmetic::Arithmetic;
use super::error::Error;
use super::limits::log2;
use super::value::Value;
use crate::num::{BigInt, BigRational, BigUint};

/// Returns the greatest e with baseᵉ ≤ n.
pub fn ilog(n: &BigInt, base: &BigInt) -> Result<u32, Error> {
    if *n < BigInt::one() || *base <= BigInt::one() {
        let hint = "give ilog(n, base) an n of 1 or more, and a base of 2 or more";
        return Err(Error::new("the logarithm is not defined").hint(hint));
    }
    Ok(greatest_power(n.magnitude(), base.magnitude()).exponent)
}

/// Returns the logarithm of `x` to `base`.
pub fn log(arithmetic: &mut Arithmetic, x: &Value, base: &Value) -> Result<Value, Error> {
    // This checks that both numbers are positive, and computes no digits of the logarithms.
    let ln_x = arithmetic.ln(x)?;
    let ln_base = arithmetic.ln(base)?;
    if arithmetic.compare(base, &Value::of(1))?.is_eq() {
        let error = Error::new("the logarithm to the base 1 is not defined");
        return Err(error.hint("choose another base"));
    }

    if matches!(x, Value::Exact(x) if *x == BigRational::one()) {
        return Ok(Value::of(0));
    }
    if let (Value::Exact(x), Value::Exact(base)) = (x, base)
        && let Some(logarithm) = rational_log(x, base)
    {
        return Ok(Value::Exact(logarithm));
    }
    arithmetic.divide(&ln_x, &ln_base)
}

/// A power of some base, with its exponent.
struct Power {
    exponent: u32,
    value: BigUint,
}

/// Returns the greatest power of `base` that is at most `n`, for n ≥ 1 and base ≥ 2.
fn greatest_power(n: &BigUint, base: &BigUint) -> Power {
    // The quotient of floats is off by far less than 1/2, so this estimate is never too high.
    let mut exponent = (log2(n) / log2(base) - 0.5) as u32;
    let mut value = base.pow(exponent);
    loop {
        let next = &value * base;
        if next > *n {
            return Power { exponent, value };
        }
        exponent += 1;
        value = next;
    }
}

/// A fraction that is greater than 1, in lowest terms.
///
/// Unlike a [`BigRational`], it can be divided part by part, with no gcd.
struct AboveOne {
    numerator: BigUint,
    denominator: BigUint,
}

impl AboveOne {
    /// Returns whichever of x and 1/x is above 1, for a positive `x` other than 1.
    fn from_value_or_reciprocal(x: &BigRational) -> Self {
        let mut numerator = x.numerator().magnitude().clone();
        let mut denominator = x.denominator().clone();
        if numerator < denominator {
            std::mem::swap(&mut numerator, &mut denominator);
        }
        Self {
            numerator,
            denominator,
        }
    }
}

/// Returns the logarithm of `x` to `base`, if it is rational. Both are positive, and neither is 1.
fn rational_log(x: &BigRational, base: &BigRational) -> Option<BigRational> {
    let magnitude = log_by_euclid(
        &AboveOne::from_value_or_reciprocal(x),
        &AboveOne::from_value_or_reciprocal(base),
    )?;

    // Taking the reciprocal of either number negates the logarithm.
    let x_is_above_one = *x > BigRational::one();
    let base_is_above_one = *base > BigRational::one();
    if x_is_above_one == base_is_above_one {
        Some(magnitude)
    } else {
        Some(-magnitude)
    }
}

/// Returns the logarithm of `x` to `base` by its continued fraction, or `None` if it is irrational.
///
/// The logarithm is rational exactly when both fractions are powers of a third, x = rᵐ and
/// base = rⁿ. Dividing x by the greatest power of the base leaves r^(m mod n), so the recursion is
/// Euclid's algorithm on m and n. In that case each division of numerators and of denominators is
/// exact, and no quotient is below 1.
fn log_by_euclid(x: &AboveOne, base: &AboveOne) -> Option<BigRational> {
    let power = greatest_power(&x.numerator, &base.numerator);
    let whole_part = power.exponent;
    let numerator = divide_exactly(&x.numerator, &power.value)?;
    let denominator = divide_exactly(&x.denominator, &base.denominator.pow(whole_part))?;

    match numerator.cmp(&denominator) {
        Ordering::Less => None,
        Ordering::Equal => Some(whole_part.into()),
        Ordering::Greater => {
            // log_base(x) = whole_part + log_base(rest) = whole_part + 1/log_rest(base)
            let rest = AboveOne {
                numerator,
                denominator,
            };
            let fractional_part = log_by_euclid(base, &rest)?.recip()?;
            Some(fractional_part + i64::from(whole_part))
        }
    }
}

/// Returns the quotient, if the division leaves no remainder.
fn divide_exactly(dividend: &BigUint, divisor: &BigUint) -> Option<BigUint> {
    let (quotient, remainder) = dividend.div_rem(divisor)?;
    remainder.is_zero().then_some(quotient)
}

#[cfg(test)]
mod tests {
    use crate::calc::testing::{assert_errors, assert_results};

    #[test]
    fn ilog_is_right_on_both_sides_of_a_power() {
        assert_results(&[
            ("ilog(10^30 - 1, 10); ilog(10^30, 10)", "29 30"),
            ("ilog(3^100 - 1, 3); ilog(3^100, 3)", "99 100"),
            ("ilog(1, 2)", "0"),
        ]);
    }

    #[test]
    fn a_rational_logarithm_is_exact() {
        assert_results(&[
            ("log(8, 2); log(4, 8); log(1, pi)", "3 2/3 0"),
            ("log(1/8, 2); log(8, 1/2); log(1/8, 1/2)", "-3 -3 3"),
            ("log((3/2)^13, (3/2)^8)", "13/8"),
        ]);
    }

    #[test]
    fn an_irrational_logarithm_is_rounded() {
        // The result is PARI/GP's.
        assert_results(&[("log(10, 2)", "3.3219280948873623478703194294893901758648")]);
    }

    #[test]
    fn the_base_may_not_be_one() {
        assert_errors(&[("log(5, 1)", 0, "base 1"), ("ilog(5, 1)", 0, "not defined")]);
    }
}
