//! Seals an envelope: draws a file key, and writes the header, the nonce and the payload.

use std::io::{Read, Write};
use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::armor::ArmorWriter;
use super::error::Error;
use super::header::{self, FILE_KEY_LEN};
use super::payload::{NONCE_LEN, PayloadCipher};
use crate::random;
use crate::rsa::PublicKey;

/// Seals envelopes for a set of recipients.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Sealer<'a> {
    recipients: &'a [PublicKey],
    armor: bool,
    threads: NonZeroUsize,
}

impl<'a> Sealer<'a> {
    /// Makes a sealer whose envelopes each of `recipients` can open. By default it writes the
    /// binary form, on one thread.
    pub fn new(recipients: &'a [PublicKey]) -> Self {
        Self {
            recipients,
            armor: false,
            threads: NonZeroUsize::MIN,
        }
    }

    /// Sets whether the envelope is written as text, in base64 between a BEGIN and an END line.
    pub fn armor(self, armor: bool) -> Self {
        Self { armor, ..self }
    }

    /// Encrypts on up to this many threads.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// Encrypts all of `input` to `output`, in constant memory.
    ///
    /// # Errors
    /// Any [`Error`] but `NotForThisKey` and `Damaged`. Only a `Read` or `Write` error can leave
    /// some output behind.
    pub fn seal<R: TryCryptoRng + ?Sized>(
        &self,
        input: impl Read + Send,
        mut output: impl Write + Send,
        rng: &mut R,
    ) -> Result<(), Error> {
        let mut file_key = Zeroizing::new([0; FILE_KEY_LEN]);
        let mut nonce = [0; NONCE_LEN];
        random::fill(rng, &mut *file_key)?;
        random::fill(rng, &mut nonce)?;

        // The header is complete before anything is written, so a bad recipient leaves no output.
        let header = header::write(&*file_key, self.recipients, rng)?;
        let header_and_nonce = [header.as_bytes(), &nonce].concat();
        let cipher = PayloadCipher::new(&*file_key, &nonce);
        let write_envelope = |output: &mut (dyn Write + Send)| {
            output.write_all(&header_and_nonce).map_err(Error::Write)?;
            cipher.seal(input, output, self.threads)
        };

        if !self.armor {
            return write_envelope(&mut output);
        }
        let mut armored = ArmorWriter::start(output).map_err(Error::Write)?;
        write_envelope(&mut armored)?;
        armored.finish().map_err(Error::Write)
    }
}
