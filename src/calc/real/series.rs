//! Summing a series exactly by binary splitting.
//!
//! The method suits a series in which each term is a short fraction times the term before. It sums
//! each half of the terms as one unreduced fraction, and then joins the halves. So most of the work
//! is in a few balanced multiplications, and there is only one division, at the end.

use super::interval::Interval;
use crate::num::BigInt;

/// The bits that are carried beyond the requested precision, to absorb rounding on the way.
pub const GUARD_BITS: u64 = 32;

/// How many more bits than the precision are kept of the denominator in the final division.
const SPARE_DENOMINATOR_BITS: u64 = 64;

/// The sum, for k from 1 to `term_count`, of
///
/// ```text
///        p(1) p(2) … p(k)
/// a(k) · ──────────────── · 2^(−shift·k)
///        q(1) q(2) … q(k)
/// ```
pub struct Series<'a> {
    /// Returns the three integers for an index k.
    pub term: &'a dyn Fn(u64) -> Term,
    /// The exponent of a power of two that belongs in every q(k). A shift is cheaper than a
    /// product.
    pub shift: u64,
    /// The number of terms, which is at least 1.
    pub term_count: u64,
}

/// The integers p(k), q(k) and a(k) in the formula of [`Series`].
pub struct Term {
    pub p: BigInt,
    pub q: BigInt,
    pub a: BigInt,
}

/// The sum of n consecutive terms, taken as if the series began with the first of them.
/// Its value is t/(q·2^(shift·n)).
pub struct PartialSum {
    /// The product of the p(k), by which all later terms are multiplied. It is `None` if there are
    /// no later terms, which saves a long multiplication.
    p: Option<BigInt>,
    /// The product of the q(k).
    pub q: BigInt,
    pub t: BigInt,
}

impl Series<'_> {
    /// Sums all the terms exactly.
    pub fn sum(&self) -> PartialSum {
        self.sum_range(1, self.term_count + 1)
    }

    /// Sums the terms with `start` ≤ k < `end`.
    fn sum_range(&self, start: u64, end: u64) -> PartialSum {
        if end - start == 1 {
            let Term { p, q, a } = (self.term)(start);
            let t = a * &p;
            return PartialSum { p: Some(p), q, t };
        }

        let middle = start.midpoint(end);
        let left = self.sum_range(start, middle);
        let right = self.sum_range(middle, end);
        let left_p = left.p.expect("the left half has terms after it");

        let has_later_terms = end <= self.term_count;
        let p = match right.p {
            Some(right_p) if has_later_terms => Some(&left_p * right_p),
            _ => None,
        };

        // Bring the left half to the common denominator, and scale the right half by the left's p.
        let mut left_t = left.t * &right.q;
        if self.shift > 0 {
            left_t <<= self.shift * (end - middle);
        }
        PartialSum {
            p,
            q: left.q * right.q,
            t: left_t + left_p * right.t,
        }
    }

    /// Encloses the sum of the infinite series.
    ///
    /// The sum must be below 2³², and the terms after `term_count` must add up to less than a unit
    /// of 2^−`precision`.
    pub fn enclose(&self, precision: u64) -> Interval {
        let PartialSum { q, t, .. } = self.sum();

        // q is far longer than the precision, and only its top bits count. So the same number of
        // low bits is dropped from both parts of the fraction.
        let kept_bits = precision + SPARE_DENOMINATOR_BITS;
        let dropped_bits = q.magnitude().bits().saturating_sub(kept_bits);
        let numerator = (t << precision) >> (dropped_bits + self.shift * self.term_count);
        let denominator = q >> dropped_bits;

        // The numerator is scaled already, so the integer quotient counts units.
        let units = Interval::ratio(&numerator, &denominator, 0);
        let truncated_sum = Interval { precision, ..units };

        // There are three errors of less than a unit each: the terms that were left out, and the
        // bits dropped from the numerator and from the denominator.
        truncated_sum.widened(3)
    }
}
