//! The signed integer and its basic arithmetic.

use std::cmp::Ordering;

use super::uint::BigUint;

/// A signed integer of any size, for public values: its operations take variable time.
///
/// It has the operators of Rust's own integers, on values and references, and with an `i64` on the
/// right. Division rounds toward zero and panics on zero. Bit operations and `>>` act as on two's
/// complement of unlimited width.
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
    /// Never set on zero.
    negative: bool,
    magnitude: BigUint,
}

impl BigInt {
    /// Zero.
    pub const ZERO: Self = Self {
        negative: false,
        magnitude: BigUint::ZERO,
    };

    /// One.
    pub fn one() -> Self {
        Self::signed(false, BigUint::one())
    }

    pub(super) fn signed(negative: bool, magnitude: BigUint) -> Self {
        Self {
            negative: negative && !magnitude.is_zero(),
            magnitude,
        }
    }

    /// The absolute value, unsigned.
    pub fn magnitude(&self) -> &BigUint {
        &self.magnitude
    }

    /// The absolute value, unsigned and without a copy.
    pub fn into_magnitude(self) -> BigUint {
        self.magnitude
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        Self::signed(false, self.magnitude.clone())
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.magnitude.is_zero()
    }

    /// Whether this is below 0.
    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// The quotient rounded toward zero, or `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        Some(self.div_rem(divisor)?.0)
    }

    /// The remainder with the sign of `self`, or `None` if `divisor` is zero.
    pub fn checked_rem(&self, divisor: &Self) -> Option<Self> {
        Some(self.div_rem(divisor)?.1)
    }

    /// The quotient rounded toward zero and its remainder, or `None` if `divisor` is zero.
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        let (quotient, remainder) = self.magnitude.div_rem(&divisor.magnitude)?;
        Some((
            Self::signed(self.negative != divisor.negative, quotient),
            Self::signed(self.negative, remainder),
        ))
    }

    /// The quotient rounded down and its remainder, which has the sign of `divisor`, or `None` if
    /// `divisor` is zero.
    pub fn div_mod_floor(&self, divisor: &Self) -> Option<(Self, Self)> {
        let (quotient, remainder) = self.div_rem(divisor)?;
        if remainder.is_zero() || self.negative == divisor.negative {
            return Some((quotient, remainder));
        }
        Some((quotient.minus(&Self::one()), remainder.plus(divisor)))
    }

    /// The least remainder that is not negative, or `None` if `divisor` is zero.
    pub fn rem_euclid(&self, divisor: &Self) -> Option<BigUint> {
        let remainder = self.checked_rem(divisor)?;
        Some(if remainder.negative {
            divisor.magnitude.abs_diff(&remainder.magnitude)
        } else {
            remainder.magnitude
        })
    }

    /// The number raised to `exponent`. 0⁰ is 1.
    pub fn pow(&self, exponent: u32) -> Self {
        Self::signed(
            self.negative && exponent % 2 == 1,
            self.magnitude.pow(exponent),
        )
    }

    pub(super) fn negated(self) -> Self {
        Self::signed(!self.negative, self.magnitude)
    }

    pub(super) fn plus(self, other: &Self) -> Self {
        self.plus_signed(other.negative, &other.magnitude)
    }

    pub(super) fn minus(self, other: &Self) -> Self {
        self.plus_signed(!other.negative, &other.magnitude)
    }

    fn plus_signed(self, negative: bool, magnitude: &BigUint) -> Self {
        if self.negative == negative {
            Self::signed(negative, self.magnitude.plus(magnitude))
        } else if self.magnitude >= *magnitude {
            Self::signed(self.negative, self.magnitude.minus(magnitude))
        } else {
            Self::signed(negative, magnitude.abs_diff(&self.magnitude))
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self::signed(
            self.negative != other.negative,
            self.magnitude.times(&other.magnitude),
        )
    }

    pub(super) fn divided_by(&self, divisor: &Self) -> (Self, Self) {
        self.div_rem(divisor).expect("attempt to divide by zero")
    }

    pub(super) fn shifted_left(&self, count: u64) -> Self {
        Self::signed(self.negative, self.magnitude.shifted_left(count))
    }

    pub(super) fn shifted_right(&self, count: u64) -> Self {
        let truncated = Self::signed(self.negative, self.magnitude.shifted_right(count));
        let rounds_away = self.negative && self.magnitude.trailing_zeros() < Some(count);
        if rounds_away {
            truncated.minus(&Self::one())
        } else {
            truncated
        }
    }
}

impl Ord for BigInt {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.magnitude.cmp(&other.magnitude),
            (true, true) => other.magnitude.cmp(&self.magnitude),
            (negative, other) => other.cmp(&negative),
        }
    }
}

impl PartialOrd for BigInt {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
