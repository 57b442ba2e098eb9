//! The choice of a primality test, and running it on one number or on many.
//!
//! A [`Method`] is a series of stages, cheapest first. Each stage sees only the numbers that no
//! earlier stage has decided, and a number that survives them all is a probable prime.

use std::num::NonZeroUsize;
use std::ops::Range;

use rand_core::TryCryptoRng;

use super::coprime::uniform_below;
use super::execution::Execution;
use super::powers::{PowerTest, Round};
use super::probable_prime::{FERMAT, MILLER_RABIN, SOLOVAY_STRASSEN};
use super::sieve::small_factor;
use super::verdict::{Evidence, Verdict};
use super::{bpsw, lucas, word};
use crate::modular::Reduction;
use crate::num::BigUint;
use crate::random::{RandomError, Seed, Stream};

/// The rounds of Miller-Rabin that [`Method::Auto`] runs by default.
const AUTO_ROUNDS: usize = 8;

/// A primality test.
///
/// Every method except `Auto` runs alone, without trial division, so the composites that fool it
/// (its pseudoprimes) do pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// An exact test below 2⁶⁴. Above that, trial division, Baillie-PSW, and by default 8 rounds of
    /// Miller-Rabin.
    #[default]
    Auto,
    /// Miller-Rabin, by default in 64 rounds. A composite passes each with a probability of at most
    /// 1/4.
    MillerRabin,
    /// Fermat's test, by default in 64 rounds. There is no bound on the error.
    Fermat,
    /// Solovay-Strassen, by default in 128 rounds. A composite passes each with a probability of at
    /// most 1/2.
    SolovayStrassen,
    /// The strong Lucas test with Selfridge's parameters. It has no rounds or bases.
    Lucas,
    /// Baillie-PSW, which no known composite passes. It has no rounds or bases.
    Bpsw,
}

/// The bases of a test, one for each round.
#[derive(Clone, Debug)]
enum Bases {
    /// This many bases, drawn afresh for each number.
    Random(usize),
    /// The caller's bases.
    Chosen(Vec<BigUint>),
}

impl Bases {
    fn count(&self) -> usize {
        match self {
            Self::Random(count) => *count,
            Self::Chosen(bases) => bases.len(),
        }
    }

    /// Returns the base for one round on `n`. A random base lies between 2 and n − 2.
    fn for_round(&self, round: usize, n: &BigUint, stream: &mut Stream) -> BigUint {
        match self {
            Self::Random(_) => uniform_below(&(n - 3), stream) + 2,
            Self::Chosen(bases) => bases[round].clone(),
        }
    }
}

/// A [`Method`] with its settings. The default is safe on numbers that an adversary chose.
#[derive(Clone, Debug)]
#[must_use]
pub struct Test {
    pub(super) method: Method,
    bases: Bases,
    pub(super) execution: Execution,
}

impl Default for Test {
    fn default() -> Self {
        Self::new(Method::Auto)
    }
}

impl Test {
    /// Creates a test that runs `method` on random bases, on one thread.
    pub fn new(method: Method) -> Self {
        let rounds = match method {
            Method::Auto => AUTO_ROUNDS,
            Method::SolovayStrassen => 128,
            _ => 64,
        };
        Self {
            method,
            bases: Bases::Random(rounds),
            execution: Execution::DEFAULT,
        }
    }

    /// Runs this many rounds, on random bases.
    pub fn rounds(mut self, rounds: NonZeroUsize) -> Self {
        self.bases = Bases::Random(rounds.get());
        self
    }

    /// Runs a round on each of these bases, in place of random ones.
    ///
    /// A base that the number divides says nothing, and is skipped. If that leaves no round to run,
    /// the number is tested exactly below 2⁶⁴, and by Baillie-PSW above. An empty list changes
    /// nothing.
    pub fn bases(mut self, bases: Vec<BigUint>) -> Self {
        if !bases.is_empty() {
            self.bases = Bases::Chosen(bases);
        }
        self
    }

    /// Uses this reduction. Fermat's test on an even number always uses Barrett's.
    pub fn reduction(mut self, reduction: Reduction) -> Self {
        self.execution.reduction = reduction;
        self
    }

