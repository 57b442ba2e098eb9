//! Fractions to and from IEEE 754 binary floats.

use super::int::BigInt;
use super::rational::BigRational;
use super::rounding::nearest;
use super::uint::BigUint;

/// A format, by the widths of its fields.
struct Format {
    exponent: u32,
    fraction: u32,
}

const SINGLE: Format = Format {
    exponent: 8,
    fraction: 23,
};
const DOUBLE: Format = Format {
    exponent: 11,
    fraction: 52,
};

/// `numerator/denominator` times 2^`exponent`, as two integers.
fn scaled(numerator: &BigUint, denominator: &BigUint, exponent: i64) -> (BigUint, BigUint) {
    (
        numerator << exponent.max(0).unsigned_abs(),
        denominator << exponent.min(0).unsigned_abs(),
    )
}

impl Format {
    /// The weight of the last bit of a subnormal number, as a power of two.
    fn least_exponent(&self) -> i64 {
        2 - (1 << (self.exponent - 1)) - i64::from(self.fraction)
    }

    fn infinity(&self) -> u64 {
        ((1 << self.exponent) - 1) << self.fraction
    }

    fn sign(&self) -> u64 {
        1 << (self.exponent + self.fraction)
    }

    // Both directions use that, without its sign, a pattern is `steps << fraction` plus the significand,
    // where `steps` counts up from the least exponent. The hidden bit lands in the exponent field, so
    // subnormal numbers need no case of their own, nor does rounding up to a power of two.

    fn decode(&self, pattern: u64) -> Option<BigRational> {
        let magnitude =
            Some(pattern & !self.sign()).filter(|&magnitude| magnitude < self.infinity())?;
        let steps = (magnitude >> self.fraction).saturating_sub(1);
        let significand = BigUint::from(magnitude - (steps << self.fraction));
        let (numerator, denominator) = scaled(
            &significand,
            &BigUint::one(),
            self.least_exponent() + steps as i64,
        );
        BigRational::new(
            BigInt::signed(pattern != magnitude, numerator),
            denominator.into(),
        )
    }

    fn encode(&self, number: &BigRational) -> u64 {
        let (numerator, denominator) = (number.numerator().magnitude(), number.denominator());
        if numerator.is_zero() {
            return 0;
        }
        let lengths = numerator.bits() as i64 - denominator.bits() as i64;
        let (top, bottom) = scaled(numerator, denominator, -lengths);
        let leading = lengths - i64::from(top < bottom);
        let steps = (leading - i64::from(self.fraction) - self.least_exponent()).max(0);
        let magnitude = if steps >> self.exponent > 0 {
            self.infinity()
        } else {
            let (top, bottom) = scaled(numerator, denominator, -(self.least_exponent() + steps));
            (((steps as u64) << self.fraction) + nearest(&top, &bottom).low_word())
                .min(self.infinity())
        };
        if number.is_negative() {
            magnitude | self.sign()
        } else {
            magnitude
        }
    }
}

impl BigRational {
    /// The exact value of a float, or `None` for an infinity or a NaN.
    pub fn from_f32(float: f32) -> Option<Self> {
        SINGLE.decode(float.to_bits().into())
    }

    /// The exact value of a float, or `None` for an infinity or a NaN.
    pub fn from_f64(float: f64) -> Option<Self> {
        DOUBLE.decode(float.to_bits())
    }

    /// The nearest float, ties to even; an infinity if the number is too large.
    pub fn to_f32(&self) -> f32 {
        f32::from_bits(SINGLE.encode(self) as u32)
    }

    /// The nearest float, ties to even; an infinity if the number is too large.
    pub fn to_f64(&self) -> f64 {
        f64::from_bits(DOUBLE.encode(self))
    }
}
