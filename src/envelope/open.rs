//! Recognising and opening an envelope.

use std::io::{self, BufReader, Read, Write};
use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;

use super::armor::{self, Dearmoring};
use super::error::Error;
use super::header::{self, Header};
use super::payload::{NONCE_LEN, Payload};
use crate::encoding::text;
use crate::rsa::PrivateKey;

/// Whether a file that starts with these bytes is an envelope, binary or armored. A kilobyte will do.
pub fn is_envelope(start: &[u8]) -> bool {
    start.starts_with(header::MAGIC.as_bytes())
        || text::decode(start).trim_start().starts_with(armor::BEGIN)
}

/// Opens envelopes with one key.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Opener<'a> {
    key: &'a PrivateKey,
    threads: NonZeroUsize,
    amid_text: bool,
}

impl<'a> Opener<'a> {
    /// For `key`, on one thread.
    pub fn new(key: &'a PrivateKey) -> Self {
        Self {
            key,
            threads: NonZeroUsize::MIN,
            amid_text: false,
        }
    }

    /// Decrypts on up to this many threads.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// Passes over the lines around the armor, which the format itself forbids.
    #[cfg(feature = "cli")]
    pub(crate) fn amid_text(self) -> Self {
        Self {
            amid_text: true,
            ..self
        }
    }

    /// Decrypts a binary or armored envelope to `output`, in constant memory. `rng` is for blinding.
    ///
    /// Only authenticated chunks are written. After an error they are a true start of the plaintext, but
    /// not all of it, so discard them.
    ///
    /// # Errors
    /// Any [`Error`] but `Recipients` and `WeakKey`.
    pub fn open<R: TryCryptoRng + ?Sized>(
        &self,
        mut input: impl Read + Send,
        output: impl Write + Send,
        rng: &mut R,
    ) -> Result<(), Error> {
        let mut start = Vec::new();
        (&mut input)
            .take(header::MAGIC.len() as u64)
            .read_to_end(&mut start)
            .map_err(Error::Read)?;
        let whole = start.chain(input);
        let mut input: BufReader<Box<dyn Read + Send>> =
            BufReader::new(if start == header::MAGIC.as_bytes() {
                Box::new(whole)
            } else {
                Box::new(Dearmoring::new(whole, self.amid_text))
            });

        let (file_key, mut nonce) = (
            Header::read(&mut input)?.unwrap(self.key, rng)?,
            [0; NONCE_LEN],
        );
        input
            .read_exact(&mut nonce)
            .map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => Error::Damaged("it ends with its header"),
                _ => Error::reading(error),
            })?;
        Payload::new(&file_key, &nonce).open(input, output, self.threads)
    }
}
