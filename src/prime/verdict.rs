//! The results of primality tests.

use crate::num::BigUint;

/// The result of a primality test.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The number is proved prime.
    Prime,
    /// The number passed a test that every prime passes, and that some composites may pass too.
    ProbablePrime,
    /// The number is proved composite.
    Composite(Evidence),
    /// The number is 0 or 1, which are neither prime nor composite.
    BelowTwo,
}

/// What proves a number composite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// A divisor other than 1 and the number itself.
    Factor(BigUint),
    /// A base on which the number fails the test.
    Witness(BigUint),
    /// The number fails the strong Lucas test.
    Lucas,
}

impl Verdict {
    /// Returns whether the number is prime or a probable prime.
    pub fn passed(&self) -> bool {
        matches!(self, Self::Prime | Self::ProbablePrime)
    }
}
