//! SHAKE in PSS (FIPS 186-5, 5.4), as the hash, as the mask, or as both.

use shake::digest::{ExtendableOutput, Update};
use shake::{Shake128, Shake256};

use crate::rsa::{Hash, pss};

#[derive(Clone, Copy)]
pub enum Shake {
    Bits128,
    Bits256,
}

impl Shake {
    pub fn from_word(word: &str) -> Option<Self> {
        match word {
            "shake128" => Some(Self::Bits128),
            "shake256" => Some(Self::Bits256),
            _ => None,
        }
    }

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
}

#[derive(Clone, Copy)]
pub enum Function {
    /// As a mask, MGF1 over it.
    Hash(Hash),
    /// SHAKE cut to 32 or 64 bytes, and as a mask MGF1 over that. RFC 8702 has no such mask, but ACVP does.
    Cut(Shake),
    /// As a mask, its own output.
    Stream(Shake),
}

impl pss::Function for Function {
    fn size(self) -> usize {
        match self {
            Self::Hash(hash) => hash.size(),
            Self::Cut(Shake::Bits128) | Self::Stream(Shake::Bits128) => 32,
            Self::Cut(Shake::Bits256) | Self::Stream(Shake::Bits256) => 64,
        }
    }

    fn digest(self, message: &[u8]) -> Vec<u8> {
        match self {
            Self::Hash(hash) => hash.digest(message),
            Self::Cut(shake) | Self::Stream(shake) => shake.output(message, self.size()),
        }
    }

    fn mask(self, data: &mut [u8], seed: &[u8]) {
        let mask = match self {
            Self::Hash(hash) => return pss::Function::mask(hash, data, seed),
            Self::Cut(_) => {
                let blocks =
                    (0u32..).map(|counter| self.digest(&[seed, &counter.to_be_bytes()].concat()));
                blocks.flatten().take(data.len()).collect()
            }
            Self::Stream(shake) => shake.output(seed, data.len()),
        };
        data.iter_mut()
            .zip(mask)
            .for_each(|(byte, mask)| *byte ^= mask);
    }
}
