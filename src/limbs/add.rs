//! Addition and subtraction in place, plain and modulo m.
//!
//! Every function here runs in constant time, except the two whose names end in `_vartime`.

use super::mask::Mask;
use crate::kernel::carry::{add_with_carry, sub_with_borrow};
use crate::kernel::scalar;

/// Computes `t += a`, and returns the carry out of `t`. `a` may be shorter than `t`.
#[inline]
pub(crate) fn add(t: &mut [u64], a: &[u64]) -> bool {
    let (low, high) = t.split_at_mut(a.len());
    let mut carry = scalar::add(low, a, false);
    for limb in high {
        (*limb, carry) = add_with_carry(*limb, 0, carry);
    }
    carry
}

/// Computes `t -= a`, and returns the borrow out of `t`. `a` may be shorter than `t`.
#[inline]
pub(crate) fn sub(t: &mut [u64], a: &[u64]) -> bool {
    let (low, high) = t.split_at_mut(a.len());
    let mut borrow = scalar::sub(low, a, false);
    for limb in high {
        (*limb, borrow) = sub_with_borrow(*limb, 0, borrow);
    }
    borrow
}

/// Computes `t += a` if `condition` holds, and returns the carry out. The lengths are equal.
#[inline]
pub(crate) fn add_if(condition: Mask, t: &mut [u64], a: &[u64]) -> bool {
    assert_eq!(t.len(), a.len());
    let mut carry = false;
    for (t, &a) in t.iter_mut().zip(a) {
        (*t, carry) = add_with_carry(*t, condition.keep(a), carry);
    }
    carry
}

/// Reduces `t` modulo `m`, given that it is below 2m. `carry` is one more bit on top of `t`.
#[inline]
pub(crate) fn reduce_once(t: &mut [u64], carry: bool, m: &[u64]) {
    // Always subtract, and add m back if there was a borrow with no top bit to borrow from.
    let borrow = scalar::sub(t, m, false);
    let is_negative = Mask::from_bool(borrow & !carry);
    add_if(is_negative, t, m);
}

/// Computes `t = (t + a) mod m`, for operands below m.
pub(crate) fn add_mod(t: &mut [u64], a: &[u64], m: &[u64]) {
    let carry = add(t, a);
    reduce_once(t, carry, m);
}

/// Computes `t = (t − a) mod m`, for operands below m.
pub(crate) fn sub_mod(t: &mut [u64], a: &[u64], m: &[u64]) {
    let borrow = sub(t, a);
    add_if(Mask::from_bool(borrow), t, m);
}

/// Computes `t = 2t mod m` if `condition` holds, for t below m.
pub(crate) fn double_mod_if(condition: Mask, t: &mut [u64], m: &[u64]) {
    let mut carry = false;
    for limb in t.iter_mut() {
        (*limb, carry) = add_with_carry(*limb, condition.keep(*limb), carry);
    }
    reduce_once(t, carry, m);
}

/// Computes `t = −t` in two's complement.
pub(crate) fn negate(t: &mut [u64]) {
    let mut borrow = false;
    for limb in t {
        (*limb, borrow) = sub_with_borrow(0, *limb, borrow);
    }
}

/// Computes the same as [`add`], but stops where the carry does, and so leaks how far it ran.
#[inline]
pub(crate) fn add_vartime(t: &mut [u64], a: &[u64]) -> bool {
    let (low, high) = t.split_at_mut(a.len());
    let carry = scalar::add(low, a, false);
    if !carry {
        return false;
    }

    for limb in high {
        *limb = limb.wrapping_add(1);
        if *limb != 0 {
            return false;
        }
    }
    true
}

/// Computes the same as [`sub`], but stops where the borrow does, and so leaks how far it ran.
#[inline]
pub(crate) fn sub_vartime(t: &mut [u64], a: &[u64]) -> bool {
    let (low, high) = t.split_at_mut(a.len());
    let borrow = scalar::sub(low, a, false);
    if !borrow {
        return false;
    }

    for limb in high {
        *limb = limb.wrapping_sub(1);
        if *limb != u64::MAX {
            return false;
        }
    }
    true
}
