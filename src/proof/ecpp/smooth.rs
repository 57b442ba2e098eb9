//! The small factors of many numbers at once, after Bernstein, "How to find smooth parts of integers" (2004).
//!
//! The product of the primes up to a bound is far longer than any of the numbers. It is divided once, by the
//! product of them all, and a remainder tree takes that remainder down to each number for a gcd.

use std::num::NonZeroUsize;

use crate::num::{BigUint, Divisor, ProductTree, product, product_of_small};
use crate::parallel;
use crate::prime::odd_primes;

const LEAST_BOUND_BITS: u32 = 12;

/// The primes worth taking out of a number of `bits` bits are those below 2 to this power.
pub(super) fn bound_bits(bits: u64) -> u32 {
    (bits.pow(2) / 4).max(1).ilog2().clamp(LEAST_BOUND_BITS, 24)
}

/// For each bound from the least, the product of the primes below half of it and that of the rest. The two are
/// about as long, so that two threads can share the division.
pub(super) struct Primorials(Vec<[BigUint; 2]>);

impl Primorials {
    /// For numbers of up to `bits` bits.
    pub(super) fn new(bits: u64, threads: NonZeroUsize) -> Self {
        let primes = odd_primes(1 << bound_bits(bits));
        let below = |bits: u32| primes.partition_point(|&p| p >> bits == 0);
        let bounds: Vec<_> = (LEAST_BOUND_BITS..=bound_bits(bits)).rev().collect();
        let mut uppers = parallel::map(threads, &bounds, |&bits| {
            product_of_small(&primes[below(bits - 1)..below(bits)])
        });
        let mut halves: Vec<[BigUint; 2]> = Vec::new();
        while let Some(upper) = uppers.pop() {
            let first = || product_of_small(&primes[..below(LEAST_BOUND_BITS - 1)]) * 2;
            halves.push([
                halves.last().map_or_else(first, |[low, high]| low * high),
                upper,
            ]);
        }
        Self(halves)
    }

    /// Each of `numbers`, which have about `bits` bits, without its small factors.
    pub(super) fn cofactors(
        &self,
        numbers: &[BigUint],
        bits: u64,
        threads: NonZeroUsize,
    ) -> Vec<BigUint> {
        if numbers.is_empty() {
            return Vec::new();
        }
        let halves =
            &self.0[((bound_bits(bits) - LEAST_BOUND_BITS) as usize).min(self.0.len() - 1)];
        let all = product(numbers);
        let divisor = Divisor::new(all.clone(), all.bits());
        let remainders = parallel::map(threads, halves, |half| divisor.divide(half).1);
        let remainder = divisor.divide(&(&remainders[0] * &remainders[1])).1;
        let parts: Vec<_> = numbers
            .chunks(numbers.len().div_ceil(threads.get()))
            .collect();
        let strip = |part: &&[BigUint]| {
            part.iter()
                .zip(ProductTree::new(part).remainders(&remainder))
                .map(|(m, r)| without(m, &r))
                .collect::<Vec<_>>()
        };
        parallel::map(threads, &parts, strip).concat()
    }
}

/// `m` without any power of a prime that it shares with `other`.
fn without(m: &BigUint, other: &BigUint) -> BigUint {
    let (mut rest, mut shared) = (m.clone(), m.gcd(other));
    while !shared.is_one() {
        rest /= &shared;
        shared = shared.gcd(&(&rest % &shared));
    }
    rest
}
