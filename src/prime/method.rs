//! Choosing a test, and running it on one number or on many.

use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;

use super::coprime::uniform_below;
use super::probable_prime::FERMAT;
use super::probable_prime::MILLER_RABIN;
use super::powers::{Means, PowerTest, Round};
use super::sieve::small_factor;
use super::probable_prime::SOLOVAY_STRASSEN;
use super::verdict::{Evidence, Verdict};
use super::{bpsw, lucas, word};
use crate::modular::Reduction;
use crate::num::BigUint;
use crate::parallel;
use crate::random::{RandomError, Seed, Stream};

/// A primality test. Each but `Auto` runs alone, without trial division, so its pseudoprimes show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Exact below 2⁶⁴. Above, trial division, Baillie-PSW, and by default 8 rounds of Miller-Rabin.
    #[default]
    Auto,
    /// Miller-Rabin: by default 64 rounds, each of which a composite passes with odds of at most 1/4.
    MillerRabin,
    /// Fermat: by default 64 rounds, with no bound on the error.
    Fermat,
    /// Solovay-Strassen: by default 128 rounds, each with odds of at most 1/2.
    SolovayStrassen,
    /// The strong Lucas test with Selfridge's parameters. It has no rounds or bases.
    Lucas,
    /// Baillie-PSW, which no known composite passes. It has no rounds or bases.
    Bpsw,
}

#[derive(Clone, Debug)]
enum Bases {
    Random(usize),
    Chosen(Vec<BigUint>),
}

/// A method with its settings. The default is safe on numbers that an adversary chose.
#[derive(Clone, Debug)]
#[must_use]
pub struct Test {
    method: Method,
    bases: Bases,
    means: Means,
}

impl Default for Test {
    fn default() -> Self {
        Self::new(Method::Auto)
    }
}

impl Test {
    /// `method` on random bases, on one thread.
    pub fn new(method: Method) -> Self {
        let rounds = match method {
            Method::Auto => 8,
            Method::SolovayStrassen => 128,
            _ => 64,
        };
        Self {
            method,
            bases: Bases::Random(rounds),
            means: Means::PLAIN,
        }
    }

    /// Runs this many rounds, on random bases.
    pub fn rounds(self, rounds: NonZeroUsize) -> Self {
        Self {
            bases: Bases::Random(rounds.get()),
            ..self
        }
    }

    /// Runs a round on each of these bases, in place of random ones. A base that the number divides
    /// says nothing, and is passed over. An empty list changes nothing.
    pub fn bases(self, bases: Vec<BigUint>) -> Self {
        if bases.is_empty() {
            self
        } else {
            Self {
                bases: Bases::Chosen(bases),
                ..self
            }
        }
    }

    /// Uses this reduction. Fermat's test on an even number always uses Barrett's.
    pub fn reduction(self, reduction: Reduction) -> Self {
        Self {
            means: Means {
                reduction,
                ..self.means
            },
            ..self
        }
    }

