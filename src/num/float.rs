//! Converts fractions to and from IEEE 754 binary floats.
//!
//! Both directions write the magnitude of a finite float as
//!
//! ```text
//! significand · 2^(min_exponent + scale)
//! ```
//!
//! where the significand is an integer that includes the hidden leading bit, and `scale` counts up
//! from 0. Without its sign, the float's bit pattern is then
//!
//! ```text
//! (scale << fraction_bits) + significand
//! ```
//!
//! in which the hidden bit adds 1 to the exponent field. So subnormal numbers, which have scale 0
//! and no hidden bit, need no case of their own, and nor does rounding up to the next power of two.

use super::int::BigInt;
use super::rational::BigRational;
use super::rounding::div_nearest;
use super::uint::BigUint;

/// An IEEE 754 binary format, given by the widths of its fields.
struct FloatFormat {
    exponent_bits: u32,
    fraction_bits: u32,
}

const BINARY32: FloatFormat = FloatFormat {
    exponent_bits: 8,
    fraction_bits: 23,
};
const BINARY64: FloatFormat = FloatFormat {
    exponent_bits: 11,
    fraction_bits: 52,
};

impl FloatFormat {
    /// Returns the exponent of the least positive number, a subnormal: −1074 for `f64`.
    fn min_exponent(&self) -> i64 {
        let bias = (1 << (self.exponent_bits - 1)) - 1;
        1 - bias - i64::from(self.fraction_bits)
    }

    /// Returns the pattern of +∞. Without its sign, every finite number has a smaller pattern, and
    /// every NaN a greater.
    fn infinity(&self) -> u64 {
        ((1 << self.exponent_bits) - 1) << self.fraction_bits
    }

    fn sign_bit(&self) -> u64 {
        1 << (self.exponent_bits + self.fraction_bits)
    }

    /// Returns the value of a bit pattern, or `None` for an infinity or a NaN.
    fn decode(&self, pattern: u64) -> Option<BigRational> {
        let negative = pattern & self.sign_bit() != 0;
        let unsigned = pattern & !self.sign_bit();
        if unsigned >= self.infinity() {
            return None;
        }

        let exponent_field = unsigned >> self.fraction_bits;
        let scale = exponent_field.saturating_sub(1);
        let significand = BigUint::from(unsigned - (scale << self.fraction_bits));

        let exponent = self.min_exponent() + scale as i64;
        let (numerator, denominator) = times_power_of_two(&significand, &BigUint::one(), exponent);
        BigRational::new(BigInt::from_parts(negative, numerator), denominator.into())
    }

    /// Returns the bit pattern of the float that is nearest to `number`, with ties to even.
    fn encode(&self, number: &BigRational) -> u64 {
        if number.is_zero() {
            return 0;
        }
        let unsigned = self.encode_positive(number.numerator().magnitude(), number.denominator());
        if number.is_negative() {
            unsigned | self.sign_bit()
        } else {
            unsigned
        }
    }

    /// Returns the bit pattern for the positive number `numerator/denominator`.
    fn encode_positive(&self, numerator: &BigUint, denominator: &BigUint) -> u64 {
        // The significand ends `fraction_bits` below the leading bit, unless it is subnormal.
        let last_bit_exponent = floor_log2(numerator, denominator) - i64::from(self.fraction_bits);
        let scale = (last_bit_exponent - self.min_exponent()).max(0);
        if scale >= 1 << self.exponent_bits {
            return self.infinity();
        }

        let exponent = self.min_exponent() + scale;
        let (numerator, denominator) = times_power_of_two(numerator, denominator, -exponent);
        let significand = div_nearest(&numerator, &denominator).low_word();

        // A number that is only a little too large overflows here.
        let pattern = ((scale as u64) << self.fraction_bits) + significand;
        pattern.min(self.infinity())
    }
}

/// Multiplies `numerator/denominator` by 2^`exponent`, and returns the new numerator and
/// denominator.
fn times_power_of_two(
    numerator: &BigUint,
    denominator: &BigUint,
    exponent: i64,
) -> (BigUint, BigUint) {
    let shift = exponent.unsigned_abs();
    if exponent >= 0 {
        (numerator << shift, denominator.clone())
    } else {
        (numerator.clone(), denominator << shift)
    }
}

/// Returns ⌊log₂(`numerator`/`denominator`)⌋, the exponent of the leading bit of a positive
/// fraction.
fn floor_log2(numerator: &BigUint, denominator: &BigUint) -> i64 {
    // The difference of the lengths is either right or one too great.
    let estimate = numerator.bits() as i64 - denominator.bits() as i64;
    let (numerator, denominator) = times_power_of_two(numerator, denominator, -estimate);
    if numerator < denominator {
        estimate - 1
    } else {
        estimate
    }
}

impl BigRational {
    /// Returns the exact value of an `f32`, or `None` for an infinity or a NaN.
    pub fn from_f32(float: f32) -> Option<Self> {
        BINARY32.decode(float.to_bits().into())
    }

    /// Returns the exact value of an `f64`, or `None` for an infinity or a NaN.
    pub fn from_f64(float: f64) -> Option<Self> {
        BINARY64.decode(float.to_bits())
    }

    /// Returns the nearest `f32`, with ties to even. A number that is too large gives an infinity.
    pub fn to_f32(&self) -> f32 {
        f32::from_bits(BINARY32.encode(self) as u32)
    }

    /// Returns the nearest `f64`, with ties to even. A number that is too large gives an infinity.
    pub fn to_f64(&self) -> f64 {
        f64::from_bits(BINARY64.encode(self))
    }
}
