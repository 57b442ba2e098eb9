//! SHAKE in PSS signatures (FIPS 186-5, 5.4).
//!
//! SHAKE is a hash with output of any length. PSS needs a hash and a mask generation function, and
//! SHAKE can serve as either or both. The library's keys do not offer it, so [`PssFunction`] plugs
//! it into the library's PSS encoding.

use shake::digest::{ExtendableOutput, Update};
use shake::{Shake128, Shake256};

use crate::rsa::{Hash, pss};

/// SHAKE128 or SHAKE256.
#[derive(Clone, Copy)]
pub enum Shake {
    Bits128,
    Bits256,
}

impl Shake {
    /// Recognises a name that is in lower case and has no punctuation.
    pub fn from_keyword(keyword: &str) -> Option<Self> {
        match keyword {
            "shake128" => Some(Self::Bits128),
            "shake256" => Some(Self::Bits256),
            _ => None,
        }
    }

    /// Returns the number of bytes that are taken when SHAKE serves as a hash.
    fn digest_len(self) -> usize {
        match self {
            Self::Bits128 => 32,
            Self::Bits256 => 64,
        }
    }

    /// Returns the first `len` bytes of output for `input`.
    fn output(self, input: &[u8], len: usize) -> Vec<u8> {
        let mut output = vec![0; len];
        match self {
            Self::Bits128 => Shake128::default()
                .chain(input)
                .finalize_xof_into(&mut output),
            Self::Bits256 => Shake256::default()
                .chain(input)
                .finalize_xof_into(&mut output),
        }
        output
    }

    /// Returns `len` bytes of MGF1 (RFC 8017, B.2.1), with SHAKE as its hash.
    fn mgf1(self, seed: &[u8], len: usize) -> Vec<u8> {
        let mut mask = Vec::new();
        let mut counter = 0u32;
        while mask.len() < len {
            let input = [seed, &counter.to_be_bytes()].concat();
            mask.extend(self.output(&input, self.digest_len()));
            counter += 1;
        }
        mask.truncate(len);
        mask
    }
}

/// A function that PSS can use as its hash or to generate its mask.
#[derive(Clone, Copy)]
pub enum PssFunction {
    /// An ordinary hash. Its mask is MGF1 over the hash.
    Hash(Hash),
    /// SHAKE as a hash of 32 or 64 bytes. Its mask is MGF1 over that hash, which ACVP has although
    /// RFC 8702 does not.
    FixedLengthShake(Shake),
    /// SHAKE whose output is used directly as the mask.
    ExtendableShake(Shake),
}

impl pss::PssHash for PssFunction {
    fn size(self) -> usize {
        match self {
            Self::Hash(hash) => hash.size(),
            Self::FixedLengthShake(shake) | Self::ExtendableShake(shake) => shake.digest_len(),
        }
    }

    fn digest(self, message: &[u8]) -> Vec<u8> {
        match self {
            Self::Hash(hash) => hash.digest(message),
            Self::FixedLengthShake(shake) | Self::ExtendableShake(shake) => {
                shake.output(message, shake.digest_len())
            }
        }
    }

    fn mask(self, data: &mut [u8], seed: &[u8]) {
        match self {
            Self::Hash(hash) => pss::PssHash::mask(hash, data, seed),
            Self::FixedLengthShake(shake) => xor_into(data, &shake.mgf1(seed, data.len())),
            Self::ExtendableShake(shake) => xor_into(data, &shake.output(seed, data.len())),
        }
    }
}

fn xor_into(data: &mut [u8], mask: &[u8]) {
    for (byte, mask_byte) in data.iter_mut().zip(mask) {
        *byte ^= mask_byte;
    }
}