    /// Uses up to this many threads, where there is enough work to repay starting them.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.execution.threads = threads;
        self
    }

    /// Tests `n`.
    ///
    /// # Errors
    /// Fails if random bases are needed and `rng` fails.
    pub fn run<R: TryCryptoRng + ?Sized>(
        &self,
        n: &BigUint,
        rng: &mut R,
    ) -> Result<Verdict, RandomError> {
        if let Some(verdict) = self.quick_verdict(n) {
            return Ok(verdict);
        }
        let mut verdicts = self.run_all(std::slice::from_ref(n), rng)?;
        Ok(verdicts.remove(0))
    }

    /// Tests each of `numbers`, several at a time, which is faster than one by one.
    ///
    /// # Errors
    /// Fails if random bases are needed and `rng` fails.
    pub fn run_all<R: TryCryptoRng + ?Sized>(
        &self,
        numbers: &[BigUint],
        rng: &mut R,
    ) -> Result<Vec<Verdict>, RandomError> {
        let seed = self.draw_seed(rng)?;
        Ok(self.run_list(numbers, &seed, 0))
    }

    /// Draws the seed of the random bases, if there are any.
    pub(crate) fn draw_seed<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
    ) -> Result<Seed, RandomError> {
        if self.method.has_rounds() && matches!(self.bases, Bases::Random(_)) {
            Seed::draw_non_secret(rng)
        } else {
            Ok(Seed::public())
        }
    }

    /// Returns whether `n` passes, with any random bases derived from `stream`.
    pub(super) fn passes(&self, n: &BigUint, stream: &mut Stream) -> bool {
        if let Some(verdict) = self.quick_verdict(n) {
            return verdict.passed();
        }
        self.run_list(std::slice::from_ref(n), &stream.next_seed(), 0)[0].passed()
    }

    /// Returns the bases of the rounds on `n`, which is above 3 and stands at `position` in a list.
    /// They include those that would be skipped.
    #[cfg(feature = "cli")]
    pub(crate) fn bases_for(
        &self,
        n: &BigUint,
        seed: &Seed,
        position: u64,
    ) -> impl Iterator<Item = BigUint> {
        let mut stream = seed.stream(position);
        (0..self.bases.count()).map(move |round| self.bases.for_round(round, n, &mut stream))
    }

    /// Returns whether every round on `n` would be skipped, so that the method would test nothing.
    pub(crate) fn skips_every_round(&self, n: &BigUint) -> bool {
        let Bases::Chosen(bases) = &self.bases else {
            return false;
        };
        let has_only_rounds = self.method.has_rounds() && self.method != Method::Auto;
        has_only_rounds && bases.iter().all(|base| is_skipped(base, n))
    }

    /// Returns the verdict on `n` if it needs no big-integer arithmetic. Any other number is above
    /// 3, and is odd unless the method is Fermat's.
    fn quick_verdict(&self, n: &BigUint) -> Option<Verdict> {
        if let Ok(n) = u64::try_from(n)
            && (self.method == Method::Auto || n <= 3)
        {
            return Some(word::verdict(n));
        }
        // Fermat's is the only test that is defined for even numbers.
        if !n.is_odd() && self.method != Method::Fermat {
            return Some(Verdict::Composite(Evidence::Factor(2u8.into())));
        }
        None
    }

    /// Tests each of `numbers`, which are the part of a list from `first_position` on.
    ///
    /// The random bases of a number come from the stream of `seed` that its position selects. So
    /// they do not depend on how the list is cut into parts, or on the threads or the kernel.
    pub(crate) fn run_list(
        &self,
        numbers: &[BigUint],
        seed: &Seed,
        first_position: u64,
    ) -> Vec<Verdict> {
        let mut verdicts: Vec<_> = numbers.iter().map(|n| self.quick_verdict(n)).collect();
        for (n, verdict) in numbers.iter().zip(&mut verdicts) {
            if verdict.is_none() && self.skips_every_round(n) {
                let mut auto = self.clone();
                auto.method = Method::Auto;
                *verdict = auto.run_list(std::slice::from_ref(n), seed, 0).pop();
            }
        }

        for &stage in self.method.stages() {
            // Sorting puts numbers that can be tested together next to each other.
            let mut undecided: Vec<usize> = (0..numbers.len())
                .filter(|&i| verdicts[i].is_none())
                .collect();
            undecided.sort_by_key(|&i| (numbers[i].limbs().len(), numbers[i].is_odd()));

            let candidates: Vec<_> = undecided.iter().map(|&i| &numbers[i]).collect();
            let found = match stage {
                MethodStage::TrialDivision => {
                    candidates.iter().map(|n| trial_division(n)).collect()
                }
                MethodStage::Bpsw => bpsw::evidence(&candidates, self.execution),
                MethodStage::Lucas => lucas::evidence(&candidates, self.execution),
                MethodStage::Rounds(test) => {
                    let stream_of = |&i: &usize| seed.stream(first_position + i as u64);
                    let streams = undecided.iter().map(stream_of).collect();
                    self.find_witnesses(test, &candidates, streams)
                }
            };
            for (i, evidence) in undecided.into_iter().zip(found) {
                verdicts[i] = evidence.map(Verdict::Composite);
            }
        }

        verdicts
            .into_iter()
            .map(|verdict| verdict.unwrap_or(Verdict::ProbablePrime))
            .collect()
    }

    /// Finds, for each of `numbers`, the first base to which it fails `test`. The numbers are
    /// sorted by length, and each has one of the `streams` for its random bases.
    ///
    /// Most composites fail their first round. So the rounds run in waves, each just large enough
    /// to fill every slot of the rings on every thread, and a number drops out once it has failed.
    pub(super) fn find_witnesses(
        &self,
        test: PowerTest,
        numbers: &[&BigUint],
        mut streams: Vec<Stream>,
    ) -> Vec<Option<Evidence>> {
        let mut witnesses = vec![None; numbers.len()];
        let mut undecided: Vec<usize> = (0..numbers.len()).collect();
        let mut rounds_done = 0;
        while rounds_done < self.bases.count()
            && let Some(&longest) = undecided.last()
        {
            let slots = self.execution.slots(numbers[longest].bits());
            let capacity = slots.saturating_mul(self.execution.threads.get());
            // After Baillie-PSW no number is expected to fail, so there is no gain in waiting.
            let min_rounds = if self.method == Method::Auto {
                AUTO_ROUNDS
            } else {
                1
            };
            let rounds_each = capacity.div_ceil(undecided.len()).max(min_rounds);
            let wave = rounds_done..self.bases.count().min(rounds_done + rounds_each);
            rounds_done = wave.end;

            let trials = self.draw_trials(numbers, &undecided, wave, &mut streams);
            let rounds: Vec<_> = trials
                .iter()
                .map(|trial| Round {
                    n: numbers[trial.index],
                    base: &trial.base,
                })
                .collect();
            let passed = test.run(&rounds, self.execution);

            for (trial, passed) in trials.into_iter().zip(passed) {
                if !passed && witnesses[trial.index].is_none() {
                    witnesses[trial.index] = Some(Evidence::Witness(trial.base));
                }
            }
            undecided.retain(|&index| witnesses[index].is_none());
        }
        witnesses
    }

    /// Chooses the bases of `rounds` for each of the numbers whose indices are in `undecided`.
    fn draw_trials(
        &self,
        numbers: &[&BigUint],
        undecided: &[usize],
        rounds: Range<usize>,
        streams: &mut [Stream],
    ) -> Vec<Trial> {
        let mut trials = Vec::new();
        for &index in undecided {
            let n = numbers[index];
            for round in rounds.clone() {
                let base = self.bases.for_round(round, n, &mut streams[index]);
                if !is_skipped(&base, n) {
                    trials.push(Trial { index, base });
                }
            }
        }
        trials
    }
}

