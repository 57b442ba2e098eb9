//! Divides unsigned integers, choosing the algorithm by the size of the operands.
//!
//! Most divisions are long divisions. If both the divisor and the quotient are very long, it is
//! faster to multiply by a reciprocal of the divisor, which `newton.rs` does.

use super::newton::{self, BarrettDivisor};
use super::uint::BigUint;

impl BigUint {
    /// Returns the quotient rounded down, or `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        let (quotient, _) = self.div_rem(divisor)?;
        Some(quotient)
    }

    /// Returns the remainder, or `None` if `divisor` is zero.
    pub fn checked_rem(&self, divisor: &Self) -> Option<Self> {
        let (_, remainder) = self.div_rem(divisor)?;
        Some(remainder)
    }

    /// Returns the quotient and the remainder of one division, or `None` if `divisor` is zero.
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        if divisor.is_zero() {
            return None;
        }
        Some(self.div_rem_nonzero(divisor))
    }

    /// Returns the quotient and the remainder. Panics if `divisor` is zero.
    pub(crate) fn div_rem_nonzero(&self, divisor: &Self) -> (Self, Self) {
        assert!(!divisor.is_zero(), "attempt to divide by zero");

        let divisor_bits = divisor.bits();
        let quotient_bits = self.bits().saturating_sub(divisor_bits);
        if quotient_bits.min(divisor_bits) < newton::threshold_bits() {
            return self.long_division(divisor);
        }

        // A power of two needs only a shift and a mask.
        let top_bit = divisor_bits - 1;
        if divisor.trailing_zeros() == Some(top_bit) {
            return (self.shifted_right(top_bit), self.low_bits(top_bit));
        }

        // Find the quotient in equal steps, none longer than the divisor. Take at least two steps,
        // because the reciprocal is as long as a step, and a shorter reciprocal is cheaper to find.
        let steps = quotient_bits.div_ceil(divisor_bits).max(2);
        let step_bits = quotient_bits.div_ceil(steps);
        BarrettDivisor::new(divisor.clone(), step_bits).divide(self)
    }
}
