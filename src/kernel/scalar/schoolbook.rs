//! The outer loops of schoolbook multiplication, squaring and Montgomery reduction.
//!
//! They are written once, over the [`InnerLoops`] that each scalar kernel provides. B is 2⁶⁴.
//!
//! As on paper, *column* c of `a·b` is the sum of all the products `a[i]·b[j]` with i + j = c. A
//! pass over `a` for each limb of `b` would load and store a limb of the result for every product.
//! So `b` is cut into *groups* of eight limbs, and there is one pass over `a` for each group.
//!
//! A pass adds one *row* for each limb of `a`: that limb times the group, which makes nine limbs.
//! The columns that are still growing form a [`Window`], and each column goes to memory once in a
//! pass, when it is finished. After three rows:
//!
//! ```text
//!                     finished   |<-------- window -------->|
//! column              0  1  2     3  4  5  6  7  8  9  10
//! a[0] · group        x  x  x     x  x  x  x  x  x
//! a[1] · group           x  x     x  x  x  x  x  x  x
//! a[2] · group              x     x  x  x  x  x  x  x  x
//! ```
//!
//! The limbs of `b` that do not fill a group each take a pass of their own.

use super::add::{add, sub_if};
use crate::kernel::carry::add_with_carry;

/// Eight neighbouring limbs of a sum that are not finished yet, lowest first.
pub(super) type Window = [u64; 8];

/// The inner loops that a scalar kernel provides, all in constant time.
///
/// A value of the implementing type proves that the CPU can run them.
pub(super) trait InnerLoops: Copy {
    /// Computes `t += a·b` for slices of equal length, and returns the limb that is carried out.
    fn add_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64;

    /// Computes `t -= a·b` for slices of equal length, and returns the limb that is borrowed.
    fn sub_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64;

    /// Computes `t += window + a·group`, where `t` is as long as `a`, and returns the eight limbs
    /// of the sum that lie above `t`.
    fn add_mul_group(self, window: Window, t: &mut [u64], a: &[u64], group: &[u64; 8]) -> Window;

    /// Adds to `t` the products of different limbs of `a`, `Σ a[i]·a[j]·Bⁱ⁺ʲ` over i < j. Returns
    /// the eight limbs of the sum that lie above `t`.
    fn add_cross_products(self, t: &mut [u64; 8], a: &[u64; 8]) -> Window;

