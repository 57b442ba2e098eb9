//! Interval arithmetic in binary fixed point.
//!
//! Every operation rounds its lower end down and its upper end up. So if the operands contain some
//! true values, the result contains the true result.

use crate::calc::error::Error;
use crate::calc::limits::{Limit, log2, saturating_f64};
use crate::num::{BigInt, BigRational, BigUint};

/// A number above 1 counts as near 1 if it has more than this many zero bits after the point.
const NEAR_ONE_BITS: u64 = 20;

/// A power multiplies the relative error of its base by the exponent. It is attempted only if the
/// precision exceeds the length of the exponent by this many bits.
const POWER_SPARE_BITS: u64 = 8;

/// The closed interval from `low` to `high`, which count *units* of 2^−`precision`.
///
/// The two operands of an operation must have the same precision.
#[derive(Clone)]
pub struct Interval {
    pub low: BigInt,
    pub high: BigInt,
    /// The number of bits after the point.
    pub precision: u64,
}

impl Interval {
    /// Returns the interval that contains only the number of `units`.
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

    /// Returns the narrowest interval around `numerator/denominator`.
    ///
    /// Panics if the denominator is zero.
    pub fn ratio(numerator: &BigInt, denominator: &BigInt, precision: u64) -> Self {
        let (low, remainder) = (numerator << precision)
            .div_mod_floor(denominator)
            .expect("the denominator is not zero");
        let high = if remainder.is_zero() {
            low.clone()
        } else {
            &low + 1
        };
        Self {
            low,
            high,
            precision,
        }
    }

    /// Returns the narrowest interval around `x`.
    pub fn around(x: &BigRational, precision: u64) -> Self {
        let denominator = BigInt::from(x.denominator().clone());
        Self::ratio(x.numerator(), &denominator, precision)
    }

    /// Returns the lower and the upper end, as fractions.
    pub fn ends(&self) -> [BigRational; 2] {
        let units_in_one = BigRational::from(BigInt::one() << self.precision);
        let low = BigRational::from(self.low.clone()) / &units_in_one;
        let high = BigRational::from(self.high.clone()) / &units_in_one;
        [low, high]
    }

    /// Converts the interval to another precision, rounding outwards if that is lower.
    pub fn with_precision(&self, precision: u64) -> Self {
        if precision >= self.precision {
            let added_bits = precision - self.precision;
            return Self {
                low: &self.low << added_bits,
                high: &self.high << added_bits,
                precision,
            };
        }
        let dropped_bits = self.precision - precision;
        Self {
            low: &self.low >> dropped_bits,
            high: shift_right_rounding_up(&self.high, dropped_bits),
            precision,
        }
    }

    /// Moves each end outwards by so many `units`, to allow for an error of that size.
    pub fn widened(self, units: i64) -> Self {
        Self {
            low: self.low - units,
            high: self.high + units,
            precision: self.precision,
        }
    }

    /// Returns the most bits that any number in the interval has before the point.
    pub fn integer_bits(&self) -> u64 {
        let greatest = self.low.magnitude().max(self.high.magnitude());
        greatest.bits().saturating_sub(self.precision)
    }

    /// Whether every number in the interval is above zero.
    pub fn is_positive(&self) -> bool {
        self.low > BigInt::ZERO
    }

    pub fn negate(&self) -> Self {
        Self {
            low: -&self.high,
            high: -&self.low,
            precision: self.precision,
        }
    }

    pub fn abs(&self) -> Self {
        if self.high.is_negative() {
            return self.negate();
        }
        if !self.low.is_negative() {
            return self.clone();
        }
        // The interval contains zero.
        Self {
            low: BigInt::ZERO,
            high: self.high.clone().max(-&self.low),
            precision: self.precision,
        }
    }

    pub fn add(&self, other: &Self) -> Self {
        debug_assert_eq!(self.precision, other.precision);
        Self {
            low: &self.low + &other.low,
            high: &self.high + &other.high,
            precision: self.precision,
        }
    }

    pub fn multiply(&self, other: &Self) -> Self {
        debug_assert_eq!(self.precision, other.precision);

        // The result runs from the least to the greatest of the four products of ends. Only one of
        // them takes a long multiplication. The others differ from it by multiples of the widths,
        // which are short.
        let self_width = &self.high - &self.low;
        let other_width = &other.high - &other.low;
        let low_low = &self.low * &other.low;
        let high_low = &low_low + &self_width * &other.low;
        let low_high = &low_low + &self.low * &other_width;
        let high_high = &high_low + &self.high * &other_width;

        let mut products = [low_high, high_high, low_low, high_low];
        products.sort_unstable();
        let [low, _, _, high] = products;
        let exact_product = Self {
            low,
            high,
            precision: 2 * self.precision,
        };
        exact_product.with_precision(self.precision)
    }

    /// Encloses 1/x. Returns `None` if the interval contains zero.
    pub fn reciprocal(&self) -> Option<Self> {
        if !self.is_positive() && !self.high.is_negative() {
            return None;
        }
        // 1/x falls on either side of zero, so the ends change places.
        let one = BigInt::one() << self.precision;
        Some(Self {
            low: Self::ratio(&one, &self.high, self.precision).low,
            high: Self::ratio(&one, &self.low, self.precision).high,
            precision: self.precision,
        })
    }

