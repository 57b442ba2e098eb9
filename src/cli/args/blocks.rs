//! One RSA block, or with `--blocks` several joined, under any padding or none.

use rand::rngs::SysRng;

use crate::cli::failure::{Failure, Outcome};
use crate::rsa::{Encryption, Error, PublicKey};

/// The most that joined blocks may come to.
pub const JOINED_LIMIT: usize = 16 << 20;

/// The paddings that a block may have, the one to encrypt with first. With none, it has none.
pub struct Paddings(pub Vec<Encryption>);

impl Paddings {
    /// The longest message in one block.
    pub fn capacity(&self, key: &PublicKey) -> Outcome<usize> {
        let padded = key.max_message_len(self.0.first().unwrap_or(&Encryption::Pkcs1))?;
        Ok(if self.0.is_empty() {
            key.size()
        } else {
            padded
        })
    }

    /// A block for each `capacity` of the message, and one for an empty message.
    pub fn encrypt(&self, key: &PublicKey, message: &[u8]) -> Outcome<Vec<u8>> {
        let capacity = Some(self.capacity(key)?)
            .filter(|&capacity| capacity > 0 || message.is_empty())
            .ok_or(Error::KeyTooSmall)?;
        if self.0.is_empty() && message.len() > capacity && !message.len().is_multiple_of(capacity)
        {
            let message = format!(
                "without padding, a long message must be a whole number of blocks of {capacity} bytes"
            );
            return Err(Failure::new(message)
                .hint("fill its last block as the peer expects, or choose a --padding"));
        }
        let encrypt = |part: &[u8]| match self.0.first() {
            Some(scheme) => key.encrypt(scheme, part, &mut SysRng),
            None => key.raw_public_operation(part),
        };
        let parts = message
            .chunks(capacity.max(1))
            .chain(message.is_empty().then_some(message));
        let blocks: Result<Vec<_>, _> = parts.map(encrypt).collect();
        blocks
            .map(|blocks| blocks.concat())
            .map_err(|error| match error {
                Error::OutOfRange => {
                    Failure::new("the message, as a number, is not below the modulus")
                        .hint("start each block with a zero byte")
                }
                other => other.into(),
            })
    }
}
