//! The interface of constant-time Montgomery multiplication on vectors, and the code that its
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

/// The number of bits by which Montgomery's radix R must exceed a modulus m. Only the layout
/// `folded` needs more.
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
    /// The length of the scratch space. It must start as zeros, and only the multiplier may change
    /// it.
    pub(crate) scratch: usize,
    /// The length of [`Moduli::derived`].
    pub(crate) derived: usize,
}

/// The odd modulus m of each slot, in the forms that a [`Multiplier`] reads.
#[derive(Clone, Copy)]
pub(crate) struct Moduli<'a> {
    /// The moduli in ordinary digits, arranged like an operand.
    pub(crate) digits: &'a [u64],
    /// Whatever [`Multiplier::derive`] has computed from the moduli.
    pub(crate) derived: &'a [u64],
    /// For each slot, −m⁻¹ modulo the digit base.
    pub(crate) k: &'a [u64],
}

/// Montgomery multiplication on vectors, in constant time and in every slot at once.
///
/// No result is fully reduced, but a product is always a valid operand, even after one doubling. In
/// integer digits, operands below 4m give a product below 2m. With 28-bit digits, a digit of a
/// result can be slightly over 28 bits.
///
/// The provided methods suit a multiplier whose digits are ordinary integers.
pub(crate) trait Multiplier: Send + Sync {
    /// Returns the arrangement that every operand must have.
    fn layout(&self) -> Layout;

    /// Computes [`Moduli::derived`], which starts as zeros, from the other two fields.
    fn derive(&self, _derived: &mut [u64], _digits: &[u64], _k: &[u64], _scratch: &mut [u64]) {}

    /// Turns ordinary digits into an operand that holds the same numbers.
    fn import(&self, _x: &mut [u64]) {}

    /// Sets `out`, which starts as zeros, to the ordinary digits of a number congruent to `x/R`.
    /// That number is at most m.
    fn export(&self, out: &mut [u64], x: &[u64], moduli: &Moduli, scratch: &mut [u64]) {
        // A Montgomery product with a plain 1 divides by R. As x is below 4m, that product is at
        // most (4m + (R − 1)·m)/R, which rounds down to m.
        out[..self.layout().slots].fill(1);
        self.mul(out, x, moduli, scratch);
    }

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
/// Each pass over the table gathers `N` vectors of `x` in registers, so `x` must have that many or
/// more. If its length is no multiple of that, the last pass overlaps the one before.
#[inline(always)]
pub(super) fn select<S: Simd, const N: usize>(
    simd: S,
    x: &mut [u64],
    table: &[u64],
    indices: S::Vector,
) {
    let entry_len = x.len();
    let part_len = N * S::LANES;
    for start in (0..entry_len).step_by(part_len) {
        let start = start.min(entry_len - part_len);

        let mut chosen = [simd.zero(); N];
        let mut entry_index = simd.zero();
        for entry in table.chunks_exact(entry_len) {
            let wanted = simd.equal_mask(entry_index, indices);
            let entry_part = &entry[start..][..part_len];
            for i in 0..N {
                let candidate = simd.load(&entry_part[i * S::LANES..]);
                chosen[i] = simd.or(chosen[i], simd.and(wanted, candidate));
            }
            entry_index = simd.add(entry_index, simd.splat(1));
        }

        let part = &mut x[start..][..part_len];
        for i in 0..N {
            simd.store(&mut part[i * S::LANES..], chosen[i]);
        }
    }
}
