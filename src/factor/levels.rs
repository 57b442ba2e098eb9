//! The schedule of the elliptic curve method (ECM).
//!
//! A *level* is a set of curves, all with the same bounds, that finds about two thirds of the prime
//! factors of one size. The levels run from small factors to large, and the last is repeated for
//! ever with new curves. B1 and B2 are the bounds of the two stages of [`ecm`](super::ecm).

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::ecm::{FIRST_SIGMA, Plan};
use crate::num::BigUint;

/// The ratio of B2 to B1. With this, stage 2 takes a third of the time.
const B2_PER_B1: u32 = 100;

/// The number of levels whose plans are cached. A long list of small numbers would otherwise spend
/// a good part of its time on making them.
const CACHED_PLANS: usize = 5;

/// One line of the schedule.
struct Line {
    digits: u32,
    b1: u32,
    curves: u64,
    /// The length of number from which this level takes under a tenth of the quadratic sieve's
    /// time, and so runs before the sieve.
    before_sieve_from_bits: u64,
}

const fn line(digits: u32, b1: u32, curves: u64, before_sieve_from_bits: u64) -> Line {
    Line {
        digits,
        b1,
        curves,
        before_sieve_from_bits,
    }
}

const SCHEDULE: [Line; 12] = [
    line(9, 150, 8, 0),
    line(12, 500, 16, 124),
    line(15, 2_000, 32, 168),
    line(17, 5_000, 48, 190),
    line(20, 11_000, 96, 214),
    line(22, 25_000, 144, 236),
    line(25, 50_000, 304, 256),
    line(27, 120_000, 400, 274),
    line(30, 250_000, 752, 294),
    line(35, 1_000_000, 1_808, 326),
    line(40, 3_000_000, 5_104, u64::MAX),
    line(45, 11_000_000, 10_608, u64::MAX),
];

/// A position in the schedule. Positions past its end repeat the last line.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Level(usize);

impl Level {
    pub(super) const FIRST: Self = Self(0);

    pub(super) fn next(self) -> Self {
        Self(self.0 + 1)
    }

    fn line(self) -> &'static Line {
        &SCHEDULE[self.0.min(SCHEDULE.len() - 1)]
    }

    /// Returns the size, in decimal digits, of the factors that the level aims at.
    pub(super) fn digits(self) -> u32 {
        self.line().digits
    }

    pub(super) fn b1(self) -> u32 {
        self.line().b1
    }

    pub(super) fn curves(self) -> u64 {
        self.line().curves
    }

    /// Returns whether the level is worth running on `n` before the quadratic sieve.
    pub(super) fn precedes_sieve(self, n: &BigUint) -> bool {
        n.bits() >= self.line().before_sieve_from_bits
    }

    /// Returns whether the level begins with Pollard's p − 1.
    ///
    /// That method uses no vector lanes, so at the first two levels it would cost more than all the
    /// curves. At a repeated level it would only repeat itself.
    pub(super) fn includes_p_minus_1(self) -> bool {
        (2..SCHEDULE.len()).contains(&self.0)
    }

    /// Estimates the work of the level on `n`: B1, times the curves, times the limbs squared.
    pub(super) fn work(self, n: &BigUint) -> u64 {
        let limbs = n.limbs().len() as u64;
        (u64::from(self.b1()) * self.curves()).saturating_mul(limbs.saturating_pow(2))
    }

    /// Returns the parameters σ of the level's curves. No two levels share a curve.
    pub(super) fn sigmas(self) -> Range<u64> {
        let earlier_curves: u64 = (0..self.0).map(|earlier| Self(earlier).curves()).sum();
        let start = FIRST_SIGMA + earlier_curves;
        start..start + self.curves()
    }

    /// Returns the precomputed steps that all the level's curves follow.
    pub(super) fn plan(self) -> Arc<Plan> {
        static CACHE: [OnceLock<Arc<Plan>>; CACHED_PLANS] =
            [const { OnceLock::new() }; CACHED_PLANS];

        let new_plan = || Arc::new(Plan::new(self.b1(), B2_PER_B1 * self.b1()));
        match CACHE.get(self.0) {
            Some(cached) => Arc::clone(cached.get_or_init(new_plan)),
            None => new_plan(),
        }
    }
}
