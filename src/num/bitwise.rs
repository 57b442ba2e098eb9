//! Bit operations on integers.
//!
//! A [`BigInt`] is stored as a sign and a magnitude, but its bit operations act as if it were in
//! two's complement, with the sign bit repeated without end. This file converts between the two.

use super::int::BigInt;
use super::uint::BigUint;
use crate::limbs::add::negate;

impl BigUint {
    /// Applies `op` to each pair of limbs. The shorter number is extended with zeros.
    pub(super) fn bitwise(&self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        let len = self.limbs().len().max(other.limbs().len());
        let limbs: Vec<u64> = (0..len)
            .map(|index| op(self.limb_or_zero(index), other.limb_or_zero(index)))
            .collect();
        Self::from_limbs(limbs)
    }

    #[inline]
    fn limb_or_zero(&self, index: usize) -> u64 {
        self.limbs().get(index).copied().unwrap_or(0)
    }
}

impl BigInt {
    /// Returns the bit of weight 2^`position` in two's complement.
    pub fn bit(&self, position: u64) -> bool {
        let magnitude_bit = self.magnitude().bit(position);

        // Negation keeps the lowest 1 and the zeros below it, and flips every bit above it.
        if self.is_negative() && self.has_one_below(position) {
            !magnitude_bit
        } else {
            magnitude_bit
        }
    }

    /// Sets or clears the bit of weight 2^`position` in two's complement.
    pub fn set_bit(&mut self, position: u64, value: bool) {
        if self.bit(position) == value {
            return;
        }

        // Whatever the sign, setting a bit adds its weight, and clearing a bit subtracts it.
        let weight = Self::one().shifted_left(position);
        let old = std::mem::take(self);
        *self = if value {
            old.plus(&weight)
        } else {
            old.minus(&weight)
        };
    }

    /// Applies `op` to each pair of limbs, with both numbers in two's complement.
    pub(super) fn bitwise(&self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        let self_len = self.magnitude().limbs().len();
        let other_len = other.magnitude().limbs().len();
        // The extra limb holds the sign.
        let len = self_len.max(other_len) + 1;

        let mut limbs = self.twos_complement(len);
        for (limb, other_limb) in limbs.iter_mut().zip(other.twos_complement(len)) {
            *limb = op(*limb, other_limb);
        }
        Self::from_twos_complement(limbs)
    }

    /// Returns the number in two's complement, as `len` limbs. `len` must leave room for the sign.
    pub(super) fn twos_complement(&self, len: usize) -> Vec<u64> {
        debug_assert!(len > self.magnitude().limbs().len());

        let mut limbs = self.magnitude().limbs().to_vec();
        limbs.resize(len, 0);
        if self.is_negative() {
            negate(&mut limbs);
        }
        limbs
    }

    /// Reads limbs in two's complement, where the top bit of the last limb is the sign.
    fn from_twos_complement(mut limbs: Vec<u64>) -> Self {
        let negative = limbs.last().is_some_and(|top| top >> 63 == 1);
        if negative {
            negate(&mut limbs);
        }
        Self::from_parts(negative, BigUint::from_limbs(limbs))
    }
}
