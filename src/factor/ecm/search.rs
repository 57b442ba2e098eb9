//! Runs many curves, in every lane of every thread, until one finds a divisor.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::curve::FIRST_SIGMA;
use super::plan::Plan;
use super::stages::{try_curves, workspace};
use crate::factor::residues::{Residues, ScalarRing, VectorRing};
use crate::num::BigUint;
use crate::parallel;
use crate::prime::word::montgomery::Montgomery128;

/// Looks for a proper divisor of the odd number `n` on the curves whose parameters are `sigmas`.
///
/// `proceed` is told often how many of the curves have been started, and returns whether to go on.
pub(crate) fn divisor(
    n: &BigUint,
    plan: &Plan,
    sigmas: Range<u64>,
    threads: NonZeroUsize,
    proceed: &(dyn Fn(u64) -> bool + Sync),
) -> Option<BigUint> {
    let search = CurveSearch {
        plan,
        next_sigma: AtomicU64::new(sigmas.start),
        sigmas,
        proceed,
        divisor: OnceLock::new(),
    };
    parallel::run(threads, || {
        if let Some(ring) = VectorRing::new(n) {
            search.run(ring);
        } else if let Ok(n) = u128::try_from(n) {
            search.run(Montgomery128::new(n));
        } else {
            search.run(ScalarRing::new(n));
        }
    });
    search.divisor.into_inner()
}

/// Makes a plan and runs `curves` curves on one thread. This exists only for the benchmark, and is
/// not part of the API.
pub fn time_curves(n: &BigUint, [b1, b2]: [u32; 2], curves: u64) -> Option<BigUint> {
    let plan = Plan::new(b1, b2);
    let sigmas = FIRST_SIGMA..FIRST_SIGMA + curves;
    divisor(n, &plan, sigmas, NonZeroUsize::MIN, &|_| true)
}

/// What the threads of one search share.
struct CurveSearch<'a> {
    plan: &'a Plan,
    sigmas: Range<u64>,
    /// The parameter of the next curve that no thread has taken.
    next_sigma: AtomicU64,
    proceed: &'a (dyn Fn(u64) -> bool + Sync),
    /// The first divisor that any thread has found.
    divisor: OnceLock<BigUint>,
}

impl CurveSearch<'_> {
    /// Takes one curve for each lane of `ring` and runs them, again and again until the search
    /// ends.
    fn run<R: Residues<Number: Into<BigUint>>>(&self, mut ring: R) {
        let mut workspace = workspace(&ring, self.plan);
        let proceed = || self.should_proceed();
        loop {
            let sigma = self.next_sigma.fetch_add(ring.lanes() as u64, Relaxed);
            if sigma >= self.sigmas.end || !proceed() {
                return;
            }
            let found = try_curves(&mut ring, sigma, self.plan, &mut workspace, &proceed);
            if let Some(divisor) = found {
                self.divisor.get_or_init(|| divisor.into());
            }
        }
    }

    /// Returns whether no thread has found a divisor yet and the caller wants to go on.
    fn should_proceed(&self) -> bool {
        if self.divisor.get().is_some() {
            return false;
        }
        let next_sigma = self.next_sigma.load(Relaxed).min(self.sigmas.end);
        (self.proceed)(next_sigma - self.sigmas.start)
    }
}
