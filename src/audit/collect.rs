//! The policy of an audit for one file: every entry of every origin is checked, every number that is a modulus
//! too, and whatever else looks like a key is reported.

use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rand::rngs::SysRng;

use super::inventory::{AuditedKey, Numbers};
use super::numbers::{self, Judgement, Lines, Verdict};
use super::finding::Problem;
use super::unchecked::{Reason, Unchecked};
use crate::keyfile::stream::{Part, Stream, Window};
use crate::keyfile::{Entry, EntryKind, Error, Format, Leftover};
use crate::num::BigUint;
use crate::rsa::{self, PublicKey};
use crate::search::Location;

/// The most bits of moduli in one audit, repeats included: 2²² keys of 2048 bits.
const MOST_BITS: u64 = 1 << 33;
/// A short key, or a place that was not checked, takes nearly as much memory as a key of this size.
const USUAL_BITS: u64 = 2048;
/// The fewest bits of any key that is in use.
const FEWEST_BITS: u64 = 512;

/// The problems of one private key, once some thread has tested it.
type Tested = Arc<Mutex<Option<Vec<Problem>>>>;

/// Reads the files of one audit. Several threads may share it.
#[derive(Default)]
pub(crate) struct Collector {
    /// Whether an unencrypted private key is a finding.
    forbids_private_keys: bool,
    /// How much of [`MOST_BITS`] the files have used.
    bits: AtomicU64,
    /// The private keys that have been met, by a digest of their numbers.
    private_keys: Mutex<HashMap<[u8; 32], Tested>>,
    #[cfg(test)]
    pub(super) tests_made: AtomicU64,
}

/// What one file holds.
#[derive(Default)]
pub(crate) struct Collected {
    pub(crate) keys: Vec<AuditedKey>,
    pub(crate) unchecked: Vec<Unchecked>,
    /// How many of the keys are the unencrypted public half of a locked key.
    pub(crate) locked: usize,
    /// Whether the file was passed over because it is binary, and does not start as a key does.
    pub(crate) was_skipped: bool,
}

impl Collector {
    pub(crate) fn new(forbids_private_keys: bool) -> Self {
        Self {
            forbids_private_keys,
            ..Self::default()
        }
    }

    /// Whether the files have held more keys than one audit may have.
    pub(crate) fn is_over_limit(&self) -> bool {
        self.bits.load(Relaxed) > MOST_BITS
    }

    /// Reads `source`, to which the caller gives the number `file`, until it ends or the audit is over its
    /// limit. A file that nobody named is given up at the first sign that it holds no key.
    pub(crate) fn collect(
        &self,
        source: impl Read,
        file: usize,
        is_named: bool,
    ) -> io::Result<Collected> {
        let mut stream = Stream::new(source, is_named)?;
        let mut reader = FileReader {
            collector: self,
            file,
            is_named,
            collected: Collected::default(),
            last_index: 0,
        };
        reader.collected.was_skipped = stream.was_skipped();

        while !self.is_over_limit() {
            match stream.next_part()? {
                Some(Part::Read(window)) => reader.add_window(window)?,
                Some(Part::Unread { location, limit }) => {
                    reader.report(&location, Reason::OverLimit(limit))
                }
                None => break,
            }
        }
        Ok(reader.finish())
    }

    /// Finds what only the private half of `entry` shows, if that is unencrypted. The key is tested here so that
    /// it need not be kept, and only once, however many copies there are.
    fn secret_problems(&self, entry: &Entry) -> io::Result<Vec<Problem>> {
        const POISONED: &str = "no thread panics while it tests a key";
        let Some(digest) = entry.private_key_digest() else {
            return Ok(Vec::new());
        };
        let tested = Arc::clone(
            self.private_keys
                .lock()
                .expect(POISONED)
                .entry(digest)
                .or_default(),
        );

        // A thread that meets a copy meanwhile waits here for the result.
        let mut tested = tested.lock().expect(POISONED);
        if tested.is_none() {
            #[cfg(test)]
            self.tests_made.fetch_add(1, Relaxed);
            *tested = Some(test_private_key(entry)?);
        }
        Ok(tested.clone().unwrap_or_default())
    }
}

fn test_private_key(entry: &Entry) -> io::Result<Vec<Problem>> {
    match entry.private_key() {
        Some(Ok(key)) => {
            let findings = key.check_secrets(&mut SysRng).map_err(io::Error::other)?;
            Ok(findings.into_iter().map(Problem::Weak).collect())
        }
        Some(Err(Error::Key(error))) => Ok(vec![Problem::Invalid(error)]),
        Some(Err(_)) | None => Ok(Vec::new()),
    }
}

