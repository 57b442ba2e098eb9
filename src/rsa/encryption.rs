//! Encryption and decryption of one block (RFC 8017, section 7).

use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::error::Error;
use super::oaep::{self, Oaep};
use super::pkcs1_encryption as pkcs1;
use super::private::PrivateKey;
use super::public::PublicKey;
use super::scheme::Encryption;
use crate::kernel::declassify;

impl PublicKey {
    /// The longest message that one block holds, in bytes.
    ///
    /// # Errors
    /// [`Error::Restricted`] or [`Error::KeyTooSmall`], if it holds none.
    pub fn max_message_len(&self, scheme: &Encryption) -> Result<usize, Error> {
        self.usage().permit_encryption()?;
        let overhead = match scheme {
            Encryption::Oaep { hash, .. } => oaep::overhead(*hash),
            Encryption::Pkcs1 => pkcs1::OVERHEAD,
        };
        self.size().checked_sub(overhead).ok_or(Error::KeyTooSmall)
    }

    /// Encrypts a message that fits one block. The padding's random bytes are the first that `rng`
    /// is asked for.
    ///
    /// # Errors
    /// As [`Self::max_message_len`]; [`Error::MessageTooLong`]; [`Error::Random`].
    pub fn encrypt<R: TryCryptoRng + ?Sized>(
        &self,
        scheme: &Encryption,
        message: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        let max = self.max_message_len(scheme)?;
        if message.len() > max {
            return Err(Error::MessageTooLong { max });
        }
        let mut block = Zeroizing::new(vec![0; self.size()]);
        match *scheme {
            Encryption::Oaep { hash, mgf1_hash, ref label } => {
                Oaep { hash, mgf1_hash, label }.encode(&mut block, message, rng)?
            }
            Encryption::Pkcs1 => pkcs1::encode(&mut block, message, rng)?,
        }
        self.raw_public_operation(&block)
    }
}

impl PrivateKey {
    /// Decrypts one block. `rng` is for blinding.
    ///
    /// # Errors
    /// [`Error::Decryption`] for a ciphertext of the wrong length or not below the modulus, and with
    /// OAEP for any other that is invalid. Else as [`PublicKey::max_message_len`], [`Error::Fault`]
    /// or [`Error::Random`].
    pub fn decrypt<R: TryCryptoRng + ?Sized>(
        &self,
        scheme: &Encryption,
        ciphertext: &[u8],
        rng: &mut R,
    ) -> Result<Zeroizing<Vec<u8>>, Error> {
        self.public.max_message_len(scheme)?;
        let mut block = self.invert_one(self.public.block(ciphertext).ok_or(Error::Decryption)?, rng)?;
        let start = match *scheme {
            Encryption::Oaep { hash, mgf1_hash, ref label } => {
                Oaep { hash, mgf1_hash, label }.decode(&mut block)?
            }
            Encryption::Pkcs1 => pkcs1::decode(&mut block, &self.private_exponent(), ciphertext),
        };
        // As much room as the longest message takes, so that the allocator does not see the length.
        let mut message = Zeroizing::new(Vec::with_capacity(block.len()));
        message.extend_from_slice(&block[start..]);
        declassify(&mut message, "the plaintext is the caller's");
        Ok(message)
    }
}
