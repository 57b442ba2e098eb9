//! The methods in order of cost, on one part after another.
//!
//! The least part comes first, so that whatever is cheap has been found when time runs out. A part that is split
//! hands its level on, as what missed the whole would miss the pieces.

use std::num::NonZeroUsize;

use super::factorization::Factorization;
use super::residues::Limbs;
use super::progress::{Stage, Watch};
use super::{ecm, fermat, levels, p_minus_1, perfect_power, rho, siqs, trial, words};
use crate::num::BigUint;
use crate::prime::passes_default;

/// Below this the curves finish sooner than the sieve.
const SIEVE_FROM_BITS: u64 = 90;
const RHO_CYCLE: u64 = 512;
/// The first bound of p − 1 over that of the curves at the same level.
const P_MINUS_1_BOUND: u32 = 20;
/// The work of a level from which threads pay for starting them.
const THREADS_FROM_WORK: u64 = 200_000;

/// Where to give up. It is counted in work and not in time, so the outcome is the same on every machine.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Of the longest part that is tested or tried at all.
    pub(crate) part_bits: u64,
    pub(crate) sieve_bits: u64,
    /// Of the dearest level of curves: its bound, times its curves, times the limbs squared.
    pub(crate) level_work: u64,
}

impl Effort {
    pub(crate) const FULL: Self = Self {
        part_bits: u64::MAX,
        sieve_bits: siqs::REACH_BITS,
        level_work: u64::MAX,
    };
}

/// An odd factor with no small primes.
struct Part {
    n: BigUint,
    exponent: u64,
    /// The first level of curves that it has not been through.
    level: usize,
}

pub(super) struct Ladder<'a> {
    threads: NonZeroUsize,
    effort: Effort,
    watch: &'a dyn Watch,
    /// The primes, and the parts that have been given up.
    settled: Factorization,
    open: Vec<Part>,
}

impl<'a> Ladder<'a> {
    pub(super) fn new(threads: NonZeroUsize, effort: Effort, watch: &'a dyn Watch) -> Self {
        let settled = Factorization {
            primes: Vec::new(),
            unfactored: Vec::new(),
        };
        Self {
            threads,
            effort,
            watch,
            settled,
            open: Vec::new(),
        }
    }

    /// For a positive `n`.
    pub(super) fn climb(mut self, n: &BigUint) -> Factorization {
        self.divide(n);
        self.watch.turn_to(&|| self.known().checked(n));
        self.divide_further();
        loop {
            self.open.retain(|part| !part.n.is_one());
            self.open.sort_unstable_by(|a, b| b.n.cmp(&a.n));
            self.watch.turn_to(&|| self.known().checked(n));
            match self.open.pop() {
                Some(part) => self.work_on(part),
                None => return self.settled.checked(n),
            }
        }
    }

    fn known(&self) -> Factorization {
        let mut known = self.settled.clone();
        known
            .unfactored
            .extend(self.open.iter().map(|part| (part.n.clone(), part.exponent)));
        known
    }

    fn divide(&mut self, n: &BigUint) {
        let mut found = |prime: u64, exponent| self.settled.primes.push((prime.into(), exponent));
        let rest = match u128::try_from(n) {
            Ok(n) => words::factor_two_words(n, |prime| found(prime, 1)).into(),
            Err(_) => {
                let twos = n.trailing_zeros().unwrap_or(0);
                (twos > 0).then(|| found(2, twos));
                trial::long(&(n >> twos), 3..1 << trial::BITS, found)
            }
        };
        self.open.extend((!rest.is_one()).then_some(Part {
            n: rest,
            exponent: 1,
            level: 0,
        }));
    }

    fn divide_further(&mut self) {
        for Part { n, .. } in self
            .open
            .iter_mut()
            .filter(|part| !trial::further(&part.n).is_empty())
        {
            *n = trial::long(n, trial::further(n), |prime, exponent| {
                self.settled.primes.push((prime.into(), exponent))
            });
        }
    }

