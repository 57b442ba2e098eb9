//! Division of very long numbers, by products with a reciprocal that Newton's iteration finds.

use super::uint::BigUint;
use crate::limbs::multiply::ntt_threshold;
use crate::limbs::ntt::{Multiplicand, Subtrahend};
use crate::limbs::shift::limbs_for;

/// Bits carried beyond those needed, which keep each error to a few units.
const GUARD: u64 = 8;

/// The most limbs whose transforms are kept, at six times their memory.
const KEPT_LIMBS: usize = 1 << 20;

/// Bits, in the divisor and in the quotient, from which a reciprocal that is used once pays.
pub(super) fn threshold() -> u64 {
    64 * 16 * ntt_threshold() as u64
}

/// Within a few units of 2^(n + precision)/d, for d of n bits.
fn reciprocal(d: &BigUint, precision: u64) -> BigUint {
    let top = d.shifted_right(d.bits().saturating_sub(precision + GUARD));
    let unit = |precision: u64| BigUint::one().shifted_left(top.bits() + precision);
    if precision <= 64 * 2 * ntt_threshold() as u64 {
        return unit(precision).long_division(&top).0;
    }
    // r + r·(1 − d·r) is right to twice as many bits as r. Only the upper half of 1 − d·r matters.
    let half = precision / 2 + GUARD;
    let (r, dropped) = (
        reciprocal(&top, half),
        (top.bits() + half).saturating_sub(precision + GUARD),
    );
    let (product, one) = (top.times(&r), unit(half));
    let correction = r
        .times(&product.abs_diff(&one).shifted_right(dropped))
        .shifted_right(top.bits() + 2 * half - precision - dropped);
    let widened = r.shifted_left(precision - half);
    if product <= one {
        widened.plus(&correction)
    } else {
        widened.minus(&correction)
    }
}

/// A divisor with its reciprocal. This is Barrett's method, on products that are not quadratic.
pub(crate) struct Divisor {
    d: BigUint,
    reciprocal: BigUint,
    /// Bits of quotient that one pair of products gives.
    step: u64,
    /// The transforms of the reciprocal and of d, where they pay.
    kept: Option<(Multiplicand, Subtrahend)>,
}

impl Divisor {
    /// For a positive `d`. A longer `step` costs more here, and less in each division.
    pub(crate) fn new(d: BigUint, step: u64) -> Self {
        let (reciprocal, top_limbs) = (reciprocal(&d, step + GUARD), limbs_for(step + GUARD));
        let pays = [top_limbs, d.limbs().len()]
            .iter()
            .all(|len| (ntt_threshold() / 2..KEPT_LIMBS).contains(len));
        let kept = pays.then(|| {
            (
                Multiplicand::new(reciprocal.limbs(), top_limbs),
                Subtrahend::new(d.limbs()),
            )
        });
        Self {
            d,
            reciprocal,
            step,
            kept,
        }
    }

    pub(crate) fn divide(&self, a: &BigUint) -> (BigUint, BigUint) {
        let quotient_bits = a.bits().saturating_sub(self.d.bits());
        if quotient_bits > self.step {
            let low = quotient_bits.div_ceil(self.step) / 2 * self.step;
            let (high_quotient, rest) = self.divide(&a.shifted_right(low));
            let (low_quotient, remainder) =
                self.divide(&rest.shifted_left(low).plus(&a.low_bits(low)));
            return (
                high_quotient.shifted_left(low).plus(&low_quotient),
                remainder,
            );
        }
        let mut quotient = self.underestimate(a);
        let mut remainder = match &self.kept {
            Some((_, d)) => BigUint::from_limbs(d.take(quotient.limbs(), a.limbs())),
            None => a.clone().minus(&quotient.times(&self.d)),
        };
        assert!(
            remainder.bits() <= self.d.bits() + 2,
            "the estimate of a quotient is within one"
        );
        while remainder >= self.d {
            (quotient, remainder) = (quotient.plus(&BigUint::one()), remainder.minus(&self.d));
        }
        (quotient, remainder)
    }

    /// A quotient of up to `step` bits, or one or two less.
    fn underestimate(&self, a: &BigUint) -> BigUint {
        let dropped = self.d.bits().saturating_sub(GUARD);
        let top = a.shifted_right(dropped);
        let scaled = match &self.kept {
            Some((reciprocal, _)) => BigUint::from_limbs(reciprocal.times(top.limbs())),
            None => top.times(&self.reciprocal),
        };
        let within_one = scaled.shifted_right(self.d.bits() + self.step + GUARD - dropped);
        if within_one.is_zero() {
            within_one
        } else {
            within_one.minus(&BigUint::one())
        }
    }
}
