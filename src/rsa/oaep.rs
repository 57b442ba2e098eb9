//! EME-OAEP, the padding of RSAES-OAEP (RFC 8017, 7.1).
//!
//! A padded block is `00 ‖ seed ‖ DB`. The data block is `DB = hash(label) ‖ 00… ‖ 01 ‖ M`, where M
//! is the message. The seed is random, and the seed and DB are each masked by the other.

use rand_core::TryCryptoRng;

use super::error::Error;
use super::hash::Hash;
use crate::limbs::mask::Mask;
use crate::random;

/// The parameters of OAEP.
pub(super) struct Oaep<'a> {
    pub(super) hash: Hash,
    pub(super) mgf1_hash: Hash,
    pub(super) label: &'a [u8],
}

/// Returns the fewest bytes of a block that are not message.
pub(super) fn overhead(hash: Hash) -> usize {
    2 * hash.size() + 2
}

impl Oaep<'_> {
    /// Pads `message` into `block` (7.1.1, step 2). `block` is zero, and has room for the message.
    pub(super) fn encode<R: TryCryptoRng + ?Sized>(
        &self,
        block: &mut [u8],
        message: &[u8],
        rng: &mut R,
    ) -> Result<(), Error> {
        debug_assert!(message.len() + overhead(self.hash) <= block.len());
        let hash_len = self.hash.size();
        let (seed, db) = block[1..].split_at_mut(hash_len);
        let start = db.len() - message.len();

        db[..hash_len].copy_from_slice(&self.hash.digest(self.label)); // a, b
        db[start - 1] = 1; // c
        db[start..].copy_from_slice(message);
        random::fill(rng, seed)?; // d
        self.mgf1_hash.mask(db, seed); // e, f
        self.mgf1_hash.mask(seed, db); // g, h
        Ok(())
    }

    /// Unmasks `block` (7.1.2, step 3). Returns whether the block is valid, and the index in it at
    /// which the message starts. Both are secret.
    ///
    /// All checks fold into one verdict. Telling a wrong first byte from the other failures, even
    /// by timing, is enough for Manger's attack.
    pub(super) fn decode(&self, block: &mut [u8]) -> (Mask, u64) {
        let first_byte = block[0];
        let hash_len = self.hash.size();
        let (seed, db) = block[1..].split_at_mut(hash_len); // b
        self.mgf1_hash.mask(seed, db); // c, d
        self.mgf1_hash.mask(db, seed); // e, f

        // g: the block starts with 00, and DB with the label's hash. The first byte after the hash
        // that is not 00 must be 01.
        let mut valid = Mask::equal(first_byte, 0u8)
            & Mask::all_equal(&db[..hash_len], &self.hash.digest(self.label));
        let mut in_padding = Mask::TRUE;
        let mut padding_len = 0; // Counts the 01 too.
        for &byte in &db[hash_len..] {
            let is_zero = Mask::equal(byte, 0u8);
            valid = valid & (!in_padding | is_zero | Mask::equal(byte, 1u8));
            padding_len += in_padding.keep(1);
            in_padding = in_padding & is_zero;
        }

        let start = (1 + 2 * hash_len) as u64 + padding_len;
        (valid & !in_padding, start)
    }
}
