//! The payload: chunks of 64 KiB under ChaCha20-Poly1305. A chunk's nonce holds its number and whether
//! it is the last, so none can be moved, dropped or added.

use std::io::{Read, Write};
use std::num::NonZeroUsize;

use chacha20poly1305::aead::inout::InOutBuf;
use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit, Nonce};

use super::error::Error;
use super::header::derive_key;
use super::pipeline::transform;

pub(super) const NONCE_LEN: usize = 16;
const CHUNK: usize = 1 << 16;
const TAG: usize = 16;

pub(super) struct Payload(ChaCha20Poly1305);

fn nonce(number: u64, last: bool) -> Nonce {
    let mut nonce = Nonce::default();
    nonce[3..11].copy_from_slice(&number.to_be_bytes());
    nonce[11] = last.into();
    nonce
}

impl Payload {
    pub(super) fn new(file_key: &[u8], nonce: &[u8]) -> Self {
        Self(ChaCha20Poly1305::new(
            (&*derive_key(file_key, nonce, "payload")).into(),
        ))
    }

    pub(super) fn seal(
        &self,
        input: impl Read + Send,
        output: impl Write + Send,
        threads: NonZeroUsize,
    ) -> Result<(), Error> {
        transform(
            input,
            output,
            [CHUNK, CHUNK + TAG],
            threads,
            |chunk, number, last, out| {
                let (sealed, tag) = out[..chunk.len() + TAG].split_at_mut(chunk.len());
                let buffers = InOutBuf::new(chunk, sealed).expect("the lengths are equal");
                tag.copy_from_slice(
                    &self
                        .0
                        .encrypt_inout_detached(&nonce(number, last), &[], buffers)
                        .expect("a chunk is short"),
                );
                Ok(chunk.len() + TAG)
            },
        )
    }

    pub(super) fn open(
        &self,
        input: impl Read + Send,
        output: impl Write + Send,
        threads: NonZeroUsize,
    ) -> Result<(), Error> {
        const DAMAGED: Error = Error::Damaged("its content was cut short, extended or altered");
        transform(
            input,
            output,
            [CHUNK + TAG, CHUNK],
            threads,
            |chunk, number, last, out| {
                // Only an empty payload ends in an empty chunk.
                let (sealed, tag) = chunk
                    .split_last_chunk::<TAG>()
                    .filter(|(sealed, _)| number == 0 || !sealed.is_empty())
                    .ok_or(DAMAGED)?;
                let buffers =
                    InOutBuf::new(sealed, &mut out[..sealed.len()]).expect("the lengths are equal");
                self.0
                    .decrypt_inout_detached(&nonce(number, last), &[], buffers, tag.into())
                    .or(Err(DAMAGED))?;
                Ok(sealed.len())
            },
        )
    }
}
