//! The keys of one file, and a count of what else is in it.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::rngs::SysRng;

use super::fleet::Sighting;
use super::moduli;
use super::problem::Problem;
use crate::keyfile::stream::{Gap, Stream};
use crate::keyfile::{Entry, EntryKind, Error, Format, Reader};
use crate::num::BigUint;
use crate::rsa::{self, PublicKey};

/// The most bits of moduli in one audit, repeats included: 2²² keys of 2048 bits.
const MOST_BITS: u64 = 1 << 33;

/// How much of the limit the files of an audit have used.
#[derive(Default)]
pub(crate) struct Quota(AtomicU64);

impl Quota {
    pub(crate) fn is_exceeded(&self) -> bool {
        self.0.load(Relaxed) > MOST_BITS
    }
}

/// Something that may be an RSA key, or is another kind, and was not checked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unchecked {
    Locked,
    OtherAlgorithm,
    Unsupported,
    Damaged,
    OverLimit,
}

/// The first entry of a file that is unchecked for one reason, and how many there are.
pub(crate) struct PassedOver {
    pub(crate) reason: Unchecked,
    pub(crate) place: String,
    pub(crate) why: String,
    pub(crate) count: usize,
}

#[derive(Default)]
pub(crate) struct Harvest {
    pub(crate) sightings: Vec<Sighting>,
    pub(crate) passed_over: Vec<PassedOver>,
    /// Sightings that are the open half of a locked key.
    pub(crate) locked: usize,
    file: usize,
    entries: usize,
}

impl Harvest {
    /// Reads `source`, to which the caller gives the number `file`, until it ends or `quota` does. A file that
    /// nobody named is given up at the first sign that it holds no key.
    pub(crate) fn of(source: impl Read, file: usize, is_named: bool, quota: &Quota) -> io::Result<Self> {
        let (mut harvest, mut stream) = (Self { file, ..Self::default() }, Stream::new(source, is_named)?);
        let is_list = stream.start().is_some_and(|start| moduli::is_list(&start, is_named));
        let mut has_more = true;
        while has_more && !quota.is_exceeded() {
            let known = harvest.sightings.len();
            has_more =
                if is_list { harvest.read_lines(&mut stream)? } else { harvest.read_entries(&mut stream)? };
            // A short key takes nearly as much memory as a usual one.
            let bits = |sighting: &Sighting| sighting.key.as_ref().map_or(0, PublicKey::bits).max(2048);
            quota.0.fetch_add(harvest.sightings[known..].iter().map(bits).sum(), Relaxed);
        }
        Ok(harvest)
    }

    fn read_entries(&mut self, stream: &mut Stream<impl Read>) -> io::Result<bool> {
        match stream.entries()? {
            None => return Ok(false),
            Some(Ok(entries)) => {
                for entry in entries {
                    self.add_entry(&entry, entry.place())?;
                }
            }
            Some(Err(gap)) => self.add_gap(&gap),
        }
        Ok(true)
    }

    fn read_lines(&mut self, stream: &mut Stream<impl Read>) -> io::Result<bool> {
        match stream.lines()? {
            None => return Ok(false),
            Some(Ok((first, text))) => {
                for (line, number) in text.lines().zip(first..) {
                    self.add_line(line, format!("line {number}"))?;
                }
            }
            Some(Err(gap)) => self.add_gap(&gap),
        }
        Ok(true)
    }

    fn add_line(&mut self, line: &str, place: String) -> io::Result<()> {
        let content = moduli::content(line);
        if let Some(modulus) = moduli::parse(content) {
            self.entries += 1;
            match PublicKey::new(modulus, BigUint::from(65537u32)) {
                Ok(key) => self.sight(place, Some(key), false, Vec::new()),
                Err(error) => self.sight(place, None, false, vec![Problem::Invalid(error)]),
            }
        } else if !content.is_empty() {
            let entries = Reader::new().entries(line.as_bytes()).unwrap_or_default();
            if entries.is_empty() {
                self.pass_over(Unchecked::Damaged, place.clone(), &"it is not a modulus in hex");
            }
            entries.iter().try_for_each(|entry| self.add_entry(entry, place.clone()))?;
        }
        Ok(())
    }

    fn add_entry(&mut self, entry: &Entry, place: String) -> io::Result<()> {
        self.entries += 1;
        if let Some(key) = entry.public_key() {
            self.locked += usize::from(entry.protected && entry.kind() != EntryKind::Private);
            self.sight(place, Some(key.clone()), entry.states_exponent(), secret_problems(entry)?);
            return Ok(());
        }
        let reason = match (entry.kind(), entry.error()) {
            (_, Some(Error::Key(rsa::Error::KeySize { bits, max, .. }))) if bits > max => {
                Unchecked::Unsupported
            }
            // Loose numbers that make no key were often never meant as one: `n = 10` is in many a program.
            (_, Some(Error::Key(error))) if entry.format() != Some(Format::Numbers) => {
                self.sight(place, None, false, vec![Problem::Invalid(error.clone())]);
                return Ok(());
            }
            (EntryKind::Locked, _) => Unchecked::Locked,
            (EntryKind::OtherAlgorithm, _) => Unchecked::OtherAlgorithm,
            (EntryKind::Damaged, _) => Unchecked::Damaged,
            _ => Unchecked::Unsupported,
        };
        self.pass_over(reason, place, entry.error().unwrap_or(&Error::PassphraseRequired));
        Ok(())
    }

    fn add_gap(&mut self, gap: &Gap) {
        self.pass_over(Unchecked::OverLimit, gap.place.clone(), &gap.why);
    }

    fn sight(
        &mut self,
        place: String,
        key: Option<PublicKey>,
        states_exponent: bool,
        problems: Vec<Problem>,
    ) {
        self.sightings.push(Sighting {
            file: self.file,
            index: self.entries,
            place,
            key,
            states_exponent,
            problems,
        });
    }

    fn pass_over(&mut self, reason: Unchecked, place: String, why: &dyn ToString) {
        match self.passed_over.iter_mut().find(|known| known.reason == reason) {
            Some(known) => known.count += 1,
            None => self.passed_over.push(PassedOver { reason, place, why: why.to_string(), count: 1 }),
        }
    }
}

/// What only the private half shows, if that lies open. It is checked here so that it need not be kept.
fn secret_problems(entry: &Entry) -> io::Result<Vec<Problem>> {
    match entry.private_key() {
        Some(Ok(key)) => {
            let findings = key.check_secrets(&mut SysRng).map_err(io::Error::other)?;
            Ok(findings.into_iter().map(Problem::Weak).collect())
        }
        Some(Err(Error::Key(error))) => Ok(vec![Problem::Invalid(error)]),
        Some(Err(_)) | None => Ok(Vec::new()),
    }
}
