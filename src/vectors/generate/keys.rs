//! The keys that the questions use. They are test data, and anyone with the seed can make them.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use super::random::Random;
use crate::rsa::{KeyGenerator, PrivateKey};

const USUAL_EXPONENT: u32 = 65537;

/// The ways in which the keys for one size differ.
#[derive(Clone, Copy, PartialEq)]
pub enum KeyKind {
    /// The size that was asked for, and e = 65537.
    Usual,
    /// The size that was asked for, and e = 3.
    SmallExponent,
    /// The next size whose first byte holds one bit. PSS's encoded message is then a byte shorter
    /// than the modulus, and most signatures and ciphertexts start with a zero byte.
    OneBitInTopByte,
    /// The next size whose first byte holds five bits, so that PSS must clear more than one bit.
    FiveBitsInTopByte,
    /// 93 bytes, which leaves only 7 bytes of `ff` in a PKCS #1 v1.5 signature with SHA-512.
    TooShortForPkcs1,
    /// 129 bytes, which is one byte less than OAEP needs with SHA-512.
    TooShortForOaep,
}

/// The keys for one size. Each is made when it is first needed.
pub struct Keys<'a> {
    /// The size that was asked for.
    pub bits: u64,
    seed: &'a [u8],
    threads: NonZeroUsize,
    /// One slot for each kind of key.
    slots: [OnceLock<PrivateKey>; 6],
}

impl<'a> Keys<'a> {
    pub fn new(bits: u64, seed: &'a [u8], threads: NonZeroUsize) -> Self {
        Self {
            bits,
            seed,
            threads,
            slots: Default::default(),
        }
    }

    pub fn get(&self, kind: KeyKind) -> &PrivateKey {
        self.slots[kind as usize].get_or_init(|| match kind {
            KeyKind::Usual => self.generate(self.bits, USUAL_EXPONENT),
            KeyKind::SmallExponent => self.generate(self.bits, 3),
            KeyKind::OneBitInTopByte => self.generate(next_size(self.bits, 1), USUAL_EXPONENT),
            KeyKind::FiveBitsInTopByte => self.generate(next_size(self.bits, 5), USUAL_EXPONENT),
            KeyKind::TooShortForPkcs1 => self.generate(93 * 8, USUAL_EXPONENT),
            KeyKind::TooShortForOaep => self.generate(129 * 8, USUAL_EXPONENT),
        })
    }

    /// Makes a key whose modulus starts with the bits 101 or 110.
    ///
    /// Some questions need a block with its top bit set that is still below n, and others need a
    /// signature plus n that still fits the bytes of n. In this range both are quick to find.
    fn generate(&self, bits: u64, exponent: u32) -> PrivateKey {
        let mut random = Random::new(self.seed, &format!("key {bits} {exponent}"));
        let generator = KeyGenerator::new(bits)
            .exponent(exponent.into())
            .allow_weak(true)
            .threads(self.threads);
        loop {
            let key = generator
                .generate(random.generator())
                .expect("the size and the exponent are in range");
            let n = key.public_key().modulus();
            if n.bit(bits - 2) != n.bit(bits - 3) {
                return key;
            }
        }
    }
}

/// Returns the least size above `bits` that is `remainder` modulo 8.
pub fn next_size(bits: u64, remainder: u64) -> u64 {
    (bits + 1..)
        .find(|size| size % 8 == remainder)
        .expect("one of any eight sizes fits")
}
