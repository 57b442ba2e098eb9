//! Division of secret numbers, by shifts, products and masks.
//!
//! The division instruction is never used, because on most CPUs its time depends on its operands.
//! B stands for 2⁶⁴, the base of the limbs.

use super::integer::Secret;
use crate::kernel::scalar;
use crate::limbs::add::add_if;
use crate::limbs::mask::Mask;
use crate::limbs::shift::shift_left;
use crate::limbs::word;

/// The most by which an estimated quotient limb is too large, once the divisor's top bit is set.
const MAX_OVERESTIMATE: usize = 2;

/// Returns ⌊dividend/divisor⌋, or B − 1 if that is less, by long division a bit at a time.
fn estimate_quotient(dividend: u128, divisor: u64) -> u64 {
    let mut remainder = dividend;
    let mut quotient = 0;
    for position in (0..64).rev() {
        let (difference, borrow) = remainder.overflowing_sub(u128::from(divisor) << position);
        let fits = !Mask::from_bool(borrow);

        // Keep the difference only if the shifted divisor fits. A mask covers one half at a time.
        let high = fits.select((difference >> 64) as u64, (remainder >> 64) as u64);
        let low = fits.select(difference as u64, remainder as u64);
        remainder = word::join(high, low);
        quotient |= fits.keep(1 << position);
    }
    quotient
}

impl Secret {
    /// Returns ⌊(B²ⁿ − 1)/self⌋ in n + 1 limbs, where n is the width of `self`.
    ///
    /// The value must have exactly `bits` bits, and its top limb must not be zero.
    ///
    /// This is long division by Knuth's algorithm D, except that every quotient limb goes through
    /// the same masked corrections, whether it needs them or not.
    pub(crate) fn reciprocal(&self, bits: u64) -> Self {
        let n = self.width();
        let mut divisor = self.resized(n + 1);
        let mut remainder = Self::new(&vec![u64::MAX; 2 * n], 2 * n + 1);

        // Normalise: shift both numbers until the top bit of the divisor's limb n − 1 is set.
        let leading_zeros = (bits.wrapping_neg() & 63) as u32;
        shift_left(divisor.limbs_mut(), leading_zeros);
        shift_left(remainder.limbs_mut(), leading_zeros);
        let divisor = divisor.limbs();

        let mut quotient = Self::zero(n + 1);
        for (i, limb) in quotient.limbs_mut().iter_mut().enumerate().rev() {
            // Estimate the limb from the top of the remainder, and subtract that many divisors.
            let window = &mut remainder.limbs_mut()[i..=i + n];
            let top = word::join(window[n], window[n - 1]);
            *limb = estimate_quotient(top, divisor[n - 1]);
            let borrow = scalar::sub_mul(window, divisor, *limb);

            // While the window is negative, add a divisor back. A carry means that it crossed zero.
            let mut is_negative = Mask::low_bit(borrow);
            for _ in 0..MAX_OVERESTIMATE {
                *limb -= is_negative.keep(1);
                let carry = add_if(is_negative, window, divisor);
                is_negative = is_negative & !Mask::from_bool(carry);
            }
        }
        quotient
    }

    /// Returns `self / divisor`, for an odd `divisor` that is known to divide `self`.
    ///
    /// This is Hensel's division. It finds the quotient from the low end, where each limb takes one
    /// product and needs no correction.
    pub(crate) fn divided_exactly(mut self, divisor: &[u64]) -> Self {
        let inverse = word::inverse(divisor[0]);
        let divisor = Self::new(divisor, self.width());

        for i in 0..self.width() {
            // Subtract the multiple of the divisor that clears the lowest remaining limb, and store
            // the quotient's limb in the place that this frees.
            let remainder = &mut self.limbs_mut()[i..];
            let limb = remainder[0].wrapping_mul(inverse);
            scalar::sub_mul(remainder, &divisor.limbs()[..remainder.len()], limb);
            remainder[0] = limb;
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Operands, oracle};

    #[test]
    #[allow(clippy::integer_division_remainder_used, reason = "the oracle divides")]
    fn reciprocals_of_patterned_numbers() {
        let mut operands = Operands::new(6);
        for width in 1..7 {
            for _ in 0..2000 {
                let divisor = operands.full_limbs(width);
                let reciprocal = Secret::from_limbs(&divisor).reciprocal(oracle(&divisor).bits());

                let expected = oracle(&vec![u64::MAX; 2 * width]) / oracle(&divisor);
                assert_eq!(oracle(reciprocal.limbs()), expected, "{divisor:x?}");
            }
        }
    }
}
