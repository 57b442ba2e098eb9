//! Key generation, by FIPS 186-4, B.3, which is A.1 of FIPS 186-5, and by X9.31.
//!
//! The library makes keys in one way, from random primes. The others are here to replay NIST's cases,
//! whose keys are public, so nothing in them is constant time.

mod criteria;
mod method;
mod probable;
mod provable;
mod search;

use super::case::Case;
use super::check::key::{CRT_PARTS, expect_crt_parts, from_primes, require_size};
use super::check::primality::passes;
use super::dialect::Dialect;
use super::outcome::{Checked, Miss};
use crate::num::BigUint;
use crate::prime::Test;
use crate::rsa::PrivateKey;
use criteria::Criteria;
use method::Method;

/// A key that was made. Where its primes cannot be made again, all else is still checked.
pub fn key(case: &Case) -> Checked {
    let (p, q, e) = (case.key_part("p")?, case.key_part("q")?, exponent(case)?);
    let criteria = Criteria::of(case)?;
    let method = Method::of(case);
    let replayed = method
        .clone()
        .and_then(|method| method.primes(case, criteria.prime_bits, &e));
    let obstacle = match replayed {
        Ok([p, q]) => case
            .expect("p", Some(p))
            .and(case.expect("q", Some(q)))
            .map(|()| None)?,
        Err(Miss::Skipped(reason)) => Some(reason),
        Err(failure) => return Err(failure),
    };
    for (name, prime) in [("p", &p), ("q", &q)] {
        if obstacle.is_some() && !passes(case, name, &Test::default(), prime)? {
            return Err(case.failure(name, "a prime", "a composite"));
        }
    }
    let key = from_primes(case, &e)?;
    expect_private_parts(case, &key)?;
    if case.dialect == Dialect::Plain && matches!(method, Ok(Method::Probable)) {
        return Ok(());
    }
    require_size(case)?;
    criteria.require_all(method.ok(), [&p, &q], &key)?;
    obstacle.map_or(Ok(()), |reason| {
        let checked =
            "that p and q are prime, in range and far apart, that e is in range, and n and the private parts";
        Err(Miss::Partial(format!("the primes cannot be made again, as {reason}; checked {checked}")))
    })
}

/// A group may fix the exponent, and its cases then need not repeat it.
fn exponent(case: &Case) -> Checked<BigUint> {
    if !case.gives("fixedPubExp") || case.word("pubExp").is_ok_and(|mode| mode == "random") {
        return case.key_part("e");
    }
    let (fixed, is_repeated) = (case.key_part("fixedPubExp")?, case.has("e"));
    if is_repeated {
        case.expect("e", Some(fixed.clone()))?;
    }
    Ok(fixed)
}

/// Those that the format of the key calls for must be there, and any that are there must be right.
fn expect_private_parts(case: &Case, key: &PrivateKey) -> Checked {
    let is_crt = case
        .word("keyFormat")
        .map_or(!case.has("d") && case.has("dP"), |format| format == "crt");
    if !is_crt || case.gives("d") {
        case.expect("d", Some(BigUint::from_be_bytes(&key.private_exponent())))?;
    }
    match CRT_PARTS
        .into_iter()
        .find(|name| is_crt && !case.gives(name))
    {
        Some(name) => Err(case.failure(name, "a value", "none")),
        None => expect_crt_parts(case, key),
    }
}

/// The known-answer test of B.3.3: whether two random numbers would be taken as p and q.
pub fn candidates(case: &Case) -> Checked {
    let (criteria, e) = (Criteria::of(case)?, case.key_part("e")?);
    let mut primes = Vec::new();
    for name in ["prandom", "qrandom"] {
        // Where p is to be refused, q is left out.
        if name == "qrandom" && !case.gives(name) {
            break;
        }
        let mut candidate = case.key_part(name)?;
        candidate.set_bit(0, true); // 4.3, 5.3
        let fits = criteria.is_in_range(&candidate) && (&candidate - 1).gcd(&e).is_one();
        if fits && passes(case, name, &Test::default(), &candidate)? {
            primes.push(candidate);
        }
    }
    case.expect_verdict(matches!(&primes[..], [p, q] if criteria.are_apart(p, q)))
}
