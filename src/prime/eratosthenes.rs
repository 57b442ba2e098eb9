//! Lists of the primes below 2³², as other algorithms need them.
//!
//! [`odd_primes`] makes a table by the plain sieve of Eratosthenes, which has nothing to set up.
//! [`primes_in`] uses the segmented sieve, so a long range needs no more memory than a short one.

use std::ops::Range;

use super::range::primes_u64;

/// Returns the odd primes below `limit`, in rising order.
pub(crate) fn odd_primes(limit: u32) -> Vec<u32> {
    // Flag i stands for the number 2i + 1.
    let mut is_composite = vec![false; limit as usize / 2];
    let mut primes = Vec::new();
    for i in 1..is_composite.len() {
        if is_composite[i] {
            continue;
        }
        let p = 2 * i + 1;
        primes.push(p as u32);

        // Smaller primes have already crossed out the multiples below p².
        let first_flag = p.saturating_mul(p) / 2;
        for flag in is_composite.iter_mut().skip(first_flag).step_by(p) {
            *flag = true;
        }
    }
    primes
}

/// Returns the primes in `range`, in rising order.
pub(crate) fn primes_in(range: Range<u32>) -> impl Iterator<Item = u32> {
    let primes = primes_u64(u64::from(range.start)..u64::from(range.end));
    primes.map(|p| p as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prime::is_prime_u64;

    fn check(range: Range<u32>) {
        let expected = range.clone().filter(|&n| is_prime_u64(n.into()));
        assert!(primes_in(range.clone()).eq(expected), "{range:?}");
    }

    #[test]
    fn ranges_agree_with_the_test_on_words() {
        for start in 0..12 {
            for end in 0..52 {
                check(start..end);
            }
        }
        check(0..200_000);
        check(65_530..66_100);
        check(u32::MAX - 70_000..u32::MAX);
    }
}
