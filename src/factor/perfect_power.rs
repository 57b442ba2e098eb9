//! Perfect powers, which the sieve cannot split and the other methods only by luck.
//!
//! Modulo a prime q ≡ 1 (mod k), one residue in k is a k-th power. A few such primes refuse nearly every degree
//! for the price of a remainder each, and only then is a root taken.

use crate::limbs::word::widening_mul;
use crate::num::BigUint;
use crate::prime::{is_prime_u64, primes_in};

/// A root of `n` and its degree, which is prime, for an `n` with no factor of fewer than `least_bits` bits.
pub(super) fn root(n: &BigUint, least_bits: u32) -> Option<(BigUint, u32)> {
    let greatest = u32::try_from(n.bits() / u64::from(least_bits - 1)).unwrap_or(u32::MAX - 1);
    primes_in(2..greatest + 1)
        .filter(|&degree| may_be_power(n, degree.into()))
        .find_map(|degree| {
            n.nth_root(degree)
                .filter(|root| root.pow(degree) == *n)
                .map(|root| (root, degree))
        })
}

fn may_be_power(n: &BigUint, degree: u64) -> bool {
    let primes = (1..)
        .map(|i| 2 * i * degree + 1)
        .filter(|&q| is_prime_u64(q));
    primes.take(4).all(|q| {
        let (residue, exponent) = ((n % q).low_word(), (q - 1) / degree);
        let mul = |a, b| (widening_mul(a, b) % u128::from(q)) as u64;
        (0..exponent).fold(1, |power, _| mul(power, residue)) <= 1
    })
}