    /// Uses up to this many threads, where the work is worth it.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self {
            means: Means {
                threads,
                ..self.means
            },
            ..self
        }
    }

    /// Tests `n`.
    ///
    /// # Errors
    /// If random bases are needed and `rng` fails.
    pub fn run<R: TryCryptoRng + ?Sized>(
        &self,
        n: &BigUint,
        rng: &mut R,
    ) -> Result<Verdict, RandomError> {
        self.at_sight(n).map_or_else(
            || Ok(self.run_all(std::slice::from_ref(n), rng)?.remove(0)),
            Ok,
        )
    }

    /// Tests each of `numbers`, several at a time, which is faster than one by one.
    ///
    /// # Errors
    /// If random bases are needed and `rng` fails.
    pub fn run_all<R: TryCryptoRng + ?Sized>(
        &self,
        numbers: &[BigUint],
        rng: &mut R,
    ) -> Result<Vec<Verdict>, RandomError> {
        let random = matches!(self.bases, Bases::Random(_))
            && !matches!(self.method, Method::Lucas | Method::Bpsw);
        let seed = if random {
            Seed::draw_non_secret(rng)?
        } else {
            Seed::public()
        };
        Ok(self.decide(numbers, &mut seed.stream(0)))
    }

    /// The verdict, if it takes no long power.
    fn at_sight(&self, n: &BigUint) -> Option<Verdict> {
        match (u64::try_from(n), self.method) {
            (Ok(n), Method::Auto) | (Ok(n @ ..4), _) => Some(word::verdict(n)),
            // Fermat's is the one test that is defined for even numbers.
            (_, Method::Fermat) => None,
            _ if !n.is_odd() => Some(Verdict::Composite(Evidence::Factor(2u8.into()))),
            _ => None,
        }
    }

    pub(super) fn decide(&self, numbers: &[BigUint], stream: &mut Stream) -> Vec<Verdict> {
        let mut verdicts: Vec<_> = numbers.iter().map(|n| self.at_sight(n)).collect();
        // Each stage sees the numbers that are still open, shortest first so that like meets like.
        let mut stage = |find: &mut dyn FnMut(&[&BigUint]) -> Vec<Option<Evidence>>| {
            let mut open: Vec<_> = numbers
                .iter()
                .zip(&mut verdicts)
                .filter(|(_, verdict)| verdict.is_none())
                .collect();
            open.sort_by_key(|(n, _)| (n.limbs().len(), n.is_odd()));
            let found = find(&open.iter().map(|(n, _)| *n).collect::<Vec<_>>());
            for ((_, verdict), evidence) in open.into_iter().zip(found) {
                *verdict = evidence.map(Verdict::Composite);
            }
        };
        if self.method == Method::Auto {
            let divide = |n: &&BigUint| {
                small_factor(n, n.bits().saturating_mul(2)).map(|p| Evidence::Factor(p.into()))
            };
            stage(&mut |open| open.iter().map(divide).collect());
        }
        if matches!(self.method, Method::Auto | Method::Bpsw) {
            stage(&mut |open| bpsw::evidence(open, self.means));
        }
        match self.method {
            Method::Auto | Method::MillerRabin => {
                stage(&mut |open| self.witnesses(MILLER_RABIN, open, stream))
            }
            Method::Fermat => stage(&mut |open| self.witnesses(FERMAT, open, stream)),
            Method::SolovayStrassen => {
                stage(&mut |open| self.witnesses(SOLOVAY_STRASSEN, open, stream))
            }
            Method::Lucas => stage(&mut |open| {
                let threads = self
                    .means
                    .threads_for(4 * open.len(), open.last().map_or(0, |n| n.bits()));
                parallel::map(threads, open, |n| lucas::evidence(n, self.means.reduction))
            }),
            Method::Bpsw => {}
        }
        verdicts
            .into_iter()
            .map(|verdict| verdict.unwrap_or(Verdict::ProbablePrime))
            .collect()
    }

    /// For each number, the first base on which it fails `test`.
    fn witnesses(
        &self,
        test: PowerTest,
        numbers: &[&BigUint],
        stream: &mut Stream,
    ) -> Vec<Option<Evidence>> {
        let total = match &self.bases {
            Bases::Random(rounds) => *rounds,
            Bases::Chosen(bases) => bases.len(),
        };
        let mut found = vec![None; numbers.len()];
        let (mut open, mut done): (Vec<usize>, _) = ((0..numbers.len()).collect(), 0);
        while let (Some(&longest), true) = (open.last(), done < total) {
            // Most composites fail their first round, so take no more than fill the lanes.
            let lanes = self
                .means
                .ways(numbers[longest].bits())
                .saturating_mul(self.means.threads.get());
            let wave = done..total.min(done + lanes.div_ceil(open.len()));
            let mut bases = Vec::new();
            for (&i, round) in open
                .iter()
                .flat_map(|i| wave.clone().map(move |round| (i, round)))
            {
                let base = match &self.bases {
                    Bases::Random(_) => uniform_below(&(numbers[i] - 3), stream) + 2,
                    Bases::Chosen(bases) => bases[round].clone(),
                };
                bases.extend((!(&base % numbers[i]).is_zero()).then_some((i, base)));
            }
            let rounds: Vec<_> = bases
                .iter()
                .map(|(i, base)| Round {
                    n: numbers[*i],
                    base,
                })
                .collect();
            for ((i, base), _) in bases
                .iter()
                .zip(test.run(&rounds, self.means))
                .filter(|(_, passed)| !passed)
            {
                found[*i].get_or_insert_with(|| Evidence::Witness(base.clone()));
            }
            open.retain(|&i| found[i].is_none());
            done = wave.end;
        }
        found
    }
}

/// The default test on bases that are the same in every run.
pub(crate) fn passes_default(n: &BigUint, threads: NonZeroUsize) -> bool {
    Test::default()
        .threads(threads)
        .decide(std::slice::from_ref(n), &mut Seed::public().stream(0))[0]
        .passed()
}
