//! Comparisons and lengths of numbers. Operands may differ in length, and may have leading zeros.

use std::cmp::Ordering;

use super::mask::Mask;
use crate::kernel::carry::sub_with_borrow;

/// Returns the limbs of `a` and `b` in pairs, lowest first, with the shorter extended by zeros.
fn padded_pairs(a: &[u64], b: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    let limb = |limbs: &[u64], i: usize| limbs.get(i).copied().unwrap_or(0);
    (0..a.len().max(b.len())).map(move |i| (limb(a, i), limb(b, i)))
}

/// Whether `a == b`, in constant time.
pub(crate) fn equal(a: &[u64], b: &[u64]) -> Mask {
    let mut differing_bits = 0;
    for (a, b) in padded_pairs(a, b) {
        differing_bits |= a ^ b;
    }
    Mask::is_zero(differing_bits)
}

/// Whether `a < b`, in constant time. That is so exactly when `a − b` borrows.
pub(crate) fn less(a: &[u64], b: &[u64]) -> Mask {
    let mut borrow = false;
    for (a, b) in padded_pairs(a, b) {
        (_, borrow) = sub_with_borrow(a, b, borrow);
    }
    Mask::from_bool(borrow)
}

/// Returns `a` without its leading zero limbs, and leaks how many there are.
#[inline]
pub(crate) fn trimmed_vartime(a: &[u64]) -> &[u64] {
    let highest_non_zero = a.iter().rposition(|&limb| limb != 0);
    let len = highest_non_zero.map_or(0, |index| index + 1);
    &a[..len]
}

/// Compares `a` with `b`, and leaks where they first differ.
#[inline]
pub(crate) fn compare_vartime(a: &[u64], b: &[u64]) -> Ordering {
    let a = trimmed_vartime(a);
    let b = trimmed_vartime(b);
    if a.len() != b.len() {
        return a.len().cmp(&b.len());
    }
    a.iter().rev().cmp(b.iter().rev())
}

/// Returns the length of `a` in bits, which is 0 for zero, and leaks that length.
#[inline]
pub(crate) fn bits_vartime(a: &[u64]) -> u64 {
    let a = trimmed_vartime(a);
    let Some(top) = a.last() else {
        return 0;
    };
    64 * a.len() as u64 - u64::from(top.leading_zeros())
}
