//! [`Prover`], which chooses the method of proof for a number.
//!
//! It tries the quick tests first, then the tests for special forms unless a certificate is wanted,
//! and last elliptic curve primality proving (ECPP).

use std::num::NonZeroUsize;

use super::certificate::CurveStep;
use super::error::Error;
use super::format::{self, Format};
use super::work::{MAX_CURVE_BITS, ProgressCallback};
use super::{ecpp, special};
use crate::num::BigUint;
use crate::prime::{is_prime_u64, passes_bpsw, small_factor};

/// Trial division goes up to this many times the number's length in bits.
const TRIAL_LIMIT_PER_BIT: u64 = 4;

/// Proves numbers prime.
///
/// The prover draws nothing at random, so a number always gets the same certificate.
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
    /// Creates a prover that uses one thread.
    pub fn new() -> Self {
        Self {
            threads: NonZeroUsize::MIN,
        }
    }

    /// Lets the prover use up to `threads` threads, where the work is long enough to share.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads }
    }

    /// Returns whether `n` is prime, with no chance of error.
    ///
    /// If small factors make up half of the bits of n − 1 or n + 1, as for k·2ⁿ ± 1 and n! ± 1,
    /// this is much faster than [`Self::certify`] and has no size limit.
    ///
    /// # Errors
    /// Returns [`Error::TooLong`] for a probable prime that has no such form and more than 8192
    /// bits.
    pub fn is_prime(&self, n: &BigUint) -> Result<bool, Error> {
        self.is_prime_with_progress(n, &|_| ())
    }

    /// Returns a certificate that `n` is prime. The code behind [`check`](super::check()) has
    /// already accepted each of its steps.
    ///
    /// # Errors
    /// Returns [`Error::NotPrime`] if `n` is not prime, and [`Error::TooLong`] for a probable prime
    /// of more than 8192 bits.
    pub fn certify(&self, n: &BigUint, format: Format) -> Result<String, Error> {
        self.certify_with_progress(n, format, &|_| ())
    }

    /// Does what [`Self::is_prime`] does, and reports its progress.
    pub(crate) fn is_prime_with_progress(
        &self,
        n: &BigUint,
        progress: ProgressCallback,
    ) -> Result<bool, Error> {
        if let Some(is_prime) = quick_test(n) {
            return Ok(is_prime);
        }
        if let Some(is_prime) = special::is_prime(n, progress) {
            return Ok(is_prime);
        }
        match self.prove_with_curves(n, progress) {
            Ok(_) => Ok(true),
            Err(Error::NotPrime) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Does what [`Self::certify`] does, and reports its progress.
    pub(crate) fn certify_with_progress(
        &self,
        n: &BigUint,
        format: Format,
        progress: ProgressCallback,
    ) -> Result<String, Error> {
        let steps = match quick_test(n) {
            // A prime below 2⁶⁴ needs no steps, since the checker tests it directly.
            Some(true) => Vec::new(),
            Some(false) => return Err(Error::NotPrime),
            None => self.prove_with_curves(n, progress)?,
        };
        Ok(format::write(n, &steps, format))
    }

    /// Finds the steps of a certificate for an odd `n` above 2⁶⁴.
    fn prove_with_curves(
        &self,
        n: &BigUint,
        progress: ProgressCallback,
    ) -> Result<Vec<CurveStep>, Error> {
        // ECPP cannot show that a number is composite. The Baillie-PSW test does that, at any size.
        if !passes_bpsw(n) {
            return Err(Error::NotPrime);
        }
        if n.bits() > MAX_CURVE_BITS {
            return Err(Error::TooLong);
        }
        ecpp::prove(n, self.threads, progress).ok_or(Error::NotFound)
    }
}

/// Returns whether `n` is too long for a certificate, and also too long to find out quickly whether
/// it is composite. [`Prover::certify`] would take seconds or more to choose between its errors.
#[cfg(feature = "cli")]
pub(crate) fn is_far_too_long(n: &BigUint) -> bool {
    n.bits() > MAX_CURVE_BITS * 3 / 2 && quick_test(n).is_none()
}

/// Returns whether `n` is prime if it is below 2⁶⁴ or has a small factor, and otherwise `None`.
fn quick_test(n: &BigUint) -> Option<bool> {
    if let Ok(word) = u64::try_from(n) {
        return Some(is_prime_u64(word));
    }
    if !n.is_odd() || small_factor(n, TRIAL_LIMIT_PER_BIT * n.bits()).is_some() {
        return Some(false);
    }
    None
}
