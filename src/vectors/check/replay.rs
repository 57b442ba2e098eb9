//! Randomness that a case dictates.

use rand::rngs::SysRng;
use rand_core::{TryCryptoRng, TryRng, utils};

/// A case's salt or seed, which the library draws first, and then the system's randomness.
pub struct Replay<'a>(pub &'a [u8]);

impl TryRng for Replay<'_> {
    type Error = rand::rngs::SysError;

    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        let (given, later) = self.0.split_at(bytes.len().min(self.0.len()));
        let (first, rest) = bytes.split_at_mut(given.len());
        first.copy_from_slice(given);
        self.0 = later;
        SysRng.try_fill_bytes(rest)
    }
}

impl TryCryptoRng for Replay<'_> {}
