//! Shifts and bit fields. The limbs may be secret, but counts and positions are public.

/// Computes `t <<= count`, for a count below 64, and returns the bits that are shifted out.
#[inline]
pub(crate) fn shift_left(t: &mut [u64], count: u32) -> u64 {
    // A count of zero would make the opposite shifts below overflow.
    if t.is_empty() || count == 0 {
        return 0;
    }

    let shifted_out = t[t.len() - 1] >> (64 - count);
    for i in (1..t.len()).rev() {
        t[i] = (t[i] << count) | (t[i - 1] >> (64 - count));
    }
    t[0] <<= count;
    shifted_out
}

/// Computes `t >>= count`, for a count below 64.
#[inline]
pub(crate) fn shift_right(t: &mut [u64], count: u32) {
    // A count of zero would make the opposite shift below overflow.
    if t.is_empty() || count == 0 {
        return;
    }

    let last = t.len() - 1;
    for i in 0..last {
        t[i] = (t[i] >> count) | (t[i + 1] << (64 - count));
    }
    t[last] >>= count;
}

/// Returns the `width` bits of `a` from bit `position` up, for a width from 1 to 64. Bits past the
/// end of `a` are zero.
#[inline]
pub(crate) fn bit_field(a: &[u64], position: u64, width: u32) -> u64 {
    let limb = |i: usize| u128::from(a.get(i).copied().unwrap_or(0));

    // An index too large for `usize` is past the end. Its stand-in leaves room to add one.
    let index = usize::try_from(position / 64).unwrap_or(usize::MAX - 1);
    let two_limbs = limb(index) | (limb(index + 1) << 64);
    let shifted = (two_limbs >> (position % 64)) as u64;
    shifted & (u64::MAX >> (64 - width))
}

/// Keeps the lowest `bits` bits of `t`, and clears the rest.
pub(crate) fn truncate(t: &mut [u64], bits: u64) {
    let whole_limbs = (bits / 64) as usize;
    if let Some([partial_limb, limbs_above @ ..]) = t.get_mut(whole_limbs..) {
        *partial_limb &= (1 << (bits % 64)) - 1;
        limbs_above.fill(0);
    }
}

/// Returns the number of limbs that it takes to hold `bits` bits.
#[inline]
pub(crate) fn limbs_for(bits: u64) -> usize {
    usize::try_from(bits.div_ceil(64)).expect("the number fits in memory")
}
