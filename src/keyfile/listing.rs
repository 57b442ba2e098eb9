//! The numbered entries of one input, and the opening of those that are locked.
//!
//! This is the policy of `inspect --all`, `--index` and [`Reader::entries`](super::Reader::entries). Scripts
//! rely on the numbers, so which entries are listed, and in what order, must not change. The other policies
//! build on it: `choice.rs` takes one key, and `declared.rs` the keys of a set.

use std::collections::HashSet;

use super::cause::Cause;
use super::contents::Contents;
use super::cost::{Budget, Cost};
use super::entry::{Content, Entry, EntryKind, Role};
use super::error::Error;
use super::key::Format;
use super::leftover::Leftover;
use crate::echo;
use crate::num::BigUint;
use crate::search::{Found, Origin};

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

/// Why a policy gives no key.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub(crate) error: Error,
    /// The index of the entry that the error is about, if it is about one.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) culprit: Option<usize>,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self {
            error,
            culprit: None,
        }
    }
}

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Listing<'a> {
    pub(crate) entries: Vec<Entry>,
    /// The entries that have no number. Only an audit opens these.
    pub(super) unlisted: Vec<Entry>,
    leftovers: Vec<Found<Leftover>>,
    is_incomplete: bool,
    pub(super) has_key_set: bool,
    pub(super) request: Request<'a>,
    budget: Budget,
}

impl<'a> Listing<'a> {
    pub(super) fn new(content: &[u8], request: Request<'a>) -> Result<Self, Error> {
        // An entry has gaps, which take whatever is on the stack along to the heap.
        zeroize::zeroize_stack::<STACK>();
        let contents = Contents::read(content)?;

        let mut listing = Self {
            entries: contents.listed,
            unlisted: contents.unlisted,
            leftovers: contents.leftovers,
            is_incomplete: contents.is_incomplete,
            has_key_set: contents.has_key_set,
            request,
            budget: Budget::default(),
        };
        listing.unpack_archives();
        listing.unlist_commented_out();
        listing.unlist_echoes();
        listing.spread_revocations();
        Ok(listing)
    }

    /// Each archive gives way to what is in it, if it opens.
    fn unpack_archives(&mut self) {
        let is_archive = |entry: &Entry| matches!(entry.content, Content::Archive(_));
        let Some(first) = self.entries.iter().position(is_archive) else {
            return;
        };
        for entry in self.entries.split_off(first) {
            self.add_unpacked(entry);
        }
    }

    fn add_unpacked(&mut self, mut entry: Entry) {
        let Content::Archive(unpack) = &entry.content else {
            return self.entries.push(entry);
        };
        match unpack(self.request.passphrase, &mut self.budget) {
            Ok(inner_entries) => {
                for mut inner in inner_entries {
                    inner.location = entry.location.clone();
                    self.entries.push(inner);
                }
            }
            Err(Error::PassphraseRequired) => self.entries.push(entry),
            Err(error) => {
                entry.content = Content::Unusable(error);
                self.entries.push(entry);
            }
        }
    }

    /// What is commented out is listed only if nothing else is.
    fn unlist_commented_out(&mut self) {
        let is_commented_out = |entry: &Entry| entry.location.origin == Origin::CommentedOut;
        if !self.entries.iter().all(is_commented_out) {
            let commented_out = self.entries.extract_if(.., |entry| is_commented_out(entry));
            self.unlisted.extend(commented_out);
        }
    }

    /// Numbers that only describe another entry, as `openssl rsa -text` prints them, are not listed.
    fn unlist_echoes(&mut self) {
        let is_numbers = |entry: &Entry| entry.format == Some(Format::Numbers);
        if !self.entries.iter().any(is_numbers) {
            return;
        }
        let moduli = self.moduli_where(|entry| !is_numbers(entry));
        let echoes = self.entries.extract_if(.., |entry| {
            is_numbers(entry) && has_modulus_among(entry, &moduli)
        });
        self.unlisted.extend(echoes);
    }

    /// A key that is revoked on one line is revoked on all.
    fn spread_revocations(&mut self) {
        let revoked = self.moduli_where(|entry| entry.revoked);
        for entry in &mut self.entries {
            entry.revoked |= has_modulus_among(entry, &revoked);
        }
    }

    fn moduli_where(&self, is_wanted: impl Fn(&Entry) -> bool) -> HashSet<BigUint> {
        let wanted = self.entries.iter().filter(|entry| is_wanted(entry));
        wanted.filter_map(Entry::modulus).cloned().collect()
    }

    /// The index of every entry.
    pub(crate) fn all(&self) -> Vec<usize> {
        (0..self.entries.len()).collect()
    }

    /// Opens those of the entries at `indices` that are locked and can be tried. They are paid for together,
    /// so a file that asks for too much is refused before any of the work.
    pub(crate) fn open(&mut self, indices: &[usize]) {
        let passphrase = self.request.passphrase.unwrap_or_default();
        let costs: Vec<(usize, Cost)> = indices
            .iter()
            .filter_map(|&i| Some((i, self.cost_to_open(i)?)))
            .collect();
        let paid = self
            .budget
            .consume(costs.iter().map(|&(_, cost)| cost), passphrase.len());

        for (i, _) in costs {
            let entry = &mut self.entries[i];
            if let Err(error) = &paid {
                entry.content = Content::Unusable(error.clone());
            } else if let Content::Locked(Ok(lock)) | Content::Deferred(lock) = &entry.content {
                entry.replace_lock_with(lock.open(passphrase));
            }
        }
        self.spread_revocations();
    }

