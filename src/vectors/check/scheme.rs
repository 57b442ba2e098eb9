//! How the signature of a case is made: as the library has it, or in a way that only NIST's files need.

use super::shake::{Function, Shake};
use super::x931::X931;
use crate::rsa::pss::{Function as _, Pss};
use crate::rsa::{Hash, PublicKey, SaltLength, Signing};
use crate::vectors::case::Case;
use crate::vectors::dialect::Dialect;
use crate::vectors::outcome::{Checked, Miss};

/// The hash in field `name`.
pub fn hash(case: &Case, name: &str) -> Checked<Hash> {
    Hash::from_name(&case.text(name)?.replace('\\', "/"))
        .ok_or_else(|| case.unsupported("hash", name))
}

/// The field that names the hash under MGF1.
pub fn mgf1_field(case: &Case) -> &'static str {
    if case.has("MGFAlg") {
        "MGFAlg"
    } else {
        "SHAAlg"
    }
}

fn function(case: &Case, name: &str) -> Checked<Function> {
    match Shake::from_word(&case.word(name)?) {
        Some(shake) => Ok(Function::Cut(shake)),
        None => hash(case, name).map(Function::Hash),
    }
}

#[derive(Clone, Copy)]
pub enum Scheme {
    Pkcs1(Hash),
    Pss { hash: Function, mask: Function },
    X931(X931),
}

impl Scheme {
    pub fn of(case: &Case) -> Checked<Self> {
        if case.has("conformance") {
            return Err(Miss::Skipped(
                "it uses randomised hashing (SP 800-106), which is not supported".into(),
            ));
        }
        let padding = match case.word("Padding") {
            Err(_) if case.dialect == Dialect::Plain => {
                (if case.has("SaltVal") { "pss" } else { "pkcs1" }).into()
            }
            stated => stated?,
        };
        match &*padding {
            "pkcs1" | "pkcs1v15" => hash(case, "SHAAlg").map(Self::Pkcs1),
            "pss" => Ok(Self::Pss {
                hash: function(case, "SHAAlg")?,
                mask: Self::mask(case)?,
            }),
            "x931" | "ansx931" => {
                let scheme = X931::new(hash(case, "SHAAlg")?, case.dialect);
                scheme
                    .map(Self::X931)
                    .ok_or_else(|| case.unsupported("X9.31 signature with", "SHAAlg"))
            }
            _ => Err(case.unsupported("padding", "Padding")),
        }
    }

    /// Before FIPS 186-5 there was only MGF1, and a group names no mask, or `none`.
    fn mask(case: &Case) -> Checked<Function> {
        match &*case.word("maskFunction").unwrap_or_default() {
            "" | "none" | "mgf1" => function(case, mgf1_field(case)),
            other => Shake::from_word(other)
                .map(Function::Stream)
                .ok_or_else(|| case.unsupported("mask", "maskFunction")),
        }
    }

    /// The same scheme in the library, if it is there.
    pub fn signing(self, salt: SaltLength) -> Option<Signing> {
        match self {
            Self::Pkcs1(hash) => Some(Signing::Pkcs1 { hash }),
            Self::Pss {
                hash: Function::Hash(hash),
                mask: Function::Hash(mgf1_hash),
            } => Some(Signing::Pss {
                hash,
                mgf1_hash,
                salt,
            }),
            _ => None,
        }
    }

    /// Whether `signature` is valid, under PSS with a salt of `salt_len` bytes, or else of any length.
    pub fn verifies(
        self,
        key: &PublicKey,
        message: &[u8],
        signature: &[u8],
        salt_len: Option<usize>,
    ) -> bool {
        match (
            self,
            self.signing(salt_len.map_or(SaltLength::Auto, SaltLength::Exact)),
        ) {
            (Self::X931(scheme), _) => scheme.verify(key, message, signature).is_some(),
            (Self::Pss { hash, mask }, None) => {
                let pss = Pss {
                    hash,
                    mgf1_hash: mask,
                    bits: key.bits() - 1,
                };
                let block = key
                    .raw_public_operation(signature)
                    .ok()
                    .filter(|_| signature.len() == key.size());
                block
                    .as_deref()
                    .and_then(|block| pss.decode(block))
                    .is_some_and(|(salt, h)| {
                        salt_len.is_none_or(|len| len == salt.len())
                            && pss.commitment(&hash.digest(message), &salt) == h
                    })
            }
            (_, signing) => {
                signing.is_some_and(|signing| key.verify(signing, message, signature).is_ok())
            }
        }
    }
}
