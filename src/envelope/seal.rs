//! Making an envelope.

use std::io::{Read, Write};
use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::armor::Armoring;
use super::error::Error;
use super::header::{self, FILE_KEY_LEN};
use super::payload::{NONCE_LEN, Payload};
use crate::random;
use crate::rsa::PublicKey;

/// The choices for a new envelope.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Sealer<'a> {
    recipients: &'a [PublicKey],
    armor: bool,
    threads: NonZeroUsize,
}

impl<'a> Sealer<'a> {
    /// For a binary envelope that each of `recipients` can open, made on one thread.
    pub fn new(recipients: &'a [PublicKey]) -> Self {
        Self {
            recipients,
            armor: false,
            threads: NonZeroUsize::MIN,
        }
    }

    /// Writes the envelope as text.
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
    /// Any [`Error`] but `NotForThisKey` and `Damaged`. Only after `Read` or `Write` is there any output.
    pub fn seal<R: TryCryptoRng + ?Sized>(
        &self,
        input: impl Read + Send,
        mut output: impl Write + Send,
        rng: &mut R,
    ) -> Result<(), Error> {
        let (mut file_key, mut nonce) = (Zeroizing::new([0; FILE_KEY_LEN]), [0; NONCE_LEN]);
        random::fill(rng, &mut *file_key)?;
        random::fill(rng, &mut nonce)?;
        let start = [
            header::write(&*file_key, self.recipients, rng)?.as_bytes(),
            &nonce,
        ]
        .concat();
        let write = |output: &mut (dyn Write + Send)| {
            output.write_all(&start).map_err(Error::Write)?;
            Payload::new(&*file_key, &nonce).seal(input, output, self.threads)
        };
        if !self.armor {
            return write(&mut output);
        }
        let mut armoring = Armoring::start(output).map_err(Error::Write)?;
        write(&mut armoring).and_then(|()| armoring.finish().map_err(Error::Write))
    }
}
