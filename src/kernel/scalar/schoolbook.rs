//! Products, squares and reductions, written once over a kernel's innermost loops.
//!
//! Limbs are taken in groups of eight, whose products are summed in a [`Window`] and meet memory once for
//! each column. The limbs that are left over take a row each.

use super::add::{add, sub_if};
use crate::kernel::carry::add_with_carry;

/// Eight columns of a sum that are still open, lowest first.
pub(super) type Window = [u64; 8];

/// With B = 2⁶⁴. A value of the type is the proof that the CPU can run them.
pub(super) trait Loops: Copy {
    /// `t += a·b` for equal lengths; returns the limb carried.
    fn add_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64;

    /// `t -= a·b` for equal lengths; returns the limb borrowed.
    fn sub_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64;

    /// Adds `window` and `a·b` to `t`, which is as long as `a`, and returns what rises above it.
    fn rows(self, window: Window, t: &mut [u64], a: &[u64], b: &[u64; 8]) -> Window;

    /// Adds `Σ aᵢ·aⱼ·Bⁱ⁺ʲ` over i < j to `t`, and returns what rises above it.
    fn triangle(self, t: &mut [u64; 8], a: &[u64; 8]) -> Window;

    /// Finds the eight limbs q for which `t + q·m` ends in eight zero limbs, given `k = −m⁻¹ mod B`.
    /// Replaces `t` with q, and returns the upper half of that sum.
    fn clear(self, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window;

    /// `t = 2t + Σ aᵢ²·B²ⁱ`, which fits the `t` of twice the length.
    fn double_and_add_diagonal(self, t: &mut [u64], a: &[u64]);
}

pub(super) fn sub_mul(loops: impl Loops, t: &mut [u64], a: &[u64], b: u64) -> u64 {
    loops.sub_mul(t, a, b)
}

#[inline(always)]
pub(super) fn mul(loops: impl Loops, out: &mut [u64], a: &[u64], b: &[u64]) {
    let n = a.len();
    assert_eq!(out.len(), n + b.len());
    out[..n].fill(0);
    let (groups, rest) = b.as_chunks();
    for (i, group) in groups.iter().enumerate() {
        let (t, above) = out[8 * i..].split_at_mut(n);
        above[..8].copy_from_slice(&loops.rows(Window::default(), t, a, group));
    }
    for i in b.len() - rest.len()..b.len() {
        out[i + n] = loops.add_mul(&mut out[i..i + n], a, b[i]);
    }
}

/// What rises above `out` is dropped.
pub(super) fn mul_low(loops: impl Loops, out: &mut [u64], a: &[u64], b: &[u64]) {
    let n = out.len();
    assert!(a.len() == n && b.len() == n);
    out.fill(0);
    let (groups, rest) = b.as_chunks();
    for (i, group) in groups.iter().enumerate() {
        loops.rows(Window::default(), &mut out[8 * i..], &a[..n - 8 * i], group);
    }
    for i in n - rest.len()..n {
        loops.add_mul(&mut out[i..], &a[..n - i], b[i]);
    }
}

/// Each product of two different limbs is made once, and then doubled.
#[inline(always)]
pub(super) fn square(loops: impl Loops, out: &mut [u64], a: &[u64]) {
    let n = a.len();
    assert_eq!(out.len(), 2 * n);
    out[..n].fill(0);
    let (groups, rest) = a.as_chunks();
    for (i, group) in groups.iter().enumerate() {
        // The group times itself, then times all the limbs above it.
        let (t, above) = out[16 * i..].split_at_mut(n - 8 * i);
        let (head, t) = t.split_first_chunk_mut().expect("the group lies within a");
        let window = loops.triangle(head, group);
        above[..8].copy_from_slice(&loops.rows(window, t, &a[8 * i + 8..], group));
    }
    for i in n - rest.len()..n {
        out[i + n] = loops.add_mul(&mut out[2 * i + 1..i + n], &a[i + 1..], a[i]);
    }
    loops.double_and_add_diagonal(out, a);
}

#[inline(always)]
pub(super) fn reduce(loops: impl Loops, t: &mut [u64], m: &[u64], k: u64) -> bool {
    let n = m.len();
    assert_eq!(t.len(), 2 * n);
    let mut carry = false;
    for i in 0..n % 8 {
        let q = t[i].wrapping_mul(k);
        let top = loops.add_mul(&mut t[i..i + n], m, q);
        (t[i + n], carry) = add_with_carry(t[i + n], top, carry);
    }
    let Some((m_head, m_rest)) = m.split_first_chunk() else {
        return carry;
    };
    for i in (n % 8..n).step_by(8) {
        // The eight limbs that are cleared make room for the eight quotient limbs that clear them.
        let (t, above) = t[i..].split_at_mut(n);
        let (q, t) = t.split_first_chunk_mut().expect("m has eight limbs");
        let window = loops.clear(q, m_head, k);
        carry = add(&mut above[..8], &loops.rows(window, t, m_rest, q), carry);
    }
    carry
}

pub(super) fn loose_product(
    loops: impl Loops,
    x: &mut [u64],
    y: Option<&[u64]>,
    t: &mut [u64],
    m: &[u64],
    k: u64,
) {
    // At the lengths of RSA's primes, the bookkeeping of a general length shows.
    match m.len() {
        16 => loose_product_of(loops, 16, x, y, t, m, k),
        24 => loose_product_of(loops, 24, x, y, t, m, k),
        32 => loose_product_of(loops, 32, x, y, t, m, k),
        n => loose_product_of(loops, n, x, y, t, m, k),
    }
}

#[inline(always)]
fn loose_product_of(
    loops: impl Loops,
    n: usize,
    x: &mut [u64],
    y: Option<&[u64]>,
    t: &mut [u64],
    m: &[u64],
    k: u64,
) {
    let (x, t, m) = (&mut x[..n], &mut t[..2 * n], &m[..n]);
    match y {
        Some(y) => mul(loops, t, x, &y[..n]),
        None => square(loops, t, x),
    }
    let carry = reduce(loops, t, m, k);
    sub_if(x, &t[n..], carry, m);
}
