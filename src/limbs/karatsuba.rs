//! Karatsuba multiplication: three products of half the size in place of four. Variable time.
//!
//! Split both operands at limb h, so that a = a₁·H + a₀ and b = b₁·H + b₀ with H = Bʰ. Then
//!
//! ```text
//! a·b = a₁b₁·H² + (a₀b₀ + a₁b₁ − (a₀ − a₁)(b₀ − b₁))·H + a₀b₀
//! ```
//!
//! This form uses differences, which unlike sums need no extra limb.

use super::add::{add_vartime, sub_vartime};
use super::compare::{compare_vartime, trimmed_vartime};
use crate::kernel::scalar;

/// The length of the shorter operand, in limbs, from which this beats the schoolbook product.
pub(super) const MUL_THRESHOLD: usize = 32;
/// The length from which this beats the schoolbook square, which has only half a product's work.
pub(super) const SQUARE_THRESHOLD: usize = 64;

/// Returns how many limbs of scratch space are enough for operands of up to `n` limbs.
///
/// A level of the recursion needs 4h limbs, where its h is at most n/2 + 8, and there are fewer
/// levels than n has bits.
pub(super) fn scratch_len(n: usize) -> usize {
    4 * n + 64 * (n.ilog2() as usize)
}

/// Returns the h at which to split `n` limbs: the middle, rounded up to the groups of eight limbs
/// that the kernel works on.
fn split_point(n: usize) -> usize {
    n.div_ceil(2).next_multiple_of(8)
}

/// Computes `out = a·b`, where `a` is at least as long as `b`, and `out` is as long as both
/// together.
pub(super) fn mul(out: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
    if b.len() < MUL_THRESHOLD {
        return scalar::mul(out, a, b);
    }
    let h = split_point(a.len());
    if b.len() <= h {
        return mul_unbalanced(out, a, b, scratch);
    }
    let (a0, a1) = a.split_at(h);
    let (b0, b1) = b.split_at(h);
    let (cross, scratch) = scratch.split_at_mut(2 * h);

    // `out` is still free, so it holds the two differences until they have been multiplied.
    let (a_difference, b_difference) = out[..2 * h].split_at_mut(h);
    let a_is_negative = abs_difference(a_difference, a0, a1);
    let b_is_negative = abs_difference(b_difference, b0, b1);
    mul(cross, a_difference, b_difference, scratch);
    let cross_is_negative = a_is_negative != b_is_negative;

    mul(&mut out[..2 * h], a0, b0, scratch);
    mul(&mut out[2 * h..], a1, b1, scratch);
    add_middle_term(out, cross, cross_is_negative, scratch);
}

/// Computes `out = a²`, where `out` is twice as long as `a`.
pub(super) fn square(out: &mut [u64], a: &[u64], scratch: &mut [u64]) {
    if a.len() < SQUARE_THRESHOLD {
        return scalar::square(out, a);
    }
    let h = split_point(a.len());
    let (a0, a1) = a.split_at(h);
    let (cross, scratch) = scratch.split_at_mut(2 * h);

    abs_difference(&mut out[..h], a0, a1);
    square(cross, &out[..h], scratch);
    let cross_is_negative = false;

    square(&mut out[..2 * h], a0, scratch);
    square(&mut out[2 * h..], a1, scratch);
    add_middle_term(out, cross, cross_is_negative, scratch);
}

/// Computes `out = a·b` where `b` is too short to be split, by cutting `a` into pieces as long as
/// `b`.
fn mul_unbalanced(out: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
    let (product, scratch) = scratch.split_at_mut(2 * b.len());
    out.fill(0);
    for (i, piece) in a.chunks(b.len()).enumerate() {
        let product = &mut product[..piece.len() + b.len()];
        mul(product, b, piece, scratch);
        add_vartime(&mut out[i * b.len()..], product);
    }
}

/// Computes `out = |a − b|`, and returns whether `a − b` is negative.
pub(super) fn abs_difference(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    let is_negative = compare_vartime(a, b).is_lt();
    let (greater, lesser) = if is_negative { (b, a) } else { (a, b) };

    out[..greater.len()].copy_from_slice(greater);
    out[greater.len()..].fill(0);
    sub_vartime(out, lesser);
    is_negative
}

/// Adds the middle term of the formula above to `out`, which holds a₁b₁·H² + a₀b₀.
///
/// `cross` is the magnitude of (a₀ − a₁)(b₀ − b₁), in 2h limbs.
fn add_middle_term(out: &mut [u64], cross: &[u64], cross_is_negative: bool, scratch: &mut [u64]) {
    let h = cross.len() / 2;
    let (a0_b0, a1_b1) = out.split_at(cross.len());

    let middle = &mut scratch[..cross.len() + 1];
    middle[..a0_b0.len()].copy_from_slice(a0_b0);
    middle[a0_b0.len()] = 0;
    add_vartime(middle, a1_b1);
    if cross_is_negative {
        add_vartime(middle, cross);
    } else {
        sub_vartime(middle, cross);
    }

    // The value fits in `out`, but its leading zeros may not.
    add_vartime(&mut out[h..], trimmed_vartime(middle));
}
