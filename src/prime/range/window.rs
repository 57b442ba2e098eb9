//! A *window*: one stretch of a range, sieved in memory.
//!
//! A window depends on no other, so threads can sieve several at once. Its sieving primes come from
//! further windows, which end at the square root of its own numbers.

use std::ops::Range;

use super::cycles::{Cycles, MAX_CYCLE_PRIME};
use super::patterns::{self, CHUNK_LEN, MAX_PATTERN_PRIME, Patterns};
use super::scatter::Scatter;
use super::start::Start;
use super::wheel::{self, NUMBERS_PER_BYTE, NUMBERS_PER_WORD};
use crate::kernel::with_widest_vectors;
use crate::num::BigUint;
use crate::parallel::pieces;
use crate::sys::pages;

/// The words of a sieve whose primes are passed on as one block of sieving primes.
const WORDS_PER_BLOCK: usize = 128;

/// The count of numbers in each window that supplies sieving primes.
const SUPPLY_LEN: u32 = 30 << 21;

/// The numbers that a window covers, and how far they are to be sieved.
#[derive(Clone, Debug)]
pub(super) struct Span {
    pub(super) first: BigUint,
    /// The count of numbers, which is at least 1.
    pub(super) len: u64,
    /// The multiples of the primes up to this bound are crossed off, and always those of the primes
    /// that have patterns. It is at most the square root of the last number.
    pub(super) limit: u32,
}

/// The numbers of a [`Span`], with a bit for each that is coprime to 30.
pub(super) struct Window {
    /// The number that has the offset 0.
    start: BigUint,
    /// The sieve, with a margin on either side.
    bytes: Vec<u8>,
    /// The part of `bytes` that is the sieve. It consists of whole words, and every bit that lies
    /// outside the span is crossed off.
    sieve: Range<usize>,
}

impl Window {
    /// Sieves the numbers of `span`.
    pub(super) fn new(span: &Span) -> Self {
        let first_offset = (&span.first % NUMBERS_PER_BYTE).low_word();
        let offsets = first_offset..first_offset + span.len;
        let start_number = &span.first - first_offset;
        let start = Start::new(&start_number);
        let len = (offsets.end.div_ceil(NUMBERS_PER_BYTE) as usize).next_multiple_of(CHUNK_LEN);

        // A cycle that is much longer than the sieve would mostly cross off its margins.
        let max_cycle_prime = span.limit.min(MAX_CYCLE_PRIME).min(len as u32);
        let margin = (max_cycle_prime as usize).next_multiple_of(CHUNK_LEN);
        let sieve = margin..margin + len;
        let mut bytes = pages::zeroed(len + 2 * margin);

        let mut patterns = Patterns::new(start);
        let mut cycles = Cycles::default();
        for_each_sieving_prime(0, max_cycle_prime, &mut |primes| {
            for &p in primes {
                cycles.add(p, start, margin);
            }
        });
        cycles.cross_off(&mut bytes, sieve.clone(), |piece| patterns.cross_off(piece));

        let without_margins = &mut bytes[sieve.clone()];
        patterns::restore_primes(start, without_margins);
        cross_off_outside(without_margins, offsets);
        if start_number.is_zero() {
            // 1 is no multiple of a prime, and is not prime either.
            without_margins[0] |= 1;
        }

        if span.limit > max_cycle_prime {
            let mut scatter = Scatter::new(start, without_margins);
            for_each_sieving_prime(max_cycle_prime, span.limit, &mut |primes| {
                scatter.cross_off(primes);
            });
        }
        Self {
            start: start_number,
            bytes,
            sieve,
        }
    }

    /// Returns the length of the sieve in words of eight bytes.
    pub(super) fn word_count(&self) -> usize {
        self.sieve.len() / 8
    }

    fn words(&self) -> &[[u8; 8]] {
        self.bytes[self.sieve.clone()].as_chunks().0
    }

