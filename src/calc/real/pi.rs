//! Enclosing π by the Chudnovsky series.
//!
//! ```text
//!     426880·√10005                (−1)ᵏ (6k)! (13591409 + 545140134k)
//! π = ─────────────,  with S = Σ  ───────────────────────────────────  for k ≥ 0.
//!           S                          (3k)! (k!)³ 640320³ᵏ
//! ```

use super::interval::Interval;
use super::series::{GUARD_BITS, PartialSum, Series, Term};
use crate::num::BigInt;

/// The term of S for k = 0.
const FIRST_TERM: i64 = 13_591_409;

/// 640320³/24, the constant in the denominator of the ratio between terms.
const RATIO_DENOMINATOR: i64 = 10_939_058_860_032_000;

/// The terms alternate in sign, and each is this many bits smaller than the one before, or more.
const BITS_PER_TERM: u64 = 45;

/// Encloses π, with `precision` bits after the point.
pub fn pi(precision: u64) -> Interval {
    let working_precision = precision + GUARD_BITS;
    let series = Series {
        term: &chudnovsky_term,
        shift: 0,
        term_count: working_precision / BITS_PER_TERM + 2,
    };

    // S = FIRST_TERM + t/q, so 426880/S = 426880q/(t + FIRST_TERM·q). That is below 1, and the
    // terms that were left out move it by far less than a unit.
    let PartialSum { q, t, .. } = series.sum();
    let numerator = &q * 426_880;
    let denominator = t + q * FIRST_TERM;
    let quotient = Interval::ratio(&numerator, &denominator, working_precision).widened(1);

    let radicand = Interval::point(BigInt::from(10_005) << working_precision, working_precision);
    let root = radicand.root(2).expect("10005 is positive");
    quotient.multiply(&root).with_precision(precision)
}

/// Describes term k ≥ 1 of S. `a` is its linear factor, and `p/q` is the ratio of its other factors
/// to those of the term before.
fn chudnovsky_term(k: u64) -> Term {
    let k = i128::from(k);
    Term {
        p: BigInt::from(-(6 * k - 5) * (2 * k - 1) * (6 * k - 1)),
        q: BigInt::from(k * k * k) * RATIO_DENOMINATOR,
        a: BigInt::from(i128::from(FIRST_TERM) + 545_140_134 * k),
    }
}
