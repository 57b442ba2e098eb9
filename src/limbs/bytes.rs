//! Converts between limbs and big-endian bytes, in constant time.

/// Reads the big-endian number in `bytes` into `limbs`, which must be zero and long enough.
pub(crate) fn read_be(limbs: &mut [u64], bytes: &[u8]) {
    // The last eight bytes are the lowest limb, so any odd bytes are at the front.
    let (leading_bytes, chunks) = bytes.as_rchunks();
    let whole_limbs = chunks.len();

    for (limb, &chunk) in limbs[..whole_limbs].iter_mut().zip(chunks.iter().rev()) {
        *limb = u64::from_be_bytes(chunk);
    }
    for &byte in leading_bytes {
        limbs[whole_limbs] = (limbs[whole_limbs] << 8) | u64::from(byte);
    }
}

/// Fills `bytes` with the number in `limbs`, big-endian. A shorter number gets leading zeros, and a
/// longer one loses its highest bytes.
pub(crate) fn write_be(bytes: &mut [u8], limbs: &[u64]) {
    let bytes_of_limb = |i: usize| limbs.get(i).copied().unwrap_or(0).to_be_bytes();

    let (leading_bytes, chunks) = bytes.as_rchunks_mut();
    for (i, chunk) in chunks.iter_mut().rev().enumerate() {
        *chunk = bytes_of_limb(i);
    }

    let top_limb = bytes_of_limb(chunks.len());
    leading_bytes.copy_from_slice(&top_limb[8 - leading_bytes.len()..]);
}
