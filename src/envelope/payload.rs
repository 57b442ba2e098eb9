//! The payload of an envelope: the data in chunks of 64 KiB, each encrypted with ChaCha20-Poly1305.
//!
//! A chunk's nonce holds the chunk's number and whether it is the last, so no chunk can be moved,
//! dropped or added unnoticed. This is known as the STREAM construction.

use std::io::{Read, Write};
use std::num::NonZeroUsize;

use chacha20poly1305::aead::inout::InOutBuf;
use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit, Nonce};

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
pub(super) struct PayloadCipher(ChaCha20Poly1305);

impl PayloadCipher {
    pub(super) fn new(file_key: &[u8], nonce: &[u8]) -> Self {
        let key = derive_key(file_key, nonce, "payload");
        Self(ChaCha20Poly1305::new((&*key).into()))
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
        let (ciphertext, tag_space) = buffer[..sealed_len].split_at_mut(plaintext.len());

        let in_out = InOutBuf::new(plaintext, ciphertext).expect("the lengths are equal");
        let tag = self
            .0
            .encrypt_inout_detached(&chunk_nonce(chunk), &[], in_out)
            .expect("a chunk is short");
        tag_space.copy_from_slice(&tag);
        sealed_len
    }

    /// Writes the plaintext of `chunk` to the start of `buffer`, and returns its length.
    fn open_chunk(&self, chunk: Chunk, buffer: &mut [u8]) -> Result<usize, Error> {
        const DAMAGED: Error = Error::Damaged("its content was cut short, extended or altered");

        let (ciphertext, tag) = chunk.bytes.split_last_chunk::<TAG_LEN>().ok_or(DAMAGED)?;
        // The format allows an empty chunk only as the whole of an empty payload.
        if ciphertext.is_empty() && chunk.number != 0 {
            return Err(DAMAGED);
        }

        let plaintext = &mut buffer[..ciphertext.len()];
        let in_out = InOutBuf::new(ciphertext, plaintext).expect("the lengths are equal");
        self.0
            .decrypt_inout_detached(&chunk_nonce(chunk), &[], in_out, tag.into())
            .map_err(|_| DAMAGED)?;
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
