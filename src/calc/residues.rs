//! Functions on the integers modulo n, such as Euler's totient, the multiplicative order and the
//! Chinese remainder theorem, and the sum of divisors.
//!
//! Most need the prime factors of n. This file finds the factors with a bounded effort and checks
//! the arguments. The formulas for the group of units are in [`unit_group`].

use std::num::NonZeroUsize;

use super::error::Error;
use super::integer_functions::{positive_modulus, prime_candidate};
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
    unit_group::order(&residue, &factors, factorise_p_minus_1)
}

/// Returns the least primitive root modulo `n`: the least number whose powers are all the units.
pub fn primroot(n: &BigInt) -> Result<BigUint, Error> {
    let factors = factorise(checked_modulus(n)?, "the modulus")?;
    unit_group::primitive_root(&factors, factorise_p_minus_1)?.ok_or_else(|| {
        Error::no_solution("there is no primitive root modulo this number")
            .hint("give 1, 2, 4, a power of an odd prime or twice such a power; no other has one")
    })
}

/// Returns σ(n), the sum of the positive divisors of `n`.
pub fn sigma(n: &BigInt) -> Result<BigUint, Error> {
    let factors = factorise(checked_modulus(n)?, "the number")?;

    // The divisors of pᵉ form a geometric series.
    let sum_for =
        |PrimePower { prime, exponent }: &PrimePower| (prime.pow(exponent + 1) - 1) / (prime - 1);
    Ok(factors.iter().map(sum_for).product())
}

/// Returns the least x ≥ 0 that satisfies all the `congruences`, each a residue and its modulus.
/// The moduli may have common factors.
pub fn crt(congruences: &[(&BigInt, &BigInt)], limit: Limit) -> Result<BigInt, Error> {
    for (_, modulus) in congruences {
        positive_modulus(modulus)?;
    }

    // The congruences so far are equivalent to the one with the residue x and the modulus `step`.
    let mut x = BigInt::ZERO;
    let mut step = BigInt::one();
    for (&(residue, modulus), position) in congruences.iter().zip(1..) {
        limit.check_estimate((step.magnitude().bits() + modulus.magnitude().bits()) as f64)?;

        // Solve x + k·step ≡ residue for k, which needs the gcd to divide the difference.
        let bezout = step.extended_gcd(modulus);
        let gcd = BigInt::from(bezout.gcd);
        let (quotient, remainder) = (residue - &x).div_rem_nonzero(&gcd);
        if !remainder.is_zero() {
            let message =
                format!("there is no solution: pair {position} contradicts those before it");
            let hint = "two residues must be congruent modulo the gcd of their moduli";
            return Err(Error::no_solution(message).hint(hint));
        }

        let period = modulus / gcd;
        let k = (quotient * bezout.x).rem_euclid(&period);
        x += &step * BigInt::from(k.expect("the period is positive"));
        step *= period;
    }
    Ok(x)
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
        let hint = "give a positive number as n";
        return Err(Error::new("n is below 1").hint(hint));
    }
    Ok(n.magnitude())
}

fn factorise_p_minus_1(p_minus_1: &BigUint) -> Result<Vec<PrimePower>, Error> {
    factorise(p_minus_1, "p - 1, for a prime p of the modulus,")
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
