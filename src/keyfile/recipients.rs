//! The policy for `encrypt --all`: every declared key that an envelope may be made for.

use std::collections::HashSet;
use std::fmt;

use super::certificate::Certificate;
use super::entry::{EntryKind, Role};
use super::error::Error;
use super::listing::{Listing, Refusal};
use super::purpose::{Job, Objection};
use super::warning::Warning;
use crate::rsa::{PublicKey, Usage};

/// The fewest bits of a key that takes an envelope.
const MIN_BITS: u64 = 2048;

pub(crate) struct Recipients {
    /// Each key once.
    pub(crate) keys: Vec<PublicKey>,
    /// What there is to say about the entries, in their order.
    pub(crate) remarks: Vec<Remark>,
}

/// A line about one entry. `entry` is its description.
pub(crate) enum Remark {
    Warning { entry: String, warning: Warning },
    PassedOver { entry: String, reason: Unfit },
}

/// Why an entry is no recipient.
#[derive(Debug, PartialEq)]
pub(crate) enum Unfit {
    Undeclared,
    Unusable(Error),
    TooShort { bits: u64 },
    OnlyForPss,
    Issuer,
    Purpose(Objection),
}

/// The issuers that the certificates of a file refer to.
#[derive(Default)]
struct Issuers<'a> {
    key_ids: HashSet<&'a [u8]>,
    names: HashSet<&'a str>,
    /// The names of the issuers that are referred to without a key identifier.
    names_without_id: HashSet<&'a str>,
}

impl Issuers<'_> {
    /// Matches by key identifier where both sides have one, and else by name.
    fn contain(&self, certificate: &Certificate) -> bool {
        let subject = &certificate.subject_identity;
        let name = subject.name.as_str();
        match subject.key_id.as_deref() {
            Some(id) => self.key_ids.contains(id) || self.names_without_id.contains(name),
            None => self.names.contains(name),
        }
    }
}

impl Listing<'_> {
    pub(crate) fn recipients(&mut self) -> Result<Recipients, Refusal> {
        let trusted = self.trusted();
        self.open_hidden(&trusted)?;
        let all = self.all();
        if !all.iter().any(|&i| self.is_usable(i)) {
            return Err(self.likeliest_refusal(&all));
        }

        let issuers = self.issuers_named();
        let mut seen = HashSet::new();
        let mut keys = Vec::new();
        let mut remarks = Vec::new();
        for (i, entry) in self.entries.iter().enumerate() {
            for warning in &entry.warnings {
                remarks.push(Remark::Warning {
                    entry: self.describe(i),
                    warning: warning.clone(),
                });
            }
            let verdict = match trusted.binary_search(&i) {
                Ok(_) => self.recipient(i, &issuers),
                Err(_) => Err(Unfit::Undeclared),
            };
            match verdict {
                Ok(key) if seen.insert(entry.numbers()) => keys.push(key.clone()),
                Ok(_) => {}
                Err(reason) => remarks.push(Remark::PassedOver {
                    entry: self.describe(i),
                    reason,
                }),
            }
        }
        Ok(Recipients { keys, remarks })
    }

    /// Remarks on the keys of other algorithms, whose owners cannot read an envelope for the file's one RSA key.
    /// Certificates do not count: they are issuers, or else the choice of the key has warned of them.
    pub(crate) fn other_recipients(&self) -> Vec<Remark> {
        let mut remarks = Vec::new();
        if self.is_narrowed() {
            return remarks;
        }
        for (i, entry) in self.entries.iter().enumerate() {
            if entry.kind() == EntryKind::OtherAlgorithm && entry.role != Role::Certificate {
                remarks.push(Remark::PassedOver {
                    entry: self.describe(i),
                    reason: Unfit::Unusable(self.refusal_of(i).error),
                });
            }
        }
        remarks
    }

    /// The key of the entry at `i`, if an envelope may be made for it.
    fn recipient(&self, i: usize, issuers: &Issuers) -> Result<&PublicKey, Unfit> {
        let entry = &self.entries[i];
        let key = match entry.public_key() {
            Some(key) if self.is_usable(i) => key,
            _ => return Err(Unfit::Unusable(self.refusal_of(i).error)),
        };
        if key.bits() < MIN_BITS {
            return Err(Unfit::TooShort { bits: key.bits() });
        }
        if key.usage() != Usage::Any {
            return Err(Unfit::OnlyForPss);
        }
        // An authority is in the file to vouch for a key, not to read what is sent to it.
        if let Some(certificate) = &entry.certificate
            && issuers.contain(certificate)
        {
            return Err(Unfit::Issuer);
        }
        match entry.purpose.objection(Job::Encrypt) {
            Some(objection) => Err(Unfit::Purpose(objection)),
            None => Ok(key),
        }
    }

    /// The issuers of the certificates that are not self-signed.
    fn issuers_named(&self) -> Issuers<'_> {
        let mut issuers = Issuers::default();
        for entry in &self.entries {
            if let Some(certificate) = &entry.certificate
                && let Some(issuer) = &certificate.issuer_identity
                && !certificate.is_self_signed()
            {
                issuers.names.insert(&issuer.name);
                match &issuer.key_id {
                    Some(id) => issuers.key_ids.insert(id),
                    None => issuers.names_without_id.insert(&issuer.name),
                };
            }
        }
        issuers
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Warning { entry, warning } => write!(f, "{entry}: {warning}"),
            Self::PassedOver { entry, reason } => write!(f, "passed over {entry}: {reason}"),
        }
    }
}

impl fmt::Display for Unfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Undeclared => {
                f.write_str("it is not one of the keys that the set or list declares")
            }
            Self::Unusable(error) => error.fmt(f),
            Self::TooShort { bits } => {
                write!(f, "it has {bits} bits, and an envelope needs {MIN_BITS}")
            }
            Self::OnlyForPss => f.write_str("it is restricted to PSS signatures"),
            Self::Issuer => f.write_str("it is the issuer of another certificate"),
            Self::Purpose(objection) => objection.fmt(f),
        }
    }
}
