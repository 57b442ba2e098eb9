//! Everything that an input holds: stages 1 and 2 of reading, before any policy.

use super::container::numbers;
use super::entry::Entry;
use super::error::Error;
use super::key::Format;
use super::leftover::Leftover;
use super::parse;
use super::recognise::Containers;
use crate::wrapping::{self, Found, Origin, TooTangled};

pub(crate) struct Contents {
    /// The entries that the input offers, in their order.
    pub(crate) listed: Vec<Entry>,
    /// The entries that it only contains, such as a key in a comment beside a live key.
    pub(crate) unlisted: Vec<Entry>,
    /// What looks like key material and is no entry.
    pub(crate) leftovers: Vec<Found<Leftover>>,
    /// Whether `unlisted` and `leftovers` are all there. They are not if a comment or the like is too tangled.
    pub(crate) is_complete: bool,
}

impl Contents {
    /// Parses `content` if it is one known format, and else searches it.
    pub(super) fn read(content: &[u8]) -> Result<Self, Error> {
        let results = parse::known_format(content)
            .unwrap_or_else(|| wrapping::search_all(content, &Containers))
            .map_err(|TooTangled| Error::TooTangled)?;

        let findings = results.findings;
        let mut contents = Self {
            listed: findings.listed.into_iter().map(placed).collect(),
            unlisted: findings.unlisted.into_iter().map(placed).collect(),
            leftovers: findings.leftovers,
            is_complete: results.is_complete,
        };
        numbers::refuse_wrong_defaults(content, &mut contents.listed);
        Ok(contents)
    }
}

#[cfg(feature = "cli")]
impl Contents {
    pub(super) fn has_fragment(&self) -> bool {
        self.leftovers
            .iter()
            .any(|found| matches!(*found.item, Leftover::Fragment))
    }

    pub(super) fn locations_mut(&mut self) -> impl Iterator<Item = &mut wrapping::Location> {
        let entries = self.listed.iter_mut().chain(&mut self.unlisted);
        let leftovers = self.leftovers.iter_mut().map(|found| &mut found.location);
        entries.map(|entry| &mut entry.location).chain(leftovers)
    }

    /// Keeps only what is at a location that `is_kept`.
    pub(super) fn retain(&mut self, is_kept: impl Fn(&wrapping::Location) -> bool) {
        self.listed.retain(|entry| is_kept(&entry.location));
        self.unlisted.retain(|entry| is_kept(&entry.location));
        self.leftovers.retain(|found| is_kept(&found.location));
    }
}

fn placed(found: Found<Entry>) -> Entry {
    let mut entry = *found.item;
    entry.location = found.location;
    if entry.format == Some(Format::Numbers) {
        // Letters name many things, so `n = …` announces no key.
        entry.location.origin = entry.location.origin.max(Origin::BareDigits);
    }
    entry
}
