//! Division by one or two limbs through a precomputed reciprocal. Variable time.
//!
//! This follows Möller and Granlund, "Improved division by invariant integers" (2011). A
//! multiplication by the reciprocal estimates a limb of the quotient, and two small corrections
//! make it exact. The divisor must be *normalised*, which means that its top bit is set. B is 2⁶⁴.

use std::hint::{cold_path, select_unpredictable};

use crate::limbs::word::{join, widening_mul};

/// A non-zero divisor of one limb, prepared for dividing many limbs.
#[derive(Clone, Copy)]
pub(crate) struct WordDivisor {
    /// The divisor, shifted left until its top bit is set.
    normalised: u64,
    /// The number of bits that it was shifted by.
    shift: u32,
    /// ⌊(B² − 1)/normalised⌋ − B.
    reciprocal: u64,
}

impl WordDivisor {
    pub(crate) const fn new(divisor: u64) -> Self {
        let shift = divisor.leading_zeros();
        let normalised = divisor << shift;

        // This is B² − 1 − B·normalised, so the division gives the reciprocal with B subtracted.
        let numerator = join(!normalised, u64::MAX);
        Self {
            normalised,
            shift,
            reciprocal: (numerator / normalised as u128) as u64,
        }
    }

    /// Replaces `t` with its quotient by this divisor, and returns the remainder.
    #[inline]
    pub(crate) fn divide(&self, t: &mut [u64]) -> u64 {
        let mut shifted_remainder = 0;
        for limb in t.iter_mut().rev() {
            (*limb, shifted_remainder) = self.divide_next_limb(shifted_remainder, *limb);
        }
        shifted_remainder >> self.shift
    }

    /// Returns the remainder of `a` by this divisor.
    #[inline]
    pub(crate) fn remainder(&self, a: &[u64]) -> u64 {
        let mut shifted_remainder = 0;
        for &limb in a.iter().rev() {
            (_, shifted_remainder) = self.divide_next_limb(shifted_remainder, limb);
        }
        shifted_remainder >> self.shift
    }

    /// Divides the remainder so far, followed by `limb`. Returns a limb of the quotient and the new
    /// remainder. Both remainders are shifted as the divisor is.
    #[inline]
    fn divide_next_limb(&self, shifted_remainder: u64, limb: u64) -> (u64, u64) {
        let d = self.normalised;

        // The mask only tells the compiler that the count is less than 64.
        let shifted_limb = u128::from(limb) << (self.shift & 63);
        let high = shifted_remainder | (shifted_limb >> 64) as u64;
        let low = shifted_limb as u64;

        // The estimate has a limb of integer part and a limb of fraction.
        let estimate = widening_mul(self.reciprocal, high).wrapping_add(join(high, low));
        let fraction = estimate as u64;
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let remainder = low.wrapping_sub(quotient.wrapping_mul(d));

        // The quotient is one too large about half the time, so correct that without a branch.
        let too_large = remainder > fraction;
        let quotient = quotient.wrapping_sub(too_large.into());
        let remainder = select_unpredictable(too_large, remainder.wrapping_add(d), remainder);

        // Very rarely it is one too small.
        if remainder >= d {
            cold_path();
            return (quotient + 1, remainder - d);
        }
        (quotient, remainder)
    }
}

/// A normalised divisor of two limbs. Long division estimates each limb of its quotient with the
/// top two limbs of its divisor.
pub(super) struct TwoLimbDivisor {
    pub(super) value: u128,
    /// ⌊(B³ − 1)/value⌋ − B.
    reciprocal: u64,
}

impl TwoLimbDivisor {
    /// Prepares the divisor `high·B + low`, where the top bit of `high` is set.
    pub(super) fn new(high: u64, low: u64) -> Self {
        let value = join(high, low);

        // The reciprocal v of the high limb alone is never too small. Lower it until
        // (B + v)·value < B³, which is when v·value + B·value does not carry out of three limbs.
        let mut reciprocal = WordDivisor::new(high).reciprocal;
        loop {
            let upper_limbs =
                widening_mul(reciprocal, high) + (widening_mul(reciprocal, low) >> 64);
            if upper_limbs.checked_add(value).is_some() {
                return Self { value, reciprocal };
            }
            reciprocal -= 1;
        }
    }

    /// Divides the three limbs `top·B + low`, and returns the quotient and the remainder. `top`
    /// must be less than the divisor, so that the quotient fits in a limb.
    #[inline]
    pub(super) fn divide(&self, top: u128, low: u64) -> (u64, u128) {
        let d = self.value;

        // The estimate has a limb of integer part and a limb of fraction.
        let estimate = widening_mul(self.reciprocal, (top >> 64) as u64).wrapping_add(top);
        let fraction = estimate as u64;
        let quotient = (estimate >> 64) as u64;

        // Try `quotient + 1`. The remainder fits in two limbs, so it is computed modulo B².
        let remainder = join(top as u64, low)
            .wrapping_sub(d)
            .wrapping_sub(d.wrapping_mul(quotient.into()));

        // That is often one too large, so choose without a branch.
        let too_large = (remainder >> 64) as u64 >= fraction;
        let quotient = quotient.wrapping_add((!too_large).into());
        let remainder = select_unpredictable(too_large, remainder.wrapping_add(d), remainder);

        // Very rarely the quotient is one too small.
        if remainder >= d {
            cold_path();
            return (quotient + 1, remainder - d);
        }
        (quotient, remainder)
    }
}
