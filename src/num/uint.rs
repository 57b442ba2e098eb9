//! The unsigned integer and its basic arithmetic.

use std::cmp::Ordering;

use crate::limbs::add::{add_vartime, sub_vartime};
use crate::limbs::compare::{bits_vartime, compare_vartime, trimmed_vartime};
use crate::limbs::divide::div_rem_vartime;
use crate::limbs::multiply::product_vartime;
use crate::limbs::shift::{field, limbs_for, shift_left, shift_right, truncate};

/// An unsigned integer of any size, for public values: its operations take variable time.
///
/// It has the operators of Rust's own integers, on values and references, and with a `u64` on the
/// right. Subtraction below zero and division by zero panic; each has a `checked_` form.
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
    /// Least significant first, with no leading zero, so zero has no limbs.
    limbs: Vec<u64>,
}

impl BigUint {
    /// Zero.
    pub const ZERO: Self = Self { limbs: Vec::new() };

    /// One.
    pub fn one() -> Self {
        Self { limbs: vec![1] }
    }

    pub(crate) fn from_limbs(limbs: impl Into<Vec<u64>>) -> Self {
        let mut number = Self {
            limbs: limbs.into(),
        };
        number.trim();
        number
    }

    pub(crate) fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    pub(super) fn into_limbs(self) -> Vec<u64> {
        self.limbs
    }

    fn trim(&mut self) {
        self.limbs.truncate(trimmed_vartime(&self.limbs).len());
    }

    /// The number modulo 2⁶⁴.
    pub(crate) fn low_word(&self) -> u64 {
        self.limbs.first().copied().unwrap_or(0)
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.limbs.is_empty()
    }

    /// Whether this is 1.
    pub fn is_one(&self) -> bool {
        self.limbs == [1]
    }

    /// Whether this is odd.
    pub fn is_odd(&self) -> bool {
        self.bit(0)
    }

    /// The length in bits, without leading zeros: 0 for zero.
    pub fn bits(&self) -> u64 {
        bits_vartime(&self.limbs)
    }

    /// The bit of weight 2^`position`.
    pub fn bit(&self, position: u64) -> bool {
        field(&self.limbs, position, 1) == 1
    }

    /// Sets or clears the bit of weight 2^`position`.
    pub fn set_bit(&mut self, position: u64, value: bool) {
        if self.bit(position) != value {
            let len = limbs_for(position.saturating_add(1));
            self.limbs.resize(len.max(self.limbs.len()), 0);
            self.limbs[len - 1] ^= 1 << (position % 64);
            self.trim();
        }
    }

    /// The number of set bits.
    pub fn count_ones(&self) -> u64 {
        self.limbs
            .iter()
            .map(|limb| u64::from(limb.count_ones()))
            .sum()
    }

    /// How often 2 divides the number, or `None` for zero.
    pub fn trailing_zeros(&self) -> Option<u64> {
        let index = self.limbs.iter().position(|&limb| limb != 0)?;
        Some(64 * index as u64 + u64::from(self.limbs[index].trailing_zeros()))
    }

    /// The number modulo 2^`bits`.
    pub(crate) fn low_bits(&self, bits: u64) -> Self {
        let mut limbs = self.limbs[..limbs_for(bits).min(self.limbs.len())].to_vec();
        truncate(&mut limbs, bits);
        Self::from_limbs(limbs)
    }

    /// `self − other`, or `None` if that is negative.
    pub fn checked_sub(&self, other: &Self) -> Option<Self> {
        (self >= other).then(|| self.clone().minus(other))
    }

    /// The distance between the two numbers.
    pub fn abs_diff(&self, other: &Self) -> Self {
        self.max(other).clone().minus(self.min(other))
    }

    /// The number raised to `exponent`. 0⁰ is 1.
    pub fn pow(&self, exponent: u32) -> Self {
        let Some(top) = exponent.checked_ilog2() else {
            return Self::one();
        };
        // Factors of two cost one shift at the end.
        let twos = self.trailing_zeros().unwrap_or(0);
        let odd = self.shifted_right(twos);
        let mut power = odd.clone();
        for bit in (0..top).rev() {
            power = power.times(&power);
            if exponent >> bit & 1 == 1 {
                power = power.times(&odd);
            }
        }
        power.shifted_left(twos.saturating_mul(exponent.into()))
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        self.limbs
            .resize(self.limbs.len().max(other.limbs.len()), 0);
        if add_vartime(&mut self.limbs, &other.limbs) {
            self.limbs.push(1);
        }
        self
    }

    pub(super) fn minus(mut self, other: &Self) -> Self {
        assert!(self >= *other, "attempt to subtract with overflow");
        sub_vartime(&mut self.limbs, &other.limbs);
        self.trim();
        self
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self::from_limbs(product_vartime(&self.limbs, &other.limbs))
    }

    /// For a divisor that is not zero, by the methods that suit all but the longest numbers.
    pub(super) fn long_division(&self, divisor: &Self) -> (Self, Self) {
        let (quotient, remainder) = div_rem_vartime(&self.limbs, &divisor.limbs);
        (Self::from_limbs(quotient), Self::from_limbs(remainder))
    }

    pub(super) fn shifted_left(&self, count: u64) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        let whole = limbs_for(count - count % 64);
        let mut limbs = vec![0; whole + self.limbs.len() + 1];
        limbs[whole..][..self.limbs.len()].copy_from_slice(&self.limbs);
        shift_left(&mut limbs[whole..], (count % 64) as u32);
        Self::from_limbs(limbs)
    }

    pub(super) fn shifted_right(&self, count: u64) -> Self {
        let whole = (count / 64).min(self.limbs.len() as u64) as usize;
        let mut limbs = self.limbs[whole..].to_vec();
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
