//! Floor 3: randomness, as limbs.

use rand_core::{Rng, SeedableRng, TryCryptoRng};
use zeroize::Zeroizing;

use crate::kernel::classify;
use crate::limbs::shift::truncate;

/// The random source failed. Nothing was made from what it gave.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the random source failed: {0}")]
pub struct RandomError(String);

impl RandomError {
    pub(crate) fn stuck() -> Self {
        Self("it repeats itself".to_owned())
    }
}

pub(crate) fn fill<R: TryCryptoRng + ?Sized>(
    rng: &mut R,
    bytes: &mut [u8],
) -> Result<(), RandomError> {
    rng.try_fill_bytes(bytes)
        .map_err(|error| RandomError(error.to_string()))
}

/// 32 bytes from the caller's source, from which any number of independent streams follow.
///
/// Work that draws from numbered streams gives the same result in whatever order, and on however
/// many threads, it is done. Seeded outputs depend on every detail of this file.
pub(crate) struct Seed {
    key: Zeroizing<[u8; 32]>,
    is_secret: bool,
}

impl Seed {
    /// For keys, blinding, and whatever else a caller may keep secret.
    pub(crate) fn draw<R: TryCryptoRng + ?Sized>(rng: &mut R) -> Result<Self, RandomError> {
        let mut seed = Self {
            is_secret: true,
            ..Self::public()
        };
        fill(rng, &mut *seed.key)?;
        Ok(seed)
    }

    /// For choices that need only be unforeseen, as the bases on which a public number is tested.
    pub(crate) fn draw_open<R: TryCryptoRng + ?Sized>(rng: &mut R) -> Result<Self, RandomError> {
        Ok(Self {
            is_secret: false,
            ..Self::draw(rng)?
        })
    }

    /// A seed that everyone knows, for work whose choices need only look random.
    pub(crate) fn public() -> Self {
        Self {
            key: Zeroizing::default(),
            is_secret: false,
        }
    }

    /// ChaCha20 with the seed as its key and `number` as its 64-bit nonce.
    pub(crate) fn stream(&self, number: u64) -> Stream {
        if self.is_secret {
            let mut generator = chacha20::ChaCha20Rng::from_seed(*self.key);
            generator.set_stream(number);
            return Stream::Secret(generator);
        }
        let mut generator = rand_chacha::ChaCha20Rng::from_seed(*self.key);
        generator.set_stream(number);
        Stream::Open(generator)
    }
}

/// Random bits that cannot run out or fail. Both generators give the same ones.
pub(crate) enum Stream {
    /// Its state is wiped on drop, which `rand_chacha` does not offer.
    Secret(chacha20::ChaCha20Rng),
    Open(rand_chacha::ChaCha20Rng),
}

impl Stream {
    /// Makes `limbs` a uniform number below 2^`bits`. Takes eight bytes for each limb.
    pub(crate) fn fill(&mut self, limbs: &mut [u64], bits: u64) {
        match self {
            Self::Secret(generator) => {
                limbs.fill_with(|| generator.next_u64());
                classify(limbs);
            }
            Self::Open(generator) => limbs.fill_with(|| generator.next_u64()),
        }
        truncate(limbs, bits);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_generators_are_chacha20() {
        // RFC 8439, A.1, vectors 1 and 5. The last byte of the nonce is the top one of a stream's number.
        for (number, start) in [
            (0, "76b8e0ada0f13d90405d6ae55386bd28"),
            (2 << 56, "c2c64d378cd536374ae204b9ef933fcd"),
        ] {
            for is_secret in [false, true] {
                let mut limbs = [0; 2];
                Seed {
                    is_secret,
                    ..Seed::public()
                }
                .stream(number)
                .fill(&mut limbs, 128);
                assert_eq!(
                    hex::encode(limbs.map(u64::to_le_bytes).as_flattened()),
                    start
                );
            }
        }
    }
}
