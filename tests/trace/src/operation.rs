//! What is traced.

use std::hint::black_box;
use std::num::NonZeroUsize;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use totient::BigUint;
use totient::rsa::{Encryption, PrivateKey, PublicKey, Signing};

use crate::arena;

/// A key's n, d, p and q, a message or ciphertext, and the seed of the random stream.
#[derive(Clone)]
pub struct Input(pub [Vec<u8>; 6]);

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Sign,
    SignBatch,
    DecryptPkcs1,
    DecryptOaep,
    /// A power for public exponents, given a secret one.
    LeakByBranch,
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

    /// Performs it on each input, between `start` and `stop`.
    pub fn perform_on_each(self, inputs: &[Input], start: fn(), stop: fn()) {
        // What the library sets up once is set up here, outside the arena.
        self.perform(&inputs[0], || (), || ());
        for input in inputs {
            arena::afresh(|| self.perform(&input.clone(), start, stop));
        }
    }

    #[inline(never)]
    fn perform(self, Input([n, d, p, q, data, seed]): &Input, start: fn(), stop: fn()) {
        let public = PublicKey::new(BigUint::from_be_bytes(n), 65537u32.into()).unwrap();
        let key = PrivateKey::new(public, d, &[p, q]).unwrap();
        let (rng, one) = (
            &mut ChaCha20Rng::from_seed(seed[..].try_into().unwrap()),
            NonZeroUsize::MIN,
        );
        let [modulus, exponent] = [&p[..], &q[q.len() - 8..]].map(BigUint::from_be_bytes);
        start();
        match self {
            Self::Sign => drop(black_box(key.sign(Signing::default(), data, rng).unwrap())),
            Self::SignBatch => drop(black_box(
                key.sign_digests(Signing::default(), &[data; 4], one, rng)
                    .unwrap(),
            )),
            Self::DecryptPkcs1 => drop(black_box(
                key.decrypt(&Encryption::Pkcs1, data, rng).unwrap(),
            )),
            Self::DecryptOaep => drop(black_box(key.decrypt(&Encryption::default(), data, rng))),
            Self::LeakByBranch => drop(black_box(BigUint::from(3u8).mod_pow(&exponent, &modulus))),
            Self::LeakByAddress => _ = black_box(black_box(&[1u8; 256])[usize::from(d[9])]),
        }
        stop();
    }
}
