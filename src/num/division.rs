//! Division: picks the algorithm by size.

use super::newton::{self, Divisor};
use super::uint::BigUint;

impl BigUint {
    /// The quotient, or `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        Some(self.div_rem(divisor)?.0)
    }

    /// The remainder, or `None` if `divisor` is zero.
    pub fn checked_rem(&self, divisor: &Self) -> Option<Self> {
        Some(self.div_rem(divisor)?.1)
    }

    /// The quotient and the remainder for the cost of one, or `None` if `divisor` is zero.
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        (!divisor.is_zero()).then(|| self.divided_by(divisor))
    }

    /// [`Self::div_rem`] that panics on zero.
    pub(crate) fn divided_by(&self, divisor: &Self) -> (Self, Self) {
        assert!(!divisor.is_zero(), "attempt to divide by zero");
        let quotient_bits = self.bits().saturating_sub(divisor.bits());
        if quotient_bits.min(divisor.bits()) < newton::threshold() {
            return self.long_division(divisor);
        }
        if let Some(twos) = divisor
            .trailing_zeros()
            .filter(|twos| twos + 1 == divisor.bits())
        {
            return (self.shifted_right(twos), self.low_bits(twos));
        }
        // Two steps or more, none longer than the divisor: a reciprocal of half the length is that much
        // cheaper.
        let step = quotient_bits.div_ceil(quotient_bits.div_ceil(divisor.bits()).max(2));
        Divisor::new(divisor.clone(), step).divide(self)
    }
}
