//! The error type of both the prover and the checker.

use super::work::MAX_CURVE_BITS;

/// The reason why a number was not proved prime.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number is composite, 0 or 1.
    #[error("the number is not prime")]
    NotPrime,
    /// The number is a probable prime, but has more than the 8192 bits that a proof with elliptic
    /// curves allows.
    #[error(
        "the number is over the limit of {MAX_CURVE_BITS} bits for a proof with elliptic curves"
    )]
    TooLong,
    /// The number is a probable prime, but the search for a proof failed. No such number is known.
    #[error("the number is a probable prime, but no proof was found")]
    NotFound,
    /// The text is not a certificate in a known [`Format`](super::Format), or is over a size limit.
    #[error("line {line}: {reason}")]
    #[non_exhaustive]
    Unreadable {
        /// The number of the line, counted from 1.
        line: usize,
        /// What is wrong on that line.
        reason: String,
    },
    /// The certificate is well formed, but proves nothing. Its number may still be prime.
    #[error("step {step} fails: {condition}")]
    #[non_exhaustive]
    Refused {
        /// The number of the step that fails, counted from 1. The test of the number that ends the
        /// chain counts as the step after the last.
        step: usize,
        /// The condition that the step should meet, and does not.
        condition: &'static str,
    },
}
