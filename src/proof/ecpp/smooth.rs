//! Removal of the small prime factors from many numbers at once, after Bernstein, "How to find
//! smooth parts of integers" (2004).
//!
//! A number's small prime factors are those that it shares with a *primorial*, the product of all
//! primes below some bound. The primorial is far longer than any of the numbers. So it is divided
//! only once, by the product of them all. A remainder tree then reduces that remainder modulo each
//! number, and a gcd yields the number's small factors. What is left without them is the number's
//! *rough part*.

use std::num::NonZeroUsize;

use crate::num::{BarrettDivisor, BigUint, ProductTree, product, product_of_small};
use crate::parallel;
use crate::prime::odd_primes;

/// The range of [`bound_bits`].
const MIN_BOUND_BITS: u32 = 12;
const MAX_BOUND_BITS: u32 = 24;

/// Returns the b for which the primes below 2ᵇ are worth removing from a number of `bits` bits.
pub(super) fn bound_bits(bits: u64) -> u32 {
    let bound = (bits.pow(2) / 4).max(1);
    bound.ilog2().clamp(MIN_BOUND_BITS, MAX_BOUND_BITS)
}

/// The product of the primes below a bound, as two factors.
///
/// The factors have about the same length, so that two threads can share the division.
struct Primorial {
    /// The product of the primes below half of the bound.
    lower: BigUint,
    /// The product of the primes from half of the bound up.
    upper: BigUint,
}

/// The primorials for the bounds 2^`MIN_BOUND_BITS`, twice that, and so on. The numbers of a proof
/// get shorter from step to step, and so does the bound that suits them.
pub(super) struct Primorials(Vec<Primorial>);

impl Primorials {
    /// Computes the primorials for numbers of up to `bits` bits.
    pub(super) fn new(bits: u64, threads: NonZeroUsize) -> Self {
        let max_bound_bits = bound_bits(bits);
        let primes = odd_primes(1 << max_bound_bits);
        let count_below = |exponent: u32| primes.partition_point(|&prime| prime < 1 << exponent);

        // The longest product goes first, so that the threads finish at about the same time.
        let exponents: Vec<u32> = (MIN_BOUND_BITS..=max_bound_bits).rev().collect();
        let uppers = parallel::map(threads, &exponents, |&exponent| {
            product_of_small(&primes[count_below(exponent - 1)..count_below(exponent)])
        });

        // Each primorial is the lower factor of the next. The first one supplies the prime 2.
        let mut primorials: Vec<Primorial> = Vec::new();
        for upper in uppers.into_iter().rev() {
            let lower = match primorials.last() {
                Some(previous) => &previous.lower * &previous.upper,
                None => product_of_small(&primes[..count_below(MIN_BOUND_BITS - 1)]) * 2,
            };
            primorials.push(Primorial { lower, upper });
        }
        Self(primorials)
    }

    /// Returns the primorial that suits numbers of `bits` bits, or else the greatest there is.
    fn for_bits(&self, bits: u64) -> &Primorial {
        let index = (bound_bits(bits) - MIN_BOUND_BITS) as usize;
        &self.0[index.min(self.0.len() - 1)]
    }

    /// Returns each of `numbers`, which have about `bits` bits, without its small prime factors.
    pub(super) fn rough_parts(
        &self,
        numbers: &[BigUint],
        bits: u64,
        threads: NonZeroUsize,
    ) -> Vec<BigUint> {
        if numbers.is_empty() {
            return Vec::new();
        }
        let remainder = self.for_bits(bits).modulo(product(numbers), threads);

        // Each thread has a remainder tree over its own share of the numbers.
        let share_len = numbers.len().div_ceil(threads.get());
        let shares: Vec<&[BigUint]> = numbers.chunks(share_len).collect();
        let rough_parts = parallel::map(threads, &shares, |share| {
            let remainders = ProductTree::new(share).remainders(&remainder);
            share
                .iter()
                .zip(remainders)
                .map(|(number, remainder)| without_shared_primes(number, &remainder))
                .collect::<Vec<_>>()
        });
        rough_parts.concat()
    }
}

impl Primorial {
    /// Returns the primorial modulo `modulus`.
    fn modulo(&self, modulus: BigUint, threads: NonZeroUsize) -> BigUint {
        let bits = modulus.bits();
        let divisor = BarrettDivisor::new(modulus, bits);
        let reduce = |value: &BigUint| {
            let (_, remainder) = divisor.divide(value);
            remainder
        };

        let factors = [&self.lower, &self.upper];
        let remainders = parallel::map(threads, &factors, |factor| reduce(factor));
        reduce(&(&remainders[0] * &remainders[1]))
    }
}

/// Returns `number` without any power of a prime that it shares with `other`.
fn without_shared_primes(number: &BigUint, other: &BigUint) -> BigUint {
    let mut rest = number.clone();
    let mut shared = number.gcd(other);
    while !shared.is_one() {
        rest /= &shared;
        // Keep the primes that still divide the rest.
        shared = shared.gcd(&(&rest % &shared));
    }
    rest
}
