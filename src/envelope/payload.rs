//! The payload of an envelope: the data in chunks of 64 KiB, each encrypted with ChaCha20-Poly1305.
//!
//! A chunk's nonce holds the chunk's number and whether it is the last, so no chunk can be moved,
//! dropped or added unnoticed. This is known as the STREAM construction.
//!
//! The cipher comes from the `dryoc` crate, which needs no C compiler and chooses its vector
//! instructions at run time. RustCrypto's `chacha20poly1305` takes 1.7 times as long with AVX2, so
//! it serves only as the reference in the tests.

use std::io::{Read, Write};
use std::num::NonZeroUsize;

use dryoc::classic::crypto_aead_chacha20poly1305_ietf::{
    Key, Nonce, crypto_aead_chacha20poly1305_ietf_decrypt_detached as decrypt,
    crypto_aead_chacha20poly1305_ietf_encrypt_detached as encrypt,
};
use zeroize::Zeroizing;

use super::error::Error;
use super::header::derive_key;
use super::pipeline::{self, Chunk, ChunkSizes};

/// The length of the random nonce that follows the header. It salts the payload's key, and is not
/// the nonce of any chunk.
pub(super) const NONCE_LEN: usize = 16;

/// The bytes of plaintext in every chunk but the last.
const CHUNK_LEN: usize = 1 << 16;

/// The length of the Poly1305 tag that ends each encrypted chunk.
const TAG_LEN: usize = 16;

/// The cipher for the payload of one envelope.
pub(super) struct PayloadCipher {
    key: Zeroizing<Key>,
}

impl PayloadCipher {
    pub(super) fn new(file_key: &[u8], nonce: &[u8]) -> Self {
        Self {
            key: derive_key(file_key, nonce, "payload"),
        }
    }

    /// Encrypts all of `input` to `output`.
    pub(super) fn seal(
        &self,
        input: impl Read + Send,
        output: impl Write + Send,
        threads: NonZeroUsize,
    ) -> Result<(), Error> {
        let sizes = ChunkSizes {
            input: CHUNK_LEN,
            output: CHUNK_LEN + TAG_LEN,
        };
        pipeline::transform(input, output, sizes, threads, |chunk, buffer| {
            Ok(self.seal_chunk(chunk, buffer))
        })
    }

    /// Decrypts all of `input` to `output`. A chunk is written only once its tag has been verified.
    pub(super) fn open(
        &self,
        input: impl Read + Send,
        output: impl Write + Send,
        threads: NonZeroUsize,
    ) -> Result<(), Error> {
        let sizes = ChunkSizes {
            input: CHUNK_LEN + TAG_LEN,
            output: CHUNK_LEN,
        };
        pipeline::transform(input, output, sizes, threads, |chunk, buffer| {
            self.open_chunk(chunk, buffer)
        })
    }

    /// Writes `ciphertext ‖ tag` for `chunk` to the start of `buffer`, and returns its length.
    fn seal_chunk(&self, chunk: Chunk, buffer: &mut [u8]) -> usize {
        let plaintext = chunk.bytes;
        let sealed_len = plaintext.len() + TAG_LEN;
        let (ciphertext, tag) = buffer[..sealed_len]
            .split_last_chunk_mut::<TAG_LEN>()
            .expect("the length includes a tag");

        let nonce = chunk_nonce(chunk);
        encrypt(ciphertext, tag, plaintext, None, &nonce, &self.key)
            .expect("a chunk is short, and the lengths are equal");
        sealed_len
    }

    /// Writes the plaintext of `chunk` to the start of `buffer`, and returns its length.
    fn open_chunk(&self, chunk: Chunk, buffer: &mut [u8]) -> Result<usize, Error> {
        const DAMAGED: Error = Error::Damaged("its content was cut short, extended or altered");

        let (ciphertext, tag) = chunk.bytes.split_last_chunk::<TAG_LEN>().ok_or(DAMAGED)?;
        // The age format allows an empty chunk only as the whole of an empty payload.
        if ciphertext.is_empty() && chunk.number != 0 {
            return Err(DAMAGED);
        }

        let plaintext = &mut buffer[..ciphertext.len()];
        let nonce = chunk_nonce(chunk);
        decrypt(plaintext, ciphertext, tag, None, &nonce, &self.key).map_err(|_| DAMAGED)?;
        Ok(ciphertext.len())
    }
}

/// Returns the nonce of `chunk`: its number in eleven big-endian bytes, then a byte that is 1 for
/// the last chunk and 0 for any other.
fn chunk_nonce(chunk: Chunk) -> Nonce {
    let mut nonce = Nonce::default();
    nonce[3..11].copy_from_slice(&chunk.number.to_be_bytes());
    nonce[11] = chunk.is_last.into();
    nonce
}

#[cfg(test)]
mod tests {
    use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit};
    use rand_core::Rng;

    use super::*;
    use crate::testing::rng;

    fn chunk(bytes: &[u8]) -> Chunk<'_> {
        Chunk {
            bytes,
            number: 0,
            is_last: true,
        }
    }

    /// Seals `plaintext` with RustCrypto's implementation.
    fn reference(cipher: &PayloadCipher, plaintext: &[u8]) -> Vec<u8> {
        // This is the nonce of chunk 0, if it is the last.
        let nonce = *b"\0\0\0\0\0\0\0\0\0\0\0\x01";
        let mut sealed = plaintext.to_vec();
        let tag = ChaCha20Poly1305::new((&*cipher.key).into())
            .encrypt_inout_detached(&nonce.into(), &[], sealed.as_mut_slice().into())
            .unwrap();
        sealed.extend(tag);
        sealed
    }

    /// Vector code takes other paths for each remainder of its block sizes. A ciphertext of all
    /// ones gives Poly1305 its greatest inputs.
    #[test]
    fn chunks_agree_with_another_implementation() {
        let mut rng = rng(1);
        let mut buffer = vec![0; CHUNK_LEN + TAG_LEN];
        for len in (0..2200)
            .chain((2200..CHUNK_LEN).step_by(997))
            .chain([CHUNK_LEN])
        {
            let cipher = PayloadCipher::new(&len.to_be_bytes(), b"nonce");
            let mut random = vec![0; len];
            rng.fill_bytes(&mut random);
            let mut gives_all_ones = reference(&cipher, &vec![0xff; len]);
            gives_all_ones.truncate(len);

            for plaintext in [random, gives_all_ones] {
                let mut sealed = reference(&cipher, &plaintext);
                let sealed_len = cipher.seal_chunk(chunk(&plaintext), &mut buffer);
                assert!(buffer[..sealed_len] == sealed, "{len} bytes");

                let opened_len = cipher.open_chunk(chunk(&sealed), &mut buffer).unwrap();
                assert!(buffer[..opened_len] == plaintext, "{len} bytes");

                sealed[rng.next_u32() as usize % sealed_len] ^= 1;
                assert!(cipher.open_chunk(chunk(&sealed), &mut buffer).is_err());
            }
        }
    }
}
