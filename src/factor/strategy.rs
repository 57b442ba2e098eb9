//! Decides which factoring method to try next, and on which part of the number.
//!
//! Trial division comes first. What it leaves goes on a list of *parts*: factors of the number that
//! are not yet known to be prime. Each part is checked for being a perfect power, tested for
//! primality, and otherwise split by the methods in order of cost. Its pieces go back on the list.
//!
//! The least part is always taken first, so that whatever is cheap has been found when time runs
//! out.

use std::num::NonZeroUsize;

use super::factorization::Factorization;
use super::levels::Level;
use super::progress::{ProgressMonitor, Stage};
use super::residues::ScalarRing;
use super::{ecm, fermat, p_minus_1, perfect_power, rho, siqs, trial, words};
use crate::num::BigUint;
use crate::prime::passes_default;

/// Below this length, the elliptic curves finish sooner than the quadratic sieve.
const MIN_SIEVE_BITS: u64 = 90;

/// A part of up to this length is tested for primality even when time is up, so that no prime is
/// left unrecognised for the sake of a millisecond.
const ALWAYS_TESTED_BITS: u64 = 1024;

/// The longest cycle that the short run of Pollard's rho looks for.
const RHO_MAX_CYCLE: u64 = 512;

/// The ratio of the bound B1 of Pollard's p − 1 to that of the curves at the same level.
const P_MINUS_1_B1_RATIO: u32 = 20;

/// The least [`Level::work`] that repays starting threads.
const MIN_WORK_FOR_THREADS: u64 = 200_000;

/// The limits at which factoring gives up. They count work rather than time, so the outcome is the
/// same on every machine.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The length of the longest part that is tested for primality or split.
    pub(crate) max_part_bits: u64,
    /// The length of the longest part that the quadratic sieve takes.
    pub(crate) max_sieve_bits: u64,
    /// The work of the most expensive level of curves that is run, as [`Level::work`] counts it.
    pub(crate) max_level_work: u64,
}

impl Effort {
    /// No limit, apart from the longest number that the quadratic sieve can take.
    pub(crate) const FULL: Self = Self {
        max_part_bits: u64::MAX,
        max_sieve_bits: siqs::MAX_BITS,
        max_level_work: u64::MAX,
    };
}

/// A factor nᵉ of the number, where n has no small primes and is not yet known to be prime.
struct Part {
    n: BigUint,
    exponent: u64,
    /// The first level of curves that the part has not been through. Its pieces inherit this,
    /// because curves that found nothing in the whole would find nothing in the pieces.
    level: Level,
}

/// The state of one factorisation. Between steps, `settled` and `pending` multiply to the number.
pub(super) struct Strategy<'a> {
    threads: NonZeroUsize,
    effort: Effort,
    monitor: &'a dyn ProgressMonitor,
    /// The primes found so far, and the parts that have been given up.
    settled: Factorization,
    /// The parts that are still to be worked on.
    pending: Vec<Part>,
}

impl<'a> Strategy<'a> {
    pub(super) fn new(
        threads: NonZeroUsize,
        effort: Effort,
        monitor: &'a dyn ProgressMonitor,
    ) -> Self {
        Self {
            threads,
            effort,
            monitor,
            settled: Factorization {
                primes: Vec::new(),
                unfactored: Vec::new(),
            },
            pending: Vec::new(),
        }
    }

    /// Factors the positive number `n`, until it is done or time or effort runs out.
    pub(super) fn factor(mut self, n: &BigUint) -> Factorization {
        self.remove_small_primes(n);
        self.report_known(n);
        self.remove_medium_primes();

        loop {
            self.pending.retain(|part| !part.n.is_one());
            // Falling order, so that `pop` takes the least part.
            self.pending.sort_unstable_by(|a, b| b.n.cmp(&a.n));
            self.report_known(n);

            let Some(part) = self.pending.pop() else {
                return self.settled.normalized(n);
            };
            self.work_on(part);
        }
    }

    /// Offers the monitor what is known of `n` so far, with the pending parts as unfactored.
    fn report_known(&self, n: &BigUint) {
        self.monitor.begin_part(&|| {
            let mut known = self.settled.clone();
            for part in &self.pending {
                known.unfactored.push((part.n.clone(), part.exponent));
            }
            known.normalized(n)
        });
    }

    /// Divides the primes below [`trial::BOUND`] out of `n`, and makes the rest the first part.
    fn remove_small_primes(&mut self, n: &BigUint) {
        let primes = &mut self.settled.primes;
        let rest = if let Ok(n) = u128::try_from(n) {
            // A short number also gives up any larger primes that come cheaply.
            words::factor_two_words(n, |prime| primes.push((prime.into(), 1))).into()
        } else {
            let twos = n.trailing_zeros().unwrap_or(0);
            if twos > 0 {
                primes.push((2u8.into(), twos));
            }
            trial::divide_long(&(n >> twos), 3..trial::BOUND, primes)
        };

        if !rest.is_one() {
            self.pending.push(Part {
                n: rest,
                exponent: 1,
                level: Level::FIRST,
            });
        }
    }

