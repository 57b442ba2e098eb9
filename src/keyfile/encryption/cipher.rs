//! The ciphers that private keys are encrypted with, and the check of what they decrypt to.
//!
//! CBC mode is not authenticated, so any key "decrypts" a ciphertext. [`Cipher::decrypt`] tells a
//! wrong passphrase from a damaged file by the shape of the plaintext.

use aes_gcm::AesGcm;
use aes_gcm::aead::AeadInOut;
use aes_gcm::aead::consts::U12;
use cbc::cipher::block_padding::NoPadding;
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, InnerIvInit, KeyInit};
use zeroize::Zeroizing;

use crate::encoding::ber::{self, tag};
use crate::encoding::digits::WipedBytes;
use crate::keyfile::error::Error;

/// The length in bytes of the authentication tag that ends a GCM ciphertext.
const GCM_TAG_LEN: usize = 16;

/// A block cipher with its mode. The mode is CBC unless the name says GCM.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cipher {
    Aes128,
    Aes192,
    Aes256,
    Des,
    /// Triple DES in which the third key is the first again.
    TwoKeyTripleDes,
    TripleDes,
    /// RC2, with a key whose real and effective lengths are both `bits`.
    Rc2 {
        bits: usize,
    },
    Aes128Gcm,
    Aes256Gcm,
}

impl Cipher {
    /// Returns the length of the key in bytes.
    pub(crate) fn key_len(self) -> usize {
        match self {
            Self::Des => 8,
            Self::Aes128 | Self::Aes128Gcm | Self::TwoKeyTripleDes => 16,
            Self::Aes192 | Self::TripleDes => 24,
            Self::Aes256 | Self::Aes256Gcm => 32,
            Self::Rc2 { bits } => bits / 8,
        }
    }

    /// Returns the length of the IV or nonce in bytes. In CBC mode this is also the block length.
    pub(crate) fn iv_len(self) -> usize {
        match self {
            Self::Aes128 | Self::Aes192 | Self::Aes256 => 16,
            Self::Aes128Gcm | Self::Aes256Gcm => 12,
            Self::Des | Self::TwoKeyTripleDes | Self::TripleDes | Self::Rc2 { .. } => 8,
        }
    }

    pub(super) fn is_gcm(self) -> bool {
        matches!(self, Self::Aes128Gcm | Self::Aes256Gcm)
    }

    /// Refuses a ciphertext of a length that this cipher cannot have produced.
    pub(crate) fn check_length(self, ciphertext: &[u8]) -> Result<(), Error> {
        let is_possible = if self.is_gcm() {
            ciphertext.len() > GCM_TAG_LEN
        } else {
            !ciphertext.is_empty() && ciphertext.len().is_multiple_of(self.iv_len())
        };
        if !is_possible {
            return Err(Error::Damaged(
                "its encrypted part is not a whole number of blocks",
            ));
        }
        Ok(())
    }

    /// Decrypts a ciphertext that holds one ASN.1 sequence, and returns it without any padding.
    ///
    /// `ciphertext` must have passed [`Self::check_length`], and `key` and `iv` must have the
    /// lengths that the cipher needs.
    pub(crate) fn decrypt(
        self,
        key: &[u8],
        iv: &[u8],
        ciphertext: &[u8],
    ) -> Result<WipedBytes, Error> {
        match self {
            Self::Aes128Gcm => gcm(keyed::<AesGcm<aes::Aes128, U12>>(key), iv, ciphertext),
            Self::Aes256Gcm => gcm(keyed::<AesGcm<aes::Aes256, U12>>(key), iv, ciphertext),
            _ => {
                let mut plaintext = self.decrypt_cbc(key, iv, ciphertext);
                let len = unpadded_len(&plaintext, self.iv_len())?;
                plaintext.truncate(len);
                Ok(plaintext)
            }
        }
    }

    /// Decrypts in CBC mode, and leaves any padding in place. The conditions of [`Self::decrypt`]
    /// apply, and the cipher must not be in GCM mode.
    pub(crate) fn decrypt_cbc(self, key: &[u8], iv: &[u8], ciphertext: &[u8]) -> WipedBytes {
        let mut data = Zeroizing::new(ciphertext.to_vec());
        match self {
            Self::Aes128 => cbc(keyed::<aes::Aes128>(key), iv, &mut data),
            Self::Aes192 => cbc(keyed::<aes::Aes192>(key), iv, &mut data),
            Self::Aes256 => cbc(keyed::<aes::Aes256>(key), iv, &mut data),
            Self::Des => cbc(keyed::<des::Des>(key), iv, &mut data),
            Self::TwoKeyTripleDes => cbc(keyed::<des::TdesEde2>(key), iv, &mut data),
            Self::TripleDes => cbc(keyed::<des::TdesEde3>(key), iv, &mut data),
            Self::Rc2 { bits } => cbc(rc2::Rc2::new_with_eff_key_len(key, bits), iv, &mut data),
            Self::Aes128Gcm | Self::Aes256Gcm => unreachable!("GCM has no blocks"),
        }
        data
    }
}

