//! The checker. It trusts nothing in a certificate, and nothing of the prover.
//!
//! Each step gives N a group and the order S·R that this would have if N were prime. If R is prime, the
//! step's theorem finds an element of order R in that group modulo every prime factor p of N. Then every p is
//! above √N, because R is large, and so N is prime. The next step does the same for R.
//!
//! The links of the chain take only a few products, and are checked first. The theorems then stand alone, and
//! are checked side by side.

mod claim;
mod elliptic;
mod n_minus_1;
mod n_plus_1;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(super) use claim::Claim;
use claim::{Finding, require};

use super::arithmetic::Lanes;
use super::certificate::{Certificate, Group};
use super::error::Error;
use super::format;
use crate::num::BigUint;
use crate::parallel;
use crate::prime::is_prime_u64;

/// Checks a certificate in either [`Format`](super::Format), and returns the number that it proves prime.
///
/// # Errors
/// [`Error::Refused`] if it proves nothing. [`Error::Unreadable`] if it is no certificate, or has more than
/// 32 MiB, 8192 steps or 32768 bits in a number.
pub fn check(certificate: &str, threads: NonZeroUsize) -> Result<BigUint, Error> {
    let certificate = format::read(certificate)?;
    chain(&certificate, threads).map_err(|(index, condition)| Error::Refused {
        step: index + 1,
        condition,
    })?;
    Ok(certificate.n)
}

fn chain(certificate: &Certificate, threads: NonZeroUsize) -> Result<(), (usize, &'static str)> {
    let (claims, last) = links(certificate)?;
    let is_last = require(!certificate.has_gap, "the step must be in the file");
    is_last
        .and_then(|()| end(&last))
        .map_err(|condition| (claims.len(), condition))?;

    // What comes after a failure need not be looked at.
    let failed = AtomicUsize::new(usize::MAX);
    let failures = parallel::map(threads, &batches(&claims), |&(start, batch)| {
        let findings = if start < failed.load(Relaxed) {
            theorems(batch)
        } else {
            Vec::new()
        };
        let failure = (start..)
            .zip(findings)
            .find_map(|(index, finding)| Some((index, finding.err()?)));
        failure.inspect(|&(index, _)| _ = failed.fetch_min(index, Relaxed))
    });
    failures.into_iter().flatten().next().map_or(Ok(()), Err)
}

/// The claim of each step, and the number that is left.
fn links(certificate: &Certificate) -> Result<(Vec<Claim<'_>>, BigUint), (usize, &'static str)> {
    let (mut claims, mut n) = (Vec::new(), certificate.n.clone());
    for (index, step) in certificate.steps.iter().enumerate() {
        let claim = Claim::new(n, step).map_err(|condition| (index, condition))?;
        n = claim.r.clone();
        claims.push(claim);
    }
    Ok((claims, n))
}

fn end(last: &BigUint) -> Finding {
    require(
        last.bits() <= 64,
        "the chain must go on until a number is below 2^64",
    )?;
    require(
        is_prime_u64(last.low_word()),
        "the number that ends the chain must be prime",
    )
}

/// Runs of claims to judge at once, each with the index of its first: curves that fill the lanes, or else one.
pub(super) fn batches<'c, 'a>(claims: &'c [Claim<'a>]) -> Vec<(usize, &'c [Claim<'a>])> {
    let is_elliptic = |claim: &Claim| matches!(claim.group, Group::Elliptic { .. });
    let (mut batches, mut start) = (Vec::new(), 0);
    while start < claims.len() {
        let fits = |&(others, claim): &(usize, &Claim)| {
            is_elliptic(claim)
                && others < Lanes::count(claim.n.bits().max(claims[start].n.bits()) + 8)
        };
        let len = claims[start..]
            .iter()
            .enumerate()
            .take_while(fits)
            .count()
            .max(1);
        batches.push((start, &claims[start..start + len]));
        start += len;
    }
    batches
}

/// A finding for each claim of one of the [`batches`].
pub(super) fn theorems(batch: &[Claim]) -> Vec<Finding> {
    match batch[0].group {
        Group::NMinus1 { b } => vec![n_minus_1::check(&batch[0], b)],
        Group::NPlus1 { q } => vec![n_plus_1::check(&batch[0], q)],
        Group::Elliptic { .. } => elliptic::check(batch),
    }
}
