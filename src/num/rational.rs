//! [`BigRational`], the exact fraction, and its basic arithmetic.
//!
//! A fraction is always in lowest terms, so most of the cost of an operation is in its greatest
//! common divisors. Sums and products follow Knuth (TAOCP, 4.5.1), who cancels common factors early
//! so that those are taken of the shortest numbers that will do.

use std::cmp::Ordering;
use std::fmt;

use super::int::BigInt;
use super::uint::BigUint;

/// An exact fraction, always in lowest terms. Integers are the fractions with denominator 1.
///
/// `BigRational` has `+`, `-`, `*`, `/` and negation. They work on values and on references, and
/// the binary operators also take an `i64` on the right. Division by zero panics;
/// [`checked_div`](Self::checked_div) returns `None` instead.
///
/// ```
/// use totient::BigRational;
///
/// let half = BigRational::from(1) / 3 + BigRational::from(1) / 6;
/// assert_eq!((half.to_string(), half.to_f64()), ("1/2".to_owned(), 0.5));
///
/// let pi = BigRational::from_f64(std::f64::consts::PI).unwrap();
/// assert_eq!(pi.approximate(16).unwrap().to_string(), "355/113");
/// assert_eq!(pi.to_fixed(4, 10).unwrap(), "3.1416");
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct BigRational {
    numerator: BigInt,
    /// Always positive. The type is signed so that it can be multiplied with a numerator.
    denominator: BigInt,
}

impl BigRational {
    /// Returns `numerator/denominator` in lowest terms, or `None` if the denominator is zero.
    pub fn new(numerator: BigInt, denominator: BigInt) -> Option<Self> {
        Self::from(numerator).checked_div(&denominator.into())
    }

    /// Builds a fraction from parts that are known to be coprime. `denominator` must not be zero.
    pub(super) fn from_lowest_terms(numerator: BigInt, denominator: BigUint) -> Self {
        Self {
            numerator,
            denominator: BigInt::from_parts(false, denominator),
        }
    }

    /// Returns the number 1.
    pub fn one() -> Self {
        BigInt::one().into()
    }

    /// Returns the numerator, which carries the sign.
    pub fn numerator(&self) -> &BigInt {
        &self.numerator
    }

    /// Returns the denominator, which is at least 1.
    pub fn denominator(&self) -> &BigUint {
        self.denominator.magnitude()
    }

    /// Returns the number as an integer, or `None` if its denominator is not 1.
    pub fn as_integer(&self) -> Option<&BigInt> {
        self.denominator().is_one().then_some(&self.numerator)
    }

    /// Returns whether the number is 0.
    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// Returns whether the number is below 0.
    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    /// Returns the absolute value.
    pub fn abs(&self) -> Self {
        Self::from_lowest_terms(self.numerator.abs(), self.denominator().clone())
    }

    /// Returns `1/self`, or `None` for zero.
    pub fn recip(&self) -> Option<Self> {
        if self.is_zero() {
            return None;
        }
        let numerator = BigInt::from_parts(self.is_negative(), self.denominator().clone());
        let denominator = self.numerator.magnitude().clone();
        Some(Self::from_lowest_terms(numerator, denominator))
    }

    /// Returns the quotient, or `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        Some(self.times(&divisor.recip()?))
    }

    /// Returns the number raised to the power `exponent`. 0⁰ is 1. For a negative power, take
    /// [`recip`](Self::recip) first.
    pub fn pow(&self, exponent: u32) -> Self {
        let numerator = self.numerator.pow(exponent);
        let denominator = self.denominator().pow(exponent);
        Self::from_lowest_terms(numerator, denominator)
    }

    /// Returns `−self`.
    pub(super) fn negated(self) -> Self {
        Self {
            numerator: self.numerator.negated(),
            ..self
        }
    }

    /// Returns `self + other`.
    pub(super) fn plus(self, other: &Self) -> Self {
        // With g = gcd(b, d), a/b + c/d is (a·(d/g) + c·(b/g)) / ((b/g)·d).
        let shared = gcd(&self.denominator, &other.denominator);
        let self_cofactor = div_exact(&self.denominator, &shared);
        let other_cofactor = div_exact(&other.denominator, &shared);
        let self_term = self.numerator.times(&other_cofactor);
        let other_term = other.numerator.times(&self_cofactor);
        let sum = self_term.plus(&other_term);

        // Only a factor that the two denominators share can cancel.
        let cancelled = gcd(&sum, &shared);
        Self {
            numerator: div_exact(&sum, &cancelled),
            denominator: self_cofactor.times(&div_exact(&other.denominator, &cancelled)),
        }
    }

    /// Returns `self − other`.
    pub(super) fn minus(self, other: &Self) -> Self {
        // Negating `self` twice is free, but negating `other` would copy it.
        self.negated().plus(other).negated()
    }

    /// Returns `self · other`.
    pub(super) fn times(&self, other: &Self) -> Self {
        // In (a/b)·(c/d) both fractions are in lowest terms, so a can cancel only with d, and c
        // only with b.
        let gcd_ad = gcd(&self.numerator, &other.denominator);
        let gcd_cb = gcd(&other.numerator, &self.denominator);

        let a = div_exact(&self.numerator, &gcd_ad);
        let b = div_exact(&self.denominator, &gcd_cb);
        let c = div_exact(&other.numerator, &gcd_cb);
        let d = div_exact(&other.denominator, &gcd_ad);
        Self {
            numerator: a.times(&c),
            denominator: b.times(&d),
        }
    }
}

/// Returns the greatest common divisor of the magnitudes.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    BigInt::from_parts(false, a.magnitude().gcd(b.magnitude()))
}

/// Divides `a` by a positive factor of `a`. That factor is most often 1.
fn div_exact(a: &BigInt, factor: &BigInt) -> BigInt {
    if factor.magnitude().is_one() {
        return a.clone();
    }
    let (quotient, _) = a.div_rem_nonzero(factor);
    quotient
}

impl<N: Into<BigInt>> From<N> for BigRational {
    fn from(integer: N) -> Self {
        Self {
            numerator: integer.into(),
            denominator: BigInt::one(),
        }
    }
}

/// The default is 0.
impl Default for BigRational {
    fn default() -> Self {
        BigInt::ZERO.into()
    }
}

impl Ord for BigRational {
    fn cmp(&self, other: &Self) -> Ordering {
        // The denominators are positive, so multiplying both sides by them keeps the order.
        let left = self.numerator.times(&other.denominator);
        let right = other.numerator.times(&self.denominator);
        left.cmp(&right)
    }
}

impl PartialOrd for BigRational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Formats a fraction as `-2/3`, and an integer as `5`.
impl fmt::Display for BigRational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(integer) = self.as_integer() {
            return fmt::Display::fmt(integer, f);
        }
        let unsigned = format!("{}/{}", self.numerator.magnitude(), self.denominator);
        f.pad_integral(!self.is_negative(), "", &unsigned)
    }
}

impl fmt::Debug for BigRational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
