//! Arithmetic in which an operand is a single limb. B is 2⁶⁴.

/// Returns `a⁻¹ mod B`, for odd `a`.
pub(crate) const fn inverse(a: u64) -> u64 {
    // 3a xor 2 is right in its low five bits. Each step of Newton's iteration, x ← x·(2 − a·x),
    // doubles the number of right bits.
    let mut x = a.wrapping_mul(3) ^ 2;
    let mut right_bits = 5;
    while right_bits < 64 {
        x = x.wrapping_mul(2u64.wrapping_sub(a.wrapping_mul(x)));
        right_bits *= 2;
    }
    x
}

/// Computes `t = t·factor + addend`, and returns the limb that is carried out.
#[inline]
pub(crate) fn scale(t: &mut [u64], factor: u64, addend: u64) -> u64 {
    let mut carry = addend;
    for limb in t {
        (*limb, carry) = limb.carrying_mul(factor, carry);
    }
    carry
}

/// Returns the two-limb number `high·B + low`.
#[inline]
pub(crate) const fn join(high: u64, low: u64) -> u128 {
    ((high as u128) << 64) | low as u128
}

/// Returns the full product of two limbs.
#[inline]
pub(crate) const fn widening_mul(a: u64, b: u64) -> u128 {
    a as u128 * b as u128
}
