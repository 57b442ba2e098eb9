//! Exact arithmetic on digits that are held in floats. Constant time.
//!
//! AVX2's integer multiplier takes only 32 bits. Its fused multiply-add (FMA) on `f64` rounds only
//! once, so two of them give both halves of a product of 47-bit digits exactly (see [`Column`]).
//!
//! The digit base B is a power of two. Digits are *balanced*: they are signed, and about B/2 at
//! most in magnitude. That makes a product of two digits four times smaller, and lets a number be
//! negative.
//!
//! A lane holds the bits of a float. Every value is an integer, apart from the constant 1/B, so no
//! instruction ever meets a subnormal number, an infinity or a NaN. On known x86-64 CPUs, only
//! those operands can change the time of a floating-point addition or multiplication. Rounding must
//! be to nearest, as Rust assumes everywhere.

#[cfg(test)]
mod tests;

use super::simd::{FloatSimd, add_split_product};
use crate::kernel::barrier::opaque;

/// Adding and then subtracting this rounds a number below 2⁵¹ in magnitude to the nearest integer.
/// The sum lies between 2⁵² and 2⁵³, where an `f64` has no bits left for a fraction.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// An exact sum of products of digits, split into a multiple of B and a remainder.
///
/// It is exact while the sum of the products stays below 2⁵¹·B in magnitude, and `low` below 2⁵³.
/// Each product adds at most B/2 to `low`.
#[derive(Clone, Copy)]
pub(super) struct Column<V> {
    /// The multiple of B, plus [`ROUNDER`]·B. At that size neighbouring floats are B apart, so
    /// every addition rounds to a multiple of B.
    high: V,
    /// The sum of what those roundings lost.
    pub(super) low: V,
}

/// The operations on digits in one base B.
#[derive(Clone, Copy)]
pub(super) struct FloatDigits<S> {
    pub(super) simd: S,
    base: f64,
    /// 1/B.
    reciprocal: f64,
    /// [`ROUNDER`]·B.
    empty_high: f64,
}

impl<S: FloatSimd> FloatDigits<S> {
    /// Returns the operations for digits of `bits` bits.
    #[inline(always)]
    pub(super) fn new(simd: S, bits: u32) -> Self {
        let base = (1u64 << bits) as f64;
        Self {
            simd,
            base,
            reciprocal: 1.0 / base,
            empty_high: ROUNDER * base,
        }
    }

    #[inline(always)]
    fn splat(self, value: f64) -> S::Vector {
        self.simd.splat(value.to_bits())
    }

    /// Returns negative zero, whose addition the compiler can drop. It must keep an addition of
    /// positive zero, because that changes −0 to +0.
    #[inline(always)]
    pub(super) fn zero(self) -> S::Vector {
        self.splat(-0.0)
    }

    /// Returns `value/B + addend`, rounded once.
    #[inline(always)]
    pub(super) fn div_base_add(self, value: S::Vector, addend: S::Vector) -> S::Vector {
        self.simd
            .mul_add_floats(value, self.splat(self.reciprocal), addend)
    }

    /// Returns a column that holds `low`, and no product yet.
    #[inline(always)]
    pub(super) fn column(self, low: S::Vector) -> Column<S::Vector> {
        Column {
            high: self.splat(self.empty_high),
            low,
        }
    }

    /// Adds `a·b` to `column`.
    #[inline(always)]
    pub(super) fn add_product(self, column: &mut Column<S::Vector>, a: S::Vector, b: S::Vector) {
        self.simd
            .add_split_product_in_place(&mut column.high, &mut column.low, a, b);
    }

    /// Does what [`Self::add_product`] does, but lets the compiler arrange the instructions. That
    /// is faster in code without loops.
    #[inline(always)]
    pub(super) fn add_product_unrolled(
        self,
        column: &mut Column<S::Vector>,
        a: S::Vector,
        b: S::Vector,
    ) {
        add_split_product(self.simd, &mut column.high, &mut column.low, a, b);
    }

    /// Returns the column's multiple of B, divided by B. That belongs to the next column.
    #[inline(always)]
    pub(super) fn carry(self, column: Column<S::Vector>) -> S::Vector {
        self.div_base_add(column.high, self.splat(-ROUNDER))
    }

    /// Splits `value` into `(remainder, carry)`, where the remainder is at most B/2 in magnitude
    /// and `value = remainder + carry·B`.
    #[inline(always)]
    pub(super) fn split(self, value: S::Vector) -> (S::Vector, S::Vector) {
        let simd = self.simd;
        let rounder = self.splat(ROUNDER);
        let rounded = self.div_base_add(value, rounder);
        let carry = simd.sub_floats(rounded, rounder);
        let remainder = simd.mul_add_floats(carry, self.splat(-self.base), value);
        (remainder, carry)
    }

