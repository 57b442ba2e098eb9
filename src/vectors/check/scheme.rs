//! Reads the hash and the signature scheme of a case, and verifies signatures under that scheme.
//!
//! Wherever the library has the scheme, the library does the work. X9.31 and PSS with SHAKE are
//! needed only for NIST's files, and are in `x931` and `shake`.

use super::shake::{PssFunction, Shake};
use super::x931::X931;
use crate::rsa::pss::{Pss, PssHash as _};
use crate::rsa::{Hash, PublicKey, SaltLength, Signing};
use crate::vectors::case::Case;
use crate::vectors::dialect::Dialect;
use crate::vectors::outcome::{CheckError, CheckResult};

/// Reads the name of a hash from field `name`. An unknown hash is a skip.
pub fn read_hash(case: &Case, name: &str) -> CheckResult<Hash> {
    // SHA-512/256 may be written with a backslash.
    let hash_name = case.text(name)?.replace('\\', "/");
    Hash::from_name(&hash_name).ok_or_else(|| case.unsupported("hash", name))
}

/// Returns the name of the field that holds the hash for MGF1, the mask generation function. By
/// default that is the hash of the message.
pub fn mgf1_hash_field(case: &Case) -> &'static str {
    if case.has("MGFAlg") {
        "MGFAlg"
    } else {
        "SHAAlg"
    }
}

/// A signature scheme with its hash.
#[derive(Clone, Copy)]
pub enum Scheme {
    Pkcs1(Hash),
    Pss {
        hash: PssFunction,
        mask: PssFunction,
    },
    X931(X931),
}

impl Scheme {
    /// Reads the scheme of `case`. An unsupported scheme is a skip.
    pub fn read(case: &Case) -> CheckResult<Self> {
        if case.has("conformance") {
            return Err(CheckError::Skipped(
                "it uses randomised hashing (SP 800-106), which is not supported".into(),
            ));
        }

        match read_padding(case)?.as_str() {
            "pkcs1" | "pkcs1v15" => Ok(Self::Pkcs1(read_hash(case, "SHAAlg")?)),
            "pss" => Ok(Self::Pss {
                hash: read_pss_hash(case, "SHAAlg")?,
                mask: read_pss_mask(case)?,
            }),
            "x931" | "ansx931" => match X931::new(read_hash(case, "SHAAlg")?, case.dialect) {
                Some(x931) => Ok(Self::X931(x931)),
                None => Err(case.unsupported("X9.31 signature with", "SHAAlg")),
            },
            _ => Err(case.unsupported("padding", "Padding")),
        }
    }

    /// Returns the library's form of this scheme, if the library has it. Only PSS uses `salt`.
    pub fn to_library_scheme(self, salt: SaltLength) -> Option<Signing> {
        match self {
            Self::Pkcs1(hash) => Some(Signing::Pkcs1 { hash }),
            Self::Pss {
                hash: PssFunction::Hash(hash),
                mask: PssFunction::Hash(mgf1_hash),
            } => Some(Signing::Pss {
                hash,
                mgf1_hash,
                salt,
            }),
            Self::Pss { .. } | Self::X931(_) => None,
        }
    }

    /// Returns the encoding for `key`, if this scheme is PSS.
    pub fn pss(self, key: &PublicKey) -> Option<Pss<PssFunction>> {
        let Self::Pss { hash, mask } = self else {
            return None;
        };
        Some(Pss {
            hash,
            mgf1_hash: mask,
            bits: key.bits() - 1,
        })
    }

    /// Whether `signature` is valid. Under PSS the salt must have `salt_len` bytes, if that is
    /// given.
    pub fn verifies(
        self,
        key: &PublicKey,
        message: &[u8],
        signature: &[u8],
        salt_len: Option<usize>,
    ) -> bool {
        let salt = salt_len.map_or(SaltLength::Auto, SaltLength::Exact);
        if let Some(library_scheme) = self.to_library_scheme(salt) {
            return key.verify(library_scheme, message, signature).is_ok();
        }

        if let Self::X931(x931) = self {
            return x931.verify(key, message, signature).is_some();
        }
        let pss = self.pss(key).expect("only PSS with SHAKE is left");
        verifies_pss_with_shake(&pss, key, message, signature, salt_len)
    }
}

/// Returns the name of the padding, in lower case and without punctuation.
fn read_padding(case: &Case) -> CheckResult<String> {
    // Only outside NIST's files does a salt imply PSS: their PKCS #1 v1.5 cases have `SaltVal` too.
    if case.dialect == Dialect::Plain && !case.has("Padding") {
        let default = if case.has("SaltVal") { "pss" } else { "pkcs1" };
        return Ok(default.to_owned());
    }
    case.keyword("Padding")
}

/// Reads the name of a hash for PSS, which may be SHAKE, from field `name`.
fn read_pss_hash(case: &Case, name: &str) -> CheckResult<PssFunction> {
    match Shake::from_keyword(&case.keyword(name)?) {
        Some(shake) => Ok(PssFunction::FixedLengthShake(shake)),
        None => Ok(PssFunction::Hash(read_hash(case, name)?)),
    }
}

/// Reads PSS's mask generation function.
fn read_pss_mask(case: &Case) -> CheckResult<PssFunction> {
    let keyword = case.keyword("maskFunction").unwrap_or_default();

    // Before FIPS 186-5 there was only MGF1, and ACVP's groups name no mask, or `none`.
    if matches!(keyword.as_str(), "" | "none" | "mgf1") {
        return read_pss_hash(case, mgf1_hash_field(case));
    }
    match Shake::from_keyword(&keyword) {
        Some(shake) => Ok(PssFunction::ExtendableShake(shake)),
        None => Err(case.unsupported("mask", "maskFunction")),
    }
}

/// Whether `signature` is valid under `pss` (RFC 8017, 8.1.2).
fn verifies_pss_with_shake(
    pss: &Pss<PssFunction>,
    key: &PublicKey,
    message: &[u8],
    signature: &[u8],
    salt_len: Option<usize>,
) -> bool {
    if signature.len() != key.size() {
        return false;
    }
    let Ok(block) = key.raw_public_operation(signature) else {
        return false;
    };
    let Some((salt, stated_hash)) = pss.decode(&block) else {
        return false;
    };
    if salt_len.is_some_and(|len| len != salt.len()) {
        return false;
    }
    pss.salted_hash(&pss.hash.digest(message), &salt) == stated_hash
}
