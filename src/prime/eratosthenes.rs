//! Lists of the primes below 2³², by the sieve of Eratosthenes.
//!
//! [`odd_primes`] sieves its whole range at once. [`primes_in`] sieves one segment at a time, so a
//! long range needs no more memory than a short one. Both keep flags for the odd numbers only.

use std::ops::Range;

/// The numbers in a segment. A flag for each odd number among them fills the first-level cache.
const SEGMENT_LEN: u32 = 1 << 16;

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
    let even_prime = range.contains(&2).then_some(2);

    let sieving_primes = odd_primes(range.end.isqrt() + 2);
    let first_odd = range.start.max(3) | 1;
    let segment_starts = (first_odd..range.end).step_by(SEGMENT_LEN as usize);
    let odd = segment_starts.flat_map(move |start| {
        let end = start.saturating_add(SEGMENT_LEN).min(range.end);
        sieve_segment(start..end, &sieving_primes)
    });

    even_prime.into_iter().chain(odd)
}

/// Returns the primes in `segment`, which starts at an odd number above 1. `sieving_primes` holds
/// the odd primes up to the square root of its end.
fn sieve_segment(segment: Range<u32>, sieving_primes: &[u32]) -> Vec<u32> {
    // Flag i stands for the number start + 2i.
    let start = u64::from(segment.start);
    let mut is_prime = vec![true; segment.len().div_ceil(2)];
    for &p in sieving_primes {
        // Begin at the first odd multiple of p in the segment, but not before p².
        let p = u64::from(p);
        let first_multiple = (start.div_ceil(p) | 1).max(p) * p;
        let mut i = ((first_multiple - start) / 2) as usize;
        while let Some(flag) = is_prime.get_mut(i) {
            *flag = false;
            i += p as usize;
        }
    }

    // Every number is written, and the next number overwrites a composite. A branch here could not
    // be predicted.
    let mut primes = vec![0; is_prime.len()];
    let mut count = 0;
    for (i, is_prime) in is_prime.into_iter().enumerate() {
        primes[count] = segment.start + 2 * i as u32;
        count += usize::from(is_prime);
    }
    primes.truncate(count);
    primes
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
