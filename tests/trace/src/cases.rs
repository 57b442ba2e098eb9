//! The inputs that are compared. Within a case, no two share a key, a message or a random stream.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use totient::rsa::{Encryption, Hash, KeyGenerator, PrivateKey};

use crate::operation::{Input, Operation};

/// A step takes ten microseconds, so paddings are traced on a short key. Signing covers the power at each real size.
const PADDED_BITS: u64 = 1024;
const PADDED_LEN: usize = PADDED_BITS as usize / 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expect {
    Same,
    /// The last input alone is valid, and its caller is told so.
    SameUntilVerdict,
    OtherCode,
    OtherAddress,
}

pub struct Case {
    pub name: &'static str,
    pub operation: Operation,
    pub inputs: Vec<Input>,
    pub expect: Expect,
    /// The most instructions to step through. The rest of a long power repeats the same loops.
    pub limit: usize,
}

struct Maker(ChaCha20Rng);

impl Maker {
    fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.0.next_u32() as u8).collect()
    }

    /// With a new key of `bits` bits, and the `data` for it.
    fn input(&mut self, bits: u64, data: impl FnOnce(&mut Self, &PrivateKey) -> Vec<u8>) -> Input {
        let key = KeyGenerator::new(bits)
            .allow_weak(true)
            .generate(&mut self.0)
            .unwrap();
        let (n, d, primes) = (
            key.public_key().modulus().to_be_bytes(),
            key.private_exponent(),
            key.primes(),
        );
        Input([
            n,
            d.to_vec(),
            primes[0].to_vec(),
            primes[1].to_vec(),
            data(self, &key),
            self.bytes(32),
        ])
    }

    fn messages(&mut self, bits: u64) -> Vec<Input> {
        (0..2)
            .map(|_| self.input(bits, |maker, _| maker.bytes(32)))
            .collect()
    }

    fn ciphertext(&mut self, scheme: &Encryption, len: usize) -> Input {
        self.input(PADDED_BITS, |maker, key| {
            key.public_key()
                .encrypt(scheme, &maker.bytes(len), &mut maker.0)
                .unwrap()
        })
    }

    /// The length of a plaintext is public, so the valid one is as long as the other's substitute.
    fn pkcs1_ciphertexts(&mut self) -> Vec<Input> {
        let mut len = 0;
        let invalid = self.input(PADDED_BITS, |maker, key| {
            let ciphertext = [vec![0], maker.bytes(PADDED_LEN - 1)].concat();
            len = key
                .decrypt(&Encryption::Pkcs1, &ciphertext, &mut maker.0)
                .unwrap()
                .len();
            ciphertext
        });
        vec![invalid, self.ciphertext(&Encryption::Pkcs1, len)]
    }

    /// One that is wrong from its first byte on, one that is wrong only in its label, and one that is valid.
    fn oaep_ciphertexts(&mut self) -> Vec<Input> {
        let labelled = Encryption::Oaep {
            hash: Hash::Sha256,
            mgf1_hash: Hash::Sha256,
            label: b"other".into(),
        };
        vec![
            self.input(PADDED_BITS, |_, key| {
                key.public_key()
                    .raw_public_operation(&[0x55; PADDED_LEN])
                    .unwrap()
            }),
            self.ciphertext(&labelled, 20),
            self.ciphertext(&Encryption::default(), 50),
        ]
    }
}

pub fn all() -> Vec<Case> {
    use {Expect::*, Operation::*};
    const WHOLE: usize = usize::MAX;
    const START: usize = 1_200_000;
    let mut maker = Maker(ChaCha20Rng::seed_from_u64(1));
    let cases = [
        (
            "a leak by a branch",
            LeakByBranch,
            maker.messages(2048),
            OtherCode,
            WHOLE,
        ),
        (
            "a leak by an address",
            LeakByAddress,
            maker.messages(2048),
            OtherAddress,
            WHOLE,
        ),
        (
            "signing at 2048 bits",
            Sign,
            maker.messages(2048),
            Same,
            WHOLE,
        ),
        (
            "signing at 3072 bits",
            Sign,
            maker.messages(3072),
            Same,
            START,
        ),
        (
            "signing at 4096 bits",
            Sign,
            maker.messages(4096),
            Same,
            START,
        ),
        (
            "a batch at 1024 bits",
            SignBatch,
            maker.messages(1024),
            Same,
            3 * START / 2,
        ),
        (
            "v1.5, invalid and valid",
            DecryptPkcs1,
            maker.pkcs1_ciphertexts(),
            Same,
            WHOLE,
        ),
        (
            "OAEP, invalid and valid",
            DecryptOaep,
            maker.oaep_ciphertexts(),
            SameUntilVerdict,
            WHOLE,
        ),
    ];
    cases
        .map(|(name, operation, inputs, expect, limit)| Case {
            name,
            operation,
            inputs,
            expect,
            limit,
        })
        .into()
}
