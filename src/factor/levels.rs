//! How much to try with curves, and when the sieve is the better bet.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::ecm::{FIRST_CURVE, Plan};

/// Curves that find about two thirds of the primes of one size.
pub(super) struct Level {
    pub(super) digits: u32,
    /// Of the first stage.
    pub(super) bound: u32,
    pub(super) curves: u64,
    /// The length from which the level takes under a tenth of the sieve's time, and so comes before it.
    pub(super) from_bits: u64,
}

const fn level(digits: u32, bound: u32, curves: u64, from_bits: u64) -> Level {
    Level {
        digits,
        bound,
        curves,
        from_bits,
    }
}

const LEVELS: [Level; 12] = [
    level(9, 150, 8, 0),
    level(12, 500, 16, 124),
    level(15, 2_000, 32, 168),
    level(17, 5_000, 48, 190),
    level(20, 11_000, 96, 214),
    level(22, 25_000, 144, 236),
    level(25, 50_000, 304, 256),
    level(27, 120_000, 400, 274),
    level(30, 250_000, 752, 294),
    level(35, 1_000_000, 1_808, 326),
    level(40, 3_000_000, 5_104, u64::MAX),
    level(45, 11_000_000, 10_608, u64::MAX),
];

/// The second bound over the first. The second stage then takes a third of the time.
const SECOND_BOUND: u32 = 100;

/// The last level is repeated for ever, with new curves.
pub(super) fn nth(index: usize) -> &'static Level {
    &LEVELS[index.min(LEVELS.len() - 1)]
}

pub(super) fn is_repeat(index: usize) -> bool {
    index >= LEVELS.len()
}

pub(super) fn sigmas(index: usize) -> Range<u64> {
    let start = FIRST_CURVE + (0..index).map(|earlier| nth(earlier).curves).sum::<u64>();
    start..start + nth(index).curves
}

/// The short plans are kept, since a list of numbers would spend a good part of its time on them.
pub(super) fn plan(index: usize) -> Arc<Plan> {
    static KEPT: [OnceLock<Arc<Plan>>; 5] = [const { OnceLock::new() }; 5];
    let new = || Arc::new(Plan::new(nth(index).bound, SECOND_BOUND * nth(index).bound));
    KEPT.get(index)
        .map_or_else(new, |kept| Arc::clone(kept.get_or_init(new)))
}
