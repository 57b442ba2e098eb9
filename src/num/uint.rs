//! [`BigUint`], the unsigned integer, and its basic arithmetic.
//!
//! A number is a vector of *limbs*, its digits in base 2⁶⁴. The operators in `operators.rs` call
//! the methods `plus`, `minus`, `times`, `shifted_left` and `shifted_right` that are defined here.

use std::cmp::Ordering;

use crate::limbs::add::{add_vartime, sub_vartime};
use crate::limbs::compare::{bits_vartime, compare_vartime, trimmed_vartime};
use crate::limbs::divide::div_rem_vartime;
use crate::limbs::multiply::product_vartime;
use crate::limbs::shift::{bit_field, limbs_for, shift_left, shift_right, truncate};

/// An unsigned integer of any size, for public values: its operations take variable time.
///
/// `BigUint` has the operators of Rust's own integers. They work on values and on references, and
/// also take a `u64` on the right. Subtraction below zero and division by zero panic;
/// [`checked_sub`](Self::checked_sub) and [`checked_div`](Self::checked_div) return `None` instead.
///
/// ```
/// use totient::BigUint;
///
/// let mersenne = (BigUint::one() << 127) - 1;
/// assert_eq!(mersenne.to_string(), "170141183460469231731687303715884105727");
/// assert_eq!(&mersenne % 1000, BigUint::from(727u32));
/// assert_eq!(format!("{:#x}", mersenne.sqrt()), "0xb504f333f9de6484");
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BigUint {
    /// The limbs, least significant first. The last limb is never zero, so zero has no limbs.
    limbs: Vec<u64>,
}

impl BigUint {
    /// The number 0.
    pub const ZERO: Self = Self { limbs: Vec::new() };

    /// Returns the number 1.
    pub fn one() -> Self {
        Self { limbs: vec![1] }
    }

    /// Builds a number from its limbs, least significant first. Leading zeros are allowed.
    pub(crate) fn from_limbs(limbs: impl Into<Vec<u64>>) -> Self {
        let mut number = Self {
            limbs: limbs.into(),
        };
        number.trim();
        number
    }

    /// Returns the limbs, least significant first and without leading zeros.
    pub(crate) fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// Returns the limbs without copying them.
    pub(super) fn into_limbs(self) -> Vec<u64> {
        self.limbs
    }

    /// Removes leading zero limbs.
    fn trim(&mut self) {
        self.limbs.truncate(trimmed_vartime(&self.limbs).len());
    }

    /// Returns the number modulo 2⁶⁴.
    pub(crate) fn low_word(&self) -> u64 {
        self.limbs.first().copied().unwrap_or(0)
    }

    /// Returns whether the number is 0.
    pub fn is_zero(&self) -> bool {
        self.limbs.is_empty()
    }

    /// Returns whether the number is 1.
    pub fn is_one(&self) -> bool {
        self.limbs == [1]
    }

    /// Returns whether the number is odd.
    pub fn is_odd(&self) -> bool {
        self.bit(0)
    }

    /// Returns the length of the number in bits, without leading zeros. Zero has length 0.
    pub fn bits(&self) -> u64 {
        bits_vartime(&self.limbs)
    }

    /// Returns the bit of weight 2^`position`.
    pub fn bit(&self, position: u64) -> bool {
        bit_field(&self.limbs, position, 1) == 1
    }

    /// Sets or clears the bit of weight 2^`position`.
    pub fn set_bit(&mut self, position: u64, value: bool) {
        if self.bit(position) == value {
            return;
        }

        let limbs_needed = limbs_for(position.saturating_add(1));
        if self.limbs.len() < limbs_needed {
            self.limbs.resize(limbs_needed, 0);
        }
        self.limbs[limbs_needed - 1] ^= 1 << (position % 64);
        self.trim();
    }

    /// Returns the number of bits that are 1.
    pub fn count_ones(&self) -> u64 {
        self.limbs
            .iter()
            .map(|limb| u64::from(limb.count_ones()))
            .sum()
    }

