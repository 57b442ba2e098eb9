//! Chooses the leading coefficient A of each family of polynomials.
//!
//! A is a product of distinct primes of the factor base. On an interval from −M to M, the values of
//! the polynomials are least when A is near √(kn/2)/M. So all the primes of A but one are drawn
//! from around a typical size, and the last is picked to bring the product to that target. No A is
//! chosen twice, because it would give the same relations again.

use std::collections::HashSet;

use super::factor_base::{FactorBase, to_float};
use super::parameters::Parameters;
use crate::random::{Seed, Stream};

/// The greatest typical size for a prime of A. Smaller primes give more polynomials for each A, but
/// the sieve, which cannot use the primes of A, loses more by them.
const MAX_TYPICAL_PRIME: f64 = 2000.0;

/// The draws that may fail in a row before the chooser gives up.
const MAX_FAILED_DRAWS: usize = 2000;

/// A source of leading coefficients.
pub(super) struct CoefficientChooser<'a> {
    base: &'a FactorBase,
    /// The best value for A.
    target: f64,
    /// The number of primes in each A.
    prime_count: usize,
    /// The index in the factor base of a prime of the typical size.
    typical_index: usize,
    /// The prime indices of every A that has been chosen.
    used: HashSet<Vec<usize>>,
    /// The choices only have to be scattered, so they are the same in every run.
    stream: Stream,
}

impl<'a> CoefficientChooser<'a> {
    pub(super) fn new(base: &'a FactorBase, parameters: &Parameters) -> Self {
        let target = (to_float(&base.kn) / 2.0).sqrt() / parameters.half_interval() as f64;

        // In a small factor base, the typical prime stays within the first third.
        let max_typical = MAX_TYPICAL_PRIME.min(base.primes[base.primes.len() / 3].into());
        let prime_count = (target.log(max_typical).ceil() as usize).max(2);
        let typical_prime = target.powf(1.0 / prime_count as f64);

        Self {
            base,
            target,
            prime_count,
            typical_index: index_of_first_prime_from(base, typical_prime),
            used: HashSet::new(),
            stream: Seed::public().stream(0),
        }
    }

    /// Returns the indices in the factor base of the primes of a new A, in rising order, or `None`
    /// if no more can be found.
    pub(super) fn choose(&mut self) -> Option<Vec<usize>> {
        for failures in 0..MAX_FAILED_DRAWS {
            // Failures widen the choice.
            let spread = self.typical_index / 3 + 4 + failures / 4;
            let indices = self.draw(spread);
            if self.is_valid(&indices) && self.used.insert(indices.clone()) {
                return Some(indices);
            }
        }
        None
    }

    /// Draws all primes but the last from within `spread` places of the typical prime, and adds the
    /// prime that brings their product to the target. Returns the indices in order.
    fn draw(&mut self, spread: usize) -> Vec<usize> {
        let primes = &self.base.primes;
        let pool_start = self.typical_index.saturating_sub(spread);
        let pool = pool_start..(self.typical_index + spread).min(primes.len());

        let mut indices = Vec::with_capacity(self.prime_count);
        let mut missing_factor = self.target;
        for _ in 1..self.prime_count {
            let index = pool.start + self.stream.next_word() as usize % pool.len();
            indices.push(index);
            missing_factor /= f64::from(primes[index]);
        }
        indices.push(index_of_first_prime_from(self.base, missing_factor));
        indices.sort_unstable();
        indices
    }

    /// Returns whether the sorted `indices` are distinct, lie within the factor base, and name no
    /// prime of the multiplier k. Modulo such a prime the root of kn is 0, which has no sign to
    /// vary from one polynomial to the next.
    fn is_valid(&self, indices: &[usize]) -> bool {
        let has_two_roots = |&i: &usize| self.base.kn_roots.get(i).is_some_and(|&root| root != 0);
        indices.iter().all(has_two_roots) && indices.is_sorted_by(|a, b| a < b)
    }
}

/// Returns the index of the first prime that is at least `size`, which may be past the end of the
/// factor base.
fn index_of_first_prime_from(base: &FactorBase, size: f64) -> usize {
    base.primes.partition_point(|&p| f64::from(p) < size)
}
