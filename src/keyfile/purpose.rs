//! What a file says that its key is for, short of restricting it.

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

    /// What the file says against using its key for `job`, as in `its use is "sig"`.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn objection(&self, job: Job) -> Option<String> {
        // A private key lists its own operations, and serves for its public half's too.
        let (is_signing, fitting) = match job {
            Job::Sign => (true, &["sign"][..]),
            Job::Verify => (true, &["verify", "sign"][..]),
            Job::Encrypt => (false, &["encrypt", "wrapKey", "decrypt", "unwrapKey"][..]),
            Job::Decrypt => (false, &["decrypt", "unwrapKey"][..]),
        };
        let encrypts = self.encryption.is_some() || self.algorithm.as_deref() == Some(OAEP_ONLY);
        let other_use = if is_signing { "enc" } else { "sig" };
        match (&self.intended_use, &self.operations, &self.algorithm) {
            (Some(stated), _, _) if stated == other_use => Some(format!("its use is \"{stated}\"")),
            (_, Some(listed), _) if !listed.iter().any(|name| fitting.contains(&&name[..])) => {
                Some(format!("its key_ops are [{}]", listed.join(", ")))
            }
            (_, _, Some(name))
                if if is_signing {
                    encrypts
                } else {
                    self.signing.is_some()
                } =>
            {
                Some(format!("its alg is {name}"))
            }
            _ => None,
        }
    }
}
