//! Where randomness comes from.

use rand::rngs::SysRng;
use rand_chacha::ChaCha20Rng;
use rand_core::{Rng, SeedableRng, TryCryptoRng, TryRng, utils};

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::terminal;
use crate::rsa::Hash;

#[derive(clap::Args)]
pub struct SeedArgs {
    /// Use this seed in place of the system's randomness, for a result that can be repeated
    #[arg(long, value_name = "HEX")]
    seed: Option<String>,
}

pub enum Source {
    System,
    /// The seed stands on the command line, so there would be no use in wiping the state.
    Seeded(Box<ChaCha20Rng>),
}

impl SeedArgs {
    /// A seed gives ChaCha20 keyed with the SHA-256 of its bytes. That must never change.
    pub fn source(&self) -> Outcome<Source> {
        let Some(seed) = self.seed.as_deref().map(str::trim) else {
            return Ok(Source::System);
        };
        let digits = seed.strip_prefix("0x").unwrap_or(seed);
        let bytes = hex::decode(format!("{}{digits}", "0".repeat(digits.len() % 2)))
            .ok()
            .filter(|bytes| !bytes.is_empty());
        let bytes = bytes.ok_or_else(|| {
            Failure::new("--seed is not hex")
                .hint("give digits from 0-9 and a-f, as in --seed c0ffee")
        })?;
        terminal::warn("the result is only as secret as the seed");
        let key = Hash::Sha256
            .digest(&bytes)
            .try_into()
            .expect("SHA-256 gives 32 bytes");
        Ok(Source::Seeded(Box::new(ChaCha20Rng::from_seed(key))))
    }
}

impl TryRng for Source {
    type Error = rand::rngs::SysError;

    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        match self {
            Self::System => SysRng.try_fill_bytes(bytes)?,
            Self::Seeded(cipher) => cipher.fill_bytes(bytes),
        }
        Ok(())
    }
}

impl TryCryptoRng for Source {}
