//! The paddings that a ciphertext may have, and the encryption of a message with them.
//!
//! One RSA operation gives one *block*, which is as long as the modulus. Some old peers cut a long
//! message into parts, encrypt each part to a block, and join the blocks.

use rand_core::TryCryptoRng;

use crate::rsa::{self, Encryption, PublicKey};

/// The paddings that a block may have. Encryption uses the first, and decryption accepts any.
#[derive(Debug, PartialEq)]
pub(crate) struct Paddings {
    /// Empty if a block has no padding.
    schemes: Vec<Encryption>,
}

/// Why a message was not encrypted.
#[derive(Debug, PartialEq)]
pub(crate) enum EncryptError {
    /// A message of several unpadded blocks ends in part of a block. Decryption would fill that
    /// part with leading zeros, which would then stand in the middle of the message.
    PartialBlock {
        block_len: usize,
    },
    Rsa(rsa::Error),
}

impl From<rsa::Error> for EncryptError {
    fn from(error: rsa::Error) -> Self {
        Self::Rsa(error)
    }
}

impl Paddings {
    /// No padding: a block is the message, taken as a number.
    pub(super) fn none() -> Self {
        Self {
            schemes: Vec::new(),
        }
    }

    /// Any of `schemes`, of which the first is preferred.
    pub(super) fn any_of(schemes: Vec<Encryption>) -> Self {
        debug_assert!(!schemes.is_empty());
        Self { schemes }
    }

    /// Returns the schemes to decrypt with, which are none if a block has no padding.
    pub(crate) fn schemes(&self) -> &[Encryption] {
        &self.schemes
    }

    /// Returns the scheme to encrypt with, or `None` if a block has no padding.
    pub(crate) fn preferred(&self) -> Option<&Encryption> {
        self.schemes.first()
    }

    /// Returns the length in bytes of the longest message that one block holds.
    pub(crate) fn capacity(&self, key: &PublicKey) -> Result<usize, rsa::Error> {
        match self.preferred() {
            Some(scheme) => key.max_message_len(scheme),
            None => {
                key.usage().permit_encryption()?;
                Ok(key.size())
            }
        }
    }

    /// Cuts `message` into parts of [`Self::capacity`] bytes, encrypts each part, and joins the
    /// blocks. An empty message takes one block.
    pub(crate) fn encrypt(
        &self,
        key: &PublicKey,
        message: &[u8],
        rng: &mut impl TryCryptoRng,
    ) -> Result<Vec<u8>, EncryptError> {
        let capacity = self.capacity(key)?;
        if message.len() <= capacity {
            return Ok(self.encrypt_block(key, message, rng)?);
        }
        if capacity == 0 {
            return Err(rsa::Error::KeyTooSmall.into());
        }
        if self.schemes.is_empty() && !message.len().is_multiple_of(capacity) {
            return Err(EncryptError::PartialBlock {
                block_len: capacity,
            });
        }

        let mut ciphertext = Vec::with_capacity(message.len().div_ceil(capacity) * key.size());
        for part in message.chunks(capacity) {
            ciphertext.extend(self.encrypt_block(key, part, rng)?);
        }
        Ok(ciphertext)
    }

    fn encrypt_block(
        &self,
        key: &PublicKey,
        part: &[u8],
        rng: &mut impl TryCryptoRng,
    ) -> Result<Vec<u8>, rsa::Error> {
        match self.preferred() {
            Some(scheme) => key.encrypt(scheme, part, rng),
            None => key.raw_public_operation(part),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rsa::Usage;
    use crate::schemes::testing::KEY;
    use crate::testing::rng;

    #[test]
    fn a_message_takes_as_many_blocks_as_it_needs_and_at_least_one() {
        let key = KEY.public_key();
        let paddings = Paddings::any_of(vec![Encryption::Pkcs1]);
        assert_eq!(paddings.capacity(key), Ok(117));

        for (len, blocks) in [(0, 1), (117, 1), (118, 2), (234, 2), (235, 3)] {
            let ciphertext = paddings.encrypt(key, &vec![7; len], &mut rng(2)).unwrap();
            assert_eq!(ciphertext.len(), blocks * key.size());
        }
    }

    #[test]
    fn a_long_unpadded_message_must_fill_its_last_block() {
        let encrypt = |len| Paddings::none().encrypt(KEY.public_key(), &vec![7; len], &mut rng(2));
        assert!(encrypt(5).is_ok());
        assert!(encrypt(256).is_ok());
        assert_eq!(
            encrypt(129),
            Err(EncryptError::PartialBlock { block_len: 128 })
        );
    }

    #[test]
    fn a_key_for_signatures_encrypts_nothing_even_without_padding() {
        let key = KEY.public_key().clone().with_usage(Usage::Pss);
        assert_eq!(Paddings::none().capacity(&key), Err(rsa::Error::Restricted));
    }
}
