//! Comparison and length. Operands may differ in length and have leading zeros.

use std::cmp::Ordering;

use super::mask::Mask;
use crate::kernel::carry::sub_with_borrow;

/// The limbs of both, side by side, the shorter continued with zeros.
fn pairs(a: &[u64], b: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    let limb = |limbs: &[u64], i: usize| limbs.get(i).copied().unwrap_or(0);
    (0..a.len().max(b.len())).map(move |i| (limb(a, i), limb(b, i)))
}

pub(crate) fn equal(a: &[u64], b: &[u64]) -> Mask {
    Mask::is_zero(pairs(a, b).fold(0, |bits, (a, b)| bits | (a ^ b)))
}

pub(crate) fn less(a: &[u64], b: &[u64]) -> Mask {
    Mask::carry(pairs(a, b).fold(false, |borrow, (a, b)| sub_with_borrow(a, b, borrow).1))
}

/// `a` without its leading zero limbs. Leaks their number.
#[inline]
pub(crate) fn trimmed_vartime(a: &[u64]) -> &[u64] {
    &a[..a
        .iter()
        .rposition(|&limb| limb != 0)
        .map_or(0, |top| top + 1)]
}

/// Leaks where the operands first differ.
#[inline]
pub(crate) fn compare_vartime(a: &[u64], b: &[u64]) -> Ordering {
    let (a, b) = (trimmed_vartime(a), trimmed_vartime(b));
    a.len()
        .cmp(&b.len())
        .then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// The position of the highest set bit, counted from one. Leaks it.
#[inline]
pub(crate) fn bits_vartime(a: &[u64]) -> u64 {
    let a = trimmed_vartime(a);
    a.last().map_or(0, |top| {
        64 * a.len() as u64 - u64::from(top.leading_zeros())
    })
}
