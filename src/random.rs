//! Random bytes from the caller's source, and reproducible streams of random limbs.
//!
//! [`fill`] reads the caller's source directly. Longer jobs, such as a search for a prime, read it
//! only once, for a [`Seed`], and expand that with ChaCha20 into numbered [`Stream`]s.
//!
//! Seeded outputs are the same in every release, and they depend on every detail of this file.

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng, TryCryptoRng};
use zeroize::Zeroizing;

use crate::kernel::classify;
use crate::limbs::shift::truncate;

/// The random source failed. Nothing was made from the bytes that it gave.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the random source failed: {0}")]
pub struct RandomError(String);

impl RandomError {
    /// Returns the error for a source that reports success but keeps giving the same bytes.
    pub(crate) fn stuck() -> Self {
        Self("it repeats itself".to_owned())
    }
}

/// Fills `bytes` from the caller's random source.
pub(crate) fn fill<R: TryCryptoRng + ?Sized>(
    rng: &mut R,
    bytes: &mut [u8],
) -> Result<(), RandomError> {
    rng.try_fill_bytes(bytes)
        .map_err(|error| RandomError(error.to_string()))
}

/// A 32-byte key from which any number of independent random streams follow.
///
/// Work that draws from numbered streams gives the same result in whatever order, and on however
/// many threads, it is done.
pub(crate) struct Seed {
    key: Zeroizing<[u8; 32]>,
    /// Whether the streams are secret, so that the taint check must track their bits.
    is_secret: bool,
}

impl Seed {
    /// Draws a seed for keys, blinding, and whatever else a caller may keep secret.
    pub(crate) fn draw<R: TryCryptoRng + ?Sized>(rng: &mut R) -> Result<Self, RandomError> {
        let mut seed = Self {
            key: Zeroizing::default(),
            is_secret: true,
        };
        fill(rng, &mut *seed.key)?;
        Ok(seed)
    }

    /// Draws a seed for choices that must be unpredictable but need not stay secret, such as the
    /// bases on which a public number is tested.
    pub(crate) fn draw_non_secret<R: TryCryptoRng + ?Sized>(
        rng: &mut R,
    ) -> Result<Self, RandomError> {
        let mut seed = Self::draw(rng)?;
        seed.is_secret = false;
        Ok(seed)
    }

    /// Returns the all-zero seed, for work whose choices need only look random.
    pub(crate) fn public() -> Self {
        Self {
            key: Zeroizing::default(),
            is_secret: false,
        }
    }

    /// Starts the stream that is ChaCha20 with the seed as its key and `number` as its 64-bit
    /// nonce.
    pub(crate) fn stream(&self, number: u64) -> Stream {
        let mut generator = ChaCha20Rng::from_seed(*self.key);
        generator.set_stream(number);
        Stream {
            generator,
            is_secret: self.is_secret,
        }
    }
}

/// A source of random bits that cannot run out or fail. Its state is wiped on drop.
pub(crate) struct Stream {
    generator: ChaCha20Rng,
    is_secret: bool,
}

impl Stream {
    /// Sets `limbs` to a uniform number below 2^`bits`. Each limb takes eight bytes of the stream,
    /// however few of its bits are kept.
    pub(crate) fn fill(&mut self, limbs: &mut [u64], bits: u64) {
        limbs.fill_with(|| self.generator.next_u64());
        if self.is_secret {
            // Marks the limbs as secret for the taint check.
            classify(limbs);
        }
        truncate(limbs, bits);
    }

    /// Draws a seed for further streams, which are as secret as this one.
    pub(crate) fn next_seed(&mut self) -> Seed {
        let mut key = Zeroizing::<[u8; 32]>::default();
        self.generator.fill_bytes(&mut *key);
        Seed {
            key,
            is_secret: self.is_secret,
        }
    }

    /// Returns a uniform word.
    pub(crate) fn next_word(&mut self) -> u64 {
        let mut word = [0];
        self.fill(&mut word, 64);
        word[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secret_and_public_streams_are_chacha20() {
        // RFC 8439, A.1, vectors 1 and 5. The last byte of the nonce is the top byte of a stream's
        // number.
        for (number, expected) in [
            (0, "76b8e0ada0f13d90405d6ae55386bd28"),
            (2 << 56, "c2c64d378cd536374ae204b9ef933fcd"),
        ] {
            for is_secret in [false, true] {
                let mut seed = Seed::public();
                seed.is_secret = is_secret;

                let mut limbs = [0; 2];
                seed.stream(number).fill(&mut limbs, 128);
                let bytes = limbs.map(u64::to_le_bytes);
                assert_eq!(hex::encode(bytes.as_flattened()), expected);
            }
        }
    }
}