    /// Decides whether a fast-growing function is worth computing on this interval. `result_bits`
    /// estimates log₂ of the function at an end, and must not fall as the end rises.
    ///
    /// If even the lower end gives a result over the limit, no precision helps, and that is an
    /// error. If the upper end gives a far longer result than the lower, the interval is too wide,
    /// and this returns `false` so that the caller tries a higher precision.
    pub fn is_narrow_enough(&self, result_bits: impl Fn(&BigInt) -> f64) -> Result<bool, Error> {
        let least_bits = result_bits(&self.low);
        Limit::General.check_estimate(least_bits)?;

        let most_bits = result_bits(&self.high);
        Ok(most_bits <= 2.0 * least_bits.max(0.0) + self.precision as f64)
    }

    /// Encloses x to the power `exponent`. Returns `None` if the precision is too low for that.
    pub fn power(&self, exponent: &BigUint) -> Result<Option<Self>, Error> {
        if exponent.bits() + POWER_SPARE_BITS > self.precision {
            return Ok(None);
        }
        let result_bits = |base: &BigInt| estimate_power_bits(base, self.precision, exponent);
        if !self.abs().is_narrow_enough(result_bits)? {
            return Ok(None);
        }

        // Square and multiply, from the top bit of the exponent down.
        let mut power = Self::one(self.precision);
        for position in (0..exponent.bits()).rev() {
            power = power.multiply(&power);
            if exponent.bit(position) {
                power = power.multiply(self);
            }
        }
        Ok(Some(power))
    }

    /// Encloses the root of a degree of at least 1. Returns `None` unless the interval is positive.
    pub fn root(&self, degree: u32) -> Option<Self> {
        if !self.is_positive() {
            return None;
        }

        // A root divides the number of bits after the point by the degree, so each end is first
        // scaled to `degree` times the precision.
        let scaling_bits = self.precision * u64::from(degree - 1);
        let low = (&self.low << scaling_bits).nth_root(degree)?;
        let high_rounded_down = if self.low == self.high {
            low.clone()
        } else {
            (&self.high << scaling_bits).nth_root(degree)?
        };
        Some(Self {
            low,
            high: high_rounded_down + 1,
            precision: self.precision,
        })
    }
}

/// Returns n/2^count, rounded up. The `>>` operator rounds down.
fn shift_right_rounding_up(n: &BigInt, count: u64) -> BigInt {
    -(-n >> count)
}

/// Estimates how many bits x^`exponent` has before the point, where x = `units`/2^`precision` and
/// is not negative.
fn estimate_power_bits(units: &BigInt, precision: u64, exponent: &BigUint) -> f64 {
    let excess = units - &(BigInt::one() << precision);
    if excess <= BigInt::ZERO {
        return 0.0;
    }

    // Near 1, a float would round log₂(1 + δ) to zero. It is about δ, so the estimate is δ times
    // the exponent. That product is formed from logarithms, as either factor may be out of range.
    if excess.magnitude().bits() + NEAR_ONE_BITS < precision {
        return (log2(excess.magnitude()) + log2(exponent) - precision as f64).exp2();
    }
    (log2(units.magnitude()) - precision as f64) * saturating_f64(exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With two bits after the point, a unit is 1/4.
    const PRECISION: u64 = 2;

    fn quarters(low: i64, high: i64) -> Interval {
        Interval {
            low: low.into(),
            high: high.into(),
            precision: PRECISION,
        }
    }

    fn units(interval: &Interval) -> [i64; 2] {
        [&interval.low, &interval.high].map(|end| i64::try_from(end).unwrap())
    }

    #[test]
    fn conversions_round_outwards() {
        let thirds = |n: i64| Interval::ratio(&n.into(), &3.into(), PRECISION);
        assert_eq!(units(&thirds(1)), [1, 2]);
        assert_eq!(units(&thirds(-1)), [-2, -1]);
        assert_eq!(units(&thirds(3)), [4, 4]);

        assert_eq!(units(&quarters(-5, 5).with_precision(0)), [-2, 2]);
        assert_eq!(units(&quarters(-5, 5).with_precision(3)), [-10, 10]);
    }

    #[test]
    fn a_product_is_the_narrowest_enclosure_for_every_choice_of_signs() {
        let intervals = [[-7, -3], [-5, 2], [-1, 6], [0, 0], [3, 3], [2, 9]];
        for [a, b] in intervals {
            for [c, d] in intervals {
                let sixteenths = [a * c, a * d, b * c, b * d];
                let least: i64 = sixteenths.into_iter().min().unwrap();
                let greatest: i64 = sixteenths.into_iter().max().unwrap();

                let product = quarters(a, b).multiply(&quarters(c, d));
                assert_eq!(
                    units(&product),
                    [least.div_euclid(4), (greatest + 3).div_euclid(4)]
                );
            }
        }
    }

    #[test]
    fn the_absolute_value_folds_at_zero() {
        assert_eq!(units(&quarters(-5, 2).abs()), [0, 5]);
        assert_eq!(units(&quarters(-5, -2).abs()), [2, 5]);
        assert_eq!(units(&quarters(2, 5).abs()), [2, 5]);
    }

    #[test]
    fn reciprocals_and_roots_need_an_interval_without_zero() {
        // 1/[3/4, 5/4] = [0.8, 1.33…], and √[2, 3] = [1.41…, 1.73…].
        assert_eq!(units(&quarters(3, 5).reciprocal().unwrap()), [3, 6]);
        assert_eq!(units(&quarters(-5, -3).reciprocal().unwrap()), [-6, -3]);
        assert_eq!(units(&quarters(8, 12).root(2).unwrap()), [5, 7]);

        assert!(quarters(0, 1).reciprocal().is_none());
        assert!(quarters(-1, 0).reciprocal().is_none());
        assert!(quarters(0, 1).root(2).is_none());
    }
}
