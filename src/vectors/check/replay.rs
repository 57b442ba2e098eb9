//! A random generator that starts with bytes from a test case, so that a randomised signature or
//! ciphertext can be made again.

use rand::rngs::SysRng;
use rand_core::{TryCryptoRng, TryRng, utils};

/// A generator that returns the given bytes, and after them the system's randomness.
///
/// This relies on the library drawing its salt or seed before anything else.
pub struct ReplayRng<'a> {
    /// The given bytes that have not been drawn yet.
    remaining: &'a [u8],
}

impl<'a> ReplayRng<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { remaining: bytes }
    }
}

impl TryRng for ReplayRng<'_> {
    type Error = rand::rngs::SysError;

    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, output: &mut [u8]) -> Result<(), Self::Error> {
        let replayed_len = output.len().min(self.remaining.len());
        let (replayed, random) = output.split_at_mut(replayed_len);

        replayed.copy_from_slice(&self.remaining[..replayed_len]);
        self.remaining = &self.remaining[replayed_len..];

        SysRng.try_fill_bytes(random)
    }
}

impl TryCryptoRng for ReplayRng<'_> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_given_bytes_come_first_and_only_once() {
        let mut rng = ReplayRng::new(&[1, 2, 3]);
        let mut first = [0; 2];
        let mut second = [0; 33];
        rng.try_fill_bytes(&mut first).unwrap();
        rng.try_fill_bytes(&mut second).unwrap();

        assert_eq!(first, [1, 2]);
        assert_eq!(second[0], 3);
        assert_ne!(second[1..], [0; 32]);
    }
}
