//! Functions on integers, with the checks on their arguments. Commands of the same names use them too.

use std::fmt::Display;
use std::ops::RangeInclusive;

use rand::rngs::SysRng;

use super::error::{Error, Outcome};
use super::limits::{Limit, log2, magnitude};
use super::value::Value;
use crate::modular::{Modulus, Reduction};
use crate::num::{BigInt, BigUint};
use crate::prime;

pub fn natural(n: &BigInt) -> Outcome<&BigUint> {
    if n.is_negative() {
        Err(Error::new("the number must not be negative").hint("abs(x) drops a sign"))
    } else {
        Ok(n.magnitude())
    }
}

/// An argument that must be an integer in `range`.
pub fn small<T: for<'a> TryFrom<&'a BigInt> + PartialOrd + Display>(
    x: &Value,
    range: RangeInclusive<T>,
) -> Outcome<T> {
    let outside = || {
        Error::new("the number is out of range").hint(format!(
            "it must be from {} to {}",
            range.start(),
            range.end()
        ))
    };
    T::try_from(x.integer()?)
        .ok()
        .filter(|n| range.contains(n))
        .ok_or_else(outside)
}

/// The position of a bit. All that are too large for a word lie above every number alike.
pub fn position(n: &BigInt) -> Outcome<u64> {
    Ok(natural(n)?.try_into().unwrap_or(u64::MAX))
}

pub fn shift_left(n: &BigInt, count: &BigInt, limit: Limit) -> Outcome<BigInt> {
    let count = position(count)?;
    limit
        .admit(if n.is_zero() {
            0.0
        } else {
            log2(n.magnitude()) + count as f64
        })
        .map(|()| n << count)
}

/// `n`, if its factorial is defined and within the limit by Stirling's estimate.
pub fn factorial_argument(n: &BigInt, limit: Limit) -> Outcome<u32> {
    let n = magnitude(natural(n)?);
    limit
        .admit(n * (n.max(1.0) / std::f64::consts::E).log2())
        .map(|()| n as u32)
}

pub fn factorial(n: &BigInt, limit: Limit) -> Outcome<BigUint> {
    factorial_argument(n, limit).map(BigUint::factorial)
}

pub fn primorial(n: &BigInt, limit: Limit) -> Outcome<BigUint> {
    // By the prime number theorem, n# is about eⁿ.
    let n = magnitude(natural(n)?);
    limit
        .admit(n * std::f64::consts::LOG2_E)
        .map(|()| prime::primorial(n as u32))
}

fn modulus(m: &BigInt) -> Outcome<&BigUint> {
    if *m < BigInt::one() {
        Err(Error::new("the modulus is below 1").hint("give a positive modulus"))
    } else {
        Ok(m.magnitude())
    }
}

pub fn modinv(a: &BigInt, m: &BigInt) -> Outcome<BigUint> {
    let (modulus, residue) = (modulus(m)?, a.rem_euclid(m).unwrap_or_default());
    residue.mod_inverse(modulus).ok_or_else(|| {
        let gcd = residue.gcd(modulus);
        let factor = if gcd.bits() <= 128 {
            format!("the factor {gcd}")
        } else {
            "a factor".to_owned()
        };
        Error::no(format!(
            "there is no inverse: the number and the modulus share {factor}"
        ))
        .hint("only numbers coprime to the modulus have one")
    })
}

pub fn modpow(
    base: &BigInt,
    exponent: &BigInt,
    m: &BigInt,
    reduction: Reduction,
) -> Outcome<BigUint> {
    Limit::Power.check(modulus(m)?.bits().max(exponent.magnitude().bits()))?;
    let even = || {
        Error::new("Montgomery's reduction needs an odd modulus")
            .hint("leave out --reduction, or choose barrett")
    };
    let modulus = Modulus::new(m.magnitude(), reduction).ok_or_else(even)?;
    let base = if exponent.is_negative() {
        modinv(base, m)?
    } else {
        base.rem_euclid(m).unwrap_or_default()
    };
    Ok(modulus.pow(&base, exponent.magnitude()))
}

pub fn jacobi(a: &BigInt, n: &BigInt) -> Outcome<i8> {
    a.jacobi(natural(n)?).ok_or_else(|| {
        Error::new("the second number is even").hint("the Jacobi symbol needs an odd one")
    })
}

/// A number for a primality test or search. Every negative one behaves as zero does.
pub fn candidate(n: &BigInt) -> Outcome<BigUint> {
    Limit::Power
        .check(n.magnitude().bits())
        .map(|()| n.clone().try_into().unwrap_or_default())
}

pub fn previous_prime(n: &BigInt) -> Outcome<BigUint> {
    let none = || Error::no("there is no prime below the number").hint("the least prime is 2");
    prime::previous_prime(&candidate(n)?, &mut SysRng)?.ok_or_else(none)
}

/// The number after `n` in its 3n + 1 sequence, or `None` at the end, which is 1.
pub fn hailstone_step(n: &BigInt) -> Outcome<Option<BigInt>> {
    if *n < BigInt::one() {
        return Err(
            Error::new("a hailstone sequence starts from a positive number")
                .hint("from any other it never reaches 1"),
        );
    }
    Ok((!n.magnitude().is_one()).then(|| if n.bit(0) { n * 3 + 1 } else { n >> 1 }))
}

pub fn hailstone_length(start: &BigInt) -> Outcome<u64> {
    let (mut length, mut n) = (1, start.clone());
    while let Some(next) = hailstone_step(&n)? {
        // A run of halvings is one shift.
        let halvings = next.magnitude().trailing_zeros().unwrap_or(0);
        (length, n) = (length + 1 + halvings, next >> halvings);
    }
    Ok(length)
}
