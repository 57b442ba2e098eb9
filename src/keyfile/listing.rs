//! The entries of one file, and the opening of those that are locked.

use std::collections::HashSet;

use super::cost::Budget;
use super::entry::{Content, Entry};
use super::error::Error;
use super::key::Format;
use super::recognise;
use crate::wrapping::Standing;

/// More stack than an RSA operation leaves secrets on, or than reading a key uses.
const STACK: usize = 16 << 10;

/// What the caller of a reader has said.
#[derive(Clone, Copy, Default)]
pub(super) struct Request<'a> {
    pub(super) passphrase: Option<&'a [u8]>,
    pub(super) name: Option<&'a str>,
    pub(super) index: Option<usize>,
    pub(super) public_suffices: bool,
}

pub(crate) struct Listing<'a> {
    pub(crate) entries: Vec<Entry>,
    pub(super) request: Request<'a>,
    budget: Budget,
}

impl<'a> Listing<'a> {
    pub(super) fn new(content: &[u8], request: Request<'a>) -> Result<Self, Error> {
        // An entry has gaps, which take whatever is on the stack along to the heap.
        zeroize::zeroize_stack::<STACK>();
        let mut listing = Self {
            entries: Vec::new(),
            request,
            budget: Budget::default(),
        };
        for entry in recognise::entries(content)? {
            listing.add(entry);
        }
        listing.drop_echoes();
        listing.spread_revocations();
        Ok(listing)
    }

    /// An archive gives way to what is in it, if it opens.
    fn add(&mut self, entry: Entry) {
        let Content::Archive(unpack) = &entry.content else {
            return self.entries.push(entry);
        };
        match unpack(self.request.passphrase, &mut self.budget) {
            Ok(inner) => {
                let placed = |inner| Entry {
                    place: entry.place.clone(),
                    standing: entry.standing,
                    ..inner
                };
                self.entries.extend(inner.into_iter().map(placed));
            }
            Err(Error::PassphraseRequired) => self.entries.push(entry),
            Err(error) => self.entries.push(Entry {
                content: Content::Unusable(error),
                ..entry
            }),
        }
    }

    /// Drops what is commented out beside what is not, and numbers that only describe another entry.
    fn drop_echoes(&mut self) {
        if self
            .entries
            .iter()
            .any(|entry| entry.standing != Standing::CommentedOut)
        {
            self.entries
                .retain(|entry| entry.standing != Standing::CommentedOut);
        }
        let is_numbers = |entry: &Entry| entry.format == Some(Format::Numbers);
        if self.entries.iter().any(is_numbers) {
            let keys = self
                .entries
                .iter()
                .filter(|entry| !is_numbers(entry))
                .filter_map(Entry::public_key);
            let moduli: HashSet<_> = keys.map(|key| key.modulus().clone()).collect();
            self.entries.retain(|entry| {
                !is_numbers(entry)
                    || entry
                        .public_key()
                        .is_none_or(|key| !moduli.contains(key.modulus()))
            });
        }
    }

    /// A key that is revoked on one line is revoked on all.
    fn spread_revocations(&mut self) {
        let keys = self
            .entries
            .iter()
            .filter(|entry| entry.revoked)
            .filter_map(Entry::public_key);
        let revoked: HashSet<_> = keys.map(|key| key.modulus().clone()).collect();
        for entry in &mut self.entries {
            entry.revoked |= entry
                .public_key()
                .is_some_and(|key| revoked.contains(key.modulus()));
        }
    }

    /// Opens those of the entries at `indices` that are locked and can be tried. They are paid for together,
    /// so a file that asks for too much is refused before any of the work.
    pub(crate) fn open(&mut self, indices: &[usize]) {
        let passphrase = self.request.passphrase;
        let cost = |entry: &Entry| match &entry.content {
            Content::Locked(Ok(lock)) if passphrase.is_some() => Some(lock.cost),
            Content::Deferred(lock) => Some(lock.cost),
            _ => None,
        };
        let passphrase = passphrase.unwrap_or_default();
        let paid = self.budget.spend(
            indices.iter().filter_map(|&i| cost(&self.entries[i])),
            passphrase.len(),
        );
        for &i in indices {
            let entry = &mut self.entries[i];
            match (&entry.content, &paid) {
                _ if cost(entry).is_none() => {}
                (Content::Locked(Ok(lock)) | Content::Deferred(lock), Ok(())) => {
                    absorb((lock.open)(passphrase), entry)
                }
                (_, paid) => {
                    entry.content =
                        Content::Unusable(paid.clone().expect_err("a paid lock was opened"))
                }
            }
        }
        self.spread_revocations();
    }
}

/// What the program needs to explain a refusal.
#[cfg(feature = "cli")]
impl Listing<'_> {
    pub(crate) fn wanted_index(&self) -> Option<usize> {
        self.request.index
    }

    pub(crate) fn wanted_name(&self) -> Option<&str> {
        self.request.name
    }

    /// The entries that a token's `kid` names. Its sender chose that, so it counts only as a key's own name,
    /// as the member that holds the key, or as the fingerprint of what is no certificate.
    pub(crate) fn with_key_id(&self, kid: &str) -> Vec<usize> {
        let is_named = |entry: &Entry| match &entry.name {
            Some(name) if name == kid => true,
            Some(_) if entry.purpose.kid.is_some() => false,
            _ => {
                entry.place.members().next() == Some(kid)
                    || entry.certificate.is_none() && entry.has_fingerprint(kid)
            }
        };
        (0..self.entries.len())
            .filter(|&i| is_named(&self.entries[i]))
            .collect()
    }

    /// Whether each key has an identifier, and they are several or stand in a JWK set.
    pub(crate) fn is_key_set(&self) -> bool {
        let ids = self.entries.iter().map(|entry| {
            entry
                .purpose
                .kid
                .as_deref()
                .or(entry.place.members().next())
        });
        let is_in_set = |entry: &Entry| {
            entry.purpose.kid.is_some() && entry.place.members().next() == Some("keys")
        };
        ids.collect::<Option<HashSet<_>>>()
            .is_some_and(|ids| ids.len() > 1 || self.entries.iter().any(is_in_set))
    }

    pub(crate) fn was_passphrase_wrong(&self) -> bool {
        self.entries
            .iter()
            .any(|entry| entry.error() == Some(&Error::WrongPassphrase))
    }
}

/// Puts what a lock held in its place.
fn absorb(inner: Entry, outer: &mut Entry) {
    if matches!(inner.content, Content::Unusable(_)) {
        outer.content = inner.content;
        return;
    }
    (outer.content, outer.public, outer.purpose) = (inner.content, inner.public, inner.purpose);
    outer.format = outer
        .format
        .filter(|&format| format == Format::Pkcs12)
        .or(inner.format);
    outer.name = outer.name.take().or(inner.name);
    outer.omitted.extend(inner.omitted);
    outer.warnings.extend(inner.warnings);
}
