//! The error of the functions that make a random prime or coprime.

use crate::random::RandomError;

/// Why no prime or coprime was made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No number of the kind and length asked for exists.
    #[error("there is no such number")]
    NoSuchNumber,
    /// The random source failed.
    #[error(transparent)]
    Random(#[from] RandomError),
}
