//! Turns the sieve's candidates into relations.
//!
//! A candidate is a position in the interval whose value many primes of the factor base divide. Its
//! *cofactor* is what remains of the value when those primes and the twos are divided out. The
//! candidate gives a relation if the cofactor is 1, one large prime or, for long numbers, two.
//!
//! The size of the cofactor is estimated first, and only a promising value is really divided. The
//! sieve does not record which primes hit a position, so they are found again by comparing the
//! position with the roots of every prime.

use std::ops::Range;

use super::estimate::SizeEstimator;
use super::factor_base::FactorBase;
use super::family::Family;
use super::parameters::Parameters;
use super::store::Relation;
use crate::factor::{trial, words};
use crate::kernel::sieve::{self, PRIMES_PER_ROW};
use crate::limbs::word::inverse;
use crate::num::{BigInt, BigUint};
use crate::prime::word::montgomery::Montgomery64;

/// The bits by which an estimate may overstate a cofactor, because logarithms are rounded and
/// powers of primes are not counted.
const ESTIMATE_SLACK: f32 = 3.0;

/// The room that is reserved for the factors of a relation, so that the list seldom has to grow.
const FACTORS_CAPACITY: usize = 48;

/// One thread's bounds and working space for checking candidates.
pub(super) struct CandidateChecker<'a> {
    base: &'a FactorBase,
    /// The position in the interval at which x is 0.
    centre: i64,
    /// The number of rows at the start of the factor base that the sieve skips.
    skipped_rows: usize,
    /// The base-2 logarithm of each prime in those rows.
    skipped_logs: Vec<f32>,
    /// The number of rows that have a *short* prime, which is one below the length of the interval.
    short_rows: usize,
    max_large_prime: u64,
    max_cofactor: u64,
    /// The greatest estimate of a cofactor's bits that is still promising.
    max_cofactor_bits: f32,
    /// The estimates that are too many bits for one large prime, and too few for two.
    useless_cofactor_bits: Range<f32>,
    /// The indices of the primes that hit the current candidate.
    hits: Vec<u32>,
}

impl<'a> CandidateChecker<'a> {
    pub(super) fn new(base: &'a FactorBase, parameters: &Parameters) -> Self {
        let greatest_prime = base.greatest_prime();
        let max_large_prime = parameters.max_large_prime(greatest_prime);
        let max_cofactor = parameters.max_cofactor(greatest_prime);

        // The bound on two large primes is loose enough without any slack.
        let mut max_cofactor_bits = max_cofactor.log2() as f32;
        if !parameters.allows_two_large_primes() {
            max_cofactor_bits += ESTIMATE_SLACK;
        }
        let max_bits_of_one = (max_large_prime as f32).log2() + ESTIMATE_SLACK;
        let min_bits_of_two = 2.0 * (greatest_prime as f32).log2();

        let skipped_primes = &base.primes[..parameters.skipped_rows * PRIMES_PER_ROW];
        Self {
            base,
            centre: parameters.half_interval() as i64,
            skipped_rows: parameters.skipped_rows,
            skipped_logs: skipped_primes.iter().map(|&p| (p as f32).log2()).collect(),
            short_rows: base.rows_starting_below(parameters.interval_len),
            max_large_prime,
            max_cofactor: max_cofactor as u64,
            max_cofactor_bits,
            useless_cofactor_bits: max_bits_of_one..min_bits_of_two,
            hits: Vec::new(),
        }
    }

    /// Returns the x that a position in the interval stands for.
    fn x_at(&self, position: u32) -> i64 {
        i64::from(position) - self.centre
    }

