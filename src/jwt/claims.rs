//! The checks of a token's registered claims (RFC 7519, 4.1). Times are seconds since 1970, with any fraction.

use super::object::{JsonType, Object};
use super::verdict::{Rejection, Warning};

/// The claims whose value is a time.
pub(crate) const TIMES: [&str; 3] = ["iat", "nbf", "exp"];

const REGISTERED: [(&str, JsonType); 7] = [
    ("iss", JsonType::String),
    ("sub", JsonType::String),
    ("aud", JsonType::StringOrStrings),
    ("exp", JsonType::Number),
    ("nbf", JsonType::Number),
    ("iat", JsonType::Number),
    ("jti", JsonType::String),
];

/// Reads a time that must be checked if it is there.
fn time(claims: &Object, name: &'static str) -> Result<Option<f64>, Rejection> {
    if claims.get(name).is_none() {
        return Ok(None);
    }
    claims
        .number(name)
        .map(Some)
        .ok_or(Rejection::NotATime(name))
}

/// Checks that `now` is before `exp` (4.1.4).
pub(super) fn check_expiry(claims: &Object, now: f64, leeway: f64) -> Result<(), Rejection> {
    match time(claims, "exp")? {
        Some(exp) if now >= exp + leeway => Err(Rejection::Expired { exp, now }),
        _ => Ok(()),
    }
}

/// Checks that `now` is not before `nbf` (4.1.5).
pub(super) fn check_not_before(claims: &Object, now: f64, leeway: f64) -> Result<(), Rejection> {
    match time(claims, "nbf")? {
        Some(nbf) if now < nbf - leeway => Err(Rejection::NotYetValid { nbf, now }),
        _ => Ok(()),
    }
}

/// Checks that `iss` is exactly `expected` (4.1.1).
pub(super) fn check_issuer(claims: &Object, expected: &str) -> Result<(), Rejection> {
    if claims.string("iss").as_deref() == Some(expected) {
        return Ok(());
    }
    Err(Rejection::WrongIssuer {
        expected: expected.to_owned(),
        found: claims.show("iss"),
    })
}

/// Checks that `expected` is one of the token's audiences (4.1.3).
pub(super) fn check_audience(claims: &Object, expected: &str) -> Result<(), Rejection> {
    let audiences = match claims.string("aud") {
        Some(only) => vec![only],
        None => claims.strings("aud").unwrap_or_default(),
    };
    if audiences.iter().any(|audience| audience == expected) {
        return Ok(());
    }
    Err(Rejection::WrongAudience {
        expected: expected.to_owned(),
        found: claims.show("aud"),
    })
}

/// Warns of each registered claim whose value has the wrong type.
pub(super) fn wrong_types(claims: &Object) -> Vec<Warning> {
    Warning::of_wrong_types(claims, &REGISTERED)
}

/// A claim that its writer likely did not mean.
#[derive(Debug, PartialEq)]
pub(crate) enum ClaimDoubt {
    /// The time with this name is not a number.
    NotATime(&'static str),
    WrongType {
        name: &'static str,
        expected: JsonType,
    },
    /// The time with this name is so far off that it must be in milliseconds, or in a still finer unit.
    NotInSeconds(&'static str),
    /// `exp` is this time, which has passed. It may have been meant as a length of time.
    AlreadyExpired(f64),
}

/// Looks over claims that are about to be signed, at the time `now`.
pub(crate) fn doubts_about_claims(claims: &Object, now: f64) -> Vec<ClaimDoubt> {
    // This is in the year 5138. In milliseconds it was in 1973.
    const LATEST: f64 = 1e11;
    // The last second of 9999 is a usual way to write "never".
    const NEVER: f64 = 253_402_300_799.0;

    let mut doubts = Vec::new();
    for (name, expected) in claims.wrong_types(&REGISTERED) {
        doubts.push(match expected {
            JsonType::Number => ClaimDoubt::NotATime(name),
            _ => ClaimDoubt::WrongType { name, expected },
        });
    }
    for name in TIMES {
        if claims
            .number(name)
            .is_some_and(|time| time > LATEST && time != NEVER)
        {
            doubts.push(ClaimDoubt::NotInSeconds(name));
        }
    }
    if let Some(exp) = claims.number("exp")
        && exp <= now
    {
        doubts.push(ClaimDoubt::AlreadyExpired(exp));
    }
    doubts
}