/// Returns whether `n` divides `base`. Even a prime would fail such a round.
fn is_skipped(base: &BigUint, n: &BigUint) -> bool {
    base.is_zero() || (base >= n && (base % n).is_zero())
}

/// A base that is to be tried on one number of a list.
struct Trial {
    /// The position of the number in the list.
    index: usize,
    base: BigUint,
}

/// One step of a method, which may prove a number composite.
#[derive(Clone, Copy)]
enum MethodStage {
    TrialDivision,
    Bpsw,
    Lucas,
    /// A round of this test to each of the [`Bases`].
    Rounds(PowerTest),
}

impl Method {
    /// Returns whether the method has rounds, each with a base.
    pub(crate) fn has_rounds(self) -> bool {
        !matches!(self, Self::Lucas | Self::Bpsw)
    }

    fn stages(self) -> &'static [MethodStage] {
        match self {
            Self::Auto => &[
                MethodStage::TrialDivision,
                MethodStage::Bpsw,
                MethodStage::Rounds(MILLER_RABIN),
            ],
            Self::MillerRabin => &[MethodStage::Rounds(MILLER_RABIN)],
            Self::Fermat => &[MethodStage::Rounds(FERMAT)],
            Self::SolovayStrassen => &[MethodStage::Rounds(SOLOVAY_STRASSEN)],
            Self::Lucas => &[MethodStage::Lucas],
            Self::Bpsw => &[MethodStage::Bpsw],
        }
    }
}

/// Looks for a small odd factor of `n`. The longer `n` is, the more a power costs, and the more
/// primes are worth trying first.
pub(crate) fn trial_factor(n: &BigUint) -> Option<u64> {
    small_factor(n, n.bits().saturating_mul(2))
}

fn trial_division(n: &BigUint) -> Option<Evidence> {
    trial_factor(n).map(|factor| Evidence::Factor(factor.into()))
}

/// Returns whether `n` passes the default [`Test`], on bases that are the same in every run.
pub(crate) fn passes_default(n: &BigUint, threads: NonZeroUsize) -> bool {
    let test = Test::default().threads(threads);
    test.passes(n, &mut Seed::public().stream(0))
}
