//! The checks of a token's header (RFC 7515, 4.1).

use super::algorithm::Algorithm;
use super::object::{JsonType, Object};
use super::verdict::{Rejection, Warning};
use crate::echo;

/// The registered parameters, with their types. `b64` is from RFC 7797.
const REGISTERED: [(&str, JsonType); 12] = [
    ("alg", JsonType::String),
    ("jku", JsonType::String),
    ("jwk", JsonType::Object),
    ("kid", JsonType::String),
    ("x5u", JsonType::String),
    ("x5c", JsonType::Strings),
    ("x5t", JsonType::String),
    ("x5t#S256", JsonType::String),
    ("typ", JsonType::String),
    ("cty", JsonType::String),
    ("crit", JsonType::Strings),
    ("b64", JsonType::Boolean),
];

/// Checks that `alg` is an RSA signature, and the `expected` one if there is one (RFC 8725, 3.1).
pub(super) fn check_algorithm(
    header: &Object,
    expected: Option<Algorithm>,
) -> Result<Algorithm, Rejection> {
    let Some(found) = header
        .string("alg")
        .and_then(|name| Algorithm::named(&name))
    else {
        return Err(Rejection::UnsupportedAlgorithm(header.show("alg")));
    };
    match expected {
        Some(expected) if expected != found => Err(Rejection::WrongAlgorithm {
            found: found.name(),
            expected: expected.name(),
        }),
        _ => Ok(found),
    }
}

/// A verifier must refuse a `crit` that names an extension it does not know (4.1.11), and we know none.
pub(super) fn check_no_extension(header: &Object) -> Result<(), Rejection> {
    match header.get("crit") {
        Some(names) => Err(Rejection::Critical(names.to_owned())),
        None => Ok(()),
    }
}

/// With `b64` false, the signer meant the payload as it stands, and not what it decodes to.
pub(super) fn check_payload_is_encoded(header: &Object) -> Result<(), Rejection> {
    if header.get("b64") == Some("false") {
        return Err(Rejection::UnencodedPayload);
    }
    Ok(())
}

/// Checks that `typ` is the media type `expected` (4.1.9).
pub(super) fn check_type(header: &Object, expected: &str) -> Result<(), Rejection> {
    if header
        .string("typ")
        .is_some_and(|found| media_type(&found) == media_type(expected))
    {
        return Ok(());
    }
    Err(Rejection::WrongType {
        expected: expected.to_owned(),
        found: header.show("typ"),
    })
}

/// Writes a media type in full. One with no slash is under `application/`, and letter case does not count,
/// except in the parameters after a semicolon.
fn media_type(typ: &str) -> String {
    let prefix = if typ.contains('/') {
        ""
    } else {
        "application/"
    };
    let (name, parameters) = typ.split_at(typ.find(';').unwrap_or(typ.len()));
    format!("{prefix}{}{parameters}", name.to_ascii_lowercase())
}

/// Warns of each registered parameter whose value has the wrong type.
pub(super) fn wrong_types(header: &Object) -> Vec<Warning> {
    Warning::of_wrong_types(header, &REGISTERED)
}

/// Why a header must not be signed.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum BadHeader {
    #[error("crit must be a list of one or more names")]
    CritNotNames,
    #[error("crit names {:?}, which is a standard parameter or is named twice", echo::shorten(.0))]
    CritNotExtension(String),
    #[error("crit names {:?}, which the header does not have", echo::shorten(.0))]
    CritAbsent(String),
    #[error("b64 is false, but the payload would be encoded all the same")]
    UnencodedPayload,
}

/// Checks what RFC 7515, 4.1.11, requires of whoever makes a token. Returns the warnings that a verifier would
/// have about the header.
pub(crate) fn check_header_to_sign(header: &Object) -> Result<Vec<Warning>, BadHeader> {
    check_payload_is_encoded(header).or(Err(BadHeader::UnencodedPayload))?;
    if header.get("crit").is_some() {
        let names = header.strings("crit").unwrap_or_default();
        if names.is_empty() {
            return Err(BadHeader::CritNotNames);
        }
        for (i, name) in names.iter().enumerate() {
            let is_standard = name != "b64" && REGISTERED.iter().any(|(known, _)| known == name);
            if is_standard || names[..i].contains(name) {
                return Err(BadHeader::CritNotExtension(name.clone()));
            }
            if header.get(name).is_none() {
                return Err(BadHeader::CritAbsent(name.clone()));
            }
        }
    }
    Ok(wrong_types(header))
}
