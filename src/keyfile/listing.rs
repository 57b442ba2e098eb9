//! The numbered entries of one input, and the opening of those that are locked.
//!
//! An *entry* is one thing in the input that is a key, or was meant to be one. A *policy* decides
//! which entries a command uses. This file has the policy of `inspect --all`, `--index` and
//! [`Reader::entries`](super::Reader::entries), which is to number them. Scripts rely on the
//! numbers, so which entries are listed, and in what order, must not change. An entry that has no
//! number is *unlisted*, such as a key that is commented out beside one that is not.
//!
//! Expensive work is put off in a *lock* until the entry is opened. The lock of a `Locked` entry
//! needs a passphrase, and that of a `Deferred` one does not. An *archive*, which is PKCS#12, is
//! unpacked at once if it can be, because the numbers depend on how many entries it has.
//!
//! The other policies add methods to [`Listing`]: `choice.rs` takes one key, and `declared.rs` the
//! keys of a set. They refer to an entry by its index, because opening an entry changes it in
//! place.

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
use crate::search::{Located, Origin};

/// The bytes of stack to wipe: more than an RSA operation leaves secrets on, or than reading a key
/// uses.
const STACK_WIPE_LEN: usize = 16 << 10;

/// The options of a [`Reader`](super::Reader), whose methods of the same names describe them.
#[derive(Clone, Copy, Default)]
pub(super) struct ReadOptions<'a> {
    pub(super) passphrase: Option<&'a [u8]>,
    pub(super) name: Option<&'a str>,
    pub(super) index: Option<usize>,
    pub(super) public_suffices: bool,
}

/// The reason why a policy gives no key.
#[derive(Debug)]
pub(crate) struct ChoiceError {
    pub(crate) error: Error,
    /// The index of the entry that the error is about, if it is about one.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) entry_index: Option<usize>,
}

impl From<Error> for ChoiceError {
    fn from(error: Error) -> Self {
        Self {
            error,
            entry_index: None,
        }
    }
}

/// The entries of one input, with the options that they are read under.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Listing<'a> {
    /// The listed entries. People know each by its index plus one.
    pub(crate) entries: Vec<Entry>,
    /// The entries that have no number. Only an audit opens these.
    pub(super) unlisted: Vec<Entry>,
    /// The things that look like key material and are no entries.
    leftovers: Vec<Located<Leftover>>,
    /// Whether some of `unlisted` and `leftovers` are missing, because the search gave up on them.
    is_incomplete: bool,
    /// Whether the input has a JWK Set, even an empty one.
    pub(super) has_key_set: bool,
    pub(super) options: ReadOptions<'a>,
    /// The work that opening entries has taken so far.
    budget: Budget,
}

impl<'a> Listing<'a> {
    /// Reads `content`, and decides which of its entries are listed.
    pub(super) fn new(content: &[u8], options: ReadOptions<'a>) -> Result<Self, Error> {
        // An entry has padding and unused enum space. Moving it to the heap copies whatever the
        // stack held in those bytes, which may be a secret from an earlier operation.
        zeroize::zeroize_stack::<STACK_WIPE_LEN>();
        let contents = Contents::read(content)?;

        let mut listing = Self {
            entries: contents.listed,
            unlisted: contents.unlisted,
            leftovers: contents.leftovers,
            is_incomplete: contents.is_incomplete,
            has_key_set: contents.has_key_set,
            options,
            budget: Budget::default(),
        };
        listing.unpack_archives();
        listing.unlist_commented_out();
        listing.unlist_restatements();
        listing.spread_revocations();
        Ok(listing)
    }

    /// Replaces each archive that can be opened with the entries inside it.
    fn unpack_archives(&mut self) {
        let is_archive = |entry: &Entry| matches!(entry.content, Content::Archive(_));
        let Some(first) = self.entries.iter().position(is_archive) else {
            return;
        };
        for entry in self.entries.split_off(first) {
            self.add_unpacked(entry);
        }
    }

