//! EMSA-PKCS1-v1_5, the padding of RSASSA-PKCS1-v1_5 (RFC 8017, 9.2).
//!
//! A padded block is `00 ‖ 01 ‖ ff… ‖ 00 ‖ DigestInfo`, where the `DigestInfo` names a hash and
//! holds the message's digest.
//!
//! There is no decoder. A verifier encodes the digest again and compares whole blocks, because
//! verifiers that parsed the block have let signatures be forged for small exponents.

use super::hash::Hash;

/// The fewest bytes of a block that are not payload: three fixed bytes, and eight of `ff`.
pub(super) const OVERHEAD: usize = 11;

/// Returns the padded block of `len` bytes for `digest`, or `None` if `len` is too short.
pub(super) fn encode(hash: Hash, digest: &[u8], len: usize) -> Option<Vec<u8>> {
    pad(&digest_info(hash, digest), len)
}

/// Encodes `SEQUENCE { SEQUENCE { hash identifier, NULL }, OCTET STRING digest }` in DER (step 2).
/// For each hash, this gives the fixed prefix that note 1 lists, followed by the digest.
pub(crate) fn digest_info(hash: Hash, digest: &[u8]) -> Vec<u8> {
    const OCTET_STRING: u8 = 0x04;
    const NULL: u8 = 0x05;
    const OBJECT_IDENTIFIER: u8 = 0x06;
    const SEQUENCE: u8 = 0x30;
    /// The bytes of a tag and a length. Every length here is below 128, and so takes one byte.
    const HEADER: u8 = 2;

    let oid = hash.oid();
    let oid_len = oid.len() as u8;
    let digest_len = digest.len() as u8;
    let algorithm_len = (HEADER + oid_len) + HEADER;
    let total_len = (HEADER + algorithm_len) + (HEADER + digest_len);

    let parts: [&[u8]; _] = [
        &[SEQUENCE, total_len],
        &[SEQUENCE, algorithm_len],
        &[OBJECT_IDENTIFIER, oid_len],
        oid,
        &[NULL, 0],
        &[OCTET_STRING, digest_len],
        digest,
    ];
    parts.concat()
}

/// Returns the padded block of `len` bytes around any `payload`, or `None` if `len` is too short.
pub(super) fn pad(payload: &[u8], len: usize) -> Option<Vec<u8>> {
    if len < payload.len() + OVERHEAD {
        return None; // 3
    }

    let start = len - payload.len();
    let mut block = vec![0; len];
    block[1] = 1;
    block[2..start - 1].fill(0xff); // 4
    block[start..].copy_from_slice(payload); // 5
    Some(block)
}
