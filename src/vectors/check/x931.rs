//! The signatures of ANSI X9.31, which FIPS 186-5 withdrew. A block is `6b ‖ bb… ‖ ba ‖ digest ‖ id ‖ cc`,
//! and a signature is the lesser of its root and n less its root.

use rand::rngs::SysRng;

use crate::num::BigUint;
use crate::rsa::{Error, Hash, PrivateKey, PublicKey};
use crate::vectors::dialect::Dialect;

#[derive(Clone, Copy)]
pub struct X931 {
    hash: Hash,
    /// The hash's numbers in the trailer, of which the first is right.
    ids: &'static [u8],
}

impl X931 {
    pub fn new(hash: Hash, dialect: Dialect) -> Option<Self> {
        let ids: &[u8] = match hash {
            Hash::Sha1 => &[0x33],
            Hash::Sha256 => &[0x34],
            Hash::Sha512 => &[0x35],
            Hash::Sha384 => &[0x36],
            Hash::Sha224 => &[0x38],
            Hash::Sha512_224 => &[0x39],
            // The tool that made the CAVP files counted on from 39 to 40. ACVP has put that right.
            Hash::Sha512_256 if dialect == Dialect::Cavp => &[0x3a, 0x40],
            Hash::Sha512_256 => &[0x3a],
            _ => return None,
        };
        Some(Self { hash, ids })
    }

    fn block(self, key: &PublicKey, message: &[u8], id: u8) -> Option<BigUint> {
        let padding = key.size().checked_sub(self.hash.size() + 4)?;
        let block = [
            &[0x6b][..],
            &vec![0xbb; padding],
            &[0xba],
            &self.hash.digest(message),
            &[id, 0xcc],
        ];
        Some(BigUint::from_be_bytes(&block.concat()))
    }

    /// The id under which `signature` is valid.
    pub fn verify(self, key: &PublicKey, message: &[u8], signature: &[u8]) -> Option<u8> {
        let power = key
            .raw_public_operation(signature)
            .ok()
            .filter(|_| signature.len() == key.size())?;
        let power = BigUint::from_be_bytes(&power);
        let opened = if power.low_word() & 0xf == 0xc {
            power
        } else {
            key.modulus() - power
        };
        self.ids
            .iter()
            .copied()
            .find(|&id| self.block(key, message, id).as_ref() == Some(&opened))
    }

    /// With `id`, or else with the right one.
    pub fn sign(self, key: &PrivateKey, message: &[u8], id: Option<u8>) -> Result<BigUint, Error> {
        let block = self
            .block(key.public_key(), message, id.unwrap_or(self.ids[0]))
            .ok_or(Error::KeyTooSmall)?;
        let root =
            BigUint::from_be_bytes(&key.raw_private_operation(&block.to_be_bytes(), &mut SysRng)?);
        Ok((key.public_key().modulus() - &root).min(root))
    }
}
