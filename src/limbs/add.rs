//! Addition and subtraction in place. The second operand may be the shorter one.

use super::mask::Mask;
use crate::kernel::carry::{add_with_carry, sub_with_borrow};
use crate::kernel::scalar;

/// `t += a`; returns the carry out.
#[inline]
pub(crate) fn add(t: &mut [u64], a: &[u64]) -> bool {
    let (low, high) = t.split_at_mut(a.len());
    let mut carry = scalar::add(low, a, false);
    for limb in high {
        (*limb, carry) = add_with_carry(*limb, 0, carry);
    }
    carry
}

/// `t -= a`; returns the borrow out.
#[inline]
pub(crate) fn sub(t: &mut [u64], a: &[u64]) -> bool {
    let (low, high) = t.split_at_mut(a.len());
    let mut borrow = scalar::sub(low, a, false);
    for limb in high {
        (*limb, borrow) = sub_with_borrow(*limb, 0, borrow);
    }
    borrow
}

/// `t += a` if `condition`, for equal lengths; returns the carry out.
#[inline]
pub(crate) fn add_if(condition: Mask, t: &mut [u64], a: &[u64]) -> bool {
    assert_eq!(t.len(), a.len());
    let mut carry = false;
    for (t, &a) in t.iter_mut().zip(a) {
        (*t, carry) = add_with_carry(*t, condition.keep(a), carry);
    }
    carry
}

/// Brings `t`, with `carry` as one more bit on top, from below 2m to below m.
#[inline]
pub(crate) fn reduce_once(t: &mut [u64], carry: bool, m: &[u64]) {
    let borrow = scalar::sub(t, m, false);
    add_if(Mask::carry(borrow & !carry), t, m);
}

/// `t = t + a mod m`, for operands below m.
pub(crate) fn add_mod(t: &mut [u64], a: &[u64], m: &[u64]) {
    let carry = add(t, a);
    reduce_once(t, carry, m);
}

/// `t = t − a mod m`, for operands below m.
pub(crate) fn sub_mod(t: &mut [u64], a: &[u64], m: &[u64]) {
    let borrow = sub(t, a);
    add_if(Mask::carry(borrow), t, m);
}

/// `t = 2t mod m` if `condition`, for t below m.
pub(crate) fn double_mod_if(condition: Mask, t: &mut [u64], m: &[u64]) {
    let mut carry = false;
    for limb in t.iter_mut() {
        (*limb, carry) = add_with_carry(*limb, condition.keep(*limb), carry);
    }
    reduce_once(t, carry, m);
}

/// `t = −t` in two's complement.
pub(crate) fn negate(t: &mut [u64]) {
    let mut borrow = false;
    for limb in t {
        (*limb, borrow) = sub_with_borrow(0, *limb, borrow);
    }
}

/// [`add`] that stops where the carry does, and so leaks how far it ran.
#[inline]
pub(crate) fn add_vartime(t: &mut [u64], a: &[u64]) -> bool {
    let (low, high) = t.split_at_mut(a.len());
    scalar::add(low, a, false)
        && high.iter_mut().all(|limb| {
            *limb = limb.wrapping_add(1);
            *limb == 0
        })
}

/// [`sub`] that stops where the borrow does, and so leaks how far it ran.
#[inline]
pub(crate) fn sub_vartime(t: &mut [u64], a: &[u64]) -> bool {
    let (low, high) = t.split_at_mut(a.len());
    scalar::sub(low, a, false)
        && high.iter_mut().all(|limb| {
            *limb = limb.wrapping_sub(1);
            *limb == u64::MAX
        })
}