    fn work_on(&mut self, mut part: Part) {
        if let Ok(word) = u64::try_from(&part.n) {
            return words::factor_word(word, |prime| self.add_prime(prime.into(), part.exponent));
        }
        if let Some((n, degree)) = perfect_power::root(&part.n, trial::BITS + 1) {
            return self.open.push(Part {
                n,
                exponent: part.exponent * u64::from(degree),
                ..part
            });
        }
        // A short part is tested even when time is up, so that no prime is left for the sake of a millisecond.
        let may_test = part.n.bits() <= self.effort.part_bits
            && (self.watch.proceed(Stage::Testing) || part.n.bits() <= 1024);
        if may_test && passes_default(&part.n, self.threads) {
            return self.add_prime(part.n, part.exponent);
        }
        match may_test
            .then(|| self.split(&part.n, &mut part.level))
            .flatten()
        {
            Some(pieces) => self
                .open
                .extend(pieces.into_iter().map(|n| Part { n, ..part })),
            None => self.settled.unfactored.push((part.n, part.exponent)),
        }
    }

    /// Takes `prime` out of every other part too, where it might otherwise have to be found again.
    fn add_prime(&mut self, prime: BigUint, mut exponent: u64) {
        for part in &mut self.open {
            while let Some((quotient, _)) = part
                .n
                .div_rem(&prime)
                .filter(|(_, remainder)| remainder.is_zero())
            {
                (part.n, exponent) = (quotient, exponent + part.exponent);
            }
        }
        self.settled.primes.push((prime, exponent));
    }

    /// Two or more pieces of a composite that is no perfect power, or `None` if time or effort ran out.
    fn split(&self, n: &BigUint, level: &mut usize) -> Option<Vec<BigUint>> {
        let halves = |divisor: BigUint| Some(vec![n / &divisor, divisor]);
        self.watch.proceed(Stage::Quick).then_some(())?;
        if let Some(divisor) = quick(n, *level) {
            return halves(divisor);
        }
        if n.bits() > self.effort.sieve_bits {
            self.watch.beyond_reach(n.bits());
        }
        let mut may_sieve = (SIEVE_FROM_BITS..=self.effort.sieve_bits).contains(&n.bits());
        loop {
            if may_sieve && n.bits() < levels::nth(*level).from_bits {
                // Should the sieve run out of polynomials, the curves go on.
                may_sieve = false;
                if let Some(pieces) = siqs::split(n, self.threads, self.watch) {
                    return Some(pieces);
                }
            }
            (work(n, *level) <= self.effort.level_work && self.watch.proceed(Stage::PMinus1))
                .then_some(())?;
            if let Some(divisor) = self.try_level(n, *level) {
                return halves(divisor);
            }
            *level += 1;
        }
    }

    fn try_level(&self, n: &BigUint, index: usize) -> Option<BigUint> {
        let (level, plan, sigmas) = (
            levels::nth(index),
            levels::plan(index),
            levels::sigmas(index),
        );
        // At the first levels, its one scalar lane would cost more than all the curves.
        if index >= 2 && !levels::is_repeat(index) {
            let proceed = || self.watch.proceed(Stage::PMinus1);
            if let Some(divisor) =
                p_minus_1::divisor(n, P_MINUS_1_BOUND * level.bound, &plan, proceed)
            {
                return Some(divisor);
            }
        }
        let threads = if work(n, index) < THREADS_FROM_WORK {
            NonZeroUsize::MIN
        } else {
            self.threads
        };
        let stage = |sigma| Stage::Curves {
            digits: level.digits,
            started: sigma - sigmas.start,
            total: level.curves,
        };
        ecm::divisor(n, &plan, sigmas.clone(), threads, |sigma| {
            self.watch.proceed(stage(sigma))
        })
    }
}

fn quick(n: &BigUint, level: usize) -> Option<BigUint> {
    // Two words have had their rho already, and so has a part that has been through curves.
    let walk = || {
        (level == 0 && n.bits() > 128).then(|| rho::divisor(&mut Limbs::new(n), 1, RHO_CYCLE))?
    };
    let steps = if n.bits() > 200 { 1 << 16 } else { 1 << 8 };
    fermat::divisor(n, steps).or_else(walk)
}

fn work(n: &BigUint, level: usize) -> u64 {
    let level = levels::nth(level);
    (u64::from(level.bound) * level.curves)
        .saturating_mul((n.limbs().len() as u64).saturating_pow(2))
}
