//! EMSA-PKCS1-v1_5 (RFC 8017, 9.2). A block is `00 ‖ 01 ‖ ff… ‖ 00 ‖ DigestInfo`.
//!
//! A verifier encodes again and compares whole blocks. Parsing the block instead is how signatures
//! came to be forged for small exponents.

use super::hash::Hash;

/// Three bytes that are fixed, and at least eight of padding.
pub(super) const OVERHEAD: usize = 11;

/// The block of `len` bytes for `digest`, if there is room for eight bytes of padding.
pub(super) fn encode(hash: Hash, digest: &[u8], len: usize) -> Option<Vec<u8>> {
    // The fixed prefixes of note 1 differ only in the identifier and in the lengths.
    let (oid_len, digest_len) = (hash.oid().len() as u8, digest.len() as u8);
    let header = [
        0x30,
        oid_len + digest_len + 8,
        0x30,
        oid_len + 4,
        0x06,
        oid_len,
    ];
    let info = [
        &header[..],
        hash.oid(),
        &[0x05, 0x00, 0x04, digest_len],
        digest,
    ]
    .concat(); // 2
    pad(&info, len)
}

/// The block of `len` bytes around any bytes.
pub(super) fn pad(payload: &[u8], len: usize) -> Option<Vec<u8>> {
    let padding = len.checked_sub(payload.len() + OVERHEAD)? + 8; // 3
    Some([&[0, 1][..], &vec![0xff; padding], &[0], payload].concat()) // 4, 5
}
