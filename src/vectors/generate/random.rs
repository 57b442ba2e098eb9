//! The random choices of the generator, all of which follow from its seed.

use std::ops::RangeInclusive;

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};

use crate::rsa::Hash;

/// A stream of random choices.
pub struct Random(ChaCha20Rng);

impl Random {
    /// Starts the stream for one `purpose`. Streams for different purposes are independent.
    pub fn new(seed: &[u8], purpose: &str) -> Self {
        let digest = Hash::Sha256.digest(&[purpose.as_bytes(), b"\n", seed].concat());
        let key = digest.try_into().expect("SHA-256 gives 32 bytes");
        Self(ChaCha20Rng::from_seed(key))
    }

    /// Returns the underlying generator, for the library's functions that take one.
    pub fn generator(&mut self) -> &mut ChaCha20Rng {
        &mut self.0
    }

    /// Returns a number in `range`. The ranges here are so short that the bias is negligible.
    pub fn in_range(&mut self, range: RangeInclusive<usize>) -> usize {
        let count = (range.end() - range.start()) as u64 + 1;
        range.start() + (self.0.next_u64() % count) as usize
    }

    /// Returns `len` bytes, each of which is in `range`.
    pub fn bytes_in(&mut self, range: RangeInclusive<u8>, len: usize) -> Vec<u8> {
        let range = usize::from(*range.start())..=usize::from(*range.end());
        (0..len)
            .map(|_| self.in_range(range.clone()) as u8)
            .collect()
    }

    /// Returns `len` bytes.
    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        self.bytes_in(0..=0xff, len)
    }

    /// Puts `items` into a random order, by the Fisher-Yates shuffle.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.in_range(0..=last));
        }
    }
}
