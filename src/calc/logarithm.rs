//! Logarithms to a base.

use super::arithmetic::Arithmetic;
use super::error::{Error, Outcome};
use super::limits::log2;
use super::value::Value;
use crate::num::{BigInt, BigRational, BigUint};

pub fn ilog(n: &BigInt, base: &BigInt) -> Outcome<u32> {
    if *n < BigInt::one() || *base <= BigInt::one() {
        return Err(Error::new("the logarithm is not defined")
            .hint("ilog(n, base) needs an n of 1 or more, and a base of 2 or more"));
    }
    Ok(greatest_power(n.magnitude(), base.magnitude()).0)
}

/// The greatest power of `base` that is not above `n`, after its exponent.
fn greatest_power(n: &BigUint, base: &BigUint) -> (u32, BigUint) {
    // The estimate is off by far less than one.
    let mut exponent = (log2(n) / log2(base) - 0.5) as u32;
    let mut power = base.pow(exponent);
    while let Some(next) = Some(&power * base).filter(|next| next <= n) {
        (exponent, power) = (exponent + 1, next);
    }
    (exponent, power)
}

pub fn log(arithmetic: &mut Arithmetic, x: &Value, base: &Value) -> Outcome<Value> {
    let (above, below) = (arithmetic.ln(x)?, arithmetic.ln(base)?);
    if arithmetic.compare(base, &Value::of(1))?.is_eq() {
        return Err(
            Error::new("the logarithm to the base 1 is not defined").hint("choose another base")
        );
    }
    let rational = match (x, base) {
        (Value::Exact(x), _) if *x == BigRational::one() => Some(BigRational::from(0)),
        (Value::Exact(x), Value::Exact(base)) => rational_log(x, base),
        _ => None,
    };
    rational.map_or_else(
        || arithmetic.divide(&above, &below),
        |log| Ok(Value::Exact(log)),
    )
}

/// For positive fractions other than 1.
fn rational_log(x: &BigRational, base: &BigRational) -> Option<BigRational> {
    let greater_first = |x: &BigRational| {
        let (above, below) = (x.numerator().magnitude().clone(), x.denominator().clone());
        if above > below {
            [above, below]
        } else {
            [below, above]
        }
    };
    let log = continued(&greater_first(x), &greater_first(base))?;
    Some(
        if (*x > BigRational::one()) == (*base > BigRational::one()) {
            log
        } else {
            -log
        },
    )
}

/// The logarithm is rational just if both fractions are powers of a third. Dividing one by the other is then
/// Euclid's algorithm on the two exponents, and every division is exact.
fn continued(x: &[BigUint; 2], base: &[BigUint; 2]) -> Option<BigRational> {
    let exactly = |a: &BigUint, b| {
        a.div_rem(&b)
            .filter(|(_, rest)| rest.is_zero())
            .map(|(quotient, _)| quotient)
    };
    let (whole, power) = greatest_power(&x[0], &base[0]);
    let rest = [exactly(&x[0], power)?, exactly(&x[1], base[1].pow(whole))?];
    match rest[0].cmp(&rest[1]) {
        std::cmp::Ordering::Less => None,
        std::cmp::Ordering::Equal => Some(whole.into()),
        std::cmp::Ordering::Greater => Some(continued(base, &rest)?.recip()? + i64::from(whole)),
    }
}
