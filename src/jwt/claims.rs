//! Checks a token's registered claims (RFC 7519, 4.1), and looks over claims that are to be signed.
//!
//! Times are seconds since 1970, with any fraction. A *leeway* is the number of seconds by which
//! the issuer's clock may differ from the verifier's.

use super::object::{JsonType, Object};
use super::verdict::{ValidationError, Warning};
use crate::keyfile::Reader;

/// The claims whose value is a time.
pub(crate) const TIME_CLAIMS: [&str; 3] = ["iat", "nbf", "exp"];

/// The registered claims, with their types.
const REGISTERED: [(&str, JsonType); 7] = [
    ("iss", JsonType::String),
    ("sub", JsonType::String),
    ("aud", JsonType::StringOrStrings),
    ("exp", JsonType::Number),
    ("nbf", JsonType::Number),
    ("iat", JsonType::Number),
    ("jti", JsonType::String),
];

/// Reads the claim `name`, which may be absent. If it is there, it must be a time.
fn optional_time(claims: &Object, name: &'static str) -> Result<Option<f64>, ValidationError> {
    if claims.get(name).is_none() {
        return Ok(None);
    }
    let time = claims.number(name).ok_or(ValidationError::NotATime(name))?;
    Ok(Some(time))
}

/// Checks that `now` is before `exp` (4.1.4).
pub(super) fn check_expiry(claims: &Object, now: f64, leeway: f64) -> Result<(), ValidationError> {
    match optional_time(claims, "exp")? {
        Some(exp) if now >= exp + leeway => Err(ValidationError::Expired { exp, now }),
        _ => Ok(()),
    }
}

/// Checks that `now` is not before `nbf` (4.1.5).
pub(super) fn check_not_before(
    claims: &Object,
    now: f64,
    leeway: f64,
) -> Result<(), ValidationError> {
    match optional_time(claims, "nbf")? {
        Some(nbf) if now < nbf - leeway => Err(ValidationError::NotYetValid { nbf, now }),
        _ => Ok(()),
    }
}

/// Checks that `iss` is exactly `expected` (4.1.1).
pub(super) fn check_issuer(claims: &Object, expected: &str) -> Result<(), ValidationError> {
    if claims.string("iss").as_deref() == Some(expected) {
        return Ok(());
    }
    Err(ValidationError::WrongIssuer {
        expected: expected.to_owned(),
        found: claims.show("iss"),
    })
}

/// Checks that `expected` is one of the token's audiences (4.1.3).
pub(super) fn check_audience(claims: &Object, expected: &str) -> Result<(), ValidationError> {
    let audiences = match claims.string("aud") {
        Some(only) => vec![only],
        None => claims.strings("aud").unwrap_or_default(),
    };
    if audiences.iter().any(|audience| audience == expected) {
        return Ok(());
    }
    Err(ValidationError::WrongAudience {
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
pub(crate) enum ClaimWarning {
    /// The time with this name is not a number.
    NotATime(&'static str),
    /// A registered claim that is no time has a value of the wrong type.
    WrongType {
        name: &'static str,
        expected: JsonType,
    },
    /// The time with this name is so far off that it must be in milliseconds, or in a still finer
    /// unit.
    NotInSeconds(&'static str),
    /// `exp` is this time, which has passed. It may have been meant as a length of time.
    AlreadyExpired(f64),
}

/// Looks over claims that are about to be signed, at the time `now`.
pub(crate) fn warnings_about_claims(claims: &Object, now: f64) -> Vec<ClaimWarning> {
    // This is in the year 5138. In milliseconds it was in 1973.
    const LATEST_PLAUSIBLE: f64 = 1e11;
    // The last second of 9999 is a usual way to write "never".
    const NEVER: f64 = 253_402_300_799.0;

    let mut warnings = Vec::new();
    for (name, expected) in claims.wrong_types(&REGISTERED) {
        warnings.push(match expected {
            JsonType::Number => ClaimWarning::NotATime(name),
            _ => ClaimWarning::WrongType { name, expected },
        });
    }
    for name in TIME_CLAIMS {
        if let Some(time) = claims.number(name)
            && time > LATEST_PLAUSIBLE
            && time != NEVER
        {
            warnings.push(ClaimWarning::NotInSeconds(name));
        }
    }
    if let Some(exp) = claims.number("exp")
        && exp <= now
    {
        warnings.push(ClaimWarning::AlreadyExpired(exp));
    }
    warnings
}

/// Whether a file of claims has a private key in it, as a private JWK that was given by mistake
/// does. Such a file must not be signed, because a token's payload is open to all who see it.
pub(crate) fn holds_private_key(content: &[u8]) -> bool {
    let Ok(entries) = Reader::new().entries(content) else {
        return false;
    };
    entries
        .iter()
        .any(|entry| entry.may_be_private() && entry.error().is_none())
}
