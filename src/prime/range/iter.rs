//! Iterators over the primes of a range, on the caller's thread.

use std::fmt;
use std::iter::FusedIterator;
use std::num::NonZeroUsize;
use std::ops::{Bound, Range, RangeBounds};
use std::vec;

use super::batch::Sieved;
use super::plan::Plan;
use crate::num::BigUint;

/// Returns the primes in `range`, in rising order. The range need not have an end.
///
/// Below 2⁶⁴ the result is exact. From there up it consists of the numbers that pass the
/// Baillie-PSW test, as every prime and no known composite does.
///
/// The primes are found as they are asked for, by a segmented sieve of Eratosthenes. However long
/// the range is, the first ones take no longer, and the memory stays below 200 MiB.
///
/// ```
/// use totient::BigUint;
///
/// let start = BigUint::from(10u32).pow(20);
/// let mut primes = totient::prime::primes(start.clone()..);
/// assert_eq!(primes.next(), Some(&start + 39));
/// assert_eq!(primes.next(), Some(&start + 129));
/// ```
pub fn primes(range: impl RangeBounds<BigUint>) -> Primes {
    Primes(Cursor::new(
        range.start_bound().cloned(),
        range.end_bound().cloned(),
    ))
}

/// Returns the primes in `range`, in rising order. This is [`primes`] for numbers that fit a word,
/// and is much faster, because it allocates nothing for each prime.
///
/// ```
/// use totient::prime::primes_u64;
///
/// assert_eq!(primes_u64(10..=29).collect::<Vec<_>>(), [11, 13, 17, 19, 23, 29]);
/// assert_eq!(primes_u64(..1_000_000).count(), 78_498);
/// assert_eq!(primes_u64(u64::MAX - 100..).last(), Some(u64::MAX - 58));
/// ```
pub fn primes_u64(range: impl RangeBounds<u64>) -> PrimesU64 {
    let start = range.start_bound().map(|&n| n.into());
    let end = match range.end_bound() {
        Bound::Unbounded => Bound::Included(u64::MAX.into()),
        bound => bound.map(|&n| n.into()),
    };
    PrimesU64(Cursor::new(start, end))
}

/// The iterator that [`primes`] returns.
#[derive(Debug)]
#[must_use = "an iterator does nothing until it is consumed"]
pub struct Primes(Cursor);

impl Iterator for Primes {
    type Item = BigUint;

    fn next(&mut self) -> Option<BigUint> {
        let offset = self.0.next_offset()?;
        Some(&self.0.start + u64::from(offset))
    }
}

impl FusedIterator for Primes {}

/// The iterator that [`primes_u64`] returns.
#[derive(Debug)]
#[must_use = "an iterator does nothing until it is consumed"]
pub struct PrimesU64(Cursor);

impl Iterator for PrimesU64 {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        let offset = self.0.next_offset()?;
        Some(self.0.start.low_word() + u64::from(offset))
    }
}

impl FusedIterator for PrimesU64 {}

/// A position within a batch, within a window, within a plan.
struct Cursor {
    plan: Plan,
    sieved: Option<Sieved>,
    /// The batches of the window that are still to come.
    batch_ranges: vec::IntoIter<Range<usize>>,
    /// The start of the current batch.
    start: BigUint,
    /// What is left of the current batch.
    offsets: vec::IntoIter<u32>,
}

impl Cursor {
    fn new(start: Bound<BigUint>, end: Bound<BigUint>) -> Self {
        let first = match start {
            Bound::Included(n) => n,
            Bound::Excluded(n) => n + 1,
            Bound::Unbounded => BigUint::ZERO,
        };
        let last = match end {
            Bound::Included(n) => Some(n),
            // No prime is lost or gained by ending at 0 instead of before it.
            Bound::Excluded(n) => Some(n.checked_sub(&BigUint::one()).unwrap_or_default()),
            Bound::Unbounded => None,
        };
        Self {
            plan: Plan::new(first, last, NonZeroUsize::MIN),
            sieved: None,
            batch_ranges: vec::IntoIter::default(),
            start: BigUint::ZERO,
            offsets: vec::IntoIter::default(),
        }
    }

    /// Returns the distance of the next prime from [`Self::start`].
    #[inline]
    fn next_offset(&mut self) -> Option<u32> {
        loop {
            if let Some(offset) = self.offsets.next() {
                return Some(offset);
            }
            self.advance()?;
        }
    }

    /// Goes on to the next batch, or else to the next window. Returns `None` at the end.
    fn advance(&mut self) -> Option<()> {
        if let Some(sieved) = &self.sieved
            && let Some(words) = self.batch_ranges.next()
        {
            let batch = sieved.batch(words);
            self.start = batch.start;
            self.offsets = batch.offsets.into_iter();
            return Some(());
        }

        // The old window is freed before the new one is made.
        self.sieved = None;
        let span = self.plan.next_round().pop()?;
        let sieved = self.sieved.insert(Sieved::new(&span));
        self.batch_ranges = sieved.batch_ranges().collect::<Vec<_>>().into_iter();
        Some(())
    }
}

impl fmt::Debug for Cursor {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Cursor");
        fields.field("plan", &self.plan).finish_non_exhaustive()
    }
}
