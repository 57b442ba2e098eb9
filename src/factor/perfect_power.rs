//! Recognises perfect powers, which the quadratic sieve cannot split and the other methods split
//! only by luck.
//!
//! Modulo a prime q ≡ 1 (mod k), only one unit in k is a k-th power. A few such primes rule out
//! nearly every degree k for the price of a remainder each, and only then is a root computed.

use crate::limbs::word::widening_mul;
use crate::num::BigUint;
use crate::prime::{is_prime_u64, primes_in};

/// The number of primes q that are tried for each degree.
const FILTER_PRIMES: usize = 4;

/// Returns `(root, degree)` with rootᵈᵉᵍʳᵉᵉ = `n` and a prime degree, if `n` is a perfect power.
///
/// `n` must have no prime factor below 2^`min_factor_log`, which bounds the degree.
pub(super) fn root(n: &BigUint, min_factor_log: u32) -> Option<(BigUint, u32)> {
    let max_degree = n.bits() / u64::from(min_factor_log);
    let max_degree = u32::try_from(max_degree).unwrap_or(u32::MAX - 1);
    for degree in primes_in(2..max_degree + 1) {
        if may_be_power(n, degree.into())
            && let Some(root) = n.nth_root(degree)
            && root.pow(degree) == *n
        {
            return Some((root, degree));
        }
    }
    None
}

/// Returns whether `n` is a power of this degree modulo the first few odd primes q ≡ 1 (mod
/// `degree`).
fn may_be_power(n: &BigUint, degree: u64) -> bool {
    (1..)
        .map(|i| 2 * i * degree + 1)
        .filter(|&q| is_prime_u64(q))
        .take(FILTER_PRIMES)
        .all(|q| is_power_modulo(n, degree, q))
}

/// Applies Euler's criterion: n is a k-th power modulo q exactly when n^((q−1)/k) is 0 or 1.
fn is_power_modulo(n: &BigUint, degree: u64, q: u64) -> bool {
    let residue = (n % q).low_word();
    // q is among the first primes of its form, so the exponent is small.
    let exponent = (q - 1) / degree;
    let mut power = 1;
    for _ in 0..exponent {
        power = (widening_mul(power, residue) % u128::from(q)) as u64;
    }
    power <= 1
}
