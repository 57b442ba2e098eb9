//! Sums and differences, the same on every kernel.

use crate::kernel::carry::{add_with_carry, sub_with_borrow};
use crate::kernel::barrier::opaque;
use crate::kernel::unroll::unroll;

/// `t += a + carry` for equal lengths; returns the carry out.
#[inline]
pub(crate) fn add(t: &mut [u64], a: &[u64], carry: bool) -> bool {
    carry_chain(t, a, carry, add_with_carry)
}

/// `t -= a + borrow` for equal lengths; returns the borrow out.
#[inline]
pub(crate) fn sub(t: &mut [u64], a: &[u64], borrow: bool) -> bool {
    carry_chain(t, a, borrow, sub_with_borrow)
}

/// Goes eight limbs at a time, because the compiler keeps a carry in the flags only within a
/// straight run of code.
#[inline(always)]
fn carry_chain(
    t: &mut [u64],
    a: &[u64],
    mut carry: bool,
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> bool {
    assert_eq!(t.len(), a.len());
    let ((t_blocks, t_rest), (a_blocks, a_rest)) = (t.as_chunks_mut::<8>(), a.as_chunks::<8>());
    for (t, a) in t_blocks.iter_mut().zip(a_blocks) {
        for i in 0..8 {
            (t[i], carry) = step(t[i], a[i], carry);
        }
    }
    for (t, &a) in t_rest.iter_mut().zip(a_rest) {
        (*t, carry) = step(*t, a, carry);
    }
    carry
}

/// `x = t − m` if that is not negative, and else `x = t`, where `carry` is one more bit on top of `t`.
#[inline]
pub(crate) fn sub_if_fits(x: &mut [u64], t: &[u64], carry: bool, m: &[u64]) {
    assert!(x.len() == t.len() && m.len() == t.len());
    let (mut borrow, whole) = (false, t.len() / 8 * 8);
    for ((x, t), m) in x
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .zip(t.as_chunks::<8>().0)
        .zip(m.as_chunks::<8>().0)
    {
        unroll!(i in 0..8 => (x[i], borrow) = sub_with_borrow(t[i], m[i], borrow));
    }
    for i in whole..t.len() {
        (x[i], borrow) = sub_with_borrow(t[i], m[i], borrow);
    }
    // Word by word: a vector would have to wait for the stores that it spans.
    let undo = opaque(u64::from(borrow & !carry).wrapping_neg());
    let choose = |x: &mut u64, t: u64| *x ^= opaque((*x ^ t) & undo);
    for (x, t) in x
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .zip(t.as_chunks::<8>().0)
    {
        unroll!(i in 0..8 => choose(&mut x[i], t[i]));
    }
    for i in whole..t.len() {
        choose(&mut x[i], t[i]);
    }
}

/// `x = t − m` if `condition`, and else `x = t`.
#[inline(always)]
pub(super) fn sub_if(x: &mut [u64], t: &[u64], condition: bool, m: &[u64]) {
    assert!(x.len() == t.len() && m.len() == t.len());
    let (mask, mut borrow) = (opaque(u64::from(condition).wrapping_neg()), false);
    for ((x, t), m) in x
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .zip(t.as_chunks::<8>().0)
        .zip(m.as_chunks::<8>().0)
    {
        let m = m.map(|limb| opaque(limb & mask));
        unroll!(i in 0..8 => (x[i], borrow) = sub_with_borrow(t[i], m[i], borrow));
    }
    for i in t.len() / 8 * 8..t.len() {
        (x[i], borrow) = sub_with_borrow(t[i], m[i] & mask, borrow);
    }
}
