//! Reads one file of an audit, and accounts for everything in it that looks like a key.
//!
//! Every entry that the key reader finds is checked, even one in a comment. So is every bare number
//! that `numbers.rs` takes for a modulus. Whatever else looks like a key is reported as unchecked.
//!
//! A file is *named* if the user gave its own path, and not only that of a folder that it is in.
//! The user expects keys in a named file, so more of what is in it counts as a key or is reported.
//!
//! A file may be of any size. It is read one *window* at a time, and each is searched by itself.

use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rand::rngs::SysRng;

use super::finding::AuditFinding;
use super::key::{AuditedKey, PublicHalf};
use super::numbers::{self, Judgement, Lines, Verdict};
use super::unchecked::{Reason, Unchecked};
use crate::keyfile::stream::{Stream, Stretch, Window};
use crate::keyfile::{Entry, EntryKind, Error, Format, Leftover};
use crate::num::BigUint;
use crate::rsa::{self, PublicKey};
use crate::search::Location;

/// The most bits of moduli in one audit, repeats included: 2²² keys of 2048 bits.
const MAX_TOTAL_BITS: u64 = 1 << 33;
/// The least that anything counts towards [`MAX_TOTAL_BITS`]. A short key, or a place that was not
/// checked, takes nearly as much memory as a key of this size.
const MIN_COST_BITS: u64 = 2048;
/// The fewest bits of any key that is in use.
const MIN_REAL_KEY_BITS: u64 = 512;

/// The exponent that is assumed for a modulus that comes with none.
const USUAL_EXPONENT: u32 = 65537;
/// The index of a key until [`FileReader::finish`] numbers it. Real indices start at 1.
const UNNUMBERED: usize = 0;

/// The findings of one private key, which all its copies share. This is `None` until some thread
/// has tested the key.
type SharedFindings = Arc<Mutex<Option<Vec<AuditFinding>>>>;

/// Reads the files of one audit. Several threads may share it.
#[derive(Default)]
pub(crate) struct Collector {
    /// Whether an unencrypted private key is a finding.
    forbids_private_keys: bool,
    /// How much of [`MAX_TOTAL_BITS`] the files have used.
    bits_used: AtomicU64,
    /// The private keys that have been met, by a digest of their numbers.
    private_keys: Mutex<HashMap<[u8; 32], SharedFindings>>,
    #[cfg(test)]
    pub(super) tests_made: AtomicU64,
}

/// The keys of one file, and the places in it that could not be checked.
#[derive(Default)]
pub(crate) struct Collected {
    pub(crate) keys: Vec<AuditedKey>,
    pub(crate) unchecked: Vec<Unchecked>,
    /// How many of the keys are the unencrypted public half of a locked key.
    pub(crate) locked_keys: usize,
    /// Whether the file was passed over because it is binary, and does not start as a key does.
    pub(crate) was_skipped: bool,
}

impl Collector {
    /// Makes a collector. With `forbids_private_keys`, an unencrypted private key is a finding.
    pub(crate) fn new(forbids_private_keys: bool) -> Self {
        Self {
            forbids_private_keys,
            ..Self::default()
        }
    }

    /// Whether the files have held more keys than one audit may have.
    pub(crate) fn is_over_limit(&self) -> bool {
        self.bits_used.load(Relaxed) > MAX_TOTAL_BITS
    }

    /// Reads `source`, to which the caller gives the number `file`, until it ends or the audit is
    /// over its limit. Unless the file `is_named`, it is given up at the first sign that it holds
    /// no key.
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
                Some(Stretch::Read(window)) => reader.add_window(window)?,
                Some(Stretch::Unread { location, limit }) => {
                    reader.report(&location, Reason::OverLimit(limit))
                }
                None => break,
            }
        }
        Ok(reader.finish())
    }

    /// Returns the findings that only the private half of `entry` shows, if that is unencrypted.
    /// The key is tested here so that it need not be kept, and only once, however many copies there
    /// are.
    fn private_key_findings(&self, entry: &Entry) -> io::Result<Vec<AuditFinding>> {
        const POISONED: &str = "no thread panics while it tests a key";
        let Some(digest) = entry.private_key_digest() else {
            return Ok(Vec::new());
        };

        // The map is unlocked before the test starts, so that other keys can be tested meanwhile.
        let mut private_keys = self.private_keys.lock().expect(POISONED);
        let shared = Arc::clone(private_keys.entry(digest).or_default());
        drop(private_keys);

        // A thread that meets a copy of a key that is being tested waits here for the result.
        let mut known = shared.lock().expect(POISONED);
        if let Some(findings) = &*known {
            return Ok(findings.clone());
        }

        #[cfg(test)]
        self.tests_made.fetch_add(1, Relaxed);
        let findings = test_private_key(entry)?;
        *known = Some(findings.clone());
        Ok(findings)
    }
}

