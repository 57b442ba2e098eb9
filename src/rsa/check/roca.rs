//! Tests a modulus for the ROCA fingerprint: Nemec, Sýs, Švenda, Klinec and Matyáš, "The Return of
//! Coppersmith's Attack" (2017).
//!
//! The primes of Infineon's RSALib, and so its moduli, are powers of 65537 modulo M. M is the
//! product of the first 39 primes, or of more for longer keys. Any other modulus is such a power
//! with odds of about 2⁻¹⁵⁴.
//!
//! The test takes the discrete logarithm of n modulo each prime of M. To ask only whether each
//! logarithm exists would accuse one sound key in 2²⁸. So the logarithms must also agree, which
//! means that a single exponent satisfies them all.

#![allow(
    clippy::integer_division_remainder_used,
    reason = "the modulus is public"
)]

use crate::num::BigUint;
use crate::prime::is_prime_u64;

const GENERATOR: u64 = 65537;

/// The 39th prime.
const LAST_PRIME: u64 = 167;

/// Whether the odd number `n` is a power of [`GENERATOR`] modulo the product of the first 39
/// primes.
pub(super) fn has_fingerprint(n: &BigUint) -> bool {
    let mut logarithms = Vec::new();
    for prime in (3..=LAST_PRIME).filter(|&number| is_prime_u64(number)) {
        let Some(logarithm) = Logarithm::of(n, prime) else {
            return false;
        };
        logarithms.push(logarithm);
    }

    // Congruences that agree in pairs have a common solution.
    logarithms
        .iter()
        .all(|a| logarithms.iter().all(|b| a.agrees_with(b)))
}

/// The exponents at which [`GENERATOR`] gives one residue modulo a prime: those that are congruent
/// to `least` modulo `order`.
struct Logarithm {
    least: u64,
    /// The order of the generator modulo the prime.
    order: u64,
}

impl Logarithm {
    /// Finds the logarithm of `n` modulo `prime`, if there is one, by trying every exponent.
    fn of(n: &BigUint, prime: u64) -> Option<Self> {
        let residue = (n % prime).low_word();

        let mut least = None;
        let mut exponent = 0;
        let mut power = 1;
        loop {
            if power == residue {
                least = Some(exponent);
            }
            power = power * GENERATOR % prime;
            exponent += 1;

            if power == 1 {
                return Some(Self {
                    least: least?,
                    order: exponent,
                });
            }
        }
    }

    /// Whether some exponent belongs to both logarithms.
    fn agrees_with(&self, other: &Self) -> bool {
        // Modulo the other order, the exponents repeat after at most that many steps.
        let mut exponents = (0..other.order).map(|i| self.least + i * self.order);
        exponents.any(|exponent| exponent % other.order == other.least)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponents_must_agree() {
        let power = BigUint::from(GENERATOR).pow(1001);
        assert!(has_fingerprint(&power));

        // Adding multiples of the other primes' product changes only the residue modulo 167.
        let other_primes = (2..LAST_PRIME).filter(|&p| is_prime_u64(p));
        let product = other_primes.fold(BigUint::one(), |product, p| product * p);
        let variants = (0..LAST_PRIME).map(|i| &power + &product * i);

        // 65537 generates all 166 nonzero residues modulo 167, so each of those has a logarithm. To
        // agree with 1001, the logarithm must be odd, as half of them are.
        assert_eq!(variants.filter(has_fingerprint).count(), 83);
    }
}
