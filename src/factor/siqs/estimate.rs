//! The two ends of a polynomial's values, which cost little: their leading bits as floats, and their last word.

use super::factor_base::{Base, as_float};
use super::family::Family;

pub(super) struct Outline {
    coefficients: [f64; 3],
    /// Of 2A, B and kn.
    low_words: [u64; 3],
}

impl Outline {
    pub(super) fn of(family: &Family, base: &Base) -> Self {
        let (a, b, low) = (
            as_float(&family.a),
            as_float(family.b.magnitude()),
            family.b.magnitude().low_word(),
        );
        let (b, low) = if family.b.is_negative() {
            (-b, low.wrapping_neg())
        } else {
            (b, low)
        };
        Self {
            coefficients: [a, b, (b * b - as_float(&base.kn)) / (4.0 * a)],
            low_words: [family.a.low_word() << 1, low, base.kn.low_word()],
        }
    }

    /// About the logarithm of the value at `x` without its twos.
    pub(super) fn odd_bits(&self, x: i64) -> f32 {
        let ([a, b, c], [twice_a, low_b, kn]) = (self.coefficients, self.low_words);
        let y = twice_a.wrapping_mul(x as u64).wrapping_add(low_b);
        let twos = y.wrapping_mul(y).wrapping_sub(kn).trailing_zeros() - 2;
        // The bits of a float, read as an integer, are its logarithm to within a tenth.
        let value = ((a * x as f64 + b) * x as f64 + c).abs();
        (value.to_bits() >> 44) as f32 / 256.0 - 1023.0 - twos as f32
    }
}
