//! Checks cases of key generation: by FIPS 186-4, B.3 (which is A.1 of FIPS 186-5), and by X9.31.
//!
//! The library makes keys in one way only, from random primes. The standard's other methods are
//! implemented here to *replay* NIST's cases, that is, to make their primes again from the same
//! inputs. Those keys are public, so nothing here takes constant time.
//!
//! - `method` tells which of the five methods a case uses, and replays it.
//! - `inputs` reads the seeds, lengths and starting values of a case.
//! - `provable` constructs provable primes from a seed (C.6 and C.10).
//! - `probable` finds a probable prime from its auxiliary primes (C.9).
//! - `search` has the search for a prime that both of those use.
//! - `criteria` checks what the standard asks of every key (B.3.1).

mod criteria;
mod inputs;
mod method;
mod probable;
mod provable;
mod search;

use super::case::Case;
use super::check::key::{CRT_FIELDS, expect_crt_values, private_key_from_primes, require_key_size};
use super::check::primality::passes_test;
use super::dialect::Dialect;
use super::outcome::{CheckError, CheckResult};
use crate::num::BigUint;
use crate::prime::Test;
use crate::rsa::PrivateKey;
use criteria::Criteria;
use method::Method;

/// What came of the attempt to make the primes of a key again.
enum Replay {
    /// The method gave the primes that the case states.
    Matched,
    /// The primes are random, or the case lacks something that the method needs.
    Impossible { reason: String },
}

/// Checks a generated key. If its primes cannot be made again, everything else is still checked.
pub fn check_key(case: &Case) -> CheckResult {
    let p = case.key_number("p")?;
    let q = case.key_number("q")?;
    let e = read_exponent(case)?;
    let criteria = Criteria::for_case(case)?;
    let method = Method::read(case);

    let replay = replay_primes(case, method.clone(), criteria.prime_bits, &e)?;
    if matches!(replay, Replay::Impossible { .. }) {
        require_prime(case, "p", &p)?;
        require_prime(case, "q", &q)?;
    }

    let key = private_key_from_primes(case, &e)?;
    expect_private_values(case, &key)?;

    // A bare key outside NIST's files makes no claim to follow FIPS 186.
    if case.dialect == Dialect::Plain && matches!(method, Ok(Method::Probable)) {
        return Ok(());
    }
    require_key_size(case)?;
    criteria.require_all(method.ok(), &p, &q, &key)?;

    match replay {
        Replay::Matched => Ok(()),
        Replay::Impossible { reason } => Err(CheckError::PartlyChecked(format!(
            "the primes cannot be made again, as {reason}; checked that p and q are prime, in \
             range and far apart, that e is in range, and n and the private parts"
        ))),
    }
}

/// Makes the primes again, and compares them with the stated primes. An unknown method or a missing
/// input does not skip the case, but only makes the replay impossible.
fn replay_primes(
    case: &Case,
    method: CheckResult<Method>,
    prime_bits: u64,
    e: &BigUint,
) -> CheckResult<Replay> {
    match method.and_then(|method| method.generate_primes(case, prime_bits, e)) {
        Ok([p, q]) => {
            case.expect_number("p", p)?;
            case.expect_number("q", q)?;
            Ok(Replay::Matched)
        }
        Err(CheckError::Skipped(reason)) => Ok(Replay::Impossible { reason }),
        Err(failure) => Err(failure),
    }
}

/// Checks that `number`, the value of field `name`, is prime.
fn require_prime(case: &Case, name: &str, number: &BigUint) -> CheckResult {
    if !passes_test(case, name, &Test::default(), number)? {
        return Err(case.failure(name, "a prime", "a composite"));
    }
    Ok(())
}

/// Reads the public exponent. An ACVP group may fix it, and its cases then need not repeat it.
fn read_exponent(case: &Case) -> CheckResult<BigUint> {
    let is_random = case.keyword("pubExp").is_ok_and(|mode| mode == "random");
    if is_random || !case.has_nonzero("fixedPubExp") {
        return case.key_number("e");
    }

    let fixed = case.key_number("fixedPubExp")?;
    if case.has("e") {
        case.expect_number("e", fixed.clone())?;
    }
    Ok(fixed)
}

/// Checks d and the values for the Chinese remainder theorem (CRT). The format of the key decides
/// which of them must be present, and any that are present must be right.
fn expect_private_values(case: &Case, key: &PrivateKey) -> CheckResult {
    let is_crt_format = match case.keyword("keyFormat") {
        Ok(format) => format == "crt",
        Err(_) => !case.has("d") && case.has("dP"),
    };

    if !is_crt_format || case.has_nonzero("d") {
        case.expect_number("d", BigUint::from_be_bytes(&key.private_exponent()))?;
    }
    if is_crt_format {
        for name in CRT_FIELDS {
            if !case.has_nonzero(name) {
                return Err(case.failure(name, "a value", "none"));
            }
        }
    }
    expect_crt_values(case, key)
}

/// Checks a case of the known-answer test for B.3.3: whether the random numbers `prandom` and
/// `qrandom` would be accepted as p and q.
pub fn check_prime_candidates(case: &Case) -> CheckResult {
    let criteria = Criteria::for_case(case)?;
    let e = case.key_number("e")?;

    let p = accepted_prime(case, "prandom", &criteria, &e)?;
    // A case whose p is to be rejected leaves q out.
    let q = if case.has_nonzero("qrandom") {
        accepted_prime(case, "qrandom", &criteria, &e)?
    } else {
        None
    };

    let is_accepted = match (p, q) {
        (Some(p), Some(q)) => criteria.are_far_apart(&p, &q), // step 5.4
        _ => false,
    };
    case.expect_verdict(is_accepted)
}

/// Returns the prime that B.3.3 makes of the random number in field `name`, or `None` if it rejects
/// the number. Step 4 does this for p, and step 5 for q.
fn accepted_prime(
    case: &Case,
    name: &str,
    criteria: &Criteria,
    e: &BigUint,
) -> CheckResult<Option<BigUint>> {
    let mut candidate = case.key_number(name)?;
    candidate.set_bit(0, true); // steps 4.3 and 5.3

    let is_accepted = criteria.is_in_range(&candidate)
        && search::suits_exponent(&candidate, e)
        && passes_test(case, name, &Test::default(), &candidate)?;
    Ok(is_accepted.then_some(candidate))
}
