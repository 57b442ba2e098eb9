//! The block ciphers that lock keys, and what their plaintext shows.

use aes_gcm::AesGcm;
use aes_gcm::aead::AeadInOut;
use aes_gcm::aead::consts::U12;
use cbc::cipher::block_padding::NoPadding;
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, InnerIvInit, KeyInit};
use zeroize::Zeroizing;

use crate::encoding::ber::{self, tag};
use crate::encoding::digits::Bytes;
use crate::keyfile::error::Error;

/// In CBC mode, but for the last two.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cipher {
    Aes128,
    Aes192,
    Aes256,
    Des,
    TwoKeyDes,
    TripleDes,
    Rc2 { bits: usize },
    Aes128Gcm,
    Aes256Gcm,
}

const GCM_TAG: usize = 16;

impl Cipher {
    pub(crate) fn key_len(self) -> usize {
        match self {
            Self::Des => 8,
            Self::Aes128 | Self::Aes128Gcm | Self::TwoKeyDes => 16,
            Self::Aes192 | Self::TripleDes => 24,
            Self::Aes256 | Self::Aes256Gcm => 32,
            Self::Rc2 { bits } => bits / 8,
        }
    }

    /// In CBC mode this is also the size of a block.
    pub(crate) fn iv_len(self) -> usize {
        match self {
            Self::Aes128 | Self::Aes192 | Self::Aes256 => 16,
            Self::Aes128Gcm | Self::Aes256Gcm => 12,
            _ => 8,
        }
    }

    fn is_gcm(self) -> bool {
        matches!(self, Self::Aes128Gcm | Self::Aes256Gcm)
    }

    /// Refuses a ciphertext that no key can open.
    pub(crate) fn admit(self, data: &[u8]) -> Result<(), Error> {
        let fits = if self.is_gcm() {
            data.len() > GCM_TAG
        } else {
            !data.is_empty() && data.len().is_multiple_of(self.iv_len())
        };
        if fits {
            Ok(())
        } else {
            Err(Error::Damaged(
                "its encrypted part is not a whole number of blocks",
            ))
        }
    }

    /// Decrypts admitted `data` in CBC mode, under a key and an IV of the right lengths.
    pub(crate) fn decrypt_blocks(self, key: &[u8], iv: &[u8], data: &[u8]) -> Bytes {
        let mut data = Zeroizing::new(data.to_vec());
        match self {
            Self::Aes128 => cbc(keyed::<aes::Aes128>(key), iv, &mut data),
            Self::Aes192 => cbc(keyed::<aes::Aes192>(key), iv, &mut data),
            Self::Aes256 => cbc(keyed::<aes::Aes256>(key), iv, &mut data),
            Self::Des => cbc(keyed::<des::Des>(key), iv, &mut data),
            Self::TwoKeyDes => cbc(keyed::<des::TdesEde2>(key), iv, &mut data),
            Self::TripleDes => cbc(keyed::<des::TdesEde3>(key), iv, &mut data),
            Self::Rc2 { bits } => cbc(rc2::Rc2::new_with_eff_key_len(key, bits), iv, &mut data),
            Self::Aes128Gcm | Self::Aes256Gcm => unreachable!("GCM has no blocks"),
        }
        data
    }

    /// The one ASN.1 sequence in admitted `data`, without its padding.
    ///
    /// A wrong key gives noise, whose padding is right once in 256 times. But noise next to never starts
    /// with a sequence of the right length. So that start is what shows the passphrase to be right, and
    /// anything amiss after it is damage.
    pub(crate) fn decrypt(self, key: &[u8], iv: &[u8], data: &[u8]) -> Result<Bytes, Error> {
        let mut plain = match self {
            Self::Aes128Gcm => return gcm(keyed::<AesGcm<aes::Aes128, U12>>(key), iv, data),
            Self::Aes256Gcm => return gcm(keyed::<AesGcm<aes::Aes256, U12>>(key), iv, data),
            _ => self.decrypt_blocks(key, iv, data),
        };
        let stated = match ber::header(&plain) {
            Ok((tag::SEQUENCE, len, body @ [tag::INTEGER | tag::SEQUENCE, ..])) => {
                len.map(|len| (len, body.len()))
            }
            Ok((tag::SEQUENCE, Some(0), body)) => Some((0, body.len())),
            _ => return Err(Error::WrongPassphrase),
        };
        let padding = usize::from(plain[plain.len() - 1]);
        let is_padded = (1..=self.iv_len()).contains(&padding)
            && plain
                .iter()
                .rev()
                .take(padding)
                .all(|&byte| usize::from(byte) == padding);
        match stated {
            Some((len, room))
                if len > room && len > 0xff && plain[4..].starts_with(&[tag::INTEGER, 1, 0]) =>
            {
                Err(Error::Truncated)
            }
            Some((len, room)) if len >= room || room - len > self.iv_len() => {
                Err(Error::WrongPassphrase)
            }
            None if !is_padded => Err(Error::WrongPassphrase),
            _ if !is_padded => Err(Error::Damaged(
                "the passphrase opens it, but its end was altered",
            )),
            _ => {
                let len = plain.len() - padding;
                plain.truncate(len);
                Ok(plain)
            }
        }
    }
}

fn keyed<C: KeyInit>(key: &[u8]) -> C {
    C::new_from_slice(key).expect("the key was derived to its length")
}

fn cbc<C: BlockCipherDecrypt>(cipher: C, iv: &[u8], data: &mut [u8]) {
    let mode =
        cbc::Decryptor::inner_iv_slice_init(cipher, iv).expect("the length of the IV was checked");
    mode.decrypt_padded::<NoPadding>(data)
        .expect("the length of the data was checked");
}

fn gcm(cipher: impl AeadInOut, nonce: &[u8], data: &[u8]) -> Result<Bytes, Error> {
    let (data, tag) = data.split_at(data.len() - GCM_TAG);
    let mut plain = Zeroizing::new(data.to_vec());
    let (nonce, tag) = (
        nonce.try_into().expect("its length was checked"),
        tag.try_into().expect("a tag has 16 bytes"),
    );
    cipher
        .decrypt_inout_detached(nonce, &[], (&mut plain[..]).into(), tag)
        .or(Err(Error::WrongPassphrase))?;
    Ok(plain)
}
