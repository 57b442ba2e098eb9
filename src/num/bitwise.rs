//! Bit operations, and the two's complement view of a signed number that they need.

use super::int::BigInt;
use super::uint::BigUint;
use crate::limbs::add::negate;

impl BigUint {
    pub(super) fn combine(&self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        let limb = |number: &Self, i: usize| number.limbs().get(i).copied().unwrap_or(0);
        let len = self.limbs().len().max(other.limbs().len());
        Self::from_limbs(
            (0..len)
                .map(|i| op(limb(self, i), limb(other, i)))
                .collect::<Vec<_>>(),
        )
    }
}

impl BigInt {
    /// The bit of weight 2^`position` in two's complement.
    pub fn bit(&self, position: u64) -> bool {
        // Negation keeps the lowest set bit and the zeros under it, and flips the rest.
        let flipped = self.is_negative() && self.magnitude().trailing_zeros() < Some(position);
        self.magnitude().bit(position) != flipped
    }

    /// Sets or clears the bit of weight 2^`position` in two's complement.
    pub fn set_bit(&mut self, position: u64, value: bool) {
        if self.bit(position) != value {
            let weight = Self::one().shifted_left(position);
            *self = std::mem::take(self).plus(&if value { weight } else { weight.negated() });
        }
    }

    pub(super) fn combine(&self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        let len = self
            .magnitude()
            .limbs()
            .len()
            .max(other.magnitude().limbs().len())
            + 1;
        let mut limbs = self.twos_complement(len);
        for (a, b) in limbs.iter_mut().zip(other.twos_complement(len)) {
            *a = op(*a, b);
        }
        Self::from_twos_complement(limbs)
    }

    /// `len` must leave room for the sign.
    pub(super) fn twos_complement(&self, len: usize) -> Vec<u64> {
        let mut limbs = self.magnitude().limbs().to_vec();
        limbs.resize(len, 0);
        if self.is_negative() {
            negate(&mut limbs);
        }
        limbs
    }

    pub(super) fn from_twos_complement(mut limbs: Vec<u64>) -> Self {
        let negative = limbs.last().is_some_and(|top| top >> 63 == 1);
        if negative {
            negate(&mut limbs);
        }
        Self::signed(negative, BigUint::from_limbs(limbs))
    }
}
