//! Crosses off the multiples of large primes, which are few and far apart.
//!
//! Nothing is remembered about such a prime once its multiples are crossed off. So the 203 million
//! primes below 2³² need no memory, but are generated again for each window.
//!
//! The primes come in blocks. Each pass over a block takes one multiple of every prime, and drops
//! the primes that have left the sieve. A loop over the multiples of one prime would be shorter,
//! but the CPU could not predict where it ends.

use super::buckets::Buckets;
use super::start::Start;
use super::wheel::{NUMBERS_PER_BYTE, bit_position};

/// A multiple kp is skipped unless k is coprime to this product of the primes up to 11, because the
/// multiples of those are crossed off already.
const MULTIPLIER_PERIOD: usize = 2 * 3 * 5 * 7 * 11;

/// The distance from each k below [`MULTIPLIER_PERIOD`] to the next number that is coprime to
/// [`MULTIPLIER_PERIOD`].
static GAPS: [u8; MULTIPLIER_PERIOD] = {
    let mut gaps = [0; MULTIPLIER_PERIOD];
    // After MULTIPLIER_PERIOD − 1 comes MULTIPLIER_PERIOD + 1.
    gaps[MULTIPLIER_PERIOD - 1] = 2;
    let mut k = MULTIPLIER_PERIOD - 1;
    while k > 0 {
        let is_skipped = k.is_multiple_of(2)
            || k.is_multiple_of(3)
            || k.is_multiple_of(5)
            || k.is_multiple_of(7)
            || k.is_multiple_of(11);
        gaps[k - 1] = if is_skipped { gaps[k] + 1 } else { 1 };
        k -= 1;
    }
    gaps
};

/// The multiple kp of a prime p.
#[derive(Clone, Copy, Default)]
struct Multiple {
    offset: u64,
    p: u32,
    /// k modulo [`MULTIPLIER_PERIOD`].
    k: u32,
}

impl Multiple {
    /// Returns the first multiple of `p` that must be crossed off in a sieve from `start` on.
    #[inline(always)]
    fn first(p: u32, start: Start) -> Self {
        let wide_p = u64::from(p);

        // Smaller primes cross off the multiples below p².
        if let Some(offset) = start.offset_of(wide_p * wide_p) {
            let k = p % MULTIPLIER_PERIOD as u32;
            return Self { offset, p, k };
        }

        // Step on from the last multiple that is not beyond the start. Its offset is negative, and
        // wraps around.
        let start = start.congruent_word(MULTIPLIER_PERIOD as u64 * wide_p);
        let before_start = Self {
            offset: (start % wide_p).wrapping_neg(),
            p,
            k: (start / wide_p % MULTIPLIER_PERIOD as u64) as u32,
        };
        before_start.next()
    }

    /// Returns the next multiple that must be crossed off.
    #[inline(always)]
    fn next(self) -> Self {
        let gap = u32::from(GAPS[self.k as usize]);
        let k = self.k + gap;

        // The subtraction wraps around to a huge value unless a period has ended.
        Self {
            offset: self.offset.wrapping_add(u64::from(gap) * u64::from(self.p)),
            p: self.p,
            k: k.min(k.wrapping_sub(MULTIPLIER_PERIOD as u32)),
        }
    }
}

/// Crosses off blocks of large primes in one sieve. The work is complete once this is dropped.
pub(super) struct Scatter<'a> {
    start: Start<'a>,
    /// The first offset that is beyond the sieve.
    end: u64,
    buckets: Buckets<'a>,
    /// The next multiple of each prime of the block that has not left the sieve.
    multiples: Vec<Multiple>,
    /// The bits that one pass crosses off.
    positions: Vec<u32>,
}

impl<'a> Scatter<'a> {
    /// Prepares to work on `sieve`, which has no margins and fewer than 2³² bits.
    pub(super) fn new(start: Start<'a>, sieve: &'a mut [u8]) -> Self {
        debug_assert!(8 * sieve.len() as u64 <= u32::MAX.into());
        Self {
            start,
            end: NUMBERS_PER_BYTE * sieve.len() as u64,
            buckets: Buckets::new(sieve),
            multiples: Vec::new(),
            positions: Vec::new(),
        }
    }

    /// Crosses off the multiples of a block of `primes`.
    pub(super) fn cross_off(&mut self, primes: &[u32]) {
        // Far out, each prime takes a long division, and a short window is soon empty.
        let Self { start, end, .. } = *self;
        if matches!(start, Start::Long(_)) && self.buckets.is_all_set() {
            return;
        }

        self.multiples.resize(primes.len(), Multiple::default());
        self.positions.resize(primes.len(), 0);
        let multiples = &mut self.multiples[..];
        let positions = &mut self.positions[..];

        // Every multiple is written, and the next overwrites one that is beyond the end.
        let mut count = 0;
        for &p in primes {
            let multiple = Multiple::first(p, start);
            multiples[count] = multiple;
            count += usize::from(multiple.offset < end);
        }

        while count > 0 {
            let mut kept = 0;
            for i in 0..count {
                positions[i] = bit_position(multiples[i].offset) as u32;
                let next = multiples[i].next();
                multiples[kept] = next;
                kept += usize::from(next.offset < end);
            }
            self.buckets.add(&positions[..count]);
            count = kept;
        }
    }
}
