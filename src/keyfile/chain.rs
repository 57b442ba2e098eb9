//! The certificates of a file, in the order that TLS wants.

use std::collections::HashSet;

use super::certificate::{self, Certificate};
use super::entry::{EntryKind, Role};
use super::error::Error;
use super::key::Format;
use super::listing::{Listing, Refusal};
use crate::rsa::PublicKey;

pub(crate) struct Chain {
    /// A key's own, then its issuers in turn, then any others as the file has them. Each is there once.
    pub(crate) certificates: Vec<Certificate>,
    /// How many at the start are that key's own or its issuers. With none, no certificate is the key's.
    pub(crate) linked: usize,
    /// A line for each that could not be read.
    pub(crate) passed_over: Vec<String>,
}

impl Listing<'_> {
    /// The chain of `key`. Without one it is that of the file's own key, or of its first certificate that
    /// has issued no other.
    pub(crate) fn chain(&mut self, key: Option<&PublicKey>) -> Result<Chain, Refusal> {
        let is_narrowed = self.request.name.is_some() || self.request.index.is_some();
        let has_key = self
            .entries
            .iter()
            .any(|entry| entry.kind() == EntryKind::Private || entry.format() == Some(Format::Jwk));
        let chosen = match key {
            None if is_narrowed || has_key => match self.choose() {
                Err(Refusal {
                    error: Error::NotRsa(_),
                    ..
                }) if !is_narrowed => None,
                file => Some(file?.key.public_key().clone()),
            },
            _ => key.cloned(),
        };
        let mut all: Vec<(&Certificate, Option<&PublicKey>)> = Vec::new();
        let mut passed_over = Vec::new();
        for (i, entry) in self.entries.iter().enumerate() {
            match (&entry.certificate, entry.role) {
                (Some(certificate), Role::Certificate) => {
                    all.push((certificate, entry.public_key()))
                }
                (None, Role::Certificate) => passed_over.push(format!(
                    "passed over {}: {}",
                    self.describe(i),
                    self.refusal_of(i).error
                )),
                _ => all.extend(
                    entry
                        .attached
                        .iter()
                        .map(|(certificate, key)| (certificate, key.as_ref())),
                ),
            }
        }
        if all.is_empty() {
            let shut = self
                .all()
                .into_iter()
                .find(|&i| matches!(self.entries[i].role, Role::Certificate | Role::Unknown));
            return Err(shut.map_or(Error::NoCertificate.into(), |i| self.refusal_of(i)));
        }

        let candidates: Vec<_> = all
            .iter()
            .map(|&(certificate, _)| Some(certificate))
            .collect();
        let leaf = match &chosen {
            Some(chosen) => all
                .iter()
                .position(|(_, key)| key.is_some_and(|key| key.is_same_key(chosen))),
            None => (0..all.len().min(16))
                .find(|&i| certificate::issuers(all[i].0, &candidates).len() + 1 == all.len())
                .or(Some(0)),
        };
        let linked: Vec<_> = leaf
            .into_iter()
            .flat_map(|leaf| [vec![leaf], certificate::issuers(all[leaf].0, &candidates)].concat())
            .collect();
        let others = (0..all.len()).filter(|_| !is_narrowed || key.is_some());
        let mut seen = HashSet::new();
        let ordered = linked
            .iter()
            .copied()
            .chain(others)
            .map(|i| all[i].0)
            .filter(|certificate| seen.insert(&certificate.der));
        Ok(Chain {
            certificates: ordered.cloned().collect(),
            linked: linked.len(),
            passed_over,
        })
    }
}
