//! The primes of a range, sieved a segment at a time, so that a long range needs no more memory than a short one.

use std::ops::Range;

use super::sieve::odd_primes;

/// Numbers in a segment. A flag for each odd one fills the first-level cache.
const SEGMENT: u32 = 1 << 16;

/// In rising order.
pub(crate) fn primes_in(range: Range<u32>) -> impl Iterator<Item = u32> {
    let (two, sieving) = (
        range.contains(&2).then_some(2),
        odd_primes(range.end.isqrt() + 2),
    );
    let starts = (range.start.max(3) | 1..range.end).step_by(SEGMENT as usize);
    let segment = move |start: u32| {
        odd_segment(
            start..start.saturating_add(SEGMENT).min(range.end),
            &sieving,
        )
    };
    two.into_iter().chain(starts.flat_map(segment))
}

/// For a range that starts at an odd number.
fn odd_segment(range: Range<u32>, sieving: &[u32]) -> Vec<u32> {
    // Entry i stands for start + 2i.
    let (start, mut is_prime) = (u64::from(range.start), vec![true; range.len().div_ceil(2)]);
    for p in sieving.iter().copied().map(u64::from) {
        let first = (start.div_ceil(p) | 1).max(p) * p;
        let mut i = ((first - start) / 2) as usize;
        while let Some(entry) = is_prime.get_mut(i) {
            (*entry, i) = (false, i + p as usize);
        }
    }
    // Each number is written, and a composite is then written over: a branch here could not be predicted.
    let (mut primes, mut count) = (vec![0; is_prime.len()], 0);
    for (i, is_prime) in is_prime.into_iter().enumerate() {
        primes[count] = range.start + 2 * i as u32;
        count += usize::from(is_prime);
    }
    primes.truncate(count);
    primes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prime::is_prime_u64;

    #[test]
    fn ranges_agree_with_the_test_on_words() {
        let short = (0..12).flat_map(|start| (0..52).map(move |end| start..end));
        for range in short.chain([0..200_000, 65_530..66_100, u32::MAX - 70_000..u32::MAX]) {
            assert!(
                primes_in(range.clone()).eq(range.clone().filter(|&n| is_prime_u64(n.into()))),
                "{range:?}"
            );
        }
    }
}
