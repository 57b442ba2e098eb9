//! The public face of this floor.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use super::factorization::Factorization;
use super::strategy::{Effort, Ladder};
use super::progress::{Deadline, Watch};
use crate::num::BigUint;

/// The choices for factoring.
#[derive(Clone, Debug)]
#[must_use]
pub struct Factorizer {
    threads: NonZeroUsize,
    timeout: Option<Duration>,
}

impl Default for Factorizer {
    fn default() -> Self {
        Self::new()
    }
}

impl Factorizer {
    /// One that uses one thread and never gives up.
    pub fn new() -> Self {
        Self {
            threads: NonZeroUsize::MIN,
            timeout: None,
        }
    }

    /// Uses up to this many threads.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// Gives up on a number after this long. Trial division and a test of primality that has begun are still
    /// finished, which shows from some thousands of digits.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: Some(timeout),
            ..self
        }
    }

    /// The factors of `n`, or `None` for zero. Without a timeout they are all prime, and a number with two primes
    /// of over 50 digits may take for ever.
    pub fn factor(&self, n: &BigUint) -> Option<Factorization> {
        let deadline = Deadline(
            self.timeout
                .and_then(|timeout| Instant::now().checked_add(timeout)),
        );
        (!n.is_zero()).then(|| factor_watched(n, self.threads, Effort::FULL, &deadline))
    }
}

/// For a positive `n`.
pub(crate) fn factor_watched(
    n: &BigUint,
    threads: NonZeroUsize,
    effort: Effort,
    watch: &dyn Watch,
) -> Factorization {
    Ladder::new(threads, effort, watch).climb(n)
}
