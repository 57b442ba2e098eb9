//! Sums, differences and conditional subtractions of limb slices, in constant time.
//!
//! Every kernel uses this code. Each loop takes eight limbs at a time and then the limbs left over,
//! because the compiler keeps a carry in the flags register only within straight-line code.

use crate::kernel::barrier::opaque;
use crate::kernel::carry::{add_with_carry, sub_with_borrow};
use crate::kernel::unroll::unroll;

/// Computes `t += a + carry` for slices of equal length, and returns the carry out.
#[inline]
pub(crate) fn add(t: &mut [u64], a: &[u64], carry: bool) -> bool {
    carry_chain(t, a, carry, add_with_carry)
}

/// Computes `t -= a + borrow` for slices of equal length, and returns the borrow out.
#[inline]
pub(crate) fn sub(t: &mut [u64], a: &[u64], borrow: bool) -> bool {
    carry_chain(t, a, borrow, sub_with_borrow)
}

/// Replaces each `t[i]` with `step(t[i], a[i], carry)`, from the lowest limb up, and returns the
/// last carry.
#[inline(always)]
fn carry_chain(
    t: &mut [u64],
    a: &[u64],
    mut carry: bool,
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> bool {
    assert_eq!(t.len(), a.len());
    let (t_groups, t_rest) = t.as_chunks_mut::<8>();
    let (a_groups, a_rest) = a.as_chunks::<8>();

    for (t, a) in t_groups.iter_mut().zip(a_groups) {
        for i in 0..8 {
            (t[i], carry) = step(t[i], a[i], carry);
        }
    }
    for (t, &a) in t_rest.iter_mut().zip(a_rest) {
        (*t, carry) = step(*t, a, carry);
    }
    carry
}

/// Sets `out = t − m` if that is not negative, and `out = t` otherwise. `carry` is one more bit on
/// top of `t`.
///
/// This is the last step of a Montgomery reduction, which brings a number below 2m to below m.
#[inline]
pub(crate) fn sub_if_fits(out: &mut [u64], t: &[u64], carry: bool, m: &[u64]) {
    assert!(out.len() == t.len() && m.len() == t.len());
    let rest_start = t.len() / 8 * 8;
    let (t_groups, _) = t.as_chunks::<8>();
    let (m_groups, _) = m.as_chunks::<8>();

    // Always subtract.
    let mut borrow = false;
    let (out_groups, _) = out.as_chunks_mut::<8>();
    for ((out, t), m) in out_groups.iter_mut().zip(t_groups).zip(m_groups) {
        unroll!(i in 0..8 => (out[i], borrow) = sub_with_borrow(t[i], m[i], borrow));
    }
    for i in rest_start..t.len() {
        (out[i], borrow) = sub_with_borrow(t[i], m[i], borrow);
    }

    // The difference is negative if it borrowed and there was no top bit to borrow from.
    let negative_mask = opaque(u64::from(borrow & !carry).wrapping_neg());

    // Put `t` back in that case. The barrier on each limb keeps this from being vectorised: a
    // vector load would have to wait for all the single-limb stores above that it spans.
    let restore = |out: &mut u64, t: u64| *out ^= opaque((*out ^ t) & negative_mask);
    let (out_groups, _) = out.as_chunks_mut::<8>();
    for (out, t) in out_groups.iter_mut().zip(t_groups) {
        unroll!(i in 0..8 => restore(&mut out[i], t[i]));
    }
    for i in rest_start..t.len() {
        restore(&mut out[i], t[i]);
    }
}

/// Sets `out = t − m` if `condition` holds, and `out = t` otherwise. A final borrow is dropped.
///
/// `condition` may be secret: the loop always subtracts, either `m` or zero.
#[inline(always)]
pub(super) fn sub_if(out: &mut [u64], t: &[u64], condition: bool, m: &[u64]) {
    assert!(out.len() == t.len() && m.len() == t.len());
    let mask = opaque(u64::from(condition).wrapping_neg());
    let (out_groups, _) = out.as_chunks_mut::<8>();
    let (t_groups, _) = t.as_chunks::<8>();
    let (m_groups, _) = m.as_chunks::<8>();

    let mut borrow = false;
    for ((out, t), m) in out_groups.iter_mut().zip(t_groups).zip(m_groups) {
        // Mask the whole group first, since an `and` between two subtractions would overwrite the
        // borrow flag.
        let masked = m.map(|limb| opaque(limb & mask));
        unroll!(i in 0..8 => (out[i], borrow) = sub_with_borrow(t[i], masked[i], borrow));
    }

    let rest_start = t.len() / 8 * 8;
    for i in rest_start..t.len() {
        (out[i], borrow) = sub_with_borrow(t[i], m[i] & mask, borrow);
    }
}
