//! Takes the primes out of a sieved window, a *batch* at a time.

use std::ops::Range;

use super::wheel::WHEEL_PRIMES;
use super::window::{Span, Window};
use crate::num::BigUint;
use crate::parallel::pieces;
use crate::prime::bpsw;
use crate::prime::execution::Execution;
use crate::prime::word::is_prime_u64;

/// The words of a window that make one batch below 2⁶⁴. Their primes, written out, stay in the
/// second-level cache.
const WORDS_PER_BATCH: usize = 1024;

/// For a window that must be tested, the words of a batch times the square of the bits. So a batch
/// takes some milliseconds, within the next two bounds.
const TESTED_WORK_PER_BATCH: u64 = 1 << 25;

/// Fewer words than this would not fill the lanes.
const MIN_TESTED_WORDS: usize = 4;
const MAX_TESTED_WORDS: usize = 256;

/// Consecutive primes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    pub(crate) start: BigUint,
    /// The distance of each prime from `start`, in rising order.
    pub(crate) offsets: Vec<u32>,
}

/// What it takes to tell the primes among the numbers that the sieve has left.
#[derive(Clone, Copy, PartialEq)]
enum Check {
    /// The sieve has reached the square root, so all are prime.
    None,
    ExactTest,
    Bpsw,
}

/// A window, and the means to find its primes.
pub(super) struct Sieved {
    window: Window,
    check: Check,
    words_per_batch: usize,
    /// Those of 2, 3 and 5 that are in the window, which has no bits for them.
    wheel_primes: Vec<u32>,
}

impl Sieved {
    pub(super) fn new(span: &Span) -> Self {
        let last = &span.first + (span.len - 1);
        let check = match u64::try_from(&last) {
            Ok(last) if last.isqrt() <= span.limit.into() => Check::None,
            Ok(_) => Check::ExactTest,
            Err(_) => Check::Bpsw,
        };
        let words_per_batch = if check == Check::None {
            WORDS_PER_BATCH
        } else {
            let words = (TESTED_WORK_PER_BATCH / last.bits().pow(2)) as usize;
            words.clamp(MIN_TESTED_WORDS, MAX_TESTED_WORDS)
        };

        let mut wheel_primes = WHEEL_PRIMES.to_vec();
        wheel_primes.retain(|&p| (&span.first..=&last).contains(&&p.into()));
        Self {
            window: Window::new(span),
            check,
            words_per_batch,
            wheel_primes,
        }
    }

    /// Returns the words of the window that make each batch.
    pub(super) fn batch_ranges(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        pieces(0..self.window.word_count(), self.words_per_batch)
    }

    /// Returns the primes in some `words` of the window.
    pub(super) fn batch(&self, words: Range<usize>) -> Batch {
        let start = self.window.start_of_word(words.start);
        let mut offsets = Vec::new();
        self.window.list_survivors(words.clone(), 0, &mut offsets);

        match self.check {
            Check::None => {}
            Check::ExactTest => {
                offsets.retain(|&offset| is_prime_u64(start.low_word() + u64::from(offset)));
            }
            Check::Bpsw => offsets = passing_bpsw(&start, &offsets),
        }
        if words.start == 0 {
            // A window that holds any of these starts at zero.
            offsets.splice(..0, self.wheel_primes.iter().copied());
        }
        Batch { start, offsets }
    }

    /// Counts the primes of the window, if that takes no tests.
    #[cfg(feature = "cli")]
    pub(super) fn quick_count(&self) -> Option<u64> {
        if self.check != Check::None {
            return None;
        }
        Some(self.window.count_survivors() + self.wheel_primes.len() as u64)
    }
}

/// Returns those `offsets` from `start` at which a number passes the Baillie-PSW test.
fn passing_bpsw(start: &BigUint, offsets: &[u32]) -> Vec<u32> {
    let numbers: Vec<_> = offsets
        .iter()
        .map(|&offset| start + u64::from(offset))
        .collect();
    let limbs: Vec<_> = numbers.iter().map(BigUint::limbs).collect();

    let passing = bpsw::passing(&limbs, Execution::DEFAULT);
    passing.iter().map(|number| offsets[number.index]).collect()
}
