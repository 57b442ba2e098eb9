//! Functions on integers, each with the checks on its arguments and on the size of its result.
//!
//! The algorithms are in `num`, `modular` and `prime`. Commands such as `totient modinv` call these
//! functions too, so that they accept and refuse the same arguments as the calculator.

use std::f64::consts::{E, LOG2_E};
use std::fmt::Display;
use std::ops::RangeInclusive;

use rand::rngs::SysRng;

use super::error::{Cause, Error};
use super::limits::{Limit, log2, saturating_f64};
use crate::modular::{Modulus, Reduction};
use crate::num::{BigInt, BigUint};
use crate::prime;

/// The longest common factor, in bits, that an error message shows.
const MAX_SHOWN_FACTOR_BITS: u64 = 128;

/// Checks that `n` is not negative.
fn non_negative(n: &BigInt) -> Result<&BigUint, Error> {
    if n.is_negative() {
        return Err(
            Error::new("the number must not be negative").hint("use abs(x) to remove the sign")
        );
    }
    Ok(n.magnitude())
}

/// Checks that `modulus` is at least 1.
pub fn positive_modulus(modulus: &BigInt) -> Result<&BigUint, Error> {
    if *modulus < BigInt::one() {
        return Err(Error::new("the modulus is below 1").hint("give a positive modulus"));
    }
    Ok(modulus.magnitude())
}

/// Converts `n` to a primitive integer, which must lie in `range`.
pub fn in_range<T>(n: &BigInt, range: RangeInclusive<T>) -> Result<T, Error>
where
    T: for<'a> TryFrom<&'a BigInt> + PartialOrd + Display,
{
    match T::try_from(n) {
        Ok(n) if range.contains(&n) => Ok(n),
        _ => {
            let hint = format!("give a number from {} to {}", range.start(), range.end());
            Err(Error::new("the number is out of range").hint(hint))
        }
    }
}

/// Converts `n` to the position of a bit, or to the count of a shift.
///
/// A value that does not fit becomes `u64::MAX`. That changes no result, because both positions lie
/// above the top bit of any number.
pub fn bit_position(n: &BigInt) -> Result<u64, Error> {
    Ok(u64::try_from(non_negative(n)?).unwrap_or(u64::MAX))
}

/// Converts `n` for a primality test or a search for primes, and checks its size.
///
/// A negative number becomes zero, which has the same answers: it is not prime, the next prime is
/// 2, and no prime is below it.
pub fn prime_candidate(n: &BigInt) -> Result<BigUint, Error> {
    Limit::Modular.check(n.magnitude().bits())?;
    if n.is_negative() {
        return Ok(BigUint::ZERO);
    }
    Ok(n.magnitude().clone())
}

pub fn shift_left(n: &BigInt, count: &BigInt, limit: Limit) -> Result<BigInt, Error> {
    let count = bit_position(count)?;
    if !n.is_zero() {
        limit.check_estimate(log2(n.magnitude()) + count as f64)?;
    }
    Ok(n << count)
}

/// Returns the square root of `n`, rounded down.
pub fn isqrt(n: &BigInt) -> Result<BigUint, Error> {
    Ok(non_negative(n)?.sqrt())
}

/// Checks that n! is defined and within `limit`, and returns `n`.
pub fn factorial_argument(n: &BigInt, limit: Limit) -> Result<u32, Error> {
    // By Stirling's formula, n! is about (n/e)ⁿ. Any n that passes is far below 2³².
    let n = saturating_f64(non_negative(n)?);
    limit.check_estimate(n * (n.max(1.0) / E).log2())?;
    Ok(n as u32)
}

pub fn factorial(n: &BigInt, limit: Limit) -> Result<BigUint, Error> {
    Ok(BigUint::factorial(factorial_argument(n, limit)?))
}

/// Returns n#, the product of the primes up to `n`.
pub fn primorial(n: &BigInt, limit: Limit) -> Result<BigUint, Error> {
    // By the prime number theorem, n# is about eⁿ. Any n that passes is below 2³⁰.
    let n = saturating_f64(non_negative(n)?);
    limit.check_estimate(n * LOG2_E)?;
    Ok(prime::primorial(n as u32))
}

