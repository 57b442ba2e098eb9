//! Arithmetic with one word.

/// `a⁻¹ mod B`, for odd `a`.
pub(crate) const fn inverse(a: u64) -> u64 {
    // 3a xor 2 is right to five bits, and each step of Newton's iteration doubles that.
    let mut x = a.wrapping_mul(3) ^ 2;
    let mut bits = 5;
    while bits < 64 {
        x = x.wrapping_mul(2u64.wrapping_sub(a.wrapping_mul(x)));
        bits *= 2;
    }
    x
}

/// `t = t·factor + addend`; returns the limb carried out.
#[inline]
pub(crate) fn scale(t: &mut [u64], factor: u64, addend: u64) -> u64 {
    let mut carry = addend;
    for limb in t {
        (*limb, carry) = limb.carrying_mul(factor, carry);
    }
    carry
}

/// Two limbs as one number.
#[inline]
pub(crate) const fn join(high: u64, low: u64) -> u128 {
    (high as u128) << 64 | low as u128
}

/// The full product of two limbs.
#[inline]
pub(crate) const fn widening_mul(a: u64, b: u64) -> u128 {
    a as u128 * b as u128
}