    /// Appends `entry`, or if it is an archive that opens, the entries inside it.
    fn add_unpacked(&mut self, mut entry: Entry) {
        let Content::Archive(unpack) = &entry.content else {
            self.entries.push(entry);
            return;
        };
        match unpack(self.options.passphrase, &mut self.budget) {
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

    /// Unlists the entries that are commented out, unless there are no others.
    fn unlist_commented_out(&mut self) {
        let is_commented_out = |entry: &Entry| entry.location.origin == Origin::CommentedOut;
        if !self.entries.iter().all(is_commented_out) {
            let commented_out = self.entries.extract_if(.., |entry| is_commented_out(entry));
            self.unlisted.extend(commented_out);
        }
    }

    /// Unlists each key that is written as numbers (`n = …`) and has the modulus of an entry in
    /// another format. `openssl rsa -text` prints such numbers before its PEM.
    fn unlist_restatements(&mut self) {
        let is_numbers = |entry: &Entry| entry.format == Some(Format::Numbers);
        if !self.entries.iter().any(is_numbers) {
            return;
        }
        let moduli = self.moduli_where(|entry| !is_numbers(entry));
        let restatements = self.entries.extract_if(.., |entry| {
            is_numbers(entry) && has_modulus_among(entry, &moduli)
        });
        self.unlisted.extend(restatements);
    }

    /// Marks as revoked every entry whose key is revoked on any line.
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

    /// Returns the index of every entry.
    pub(crate) fn all(&self) -> Vec<usize> {
        (0..self.entries.len()).collect()
    }

    /// Opens those of the entries at `indices` that are locked and can be tried. Their costs are
    /// taken from the budget together, so a file that asks for too much is refused before any of
    /// the work. An entry that fails to open becomes unusable.
    pub(crate) fn open(&mut self, indices: &[usize]) {
        let passphrase = self.options.passphrase.unwrap_or_default();
        let mut locked = Vec::new();
        let mut costs = Vec::new();
        for &i in indices {
            if let Some(cost) = self.cost_to_open(i) {
                locked.push(i);
                costs.push(cost);
            }
        }
        let within_budget = self.budget.consume(costs, passphrase.len());

        for i in locked {
            let entry = &mut self.entries[i];
            if let Err(error) = &within_budget {
                entry.content = Content::Unusable(error.clone());
            } else if let Content::Locked(Ok(lock)) | Content::Deferred(lock) = &entry.content {
                entry.replace_lock_with(lock.open(passphrase));
            }
        }
        // Opening may have shown a modulus that is revoked.
        self.spread_revocations();
    }

    /// Returns the cost of opening the entry at `i`, if it has a lock that can be tried.
    fn cost_to_open(&self, i: usize) -> Option<Cost> {
        match &self.entries[i].content {
            Content::Locked(Ok(lock)) if self.options.passphrase.is_some() => Some(lock.cost),
            Content::Deferred(lock) => Some(lock.cost),
            _ => None,
        }
    }

    /// Opens the entries among `indices` whose public key is hidden by their lock.
    ///
    /// Fails if one of them stays locked for lack of a passphrase. It does not fail if a public key
    /// will do and another entry is usable, so that nobody is asked for a passphrase needlessly.
    pub(super) fn open_hidden(&mut self, indices: &[usize]) -> Result<(), ChoiceError> {
        let mut hidden = indices.to_vec();
        hidden.retain(|&i| self.entries[i].public.is_none());
        self.open(&hidden);

        let Some(locked) = hidden.into_iter().find(|&i| self.needs_passphrase(i)) else {
            return Ok(());
        };
        if self.wants_private() || !indices.iter().any(|&i| self.is_usable(i)) {
            return Err(self.error_of(locked));
        }
        Ok(())
    }

    /// Whether the caller has asked for some of the entries, by index or by name.
    pub(crate) fn is_narrowed(&self) -> bool {
        self.options.name.is_some() || self.options.index.is_some()
    }

    /// Whether the caller needs a private key, or has given a passphrase to open one.
    pub(super) fn wants_private(&self) -> bool {
        !self.options.public_suffices || self.options.passphrase.is_some()
    }

    /// Whether the entry at `i` has an RSA key that may be used.
    pub(crate) fn is_usable(&self, i: usize) -> bool {
        let entry = &self.entries[i];
        let is_barred =
            matches!(entry.content, Content::Unusable(_)) || entry.revoked || is_disabled(entry);
        entry.public.is_some() && !is_barred
    }

    /// Whether the entry at `i` is still locked, and a passphrase could open it.
    pub(super) fn needs_passphrase(&self, i: usize) -> bool {
        matches!(
            self.entries[i].content,
            Content::Locked(Ok(_)) | Content::Archive(_)
        )
    }

    /// Returns the reason why the entry at `i` is not usable.
    pub(super) fn error_of(&self, i: usize) -> ChoiceError {
        let entry = &self.entries[i];
        let error = match entry.error() {
            Some(error) => error.clone(),
            None if is_disabled(entry) => Cause::CommentedOut.error(),
            None => Error::PassphraseRequired,
        };
        ChoiceError {
            error,
            entry_index: Some(i),
        }
    }

    /// Returns the most telling reason why none of the entries at `among` is usable. What is wrong
    /// with an RSA key says more than that another key is not RSA.
    pub(super) fn likeliest_error(&self, among: &[usize]) -> ChoiceError {
        let rank = |&i: &usize| {
            let entry = &self.entries[i];
            let is_other_algorithm = entry.kind() == EntryKind::OtherAlgorithm;
            // The least rank wins, and `false` is less than `true`.
            (is_other_algorithm, entry.precedence())
        };
        match among.iter().copied().min_by_key(rank) {
            Some(i) => self.error_of(i),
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

/// The accessors with which the program explains an error, and audits.
#[cfg(feature = "cli")]
impl Listing<'_> {
    pub(crate) fn wanted_index(&self) -> Option<usize> {
        self.options.index
    }

    pub(crate) fn wanted_name(&self) -> Option<&str> {
        self.options.name
    }

    pub(crate) fn was_passphrase_wrong(&self) -> bool {
        let is_wrong = |entry: &Entry| entry.error() == Some(&Error::WrongPassphrase);
        self.entries.iter().any(is_wrong)
    }

    /// Returns what looks like key material and is no entry.
    pub(crate) fn leftovers(&self) -> &[Located<Leftover>] {
        &self.leftovers
    }

    /// Opens every entry that needs no passphrase, listed or not, and returns all that the input
    /// holds.
    pub(super) fn into_contents(mut self) -> Contents {
        self.open(&self.all());
        let listed = std::mem::take(&mut self.entries);

        // The methods that open work on `entries`, so the unlisted ones take their turn there.
        self.entries = std::mem::take(&mut self.unlisted);
        self.unpack_archives();
        self.open(&self.all());

        let mut contents = Contents {
            listed,
            unlisted: self.entries,
            leftovers: self.leftovers,
            is_incomplete: self.is_incomplete,
            has_key_set: self.has_key_set,
        };
        contents.drop_restatements();
        contents
    }
}

/// Whether `entry` is an SSH line behind `#`, which is how such a key is taken out of use.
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