    /// Returns whether the cofactor at `position` seems to have a useful size. `sieved_bits` is the
    /// sum of the logarithms that the sieve added there.
    pub(super) fn is_promising(
        &mut self,
        position: u32,
        sieved_bits: u8,
        estimator: &SizeEstimator,
        family: &Family,
    ) -> bool {
        // Count in the small primes that the sieve skipped.
        let skipped = &self.base.divisors[..self.skipped_rows];
        self.hits.clear();
        sieve::find_primes_hitting(position, skipped, &family.roots, &mut self.hits);
        let mut skipped_bits = 0.0;
        for &index in &self.hits {
            skipped_bits += self.skipped_logs[index as usize];
        }

        let value_bits = estimator.odd_part_bits(self.x_at(position));
        let cofactor_bits = value_bits - f32::from(sieved_bits) - skipped_bits;
        cofactor_bits <= self.max_cofactor_bits
            && !self.useless_cofactor_bits.contains(&cofactor_bits)
    }

    /// Factors the value at `position` of the family's current polynomial. Returns the relation,
    /// unless the cofactor is of no use.
    pub(super) fn relation_at(&mut self, position: u32, family: &Family) -> Option<Relation> {
        // With y = 2Ax + B, 4A divides y² − kn. Only A is divided out here, so that `twos` counts
        // all the twos of y² − kn.
        let y = (BigInt::from(&family.a << 1) * self.x_at(position) + &family.b).into_magnitude();
        let y_squared = y.pow(2);
        let value = y_squared.abs_diff(&self.base.kn) / &family.a;
        let twos = value.trailing_zeros()?;
        let mut limbs = (value >> twos).limbs().to_vec();

        self.list_possible_divisors(position, family);
        let mut factors = Vec::with_capacity(FACTORS_CAPACITY);
        for &index in &self.hits {
            let p = self.base.primes[index as usize].into();
            for _ in 0..trial::divide_out(&mut limbs, p, inverse(p)) {
                factors.push(index);
            }
        }

        let cofactor = u64::try_from(&BigUint::from_limbs(limbs)).ok()?;
        let large_primes = self.split_cofactor(cofactor)?;

        // The relation is about y² − kn, so it includes the A that was divided out above.
        factors.extend(family.a_indices.iter().map(|&index| index as u32));
        Some(Relation {
            y,
            is_negative: y_squared < self.base.kn,
            twos: twos as u16,
            factors,
            large_primes,
        })
    }

    /// Sets `self.hits` to the indices of the primes that may divide the value at `position`.
    fn list_possible_divisors(&mut self, position: u32, family: &Family) {
        let hits = &mut self.hits;
        hits.clear();

        // A short prime hits the positions that are congruent to a root. A prime that is longer
        // than the interval can hit only the root itself, which is quicker to check.
        let (short_roots, long_roots) = family.roots.split_at(self.short_rows);
        let first_long_index = (self.short_rows * PRIMES_PER_ROW) as u32;
        sieve::find_primes_hitting(position, &self.base.divisors, short_roots, hits);
        sieve::find_primes_with_root(position, long_roots, first_long_index, hits);

        // The family has no roots for the primes of A, so those are always tried.
        hits.extend(family.a_indices.iter().map(|&index| index as u32));
    }

    /// Writes `cofactor` as a product of two numbers within the bound on large primes, if it can be
    /// written so. Either number may be 1.
    fn split_cofactor(&self, cofactor: u64) -> Option<[u32; 2]> {
        if cofactor <= self.max_large_prime {
            return Some([1, cofactor as u32]);
        }
        if cofactor > self.max_cofactor {
            return None;
        }

        // The cofactor is too large for one large prime, so it is of use only if it is composite.
        // Its prime factors all lie beyond the factor base, so it is certainly prime if it is below
        // the square of the base's greatest prime.
        let is_surely_prime = cofactor < self.base.greatest_prime().pow(2);
        if is_surely_prime || Montgomery64::new(cofactor).passes_fermat() {
            return None;
        }

        let first = words::divisor_of_large_primes(cofactor);
        let second = cofactor / first;
        if first.max(second) > self.max_large_prime {
            return None;
        }
        Some([first as u32, second as u32])
    }
}
