//! The choice of a primality test, and running it on one number or on many.
//!
//! A [`Method`] is a series of stages, cheapest first. Each stage sees only the numbers that no
//! earlier stage has decided, and a number that survives them all is a probable prime.

use std::num::NonZeroUsize;
use std::ops::Range;

use rand_core::TryCryptoRng;

use super::coprime::uniform_below;
use super::powers::{Execution, PowerTest, Round};
use super::probable_prime::{FERMAT, MILLER_RABIN, SOLOVAY_STRASSEN};
use super::sieve::small_factor;
use super::verdict::{Evidence, Verdict};
use super::{bpsw, lucas, word};
use crate::modular::Reduction;
use crate::num::BigUint;
use crate::parallel;
use crate::random::{RandomError, Seed, Stream};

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
    method: Method,
    bases: Bases,
    execution: Execution,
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
            Method::Auto => 8,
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
    /// A base that the number divides says nothing, and is skipped. An empty list changes nothing.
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
        let has_bases = !matches!(self.method, Method::Lucas | Method::Bpsw);
        let seed = if has_bases && matches!(self.bases, Bases::Random(_)) {
            Seed::draw_non_secret(rng)?
        } else {
            Seed::public()
        };
        Ok(self.decide(numbers, &mut seed.stream(0)))
    }

    /// Returns whether `n` passes, with any random bases drawn from `stream`.
    pub(super) fn passes(&self, n: &BigUint, stream: &mut Stream) -> bool {
        self.decide(std::slice::from_ref(n), stream)[0].passed()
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

    /// Tests each of `numbers`, with any random bases drawn from `stream`.
    fn decide(&self, numbers: &[BigUint], stream: &mut Stream) -> Vec<Verdict> {
        let mut verdicts: Vec<_> = numbers.iter().map(|n| self.quick_verdict(n)).collect();

        for &stage in self.method.stages() {
            // Sorting puts numbers that can share a ring next to each other.
            let mut undecided: Vec<usize> = (0..numbers.len())
                .filter(|&i| verdicts[i].is_none())
                .collect();
            undecided.sort_by_key(|&i| (numbers[i].limbs().len(), numbers[i].is_odd()));

            let candidates: Vec<_> = undecided.iter().map(|&i| &numbers[i]).collect();
            let found = self.run_stage(stage, &candidates, stream);
            for (i, evidence) in undecided.into_iter().zip(found) {
                verdicts[i] = evidence.map(Verdict::Composite);
            }
        }

        verdicts
            .into_iter()
            .map(|verdict| verdict.unwrap_or(Verdict::ProbablePrime))
            .collect()
    }

    /// Returns what `stage` finds against each of `numbers`, which are sorted by length.
    fn run_stage(
        &self,
        stage: MethodStage,
        numbers: &[&BigUint],
        stream: &mut Stream,
    ) -> Vec<Option<Evidence>> {
        match stage {
            MethodStage::TrialDivision => numbers.iter().map(|n| trial_division(n)).collect(),
            MethodStage::Bpsw => bpsw::evidence(numbers, self.execution),
            MethodStage::Rounds(test) => self.find_witnesses(test, numbers, stream),
            MethodStage::Lucas => {
                let powers = lucas::COST_IN_POWERS * numbers.len();
                let bits = numbers.last().map_or(0, |n| n.bits());
                let threads = self.execution.threads_for(powers, bits);
                parallel::map(threads, numbers, |n| {
                    lucas::evidence(n, self.execution.reduction)
                })
            }
        }
    }

    /// Finds, for each of `numbers`, the first base to which it fails `test`.
    ///
    /// Most composites fail their first round. So the rounds run in waves, each just large enough
    /// to fill every slot of the rings on every thread, and a number drops out once it has failed.
    fn find_witnesses(
        &self,
        test: PowerTest,
        numbers: &[&BigUint],
        stream: &mut Stream,
    ) -> Vec<Option<Evidence>> {
        let mut witnesses = vec![None; numbers.len()];
        let mut undecided: Vec<usize> = (0..numbers.len()).collect();
        let mut rounds_done = 0;
        while rounds_done < self.bases.count()
            && let Some(&longest) = undecided.last()
        {
            let slots = self.execution.slots(numbers[longest].bits());
            let capacity = slots.saturating_mul(self.execution.threads.get());
            let rounds_each = capacity.div_ceil(undecided.len());
            let wave = rounds_done..self.bases.count().min(rounds_done + rounds_each);
            rounds_done = wave.end;

            let trials = self.draw_trials(numbers, &undecided, wave, stream);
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
        stream: &mut Stream,
    ) -> Vec<Trial> {
        let mut trials = Vec::new();
        for &index in undecided {
            let n = numbers[index];
            for round in rounds.clone() {
                let base = self.bases.for_round(round, n, stream);
                // Even a prime fails to a base that it divides.
                if !(&base % n).is_zero() {
                    trials.push(Trial { index, base });
                }
            }
        }
        trials
    }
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

/// Looks for a small factor of `n`. The longer `n` is, the more a power costs, and the more primes
/// are worth trying first.
fn trial_division(n: &BigUint) -> Option<Evidence> {
    let limit = n.bits().saturating_mul(2);
    let factor = small_factor(n, limit)?;
    Some(Evidence::Factor(factor.into()))
}

/// Returns whether `n` passes the default [`Test`], on bases that are the same in every run.
pub(crate) fn passes_default(n: &BigUint, threads: NonZeroUsize) -> bool {
    let test = Test::default().threads(threads);
    test.passes(n, &mut Seed::public().stream(0))
}