    /// Carries trial division further on the first part, if it is long enough for that to pay.
    fn remove_medium_primes(&mut self) {
        let Some(part) = self.pending.first_mut() else {
            return;
        };
        let range = trial::extended_range(&part.n);
        if !range.is_empty() {
            part.n = trial::divide_long(&part.n, range, &mut self.settled.primes);
        }
    }

    /// Settles `part`, or replaces it with smaller pending parts.
    fn work_on(&mut self, mut part: Part) {
        if let Ok(word) = u64::try_from(&part.n) {
            words::factor_word(word, |prime| self.add_prime(prime.into(), part.exponent));
            return;
        }

        if let Some((root, degree)) = perfect_power::root(&part.n, trial::BOUND_BITS) {
            part.n = root;
            part.exponent *= u64::from(degree);
            self.pending.push(part);
            return;
        }

        if !self.may_test(&part.n) {
            self.give_up(part);
            return;
        }
        if passes_default(&part.n, self.threads) {
            self.add_prime(part.n, part.exponent);
            return;
        }

        let Some(pieces) = self.split(&part.n, &mut part.level) else {
            self.give_up(part);
            return;
        };
        for n in pieces {
            self.pending.push(Part { n, ..part });
        }
    }

    /// Returns whether there is the effort and the time to test `n` for primality.
    fn may_test(&self, n: &BigUint) -> bool {
        if n.bits() > self.effort.max_part_bits {
            return false;
        }
        self.monitor.proceed(Stage::Testing) || n.bits() <= ALWAYS_TESTED_BITS
    }

    fn give_up(&mut self, part: Part) {
        self.settled.unfactored.push((part.n, part.exponent));
    }

    /// Records `prime`, and divides it out of every pending part, where it might otherwise have to
    /// be found again.
    fn add_prime(&mut self, prime: BigUint, mut exponent: u64) {
        for part in &mut self.pending {
            while let Some((quotient, remainder)) = part.n.div_rem(&prime)
                && remainder.is_zero()
            {
                part.n = quotient;
                exponent += part.exponent;
            }
        }
        self.settled.primes.push((prime, exponent));
    }

    /// Splits `n`, a composite that is not a perfect power, into two or more pieces. Returns `None`
    /// if time or effort runs out.
    ///
    /// The curves start at `level`, which is advanced past each level that finds nothing.
    fn split(&self, n: &BigUint, level: &mut Level) -> Option<Vec<BigUint>> {
        if !self.monitor.proceed(Stage::Quick) {
            return None;
        }
        if let Some(divisor) = quick_divisor(n, *level) {
            return Some(vec![n / &divisor, divisor]);
        }

        if n.bits() > self.effort.max_sieve_bits {
            self.monitor.beyond_reach(n.bits());
        }
        let mut may_sieve = (MIN_SIEVE_BITS..=self.effort.max_sieve_bits).contains(&n.bits());
        loop {
            if may_sieve && !level.precedes_sieve(n) {
                if let Some(pieces) = siqs::split(n, self.threads, self.monitor) {
                    return Some(pieces);
                }
                // If the sieve ran out of polynomials rather than time, the curves go on alone.
                may_sieve = false;
            }

            if level.work(n) > self.effort.max_level_work || !self.monitor.proceed(Stage::PMinus1) {
                return None;
            }
            if let Some(divisor) = self.run_level(n, *level) {
                return Some(vec![n / &divisor, divisor]);
            }
            *level = level.next();
        }
    }

    /// Looks for a proper divisor of `n` with one level of Pollard's p − 1 and of the curves.
    fn run_level(&self, n: &BigUint, level: Level) -> Option<BigUint> {
        let plan = level.plan();
        if level.includes_p_minus_1() {
            let b1 = P_MINUS_1_B1_RATIO * level.b1();
            let proceed = || self.monitor.proceed(Stage::PMinus1);
            if let Some(divisor) = p_minus_1::divisor(n, b1, &plan, proceed) {
                return Some(divisor);
            }
        }

        let threads = if level.work(n) < MIN_WORK_FOR_THREADS {
            NonZeroUsize::MIN
        } else {
            self.threads
        };
        ecm::divisor(n, &plan, level.sigmas(), threads, &|started| {
            self.monitor.proceed(Stage::Curves {
                digits: level.digits(),
                started,
                total: level.curves(),
            })
        })
    }
}

/// Looks for a proper divisor of `n` with short runs of Fermat's method and Pollard's rho.
fn quick_divisor(n: &BigUint, level: Level) -> Option<BigUint> {
    // A long number is expensive to split by any other method, so it is worth more steps.
    let fermat_steps = if n.bits() > 200 { 1 << 16 } else { 1 << 8 };
    if let Some(divisor) = fermat::divisor(n, fermat_steps) {
        return Some(divisor);
    }

    // Rho has already run on a number of two words, and on a part that has been through curves.
    if n.bits() <= 128 || level != Level::FIRST {
        return None;
    }
    rho::divisor(&mut ScalarRing::new(n), 1, RHO_MAX_CYCLE)
}
