//! Every key in a file that an envelope may be made for.

use std::collections::HashSet;

use super::choice::Refusal;
use super::entry::Role;
use super::listing::Listing;
use super::purpose::Job;
use crate::rsa::{PublicKey, Usage};

pub(crate) struct Recipients {
    /// Each once.
    pub(crate) keys: Vec<PublicKey>,
    /// A line for each entry that is not among them, and for each warning.
    pub(crate) passed_over: Vec<String>,
}

impl Listing<'_> {
    pub(crate) fn recipients(&mut self) -> Result<Recipients, Refusal> {
        let all = self.all();
        self.open_hidden(&all)?;
        if !all.iter().any(|&i| self.is_usable(i)) {
            return Err(self.likeliest_trouble(&all));
        }
        let certificates = || {
            self.entries
                .iter()
                .filter(|entry| entry.role == Role::Certificate)
                .filter_map(|entry| entry.certificate.as_deref())
        };
        let issued = certificates()
            .filter(|certificate| certificate.issuer.as_ref() != Some(&certificate.subject));
        let issuers: HashSet<_> = issued
            .filter_map(|certificate| certificate.issuer.as_ref())
            .collect();

        let (mut recipients, mut seen) = (
            Recipients {
                keys: Vec::new(),
                passed_over: Vec::new(),
            },
            HashSet::new(),
        );
        for (i, entry) in self.entries.iter().enumerate() {
            let objection = match entry.public_key().filter(|_| self.is_usable(i)) {
                None => Some(self.trouble(i).error.to_string()),
                Some(key) if key.bits() < 2048 => Some(format!(
                    "it has {} bits, and an envelope needs 2048",
                    key.bits()
                )),
                Some(key) if key.usage() != Usage::Any => {
                    Some("it is restricted to PSS signatures".to_owned())
                }
                // An authority is in the file to vouch for a key, not to read what is sent to it.
                _ if entry
                    .certificate
                    .as_ref()
                    .is_some_and(|certificate| issuers.contains(&certificate.subject)) =>
                {
                    Some("it is the issuer of another certificate".to_owned())
                }
                _ => entry.purpose.objection(Job::Encrypt),
            };
            recipients.passed_over.extend(
                entry
                    .warnings
                    .iter()
                    .map(|warning| format!("{}: {warning}", self.describe(i))),
            );
            match objection {
                Some(objection) => recipients
                    .passed_over
                    .push(format!("passed over {}: {objection}", self.describe(i))),
                None if seen.insert(entry.numbers()) => {
                    recipients.keys.extend(entry.public.clone())
                }
                None => {}
            }
        }
        Ok(recipients)
    }
}
