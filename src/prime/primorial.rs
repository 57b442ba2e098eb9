//! The primorial and the binomial coefficient, both computed as products of primes up to n.

use super::eratosthenes::{odd_primes, primes_in};
use crate::num::{BigUint, product_of_small};

/// Computes the primorial n#, the product of the primes up to `n`. Below 2 it is 1.
pub(crate) fn primorial(n: u32) -> BigUint {
    // Saturating loses nothing, because `u32::MAX` is not prime.
    let odd_part = product_of_small(&odd_primes(n.saturating_add(1)));
    if n >= 2 { odd_part << 1 } else { odd_part }
}

/// Computes the binomial coefficient "n choose k", for `k` up to `n`.
///
/// By Kummer's theorem, a prime p divides it once for each carry that occurs when k and n − k are
/// added in base p. That power of p is at most n, so it fits a `u32`.
pub(crate) fn binomial(n: u32, k: u32) -> BigUint {
    let mut prime_powers = Vec::new();
    for p in primes_in(2..n.saturating_add(1)) {
        let exponent = count_carries(n, k, p);
        if exponent > 0 {
            prime_powers.push(p.pow(exponent));
        }
    }
    product_of_small(&prime_powers)
}

/// Counts the carries in the addition k + (n − k) in base `p`.
fn count_carries(n: u32, k: u32, p: u32) -> u32 {
    let mut carries = 0;
    let mut place_value = 1u32;
    while let Some(next) = place_value.checked_mul(p)
        && next <= n
    {
        place_value = next;
        // The digits below this place carried exactly when the sum's are less than the addend's.
        if n % place_value < k % place_value {
            carries += 1;
        }
    }
    carries
}
