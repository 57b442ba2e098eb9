//! Functions on the integers modulo n: Euler's totient, Carmichael's function, the multiplicative
//! order and square roots.
//!
//! All but the square root need the prime factors of n. This file finds the factors with a bounded
//! effort and checks the arguments. The formulas are in [`unit_group`].

use std::num::NonZeroUsize;

use super::error::Error;
use super::integer_functions::prime_candidate;
use super::limits::Limit;
use crate::factor::unit_group::{self, PrimePower};
use crate::factor::{self, Deadline, Effort};
use crate::num::{BigInt, BigUint};
use crate::prime::{self, sqrt};

const ONE_THREAD: NonZeroUsize = NonZeroUsize::MIN;

/// The bound on factoring, which comes to some seconds at most.
///
/// The quadratic sieve takes every number of up to 70 digits, which is 233 bits. In somewhat longer
/// numbers, the elliptic curve method (ECM) looks for factors of about 22 digits. The bound counts
/// work and not time, so that an expression succeeds or fails alike on every machine.
const EFFORT: Effort = Effort {
    max_part_bits: 1 << 14,
    max_sieve_bits: 233,
    max_level_work: 200_000_000,
};

/// Returns Euler's totient φ(n), the count of numbers from 1 to `n` that are coprime to `n`.
pub fn totient(n: &BigInt) -> Result<BigUint, Error> {
    let factors = factorise(checked_modulus(n)?, "the number")?;
    Ok(unit_group::totient(&factors))
}

/// Returns Carmichael's function λ(n), the greatest order of any number modulo `n`.
pub fn carmichael(n: &BigInt) -> Result<BigUint, Error> {
    let factors = factorise(checked_modulus(n)?, "the number")?;
    Ok(unit_group::carmichael(&factors))
}

/// Returns the multiplicative order of `a` modulo `n`: the least k > 0 with aᵏ ≡ 1.
pub fn order(a: &BigInt, n: &BigInt) -> Result<BigUint, Error> {
    let modulus = checked_modulus(n)?;
    let residue = a.rem_euclid(n).expect("the modulus is positive");
    if !residue.gcd(modulus).is_one() {
        let message = "there is no order: the number and the modulus share a factor";
        let hint = "choose a number that is coprime to the modulus, because no other has an order";
        return Err(Error::no_solution(message).hint(hint));
    }

    let factors = factorise(modulus, "the modulus")?;
    unit_group::order(&residue, &factors, |p_minus_1| {
        factorise(p_minus_1, "p - 1, for a prime p of the modulus,")
    })
}

/// Returns the lesser of the two square roots of `a` modulo the prime `p`.
pub fn sqrtmod(a: &BigInt, p: &BigInt) -> Result<BigUint, Error> {
    let modulus = prime_candidate(p)?;
    if !prime::passes_default(&modulus, ONE_THREAD) {
        return Err(
            Error::new("the modulus is not prime").hint("give a prime as p in sqrtmod(a, p)")
        );
    }

    let residue = a.rem_euclid(p).expect("a prime is not zero");
    if !modulus.is_odd() {
        // Modulo 2, both residues are their own roots.
        return Ok(residue);
    }
    sqrt::sqrt_mod(&residue, &modulus).ok_or_else(|| {
        Error::no_solution("there is no root: the number is not a square modulo the prime")
            .hint("test with jacobi(a, p) first, which is -1 for a number that has no square root")
    })
}

/// Checks that `n` is within the limit for modular arithmetic, and at least 1.
fn checked_modulus(n: &BigInt) -> Result<&BigUint, Error> {
    Limit::Modular.check(n.magnitude().bits())?;
    if *n < BigInt::one() {
        let hint = "give a positive n to totient(n), carmichael(n) and order(a, n)";
        return Err(Error::new("n is below 1").hint(hint));
    }
    Ok(n.magnitude())
}

/// Factors `n` completely, or fails if [`EFFORT`] is not enough. The error calls `n` by `name`.
fn factorise(n: &BigUint, name: &str) -> Result<Vec<PrimePower>, Error> {
    let factorisation = factor::factor_monitored(n, ONE_THREAD, EFFORT, &Deadline(None));

    if let Some((part, _)) = factorisation.unfactored().last() {
        let obstacle = if part.bits() > EFFORT.max_part_bits {
            "a part that is over the calculator's limit of 2^14 bits"
        } else {
            "a composite part that is over the calculator's limit of 70 digits"
        };
        let error = Error::new(format!("{name} must be factored, but has {obstacle}"));
        return Err(
            error.hint("try `totient factor`, which handles longer numbers and shows its progress")
        );
    }

    let mut factors = Vec::new();
    for (prime, exponent) in factorisation.primes() {
        factors.push(PrimePower {
            prime: prime.clone(),
            exponent: *exponent as u32,
        });
    }
    Ok(factors)
}
