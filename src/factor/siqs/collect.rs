//! Collects relations on every thread, and estimates how long that will take.
//!
//! Each thread takes a leading coefficient, sieves the polynomials of its family, and every so
//! often adds what it has found to the shared [`Relations`]. A *full* relation has no large prime,
//! and is a cycle by itself.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

use super::factor_base::FactorBase;
use super::family::Family;
use super::field::PrimeFields;
use super::leading_coefficient::CoefficientChooser;
use super::parameters::Parameters;
use super::relations::Relations;
use super::siever::Siever;
use super::store::Relation;
use crate::factor::progress::{ProgressMonitor, Stage};
use crate::parallel::{self, lock};

/// The polynomials that a thread sieves before it adds its relations to the shared ones.
const POLYNOMIALS_PER_BATCH: usize = 8;

/// The time left is not estimated until there are this many full relations.
const MIN_FULL_FOR_ESTIMATE: usize = 20;

/// What the sieving threads share. It keeps its relations from one call to the next.
pub(super) struct Collector<'a> {
    base: &'a FactorBase,
    fields: PrimeFields,
    parameters: Parameters,
    started: Instant,
    chooser: Mutex<CoefficientChooser<'a>>,
    relations: Mutex<Relations>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(base: &'a FactorBase, parameters: Parameters) -> Self {
        Self {
            base,
            fields: PrimeFields::new(&base.primes),
            parameters,
            chooser: Mutex::new(CoefficientChooser::new(base, &parameters)),
            relations: Mutex::default(),
            started: Instant::now(),
        }
    }

    /// Sieves until the relations hold `wanted` cycles in all, and returns the relations. Returns
    /// `None` if `monitor` says to stop or the polynomials run out.
    pub(super) fn collect(
        &self,
        wanted: usize,
        threads: NonZeroUsize,
        monitor: &dyn ProgressMonitor,
    ) -> Option<MutexGuard<'_, Relations>> {
        parallel::run(threads, || self.sieve_families(wanted, monitor));

        let relations = lock(&self.relations);
        if relations.cycle_count() < wanted {
            return None;
        }
        Some(relations)
    }

    /// Does the work of one thread.
    fn sieve_families(&self, wanted: usize, monitor: &dyn ProgressMonitor) {
        let mut siever = Siever::new(self.base, &self.parameters);
        let mut found = Vec::new();
        while let Some(mut family) = self.next_family() {
            let mut has_polynomial = true;
            while has_polynomial {
                for _ in 0..POLYNOMIALS_PER_BATCH {
                    siever.sieve(&mut family, &mut found);
                    has_polynomial = family.advance(self.base);
                    if !has_polynomial {
                        break;
                    }
                }
                if self.submit(&mut found, wanted, monitor).is_break() {
                    return;
                }
            }
        }
    }

    /// Sets up a family that no thread has sieved, if there is one.
    fn next_family(&self) -> Option<Family> {
        let a_indices = lock(&self.chooser).choose()?;
        let family = Family::new(self.base, &self.fields, &self.parameters, a_indices);
        Some(family)
    }

    /// Moves `found` to the shared relations and reports the progress. Breaks if there are `wanted`
    /// cycles, or if `monitor` says to stop.
    fn submit(
        &self,
        found: &mut Vec<Relation>,
        wanted: usize,
        monitor: &dyn ProgressMonitor,
    ) -> ControlFlow<()> {
        let mut relations = lock(&self.relations);
        for relation in found.drain(..) {
            relations.add(relation);
        }
        let full = relations.full_count();
        let cycles = relations.cycle_count();
        drop(relations);

        if cycles < wanted && monitor.proceed(self.progress(full, cycles, wanted)) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    /// Describes how far sieving has come, given the counts of full relations and of all cycles.
    fn progress(&self, full: usize, cycles: usize, wanted: usize) -> Stage {
        let done = self.share_of_time(full as f64 / wanted as f64, cycles as f64 / wanted as f64);
        let left = if full >= MIN_FULL_FOR_ESTIMATE {
            let left_per_elapsed = (1.0 / done - 1.0).max(0.0);
            Some(self.started.elapsed().mul_f64(left_per_elapsed))
        } else {
            None
        };
        Stage::Sieving {
            percent: (100.0 * done) as u32,
            left,
        }
    }

    /// Estimates the share of the sieving time that has passed. The arguments are the full
    /// relations and all the cycles, each as a share of the cycles wanted.
    ///
    /// Full relations arrive at a steady rate, and end as a known share of all cycles. They are the
    /// guide at first. The count of all cycles grows as a power of the time, and takes over as it
    /// nears its end.
    fn share_of_time(&self, full: f64, cycles: f64) -> f64 {
        let two_large_primes = self.parameters.allows_two_large_primes();
        let final_full_share = if two_large_primes { 0.3 } else { 0.58 };
        let growth_exponent = if two_large_primes { 2.0 } else { 1.4 };

        let by_full = full / final_full_share;
        let by_cycles = cycles.powf(1.0 / growth_exponent);
        ((1.0 - cycles) * by_full + cycles * by_cycles).min(1.0)
    }
}
