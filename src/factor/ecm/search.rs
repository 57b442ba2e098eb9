//! Many curves, in every lane of every thread.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::curve::Point;
use super::plan::Plan;
use super::stages::try_curves;
use crate::factor::residues::{Limbs, Residues, TwoWords, Vector};
use crate::num::BigUint;
use crate::parallel;

/// The σ of the first of Suyama's curves that is not degenerate.
pub(crate) const FIRST_CURVE: u64 = 6;

/// Room for the second stage. Each refill costs a product for every offset, and these stay in the cache.
pub(crate) fn room<R: Residues>(ring: &R, plan: &Plan) -> Vec<Point<R::Element>> {
    vec![
        Point {
            x: ring.element(|_| 0),
            z: ring.element(|_| 0)
        };
        plan.room(128)
    ]
}

struct Search<'a, F> {
    plan: &'a Plan,
    next: AtomicU64,
    end: u64,
    proceed: F,
    found: OnceLock<BigUint>,
}

impl<F: Fn(u64) -> bool> Search<'_, F> {
    fn run<R: Residues<Number: Into<BigUint>>>(&self, mut ring: R) {
        let mut room = room(&ring, self.plan);
        let proceed =
            || self.found.get().is_none() && (self.proceed)(self.next.load(Relaxed).min(self.end));
        loop {
            let sigma = self.next.fetch_add(ring.lanes() as u64, Relaxed);
            if sigma >= self.end || !proceed() {
                return;
            }
            if let Some(divisor) = try_curves(&mut ring, sigma, self.plan, &mut room, &proceed) {
                self.found.get_or_init(|| divisor.into());
            }
        }
    }
}

/// A proper divisor of the odd number `n`, from the curves of `sigmas`. `proceed` is told how far they have come.
pub(crate) fn divisor(
    n: &BigUint,
    plan: &Plan,
    sigmas: Range<u64>,
    threads: NonZeroUsize,
    proceed: impl Fn(u64) -> bool + Sync,
) -> Option<BigUint> {
    let search = Search {
        plan,
        next: sigmas.start.into(),
        end: sigmas.end,
        proceed,
        found: OnceLock::new(),
    };
    parallel::run(threads, || match (Vector::new(n), u128::try_from(n)) {
        (Some(ring), _) => search.run(ring),
        (None, Ok(n)) => search.run(TwoWords::new(n)),
        (None, Err(_)) => search.run(Limbs::new(n)),
    });
    search.found.into_inner()
}

/// So many curves on one thread, with their plan. This is for the benchmark alone, and no part of the API.
pub fn time_curves(n: &BigUint, [first, second]: [u32; 2], curves: u64) -> Option<BigUint> {
    divisor(
        n,
        &Plan::new(first, second),
        FIRST_CURVE..FIRST_CURVE + curves,
        NonZeroUsize::MIN,
        |_| true,
    )
}
