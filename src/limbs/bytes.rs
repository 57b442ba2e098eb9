//! Limbs to and from big-endian bytes.

/// Fills `limbs`, which must be zero and long enough, from `bytes`.
pub(crate) fn read_be(limbs: &mut [u64], bytes: &[u8]) {
    let (top, whole) = bytes.as_rchunks();
    for (limb, &chunk) in limbs[..whole.len()].iter_mut().zip(whole.iter().rev()) {
        *limb = u64::from_be_bytes(chunk);
    }
    for &byte in top {
        limbs[whole.len()] = limbs[whole.len()] << 8 | u64::from(byte);
    }
}

/// Fills `bytes` with the value of `limbs`, cut short or led by zeros.
pub(crate) fn write_be(bytes: &mut [u8], limbs: &[u64]) {
    let limb = |i: usize| limbs.get(i).copied().unwrap_or(0).to_be_bytes();
    let (top, whole) = bytes.as_rchunks_mut();
    for (i, chunk) in whole.iter_mut().rev().enumerate() {
        *chunk = limb(i);
    }
    top.copy_from_slice(&limb(whole.len())[8 - top.len()..]);
}
