//! The fingerprint of Nemec, Sýs, Švenda, Klinec and Matyáš, "The Return of Coppersmith's Attack" (2017).
//!
//! RSALib's primes, and so its moduli, are powers of 65537 modulo the product of the first 39 primes, or of
//! more for longer keys. Another modulus is one with odds of about 2⁻¹⁵⁴. To ask only whether it is some
//! power modulo each prime would accuse one sound key in 2²⁸, so the exponents must also agree.

#![allow(
    clippy::integer_division_remainder_used,
    reason = "the modulus is public"
)]

use crate::num::BigUint;
use crate::prime::is_prime_u64;

const GENERATOR: u64 = 65537;
/// The 39th prime.
const LAST_PRIME: u64 = 167;

/// The exponents that give one residue: `least`, and every `period` after it.
struct Logarithm {
    least: u64,
    period: u64,
}

impl Logarithm {
    fn of(n: &BigUint, prime: u64) -> Option<Self> {
        let next = |power: &u64| Some(power * GENERATOR % prime).filter(|&power| power != 1);
        let powers = || std::iter::successors(Some(1), next);
        let residue = (n % prime).low_word();
        let least = powers().position(|power| power == residue)?;
        Some(Self {
            least: least as u64,
            period: powers().count() as u64,
        })
    }

    /// Whether some exponent is one of each. Congruences that agree in pairs have a common solution.
    fn agrees_with(&self, other: &Self) -> bool {
        (0..other.period).any(|i| (self.least + i * self.period) % other.period == other.least)
    }
}

pub(super) fn has_fingerprint(n: &BigUint) -> bool {
    let primes = (3..=LAST_PRIME).filter(|&number| is_prime_u64(number));
    let logarithms: Option<Vec<_>> = primes.map(|prime| Logarithm::of(n, prime)).collect();
    logarithms.is_some_and(|all| all.iter().all(|a| all.iter().all(|b| a.agrees_with(b))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponents_must_agree() {
        let primorial = (2..=LAST_PRIME)
            .filter(|&p| is_prime_u64(p))
            .fold(BigUint::one(), |m, p| m * p);
        let power = BigUint::from(GENERATOR).pow(1001);
        assert!(has_fingerprint(&power));
        // 65537 generates every residue modulo 167, so each of these is some power modulo each prime. Its
        // exponent there must be odd, as half of them are.
        let others = (0..LAST_PRIME).map(|i| &power + &primorial / LAST_PRIME * i);
        assert_eq!(others.filter(has_fingerprint).count(), 83);
    }
}