/// Returns the inverse of `a` modulo `m`, from 0 to m − 1.
pub fn modinv(a: &BigInt, m: &BigInt) -> Result<BigUint, Error> {
    let modulus = positive_modulus(m)?;
    let residue = a.rem_euclid(m).expect("the modulus is positive");
    if let Some(inverse) = residue.mod_inverse(modulus) {
        return Ok(inverse);
    }

    let gcd = residue.gcd(modulus);
    let factor = if gcd.bits() <= MAX_SHOWN_FACTOR_BITS {
        format!("the factor {gcd}")
    } else {
        "a factor".to_owned()
    };
    let message = format!("there is no inverse: the number and the modulus share {factor}");
    Err(Error::no_solution(message)
        .hint("choose a number that is coprime to the modulus, because no other has an inverse"))
}

/// Returns `base` to the power `exponent`, modulo `m`. A negative exponent inverts the base.
pub fn modpow(
    base: &BigInt,
    exponent: &BigInt,
    m: &BigInt,
    reduction: Reduction,
) -> Result<BigUint, Error> {
    let modulus = positive_modulus(m)?;
    Limit::Modular.check(modulus.bits())?;
    Limit::Modular.check(exponent.magnitude().bits())?;
    let Some(modulus) = Modulus::new(modulus, reduction) else {
        let error = Error::new("Montgomery's reduction needs an odd modulus");
        return Err(error.with_cause(Cause::EvenMontgomeryModulus));
    };

    let base = if exponent.is_negative() {
        modinv(base, m)?
    } else {
        base.rem_euclid(m).expect("the modulus is positive")
    };
    Ok(modulus.pow(&base, exponent.magnitude()))
}

/// Returns the Jacobi symbol (a/n), for an odd positive `n`.
pub fn jacobi(a: &BigInt, n: &BigInt) -> Result<i8, Error> {
    a.jacobi(non_negative(n)?).ok_or_else(|| {
        Error::new("the second number is even").hint("give an odd number as n in jacobi(a, n)")
    })
}

/// Whether `n` passes the default primality test.
pub fn is_prime(n: &BigInt) -> Result<bool, Error> {
    let verdict = prime::Test::default().run(&prime_candidate(n)?, &mut SysRng)?;
    Ok(verdict.passed())
}

/// Returns the least prime above `n`.
pub fn next_prime(n: &BigInt) -> Result<BigUint, Error> {
    Ok(prime::next_prime(&prime_candidate(n)?, &mut SysRng)?)
}

/// Returns the greatest prime below `n`.
pub fn previous_prime(n: &BigInt) -> Result<BigUint, Error> {
    let previous = prime::previous_prime(&prime_candidate(n)?, &mut SysRng)?;
    previous.ok_or_else(|| {
        Error::no_solution("there is no prime below the number")
            .hint("give a number above 2, which is the smallest prime")
    })
}

/// Returns the term after `n` in its hailstone (Collatz) sequence: 3n + 1 if `n` is odd, and n/2 if
/// it is even. Returns `None` for 1, where the sequence ends.
pub fn hailstone_step(n: &BigInt) -> Result<Option<BigInt>, Error> {
    if *n < BigInt::one() {
        let error = Error::new("a hailstone sequence must start from a positive number");
        return Err(
            error.hint("start from 1 or more; from any other number, the sequence never reaches 1")
        );
    }
    if n.magnitude().is_one() {
        return Ok(None);
    }
    let next = if n.magnitude().is_odd() {
        n * 3 + 1
    } else {
        n >> 1
    };
    Ok(Some(next))
}

/// Counts the terms of the hailstone sequence from `start` to 1, with both ends.
pub fn hailstone_length(start: &BigInt) -> Result<u64, Error> {
    let mut length = 1;
    let mut term = start.clone();
    while let Some(next) = hailstone_step(&term)? {
        // All the halvings that follow are done in one shift.
        let halvings = next.magnitude().trailing_zeros().unwrap_or(0);
        term = next >> halvings;
        length += 1 + halvings;
    }
    Ok(length)
}
