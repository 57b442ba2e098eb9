//! The search for random primes.
//!
//! Candidate i is drawn afresh from stream i of a seed, and the lowest-numbered candidates that
//! qualify win. So the result depends on the seed alone: not on the kernel, the number of threads
//! or the depth of the sieve. And since candidates are independent, a branch on one that is thrown
//! away says nothing about one that is kept.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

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
    let search = Search {
        wanted,
        bits,
        seed,
        ways,
        sieve: Sieve::new(sieve_limit(bits, ways, wanted.is_safe())),
    };
    let (mut primes, mut start) = (Vec::with_capacity(count), 0);
    while primes.len() < count {
        let scan = Scan {
            count: count - primes.len(),
            next: start.into(),
            end: u64::MAX.into(),
            passed: Mutex::default(),
        };
        let share = || {
            // Confirming is left until there are enough to confirm, so that the threads share that too.
            search.scan(&scan);
            let claims = std::iter::from_fn(|| scan.claim());
            claims
                .filter_map(|number| Some((number, search.confirm(number)?)))
                .collect::<Vec<_>>()
        };
        let mut confirmed: BTreeMap<_, _> = parallel::run(threads, share)
            .into_iter()
            .flatten()
            .collect();
        // A slower thread may have moved the end down past one that was already claimed.
        start = scan.end.into_inner() + 1;
        confirmed.retain(|&number, _| number < start);
        primes.extend(confirmed.into_values());
    }
    primes
}

/// One more prime p in the sieve pays while it costs less than 1/p of a power. The one cost grows
/// with the length and the other with its cube.
pub(super) fn sieve_limit(bits: u64, ways: usize, safe: bool) -> u32 {
    let limit = bits.saturating_mul(bits) / if ways > 1 { 64 } else { 24 };
    // A search for a safe prime is long enough to repay a larger table.
    (if safe { limit.saturating_mul(2) } else { limit }).min(1 << 22) as u32
}

/// What the threads share while they look for `count` candidates that pass the test to base 2.
struct Scan {
    count: usize,
    /// The number of the next candidate that no thread has taken.
    next: AtomicU64,
    /// Once `count` have passed, the number of the last of them.
    end: AtomicU64,
    /// The numbers of those that passed, and whether a thread has undertaken to confirm each.
    passed: Mutex<BTreeMap<u64, bool>>,
}

impl Scan {
    fn passed(&self) -> MutexGuard<'_, BTreeMap<u64, bool>> {
        self.passed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record(&self, number: u64) {
        let mut passed = self.passed();
        passed.insert(number, false);
        if let Some(&last) = passed.keys().nth(self.count - 1) {
            self.end.store(last, Relaxed);
        }
    }

    /// One of the first `count` so far that no other thread has claimed. A thread claims after it has
    /// recorded, so none of the final ones is left out.
    fn claim(&self) -> Option<u64> {
        let mut passed = self.passed();
        let (&number, claimed) = passed
            .iter_mut()
            .take(self.count)
            .find(|(_, claimed)| !**claimed)?;
        *claimed = true;
        Some(number)
    }
}

struct Search<'a> {
    wanted: &'a dyn Wanted,
    bits: u64,
    seed: &'a Seed,
    ways: usize,
    sieve: Sieve,
}

impl Search<'_> {
    /// Every candidate that a thread takes before the end is decided before the thread returns.
    fn scan(&self, scan: &Scan) {
        let numbers = std::iter::repeat_with(|| scan.next.fetch_add(1, Relaxed));
        let mut candidate = Secret::zero(limbs_for(self.bits));
        let is_open = |&number: &u64| number < scan.end.load(Relaxed);
        let mut survivors = numbers.take_while(is_open).filter_map(|number| {
            let survives = self.draw(&mut candidate, &mut self.seed.stream(number))
                && self.passes_sieve(&candidate);
            survives.then(|| (number, Montgomery::new(candidate.clone(), self.bits)))
        });
        loop {
            let mut batch: Vec<_> = survivors.by_ref().take(self.ways).collect();
            batch.retain(|(number, _)| is_open(number));
            if batch.is_empty() {
                return;
            }
            let passed = screen(&batch.iter().map(|(_, n)| n).collect::<Vec<_>>());
            for ((number, n), passed) in batch.iter().zip(passed) {
                let half = || {
                    Montgomery::new(
                        n.modulus().halved().resized(limbs_for(self.bits - 1)),
                        self.bits - 1,
                    )
                };
                if passed && (!self.wanted.is_safe() || screen(&[&half()])[0]) {
                    scan.record(*number);
                }
            }
        }
    }

    /// Returns whether the candidate is of the shape wanted.
    fn draw(&self, candidate: &mut Secret, stream: &mut Stream) -> bool {
        let limbs = candidate.limbs_mut();
        stream.fill(limbs, self.bits);
        limbs[0] |= 1;
        limbs[limbs.len() - 1] |= 1 << ((self.bits - 1) % 64);
        self.wanted.shape(limbs)
    }

    fn passes_sieve(&self, candidate: &Secret) -> bool {
        match self.wanted.is_safe() {
            true => self
                .sieve
                .passes(&[candidate.limbs(), candidate.halved().limbs()]),
            false => self.sieve.passes(&[candidate.limbs()]),
        }
    }

    /// Draws a candidate again. The rest of its stream is for the bases of the final test.
    fn confirm(&self, number: u64) -> Option<Secret> {
        let (mut candidate, mut stream) =
            (Secret::zero(limbs_for(self.bits)), self.seed.stream(number));
        self.draw(&mut candidate, &mut stream);
        self.wanted
            .confirm(&Montgomery::new(candidate.clone(), self.bits), &mut stream)
            .then_some(candidate)
    }
}