    /// Turns a column's `value` into a balanced digit. `carry` comes from the column below, and is
    /// replaced with the carry for the column above.
    ///
    /// The incoming carry is added last, so that no column waits for the one below. A digit may
    /// therefore exceed B/2 by a carry, which is at most 2⁵³/B.
    #[inline(always)]
    pub(super) fn balance(self, value: S::Vector, carry: &mut S::Vector) -> S::Vector {
        let (remainder, carry_out) = self.split(value);
        let digit = self.simd.add_floats(remainder, *carry);
        *carry = carry_out;
        digit
    }

    /// Balances all the columns of `t` but the last, which only takes the last carry.
    #[inline(always)]
    pub(super) fn balance_all(self, t: &mut [u64]) {
        let simd = self.simd;
        let (columns, top) = t.split_at_mut(t.len() - S::LANES);
        let mut carry = simd.zero();
        for column in columns.chunks_exact_mut(S::LANES) {
            let digit = self.balance(simd.load(column), &mut carry);
            simd.store(column, digit);
        }
        simd.store(top, simd.add_floats(simd.load(top), carry));
    }

    /// Stores `columns` at the start of `t`, each with the carry from the column below. `carry`
    /// goes into the first column, and is replaced with the carry out of the last.
    #[inline(always)]
    pub(super) fn store_columns<const N: usize>(
        self,
        t: &mut [u64],
        columns: [Column<S::Vector>; N],
        carry: &mut S::Vector,
    ) {
        let simd = self.simd;
        let t = &mut t[..N * S::LANES];
        for j in 0..N {
            let value = simd.add_floats(columns[j].low, *carry);
            simd.store(&mut t[j * S::LANES..], value);
            *carry = self.carry(columns[j]);
        }
    }

    /// Converts integers from 0 to 2⁵¹ − 1 to floats.
    #[inline(always)]
    pub(super) fn float_of(self, integer: S::Vector) -> S::Vector {
        // The low bits of `ROUNDER` are zero, and each step in them is worth 1.
        let rounder = self.splat(ROUNDER);
        self.simd
            .sub_floats(self.simd.or(integer, rounder), rounder)
    }
}

/// Returns 2⁵³/B. A [`Column`] is exact for fewer products of two balanced digits than this, and a
/// stored column must stay below this many times B.
pub(super) fn column_limit(digit_bits: u32) -> usize {
    1 << (53 - digit_bits)
}

/// Converts a number from floats to ordinary digits, and adds the modulus `m` if the number is
/// negative. It must be below m in magnitude.
///
/// The digits of both numbers are every `stride`-th word, from the first.
pub(super) fn make_unsigned(x: &mut [u64], m: &[u64], stride: usize, digit_bits: u32) {
    let digit_mask = (1 << digit_bits) - 1;

    let mut carry = 0;
    for digit in x.iter_mut().step_by(stride) {
        let sum = integer_of(*digit) + carry;
        *digit = sum as u64 & digit_mask;
        carry = sum >> digit_bits;
    }

    // The last carry is −1 for a negative number, which is a mask of all ones, and otherwise 0.
    let is_negative = opaque(carry as u64);
    let mut carry = 0;
    for (digit, m_digit) in x.iter_mut().zip(m).step_by(stride) {
        let sum = *digit + (m_digit & is_negative) + carry;
        *digit = sum & digit_mask;
        carry = sum >> digit_bits;
    }
}

/// Sets `k` to the ordinary digits of −m⁻¹ modulo Bⁿ, where `m` has n ordinary digits. `k0` is the
/// lowest digit of the result.
///
/// Each digit of k is chosen to make one more digit of 1 + k·m zero.
pub(super) fn negative_inverse(k: &mut [u64], m: &[u64], k0: u64, digit_bits: u32) {
    let digit_mask = (1 << digit_bits) - 1;
    let mut column: u128 = 1;
    for c in 0..m.len() {
        for (&k_digit, &m_digit) in k[..c].iter().zip(m[..=c].iter().rev()) {
            column += u128::from(k_digit) * u128::from(m_digit);
        }
        k[c] = (column as u64).wrapping_mul(k0) & digit_mask;
        column += u128::from(k[c]) * u128::from(m[0]);
        column >>= digit_bits;
    }
}

/// Converts the float whose bits are `word` to an integer. It must be below 2⁵¹ in magnitude.
///
/// A cast would saturate, for which the compiler may use a branch.
#[inline(always)]
fn integer_of(word: u64) -> i64 {
    let shifted = f64::from_bits(word) + ROUNDER;
    shifted.to_bits() as i64 - ROUNDER.to_bits() as i64
}