/// Checks that `plaintext` is one ASN.1 sequence and its padding, and returns the length without
/// the padding.
///
/// A wrong key gives noise, whose padding is right once in 256 times. But noise next to never
/// starts with a sequence of the right length. So that start is what shows the passphrase to be
/// right, and anything amiss after it is damage.
fn unpadded_len(plaintext: &[u8], block_len: usize) -> Result<usize, Error> {
    let Ok((tag::SEQUENCE, stated_len, body)) = ber::header(plaintext) else {
        return Err(Error::WrongPassphrase);
    };
    let has_likely_first_field = matches!(body, [tag::INTEGER | tag::SEQUENCE, ..]);
    if !has_likely_first_field && stated_len != Some(0) {
        return Err(Error::WrongPassphrase);
    }

    let padding_len = padding_len(plaintext, block_len);
    let Some(stated_len) = stated_len else {
        // A sequence of indefinite length leaves only the padding to judge by.
        let padding_len = padding_len.ok_or(Error::WrongPassphrase)?;
        return Ok(plaintext.len() - padding_len);
    };

    if stated_len > body.len() && starts_like_private_key(plaintext, stated_len) {
        return Err(Error::Truncated);
    }
    let leaves_room_for_padding = stated_len < body.len() && body.len() - stated_len <= block_len;
    if !leaves_room_for_padding {
        return Err(Error::WrongPassphrase);
    }

    let padding_len = padding_len.ok_or(Error::Damaged(
        "the passphrase opens it, but its end was altered",
    ))?;
    Ok(plaintext.len() - padding_len)
}

/// Whether a sequence of `stated_len` bytes starts as a private key does: with a header of four
/// bytes, which a length over 255 needs, and then the version 0.
fn starts_like_private_key(plaintext: &[u8], stated_len: usize) -> bool {
    const HEADER_LEN: usize = 4;
    const VERSION_0: [u8; 3] = [tag::INTEGER, 1, 0];
    stated_len > 0xff && plaintext[HEADER_LEN..].starts_with(&VERSION_0)
}

/// Returns the length of the PKCS #7 padding that ends `plaintext`, if that padding is valid: from
/// one byte to a whole block, with each byte equal to their count.
fn padding_len(plaintext: &[u8], block_len: usize) -> Option<usize> {
    let last_byte = *plaintext.last()?;
    let len = usize::from(last_byte);
    if !(1..=block_len).contains(&len) {
        return None;
    }
    let mut padding = plaintext.iter().rev().take(len);
    padding.all(|&byte| byte == last_byte).then_some(len)
}

/// Sets up a cipher with a key of the right length.
fn keyed<C: KeyInit>(key: &[u8]) -> C {
    C::new_from_slice(key).expect("the key was derived to its length")
}

/// Decrypts whole blocks in place, in CBC mode.
fn cbc<C: BlockCipherDecrypt>(cipher: C, iv: &[u8], data: &mut [u8]) {
    let mode =
        cbc::Decryptor::inner_iv_slice_init(cipher, iv).expect("the length of the IV was checked");
    mode.decrypt_padded::<NoPadding>(data)
        .expect("the length of the data was checked");
}

/// Decrypts a ciphertext that ends with its GCM tag. A tag that does not match counts as a wrong
/// passphrase, since GCM cannot tell that from damage.
fn gcm(cipher: impl AeadInOut, nonce: &[u8], ciphertext: &[u8]) -> Result<WipedBytes, Error> {
    let (encrypted, tag) = ciphertext.split_at(ciphertext.len() - GCM_TAG_LEN);
    let nonce = nonce.try_into().expect("its length was checked");
    let tag = tag.try_into().expect("a tag has 16 bytes");

    let mut plaintext = Zeroizing::new(encrypted.to_vec());
    cipher
        .decrypt_inout_detached(nonce, &[], (&mut plaintext[..]).into(), tag)
        .map_err(|_| Error::WrongPassphrase)?;
    Ok(plaintext)
}
