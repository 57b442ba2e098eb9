//! What a file says that its key is for, and whether that speaks against a given use.
//!
//! Most of this comes from the members `alg`, `use` and `key_ops` of a JSON Web Key (JWK, RFC
//! 7517). A [`Purpose`] stays beside the key, and each command decides what to do about an
//! [`Objection`]. A [`Usage`], in contrast, is a restriction that the key itself carries and
//! enforces.

use std::fmt;

use crate::echo;
use crate::rsa::{Encryption, Hash, Signing, Usage};

/// One of the four things that an RSA key is used for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) enum KeyOperation {
    Sign,
    Verify,
    Encrypt,
    Decrypt,
}

#[cfg(feature = "cli")]
impl KeyOperation {
    /// Returns the word for the operation in a message, such as "signing".
    pub(crate) fn activity(self) -> &'static str {
        match self {
            Self::Sign => "signing",
            Self::Verify => "verifying",
            Self::Encrypt => "encrypting",
            Self::Decrypt => "decrypting",
        }
    }
}

/// What a file says that its key is for. The default says nothing.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Purpose {
    /// A JWK's `alg`, or the name of the key's `AlgorithmIdentifier`.
    pub(crate) algorithm: Option<String>,
    /// The signature scheme that `algorithm` stands for, if it is a known one.
    pub(crate) signing: Option<Signing>,
    /// The encryption scheme that `algorithm` stands for, if it is a known one.
    pub(crate) encryption: Option<Encryption>,
    /// A JWK's `kid`, by which a token names the key.
    pub(crate) kid: Option<String>,
    /// A JWK's `use`, which is normally `sig` or `enc`.
    pub(super) intended_use: Option<String>,
    /// A JWK's `key_ops`.
    pub(super) operations: Option<Vec<String>>,
}

/// The statement in a file that speaks against using its key for an operation.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) enum Objection {
    /// The key has this `use`.
    Use(String),
    /// The key has these `key_ops`.
    Operations(Vec<String>),
    /// The key has this `alg`, or an `AlgorithmIdentifier` of this name.
    Algorithm(String),
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Use(stated) => write!(f, "its use is \"{}\"", echo::shorten(stated)),
            Self::Operations(listed) => {
                write!(f, "its key_ops are [{}]", echo::shorten(&listed.join(", ")))
            }
            Self::Algorithm(name) => write!(f, "its alg is {}", echo::shorten(name)),
        }
    }
}

/// The name of the `AlgorithmIdentifier` of a key that is meant for OAEP.
const OAEP_IDENTIFIER: &str = "id-RSAES-OAEP";

/// Returns the signature scheme that a JWK's `alg` names (RFC 7518, 3.1; `RS1` is WebCrypto's).
fn signing_scheme(algorithm: &str) -> Option<Signing> {
    match algorithm {
        "RS1" => Some(Signing::Pkcs1 { hash: Hash::Sha1 }),
        "RS256" => Some(Signing::Pkcs1 { hash: Hash::Sha256 }),
        "RS384" => Some(Signing::Pkcs1 { hash: Hash::Sha384 }),
        "RS512" => Some(Signing::Pkcs1 { hash: Hash::Sha512 }),
        "PS256" => Some(Signing::pss(Hash::Sha256)),
        "PS384" => Some(Signing::pss(Hash::Sha384)),
        "PS512" => Some(Signing::pss(Hash::Sha512)),
        _ => None,
    }
}

/// Returns the encryption scheme that a JWK's `alg` names (RFC 7518, 4.1, and the names that
/// WebCrypto adds).
fn encryption_scheme(algorithm: &str) -> Option<Encryption> {
    match algorithm {
        "RSA1_5" => Some(Encryption::Pkcs1),
        "RSA-OAEP" => Some(Encryption::oaep(Hash::Sha1)),
        "RSA-OAEP-256" => Some(Encryption::oaep(Hash::Sha256)),
        "RSA-OAEP-384" => Some(Encryption::oaep(Hash::Sha384)),
        "RSA-OAEP-512" => Some(Encryption::oaep(Hash::Sha512)),
        _ => None,
    }
}

/// Returns the restriction to PSS as a JWK has it: one hash throughout, and a salt of its length.
fn pss_usage(hash: Hash) -> Usage {
    Usage::PssWith {
        hash,
        mgf1_hash: hash,
        min_salt: hash.size(),
    }
}

