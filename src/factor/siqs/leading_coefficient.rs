//! The choice of each leading coefficient A, as a product of primes of the factor base.
//!
//! Values are least when A is near √(kn/2)/M, for an interval of 2M. All primes but one are drawn from around a
//! common size, and the last brings the product to the target. No A comes twice, as its relations would.

use std::collections::HashSet;

use super::factor_base::{Base, as_float};
use super::draws::Draws;

/// Smaller primes give more polynomials for each A, and are missed more in the sieve.
const PRIME_SIZE: f64 = 2000.0;
/// Draws that may fail in a row. Each widens the choice.
const PATIENCE: usize = 2000;

pub(super) struct Chooser<'a> {
    base: &'a Base,
    target: f64,
    count: usize,
    /// The index of the common size.
    middle: usize,
    used: HashSet<Vec<usize>>,
    draws: Draws,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(base: &'a Base, interval: usize) -> Self {
        let target = (as_float(&base.kn) / 2.0).sqrt() / (interval / 2) as f64;
        let size = PRIME_SIZE.min(base.primes[base.primes.len() / 3].into());
        let count = (target.log(size).ceil() as usize).max(2);
        let middle = base
            .primes
            .partition_point(|&p| f64::from(p) < target.powf(1.0 / count as f64));
        Self {
            base,
            target,
            count,
            middle,
            used: HashSet::new(),
            draws: Draws::new(0),
        }
    }

    /// The indices of the primes of a new A, or `None` if there are no more to be found.
    pub(super) fn next(&mut self) -> Option<Vec<usize>> {
        (0..PATIENCE).find_map(|failures| {
            let indices = self.draw(self.middle / 3 + 4 + failures / 4)?;
            self.used.insert(indices.clone()).then_some(indices)
        })
    }

    fn draw(&mut self, spread: usize) -> Option<Vec<usize>> {
        let primes = &self.base.primes;
        let pool = self.middle.saturating_sub(spread)..(self.middle + spread).min(primes.len());
        let mut indices: Vec<_> = (1..self.count)
            .map(|_| pool.start + self.draws.word() as usize % pool.len())
            .collect();
        let rest = indices
            .iter()
            .fold(self.target, |rest, &i| rest / f64::from(primes[i]));
        indices.push(primes.partition_point(|&p| f64::from(p) < rest));
        indices.sort_unstable();
        // A prime of k has no root to give a sign to.
        let are_fit = indices
            .iter()
            .all(|&i| self.base.roots.get(i).is_some_and(|&root| root != 0));
        (are_fit && indices.is_sorted_by(|a, b| a < b)).then_some(indices)
    }
}
