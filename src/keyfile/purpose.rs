//! What a file says that its key is for, short of restricting it.

use std::fmt;

use crate::echo;
use crate::rsa::{Encryption, Hash, Signing, Usage};

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) enum Job {
    Sign,
    Verify,
    Encrypt,
    Decrypt,
}

#[cfg(feature = "cli")]
impl Job {
    pub(crate) fn activity(self) -> &'static str {
        match self {
            Self::Sign => "signing",
            Self::Verify => "verifying",
            Self::Encrypt => "encrypting",
            Self::Decrypt => "decrypting",
        }
    }
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Purpose {
    /// A JWK's `alg`, or the name of a key's identifier.
    pub(crate) algorithm: Option<String>,
    /// What that stands for, if it is known.
    pub(crate) signing: Option<Signing>,
    pub(crate) encryption: Option<Encryption>,
    /// A JWK's `kid`, by which a token names it.
    pub(crate) kid: Option<String>,
    /// A JWK's `use` and `key_ops`.
    pub(super) intended_use: Option<String>,
    pub(super) operations: Option<Vec<String>>,
}

/// What a file says against using its key for a job.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) enum Objection {
    Use(String),
    Operations(Vec<String>),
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

const SIZES: [(&str, Hash); 3] = [
    ("256", Hash::Sha256),
    ("384", Hash::Sha384),
    ("512", Hash::Sha512),
];
const OAEP_ONLY: &str = "id-RSAES-OAEP";

fn pss_usage(hash: Hash) -> Usage {
    Usage::PssWith {
        hash,
        mgf1_hash: hash,
        min_salt: hash.size(),
    }
}

/// The `alg` that states a restriction, if there is one.
pub(super) fn restriction_name(usage: Usage) -> Option<&'static str> {
    let names = ["PS256", "PS384", "PS512"].into_iter().zip(SIZES);
    names
        .into_iter()
        .find(|&(_, (_, hash))| usage == pss_usage(hash))
        .map(|(name, _)| name)
}

impl Purpose {
    /// From a JWK's `alg` (RFC 7518, 3.1 and 4.1, and the names that WebCrypto adds).
    pub(crate) fn named(algorithm: &str) -> Self {
        let sized = |family: &str| {
            SIZES
                .into_iter()
                .find(|&(size, _)| algorithm.strip_prefix(family) == Some(size))
                .map(|(_, hash)| hash)
        };
        let pkcs1 = sized("RS").or((algorithm == "RS1").then_some(Hash::Sha1));
        let oaep = sized("RSA-OAEP-").or((algorithm == "RSA-OAEP").then_some(Hash::Sha1));
        Self {
            algorithm: Some(algorithm.to_owned()),
            signing: pkcs1
                .map(|hash| Signing::Pkcs1 { hash })
                .or(sized("PS").map(Signing::pss)),
            encryption: oaep
                .map(Encryption::oaep)
                .or((algorithm == "RSA1_5").then_some(Encryption::Pkcs1)),
            ..Self::default()
        }
    }

    /// From those members of a JWK that are one word each.
    pub(super) fn of_members(member: impl Fn(&str) -> Option<String>) -> Self {
        let named = member("alg").map_or_else(Self::default, |name| Self::named(&name));
        Self {
            kid: member("kid"),
            intended_use: member("use"),
            ..named
        }
    }

    /// For a key whose identifier is OAEP's, with or without parameters.
    pub(super) fn oaep(scheme: Option<Encryption>) -> Self {
        Self {
            algorithm: Some(OAEP_ONLY.to_owned()),
            encryption: scheme,
            ..Self::default()
        }
    }

    /// PSS is the one algorithm that other containers can hold a key to, so it is a restriction here too.
    pub(super) fn usage(&self) -> Usage {
        match self.signing {
            Some(Signing::Pss { hash, .. }) => pss_usage(hash),
            _ => Usage::Any,
        }
    }
}

#[cfg(feature = "cli")]
impl Purpose {
    /// What the file says against using its key for `job`. A `use` that is unknown says nothing here, and
    /// neither does an empty `key_ops`, which browsers write for the public half of some keys.
    pub(crate) fn objection(&self, job: Job) -> Option<Objection> {
        let is_signing = matches!(job, Job::Sign | Job::Verify);
        let other_use = if is_signing { "enc" } else { "sig" };
        if self.intended_use.as_deref() == Some(other_use) {
            return Some(Objection::Use(other_use.to_owned()));
        }

        // A private key lists its own operations, and serves for its public half's too.
        let fitting: &[&str] = match job {
            Job::Sign => &["sign"],
            Job::Verify => &["verify", "sign"],
            Job::Encrypt => &["encrypt", "wrapKey", "decrypt", "unwrapKey"],
            Job::Decrypt => &["decrypt", "unwrapKey"],
        };
        if let Some(listed) = &self.operations
            && !listed.is_empty()
            && !listed.iter().any(|name| fitting.contains(&name.as_str()))
        {
            return Some(Objection::Operations(listed.clone()));
        }

        let name = self.algorithm.as_ref()?;
        let is_for_other_job = if is_signing {
            self.encryption.is_some() || name == OAEP_ONLY
        } else {
            self.signing.is_some()
        };
        is_for_other_job.then(|| Objection::Algorithm(name.clone()))
    }

    /// Like [`Self::objection`] for verifying a token, where a `use` or `key_ops` that is there must allow it
    /// (RFC 7517, 4.2 and 4.3). A key that `is_private` may list signing alone.
    pub(crate) fn objection_to_tokens(&self, is_private: bool) -> Option<Objection> {
        if let Some(stated) = &self.intended_use
            && stated != "sig"
        {
            return Some(Objection::Use(stated.clone()));
        }
        let allows = |name: &String| name == "verify" || is_private && name == "sign";
        if let Some(listed) = &self.operations
            && !listed.iter().any(allows)
        {
            return Some(Objection::Operations(listed.clone()));
        }
        self.objection(Job::Verify)
    }
}
