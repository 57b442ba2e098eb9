//! Signs and verifies an input that has already been hashed, if its scheme has a hash.

use rand::rngs::SysRng;

use crate::num::BigUint;
use crate::rsa::pss::Pss;
use crate::rsa::{Error, PrivateKey, PublicKey, Signing};
use crate::vectors::check::replay::ReplayRng;

/// How an input becomes the block that is signed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SignaturePadding {
    /// A scheme of RFC 8017. The input is a digest.
    Standard(Signing),
    /// The padding of PKCS #1 v1.5, with no `DigestInfo` around the input.
    Bare,
    /// No padding. The input is a number.
    Raw,
}

impl SignaturePadding {
    /// Checks that `signature` is valid for `input`.
    pub fn verify(self, key: &PublicKey, input: &[u8], signature: &[u8]) -> Result<(), Error> {
        let is_valid = match self {
            Self::Standard(scheme) => {
                key.verify_digest(scheme, input, signature)?;
                true
            }
            Self::Bare => key.recover(signature)? == input,
            Self::Raw => {
                let block = open_signature(key, signature)?;
                BigUint::from_be_bytes(&block) == BigUint::from_be_bytes(input)
            }
        };
        if !is_valid {
            return Err(Error::Signature);
        }
        Ok(())
    }

    /// Signs `input`. PSS takes its salt from the start of `salt`, and any more bytes at random.
    pub fn sign(self, key: &PrivateKey, input: &[u8], salt: &[u8]) -> Result<Vec<u8>, Error> {
        match self {
            Self::Standard(scheme) => key.sign_digest(scheme, input, &mut ReplayRng::new(salt)),
            Self::Bare => key.sign_bare(input, &mut SysRng),
            Self::Raw => Ok(key.raw_private_operation(input, &mut SysRng)?.to_vec()),
        }
    }

    /// Returns the salt inside `signature`, with which it can be made again. The result is empty
    /// unless the signature has the form of PSS.
    pub fn salt_of(self, key: &PublicKey, signature: &[u8]) -> Vec<u8> {
        let Self::Standard(Signing::Pss {
            hash, mgf1_hash, ..
        }) = self
        else {
            return Vec::new();
        };
        let Ok(block) = open_signature(key, signature) else {
            return Vec::new();
        };

        let pss = Pss {
            hash,
            mgf1_hash,
            bits: key.bits() - 1,
        };
        match pss.decode(&block) {
            Some((salt, _)) => salt,
            None => Vec::new(),
        }
    }
}

/// Returns the block inside `signature`, which must be as long as the modulus and below it.
pub fn open_signature(key: &PublicKey, signature: &[u8]) -> Result<Vec<u8>, Error> {
    if signature.len() != key.size() {
        return Err(Error::Signature);
    }
    key.raw_public_operation(signature)
        .map_err(|_| Error::Signature)
}
