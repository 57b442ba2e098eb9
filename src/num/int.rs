//! [`BigInt`], the signed integer, and its basic arithmetic.
//!
//! A number is a sign and a *magnitude*, its absolute value. The operators in `operators.rs` call
//! the methods `plus`, `minus`, `times` and so on that are defined here.

use std::cmp::Ordering;

use super::uint::BigUint;

/// A signed integer of any size, for public values: its operations take variable time.
///
/// `BigInt` has the operators of Rust's own integers. They work on values and on references, and
/// also take an `i64` on the right. Division rounds toward zero, and panics if the divisor is zero.
/// Bit operations and `>>` act as they would on two's complement of unlimited width.
///
/// ```
/// use totient::BigInt;
///
/// let n: BigInt = "-123456789012345678901234567890".parse()?;
/// assert_eq!(&n % 1000, BigInt::from(-890));
/// assert_eq!(n.rem_euclid(&BigInt::from(1000)), Some(110u32.into()));
/// assert_eq!(&n & 0xff, BigInt::from(0x2e));
/// # Ok::<(), totient::ParseError>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BigInt {
    /// Always false for zero, so that every number has one representation.
    negative: bool,
    magnitude: BigUint,
}

impl BigInt {
    /// The number 0.
    pub const ZERO: Self = Self {
        negative: false,
        magnitude: BigUint::ZERO,
    };

    /// Returns the number 1.
    pub fn one() -> Self {
        Self::from_parts(false, BigUint::one())
    }

    /// Builds a number from its sign and its magnitude. The sign of zero is ignored.
    pub(super) fn from_parts(negative: bool, magnitude: BigUint) -> Self {
        Self {
            negative: negative && !magnitude.is_zero(),
            magnitude,
        }
    }

    /// Returns the absolute value as an unsigned number.
    pub fn magnitude(&self) -> &BigUint {
        &self.magnitude
    }

    /// Converts the number into its absolute value, without copying it.
    pub fn into_magnitude(self) -> BigUint {
        self.magnitude
    }

    /// Returns the absolute value.
    pub fn abs(&self) -> Self {
        Self::from_parts(false, self.magnitude.clone())
    }

    /// Returns whether the number is 0.
    pub fn is_zero(&self) -> bool {
        self.magnitude.is_zero()
    }

    /// Returns whether the number is below 0.
    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// Returns the quotient rounded toward zero, or `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        let (quotient, _) = self.div_rem(divisor)?;
        Some(quotient)
    }

    /// Returns the remainder, which has the sign of `self`, or `None` if `divisor` is zero.
    pub fn checked_rem(&self, divisor: &Self) -> Option<Self> {
        let (_, remainder) = self.div_rem(divisor)?;
        Some(remainder)
    }

    /// Returns the quotient rounded toward zero and the remainder, which has the sign of `self`.
    /// Returns `None` if `divisor` is zero.
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        let (quotient, remainder) = self.magnitude.div_rem(&divisor.magnitude)?;
        let quotient = Self::from_parts(self.negative != divisor.negative, quotient);
        let remainder = Self::from_parts(self.negative, remainder);
        Some((quotient, remainder))
    }

    /// Returns the quotient rounded down and the remainder, which has the sign of `divisor`.
    /// Returns `None` if `divisor` is zero.
    pub fn div_mod_floor(&self, divisor: &Self) -> Option<(Self, Self)> {
        let (quotient, remainder) = self.div_rem(divisor)?;
        if remainder.is_zero() || self.negative == divisor.negative {
            return Some((quotient, remainder));
        }
        // The exact quotient is negative, so rounding toward zero has rounded it up.
        Some((quotient.minus(&Self::one()), remainder.plus(divisor)))
    }

    /// Returns the least remainder that is not negative, or `None` if `divisor` is zero.
    pub fn rem_euclid(&self, divisor: &Self) -> Option<BigUint> {
        let remainder = self.checked_rem(divisor)?;
        if remainder.negative {
            Some(divisor.magnitude.abs_diff(&remainder.magnitude))
        } else {
            Some(remainder.magnitude)
        }
    }

    /// Returns the number raised to the power `exponent`. 0⁰ is 1.
    pub fn pow(&self, exponent: u32) -> Self {
        let negative = self.negative && exponent % 2 == 1;
        Self::from_parts(negative, self.magnitude.pow(exponent))
    }

    /// Returns `−self`.
    pub(super) fn negated(self) -> Self {
        Self::from_parts(!self.negative, self.magnitude)
    }

    /// Returns `self + other`.
    pub(super) fn plus(self, other: &Self) -> Self {
        self.plus_parts(other.negative, &other.magnitude)
    }

    /// Returns `self − other`.
    pub(super) fn minus(self, other: &Self) -> Self {
        self.plus_parts(!other.negative, &other.magnitude)
    }

    /// Adds the number with the given sign and magnitude. Taking the two apart lets `minus` change
    /// the sign without copying the magnitude.
    fn plus_parts(self, negative: bool, magnitude: &BigUint) -> Self {
        if self.negative == negative {
            return Self::from_parts(negative, self.magnitude.plus(magnitude));
        }

        // The signs differ, so the sum has the sign of the term with the greater magnitude.
        if self.magnitude >= *magnitude {
            Self::from_parts(self.negative, self.magnitude.minus(magnitude))
        } else {
            Self::from_parts(negative, magnitude.abs_diff(&self.magnitude))
        }
    }

    /// Returns `self · other`.
    pub(super) fn times(&self, other: &Self) -> Self {
        let negative = self.negative != other.negative;
        Self::from_parts(negative, self.magnitude.times(&other.magnitude))
    }

    /// Returns the same as [`Self::div_rem`], but panics if `divisor` is zero.
    pub(crate) fn div_rem_nonzero(&self, divisor: &Self) -> (Self, Self) {
        self.div_rem(divisor).expect("attempt to divide by zero")
    }

    /// Returns `self · 2^count`.
    pub(super) fn shifted_left(&self, count: u64) -> Self {
        Self::from_parts(self.negative, self.magnitude.shifted_left(count))
    }

    /// Returns `self / 2^count`, rounded down, as an arithmetic shift does in two's complement.
    pub(super) fn shifted_right(&self, count: u64) -> Self {
        let toward_zero = Self::from_parts(self.negative, self.magnitude.shifted_right(count));

        // If a negative number has lost a 1 bit, shifting its magnitude has rounded it up.
        if self.negative && self.has_one_below(count) {
            toward_zero.minus(&Self::one())
        } else {
            toward_zero
        }
    }

    /// Whether any bit of the magnitude below `position` is 1.
    pub(super) fn has_one_below(&self, position: u64) -> bool {
        let lowest_one = self.magnitude.trailing_zeros();
        lowest_one.is_some_and(|lowest_one| lowest_one < position)
    }
}

impl Ord for BigInt {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.magnitude.cmp(&other.magnitude),
            (true, true) => other.magnitude.cmp(&self.magnitude),
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
        }
    }
}

impl PartialOrd for BigInt {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
