//! What can go wrong.

use std::io;

use crate::random::RandomError;
use crate::rsa;

/// Why an envelope was not made or opened.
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
    #[error("an envelope needs keys of at least 2048 bits")]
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
    /// The armor is read through [`io::Read`], and so reports its damage inside an I/O error.
    pub(super) fn reading(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Read)
    }
}