/// Checks the private numbers of `entry`. This fails only if the system gives no random bytes.
fn test_private_key(entry: &Entry) -> io::Result<Vec<AuditFinding>> {
    match entry.private_key() {
        Some(Ok(key)) => {
            let findings = key.check_secrets(&mut SysRng).map_err(io::Error::other)?;
            Ok(findings.into_iter().map(AuditFinding::Weak).collect())
        }
        Some(Err(Error::Key(error))) => Ok(vec![AuditFinding::Invalid(error)]),
        Some(Err(_)) | None => Ok(Vec::new()),
    }
}

/// One thing in a text that the audit must account for.
enum Item<'a> {
    /// An entry that the file offers, and that `inspect --all` lists.
    Listed(&'a Entry),
    /// An entry that the file only contains, as in a comment.
    Unlisted(&'a Entry),
    /// A long number that is no part of an entry.
    Number(Verdict),
    /// Anything else that resembles a key.
    Other(&'a Leftover),
}

/// The state of the reading of one file.
struct FileReader<'a> {
    collector: &'a Collector,
    file: usize,
    is_named: bool,
    collected: Collected,
    /// The number of the last entry, as `inspect --all` counts.
    last_index: usize,
}

impl FileReader<'_> {
    /// Adds everything that was found in one window of the file, in the order of its lines.
    fn add_window(&mut self, window: Window) -> io::Result<()> {
        let contents = &window.contents;
        let lines = Lines::new(&window.text, window.first_line);

        let mut items: Vec<(&Location, Item)> = Vec::new();
        for entry in &contents.listed {
            items.push((&entry.location, Item::Listed(entry)));
        }
        for entry in &contents.unlisted {
            items.push((&entry.location, Item::Unlisted(entry)));
        }

        // Bare numbers are judged together, because each is evidence about its neighbours.
        let mut bare_numbers = Vec::new();
        for found in &contents.leftovers {
            match &*found.item {
                Leftover::Number(number) => bare_numbers.push((number, &found.location)),
                other => items.push((&found.location, Item::Other(other))),
            }
        }
        bare_numbers.sort_by_key(|(_, location)| location.position());
        let Judgement { verdicts, is_list } = numbers::judge(&bare_numbers, &lines, self.is_named);
        for ((_, location), verdict) in bare_numbers.into_iter().zip(verdicts) {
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

    /// Reports each line that has content and that none of `items` is on. In a list of moduli, such
    /// a line may be a modulus that was cut short.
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

    /// Adds a key for a bare `modulus`. If that has its line to itself, it is numbered among the
    /// listed entries.
    fn add_modulus(&mut self, location: &Location, modulus: BigUint, has_own_line: bool) {
        let mut key = self.new_key_at(location);
        if has_own_line {
            self.last_index += 1;
            key.index = self.last_index;
        }
        match public_key(&modulus, None) {
            Ok(public) => key.public_half = PublicHalf::Valid(public),
            Err(error) => {
                key.public_half = PublicHalf::InvalidModulus(modulus);
                key.findings.push(AuditFinding::Invalid(error));
            }
        }
        self.push(key);
    }

    /// Accounts for a secret key of the `age` program. It is not RSA, but it is a private key.
    fn add_age_identity(&mut self, location: &Location) {
        let error = Error::NotRsa("an X25519");
        self.report(location, Reason::Entry(EntryKind::OtherAlgorithm, error));
        if self.collector.forbids_private_keys {
            let mut key = self.new_key_at(location);
            key.findings.push(AuditFinding::PrivateKey);
            self.push(key);
        }
    }

    /// Adds `entry`. If it is listed, `index` is its number in `inspect --all`.
    fn add_entry(&mut self, entry: &Entry, index: Option<usize>) -> io::Result<()> {
        let mut key = self.new_key_at(&entry.location);
        key.index = index.unwrap_or(UNNUMBERED);
        key.subject = entry.subject().map(str::to_owned);
        key.comment = entry.name.clone();
        key.states_exponent = entry.stated_exponent().is_some();
        if self.collector.forbids_private_keys
            && entry.is_unencrypted_private_key()
            && !is_example(entry)
        {
            key.findings.push(AuditFinding::PrivateKey);
        }

        if let Some(public) = entry.public_key() {
            if entry.protected && entry.kind() != EntryKind::Private {
                self.collected.locked_keys += 1;
            }
            key.public_half = PublicHalf::Valid(public.clone());
            key.findings
                .extend(self.collector.private_key_findings(entry)?);
        } else {
            self.salvage(entry, &mut key);
        }

        if key.is_checked() || !key.findings.is_empty() {
            self.push(key);
        }
        Ok(())
    }

    /// Gives `key` what can be checked of an `entry` that is no usable key, and reports the rest.
    fn salvage(&mut self, entry: &Entry, key: &mut AuditedKey) {
        let error = entry.error().cloned().unwrap_or(Error::PassphraseRequired);
        let Some(modulus) = entry.modulus() else {
            self.report(&entry.location, Reason::Entry(entry.kind(), error));
            return;
        };
        // In a program that nobody named, `n = …` with no e was often never meant as a key.
        let is_doubtful =
            entry.format() == Some(Format::Numbers) && !self.is_named && !key.states_exponent;

        match public_key(modulus, entry.stated_exponent()) {
            Ok(public) => {
                key.public_half = PublicHalf::Valid(public);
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
                key.public_half = PublicHalf::InvalidModulus(modulus.clone());
                key.findings.push(AuditFinding::Invalid(invalid));
            }
        }
    }

    /// Makes a key of which only the place is known so far.
    fn new_key_at(&self, location: &Location) -> AuditedKey {
        AuditedKey {
            file: self.file,
            index: UNNUMBERED,
            place: location.to_string(),
            ..AuditedKey::default()
        }
    }

    /// Adds `key` to the file's keys, and counts it towards the audit's limit.
    fn push(&mut self, key: AuditedKey) {
        let bits = key.modulus().map_or(0, BigUint::bits);
        self.collector
            .bits_used
            .fetch_add(bits.max(MIN_COST_BITS), Relaxed);
        self.collected.keys.push(key);
    }

    /// Records a place that was not checked, and counts it towards the audit's limit.
    fn report(&mut self, location: &Location, reason: Reason) {
        self.collector.bits_used.fetch_add(MIN_COST_BITS, Relaxed);
        let place = location.to_string();
        self.collected.unchecked.push(Unchecked { place, reason });
    }

    /// Numbers the keys that `inspect --all` does not list, after those that it does, and returns
    /// all that was collected.
    fn finish(mut self) -> Collected {
        let unnumbered = self
            .collected
            .keys
            .iter_mut()
            .filter(|key| key.index == UNNUMBERED);
        for (key, index) in unnumbered.zip(self.last_index + 1..) {
            key.index = index;
        }
        self.collected
    }
}

/// Tells a modulus that was cut short from a heading or the like.
fn reason_for_line(content: &str) -> Reason {
    const MIN_DIGITS: usize = 32;
    let digits = content.trim_matches(['"', ',']).trim_start_matches("0x");
    if digits.len() >= MIN_DIGITS && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        Reason::OtherDigits
    } else {
        Reason::OtherLine
    }
}

/// Makes the key with these numbers. If no exponent is stated, the usual one is assumed.
fn public_key(modulus: &BigUint, exponent: Option<&BigUint>) -> Result<PublicKey, rsa::Error> {
    let exponent = exponent.cloned().unwrap_or_else(|| USUAL_EXPONENT.into());
    PublicKey::new(modulus.clone(), exponent)
}

/// Whether `entry` is a few short numbers, as in a textbook or in any program with `n = 10` and
/// `e = 3`.
fn is_example(entry: &Entry) -> bool {
    entry.format() == Some(Format::Numbers)
        && entry
            .modulus()
            .is_some_and(|n| n.bits() < MIN_REAL_KEY_BITS)
}
