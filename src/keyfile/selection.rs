//! Narrows the entries of an input to those that the caller asked for, by index or by name.

use std::collections::HashSet;

use super::entry::Role;
use super::error::Error;
use super::fingerprint;
use super::key::Format;
use super::listing::{ChoiceError, Listing};

impl Listing<'_> {
    /// Returns the indices of the entries that fit the index and the name in the options. If
    /// neither is given, every entry fits.
    pub(super) fn requested_entries(&mut self) -> Result<Vec<usize>, ChoiceError> {
        let requested = match self.options.index {
            Some(index) if !self.entries.is_empty() => vec![self.check_index(index)?],
            _ => self.all(),
        };
        match self.options.name {
            Some(name) => self.select_by_name(name, requested),
            None => Ok(requested),
        }
    }

    /// Checks that `index` is that of an entry, and that no locked archive leaves in doubt which.
    fn check_index(&self, index: usize) -> Result<usize, ChoiceError> {
        // An archive that is not unpacked hides how many numbers it takes.
        let up_to_index = self.entries.iter().take(index.saturating_add(1));
        for (i, entry) in up_to_index.enumerate() {
            let is_packed = entry.format == Some(Format::Pkcs12) && entry.role == Role::Unknown;
            if is_packed {
                return Err(self.error_of(i));
            }
        }
        if index >= self.entries.len() {
            return Err(self.choice_error(&self.all()));
        }
        Ok(index)
    }

    /// Returns those of the entries at `among` that have this `name`, and opens locked entries if
    /// that is needed to find them.
    fn select_by_name(&mut self, name: &str, among: Vec<usize>) -> Result<Vec<usize>, ChoiceError> {
        let mut named = self.named(name, &among);

        // A lock can hide a comment, and the private key behind a certificate's fingerprint.
        let has_private = named.iter().any(|&i| self.entries[i].may_be_private());
        if named.is_empty() || (self.wants_private() && !has_private) {
            let mut nameless = among.clone();
            nameless.retain(|&i| self.entries[i].name.is_none());
            self.open(&nameless);
            named = self.named(name, &among);

            if let Some(hiding) = nameless.into_iter().find(|&i| self.stayed_locked(i)) {
                if named.is_empty() {
                    return Err(self.error_of(hiding));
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
            return Err(self.choice_error(&among));
        }
        // No entry is usable, and the reason for that says more than that none has the name.
        Ok(among)
    }

    /// Whether the entry at `i` has not opened, for lack of the right passphrase.
    fn stayed_locked(&self, i: usize) -> bool {
        self.needs_passphrase(i) || self.entries[i].error() == Some(&Error::WrongPassphrase)
    }

    /// Returns those of the entries at `among` that have this `name`. A key's own name counts
    /// before any alias or fingerprint.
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

    /// Returns the error that asks the user to choose among the usable entries at `among`, by name.
    pub(super) fn choice_error(&self, among: &[usize]) -> ChoiceError {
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