    /// Does eight steps of Montgomery reduction, given `k = −m⁻¹ mod B`.
    ///
    /// Finds the eight limbs q for which the lower eight limbs of `t + q·m` are zero. Replaces `t`
    /// with q, and returns the upper eight limbs of that sum.
    fn reduce_group(self, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window;

    /// Computes `t = 2t + Σ a[i]²·B²ⁱ`, which turns the cross products of `a` into its square. `t`
    /// is twice as long as `a`, so the result fits.
    fn double_and_add_diagonal(self, t: &mut [u64], a: &[u64]);
}

/// Computes `t -= a·b` for slices of equal length, and returns the limb that is borrowed.
pub(super) fn sub_mul(loops: impl InnerLoops, t: &mut [u64], a: &[u64], b: u64) -> u64 {
    loops.sub_mul(t, a, b)
}

/// Computes `out = a·b`, where `out` is as long as `a` and `b` together.
#[inline(always)]
pub(super) fn mul(loops: impl InnerLoops, out: &mut [u64], a: &[u64], b: &[u64]) {
    let n = a.len();
    assert_eq!(out.len(), n + b.len());

    // Each pass adds to n limbs and assigns the limbs above them, so only the first n need zeroing.
    out[..n].fill(0);

    let (groups, rest) = b.as_chunks();
    for (i, group) in groups.iter().enumerate() {
        let (t, above) = out[8 * i..].split_at_mut(n);
        above[..8].copy_from_slice(&loops.add_mul_group(Window::default(), t, a, group));
    }
    for i in b.len() - rest.len()..b.len() {
        out[i + n] = loops.add_mul(&mut out[i..i + n], a, b[i]);
    }
}

/// Computes `out = a·b mod Bⁿ`, where all three have n limbs.
pub(super) fn mul_low(loops: impl InnerLoops, out: &mut [u64], a: &[u64], b: &[u64]) {
    let n = out.len();
    assert!(a.len() == n && b.len() == n);
    out.fill(0);

    // Each pass stops at column n, and what it carries out is dropped.
    let (groups, rest) = b.as_chunks();
    for (i, group) in groups.iter().enumerate() {
        loops.add_mul_group(Window::default(), &mut out[8 * i..], &a[..n - 8 * i], group);
    }
    for i in n - rest.len()..n {
        loops.add_mul(&mut out[i..], &a[..n - i], b[i]);
    }
}

/// Computes `out = a²`, where `out` is twice as long as `a`.
///
/// A product of two different limbs occurs twice in a square, so each is computed once and their
/// sum is doubled.
#[inline(always)]
pub(super) fn square(loops: impl InnerLoops, out: &mut [u64], a: &[u64]) {
    let n = a.len();
    assert_eq!(out.len(), 2 * n);
    out[..n].fill(0);

    let (groups, rest) = a.as_chunks();
    for (i, group) in groups.iter().enumerate() {
        // The group starts at limb 8i of `a`, so its products start at column 16i.
        let (t, above) = out[16 * i..].split_at_mut(n - 8 * i);
        let (t_head, t_rest) = t.split_first_chunk_mut().expect("the group lies within a");

        // The group times itself, and then the group times all the limbs above it.
        let window = loops.add_cross_products(t_head, group);
        above[..8].copy_from_slice(&loops.add_mul_group(window, t_rest, &a[8 * i + 8..], group));
    }
    for i in n - rest.len()..n {
        out[i + n] = loops.add_mul(&mut out[2 * i + 1..i + n], &a[i + 1..], a[i]);
    }

    loops.double_and_add_diagonal(out, a);
}

/// Montgomery reduction: adds to `t` the multiple of `m` that makes its lower half zero.
///
/// `t` is twice as long as `m`, and `k` is `−m⁻¹ mod B`. The result is the upper half of `t`, with
/// the returned carry as one more bit on top. The lower half is left holding intermediate values.
#[inline(always)]
pub(super) fn reduce(loops: impl InnerLoops, t: &mut [u64], m: &[u64], k: u64) -> bool {
    let n = m.len();
    assert_eq!(t.len(), 2 * n);

    // The carry out of the highest limb that the last step reached. The next step adds it in.
    let mut carry = false;

    // Cancel single limbs until whole groups remain.
    for i in 0..n % 8 {
        let q = t[i].wrapping_mul(k);
        let top = loops.add_mul(&mut t[i..i + n], m, q);
        (t[i + n], carry) = add_with_carry(t[i + n], top, carry);
    }
    let Some((m_head, m_rest)) = m.split_first_chunk() else {
        return carry;
    };

    for i in (n % 8..n).step_by(8) {
        let (t, above) = t[i..].split_at_mut(n);
        let (t_head, t_rest) = t.split_first_chunk_mut().expect("m has eight limbs");

        // The eight limbs that are cancelled make room for the eight limbs of q that cancel them.
        let window = loops.reduce_group(t_head, m_head, k);
        let q = t_head;
        carry = add(
            &mut above[..8],
            &loops.add_mul_group(window, t_rest, m_rest, q),
            carry,
        );
    }
    carry
}

/// Almost Montgomery multiplication: sets `x` to a number of n limbs that is congruent to `x·y/Bⁿ`
/// modulo `m`, or to `x²/Bⁿ` if `y` is `None`. The result need not be below `m`.
pub(super) fn almost_montgomery_mul(
    loops: impl InnerLoops,
    x: &mut [u64],
    y: Option<&[u64]>,
    scratch: &mut [u64],
    m: &[u64],
    k: u64,
) {
    // The primes of 2048-, 3072- and 4096-bit RSA keys each get a copy that is compiled for their
    // length. At those sizes the bookkeeping for a general length costs measurable time.
    match m.len() {
        16 => mul_and_reduce(loops, 16, x, y, scratch, m, k),
        24 => mul_and_reduce(loops, 24, x, y, scratch, m, k),
        32 => mul_and_reduce(loops, 32, x, y, scratch, m, k),
        n => mul_and_reduce(loops, n, x, y, scratch, m, k),
    }
}

/// Does an almost Montgomery multiplication for a modulus of `n` limbs.
#[inline(always)]
fn mul_and_reduce(
    loops: impl InnerLoops,
    n: usize,
    x: &mut [u64],
    y: Option<&[u64]>,
    scratch: &mut [u64],
    m: &[u64],
    k: u64,
) {
    // Where `n` is a constant, this tells the compiler every length.
    let x = &mut x[..n];
    let t = &mut scratch[..2 * n];
    let m = &m[..n];

    match y {
        Some(y) => mul(loops, t, x, &y[..n]),
        None => square(loops, t, x),
    }

    // The operands are below Bⁿ, so the reduced product is below Bⁿ + m. If it has a carry,
    // subtracting m once brings it back to n limbs.
    let carry = reduce(loops, t, m, k);
    sub_if(x, &t[n..], carry, m);
}
