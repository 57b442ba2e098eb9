//! Everything that an input holds, before any policy chooses among it.
//!
//! [`Contents::read`] runs the first two stages of reading: the parsers of `parse.rs`, or else the
//! search.

#[cfg(feature = "cli")]
use std::collections::HashSet;

use super::entry::Entry;
use super::error::Error;
use super::formats::{numbers, yaml_set};
use super::key::Format;
use super::leftover::Leftover;
use super::parse;
use super::recognise::KeyFormats;
use crate::search::{self, Located, Origin, TooTangledError};

/// The entries and the leftovers of one input.
#[derive(Default)]
pub(crate) struct Contents {
    /// The entries that the input offers, in their order.
    pub(crate) listed: Vec<Entry>,
    /// The entries that the input only contains, such as a key in a comment beside a live key.
    pub(crate) unlisted: Vec<Entry>,
    /// The things that look like key material and are no entries.
    pub(crate) leftovers: Vec<Located<Leftover>>,
    /// Whether some of `unlisted` and `leftovers` are missing, because the search of a comment or
    /// the like ran out of budget.
    pub(crate) is_incomplete: bool,
    /// Whether the input has a JWK Set, even an empty one.
    pub(super) has_key_set: bool,
}

impl Contents {
    /// Parses `content` if it is one known format, and else searches it.
    pub(super) fn read(content: &[u8]) -> Result<Self, Error> {
        let results = parse::known_format(content)
            .unwrap_or_else(|| search::search_all(content, &KeyFormats))
            .map_err(|TooTangledError| Error::TooTangled)?;

        let findings = results.findings;
        let mut contents = Self {
            listed: findings.listed.into_iter().map(located_entry).collect(),
            unlisted: findings.unlisted.into_iter().map(located_entry).collect(),
            leftovers: findings.leftovers,
            is_incomplete: !results.is_complete,
            has_key_set: results.has_set,
        };
        numbers::refuse_wrong_defaults(content, &mut contents.listed);
        yaml_set::mark_entries_beside_set(content, &mut contents.listed);
        Ok(contents)
    }
}

#[cfg(feature = "cli")]
impl Contents {
    /// Drops the unlisted entries that only restate a listed key: its numbers as OpenSSL prints
    /// them, or the certificate in its own JWK. Private numbers beside a public key say more, and
    /// stay.
    pub(super) fn drop_restatements(&mut self) {
        if self.unlisted.is_empty() {
            return;
        }
        let mut keys = HashSet::new();
        let mut private_keys = HashSet::new();
        for entry in &self.listed {
            let Some(modulus) = entry.modulus() else {
                continue;
            };
            // A restatement may state no exponent.
            keys.extend([(modulus, entry.stated_exponent()), (modulus, None)]);
            if entry.is_unencrypted_private_key() {
                private_keys.insert(modulus);
            }
        }

        let is_restatement = |entry: &Entry| {
            let Some(modulus) = entry.modulus() else {
                return false;
            };
            let may_restate = entry.format == Some(Format::Numbers)
                || entry.location.members().next() == Some("x5c");
            let reveals_secret =
                entry.is_unencrypted_private_key() && !private_keys.contains(modulus);
            may_restate && keys.contains(&(modulus, entry.stated_exponent())) && !reveals_secret
        };
        self.unlisted.retain(|entry| !is_restatement(entry));
    }

    /// Whether a leftover is a part of a key or a certificate.
    pub(super) fn has_fragment(&self) -> bool {
        self.leftovers
            .iter()
            .any(|found| matches!(*found.item, Leftover::Fragment))
    }

    /// Iterates over the location of every entry and leftover.
    pub(super) fn locations_mut(&mut self) -> impl Iterator<Item = &mut search::Location> {
        let entries = self.listed.iter_mut().chain(&mut self.unlisted);
        let leftovers = self.leftovers.iter_mut().map(|found| &mut found.location);
        entries.map(|entry| &mut entry.location).chain(leftovers)
    }

    /// Keeps only the entries and leftovers whose location passes `is_kept`.
    pub(super) fn retain(&mut self, is_kept: impl Fn(&search::Location) -> bool) {
        self.listed.retain(|entry| is_kept(&entry.location));
        self.unlisted.retain(|entry| is_kept(&entry.location));
        self.leftovers.retain(|found| is_kept(&found.location));
    }
}

/// Moves the location that the search gave an entry into the entry itself.
fn located_entry(found: Located<Entry>) -> Entry {
    let mut entry = *found.item;
    entry.location = found.location;
    if entry.format == Some(Format::Numbers) {
        // `n = …` is common in any code, so it does not announce a key as armour does.
        entry.location.origin = entry.location.origin.max(Origin::BareDigits);
    }
    entry
}
