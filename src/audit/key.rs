//! A key as an audit knows it: where it stands, its public numbers, and what is wrong with it.

use super::finding::AuditFinding;
use crate::num::BigUint;
use crate::rsa::PublicKey;

/// What an audit knows of a key's public half.
#[derive(Default)]
pub(super) enum PublicHalf {
    Valid(PublicKey),
    /// A modulus that makes no valid key. It may still share a prime with the modulus of a valid
    /// one.
    InvalidModulus(BigUint),
    /// The key is not RSA, or is in a format that is not read.
    #[default]
    Unknown,
}

/// One key in one place. A key that stands in several places is audited in each.
#[derive(Default)]
pub(crate) struct AuditedKey {
    /// The caller's number for the file that the key is in.
    pub(crate) file: usize,
    /// The key's number in its file, from 1. The entries that `inspect --all` lists come first, and
    /// have the same numbers as there.
    pub(crate) index: usize,
    /// Where the key stands in its file, as in `line 3, .keys[0]`.
    pub(crate) place: String,
    /// The subject of the key's certificate.
    pub(crate) subject: Option<String>,
    /// The key's comment, `kid` or friendly name.
    pub(crate) comment: Option<String>,
    pub(super) public_half: PublicHalf,
    /// Whether the file states the public exponent. If it does not, 65537 has been assumed.
    pub(super) states_exponent: bool,
    pub(crate) findings: Vec<AuditFinding>,
}

impl AuditedKey {
    /// Returns the public key, if it is a valid RSA key.
    pub(crate) fn public_key(&self) -> Option<&PublicKey> {
        match &self.public_half {
            PublicHalf::Valid(key) => Some(key),
            PublicHalf::InvalidModulus(_) | PublicHalf::Unknown => None,
        }
    }

    /// Returns the modulus, even if it makes no valid key.
    pub(super) fn modulus(&self) -> Option<&BigUint> {
        match &self.public_half {
            PublicHalf::Valid(key) => Some(key.modulus()),
            PublicHalf::InvalidModulus(modulus) => Some(modulus),
            PublicHalf::Unknown => None,
        }
    }

    /// Whether the key has a modulus to check. A key that has none is in the audit only to be
    /// reported as an unencrypted private key.
    pub(crate) fn is_checked(&self) -> bool {
        self.modulus().is_some()
    }

    /// Adds `finding`, unless the key has it already.
    pub(super) fn add_finding(&mut self, finding: AuditFinding) {
        if !self.findings.contains(&finding) {
            self.findings.push(finding);
        }
    }
}
