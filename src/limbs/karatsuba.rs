//! Karatsuba's multiplication: three products of half the size in place of four. Variable time.
//!
//! With a = a₁·H + a₀ and b = b₁·H + b₀, the middle term a₁b₀ + a₀b₁ is
//! a₀b₀ + a₁b₁ − (a₀−a₁)(b₀−b₁). Differences, unlike sums, need no extra limb.

use super::add::{add_vartime, sub_vartime};
use super::compare::{compare_vartime, trimmed_vartime};
use crate::kernel::scalar;

/// Limbs in the shorter operand from which this beats the schoolbook product.
pub(super) const MUL_THRESHOLD: usize = 32;
/// The same for squares, where the schoolbook method has half the work.
pub(super) const SQUARE_THRESHOLD: usize = 64;

/// Scratch limbs for operands of up to `n` limbs. A level takes four times its half, which is at
/// most n/2 + 8, and there are fewer levels than n has bits.
pub(super) fn scratch_len(n: usize) -> usize {
    4 * n + 64 * (n.ilog2() as usize)
}

/// Where to cut `n` limbs: at the middle, rounded up to the kernel's groups of eight.
fn half(n: usize) -> usize {
    n.div_ceil(2).next_multiple_of(8)
}

/// `out = a·b`, where `a` is at least as long as `b`.
pub(super) fn mul(out: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
    if b.len() < MUL_THRESHOLD {
        return scalar::mul(out, a, b);
    }
    let h = half(a.len());
    if b.len() <= h {
        return mul_in_pieces(out, a, b, scratch);
    }
    let ((a0, a1), (b0, b1)) = (a.split_at(h), b.split_at(h));
    let (cross, scratch) = scratch.split_at_mut(2 * h);
    let (da, db) = out[..2 * h].split_at_mut(h);
    let negative = difference(da, a0, a1) != difference(db, b0, b1);
    mul(cross, da, db, scratch);
    mul(&mut out[..2 * h], a0, b0, scratch);
    mul(&mut out[2 * h..], a1, b1, scratch);
    add_middle_term(out, cross, negative, scratch);
}

/// `out = a²`.
pub(super) fn square(out: &mut [u64], a: &[u64], scratch: &mut [u64]) {
    if a.len() < SQUARE_THRESHOLD {
        return scalar::square(out, a);
    }
    let h = half(a.len());
    let (a0, a1) = a.split_at(h);
    let (cross, scratch) = scratch.split_at_mut(2 * h);
    difference(&mut out[..h], a0, a1);
    square(cross, &out[..h], scratch);
    square(&mut out[..2 * h], a0, scratch);
    square(&mut out[2 * h..], a1, scratch);
    add_middle_term(out, cross, false, scratch);
}

/// `out = a·b` for a much longer `a`, which is cut into pieces as long as `b`.
fn mul_in_pieces(out: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
    let (product, scratch) = scratch.split_at_mut(2 * b.len());
    out.fill(0);
    for (i, piece) in a.chunks(b.len()).enumerate() {
        let product = &mut product[..piece.len() + b.len()];
        mul(product, b, piece, scratch);
        add_vartime(&mut out[i * b.len()..], product);
    }
}

/// `out = |low − high|`; returns whether `high` is the greater.
pub(super) fn difference(out: &mut [u64], low: &[u64], high: &[u64]) -> bool {
    let negative = compare_vartime(low, high).is_lt();
    let (greater, lesser) = if negative { (high, low) } else { (low, high) };
    out[..greater.len()].copy_from_slice(greater);
    out[greater.len()..].fill(0);
    sub_vartime(out, lesser);
    negative
}

/// Completes `out`, which holds a₀b₀ and a₁b₁ side by side, given `cross = |(a₀−a₁)(b₀−b₁)|`.
fn add_middle_term(out: &mut [u64], cross: &[u64], negative: bool, scratch: &mut [u64]) {
    let (low, high) = out.split_at(cross.len());
    let middle = &mut scratch[..cross.len() + 1];
    middle[..low.len()].copy_from_slice(low);
    middle[low.len()] = 0;
    add_vartime(middle, high);
    if negative {
        add_vartime(middle, cross)
    } else {
        sub_vartime(middle, cross)
    };
    add_vartime(&mut out[cross.len() / 2..], trimmed_vartime(middle));
}
