//! The `--seed` flag, and the random number generator that it selects.

use chacha20::ChaCha20Rng;
use rand::rngs::SysRng;
use rand_core::{Rng, SeedableRng, TryCryptoRng, TryRng, utils};

use crate::cli::error::{CliError, CliResult};
use crate::cli::io::terminal;
use crate::rsa::Hash;

#[derive(clap::Args)]
pub struct SeedArgs {
    /// Derive all randomness from this seed, so that the result can be repeated.
    ///
    /// The seed is any number of hex digits. Anyone who knows or guesses the seed can compute the
    /// same result, so use this flag only for tests. By default, randomness comes from the
    /// operating system.
    #[arg(long, value_name = "HEX")]
    seed: Option<String>,
}

impl SeedArgs {
    /// Returns the generator that the flag selects, and prints a warning if that is a seeded one.
    pub fn rng(&self) -> CliResult<CommandRng> {
        let Some(text) = &self.seed else {
            return Ok(CommandRng::System);
        };
        let rng = CommandRng::seeded(text)?;
        terminal::warn("the result is only as secret as the seed");
        Ok(rng)
    }
}

/// Decodes the value of `--seed`: one or more hex digits, with an optional `0x`. An odd count of
/// digits gets a leading zero.
pub fn parse_seed(text: &str) -> CliResult<Vec<u8>> {
    let text = text.trim();
    let digits = text.strip_prefix("0x").unwrap_or(text);
    let padding = if digits.len().is_multiple_of(2) {
        ""
    } else {
        "0"
    };

    match hex::decode(format!("{padding}{digits}")) {
        Ok(seed) if !seed.is_empty() => Ok(seed),
        _ => Err(CliError::new("--seed is not hex")
            .hint("give digits from 0-9 and a-f, as in --seed c0ffee")),
    }
}

/// The random number generator that a command draws from.
pub enum CommandRng {
    /// The operating system's generator.
    System,
    /// A repeatable generator.
    Seeded(Box<ChaCha20Rng>),
}

impl CommandRng {
    /// Returns the generator for the value of `--seed`.
    ///
    /// That is ChaCha20, keyed with the SHA-256 of the seed's bytes. This must never change,
    /// because a seed has to give the same result in every version.
    pub fn seeded(text: &str) -> CliResult<Self> {
        let digest = Hash::Sha256.digest(&parse_seed(text)?);
        let key = digest.try_into().expect("SHA-256 gives 32 bytes");
        Ok(Self::Seeded(Box::new(ChaCha20Rng::from_seed(key))))
    }
}

impl TryRng for CommandRng {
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
            Self::Seeded(rng) => rng.fill_bytes(bytes),
        }
        Ok(())
    }
}

impl TryCryptoRng for CommandRng {}
