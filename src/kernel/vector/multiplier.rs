//! The interface of constant-time Montgomery multiplication on vectors, and the code that its three
//! implementations share.
//!
//! A [`Multiplier`] works on several moduli at once, each in a *slot* of its own. An operand is a
//! slice of words that holds one number for each slot, with one digit in each word. With two slots
//! that hold the numbers x and y:
//!
//! ```text
//! word    0    1    2    3    4    5   ...
//!         x0   y0   x1   y1   x2   y2  ...  then zeros up to `Layout::words`
//! ```

use super::simd::Simd;

/// The number of bits by which Montgomery's radix R must exceed a modulus m.
///
/// The headroom means that no result ever needs a final subtraction. A product is below 2m, and may
/// be doubled once, to below 4m. With R ≥ 16m, the Montgomery product of two numbers below 4m is
/// below (16m² + Rm)/R ≤ 2m again.
pub(super) const HEADROOM: u64 = 4;

/// Returns how many digits a modulus of `bits` bits needs, with its [`HEADROOM`].
#[inline]
pub(super) fn digits_for(bits: u64, digit_bits: u32) -> usize {
    (bits + HEADROOM).div_ceil(digit_bits.into()) as usize
}

/// The arrangement of an operand in memory: digit i of slot s is word `i·slots + s`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) digit_bits: u32,
    /// The number of digits in each number. R is 2 to the power `digits·digit_bits`.
    pub(crate) digits: usize,
    /// The number of moduli that are worked on at once.
    pub(crate) slots: usize,
    /// The length of an operand. The words after the last digit are zero.
    pub(crate) words: usize,
    /// The length of the scratch space, which must be zero before a product and is zero after it.
    pub(crate) scratch: usize,
}

/// The odd modulus m of each slot, in the forms that a [`Multiplier`] reads.
#[derive(Clone, Copy)]
pub(crate) struct Moduli<'a> {
    /// The moduli, arranged like an operand.
    pub(crate) digits: &'a [u64],
    /// The moduli without their lowest digits, so that digit i + 1 stands in the place of digit i.
    /// Only the interleaved layout reads this.
    pub(crate) lowered: &'a [u64],
    /// For each slot, −m⁻¹ modulo the digit base.
    pub(crate) k: &'a [u64],
}

/// Montgomery multiplication on vectors, in constant time and in every slot at once.
///
/// No result is fully reduced: operands below 4m give a product below 2m. With 28-bit digits, a
/// digit of a result can be slightly over 28 bits, and such a result is still a valid operand.
pub(crate) trait Multiplier: Send + Sync {
    /// Returns the arrangement that every operand must have.
    fn layout(&self) -> Layout;

    /// Sets `x` to a number congruent to `x·y/R`.
    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, scratch: &mut [u64]);

    /// Sets `x` to a number congruent to `x²/R`.
    fn square(&self, x: &mut [u64], moduli: &Moduli, scratch: &mut [u64]);

    /// Doubles `x`, without reducing it, in each slot s for which `bits[s]` is 1 rather than 0.
    fn double_where(&self, x: &mut [u64], bits: &[u64]);

    /// Copies each slot s of `x` from entry `indices[s]` of `table`, whose entries are operands.
    ///
    /// The indices may be secret, since every entry is read.
    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]);
}

/// Implements [`Multiplier::select`], given the index that each lane wants.
///
/// Each pass over the table gathers `N` vectors of `x` in registers. The length of `x` must be a
/// multiple of that.
#[inline(always)]
pub(super) fn select<S: Simd, const N: usize>(
    simd: S,
    x: &mut [u64],
    table: &[u64],
    indices: S::Vector,
) {
    let entry_len = x.len();
    let parts = x.chunks_exact_mut(N * S::LANES);
    let starts = (0..).step_by(N * S::LANES);

    for (part, start) in parts.zip(starts) {
        let mut chosen = [simd.zero(); N];
        let mut entry_index = simd.zero();
        for entry in table.chunks_exact(entry_len) {
            let wanted = simd.equal_mask(entry_index, indices);
            let entry_part = &entry[start..][..N * S::LANES];
            for i in 0..N {
                let candidate = simd.load(&entry_part[i * S::LANES..]);
                chosen[i] = simd.or(chosen[i], simd.and(wanted, candidate));
            }
            entry_index = simd.add(entry_index, simd.splat(1));
        }

        for i in 0..N {
            simd.store(&mut part[i * S::LANES..], chosen[i]);
        }
    }
}
