//! Cuts a range into windows, and decides how far to sieve each.
//!
//! A window needs all the primes up to the square root of its numbers, however short it is. Near
//! 2⁶⁴, going through those takes about a second. So there are two kinds of window:
//!
//! - Most are sieved *completely*, up to the square root, and all that is left in them is prime.
//! - A short one, and any from 2⁶⁴ up, is sieved only as far as pays. What is left is then tested.
//!
//! A *round* is one window for each thread. The first rounds are short, so that the first primes
//! come soon. Their growing length is the *ramp*.

use std::num::NonZeroUsize;

use super::wheel::NUMBERS_PER_BYTE;
use super::window::Span;
use crate::num::BigUint;

/// The numbers in the first window of the ramp.
const FIRST_LEN: u64 = 30 << 8;

/// The factor by which each round of windows is longer than the one before, up to the full length.
const GROWTH: u64 = 8;

/// A window is sieved completely if its length is at least the square root of its last number,
/// divided by this. Testing what a partial sieve leaves costs about the same there.
const MAX_ROOT_PER_NUMBER: u64 = 128;

/// The bytes of a window at the end of the ramp. They repay setting up the small primes.
const RAMP_END_BYTES: u64 = 4 << 20;

/// The memory that all the threads may use together. From five threads up,
/// [`MIN_ALLOWED_BYTES`] overrides it.
const MEMORY_BUDGET: u64 = 176 << 20;

/// The memory that a window needs for its margins and its sieving primes.
const OVERHEAD_BYTES: u64 = 16 << 20;

/// The bytes that a window may have however many threads there are.
const MIN_ALLOWED_BYTES: u64 = 16 << 20;

/// A range of fewer numbers than this is not shared among threads.
const MIN_SHARED_LEN: u64 = 1 << 20;

/// The most numbers in a window from 2⁶⁴ up.
const MAX_LEN_ABOVE_2_64: u64 = 1 << 26;

/// The part of a range that has not been given out yet.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    next: BigUint,
    /// The last number of the range, if it has one.
    last: Option<BigUint>,
    threads: NonZeroUsize,
    /// The length that the ramp has reached.
    ramp_len: u64,
}

impl Plan {
    /// Plans the numbers from `first` to `last`, in short windows at first.
    pub(super) fn new(first: BigUint, last: Option<BigUint>, threads: NonZeroUsize) -> Self {
        Self {
            next: first,
            last,
            threads,
            ramp_len: FIRST_LEN,
        }
    }

    /// Makes the windows long from the start, for a caller that wants only a total.
    #[cfg(feature = "cli")]
    pub(super) fn without_early_results(mut self) -> Self {
        self.ramp_len = u64::MAX;
        self
    }

    /// Returns the next windows, at most one for each thread. There are none at the end.
    pub(super) fn next_round(&mut self) -> Vec<Span> {
        let threads = self.threads.get() as u64;
        let fair_share = self.remaining().div_ceil(threads).max(MIN_SHARED_LEN);
        let len = self.preferred_len().min(fair_share);
        self.ramp_len = self.ramp_len.saturating_mul(GROWTH);

        // A round does not go on across 2⁶⁴, where other lengths apply.
        let mut remaining = self.remaining();
        let mut spans = Vec::new();
        while remaining > 0 && spans.len() < self.threads.get() {
            let len = len.min(remaining);
            spans.push(span_of(self.next.clone(), len));
            self.next += len;
            remaining -= len;
        }
        spans
    }

    /// Counts the numbers up to the end of the range, or up to 2⁶⁴ if that comes first. The count
    /// stops at `u64::MAX`.
    fn remaining(&self) -> u64 {
        let before_2_64 = match u64::try_from(&self.next) {
            Ok(next) => (u64::MAX - next).saturating_add(1),
            Err(_) => u64::MAX,
        };
        let Some(last) = &self.last else {
            return before_2_64;
        };
        let count = (last + 1).checked_sub(&self.next).unwrap_or_default();
        u64::try_from(&count).unwrap_or(u64::MAX).min(before_2_64)
    }

    /// Returns the length of the next windows, in a range that goes on for long enough.
    fn preferred_len(&self) -> u64 {
        let Ok(next) = u64::try_from(&self.next) else {
            return self.ramp_len.min(MAX_LEN_ABOVE_2_64);
        };

        // Short windows come first, until they have cost a small part of a complete sieve.
        let root = next.isqrt();
        if self.ramp_len < root / (GROWTH * MAX_ROOT_PER_NUMBER) {
            return self.ramp_len;
        }

        // At this length, the sieving primes take little of the time.
        let efficient_bytes = 2 * root;
        let ramp_bytes = (self.ramp_len / NUMBERS_PER_BYTE).min(RAMP_END_BYTES);
        NUMBERS_PER_BYTE * efficient_bytes.max(ramp_bytes).min(self.allowed_bytes())
    }

    /// Returns the most bytes that one window may have.
    fn allowed_bytes(&self) -> u64 {
        let share = MEMORY_BUDGET / self.threads.get() as u64;
        // The buckets add a quarter.
        let bytes = share.saturating_sub(OVERHEAD_BYTES) * 4 / 5;
        bytes.max(MIN_ALLOWED_BYTES)
    }
}

/// Returns how far it pays to sieve `len` numbers of `bits` bits, if what is left will be tested.
///
/// A prime p saves the tests of one in p of those numbers. A test costs about the cube of the bits,
/// and finding the first multiple of p costs only the bits. The constants are measured.
fn partial_limit(len: u64, bits: u64) -> u64 {
    const LIMIT_PER_NUMBER_BELOW_2_64: u64 = 2;
    const SQUARED_BITS_PER_UNIT: u64 = 1 << 13;

    if bits <= 64 {
        return LIMIT_PER_NUMBER_BELOW_2_64 * len;
    }
    len.saturating_mul(bits.pow(2)) / SQUARED_BITS_PER_UNIT
}

/// Describes the window of `len` numbers from `first` on, which lie on one side of 2⁶⁴.
fn span_of(first: BigUint, len: u64) -> Span {
    let last = &first + (len - 1);
    let limit = match u64::try_from(&last) {
        Ok(last) if last.isqrt() / MAX_ROOT_PER_NUMBER <= len => last.isqrt(),
        _ => partial_limit(len, last.bits()),
    };
    Span {
        first,
        len,
        limit: u32::try_from(limit).unwrap_or(u32::MAX),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_cover_the_range_once_and_stay_within_the_memory() {
        let two_to_64 = BigUint::one() << 64;
        for threads in [1, 2, 3, 64] {
            for (first, last) in [
                (BigUint::ZERO, BigUint::from(10u64.pow(11))),
                (&two_to_64 - 10u64.pow(11), &two_to_64 + 10u64.pow(9)),
                (&two_to_64 - 1, two_to_64.clone()),
            ] {
                let thread_count = NonZeroUsize::new(threads).unwrap();
                let mut plan = Plan::new(first.clone(), Some(last.clone()), thread_count);
                let mut next = first;
                while let spans @ [_, ..] = &plan.next_round()[..] {
                    let bytes = spans
                        .iter()
                        .map(|span| span.len / NUMBERS_PER_BYTE)
                        .sum::<u64>();
                    assert!(spans.len() <= threads);
                    assert!(bytes <= (128 << 20).max(threads as u64 * (16 << 20)));

                    for span in spans {
                        assert_eq!(span.first, next);
                        next += span.len;
                        assert!(span.first >= two_to_64 || next <= two_to_64);
                    }
                }
                assert_eq!(next, last + 1);
            }
        }
    }
}
