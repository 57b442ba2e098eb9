//! Functions on the integers modulo n. All but `sqrtmod` need the primes of n, and so have a limit.

use std::num::NonZeroUsize;

use super::error::{Error, Outcome};
use super::integer_functions::candidate;
use super::limits::Limit;
use crate::factor::unit_group::{self, PrimePower};
use crate::factor::{self, Deadline, Effort};
use crate::num::{BigInt, BigUint};
use crate::prime::{self, sqrt};

/// Seconds of work at most. The sieve takes every number of 70 digits, and on somewhat longer ones the curves look
/// for factors of about 22.
const EFFORT: Effort = Effort {
    part_bits: 1 << 14,
    sieve_bits: 233,
    level_work: 200_000_000,
};

fn positive(n: &BigInt) -> Outcome<&BigUint> {
    Limit::Power.check(n.magnitude().bits())?;
    if *n < BigInt::one() {
        return Err(Error::new("n is below 1")
            .hint("totient(n), carmichael(n) and order(a, n) need a positive n"));
    }
    Ok(n.magnitude())
}

/// `what` names `n` in the refusal.
fn prime_powers(n: &BigUint, what: &str) -> Outcome<Vec<PrimePower>> {
    let factors = factor::factor_watched(n, NonZeroUsize::MIN, EFFORT, &Deadline(None));
    let limit = match factors.unfactored().last() {
        None => {
            return Ok(factors
                .primes()
                .iter()
                .map(|(p, exponent)| PrimePower {
                    prime: p.clone(),
                    exponent: *exponent as u32,
                })
                .collect());
        }
        Some((part, _)) if part.bits() > EFFORT.part_bits => {
            "a part that is over the calculator's limit of 2^14 bits"
        }
        Some(_) => "a composite part that is over the calculator's limit of 70 digits",
    };
    Err(
        Error::new(format!("{what} must be factored, and has {limit}"))
            .hint("`totient factor` goes further, and shows how far it has come"),
    )
}

pub fn totient(n: &BigInt) -> Outcome<BigUint> {
    let factors = prime_powers(positive(n)?, "the number")?;
    Ok(unit_group::totient(&factors))
}

pub fn carmichael(n: &BigInt) -> Outcome<BigUint> {
    let factors = prime_powers(positive(n)?, "the number")?;
    Ok(unit_group::carmichael(&factors))
}

pub fn order(a: &BigInt, n: &BigInt) -> Outcome<BigUint> {
    let (modulus, a) = (positive(n)?, a.rem_euclid(n).unwrap_or_default());
    if !a.gcd(modulus).is_one() {
        return Err(
            Error::no("there is no order: the number and the modulus share a factor")
                .hint("only numbers coprime to the modulus have one"),
        );
    }
    let powers = prime_powers(modulus, "the modulus")?;
    unit_group::order(&a, &powers, |p_minus_1| {
        prime_powers(p_minus_1, "p - 1, for a prime p of the modulus,")
    })
}

/// The lesser root.
pub fn sqrtmod(a: &BigInt, p: &BigInt) -> Outcome<BigUint> {
    let (prime, a) = (candidate(p)?, a.rem_euclid(p).unwrap_or_default());
    if !prime::passes_default(&prime, NonZeroUsize::MIN) {
        return Err(Error::new("the modulus is not prime").hint("sqrtmod(a, p) needs a prime p"));
    }
    let none = || {
        Error::no("there is no root: the number is not a square modulo the prime")
            .hint("jacobi(a, p) is -1 for such a number")
    };
    if prime.is_odd() {
        sqrt::sqrt_mod(&a, &prime).ok_or_else(none)
    } else {
        Ok(a)
    }
}
