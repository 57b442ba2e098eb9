//! Why there is no proof.

use super::limits::MAX_CURVE_BITS;

/// Why a number was not proved prime.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number is composite, 0 or 1.
    #[error("the number is not prime")]
    NotPrime,
    /// The number is a probable prime, and over the limit of 8192 bits for elliptic curves.
    #[error(
        "the number is a probable prime, but over the limit of {MAX_CURVE_BITS} bits for a proof by curves"
    )]
    TooLong,
    /// The number is a probable prime, and the search for a proof failed. No such number is known.
    #[error("the number is a probable prime, but no proof was found")]
    NotFound,
    /// The text is no certificate in a known [`Format`](super::Format), or is over a limit.
    #[error("line {line}: {reason}")]
    #[non_exhaustive]
    Unreadable {
        /// Counted from 1.
        line: usize,
        /// What is wrong there.
        reason: String,
    },
    /// The certificate proves nothing. Its number may still be prime.
    #[error("step {step} fails: {condition}")]
    #[non_exhaustive]
    Refused {
        /// Counted from 1. The test of the number in which the chain ends is the step after the last.
        step: usize,
        /// What should hold there, and does not.
        condition: &'static str,
    },
}
