//! The fraction and its basic arithmetic.

use std::cmp::Ordering;
use std::fmt;

use super::int::BigInt;
use super::uint::BigUint;

/// An exact fraction, always in lowest terms. Integers are the fractions with denominator 1.
///
/// It has `+ - * /` and negation, on values and references, and with an `i64` on the right. Division
/// by zero panics; [`Self::checked_div`] does not.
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
    /// Positive.
    denominator: BigInt,
}

impl BigRational {
    /// `numerator/denominator`, or `None` if the denominator is zero.
    pub fn new(numerator: BigInt, denominator: BigInt) -> Option<Self> {
        Self::from(numerator).checked_div(&denominator.into())
    }

    /// For parts that are known to be in lowest terms.
    pub(super) fn reduced(numerator: BigInt, denominator: BigUint) -> Self {
        Self {
            numerator,
            denominator: BigInt::signed(false, denominator),
        }
    }

    /// One.
    pub fn one() -> Self {
        BigInt::one().into()
    }

    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> &BigInt {
        &self.numerator
    }

    /// The denominator, which is at least 1.
    pub fn denominator(&self) -> &BigUint {
        self.denominator.magnitude()
    }

    /// The integer that this is, if it is one.
    pub fn as_integer(&self) -> Option<&BigInt> {
        self.denominator().is_one().then_some(&self.numerator)
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// Whether this is below 0.
    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        Self::reduced(self.numerator.abs(), self.denominator().clone())
    }

    /// `1/self`, or `None` for zero.
    pub fn recip(&self) -> Option<Self> {
        let numerator = BigInt::signed(self.is_negative(), self.denominator().clone());
        (!self.is_zero()).then(|| Self::reduced(numerator, self.numerator.magnitude().clone()))
    }

    /// The quotient, or `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        Some(self.times(&divisor.recip()?))
    }

    /// The number raised to `exponent`. 0⁰ is 1. For a negative exponent, see [`Self::recip`].
    pub fn pow(&self, exponent: u32) -> Self {
        Self::reduced(
            self.numerator.pow(exponent),
            self.denominator().pow(exponent),
        )
    }

    pub(super) fn negated(self) -> Self {
        Self {
            numerator: self.numerator.negated(),
            ..self
        }
    }

    /// Knuth's way (TAOCP 4.5.1), whose gcds are of the shortest numbers that will do: only a factor
    /// that the denominators share can cancel.
    pub(super) fn plus(self, other: &Self) -> Self {
        let shared = gcd(&self.denominator, &other.denominator);
        let (own, others) = (
            exact(&self.denominator, &shared),
            exact(&other.denominator, &shared),
        );
        let sum = self
            .numerator
            .times(&others)
            .plus(&other.numerator.times(&own));
        let cancelled = gcd(&sum, &shared);
        Self {
            numerator: exact(&sum, &cancelled),
            denominator: own.times(&exact(&other.denominator, &cancelled)),
        }
    }

    pub(super) fn minus(self, other: &Self) -> Self {
        self.negated().plus(other).negated()
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let (first, second) = (
            gcd(&self.numerator, &other.denominator),
            gcd(&other.numerator, &self.denominator),
        );
        Self {
            numerator: exact(&self.numerator, &first).times(&exact(&other.numerator, &second)),
            denominator: exact(&self.denominator, &second)
                .times(&exact(&other.denominator, &first)),
        }
    }
}

fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    BigInt::signed(false, a.magnitude().gcd(b.magnitude()))
}

/// The quotient by a positive divisor, which is most often 1.
fn exact(a: &BigInt, divisor: &BigInt) -> BigInt {
    if divisor.magnitude().is_one() {
        a.clone()
    } else {
        a.divided_by(divisor).0
    }
}

impl<N: Into<BigInt>> From<N> for BigRational {
    fn from(integer: N) -> Self {
        Self {
            numerator: integer.into(),
            denominator: BigInt::one(),
        }
    }
}

/// Zero.
impl Default for BigRational {
    fn default() -> Self {
        BigInt::ZERO.into()
    }
}

impl Ord for BigRational {
    fn cmp(&self, other: &Self) -> Ordering {
        self.numerator
            .times(&other.denominator)
            .cmp(&other.numerator.times(&self.denominator))
    }
}

impl PartialOrd for BigRational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// As `-2/3`, or as `5` for an integer.
impl fmt::Display for BigRational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_integer() {
            Some(integer) => fmt::Display::fmt(integer, f),
            None => f.pad_integral(
                !self.is_negative(),
                "",
                &format!("{}/{}", self.numerator.magnitude(), self.denominator),
            ),
        }
    }
}

impl fmt::Debug for BigRational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
