//! EME-OAEP (RFC 8017, 7.1). A block is `00 ‖ seed ‖ DB`, with `DB = hash(label) ‖ 00… ‖ 01 ‖ M`,
//! and the seed and DB each masked by the other.

use rand_core::TryCryptoRng;

use super::error::Error;
use super::hash::Hash;
use crate::limbs::mask::Mask;
use crate::random;

pub(super) struct Oaep<'a> {
    pub(super) hash: Hash,
    pub(super) mgf1_hash: Hash,
    pub(super) label: &'a [u8],
}

/// The bytes of a block that are not message.
pub(super) fn overhead(hash: Hash) -> usize {
    2 * hash.size() + 2
}

impl Oaep<'_> {
    /// 7.1.1, step 2. `block` is zero, and has room for the message.
    pub(super) fn encode<R: TryCryptoRng + ?Sized>(
        &self,
        block: &mut [u8],
        message: &[u8],
        rng: &mut R,
    ) -> Result<(), Error> {
        let (seed, db) = block[1..].split_at_mut(self.hash.size());
        let start = db.len() - message.len();
        db[..seed.len()].copy_from_slice(&self.hash.digest(self.label)); // a, b
        db[start - 1] = 1; // c
        db[start..].copy_from_slice(message);
        random::fill(rng, seed)?; // d
        self.mgf1_hash.mask(db, seed); // e, f
        self.mgf1_hash.mask(seed, db); // g, h
        Ok(())
    }

    /// 7.1.2, step 3: unmasks `block` and returns whether it is valid, and where the message starts.
    ///
    /// All checks fold into one verdict. Telling a wrong first byte from the other failures, even by
    /// timing, is enough for Manger's attack.
    pub(super) fn decode(&self, block: &mut [u8]) -> (Mask, u64) {
        let (first, hash_len) = (block[0], self.hash.size());
        let (seed, db) = block[1..].split_at_mut(hash_len); // b
        self.mgf1_hash.mask(seed, db); // c, d
        self.mgf1_hash.mask(db, seed); // e, f

        // g: the first byte after the label's hash that is not 00 must be 01.
        let mut valid = Mask::equal(first, 0u8)
            & Mask::all_equal(&db[..hash_len], &self.hash.digest(self.label));
        let (mut in_padding, mut start) = (Mask::TRUE, 0);
        for &byte in &db[hash_len..] {
            let zero = Mask::equal(byte, 0u8);
            valid = valid & (!in_padding | zero | Mask::equal(byte, 1u8));
            start += in_padding.keep(1);
            in_padding = in_padding & zero;
        }
        (valid & !in_padding, (1 + 2 * hash_len) as u64 + start)
    }
}