    fn cost_to_open(&self, i: usize) -> Option<Cost> {
        match &self.entries[i].content {
            Content::Locked(Ok(lock)) if self.request.passphrase.is_some() => Some(lock.cost),
            Content::Deferred(lock) => Some(lock.cost),
            _ => None,
        }
    }

    /// Opens the entries among `indices` that hide which key they are. Where a public key will do and lies
    /// open, nobody is asked for a passphrase.
    pub(super) fn open_hidden(&mut self, indices: &[usize]) -> Result<(), Refusal> {
        let mut hidden = indices.to_vec();
        hidden.retain(|&i| self.entries[i].public.is_none());
        self.open(&hidden);

        let Some(shut) = hidden.into_iter().find(|&i| self.is_shut(i)) else {
            return Ok(());
        };
        if self.wants_private() || !indices.iter().any(|&i| self.is_usable(i)) {
            return Err(self.refusal_of(shut));
        }
        Ok(())
    }

    /// Whether the caller has asked for some of the entries, by index or by name.
    pub(crate) fn is_narrowed(&self) -> bool {
        self.request.name.is_some() || self.request.index.is_some()
    }

    pub(super) fn wants_private(&self) -> bool {
        !self.request.public_suffices || self.request.passphrase.is_some()
    }

    /// Whether the entry at `i` has an RSA key that may be used.
    pub(crate) fn is_usable(&self, i: usize) -> bool {
        let entry = &self.entries[i];
        let is_barred =
            matches!(entry.content, Content::Unusable(_)) || entry.revoked || is_disabled(entry);
        entry.public.is_some() && !is_barred
    }

    /// Whether the entry at `i` waits for a passphrase.
    pub(super) fn is_shut(&self, i: usize) -> bool {
        matches!(
            self.entries[i].content,
            Content::Locked(Ok(_)) | Content::Archive(_)
        )
    }

    /// Says why the entry at `i` is not usable.
    pub(super) fn refusal_of(&self, i: usize) -> Refusal {
        let entry = &self.entries[i];
        let error = match entry.error() {
            Some(error) => error.clone(),
            None if is_disabled(entry) => Cause::CommentedOut.error(),
            None => Error::PassphraseRequired,
        };
        Refusal {
            error,
            culprit: Some(i),
        }
    }

    /// Says why none of `among` is usable. What is wrong with an RSA key says more than that another key is
    /// not RSA.
    pub(super) fn likeliest_refusal(&self, among: &[usize]) -> Refusal {
        let rank = |&i: &usize| {
            let entry = &self.entries[i];
            (
                entry.kind() == EntryKind::OtherAlgorithm,
                entry.precedence(),
            )
        };
        match among.iter().copied().min_by_key(rank) {
            Some(i) => self.refusal_of(i),
            None => Error::NoKey.into(),
        }
    }

    /// Describes the entry at `i`, as in `entry 2 (backup, line 3)`.
    pub(crate) fn describe(&self, i: usize) -> String {
        let entry = &self.entries[i];
        let number = i + 1;
        let place = entry.place();
        let place = echo::shorten(&place);
        // The place has the names of members in it already.
        let is_member = |name: &str| entry.location.members().any(|member| member == name);
        match entry.names().first() {
            Some(name) if !is_member(name) => {
                format!("entry {number} ({}, {place})", echo::name(name))
            }
            _ => format!("entry {number} ({place})"),
        }
    }
}

/// What the program needs to explain a refusal, and to audit.
#[cfg(feature = "cli")]
impl Listing<'_> {
    pub(crate) fn wanted_index(&self) -> Option<usize> {
        self.request.index
    }

    pub(crate) fn wanted_name(&self) -> Option<&str> {
        self.request.name
    }

    pub(crate) fn was_passphrase_wrong(&self) -> bool {
        let is_wrong = |entry: &Entry| entry.error() == Some(&Error::WrongPassphrase);
        self.entries.iter().any(is_wrong)
    }

    /// What looks like key material and is no entry.
    pub(crate) fn leftovers(&self) -> &[Found<Leftover>] {
        &self.leftovers
    }

    /// Opens every entry that needs no passphrase, listed or not, and returns all that the input holds.
    pub(super) fn into_contents(mut self) -> Contents {
        self.open(&self.all());
        let listed = std::mem::replace(&mut self.entries, std::mem::take(&mut self.unlisted));
        self.unpack_archives();
        self.open(&self.all());
        let mut contents = Contents {
            listed,
            unlisted: self.entries,
            leftovers: self.leftovers,
            is_incomplete: self.is_incomplete,
            has_key_set: self.has_key_set,
        };
        contents.drop_echoes();
        contents
    }
}

/// A `#` before one of SSH's lines is how a key is taken out of use.
fn is_disabled(entry: &Entry) -> bool {
    entry.location.origin == Origin::CommentedOut
        && entry.format == Some(Format::OpenSsh)
        && entry.role == Role::Public
}

fn has_modulus_among(entry: &Entry, moduli: &HashSet<BigUint>) -> bool {
    entry
        .modulus()
        .is_some_and(|modulus| moduli.contains(modulus))
}
