//! The operations that are traced, and the inputs that they take.

use std::hint::black_box;
use std::num::NonZeroUsize;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use totient::BigUint;
use totient::rsa::{Encryption, PrivateKey, PublicKey, Signing};

use crate::arena;

/// Everything that one run of an operation depends on.
///
/// The key is held as big-endian bytes, so that each run can rebuild it inside the arena and so
/// that it can be sent to the qemu guest. Its public exponent is 65537.
#[derive(Clone)]
pub struct Input {
    pub n: Vec<u8>,
    pub d: Vec<u8>,
    pub p: Vec<u8>,
    pub q: Vec<u8>,
    /// The message or ciphertext.
    pub data: Vec<u8>,
    /// The 32-byte seed of the random stream.
    pub seed: Vec<u8>,
}

/// A private-key operation, or a control that leaks on purpose.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Sign,
    SignBatch,
    DecryptPkcs1,
    DecryptOaep,
    /// This control gives a secret exponent to the variable-time exponentiation.
    LeakByBranch,
    /// This control uses a byte of the private exponent as an index into a table.
    LeakByAddress,
}

impl Operation {
    pub const ALL: [Self; 6] = [
        Self::Sign,
        Self::SignBatch,
        Self::DecryptPkcs1,
        Self::DecryptOaep,
        Self::LeakByBranch,
        Self::LeakByAddress,
    ];

    /// Performs the operation on each input. Each run calls `start_trace` just before the code to
    /// be traced, and `stop_trace` just after it.
    pub fn perform_on_each(self, inputs: &[Input], start_trace: fn(), stop_trace: fn()) {
        // An untraced run lets the library do its one-time setup, outside the arena.
        self.perform(&inputs[0], || (), || ());

        for input in inputs {
            arena::with_empty_arena(|| {
                // The copy puts every input at the same addresses.
                let input = input.clone();
                self.perform(&input, start_trace, stop_trace);
            });
        }
    }

    /// Performs the operation once. This function is never inlined, so that every run executes the
    /// same copy of its code.
    #[inline(never)]
    fn perform(self, input: &Input, start_trace: fn(), stop_trace: fn()) {
        let Input {
            n,
            d,
            p,
            q,
            data,
            seed,
        } = input;
        let public = PublicKey::new(BigUint::from_be_bytes(n), 65537u32.into()).unwrap();
        let key = PrivateKey::new(public, d, &[p, q]).unwrap();
        let rng = &mut ChaCha20Rng::from_seed(seed[..].try_into().unwrap());

        // Only `LeakByBranch` uses these two, but converting them must not be part of its trace.
        let modulus = BigUint::from_be_bytes(p);
        let exponent = BigUint::from_be_bytes(&q[q.len() - 8..]);

        // Each result passes through `black_box`, so that the compiler cannot remove the work. It
        // is dropped before the trace stops, so the trace includes any wiping of the result.
        start_trace();
        match self {
            Self::Sign => {
                let signature = key.sign(Signing::default(), data, rng);
                drop(black_box(signature.unwrap()));
            }
            Self::SignBatch => {
                let one_thread = NonZeroUsize::MIN;
                let signatures = key.sign_digests(Signing::default(), &[data; 4], one_thread, rng);
                drop(black_box(signatures.unwrap()));
            }
            Self::DecryptPkcs1 => {
                // With implicit rejection, even an invalid ciphertext gives a plaintext.
                let plaintext = key.decrypt(&Encryption::Pkcs1, data, rng);
                drop(black_box(plaintext.unwrap()));
            }
            Self::DecryptOaep => {
                drop(black_box(key.decrypt(&Encryption::default(), data, rng)));
            }
            Self::LeakByBranch => {
                drop(black_box(BigUint::from(3u8).mod_pow(&exponent, &modulus)));
            }
            Self::LeakByAddress => {
                // The table is hidden from the compiler, which would otherwise skip the lookup.
                let table = black_box(&[1u8; 256]);
                black_box(table[usize::from(d[9])]);
            }
        }
        stop_trace();
    }
}