/// Returns the `alg` with which a JWK states exactly the restriction `usage`, if there is one.
pub(super) fn jwk_algorithm_for(usage: Usage) -> Option<&'static str> {
    const PSS_ALGORITHMS: [(&str, Hash); 3] = [
        ("PS256", Hash::Sha256),
        ("PS384", Hash::Sha384),
        ("PS512", Hash::Sha512),
    ];
    for (name, hash) in PSS_ALGORITHMS {
        if usage == pss_usage(hash) {
            return Some(name);
        }
    }
    None
}

impl Purpose {
    /// Returns the purpose of a JWK whose `alg` is `algorithm`.
    pub(crate) fn from_jwk_algorithm(algorithm: &str) -> Self {
        Self {
            algorithm: Some(algorithm.to_owned()),
            signing: signing_scheme(algorithm),
            encryption: encryption_scheme(algorithm),
            ..Self::default()
        }
    }

    /// Reads a JWK's `alg`, `kid` and `use`. `member` looks up the text of a member by its name.
    pub(super) fn from_jwk_members(member: impl Fn(&str) -> Option<String>) -> Self {
        let mut purpose = match member("alg") {
            Some(algorithm) => Self::from_jwk_algorithm(&algorithm),
            None => Self::default(),
        };
        purpose.kid = member("kid");
        purpose.intended_use = member("use");
        purpose
    }

    /// Returns the purpose of a key whose `AlgorithmIdentifier` is that of OAEP. `scheme` is what
    /// the parameters of the identifier state, if it has any.
    pub(super) fn oaep(scheme: Option<Encryption>) -> Self {
        Self {
            algorithm: Some(OAEP_IDENTIFIER.to_owned()),
            encryption: scheme,
            ..Self::default()
        }
    }

    /// Returns the restriction that this purpose puts on the key itself. PSS is the one scheme to
    /// which other formats can restrict a key, so it is a restriction in a JWK too.
    pub(super) fn usage(&self) -> Usage {
        match self.signing {
            Some(Signing::Pss { hash, .. }) => pss_usage(hash),
            _ => Usage::Any,
        }
    }
}

#[cfg(feature = "cli")]
impl Purpose {
    /// Returns what the file says against using its key for `job`, if it says anything.
    ///
    /// An unknown `use` is no objection. Neither is an empty `key_ops`, which browsers write for
    /// the public half of some keys.
    pub(crate) fn objection(&self, job: KeyOperation) -> Option<Objection> {
        let is_signing = matches!(job, KeyOperation::Sign | KeyOperation::Verify);
        let other_use = if is_signing { "enc" } else { "sig" };
        if self.intended_use.as_deref() == Some(other_use) {
            return Some(Objection::Use(other_use.to_owned()));
        }

        // A private key lists its own operations, and serves for its public half's too.
        let fitting: &[&str] = match job {
            KeyOperation::Sign => &["sign"],
            KeyOperation::Verify => &["verify", "sign"],
            KeyOperation::Encrypt => &["encrypt", "wrapKey", "decrypt", "unwrapKey"],
            KeyOperation::Decrypt => &["decrypt", "unwrapKey"],
        };
        if let Some(listed) = &self.operations
            && !listed.is_empty()
            && !listed.iter().any(|name| fitting.contains(&name.as_str()))
        {
            return Some(Objection::Operations(listed.clone()));
        }

        let name = self.algorithm.as_ref()?;
        let is_for_other_job = if is_signing {
            self.encryption.is_some() || name == OAEP_IDENTIFIER
        } else {
            self.signing.is_some()
        };
        is_for_other_job.then(|| Objection::Algorithm(name.clone()))
    }

    /// Returns what the file says against verifying a token with its key.
    ///
    /// This is stricter than [`Self::objection`]: a `use` or `key_ops` that is present must allow
    /// verifying (RFC 7517, 4.2 and 4.3). A key that `is_private` may list signing alone.
    pub(crate) fn objection_to_tokens(&self, is_private: bool) -> Option<Objection> {
        if let Some(stated) = &self.intended_use
            && stated != "sig"
        {
            return Some(Objection::Use(stated.clone()));
        }
        let allows = |name: &String| name == "verify" || (is_private && name == "sign");
        if let Some(listed) = &self.operations
            && !listed.iter().any(allows)
        {
            return Some(Objection::Operations(listed.clone()));
        }
        self.objection(KeyOperation::Verify)
    }
}