/// One thing in a text that the audit must account for.
enum Item<'a> {
    Listed(&'a Entry),
    Unlisted(&'a Entry),
    Number(Verdict),
    Other(&'a Leftover),
}

struct FileReader<'a> {
    collector: &'a Collector,
    file: usize,
    is_named: bool,
    collected: Collected,
    /// The number of the last entry, as `inspect --all` counts.
    last_index: usize,
}

impl FileReader<'_> {
    fn add_window(&mut self, window: Window) -> io::Result<()> {
        let contents = &window.contents;
        let lines = Lines::new(&window.text, window.first_line);

        let mut items: Vec<(&Location, Item)> = Vec::new();
        items.extend(
            contents
                .listed
                .iter()
                .map(|entry| (&entry.location, Item::Listed(entry))),
        );
        items.extend(
            contents
                .unlisted
                .iter()
                .map(|entry| (&entry.location, Item::Unlisted(entry))),
        );

        let mut loose = Vec::new();
        for found in &contents.leftovers {
            match &*found.item {
                Leftover::Number(number) => loose.push((number, &found.location)),
                other => items.push((&found.location, Item::Other(other))),
            }
        }
        loose.sort_by_key(|(_, location)| location.position());
        let Judgement { verdicts, is_list } = numbers::judge(&loose, &lines, self.is_named);
        for ((_, location), verdict) in loose.into_iter().zip(verdicts) {
            if verdict != Verdict::Ignore {
                items.push((location, Item::Number(verdict)));
            }
        }

        if is_list {
            self.report_other_lines(&lines, &items);
        }
        // The sort is stable, so the listed entries of one line keep their order.
        items.sort_by_key(|(location, _)| location.line());
        for (location, item) in items {
            self.add_item(location, item)?;
        }
        Ok(())
    }

    /// In a list of moduli, a line that has none may be one that was cut short.
    fn report_other_lines(&mut self, lines: &Lines, items: &[(&Location, Item)]) {
        let mut spans: Vec<_> = items.iter().map(|(location, _)| location.lines()).collect();
        spans.sort_by_key(|span| span.start);
        let mut spans = spans.into_iter().peekable();

        let mut covered_until = 0;
        for (number, content) in lines.with_content() {
            while let Some(span) = spans.next_if(|span| span.start <= number) {
                covered_until = covered_until.max(span.end);
            }
            if number >= covered_until {
                self.report(&Location::of_line(number), reason_for_line(content));
            }
        }
    }

    fn add_item(&mut self, location: &Location, item: Item) -> io::Result<()> {
        match item {
            Item::Listed(entry) => {
                self.last_index += 1;
                self.add_entry(entry, Some(self.last_index))?;
            }
            Item::Unlisted(entry) => self.add_entry(entry, None)?,
            Item::Number(Verdict::Modulus {
                value,
                has_own_line,
            }) => self.add_modulus(location, value, has_own_line),
            Item::Number(Verdict::Report(reason)) => self.report(location, reason),
            Item::Other(Leftover::Fragment) => self.report(location, Reason::Fragment),
            Item::Other(Leftover::MalformedNumber) => {
                self.report(location, Reason::MalformedNumber)
            }
            Item::Other(Leftover::AgeIdentity) => self.add_age_identity(location),
            Item::Number(Verdict::Ignore) | Item::Other(Leftover::Number(_)) => {}
        }
        Ok(())
    }

    fn add_modulus(&mut self, location: &Location, modulus: BigUint, has_own_line: bool) {
        let mut key = self.key_at(location);
        if has_own_line {
            self.last_index += 1;
            key.index = self.last_index;
        }
        match public_key(&modulus, None) {
            Ok(public) => key.numbers = Numbers::Key(public),
            Err(error) => {
                key.numbers = Numbers::Invalid(modulus);
                key.problems.push(Problem::Invalid(error));
            }
        }
        self.push(key);
    }

    fn add_age_identity(&mut self, location: &Location) {
        let error = Error::NotRsa("an X25519");
        self.report(location, Reason::Entry(EntryKind::OtherAlgorithm, error));
        if self.collector.forbids_private_keys {
            let mut key = self.key_at(location);
            key.problems.push(Problem::PrivateKey);
            self.push(key);
        }
    }

    /// Adds `entry`, whose number in `inspect --all` is `index`.
    fn add_entry(&mut self, entry: &Entry, index: Option<usize>) -> io::Result<()> {
        let mut key = self.key_at(&entry.location);
        key.index = index.unwrap_or(0);
        key.subject = entry.subject().map(str::to_owned);
        key.comment = entry.name.clone();
        key.states_exponent = entry.stated_exponent().is_some();
        if self.collector.forbids_private_keys
            && entry.is_unencrypted_private_key()
            && !is_example(entry)
        {
            key.problems.push(Problem::PrivateKey);
        }

        if let Some(public) = entry.public_key() {
            self.collected.locked +=
                usize::from(entry.protected && entry.kind() != EntryKind::Private);
            key.numbers = Numbers::Key(public.clone());
            key.problems.extend(self.collector.secret_problems(entry)?);
        } else {
            self.salvage(entry, &mut key);
        }

        if key.is_checked() || !key.problems.is_empty() {
            self.push(key);
        }
        Ok(())
    }

    /// Gives `key` what can be checked of an `entry` that is no usable key, and reports the rest.
    fn salvage(&mut self, entry: &Entry, key: &mut AuditedKey) {
        let error = entry.error().cloned().unwrap_or(Error::PassphraseRequired);
        let Some(modulus) = entry.modulus() else {
            return self.report(&entry.location, Reason::Entry(entry.kind(), error));
        };
        // In a program that nobody named, `n = …` with no e was often never meant as a key.
        let is_doubtful =
            entry.format() == Some(Format::Numbers) && !self.is_named && !key.states_exponent;

        match public_key(modulus, entry.stated_exponent()) {
            Ok(public) => {
                key.numbers = Numbers::Key(public);
                self.report(&entry.location, Reason::OnlyModulus(error));
            }
            Err(rsa::Error::KeySize { bits, max, .. }) if bits > max => {
                self.report(
                    &entry.location,
                    Reason::Entry(EntryKind::Unsupported, error),
                );
            }
            Err(_) if is_doubtful || is_example(entry) => {
                self.report(&entry.location, Reason::Entry(entry.kind(), error));
            }
            Err(invalid) => {
                key.numbers = Numbers::Invalid(modulus.clone());
                key.problems.push(Problem::Invalid(invalid));
            }
        }
    }

    fn key_at(&self, location: &Location) -> AuditedKey {
        AuditedKey {
            file: self.file,
            place: location.to_string(),
            ..AuditedKey::default()
        }
    }

    fn push(&mut self, key: AuditedKey) {
        let bits = key.modulus().map_or(0, BigUint::bits);
        self.collector.bits.fetch_add(bits.max(USUAL_BITS), Relaxed);
        self.collected.keys.push(key);
    }

    fn report(&mut self, location: &Location, reason: Reason) {
        self.collector.bits.fetch_add(USUAL_BITS, Relaxed);
        let place = location.to_string();
        self.collected.unchecked.push(Unchecked { place, reason });
    }

    /// Numbers the keys that `inspect --all` does not list, after those that it does. Until now they have the
    /// index 0.
    fn finish(mut self) -> Collected {
        let unnumbered = self.collected.keys.iter_mut().filter(|key| key.index == 0);
        for (key, index) in unnumbered.zip(self.last_index + 1..) {
            key.index = index;
        }
        self.collected
    }
}

/// Tells a modulus that was cut short from a heading or the like.
fn reason_for_line(content: &str) -> Reason {
    const FEWEST_DIGITS: usize = 32;
    let digits = content.trim_matches(['"', ',']).trim_start_matches("0x");
    if digits.len() >= FEWEST_DIGITS && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        Reason::OtherDigits
    } else {
        Reason::OtherLine
    }
}

/// The key with these numbers. If no exponent is stated, it is the usual one.
fn public_key(modulus: &BigUint, exponent: Option<&BigUint>) -> Result<PublicKey, rsa::Error> {
    let exponent = exponent.cloned().unwrap_or_else(|| 65537u32.into());
    PublicKey::new(modulus.clone(), exponent)
}

/// Whether `entry` is a few short numbers, as in a textbook or in any program with `n = 10` and `e = 3`.
fn is_example(entry: &Entry) -> bool {
    entry.format() == Some(Format::Numbers)
        && entry.modulus().is_some_and(|n| n.bits() < FEWEST_BITS)
}
