//! The schoolbook product and square of numbers in float digits, one in each lane.
//!
//! *Column* c of a product is the sum of the products of digits i and j with i + j = c. A *group*
//! of neighbouring columns stays in registers until it is complete. A *row* adds to the group all
//! the products that have one digit of the first factor:
//!
//! ```text
//! column        6      7      8      9      10     11
//! row of a2     a2·b4  a2·b5  a2·b6  a2·b7  a2·b8  a2·b9
//! row of a1     a1·b5  a1·b6  a1·b7  a1·b8  a1·b9  a1·b10
//! ```
//!
//! The rows at the edges of a product reach past the ends of b. So b is first copied between zeros,
//! and every row is a full one.
//!
//! # Bounds
//!
//! A product of two digits is about B²/4 at most, and a column has up to n of them. So a
//! [`Column`] is exact while n is below 2⁵³/B. As stored, a column holds B/2 at most for each of
//! its own products, and the carry from the column below, which is n·B/4 at most.

use crate::kernel::vector::float_digits::{Column, FloatDigits};
use crate::kernel::vector::simd::FloatSimd;

/// The number of columns in a group.
///
/// Each column is a chain of dependent instructions, so a few alone would leave the CPU waiting.
/// Six fill AVX2's sixteen registers. The number is even, so that all the groups of a square end
/// alike.
const GROUP: usize = 6;

/// The number of zero digits on either side of the copy of b. It also covers the spare columns of
/// the last group.
pub(super) const PADDING: usize = GROUP - 1;

/// The memory that a product of n digits works in.
pub(super) struct ProductSpace<'a> {
    /// The 2n columns of the result, and [`PADDING`] more.
    pub(super) columns: &'a mut [u64],
    /// A copy of an operand, with [`PADDING`] digits on either side that always stay zero.
    pub(super) padded: &'a mut [u64],
    /// Twice the operand of a square.
    pub(super) doubled: &'a mut [u64],
}

/// Sets `space.columns` to the columns of `a·b`.
#[inline(always)]
pub(super) fn multiply<S: FloatSimd>(
    floats: FloatDigits<S>,
    space: &mut ProductSpace,
    a: &[u64],
    b: &[u64],
) {
    let digits = a.len() / S::LANES;
    space.padded[PADDING * S::LANES..][..b.len()].copy_from_slice(b);

    let mut carry = floats.simd.zero();
    for first in (0..2 * digits).step_by(GROUP) {
        let end = digits.min(first + GROUP);
        let group = sum_rows(floats, first, a, end, space.padded);
        floats.store_columns(&mut space.columns[first * S::LANES..], group, &mut carry);
    }
}

/// Sets `space.columns` to the columns of `a²`.
///
/// A product of two different digits occurs twice in a square. So each digit is multiplied by
/// itself, and its double by the digits above it.
#[inline(always)]
pub(super) fn square<S: FloatSimd>(floats: FloatDigits<S>, space: &mut ProductSpace, a: &[u64]) {
    let simd = floats.simd;
    let digits = a.len() / S::LANES;

    let copies = space.padded[PADDING * S::LANES..].chunks_exact_mut(S::LANES);
    let doubles = space.doubled.chunks_exact_mut(S::LANES);
    for ((digit, copy), double) in a.chunks_exact(S::LANES).zip(copies).zip(doubles) {
        let digit = simd.load(digit);
        simd.store(copy, digit);
        simd.store(double, simd.add_floats(digit, digit));
    }

    let mut carry = simd.zero();
    for first in (0..2 * digits).step_by(GROUP) {
        // Each digit below `middle` meets a higher digit in every column of the group.
        let middle = first / 2;
        let mut group = sum_rows(floats, first, space.doubled, middle, space.padded);

        // The rows from `middle` up form a triangle. Digit `middle + i` has its own square in
        // column 2i of the group, and meets higher digits only in the columns after that.
        let from_middle = &space.padded[(PADDING + middle) * S::LANES..][..GROUP * S::LANES];
        for i in 0..GROUP / 2 {
            let digit = simd.load(&from_middle[i * S::LANES..]);
            let double = simd.add_floats(digit, digit);
            floats.add_product(&mut group[2 * i], digit, digit);
            for j in 2 * i + 1..GROUP {
                let higher = simd.load(&from_middle[(j - i) * S::LANES..]);
                floats.add_product(&mut group[j], double, higher);
            }
        }
        floats.store_columns(&mut space.columns[first * S::LANES..], group, &mut carry);
    }
}

/// Returns the group whose lowest column is `first`, with the rows of the digits of `a` below
/// `end`. The other factor is `padded_b`.
#[inline(always)]
fn sum_rows<S: FloatSimd>(
    floats: FloatDigits<S>,
    first: usize,
    a: &[u64],
    end: usize,
    padded_b: &[u64],
) -> [Column<S::Vector>; GROUP] {
    let simd = floats.simd;
    let mut group = [floats.column(simd.zero()); GROUP];

    // The row of digit i of `a` starts at digit `first − i` of b. Below `start` that is past the
    // top of b. The rows run from the highest i down, and so move up through b.
    let start = first.saturating_sub(a.len() / S::LANES - 1);
    let mut word_of_b = (PADDING + first + 1 - end) * S::LANES;
    for digit in a[start * S::LANES..end * S::LANES].rchunks_exact(S::LANES) {
        let digit = simd.load(digit);
        let row = &padded_b[word_of_b..word_of_b + GROUP * S::LANES];
        for j in 0..GROUP {
            floats.add_product(&mut group[j], digit, simd.load(&row[j * S::LANES..]));
        }
        word_of_b += S::LANES;
    }
    group
}
