//! The scalar loops in plain Rust: the kernel for every other target, and the twin that the tuned
//! one is tested against.

/// `t += a + carry` for equal lengths; returns the carry out.
#[inline]
pub(crate) fn add(t: &mut [u64], a: &[u64], carry: bool) -> bool {
    carry_chain(t, a, carry, u64::carrying_add)
}

/// `t -= a + borrow` for equal lengths; returns the borrow out.
#[inline]
pub(crate) fn sub(t: &mut [u64], a: &[u64], borrow: bool) -> bool {
    carry_chain(t, a, borrow, u64::borrowing_sub)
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

pub(super) fn add_mul(t: &mut [u64], a: &[u64], b: u64) -> u64 {
    assert_eq!(t.len(), a.len());
    let mut carry = 0;
    for (t, &a) in t.iter_mut().zip(a) {
        // With B = 2⁶⁴, (B−1)² + 2(B−1) = B² − 1: a product and two limbs fit two limbs.
        (*t, carry) = a.carrying_mul_add(b, *t, carry);
    }
    carry
}

pub(super) fn sub_mul(t: &mut [u64], a: &[u64], b: u64) -> u64 {
    assert_eq!(t.len(), a.len());
    let mut borrow = 0;
    for (t, &a) in t.iter_mut().zip(a) {
        // t − x = !(!t + x), and the carry of the one is the borrow of the other.
        let (low, high) = a.carrying_mul_add(b, !*t, borrow);
        (*t, borrow) = (!low, high);
    }
    borrow
}

pub(super) fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    assert_eq!(out.len(), a.len() + b.len());
    out[..a.len()].fill(0);
    for (i, &b) in b.iter().enumerate() {
        out[i + a.len()] = add_mul(&mut out[i..i + a.len()], a, b);
    }
}

pub(super) fn square(out: &mut [u64], a: &[u64]) {
    let n = a.len();
    assert_eq!(out.len(), 2 * n);
    // Each product of two different limbs, once.
    out[..n].fill(0);
    for i in 0..n {
        out[i + n] = add_mul(&mut out[2 * i + 1..i + n], &a[i + 1..], a[i]);
    }
    // Double those, and add the squares on the diagonal.
    let (mut shifted_out, mut carry) = (0, false);
    for ([even, odd], &a) in out.as_chunks_mut().0.iter_mut().zip(a) {
        let (low, high) = a.carrying_mul(a, shifted_out);
        let doubled = (*even << 1, *odd << 1 | *even >> 63);
        shifted_out = *odd >> 63;
        (*even, carry) = doubled.0.carrying_add(low, carry);
        (*odd, carry) = doubled.1.carrying_add(high, carry);
    }
}

pub(super) fn reduce(t: &mut [u64], m: &[u64], k: u64) -> bool {
    let n = m.len();
    assert_eq!(t.len(), 2 * n);
    let mut carry = false;
    for i in 0..n {
        let q = t[i].wrapping_mul(k);
        let top = add_mul(&mut t[i..i + n], m, q);
        (t[i + n], carry) = t[i + n].carrying_add(top, carry);
    }
    carry
}
