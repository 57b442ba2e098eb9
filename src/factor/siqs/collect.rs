//! Collecting relations on every thread, and judging how long that will take.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::factor_base::Base;
use super::family::Family;
use super::field::Field;
use super::leading_coefficient::Chooser;
use super::relations::Relations;
use super::siever::Siever;
use super::parameters::Sizes;
use super::store::Relation;
use crate::factor::progress::{Stage, Watch};
use crate::parallel;

/// Polynomials between two visits to what the threads share.
const BATCH: usize = 8;

pub(super) struct Gatherer<'a> {
    base: &'a Base,
    field: Field,
    sizes: Sizes,
    started: Instant,
    chooser: Mutex<Chooser<'a>>,
    relations: Mutex<Relations>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Gatherer<'a> {
    pub(super) fn new(base: &'a Base, sizes: Sizes) -> Self {
        let (field, chooser) = (
            Field::new(&base.primes),
            Chooser::new(base, sizes.interval).into(),
        );
        Self {
            base,
            field,
            sizes,
            started: Instant::now(),
            chooser,
            relations: Mutex::default(),
        }
    }

    /// Goes on until there are `wanted` cycles. `None` if it is stopped, or runs out of polynomials.
    pub(super) fn gather(
        &self,
        wanted: usize,
        threads: NonZeroUsize,
        watch: &dyn Watch,
    ) -> Option<MutexGuard<'_, Relations>> {
        parallel::run(threads, || self.work(wanted, watch));
        Some(lock(&self.relations)).filter(|relations| relations.cycle_count() >= wanted)
    }

    fn work(&self, wanted: usize, watch: &dyn Watch) -> Option<()> {
        let (mut siever, mut found) = (Siever::new(self.base, self.sizes), Vec::new());
        loop {
            let indices = lock(&self.chooser).next()?;
            let (mut family, mut more) = (
                Family::new(self.base, &self.field, indices, self.sizes.interval),
                true,
            );
            while more {
                more = (0..BATCH).all(|_| {
                    siever.sieve(&mut family, &mut found);
                    family.advance(&self.base.rows)
                });
                let stage = self.hand_in(&mut found, wanted)?;
                watch.proceed(stage).then_some(())?;
            }
        }
    }

    /// Returns how far the work has come, or `None` if it is done.
    fn hand_in(&self, found: &mut Vec<Relation>, wanted: usize) -> Option<Stage> {
        let mut relations = lock(&self.relations);
        found.drain(..).for_each(|relation| relations.add(relation));
        let (whole, cycles) = (relations.whole, relations.cycle_count());
        drop(relations);
        let done = self.share_done(whole as f64 / wanted as f64, cycles as f64 / wanted as f64);
        let left =
            (whole >= 20).then(|| self.started.elapsed().mul_f64((1.0 / done - 1.0).max(0.0)));
        (cycles < wanted).then_some(Stage::Sieving {
            percent: (100.0 * done) as u32,
            left,
        })
    }

    /// The share of the time that has passed, from the shares of the cycles that are in.
    ///
    /// Whole relations come at a steady rate, and end as a known part of all. That is the guide at first. The count
    /// of all cycles, which grows as a power of the time, takes over as it nears its end.
    fn share_done(&self, whole: f64, cycles: f64) -> f64 {
        let (part, power) = if self.sizes.double > 1.0 {
            (0.3, 2.0)
        } else {
            (0.58, 1.4)
        };
        ((1.0 - cycles) * whole / part + cycles * cycles.powf(1.0 / power)).min(1.0)
    }
}
