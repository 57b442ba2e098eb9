//! Floor 3: randomness, as limbs.

use chacha20::ChaCha20Rng;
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

pub(crate) fn fill<R: TryCryptoRng + ?Sized>(rng: &mut R, bytes: &mut [u8]) -> Result<(), RandomError> {
    rng.try_fill_bytes(bytes).map_err(|error| RandomError(error.to_string()))
}

/// 32 bytes from the caller's source, from which any number of independent streams follow.
///
/// Work that draws from numbered streams gives the same result in whatever order, and on however
/// many threads, it is done. Seeded outputs depend on every detail of this file.
pub(crate) struct Seed(Zeroizing<[u8; 32]>);

impl Seed {
    pub(crate) fn draw<R: TryCryptoRng + ?Sized>(rng: &mut R) -> Result<Self, RandomError> {
        let mut seed = Self(Zeroizing::default());
        fill(rng, &mut *seed.0)?;
        Ok(seed)
    }

    /// A seed that everyone knows, for work whose choices need only look random.
    pub(crate) fn public() -> Self {
        Self(Zeroizing::default())
    }

    /// ChaCha20 with the seed as its key and `number` as its 64-bit nonce.
    pub(crate) fn stream(&self, number: u64) -> Stream {
        let mut cipher = ChaCha20Rng::from_seed(*self.0);
        cipher.set_stream(number);
        Stream(cipher)
    }
}

/// Random bits that cannot run out or fail. The state is wiped on drop.
pub(crate) struct Stream(ChaCha20Rng);

impl Stream {
    /// Makes `limbs` a uniform number below 2^`bits`. Takes eight bytes for each limb.
    pub(crate) fn fill(&mut self, limbs: &mut [u64], bits: u64) {
        limbs.fill_with(|| self.0.next_u64());
        classify(limbs);
        truncate(limbs, bits);
    }
}
