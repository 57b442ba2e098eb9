//! The results of a token's checks: the errors that make a token not valid, and the warnings about
//! a valid one.

use std::fmt;

use super::object::{JsonType, Object};
use crate::echo::{self, shorten};
use crate::keyfile::Objection;
use crate::time;

/// The reason why a token is not valid. The variants are grouped as the checks are: the header, the
/// key and the signature, and the claims.
///
/// A field that comes from the token holds its JSON, and is shown shortened.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum ValidationError {
    #[error("its alg is {}, which is not an RSA signature", shorten(.0))]
    UnsupportedAlgorithm(String),
    #[error("its alg is {found}, and {expected} was asked for")]
    WrongAlgorithm {
        found: &'static str,
        expected: &'static str,
    },
    #[error("its header has crit {}, and totient supports no critical extensions", shorten(.0))]
    Critical(String),
    #[error(
        "its header has b64 false, and a payload that is not encoded (RFC 7797) is not supported"
    )]
    UnencodedPayload,
    #[error("its type is not {:?}: typ is {}", shorten(.expected), shorten(.found))]
    WrongType { expected: String, found: String },

    #[error("its kid is {:?}, and no key in the set has that kid", echo::name(.0))]
    UnknownKeyId(String),
    #[error(
        "its kid is {:?}, and the key with that name ({}) is not one that the set declares",
        echo::name(.kid),
        shorten(.place)
    )]
    UndeclaredKey { kid: String, place: String },
    #[error("the set declares no key, and keys elsewhere in the file are not trusted")]
    EmptySet,
    #[error("no key in the set may verify a signature made with {0}")]
    NoSuitableKey(&'static str),
    #[error("its alg is {0}, which is not the key's algorithm")]
    NotTheKeysAlgorithm(&'static str),
    #[error("its signature is not valid")]
    Signature,
    #[error("its signature is not valid under any of the {0} keys that may verify it")]
    SignatureUnderAnyKey(usize),
    #[error("its signature has {found} bytes, but a signature by this key has {expected}")]
    SignatureLength { found: usize, expected: usize },
    /// The last digit of the signature has bits left over that are not zero.
    #[error("the last character of its signature is not a valid ending for base64url")]
    SignatureEnd,

    #[error("its {0} is not a number")]
    NotATime(&'static str),
    #[error(
        "it expired: its exp is {}, and the time is {}",
        time::format_beside(*.exp, *.now),
        time::format_beside(*.now, *.exp)
    )]
    Expired { exp: f64, now: f64 },
    #[error(
        "it is not yet valid: its nbf is {}, and the time is {}",
        time::format_beside(*.nbf, *.now),
        time::format_beside(*.now, *.nbf)
    )]
    NotYetValid { nbf: f64, now: f64 },
    #[error("its issuer is not {:?}: iss is {}", shorten(.expected), shorten(.found))]
    WrongIssuer { expected: String, found: String },
    #[error("its audience is not {:?}: aud is {}", shorten(.expected), shorten(.found))]
    WrongAudience { expected: String, found: String },

    /// The policy is strict, and the token is valid but for this.
    #[error("{0}")]
    NotStrictlyValid(Warning),
}

/// Something about a valid token that a strict policy refuses.
#[derive(Debug, PartialEq)]
pub(crate) enum Warning {
    /// The payload is not a JSON object, so it has no claims to check.
    NoClaims,
    /// A registered header parameter or claim has a value of another type than its standard gives
    /// it.
    WrongJsonType {
        name: &'static str,
        expected: JsonType,
    },
    /// The token has no `exp`.
    NoExpiry,
    /// The token has an `aud`, and the policy has no audience to compare it with.
    UncheckedAudience,
    /// The key has fewer bits than RFC 7518 allows.
    ShortKey { bits: u64 },
    /// What the key's file says it is for does not include verifying tokens.
    KeyNotForVerifying(Objection),
}

impl Warning {
    /// Returns a warning for each of the `registered` members that `object` has with a value of
    /// another type.
    pub(super) fn of_wrong_types(
        object: &Object,
        registered: &[(&'static str, JsonType)],
    ) -> Vec<Self> {
        object
            .wrong_types(registered)
            .map(|(name, expected)| Self::WrongJsonType { name, expected })
            .collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoClaims => f.write_str(
                "its payload is not a JSON object, so only the signature was checked; no claim, not even exp, was checked",
            ),
            Self::WrongJsonType { name, expected } => write!(f, "its {name} is not {expected}"),
            Self::NoExpiry => f.write_str("it has no exp, so it never expires"),
            Self::UncheckedAudience => f.write_str("it has an aud, and no audience was asked for"),
            Self::ShortKey { bits } => write!(f, "its key is a {bits}-bit key, and a key of under 2048 bits is weak"),
            Self::KeyNotForVerifying(objection) => write!(f, "its key is not meant for verifying: {objection}"),
        }
    }
}