    /// Returns how many times 2 divides the number, or `None` for zero.
    pub fn trailing_zeros(&self) -> Option<u64> {
        let index = self.limbs.iter().position(|&limb| limb != 0)?;
        Some(64 * index as u64 + u64::from(self.limbs[index].trailing_zeros()))
    }

    /// Returns the number modulo 2^`bits`.
    pub(crate) fn low_bits(&self, bits: u64) -> Self {
        let len = limbs_for(bits).min(self.limbs.len());
        let mut limbs = self.limbs[..len].to_vec();
        truncate(&mut limbs, bits);
        Self::from_limbs(limbs)
    }

    /// Returns `self − other`, or `None` if that would be negative.
    pub fn checked_sub(&self, other: &Self) -> Option<Self> {
        if self < other {
            return None;
        }
        Some(self.clone().minus(other))
    }

    /// Returns the absolute difference, |`self` − `other`|.
    pub fn abs_diff(&self, other: &Self) -> Self {
        if self >= other {
            self.clone().minus(other)
        } else {
            other.clone().minus(self)
        }
    }

    /// Returns the number raised to the power `exponent`. 0⁰ is 1.
    pub fn pow(&self, exponent: u32) -> Self {
        let Some(top_bit) = exponent.checked_ilog2() else {
            return Self::one();
        };

        // Only the odd part is multiplied out. The factors of two cost one shift at the end.
        let twos = self.trailing_zeros().unwrap_or(0);
        let odd_part = self.shifted_right(twos);

        // Square and multiply, from the most significant bit of the exponent down.
        let mut power = odd_part.clone();
        for bit in (0..top_bit).rev() {
            power = power.times(&power);
            if (exponent >> bit) & 1 == 1 {
                power = power.times(&odd_part);
            }
        }
        power.shifted_left(twos.saturating_mul(exponent.into()))
    }

    /// Returns `self + other`, in the memory of `self`.
    pub(super) fn plus(mut self, other: &Self) -> Self {
        let len = self.limbs.len().max(other.limbs.len());
        self.limbs.resize(len, 0);

        let carry = add_vartime(&mut self.limbs, &other.limbs);
        if carry {
            self.limbs.push(1);
        }
        self
    }

    /// Returns `self − other`, in the memory of `self`. Panics if that would be negative.
    pub(super) fn minus(mut self, other: &Self) -> Self {
        assert!(self >= *other, "attempt to subtract with overflow");
        sub_vartime(&mut self.limbs, &other.limbs);
        self.trim();
        self
    }

    /// Returns `self · other`.
    pub(super) fn times(&self, other: &Self) -> Self {
        Self::from_limbs(product_vartime(&self.limbs, &other.limbs))
    }

    /// Returns the quotient and the remainder, by the algorithms that suit all but the longest
    /// numbers. `divisor` must not be zero.
    pub(super) fn long_division(&self, divisor: &Self) -> (Self, Self) {
        let (quotient, remainder) = div_rem_vartime(&self.limbs, &divisor.limbs);
        (Self::from_limbs(quotient), Self::from_limbs(remainder))
    }

    /// Returns `self · 2^count`.
    pub(super) fn shifted_left(&self, count: u64) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        let bit_shift = count % 64;
        let limb_shift = limbs_for(count - bit_shift);

        // The extra limb at the top takes the bits that are shifted out.
        let mut limbs = vec![0; limb_shift + self.limbs.len() + 1];
        let upper = &mut limbs[limb_shift..];
        upper[..self.limbs.len()].copy_from_slice(&self.limbs);
        shift_left(upper, bit_shift as u32);
        Self::from_limbs(limbs)
    }

    /// Returns `self / 2^count`, rounded down.
    pub(super) fn shifted_right(&self, count: u64) -> Self {
        let limb_shift = (count / 64).min(self.limbs.len() as u64) as usize;
        let mut limbs = self.limbs[limb_shift..].to_vec();
        shift_right(&mut limbs, (count % 64) as u32);
        Self::from_limbs(limbs)
    }
}

impl Ord for BigUint {
    fn cmp(&self, other: &Self) -> Ordering {
        compare_vartime(&self.limbs, &other.limbs)
    }
}

impl PartialOrd for BigUint {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
