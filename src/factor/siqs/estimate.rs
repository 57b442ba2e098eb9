//! A cheap estimate of the size of a polynomial's values, without big integers.
//!
//! The polynomial is Ax² + Bx + C = (y² − kn)/4A, where y = 2Ax + B. Floats give the leading bits
//! of a value, and arithmetic modulo 2⁶⁴ gives the power of two that divides it.

use super::factor_base::{FactorBase, to_float};
use super::family::Family;

/// One polynomial's coefficients, both as floats and modulo 2⁶⁴.
pub(super) struct SizeEstimator {
    a: f64,
    b: f64,
    c: f64,
    low_2a: u64,
    low_b: u64,
    low_kn: u64,
}

impl SizeEstimator {
    /// Prepares the current polynomial of `family`.
    pub(super) fn new(family: &Family, base: &FactorBase) -> Self {
        let a = to_float(&family.a);
        let mut b = to_float(family.b.magnitude());
        let mut low_b = family.b.magnitude().low_word();
        if family.b.is_negative() {
            b = -b;
            low_b = low_b.wrapping_neg();
        }
        Self {
            a,
            b,
            c: (b * b - to_float(&base.kn)) / (4.0 * a),
            low_2a: family.a.low_word() << 1,
            low_b,
            low_kn: base.kn.low_word(),
        }
    }

    /// Estimates the base-2 logarithm of the odd part of the value at `x`.
    pub(super) fn odd_part_bits(&self, x: i64) -> f32 {
        // A is odd, so dividing y² − kn by 4A removes exactly two twos.
        let y = self.low_2a.wrapping_mul(x as u64).wrapping_add(self.low_b);
        let twos = y.wrapping_mul(y).wrapping_sub(self.low_kn).trailing_zeros() - 2;

        let x = x as f64;
        let value = (self.a * x + self.b) * x + self.c;
        approximate_log2(value.abs()) - twos as f32
    }
}

/// Returns the base-2 logarithm of a positive float, to within a tenth.
///
/// The float's exponent is the whole part of the logarithm, and the top bits of its mantissa are
/// close to the fractional part.
#[inline(always)]
fn approximate_log2(x: f64) -> f32 {
    const MANTISSA_BITS: u32 = 52;
    const KEPT_BITS: u32 = 8;
    const EXPONENT_BIAS: f32 = 1023.0;

    let fixed_point = x.to_bits() >> (MANTISSA_BITS - KEPT_BITS);
    fixed_point as f32 / (1 << KEPT_BITS) as f32 - EXPONENT_BIAS
}
