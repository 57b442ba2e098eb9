//! The error of sealing or opening an envelope.

use std::io;

use crate::random::RandomError;
use crate::rsa::{self, MIN_STRONG_BITS};

/// Why an envelope was not sealed or opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    #[error("cannot read the input: {0}")]
    Read(#[source] io::Error),
    /// The output could not be written.
    #[error("cannot write the output: {0}")]
    Write(#[source] io::Error),
    /// There are no recipients, or more than a header can hold.
    #[error("an envelope needs at least one recipient, and a header of at most 4 MiB")]
    Recipients,
    /// A recipient's key has fewer than 2048 bits.
    #[error("an envelope needs keys of at least {MIN_STRONG_BITS} bits")]
    WeakKey,
    /// The key is not among the recipients.
    #[error("the envelope is not for this key")]
    NotForThisKey,
    /// The envelope is truncated, extended or altered. The text, which is for people, says where.
    #[error("the envelope is damaged: {0}")]
    Damaged(&'static str),
    /// An RSA operation failed.
    #[error(transparent)]
    Key(#[from] rsa::Error),
    /// The random source failed.
    #[error(transparent)]
    Random(#[from] RandomError),
}

impl Error {
    /// Converts an error from reading an envelope.
    ///
    /// The armour is decoded behind [`io::Read`], so it reports damage as an [`Error`] wrapped in
    /// an I/O error. This unwraps such an error, and makes any other an [`Error::Read`].
    pub(super) fn from_read(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Read)
    }
}
