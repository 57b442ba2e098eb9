//! The signature scheme of ANSI X9.31, which FIPS 186-5 withdrew.
//!
//! A message is encoded as the block `6b ‖ bb… ‖ ba ‖ digest ‖ id ‖ cc`, where the byte `id` names
//! the hash. With r = blockᵈ mod n, the signature is the lesser of r and n − r.

use rand::rngs::SysRng;

use crate::num::BigUint;
use crate::rsa::{Error, Hash, PrivateKey, PublicKey};
use crate::vectors::dialect::Dialect;

/// The number of bytes in a block besides the digest and the run of `bb`.
const FRAME_LEN: usize = 4;

/// X9.31 signatures with one hash.
#[derive(Clone, Copy)]
pub struct X931 {
    hash: Hash,
    /// The ids that are accepted for the hash. The first is the correct one.
    hash_ids: &'static [u8],
}

impl X931 {
    /// Returns the scheme for `hash`, or `None` if the hash has no id.
    pub fn new(hash: Hash, dialect: Dialect) -> Option<Self> {
        let hash_ids: &[u8] = match hash {
            Hash::Sha1 => &[0x33],
            Hash::Sha256 => &[0x34],
            Hash::Sha512 => &[0x35],
            Hash::Sha384 => &[0x36],
            Hash::Sha224 => &[0x38],
            Hash::Sha512_224 => &[0x39],
            // The tool that made the CAVP files counted on from 39 to 40, as if in decimal. ACVP
            // has put that right.
            Hash::Sha512_256 if dialect == Dialect::Cavp => &[0x3a, 0x40],
            Hash::Sha512_256 => &[0x3a],
            _ => return None,
        };
        Some(Self { hash, hash_ids })
    }

    /// Returns the block for `message` as a number, or `None` if the key is too small for it.
    fn encode(self, key: &PublicKey, message: &[u8], hash_id: u8) -> Option<BigUint> {
        let padding_len = key.size().checked_sub(self.hash.size() + FRAME_LEN)?;

        let mut block = vec![0x6b];
        block.extend(std::iter::repeat_n(0xbb, padding_len));
        block.push(0xba);
        block.extend(self.hash.digest(message));
        block.extend([hash_id, 0xcc]);
        Some(BigUint::from_be_bytes(&block))
    }

    /// Returns the hash id with which `signature` is valid, or `None` if it is invalid.
    pub fn verify(self, key: &PublicKey, message: &[u8], signature: &[u8]) -> Option<u8> {
        if signature.len() != key.size() {
            return None;
        }
        let power = BigUint::from_be_bytes(&key.raw_public_operation(signature).ok()?);

        // The power is the block or n minus the block. The block ends in the hex digit c, and since
        // n is odd the other does not.
        let recovered = if power.low_word() & 0xf == 0xc {
            power
        } else {
            key.modulus() - power
        };

        for &hash_id in self.hash_ids {
            if self.encode(key, message, hash_id)? == recovered {
                return Some(hash_id);
            }
        }
        None
    }

    /// Signs `message`, with `hash_id` if it is given, and otherwise with the correct id.
    pub fn sign(
        self,
        key: &PrivateKey,
        message: &[u8],
        hash_id: Option<u8>,
    ) -> Result<BigUint, Error> {
        let hash_id = hash_id.unwrap_or(self.hash_ids[0]);
        let block = self
            .encode(key.public_key(), message, hash_id)
            .ok_or(Error::KeyTooSmall)?;

        let root = key.raw_private_operation(&block.to_be_bytes(), &mut SysRng)?;
        let root = BigUint::from_be_bytes(&root);
        let negated_root = key.public_key().modulus() - &root;
        Ok(root.min(negated_root))
    }
}
