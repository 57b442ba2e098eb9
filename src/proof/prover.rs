//! The choice of a method.

use std::num::NonZeroUsize;

use super::certificate::Row;
use super::error::Error;
use super::format::{self, Format};
use super::limits::MAX_CURVE_BITS;
use super::progress::Advance;
use super::{ecpp, special};
use crate::num::BigUint;
use crate::prime::{is_prime_u64, passes_bpsw, small_factor};

/// Proves numbers prime. It draws nothing at random, so a number always gets the same certificate.
#[derive(Clone, Debug)]
#[must_use]
pub struct Prover {
    threads: NonZeroUsize,
}

impl Default for Prover {
    fn default() -> Self {
        Self::new()
    }
}

impl Prover {
    /// One that uses one thread.
    pub fn new() -> Self {
        Self {
            threads: NonZeroUsize::MIN,
        }
    }

    /// Uses up to this many threads, where the work is worth it.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads }
    }

    /// Whether `n` is prime, with no chance of error. Where half of the bits of n − 1 or n + 1 are in small
    /// factors, as for k·2ⁿ ± 1 and n! ± 1, this is much faster than [`Self::certify`] and has no limit.
    ///
    /// # Errors
    /// [`Error::TooLong`] for a probable prime of no such form that has more than 8192 bits.
    pub fn is_prime(&self, n: &BigUint) -> Result<bool, Error> {
        self.is_prime_watched(n, &|_| ())
    }

    /// A certificate for `n`, which [`check`](super::check()) has accepted step by step.
    ///
    /// # Errors
    /// [`Error::NotPrime`], or [`Error::TooLong`] for a probable prime of more than 8192 bits.
    pub fn certify(&self, n: &BigUint, format: Format) -> Result<String, Error> {
        self.certify_watched(n, format, &|_| ())
    }

    pub(crate) fn is_prime_watched(&self, n: &BigUint, advance: Advance) -> Result<bool, Error> {
        if let Some(is_prime) = at_sight(n).or_else(|| special::decide(n, advance)) {
            return Ok(is_prime);
        }
        match self.by_curves(n, advance) {
            Err(Error::NotPrime) => Ok(false),
            rows => rows.map(|_| true),
        }
    }

    pub(crate) fn certify_watched(
        &self,
        n: &BigUint,
        format: Format,
        advance: Advance,
    ) -> Result<String, Error> {
        let rows = match at_sight(n) {
            Some(true) => Vec::new(),
            Some(false) => return Err(Error::NotPrime),
            None => self.by_curves(n, advance)?,
        };
        Ok(format::write(n, &rows, format))
    }

    fn by_curves(&self, n: &BigUint, advance: Advance) -> Result<Vec<Row>, Error> {
        if !passes_bpsw(n) {
            return Err(Error::NotPrime);
        }
        if n.bits() > MAX_CURVE_BITS {
            return Err(Error::TooLong);
        }
        ecpp::prove(n, self.threads, advance).ok_or(Error::NotFound)
    }
}

/// The answer for a word, and for a number with a small factor.
fn at_sight(n: &BigUint) -> Option<bool> {
    match u64::try_from(n) {
        Ok(word) => Some(is_prime_u64(word)),
        Err(_) => (!n.is_odd() || small_factor(n, 4 * n.bits()).is_some()).then_some(false),
    }
}
