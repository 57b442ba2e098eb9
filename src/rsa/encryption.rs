//! Encryption and decryption of one block (RFC 8017, section 7).

use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::error::Error;
use super::oaep::{self, Oaep};
use super::pkcs1_encryption as pkcs1;
use super::private::PrivateKey;
use super::public::PublicKey;
use super::scheme::Encryption;
use crate::kernel::{declassify, declassify_word};
use crate::limbs::mask::Mask;
use crate::random::Seed;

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
            Encryption::Oaep {
                hash,
                mgf1_hash,
                ref label,
            } => Oaep {
                hash,
                mgf1_hash,
                label,
            }
            .encode(&mut block, message, rng)?,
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
        if ciphertext.len() != self.public.size() {
            return Err(Error::Decryption);
        }
        self.decrypt_blocks(
            std::slice::from_ref(scheme),
            ciphertext,
            NonZeroUsize::MIN,
            rng,
        )
    }

    /// Decrypts blocks that are joined, several at a time on the vector unit, and joins their messages.
    ///
    /// Each may have any of `schemes`, and with none has no padding. A block takes one private operation,
    /// all of them together have one verdict, and nothing shows which padding any had.
    pub(crate) fn decrypt_blocks<R: TryCryptoRng + ?Sized>(
        &self,
        schemes: &[Encryption],
        ciphertext: &[u8],
        threads: NonZeroUsize,
        rng: &mut R,
    ) -> Result<Zeroizing<Vec<u8>>, Error> {
        self.public.usage().permit_encryption()?;
        schemes
            .iter()
            .try_for_each(|scheme| self.public.max_message_len(scheme).map(drop))?;
        let size = self.public.size();
        let inputs: Option<Vec<_>> = ciphertext
            .chunks(size)
            .map(|block| self.public.block(block))
            .collect();
        let inputs = inputs
            .filter(|inputs| !inputs.is_empty())
            .ok_or(Error::Decryption)?;
        let roots = self.invert(&inputs, &Seed::draw(rng)?, threads)?;
        let opened: Vec<_> = roots
            .iter()
            .zip(ciphertext.chunks(size))
            .map(|(root, block)| self.unpad(schemes, &root.to_be_bytes(size), block))
            .collect();
        let valid = opened
            .iter()
            .fold(Mask::TRUE, |all, opened| all & opened.valid);
        if !valid.declassify("the one verdict, which with v1.5 is always yes") {
            return Err(Error::Decryption);
        }
        // As much room as the longest message takes, so that the allocator does not see the length.
        let mut message = Zeroizing::new(Vec::with_capacity(ciphertext.len()));
        for Unpadded { block, start, .. } in &opened {
            let start = declassify_word(
                *start,
                "the length of a message, which does not tell a substitute",
            );
            message.extend_from_slice(&block[start as usize..]);
        }
        declassify(&mut message, "the plaintext is the caller's");
        Ok(message)
    }

    /// v1.5 takes any block, so it counts only if no other scheme does.
    fn unpad(&self, schemes: &[Encryption], padded: &[u8], ciphertext: &[u8]) -> Unpadded {
        let copy = || Zeroizing::new(padded.to_vec());
        let (mut block, mut valid, mut start) = (
            copy(),
            if schemes.is_empty() {
                Mask::TRUE
            } else {
                Mask::FALSE
            },
            0,
        );
        for scheme in schemes {
            let mut reading = copy();
            let (wins, its_start) = match *scheme {
                Encryption::Oaep {
                    hash,
                    mgf1_hash,
                    ref label,
                } => Oaep {
                    hash,
                    mgf1_hash,
                    label,
                }
                .decode(&mut reading),
                Encryption::Pkcs1 => (
                    !valid,
                    pkcs1::decode(&mut reading, &self.private_exponent(), ciphertext),
                ),
            };
            for (byte, &read) in block.iter_mut().zip(reading.iter()) {
                *byte = wins.select(read.into(), (*byte).into()) as u8;
            }
            (valid, start) = (valid | wins, wins.select(its_start, start));
        }
        Unpadded {
            block,
            valid,
            start,
        }
    }
}

/// A block whose message, if it is valid, runs from `start`. All three are still secret.
struct Unpadded {
    block: Zeroizing<Vec<u8>>,
    valid: Mask,
    start: u64,
}
