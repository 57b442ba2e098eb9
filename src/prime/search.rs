//! The search for random primes.
//!
//! Candidate i is drawn afresh from stream i of a seed, and the lowest-numbered candidates that
//! qualify win. So the result depends on the seed alone: not on the kernel, the number of threads
//! or the depth of the sieve. And since candidates are independent, a branch on one that is thrown
//! away says nothing about one that is kept.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::rounds::screen;
use super::sieve::Sieve;
use crate::limbs::shift::limbs_for;
use crate::modular::{self, Montgomery};
use crate::parallel;
use crate::random::{Seed, Stream};
use crate::secret::Secret;

/// What kind of prime is wanted.
pub(crate) trait Wanted: Sync {
    /// Whether (n−1)/2 is to be prime too.
    fn is_safe(&self) -> bool {
        false
    }

    /// Shapes a random odd number of the right length into a candidate, or turns it down.
    fn shape(&self, candidate: &mut [u64]) -> bool;

    /// The final word on a candidate that has passed the sieve and a test to base 2.
    fn confirm(&self, candidate: &Montgomery, stream: &mut Stream) -> bool;
}

/// The first `count` primes of `bits` bits that `seed` gives. `bits` is above 64.
pub(crate) fn find(
    wanted: &dyn Wanted,
    bits: u64,
    count: usize,
    seed: &Seed,
    threads: NonZeroUsize,
) -> Vec<Secret> {
    let ways = modular::best_ways(bits);
    let sieve = Sieve::new(sieve_limit(bits, ways, wanted.is_safe()));
    let search = Search {
        wanted,
        bits,
        count,
        seed,
        ways,
        sieve,
        next: 0.into(),
        end: u64::MAX.into(),
        found: Mutex::default(),
    };
    parallel::run(threads, || search.work());
    search.found.into_inner().unwrap_or_else(PoisonError::into_inner).into_values().take(count).collect()
}

/// One more prime p in the sieve pays while it costs less than 1/p of a power. The one cost grows
/// with the length and the other with its cube.
pub(super) fn sieve_limit(bits: u64, ways: usize, safe: bool) -> u32 {
    let limit = bits.saturating_mul(bits) / if ways > 1 { 64 } else { 24 };
    // A search for a safe prime is long enough to repay a larger table.
    (if safe { limit.saturating_mul(2) } else { limit }).min(1 << 22) as u32
}

struct Search<'a> {
    wanted: &'a dyn Wanted,
    bits: u64,
    count: usize,
    seed: &'a Seed,
    ways: usize,
    sieve: Sieve,
    /// The number of the next candidate that no thread has taken.
    next: AtomicU64,
    /// Candidates from this number on cannot win.
    end: AtomicU64,
    found: Mutex<BTreeMap<u64, Secret>>,
}

impl Search<'_> {
    /// Every candidate that a thread takes below `end` is decided before the thread returns.
    fn work(&self) {
        let mut numbers = std::iter::repeat_with(|| self.next.fetch_add(1, Relaxed));
        let can_win = |number: &u64| *number < self.end.load(Relaxed);
        let mut candidate = Secret::zero(limbs_for(self.bits));
        loop {
            let survivors = numbers.by_ref().take_while(can_win).filter_map(|number| {
                let mut stream = self.seed.stream(number);
                self.draw(&mut candidate, &mut stream)
                    .then(|| (number, Montgomery::new(candidate.clone(), self.bits), stream))
            });
            // Allocated once, so that growing leaves no copy of a stream behind.
            let mut batch = Vec::with_capacity(self.ways);
            batch.extend(survivors.take(self.ways));
            if batch.is_empty() {
                return;
            }
            let passed = screen(&batch.iter().map(|(_, n, _)| n).collect::<Vec<_>>());
            for ((number, n, stream), passed) in batch.iter_mut().zip(passed) {
                if passed && can_win(number) && self.wanted.confirm(n, stream) {
                    self.record(*number, n.modulus().clone());
                }
            }
        }
    }

    /// Draws a candidate; returns whether it gets through the sieve.
    fn draw(&self, candidate: &mut Secret, stream: &mut Stream) -> bool {
        let limbs = candidate.limbs_mut();
        stream.fill(limbs, self.bits);
        limbs[0] |= 1;
        limbs[limbs.len() - 1] |= 1 << ((self.bits - 1) % 64);
        self.wanted.shape(limbs)
            && match self.wanted.is_safe() {
                true => self.sieve.passes(&[candidate.limbs(), candidate.halved().limbs()]),
                false => self.sieve.passes(&[candidate.limbs()]),
            }
    }

    fn record(&self, number: u64, prime: Secret) {
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        found.insert(number, prime);
        if let Some(&last) = found.keys().nth(self.count - 1) {
            self.end.store(last, Relaxed);
        }
    }
}
