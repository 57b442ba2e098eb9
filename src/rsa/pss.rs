//! EMSA-PSS, the padding of RSASSA-PSS (RFC 8017, 9.1). Nothing here is secret.
//!
//! An encoded message is `DB ‖ H ‖ bc`. The salted hash is `H = hash(eight zeros ‖ digest ‖ salt)`.
//! The data block is `DB = 00… ‖ 01 ‖ salt`, and is masked by H.

use super::hash::Hash;

/// The last byte of every encoded message.
const TRAILER: u8 = 0xbc;

/// The byte that stands before the salt in DB.
const SEPARATOR: u8 = 0x01;

/// What the encoding needs of a hash function.
///
/// This is a trait because FIPS 186-5 also allows SHAKE, which is no [`Hash`](enum@Hash): only the
/// runner of test vectors has it.
pub(crate) trait PssHash: Copy {
    /// Returns the length of a digest in bytes.
    fn size(self) -> usize;

    fn digest(self, message: &[u8]) -> Vec<u8>;

    /// XORs into `data` the mask that is generated from `seed`.
    fn mask(self, data: &mut [u8], seed: &[u8]);
}

impl PssHash for Hash {
    fn size(self) -> usize {
        Hash::size(self)
    }

    fn digest(self, message: &[u8]) -> Vec<u8> {
        Hash::digest(self, message)
    }

    fn mask(self, data: &mut [u8], seed: &[u8]) {
        Hash::mask(self, data, seed);
    }
}

/// The parameters of the encoding, for one size of key.
pub(crate) struct Pss<F = Hash> {
    pub(crate) hash: F,
    pub(crate) mgf1_hash: F,
    /// The most bits in an encoded message, the standard's emBits. This is one less than the
    /// modulus has, so that an encoded message is always below the modulus.
    pub(crate) bits: u64,
}

impl<F: PssHash> Pss<F> {
    /// Returns the length of an encoded message in bytes, the standard's emLen.
    fn encoded_len(&self) -> usize {
        self.bits.div_ceil(8) as usize
    }

    /// Returns the bits of the first byte that an encoded message may use.
    fn first_byte_mask(&self) -> u8 {
        let unused_bits = 8 * self.encoded_len() as u64 - self.bits;
        0xff >> unused_bits
    }

    /// Returns the length of the longest salt, or `None` if not even an empty salt fits.
    pub(super) fn max_salt(&self) -> Option<usize> {
        // Besides H, there are the separator and the trailer.
        self.encoded_len().checked_sub(self.hash.size() + 2)
    }

    /// Computes the salted hash H (9.1.1, steps 5 and 6).
    pub(crate) fn salted_hash(&self, digest: &[u8], salt: &[u8]) -> Vec<u8> {
        self.hash.digest(&[&[0; 8], digest, salt].concat())
    }

    /// Encodes `digest` (9.1.1, steps 5 to 12). `salt` is no longer than [`Self::max_salt`].
    pub(super) fn encode(&self, digest: &[u8], salt: &[u8]) -> Vec<u8> {
        let h = self.salted_hash(digest, salt); // 5, 6
        let zeros = self.encoded_len() - h.len() - salt.len() - 2;

        let mut db = vec![0; zeros]; // 7
        db.push(SEPARATOR); // 8
        db.extend_from_slice(salt);
        self.mgf1_hash.mask(&mut db, &h); // 9, 10
        db[0] &= self.first_byte_mask(); // 11
        [&db, &h, &[TRAILER][..]].concat() // 12
    }

    /// Takes apart a `block` that is as long as the modulus (9.1.2, steps 3 to 11). Returns the
    /// salt and H, if the block is well formed.
    ///
    /// The salt may have any length. The caller checks that length, and compares H with the salted
    /// hash of the message's digest.
    pub(crate) fn decode<'a>(&self, block: &'a [u8]) -> Option<(Vec<u8>, &'a [u8])> {
        let db_len = self.max_salt()? + 1; // 3

        // If `bits` is a multiple of 8, the encoded message is a byte shorter than the modulus.
        let encoded = if block.len() > self.encoded_len() {
            block.strip_prefix(&[0])?
        } else {
            block
        };
        let encoded = encoded.strip_suffix(&[TRAILER])?; // 4
        let (masked_db, h) = encoded.split_at(db_len); // 5
        if masked_db[0] & !self.first_byte_mask() != 0 {
            return None; // 6
        }

        let mut db = masked_db.to_vec();
        self.mgf1_hash.mask(&mut db, h); // 7, 8
        db[0] &= self.first_byte_mask(); // 9

        let first_nonzero = db.iter().position(|&byte| byte != 0)?;
        if db[first_nonzero] != SEPARATOR {
            return None; // 10
        }
        let salt = db.split_off(first_nonzero + 1); // 11
        Some((salt, h))
    }
}
