//! The search for random primes, the secret primes of RSA keys among them.
//!
//! A [`Seed`] gives any number of independent random streams. The candidate with *index* i is drawn
//! from stream i, and the qualifying candidates with the lowest indices win. So the result depends
//! on the seed alone: not on the CPU, the number of threads or the bound of trial division. And
//! since candidates are independent, a branch on a candidate that is thrown away says nothing about
//! a candidate that is kept.
//!
//! The search runs in passes of two phases:
//!
//! 1. **Screening.** The threads take candidates in order of index, until as many have passed as
//!    primes are wanted. A candidate n must pass trial division (the [`Sieve`]), and then Euler's
//!    test to base 2, which is that 2^((n−1)/2) ≡ ±1 (mod n).
//! 2. **Confirming.** The threads share out those candidates for the caller's final test.
//!
//! If a candidate fails the final test, another pass begins where the screening stopped.
//!
//! Euler's test runs on batches. A [`Ring`](modular::Ring) holds several moduli, one in each of its
//! *slots*, and computes a power modulo all of them at once.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::rounds::euler_base_2;
use super::sieve::Sieve;
use crate::limbs::shift::limbs_for;
use crate::modular::{self, Montgomery};
use crate::parallel::{self, lock};
use crate::random::{Seed, Stream};
use crate::secret::Secret;

/// The bound on the primes of trial division, however long the candidates are.
const MAX_SIEVE_LIMIT: u32 = 1 << 22;

/// The caller's conditions on the primes that a search finds.
pub(crate) trait PrimeCriteria: Sync {
    /// Returns whether the primes must be safe, which means that (p−1)/2 is prime too.
    fn is_safe(&self) -> bool {
        false
    }

    /// Adjusts a random odd number of the right length to make it a candidate. Returns `false` to
    /// reject the number.
    fn shape(&self, candidate: &mut [u64]) -> bool;

    /// Runs the final test on a candidate that has passed screening. The candidate comes prepared
    /// as a modulus, and `stream` supplies the test's random bases.
    fn confirm(&self, candidate: &Montgomery, stream: &mut Stream) -> bool;
}

/// Returns the first `count` primes of `bits` bits that `seed` gives and `criteria` accepts. `bits`
/// must be above 64.
pub(crate) fn find(
    criteria: &dyn PrimeCriteria,
    bits: u64,
    count: usize,
    seed: &Seed,
    threads: NonZeroUsize,
) -> Vec<Secret> {
    let search = Search::new(criteria, bits, seed);
    let mut primes = Vec::with_capacity(count);
    let mut first_index = 0;
    while primes.len() < count {
        let pass = Pass::new(first_index, count - primes.len());
        let results = parallel::run(threads, || {
            // A thread confirms only when nothing is left to screen. If each confirmed its own
            // finds at once, one thread could be left with all the final tests. The threads do not
            // wait for each other between the two phases.
            search.screen(&pass);
            search.confirm_unclaimed(&pass)
        });

        // A slower thread may have lowered the cutoff past a candidate that was already claimed.
        // That candidate is dropped here. If there is another pass, it meets the candidate again.
        let last_index = pass.cutoff.into_inner();
        let mut confirmed = BTreeMap::new();
        for (index, prime) in results.into_iter().flatten() {
            if index <= last_index {
                confirmed.insert(index, prime);
            }
        }
        primes.extend(confirmed.into_values());
        first_index = last_index + 1;
    }
    primes
}

/// Returns the bound on the primes of trial division for candidates of `bits` bits, when a ring
/// tests `slots` candidates at once.
///
/// Dividing by a prime p rejects one candidate in p, so it pays while it costs less than 1/p of a
/// modular power. The cost of a division grows with `bits` and that of a power with `bits`³, so the
/// bound grows with `bits`².
pub(super) fn sieve_limit(bits: u64, slots: usize) -> u32 {
    // Powers are cheaper when they share a ring, so fewer primes pay.
    let divisor = if slots > 1 { 64 } else { 24 };
    let limit = bits.saturating_mul(bits) / divisor;
    limit.min(MAX_SIEVE_LIMIT.into()) as u32
}

/// What the threads share during one pass. It holds only the indices of candidates, which are
/// public.
struct Pass {
    /// How many candidates must pass screening.
    count: usize,
    /// The index of the next candidate that no thread has taken.
    next: AtomicU64,
    /// The `count`-th lowest index that has passed screening, or `u64::MAX` until that many have
    /// passed. It only ever falls.
    cutoff: AtomicU64,
    /// The candidates that have passed screening, by index.
    screened: Mutex<BTreeMap<u64, Claim>>,
}

/// Whether a thread has undertaken to confirm a candidate.
#[derive(PartialEq)]
enum Claim {
    Free,
    Taken,
}

impl Pass {
    fn new(first_index: u64, count: usize) -> Self {
        Self {
            count,
            next: AtomicU64::new(first_index),
            cutoff: AtomicU64::new(u64::MAX),
            screened: Mutex::default(),
        }
    }

    /// Returns whether candidate `index` could still be among the first `count` to pass. The
    /// candidate at the cutoff itself has passed already.
    fn needs(&self, index: u64) -> bool {
        index < self.cutoff.load(Relaxed)
    }

    /// Hands out the index of the next candidate to screen, while any is needed.
    fn take_index(&self) -> Option<u64> {
        let index = self.next.fetch_add(1, Relaxed);
        self.needs(index).then_some(index)
    }

