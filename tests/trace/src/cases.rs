//! The cases of the comparison. Each has an operation, several inputs, and an expected result.
//!
//! No two inputs of a case share a key, a message or a random stream. They all come from one seeded
//! generator, so every run compares the same inputs.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use totient::rsa::{Encryption, Hash, KeyGenerator, PrivateKey};

use crate::operation::{Input, Operation};

/// The size of the keys that decrypt. Each step takes ten microseconds, so the paddings are traced
/// on a short key. The signing cases cover the exponentiation at each real size.
const DECRYPTION_KEY_BITS: u64 = 1024;
const CIPHERTEXT_LEN: usize = DECRYPTION_KEY_BITS as usize / 8;

const NO_STEP_LIMIT: usize = usize::MAX;

// These limits lie inside the exponentiation, the rest of which repeats the same loops.
const LONG_KEY_STEP_LIMIT: usize = 1_200_000;
const BATCH_STEP_LIMIT: usize = 1_800_000;

/// How the traces of a case's inputs must compare.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expect {
    /// All the traces are identical.
    Same,
    /// Only the last input is valid. The caller is told so, which means that the last trace may
    /// differ once validity has been decided.
    SameUntilVerdict,
    /// The case is a control, whose inputs must run different instructions.
    OtherCode,
    /// The case is a control, whose inputs must run the same instructions on different addresses.
    OtherAddress,
}

/// An operation, and the inputs whose traces are compared.
pub struct Case {
    pub name: &'static str,
    pub operation: Operation,
    pub inputs: Vec<Input>,
    pub expect: Expect,
    /// The most instructions to single-step for each input. Tracing under qemu ignores this.
    pub step_limit: usize,
}

/// Returns every case, starting with the two controls.
pub fn all() -> Vec<Case> {
    let mut generator = InputGenerator {
        rng: ChaCha20Rng::seed_from_u64(1),
    };
    vec![
        Case {
            name: "a leak by a branch",
            operation: Operation::LeakByBranch,
            inputs: generator.two_messages(2048),
            expect: Expect::OtherCode,
            step_limit: NO_STEP_LIMIT,
        },
        Case {
            name: "a leak by an address",
            operation: Operation::LeakByAddress,
            inputs: generator.two_messages(2048),
            expect: Expect::OtherAddress,
            step_limit: NO_STEP_LIMIT,
        },
        Case {
            name: "signing at 2048 bits",
            operation: Operation::Sign,
            inputs: generator.two_messages(2048),
            expect: Expect::Same,
            step_limit: NO_STEP_LIMIT,
        },
        Case {
            name: "signing at 3072 bits",
            operation: Operation::Sign,
            inputs: generator.two_messages(3072),
            expect: Expect::Same,
            step_limit: LONG_KEY_STEP_LIMIT,
        },
        Case {
            name: "signing at 4096 bits",
            operation: Operation::Sign,
            inputs: generator.two_messages(4096),
            expect: Expect::Same,
            step_limit: LONG_KEY_STEP_LIMIT,
        },
        Case {
            name: "a batch at 1024 bits",
            operation: Operation::SignBatch,
            inputs: generator.two_messages(1024),
            expect: Expect::Same,
            step_limit: BATCH_STEP_LIMIT,
        },
        Case {
            name: "v1.5, invalid and valid",
            operation: Operation::DecryptPkcs1,
            inputs: generator.pkcs1_ciphertexts(),
            expect: Expect::Same,
            step_limit: NO_STEP_LIMIT,
        },
        Case {
            name: "OAEP, invalid and valid",
            operation: Operation::DecryptOaep,
            inputs: generator.oaep_ciphertexts(),
            expect: Expect::SameUntilVerdict,
            step_limit: NO_STEP_LIMIT,
        },
    ]
}

/// Generates inputs, each with a key of its own.
struct InputGenerator {
    rng: ChaCha20Rng,
}

impl InputGenerator {
    /// Returns two random messages, with keys of `bits` bits.
    fn two_messages(&mut self, bits: u64) -> Vec<Input> {
        let mut inputs = Vec::new();
        for _ in 0..2 {
            let key = self.key(bits);
            let message = self.bytes(32);
            inputs.push(self.input(&key, message));
        }
        inputs
    }

    /// Returns an invalid PKCS#1 v1.5 ciphertext, and then a valid one.
    fn pkcs1_ciphertexts(&mut self) -> Vec<Input> {
        let scheme = Encryption::Pkcs1;
        let key = self.key(DECRYPTION_KEY_BITS);

        // The leading zero keeps the random ciphertext below the modulus.
        let mut ciphertext = vec![0];
        ciphertext.extend(self.bytes(CIPHERTEXT_LEN - 1));

        // Implicit rejection decrypts it to a substitute plaintext. The length of a plaintext is
        // public and may change the trace, so the valid message must have the same length.
        let substitute = key.decrypt(&scheme, &ciphertext, &mut self.rng).unwrap();
        let invalid = self.input(&key, ciphertext);
        let valid = self.encrypted_message(&scheme, substitute.len());
        vec![invalid, valid]
    }

    /// Returns three OAEP ciphertexts. The first is wrong from the first byte of its padding, the
    /// second is wrong only in its label, and the third is valid.
    fn oaep_ciphertexts(&mut self) -> Vec<Input> {
        let key = self.key(DECRYPTION_KEY_BITS);
        let block = [0x55; CIPHERTEXT_LEN];
        let ciphertext = key.public_key().raw_public_operation(&block).unwrap();
        let wrong_padding = self.input(&key, ciphertext);

        let with_other_label = Encryption::Oaep {
            hash: Hash::Sha256,
            mgf1_hash: Hash::Sha256,
            label: b"other".into(),
        };
        let wrong_label = self.encrypted_message(&with_other_label, 20);

        let valid = self.encrypted_message(&Encryption::default(), 50);
        vec![wrong_padding, wrong_label, valid]
    }

    /// Returns a random message of `len` bytes, encrypted to a new key with `scheme`.
    fn encrypted_message(&mut self, scheme: &Encryption, len: usize) -> Input {
        let key = self.key(DECRYPTION_KEY_BITS);
        let message = self.bytes(len);
        let public = key.public_key();
        let ciphertext = public.encrypt(scheme, &message, &mut self.rng).unwrap();
        self.input(&key, ciphertext)
    }

    /// Combines `key` and `data` with a new seed.
    fn input(&mut self, key: &PrivateKey, data: Vec<u8>) -> Input {
        let primes = key.primes();
        Input {
            n: key.public_key().modulus().to_be_bytes(),
            d: key.private_exponent().to_vec(),
            p: primes[0].to_vec(),
            q: primes[1].to_vec(),
            data,
            seed: self.bytes(32),
        }
    }

    /// Generates a key of `bits` bits.
    fn key(&mut self, bits: u64) -> PrivateKey {
        let generator = KeyGenerator::new(bits).allow_weak(true);
        generator.generate(&mut self.rng).unwrap()
    }

    /// Returns `len` random bytes.
    fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.rng.next_u32() as u8).collect()
    }
}
