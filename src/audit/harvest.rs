//! The keys of one file, and a count of what else is in it.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::rngs::SysRng;

use super::fleet::Sighting;
use super::moduli;
use super::problem::Problem;
use crate::keyfile::stream::{self, Gap, Stream};
use crate::keyfile::{Entry, EntryKind, Error, Format};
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
    pub(crate) fn of(
        source: impl Read,
        file: usize,
        is_named: bool,
        quota: &Quota,
    ) -> io::Result<Self> {
        let (mut harvest, mut stream) = (
            Self {
                file,
                ..Self::default()
            },
            Stream::new(source, is_named)?,
        );
        let is_list = stream
            .start()
            .is_some_and(|start| moduli::is_list(&start, is_named));
        let mut has_more = true;
        while has_more && !quota.is_exceeded() {
            let known = harvest.sightings.len();
            has_more = if is_list {
                harvest.read_lines(&mut stream)?
            } else {
                harvest.read_entries(&mut stream)?
            };
            // A short key takes nearly as much memory as a usual one.
            let bits =
                |sighting: &Sighting| sighting.key.as_ref().map_or(0, PublicKey::bits).max(2048);
            quota
                .0
                .fetch_add(harvest.sightings[known..].iter().map(bits).sum(), Relaxed);
        }
        Ok(harvest)
    }

    fn read_entries(&mut self, stream: &mut Stream<impl Read>) -> io::Result<bool> {
        match stream.entries()? {
            None => return Ok(false),
            Some(Ok(entries)) => entries.iter().try_for_each(|entry| self.add_entry(entry))?,
            Some(Err(gap)) => self.add_gap(&gap),
        }
        Ok(true)
    }

    fn read_lines(&mut self, stream: &mut Stream<impl Read>) -> io::Result<bool> {
        match stream.lines()? {
            None => return Ok(false),
            Some(Ok((first, text))) => self.add_lines(&text, first)?,
            Some(Err(gap)) => self.add_gap(&gap),
        }
        Ok(true)
    }

    /// Each modulus in `text`, which starts on line `first`, and whatever stands between them.
    fn add_lines(&mut self, text: &str, first: usize) -> io::Result<()> {
        let (mut between, mut between_line, mut end) = (0, first, 0);
        for (line, number) in text.split_inclusive('\n').zip(first..) {
            end += line.len();
            if let Some(modulus) = moduli::parse(moduli::content(line)) {
                self.add_others(&text[between..end - line.len()], between_line)?;
                self.add_modulus(modulus, format!("line {number}"));
                (between, between_line) = (end, number + 1);
            }
        }
        self.add_others(&text[between..], between_line)
    }

    fn add_modulus(&mut self, modulus: BigUint, place: String) {
        self.entries += 1;
        match PublicKey::new(modulus, BigUint::from(65537u32)) {
            Ok(key) => self.sight(place, Some(key), false, Vec::new()),
            Err(error) => self.sight(place, None, false, vec![Problem::Invalid(error)]),
        }
    }

    /// Lines of a list that are no moduli, from line `first` on.
    fn add_others(&mut self, text: &str, first: usize) -> io::Result<()> {
        let said = || {
            text.lines()
                .zip(first..)
                .filter(|(line, _)| !moduli::content(line).is_empty())
        };
        let Some((_, number)) = said().next() else {
            return Ok(());
        };
        match stream::list_from(text, first) {
            Err(error) => self.pass_over(Unchecked::OverLimit, format!("line {number}"), &error),
            Ok(entries) if entries.is_empty() => said().for_each(|(_, number)| {
                self.pass_over(
                    Unchecked::Damaged,
                    format!("line {number}"),
                    &"it is not a modulus in hex",
                );
            }),
            Ok(entries) => entries.iter().try_for_each(|entry| self.add_entry(entry))?,
        }
        Ok(())
    }

    fn add_entry(&mut self, entry: &Entry) -> io::Result<()> {
        let place = entry.place();
        self.entries += 1;
        if let Some(key) = entry.public_key() {
            self.locked += usize::from(entry.protected && entry.kind() != EntryKind::Private);
            self.sight(
                place,
                Some(key.clone()),
                entry.states_exponent(),
                secret_problems(entry)?,
            );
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
        self.pass_over(
            reason,
            place,
            entry.error().unwrap_or(&Error::PassphraseRequired),
        );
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
        match self
            .passed_over
            .iter_mut()
            .find(|known| known.reason == reason)
        {
            Some(known) => known.count += 1,
            None => self.passed_over.push(PassedOver {
                reason,
                place,
                why: why.to_string(),
                count: 1,
            }),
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
