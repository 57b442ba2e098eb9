//! Shifts and bit fields. Counts and positions are public.

/// `t <<= count`, for a count below 64; returns the bits shifted out.
#[inline]
pub(crate) fn shift_left(t: &mut [u64], count: u32) -> u64 {
    let (Some(&top), 1..) = (t.last(), count) else {
        return 0;
    };
    for i in (1..t.len()).rev() {
        t[i] = t[i] << count | t[i - 1] >> (64 - count);
    }
    t[0] <<= count;
    top >> (64 - count)
}

/// `t >>= count`, for a count below 64.
#[inline]
pub(crate) fn shift_right(t: &mut [u64], count: u32) {
    let (Some(last), 1..) = (t.len().checked_sub(1), count) else {
        return;
    };
    for i in 0..last {
        t[i] = t[i] >> count | t[i + 1] << (64 - count);
    }
    t[last] >>= count;
}

/// The `width` bits of `a` from `position` up, for a width from 1 to 64. Past its end `a` is zero.
#[inline]
pub(crate) fn field(a: &[u64], position: u64, width: u32) -> u64 {
    let index = usize::try_from(position >> 6).unwrap_or(usize::MAX - 1);
    let limb = |i: usize| u128::from(a.get(i).copied().unwrap_or(0));
    ((limb(index) | limb(index + 1) << 64) >> (position & 63)) as u64 & u64::MAX >> (64 - width)
}

/// Clears every bit from `bits` up.
pub(crate) fn truncate(t: &mut [u64], bits: u64) {
    if let Some([partial, above @ ..]) = t.get_mut((bits >> 6) as usize..) {
        *partial &= (1 << (bits & 63)) - 1;
        above.fill(0);
    }
}

/// The number of limbs that hold `bits` bits.
#[inline]
pub(crate) fn limbs_for(bits: u64) -> usize {
    usize::try_from(bits.div_ceil(64)).expect("the number fits in memory")
}
