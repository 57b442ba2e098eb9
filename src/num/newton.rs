//! Division of very long numbers, by products with a reciprocal that Newton's iteration finds.

use super::uint::BigUint;
use crate::limbs::multiply::ntt_threshold;

/// Bits carried beyond those needed, which keep each error to a few units.
const GUARD: u64 = 8;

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
    let (r, dropped) = (reciprocal(&top, half), (top.bits() + half).saturating_sub(precision + GUARD));
    let (product, one) = (top.times(&r), unit(half));
    let correction = r
        .times(&product.abs_diff(&one).shifted_right(dropped))
        .shifted_right(top.bits() + 2 * half - precision - dropped);
    let widened = r.shifted_left(precision - half);
    if product <= one { widened.plus(&correction) } else { widened.minus(&correction) }
}

/// A divisor with its reciprocal. This is Barrett's method, on products that are not quadratic.
pub(crate) struct Divisor {
    d: BigUint,
    reciprocal: BigUint,
    /// Bits of quotient that one pair of products gives.
    step: u64,
}

impl Divisor {
    /// For a positive `d`. A longer `step` costs more here, and less in each division.
    pub(crate) fn new(d: BigUint, step: u64) -> Self {
        Self { reciprocal: reciprocal(&d, step + GUARD), d, step }
    }

    pub(crate) fn divide(&self, a: &BigUint) -> (BigUint, BigUint) {
        let (n, quotient_bits) = (self.d.bits(), a.bits().saturating_sub(self.d.bits()));
        if quotient_bits > self.step {
            let low = quotient_bits.div_ceil(self.step) / 2 * self.step;
            let (high_quotient, rest) = self.divide(&a.shifted_right(low));
            let (low_quotient, remainder) = self.divide(&rest.shifted_left(low).plus(&a.low_bits(low)));
            return (high_quotient.shifted_left(low).plus(&low_quotient), remainder);
        }
        // The estimate is off by one at most, and the corrections would mend any error.
        let dropped = n.saturating_sub(GUARD);
        let mut quotient =
            a.shifted_right(dropped).times(&self.reciprocal).shifted_right(n + self.step + GUARD - dropped);
        let (mut product, one) = (quotient.times(&self.d), BigUint::one());
        while product > *a {
            (quotient, product) = (quotient.minus(&one), product.minus(&self.d));
        }
        let mut remainder = a.abs_diff(&product);
        while remainder >= self.d {
            (quotient, remainder) = (quotient.plus(&one), remainder.minus(&self.d));
        }
        (quotient, remainder)
    }
}
