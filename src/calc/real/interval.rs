//! Intervals in fixed point. Every operation rounds outward, so its result encloses the true one.

use crate::calc::error::Outcome;
use crate::calc::limits::{Limit, log2, magnitude};
use crate::num::{BigInt, BigRational, BigUint};

/// From `low` to `high`, in units of 2^−`precision`. Operands have the same precision.
#[derive(Clone)]
pub struct Interval {
    pub low: BigInt,
    pub high: BigInt,
    pub precision: u64,
}

/// `n/2^count`, rounded up.
fn shift_up(n: &BigInt, count: u64) -> BigInt {
    -(-n >> count)
}

impl Interval {
    pub fn point(units: BigInt, precision: u64) -> Self {
        Self {
            low: units.clone(),
            high: units,
            precision,
        }
    }

    pub fn one(precision: u64) -> Self {
        Self::point(BigInt::one() << precision, precision)
    }

    /// Around `numerator/denominator`, which is not a division by zero.
    pub fn ratio(numerator: &BigInt, denominator: &BigInt, precision: u64) -> Self {
        let (low, remainder) = (numerator << precision)
            .div_mod_floor(denominator)
            .expect("the denominator is not zero");
        Self {
            high: &low + i64::from(!remainder.is_zero()),
            low,
            precision,
        }
    }

    pub fn around(x: &BigRational, precision: u64) -> Self {
        Self::ratio(x.numerator(), &x.denominator().clone().into(), precision)
    }

    pub fn ends(&self) -> [BigRational; 2] {
        let unit = BigRational::from(BigInt::one() << self.precision);
        [&self.low, &self.high].map(|end| BigRational::from(end.clone()) / &unit)
    }

    /// The same interval at another precision.
    pub fn at(&self, precision: u64) -> Self {
        match precision.checked_sub(self.precision) {
            Some(more) => Self {
                low: &self.low << more,
                high: &self.high << more,
                precision,
            },
            None => Self {
                low: &self.low >> (self.precision - precision),
                high: shift_up(&self.high, self.precision - precision),
                precision,
            },
        }
    }

    pub fn widened(self, units: i64) -> Self {
        Self {
            low: self.low - units,
            high: self.high + units,
            ..self
        }
    }

    /// Bits before the point, at most.
    pub fn whole_bits(&self) -> u64 {
        self.low
            .magnitude()
            .max(self.high.magnitude())
            .bits()
            .saturating_sub(self.precision)
    }

    pub fn is_positive(&self) -> bool {
        self.low > BigInt::ZERO
    }

    pub fn negate(&self) -> Self {
        Self {
            low: -&self.high,
            high: -&self.low,
            ..*self
        }
    }

    pub fn abs(&self) -> Self {
        let low = self.low.clone().max(-&self.high).max(BigInt::ZERO);
        Self {
            low,
            high: self.high.clone().max(-&self.low),
            ..*self
        }
    }

    pub fn add(&self, other: &Self) -> Self {
        Self {
            low: &self.low + &other.low,
            high: &self.high + &other.high,
            ..*self
        }
    }

    pub fn multiply(&self, other: &Self) -> Self {
        // One long product; the widths are short, and give the other three corners.
        let (first, down, across) = (
            &self.low * &other.low,
            &self.high - &self.low,
            &other.high - &other.low,
        );
        let second = &first + &down * &other.low;
        let mut corners = [
            &first + &self.low * &across,
            &second + &self.high * &across,
            first,
            second,
        ];
        corners.sort();
        let [low, _, _, high] = corners;
        Self {
            low,
            high,
            precision: 2 * self.precision,
        }
        .at(self.precision)
    }

    /// `None` if the interval holds zero.
    pub fn reciprocal(&self) -> Option<Self> {
        let of =
            |end: &BigInt| Self::ratio(&(BigInt::one() << self.precision), end, self.precision);
        (self.is_positive() || self.high.is_negative()).then(|| Self {
            low: of(&self.high).low,
            high: of(&self.low).high,
            ..*self
        })
    }

    /// Refuses a result of `log2(end)` bits if even the lesser end gives too many. Returns whether the
    /// greater end is near enough for the work to be worth doing at this precision.
    pub fn admits(&self, log2: impl Fn(&BigInt) -> f64) -> Outcome<bool> {
        Limit::Computed.admit(log2(&self.low))?;
        Ok(log2(&self.high) <= 2.0 * log2(&self.low).max(0.0) + self.precision as f64)
    }

    /// `None` if the interval is too wide to be raised so far.
    pub fn power(&self, exponent: &BigUint) -> Outcome<Option<Self>> {
        let one = Self::one(self.precision);
        // Near 1, log₂(1 + x) is about x, which a float's logarithm would round away.
        let growth = |end: &BigInt| match end - &one.low {
            excess if excess <= BigInt::ZERO => 0.0,
            excess if excess.magnitude().bits() + 20 < self.precision => {
                (log2(excess.magnitude()) + log2(exponent) - self.precision as f64).exp2()
            }
            _ => (log2(end.magnitude()) - self.precision as f64) * magnitude(exponent),
        };
        if exponent.bits() + 8 > self.precision || !self.abs().admits(growth)? {
            return Ok(None);
        }
        let step = |power: Self, position| {
            let square = power.multiply(&power);
            if exponent.bit(position) {
                square.multiply(self)
            } else {
                square
            }
        };
        Ok(Some((0..exponent.bits()).rev().fold(one.clone(), step)))
    }

    /// `None` unless the interval is positive.
    pub fn root(&self, degree: u32) -> Option<Self> {
        let of = |end: &BigInt| (end << (self.precision * u64::from(degree - 1))).nth_root(degree);
        let low = of(&self.low).filter(|_| self.is_positive())?;
        let high = if self.low == self.high {
            low.clone()
        } else {
            of(&self.high)?
        };
        Some(Self {
            low,
            high: high + 1,
            ..*self
        })
    }
}
