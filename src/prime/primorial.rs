//! Products of the primes up to a bound.

use super::eratosthenes::primes_in;
use super::sieve::odd_primes;
use crate::num::{BigUint, product_of_small};

/// `n#`, which is 1 below 2.
pub(crate) fn primorial(n: u32) -> BigUint {
    // The greatest `u32` is no prime.
    product_of_small(&odd_primes(n.saturating_add(1))) << u64::from(n >= 2)
}

/// n choose k, for k up to n. By Kummer's theorem a prime divides it once for each carry in k + (n − k).
pub(crate) fn binomial(n: u32, k: u32) -> BigUint {
    let power = |p: u32| {
        let places = std::iter::successors(Some(p), |place| place.checked_mul(p))
            .take_while(|&place| place <= n);
        p.pow(places.filter(|place| n % place < k % place).count() as u32)
    };
    product_of_small(
        &primes_in(2..n.saturating_add(1))
            .map(power)
            .filter(|&power| power > 1)
            .collect::<Vec<_>>(),
    )
}
