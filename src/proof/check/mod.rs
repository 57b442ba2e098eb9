//! The certificate checker. It trusts nothing in a certificate, and uses nothing from the prover.
//!
//! Each step gives a group modulo N, and the order S·R that the group would have if N were prime.
//! Provided that R is prime, the step's theorem finds an element of order R in that group modulo
//! every prime factor p of N. R is so large that every p must then be above √N, so N is prime. The
//! next step does the same for R, until R is small enough to test directly.
//!
//! The check has two stages. The first follows the chain from each N to its R, which takes only a
//! few products. After that the steps no longer depend on each other, so the second stage checks
//! their theorems in parallel.
//!
//! - `claim` has the first stage's conditions, which all kinds of step share.
//! - `n_minus_1`, `n_plus_1` and `elliptic` each check the theorem for one kind of group.

mod claim;
mod elliptic;
mod n_minus_1;
mod n_plus_1;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(super) use claim::Claim;
use claim::{Condition, Verdict, require};

use super::arithmetic::Lanes;
use super::certificate::{Certificate, Group};
use super::error::Error;
use super::format;
use crate::num::BigUint;
use crate::parallel;
use crate::prime::is_prime_u64;

/// The bits added to an N when asking how many claims fit in a batch.
///
/// Only the first and the latest N of a batch are looked at, and an N between them may be slightly
/// longer than both: with S = 1, R can exceed N.
const LENGTH_MARGIN_BITS: u64 = 8;

/// Checks a certificate in either [`Format`](super::Format), and returns the number that it proves
/// prime.
///
/// The caller should compare that number with the one that it expected a proof for.
///
/// # Errors
/// Returns [`Error::Refused`] if the certificate proves nothing. Returns [`Error::Unreadable`] if
/// the text is not a certificate, or has more than 32 MiB, more than 8192 steps, or a number of
/// more than 32768 bits.
pub fn check(certificate: &str, threads: NonZeroUsize) -> Result<BigUint, Error> {
    let certificate = format::read(certificate)?;
    let claims = check_chain(&certificate)?;
    check_theorems(&claims, threads)?;
    Ok(certificate.n)
}

/// Returns the error for the step with the zero-based `index`.
fn refused(index: usize, condition: Condition) -> Error {
    Error::Refused {
        step: index + 1,
        condition,
    }
}

/// Checks that the steps form a chain from the certificate's number down to a small prime, and
/// returns the claim of each step.
fn check_chain(certificate: &Certificate) -> Result<Vec<Claim<'_>>, Error> {
    let mut claims = Vec::new();
    let mut n = certificate.n.clone();
    for (index, step) in certificate.steps.iter().enumerate() {
        let claim = Claim::new(n, step).map_err(|condition| refused(index, condition))?;
        n = claim.r.clone();
        claims.push(claim);
    }

    check_end(certificate, &n).map_err(|condition| refused(claims.len(), condition))?;
    Ok(claims)
}

/// Checks that the chain is complete, and that its `last` number is a prime below 2⁶⁴.
fn check_end(certificate: &Certificate, last: &BigUint) -> Verdict {
    require(
        !certificate.has_missing_step,
        "the step must be in the file",
    )?;
    require(
        last.bits() <= 64,
        "the chain must go on until a number is below 2^64",
    )?;
    require(
        is_prime_u64(last.low_word()),
        "the number that ends the chain must be prime",
    )
}

/// Checks every claim's theorem. The error is that of the earliest step that fails, whatever the
/// number of threads.
fn check_theorems(claims: &[Claim], threads: NonZeroUsize) -> Result<(), Error> {
    let earliest_failure = AtomicUsize::new(usize::MAX);
    let results = parallel::map(threads, &batches(claims), |batch| {
        // A batch that comes after a known failure cannot change the error.
        if batch.first_index >= earliest_failure.load(Relaxed) {
            return Ok(());
        }
        for (index, verdict) in (batch.first_index..).zip(batch.check()) {
            if let Err(condition) = verdict {
                earliest_failure.fetch_min(index, Relaxed);
                return Err(refused(index, condition));
            }
        }
        Ok(())
    });
    results.into_iter().collect()
}

/// Consecutive claims that are checked at once: elliptic claims that share the lanes of the vector
/// unit, or a single claim of any kind.
pub(super) struct Batch<'a> {
    /// The index of the first of these claims in the whole list.
    first_index: usize,
    claims: &'a [Claim<'a>],
}

impl Batch<'_> {
    /// Checks the theorem of each claim, and returns the verdicts in order.
    pub(super) fn check(&self) -> Vec<Verdict> {
        let first = &self.claims[0];
        match first.group {
            Group::NMinus1 { b } => vec![n_minus_1::check(first, b)],
            Group::NPlus1 { q } => vec![n_plus_1::check(first, q)],
            Group::Elliptic { .. } => elliptic::check(self.claims),
        }
    }
}

/// Cuts `claims` into batches, keeping their order.
pub(super) fn batches<'a>(claims: &'a [Claim<'a>]) -> Vec<Batch<'a>> {
    let mut batches = Vec::new();
    let mut first_index = 0;
    while first_index < claims.len() {
        let rest = &claims[first_index..];
        let len = batch_len(rest);
        batches.push(Batch {
            first_index,
            claims: &rest[..len],
        });
        first_index += len;
    }
    batches
}

/// Returns how many claims from the start of `claims` make one batch. That is at least one.
fn batch_len(claims: &[Claim]) -> usize {
    let first_bits = claims[0].n.bits();
    let mut len = 0;
    for claim in claims {
        if !matches!(claim.group, Group::Elliptic { .. }) {
            break;
        }
        let bits = claim.n.bits().max(first_bits) + LENGTH_MARGIN_BITS;
        if len >= Lanes::count(bits) {
            break;
        }
        len += 1;
    }
    len.max(1)
}
