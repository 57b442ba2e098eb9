//! Divides very long numbers by Barrett's method, with a reciprocal from Newton's iteration.
//!
//! Barrett's method multiplies the top of the dividend by an approximate reciprocal of the divisor,
//! which gives nearly the quotient. A second product gives the remainder, and a few subtractions
//! correct both. This beats long division once products use the number-theoretic transform (NTT),
//! which takes much less than quadratic time.

use super::uint::BigUint;
use crate::limbs::multiply::ntt_threshold;
use crate::limbs::ntt::{TransformedDivisor, TransformedFactor};
use crate::limbs::shift::limbs_for;

/// The extra bits of precision that keep each rounding error to a few units in the last place.
const GUARD_BITS: u64 = 8;

/// Transforms are cached only for numbers of fewer limbs than this, because a transform takes six
/// times the memory of its number.
const CACHE_LIMIT_LIMBS: usize = 1 << 20;

/// Returns the length in bits from which products use the NTT.
fn ntt_threshold_bits() -> u64 {
    64 * ntt_threshold() as u64
}

/// Returns the length in bits that both the divisor and the quotient must have for a reciprocal to
/// pay off in a single division.
pub(super) fn threshold_bits() -> u64 {
    16 * ntt_threshold_bits()
}

/// Returns 2^(n + `precision`)/`divisor` to within a few units, where `divisor` has n bits. That is
/// the reciprocal of the divisor, scaled to an integer of about `precision` bits.
fn reciprocal(divisor: &BigUint, precision: u64) -> BigUint {
    // Only the top bits of the divisor matter.
    let d = divisor.shifted_right(divisor.bits().saturating_sub(precision + GUARD_BITS));
    let n = d.bits();

    if precision <= 2 * ntt_threshold_bits() {
        let (quotient, _) = BigUint::one().shifted_left(n + precision).long_division(&d);
        return quotient;
    }

    // Newton's step: if r is near 1/d, then r + r·(1 − d·r) is right to twice as many bits.
    let half_precision = precision / 2 + GUARD_BITS;
    let r = reciprocal(&d, half_precision);

    // With the scaling of r, the 1 in that formula is 2^one_exponent.
    let one_exponent = n + half_precision;
    let product = d.times(&r);
    let one = BigUint::one().shifted_left(one_exponent);

    // Only the upper half of |1 − d·r| matters. The last shift gives the correction the scaling of
    // the result.
    let dropped_bits = one_exponent.saturating_sub(precision + GUARD_BITS);
    let error = product.abs_diff(&one).shifted_right(dropped_bits);
    let excess_bits = one_exponent + half_precision - precision - dropped_bits;
    let correction = r.times(&error).shifted_right(excess_bits);

    let rescaled_r = r.shifted_left(precision - half_precision);
    if product <= one {
        rescaled_r.plus(&correction)
    } else {
        rescaled_r.minus(&correction)
    }
}

/// A divisor that has been prepared for Barrett's method. It can serve any number of divisions.
pub(crate) struct BarrettDivisor {
    divisor: BigUint,
    /// The reciprocal of the divisor, to a precision of `step_bits` plus the guard bits.
    reciprocal: BigUint,
    /// The number of bits of the quotient that one pair of products gives.
    step_bits: u64,
    /// Present if the operands are long enough for this to save time, and short enough for memory.
    transforms: Option<CachedTransforms>,
}

/// The transforms of the two factors that are the same in every step of a division.
struct CachedTransforms {
    reciprocal: TransformedFactor,
    divisor: TransformedDivisor,
}

impl BarrettDivisor {
    /// Prepares a positive `divisor`. With more `step_bits` the preparation takes longer, and each
    /// division takes fewer steps.
    pub(crate) fn new(divisor: BigUint, step_bits: u64) -> Self {
        let precision = step_bits + GUARD_BITS;
        let reciprocal = reciprocal(&divisor, precision);

        // The length of the top of a dividend, by which the reciprocal will be multiplied.
        let top_limbs = limbs_for(precision);
        let worth_caching = ntt_threshold() / 2..CACHE_LIMIT_LIMBS;
        let transforms = if worth_caching.contains(&top_limbs)
            && worth_caching.contains(&divisor.limbs().len())
        {
            Some(CachedTransforms {
                reciprocal: TransformedFactor::new(reciprocal.limbs(), top_limbs),
                divisor: TransformedDivisor::new(divisor.limbs()),
            })
        } else {
            None
        };

        Self {
            divisor,
            reciprocal,
            step_bits,
            transforms,
        }
    }

    /// Returns the quotient and the remainder of `dividend`, which may have any length.
    pub(crate) fn divide(&self, dividend: &BigUint) -> (BigUint, BigUint) {
        let quotient_bits = dividend.bits().saturating_sub(self.divisor.bits());
        if quotient_bits <= self.step_bits {
            return self.divide_in_one_step(dividend);
        }

        // Split the quotient in two at a whole number of steps. As in long division, the remainder
        // of the upper part is carried into the lower part.
        let steps = quotient_bits.div_ceil(self.step_bits);
        let low_bits = steps / 2 * self.step_bits;
        let (high_quotient, carried) = self.divide(&dividend.shifted_right(low_bits));

        let low_dividend = carried
            .shifted_left(low_bits)
            .plus(&dividend.low_bits(low_bits));
        let (low_quotient, remainder) = self.divide(&low_dividend);

        let quotient = high_quotient.shifted_left(low_bits).plus(&low_quotient);
        (quotient, remainder)
    }

    /// Divides a number that is at most `step_bits` longer than the divisor.
    fn divide_in_one_step(&self, dividend: &BigUint) -> (BigUint, BigUint) {
        let mut quotient = self.underestimate_quotient(dividend);

        // remainder = dividend − quotient·divisor
        let mut remainder = match &self.transforms {
            Some(cached) => {
                BigUint::from_limbs(cached.divisor.remainder(quotient.limbs(), dividend.limbs()))
            }
            None => dividend.clone().minus(&quotient.times(&self.divisor)),
        };
        assert!(
            remainder.bits() <= self.divisor.bits() + 2,
            "the estimate of a quotient is within one"
        );

        while remainder >= self.divisor {
            quotient = quotient.plus(&BigUint::one());
            remainder = remainder.minus(&self.divisor);
        }
        (quotient, remainder)
    }

    /// Returns a quotient of up to `step_bits` bits, or a number that is 1 or 2 less.
    fn underestimate_quotient(&self, dividend: &BigUint) -> BigUint {
        // The bits of the dividend that lie well below the top of the divisor hardly matter.
        let dropped_bits = self.divisor.bits().saturating_sub(GUARD_BITS);
        let top = dividend.shifted_right(dropped_bits);

        let product = match &self.transforms {
            Some(cached) => BigUint::from_limbs(cached.reciprocal.times(top.limbs())),
            None => top.times(&self.reciprocal),
        };
        let reciprocal_scale = self.divisor.bits() + self.step_bits + GUARD_BITS;
        let estimate = product.shifted_right(reciprocal_scale - dropped_bits);

        // The estimate may be off by 1 either way, and the remainder must not be negative.
        if estimate.is_zero() {
            estimate
        } else {
            estimate.minus(&BigUint::one())
        }
    }
}
