//! The means by which a caller follows a factorisation, and stops it.

use std::time::{Duration, Instant};

use super::factorization::Factorization;

/// What a factorisation is working on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    /// Trial division.
    Dividing,
    /// A primality test.
    Testing,
    /// Short runs of Fermat's method and Pollard's rho.
    Quick,
    /// Pollard's p − 1.
    PMinus1,
    /// One level of the elliptic curve method.
    Curves {
        /// The size of the factors that the level aims at.
        digits: u32,
        /// How many of the level's curves have been started.
        started: u64,
        total: u64,
    },
    /// The quadratic sieve is collecting relations.
    Sieving {
        percent: u32,
        /// The estimated time left, once there are enough relations to judge by.
        left: Option<Duration>,
    },
    /// The quadratic sieve is solving its matrix.
    Solving,
}

/// Receives reports from a factorisation, and decides whether it goes on.
pub(crate) trait ProgressMonitor: Sync {
    /// Reports the current stage, and returns whether to go on. Every thread calls this often.
    fn proceed(&self, stage: Stage) -> bool;

    /// Reports that work on another part of the number begins. Calling `known` builds the
    /// factorisation found so far, so a monitor that does not need it pays nothing.
    fn begin_part(&self, _known: &dyn Fn() -> Factorization) {}

    /// Reports that a composite of this many bits has withstood the quick methods, and is too long
    /// for the quadratic sieve.
    fn beyond_reach(&self, _bits: u64) {}
}

/// A monitor that stops the work at the given instant, or never for `None`.
pub(crate) struct Deadline(pub(crate) Option<Instant>);

impl ProgressMonitor for Deadline {
    fn proceed(&self, _: Stage) -> bool {
        self.0.is_none_or(|deadline| Instant::now() < deadline)
    }
}
