//! The entry points: [`Factorizer`] for the library's users, and a function with more settings for
//! the program.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use super::factorization::Factorization;
use super::progress::{Deadline, ProgressMonitor};
use super::strategy::{Effort, Strategy};
use crate::num::BigUint;

/// Factors integers, with a choice of threads and a time limit.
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
    /// Creates a factorizer that uses one thread and never gives up.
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

    /// Gives up on a number after this long.
    ///
    /// Trial division, and a primality test that has begun, still run to their end. That delay
    /// becomes noticeable from some thousands of digits.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: Some(timeout),
            ..self
        }
    }

    /// Factors `n`, or returns `None` if `n` is zero.
    ///
    /// Without a timeout the factorisation is complete, but a number with two prime factors of over
    /// 50 digits may take for ever.
    pub fn factor(&self, n: &BigUint) -> Option<Factorization> {
        if n.is_zero() {
            return None;
        }
        // A timeout that the clock cannot represent is as good as none.
        let end = self
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout));
        let deadline = Deadline(end);
        Some(factor_monitored(n, self.threads, Effort::FULL, &deadline))
    }
}

/// Factors the positive number `n` as far as `effort` allows, and until `monitor` says to stop.
pub(crate) fn factor_monitored(
    n: &BigUint,
    threads: NonZeroUsize,
    effort: Effort,
    monitor: &dyn ProgressMonitor,
) -> Factorization {
    Strategy::new(threads, effort, monitor).factor(n)
}
