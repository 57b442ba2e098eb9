//! EMSA-PSS (RFC 8017, 9.1). An encoded message is `DB ‖ H ‖ bc`, with `DB = 00… ‖ 01 ‖ salt` masked
//! by H, and `H = hash(eight zeros ‖ digest ‖ salt)`. Nothing here is secret.

use super::hash::Hash;

/// What the encoding needs of a hash. FIPS 186-5 also allows SHAKE, which only the vector runner has.
pub(crate) trait Function: Copy {
    fn size(self) -> usize;
    fn digest(self, message: &[u8]) -> Vec<u8>;
    /// XORs the mask that `seed` gives into `data`.
    fn mask(self, data: &mut [u8], seed: &[u8]);
}

impl Function for Hash {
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

pub(crate) struct Pss<F = Hash> {
    pub(crate) hash: F,
    pub(crate) mgf1_hash: F,
    /// One less than the modulus has, so that an encoded message is always below it.
    pub(crate) bits: u64,
}

impl<F: Function> Pss<F> {
    fn len(&self) -> usize {
        self.bits.div_ceil(8) as usize
    }

    /// The bits of the first byte that belong to the encoded message.
    fn first_byte_mask(&self) -> u8 {
        0xff >> (8 * self.len() as u64 - self.bits)
    }

    /// The longest salt, if there is room for the hash at all.
    pub(super) fn max_salt(&self) -> Option<usize> {
        self.len().checked_sub(self.hash.size() + 2)
    }

    /// H: 9.1.1, steps 5 and 6.
    pub(crate) fn commitment(&self, digest: &[u8], salt: &[u8]) -> Vec<u8> {
        self.hash.digest(&[&[0; 8], digest, salt].concat())
    }

    /// 9.1.1, steps 5 to 12, for a salt that fits.
    pub(super) fn encode(&self, digest: &[u8], salt: &[u8]) -> Vec<u8> {
        let h = self.commitment(digest, salt);
        let mut db = vec![0; self.len() - h.len() - salt.len() - 2]; // 7
        db.push(1); // 8
        db.extend_from_slice(salt);
        self.mgf1_hash.mask(&mut db, &h); // 9, 10
        db[0] &= self.first_byte_mask(); // 11
        [&db, &h, &[0xbc][..]].concat() // 12
    }

    /// 9.1.2, steps 3 to 11: the salt and H of a block as long as the modulus, if it is well formed.
    pub(crate) fn decode<'a>(&self, block: &'a [u8]) -> Option<(Vec<u8>, &'a [u8])> {
        let db_len = self.max_salt()? + 1; // 3
        let encoded = if block.len() > self.len() {
            block.strip_prefix(&[0])?
        } else {
            block
        };
        let (db, h) = encoded.strip_suffix(&[0xbc])?.split_at(db_len); // 4, 5
        if db[0] & !self.first_byte_mask() != 0 {
            return None; // 6
        }
        let mut db = db.to_vec();
        self.mgf1_hash.mask(&mut db, h); // 7, 8
        db[0] &= self.first_byte_mask(); // 9
        let separator = db
            .iter()
            .position(|&byte| byte != 0)
            .filter(|&i| db[i] == 1)?; // 10
        Some((db.split_off(separator + 1), h)) // 11
    }
}