    /// Records that candidate `index` has passed screening.
    fn record(&self, index: u64) {
        let mut screened = lock(&self.screened);
        screened.insert(index, Claim::Free);
        if let Some(&last) = screened.keys().nth(self.count - 1) {
            self.cutoff.store(last, Relaxed);
        }
    }

    /// Claims one of the first `count` screened candidates that no other thread has claimed.
    ///
    /// Every thread claims after it has recorded its own candidates. So the last thread to record
    /// sees the final `count` candidates, and none of them is left unclaimed.
    fn claim(&self) -> Option<u64> {
        let mut screened = lock(&self.screened);
        for (&index, claim) in screened.iter_mut().take(self.count) {
            if *claim == Claim::Free {
                *claim = Claim::Taken;
                return Some(index);
            }
        }
        None
    }
}

/// A candidate that has passed trial division.
struct Survivor {
    index: u64,
    /// The candidate, prepared as the modulus of Euler's test.
    modulus: Montgomery,
}

/// What stays the same throughout a search.
struct Search<'a> {
    criteria: &'a dyn PrimeCriteria,
    bits: u64,
    seed: &'a Seed,
    /// How many candidates one ring tests at once.
    slots: usize,
    sieve: Sieve,
}

impl<'a> Search<'a> {
    fn new(criteria: &'a dyn PrimeCriteria, bits: u64, seed: &'a Seed) -> Self {
        let slots = modular::best_slot_count(bits);
        let mut limit = sieve_limit(bits, slots);
        if criteria.is_safe() {
            // A search for a safe prime is long enough to repay a larger table.
            limit = (2 * limit).min(MAX_SIEVE_LIMIT);
        }
        Self {
            criteria,
            bits,
            seed,
            slots,
            sieve: Sieve::new(limit),
        }
    }

    /// Screens candidates until the pass needs no more. On return, this thread has screened every
    /// candidate below the cutoff that it took.
    fn screen(&self, pass: &Pass) {
        let mut candidate = Secret::zero(limbs_for(self.bits));
        loop {
            let batch = self.sieve_batch(pass, &mut candidate);
            if batch.is_empty() {
                return;
            }

            let moduli: Vec<_> = batch.iter().map(|survivor| &survivor.modulus).collect();
            for (survivor, passed) in batch.iter().zip(euler_base_2(&moduli)) {
                if passed && (!self.criteria.is_safe() || self.half_passes(&survivor.modulus)) {
                    pass.record(survivor.index);
                }
            }
        }
    }

    /// Draws candidates until enough have passed trial division to fill a ring, or until the pass
    /// needs no more. `candidate` is the space to draw them in.
    fn sieve_batch(&self, pass: &Pass, candidate: &mut Secret) -> Vec<Survivor> {
        let mut batch = Vec::with_capacity(self.slots);
        while batch.len() < self.slots
            && let Some(index) = pass.take_index()
        {
            let has_shape = self.draw(candidate, &mut self.seed.stream(index));
            if has_shape && self.passes_sieve(candidate) {
                let modulus = Montgomery::new(candidate.clone(), self.bits);
                batch.push(Survivor { index, modulus });
            }
        }
        // Another thread may have lowered the cutoff in the meantime.
        batch.retain(|survivor| pass.needs(survivor.index));
        batch
    }

    /// Draws an odd number of exactly `bits` bits into `candidate`, and lets the criteria shape it.
    /// Returns whether they accept it.
    fn draw(&self, candidate: &mut Secret, stream: &mut Stream) -> bool {
        let limbs = candidate.limbs_mut();
        stream.fill(limbs, self.bits);
        limbs[0] |= 1;
        limbs[limbs.len() - 1] |= 1 << ((self.bits - 1) % 64);
        self.criteria.shape(limbs)
    }

    /// Runs trial division on a candidate n, and for a safe prime on (n−1)/2 as well.
    fn passes_sieve(&self, candidate: &Secret) -> bool {
        if self.criteria.is_safe() {
            let half = candidate.halved();
            self.sieve.passes(&[candidate.limbs(), half.limbs()])
        } else {
            self.sieve.passes(&[candidate.limbs()])
        }
    }

    /// Returns whether (n−1)/2 passes Euler's test to base 2, for the candidate n.
    fn half_passes(&self, candidate: &Montgomery) -> bool {
        let bits = self.bits - 1;
        let half = candidate.modulus().halved().resized(limbs_for(bits));
        euler_base_2(&[&Montgomery::new(half, bits)])[0]
    }

    /// Runs the final test on screened candidates until none is left to claim. Returns the primes,
    /// each with its candidate's index.
    fn confirm_unclaimed(&self, pass: &Pass) -> Vec<(u64, Secret)> {
        let mut primes = Vec::new();
        while let Some(index) = pass.claim() {
            // The pass holds only indices, so the candidate is drawn again. The rest of its stream
            // gives the bases of the test.
            let mut candidate = Secret::zero(limbs_for(self.bits));
            let mut stream = self.seed.stream(index);
            self.draw(&mut candidate, &mut stream);

            let modulus = Montgomery::new(candidate.clone(), self.bits);
            if self.criteria.confirm(&modulus, &mut stream) {
                primes.push((index, candidate));
            }
        }
        primes
    }
}
