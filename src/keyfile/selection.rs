//! Narrows the entries of an input to those that the caller asked for, by index or by name.

use std::collections::HashSet;

use super::entry::Role;
use super::error::Error;
use super::fingerprint;
use super::key::Format;
use super::listing::{Listing, Refusal};

impl Listing<'_> {
    /// The indices of the entries that fit the request. With no index and no name, those are all.
    pub(super) fn asked_for(&mut self) -> Result<Vec<usize>, Refusal> {
        let asked = match self.request.index {
            Some(index) if !self.entries.is_empty() => vec![self.check_index(index)?],
            _ => self.all(),
        };
        match self.request.name {
            Some(name) => self.select_by_name(name, asked),
            None => Ok(asked),
        }
    }

    fn check_index(&self, index: usize) -> Result<usize, Refusal> {
        // An archive that is shut hides how many numbers it takes.
        for (i, entry) in self
            .entries
            .iter()
            .enumerate()
            .take(index.saturating_add(1))
        {
            if entry.format == Some(Format::Pkcs12) && entry.role == Role::Unknown {
                return Err(self.refusal_of(i));
            }
        }
        if index >= self.entries.len() {
            return Err(self.ask_to_choose(&self.all()));
        }
        Ok(index)
    }

    fn select_by_name(&mut self, name: &str, among: Vec<usize>) -> Result<Vec<usize>, Refusal> {
        let mut named = self.named(name, &among);

        // A lock can hide a comment, and the private key behind a certificate's fingerprint.
        let has_private = named.iter().any(|&i| self.entries[i].may_be_private());
        if named.is_empty() || self.wants_private() && !has_private {
            let mut nameless = among.clone();
            nameless.retain(|&i| self.entries[i].name.is_none());
            self.open(&nameless);
            named = self.named(name, &among);

            if let Some(hiding) = nameless.into_iter().find(|&i| self.stayed_shut(i)) {
                if named.is_empty() {
                    return Err(self.refusal_of(hiding));
                }
                if self.wants_private() {
                    named.push(hiding);
                }
            }
        }

        if !named.is_empty() {
            return Ok(named);
        }
        if among.iter().any(|&i| self.entries[i].error().is_none()) {
            return Err(self.ask_to_choose(&among));
        }
        // No entry is usable, and the reason for that says more than that none has the name.
        Ok(among)
    }

    fn stayed_shut(&self, i: usize) -> bool {
        self.is_shut(i) || self.entries[i].error() == Some(&Error::WrongPassphrase)
    }

    /// Those of `among` that answer to `name`. A key's own name counts before any other.
    pub(crate) fn named(&self, name: &str, among: &[usize]) -> Vec<usize> {
        let has_own_name = |&i: &usize| self.entries[i].name.as_deref() == Some(name);
        let own: Vec<_> = among.iter().copied().filter(has_own_name).collect();
        if !own.is_empty() {
            return own;
        }
        let has_other_name = |&i: &usize| {
            let entry = &self.entries[i];
            entry.names().contains(&name) || fingerprint::matches(entry.public_key(), name)
        };
        among.iter().copied().filter(has_other_name).collect()
    }

    /// The refusal that offers the names of the usable entries in `among`.
    pub(super) fn ask_to_choose(&self, among: &[usize]) -> Refusal {
        let mut seen = HashSet::new();
        let mut names = Vec::new();
        for &i in among {
            let entry = &self.entries[i];
            if entry.error().is_none()
                && let Some(&name) = entry.names().first()
                && seen.insert(name)
            {
                names.push(name.to_owned());
            }
        }
        Error::Choice { names }.into()
    }
}
