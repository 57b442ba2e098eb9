//! The policy for `encrypt --all`: every declared key that an envelope may be made for.

use std::collections::HashSet;
use std::fmt;

use super::entry::{Entry, Role};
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

impl Listing<'_> {
    pub(crate) fn recipients(&mut self) -> Result<Recipients, Refusal> {
        let trusted = self.trusted();
        self.open_hidden(&trusted)?;
        let all = self.all();
        if !all.iter().any(|&i| self.is_usable(i)) {
            return Err(self.likeliest_refusal(&all));
        }

        let issuers = self.issuer_names();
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

    /// The key of the entry at `i`, if an envelope may be made for it.
    fn recipient(&self, i: usize, issuers: &HashSet<&str>) -> Result<&PublicKey, Unfit> {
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
            && issuers.contains(certificate.subject.as_str())
        {
            return Err(Unfit::Issuer);
        }
        match entry.purpose.objection(Job::Encrypt) {
            Some(objection) => Err(Unfit::Purpose(objection)),
            None => Ok(key),
        }
    }

    /// The issuers of the certificates that are not self-signed.
    fn issuer_names(&self) -> HashSet<&str> {
        let is_certificate = |entry: &&Entry| entry.role == Role::Certificate;
        let mut names = HashSet::new();
        for entry in self.entries.iter().filter(is_certificate) {
            if let Some(certificate) = &entry.certificate
                && let Some(issuer) = &certificate.issuer
                && *issuer != certificate.subject
            {
                names.insert(issuer.as_str());
            }
        }
        names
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