    /// Counts the numbers that have not been crossed off.
    #[cfg(feature = "cli")]
    pub(super) fn count_survivors(&self) -> u64 {
        with_widest_vectors(
            #[inline(always)]
            || wheel::count_survivors(self.words()),
        )
    }

    /// Returns the number at which word `index` of the sieve starts.
    pub(super) fn start_of_word(&self, index: usize) -> BigUint {
        &self.start + NUMBERS_PER_WORD * index as u64
    }

    /// Lists the numbers in some `words` of the sieve that have not been crossed off. Each is given
    /// as its distance from the start of the first of those words, plus `addend`.
    pub(super) fn list_survivors(&self, words: Range<usize>, addend: u32, out: &mut Vec<u32>) {
        with_widest_vectors(
            #[inline(always)]
            || wheel::list_survivors(&self.words()[words], addend, out),
        );
    }
}

/// Crosses off every number whose offset is not among `offsets`. Those begin in the first byte.
fn cross_off_outside(bytes: &mut [u8], offsets: Range<u64>) {
    bytes[0] |= wheel::bits_where(|residue| residue < offsets.start);

    let last_offset = offsets.end - 1;
    let last_byte = (last_offset / NUMBERS_PER_BYTE) as usize;
    bytes[last_byte] |= wheel::bits_where(|residue| residue > last_offset % NUMBERS_PER_BYTE);
    bytes[last_byte + 1..].fill(u8::MAX);
}

/// Calls `visit` with the primes above `above` and up to `limit`, in rising order and a few
/// thousand at a time. The primes that have patterns are left out.
fn for_each_sieving_prime(above: u32, limit: u32, visit: &mut dyn FnMut(&[u32])) {
    let mut primes = Vec::new();
    let mut done = above.max(MAX_PATTERN_PRIME);
    while done < limit {
        let last = done.saturating_add(SUPPLY_LEN).min(limit);
        let window = Window::new(&Span {
            first: (done + 1).into(),
            len: (last - done).into(),
            limit: last.isqrt(),
        });

        for words in pieces(0..window.word_count(), WORDS_PER_BLOCK) {
            // This is cut short only for words that are beyond the last prime.
            let addend = window.start_of_word(words.start).low_word() as u32;
            window.list_survivors(words, addend, &mut primes);
            visit(&primes);
        }
        done = last;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prime::odd_primes;

    /// Lists the offsets from `first` at which no prime up to `limit` divides the number, by a
    /// plain sieve. `first` is above `limit`.
    fn plain_survivors(first: &BigUint, len: usize, limit: u32) -> Vec<u64> {
        let mut is_left = vec![true; len];
        for p in odd_primes(limit + 1).into_iter().chain([2]).map(u64::from) {
            let first_multiple = (p - (first % p).low_word()) % p;
            for offset in (first_multiple as usize..len).step_by(p as usize) {
                is_left[offset] = false;
            }
        }
        (0..len as u64)
            .filter(|&offset| is_left[offset as usize])
            .collect()
    }

    /// The tests that follow a partial sieve would hide a multiple that it has missed.
    #[test]
    fn a_partial_sieve_leaves_exactly_the_numbers_without_a_small_factor() {
        let power_of_ten = |exponent| BigUint::from(10u8).pow(exponent);
        for (first, len, limit) in [
            (power_of_ten(100) + 7, 100_000, 300_000),
            (BigUint::one() << 64, 50_000, 20_000),
            (BigUint::from(u64::MAX - 69_999), 70_000, 140_000),
            (power_of_ten(12) + 29, 1, 1000),
        ] {
            let span = Span { first, len, limit };
            let window = Window::new(&span);
            let mut offsets = Vec::new();
            window.list_survivors(0..window.word_count(), 0, &mut offsets);

            let lead = (&span.first - window.start_of_word(0)).low_word();
            let found: Vec<_> = offsets
                .iter()
                .map(|&offset| u64::from(offset) - lead)
                .collect();
            assert!(
                found == plain_survivors(&span.first, len as usize, limit),
                "{span:?}"
            );
        }
    }
}
