//! Choosing one key among the entries of a file, whatever their containers.
//!
//! 1. A name or an index narrows the entries.
//! 2. Locked entries that hide which key they are get opened.
//! 3. Of the usable entries, those that are offered most plainly lead. They must be one key, to which any
//!    certificates belong. Only among certificates, and among XML keys, does the first win.
//! 4. Of the entries for that key, the private one is taken.
//! 5. Every other entry that could have been meant gets a warning.

use std::collections::HashSet;

use super::certificate;
use super::entry::{Content, Entry, EntryKind, Role};
use super::error::Error;
use super::key::{Format, Key, KeyFile};
use super::listing::Listing;
use crate::wrapping::Standing;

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

impl Listing<'_> {
    /// The key that is meant, validated.
    pub(crate) fn choose(&mut self) -> Result<KeyFile, Refusal> {
        let asked = self.asked_for()?;
        self.choose_among(&asked)
    }

    /// Steps 2 to 5.
    pub(crate) fn choose_among(&mut self, asked: &[usize]) -> Result<KeyFile, Refusal> {
        self.open_hidden(asked)?;
        let usable: Vec<_> = asked
            .iter()
            .copied()
            .filter(|&i| self.is_usable(i))
            .collect();
        let leader = self.leader(asked, &usable)?;
        let chosen = self.best_form(leader, asked, &usable)?;
        let warnings = self.passed_over(chosen, asked);
        let file = self.load(chosen).map_err(|error| Refusal {
            error,
            culprit: Some(chosen),
        })?;
        Ok(KeyFile {
            passed_over: !warnings.is_empty() && !file.alone,
            warnings: [file.warnings, warnings].concat(),
            ..file
        })
    }

    pub(crate) fn all(&self) -> Vec<usize> {
        (0..self.entries.len()).collect()
    }

    fn unsettled(&self, among: &[usize]) -> Refusal {
        let (usable, mut seen) = (
            among.iter().filter(|&&i| self.entries[i].error().is_none()),
            HashSet::new(),
        );
        let names = usable.filter_map(|&i| self.entries[i].names().first().copied());
        Error::Choice {
            names: names
                .filter(|&name| seen.insert(name))
                .map(str::to_owned)
                .collect(),
        }
        .into()
    }

    /// Why the entry at `i` is not usable.
    pub(super) fn trouble(&self, i: usize) -> Refusal {
        let entry = &self.entries[i];
        let otherwise = if self.is_disabled(i) {
            Error::Unclear("its key is commented out")
        } else {
            Error::PassphraseRequired
        };
        Refusal {
            error: entry.error().cloned().unwrap_or(otherwise),
            culprit: Some(i),
        }
    }

    /// The trouble with an RSA key says more than that another key is not one.
    pub(super) fn likeliest_trouble(&self, among: &[usize]) -> Refusal {
        let rank = |&i: &usize| {
            (
                self.entries[i].kind() == EntryKind::OtherAlgorithm,
                self.entries[i].standing,
            )
        };
        among
            .iter()
            .copied()
            .min_by_key(rank)
            .map_or(Error::NoKey.into(), |i| self.trouble(i))
    }

    /// A `#` before one of SSH's lines is how a key is taken out of use.
    fn is_disabled(&self, i: usize) -> bool {
        let entry = &self.entries[i];
        entry.standing == Standing::CommentedOut
            && entry.format == Some(Format::OpenSsh)
            && entry.role == Role::Public
    }

    fn wants_private(&self) -> bool {
        !self.request.public_suffices || self.request.passphrase.is_some()
    }

    pub(crate) fn is_usable(&self, i: usize) -> bool {
        let entry = &self.entries[i];
        let is_barred =
            matches!(entry.content, Content::Unusable(_)) || entry.revoked || self.is_disabled(i);
        entry.public.is_some() && !is_barred
    }

    fn is_shut(&self, i: usize) -> bool {
        matches!(
            self.entries[i].content,
            Content::Locked(Ok(_)) | Content::Archive(_)
        )
    }

    /// Step 1.
    fn asked_for(&mut self) -> Result<Vec<usize>, Refusal> {
        let mut asked = self.all();
        if let Some(index) = self.request.index.filter(|_| !asked.is_empty()) {
            // An archive that is shut hides how many places it takes.
            let is_archive = |&i: &usize| {
                self.entries[i].format == Some(Format::Pkcs12)
                    && self.entries[i].role == Role::Unknown
            };
            if let Some(archive) = asked
                .iter()
                .copied()
                .take(index.saturating_add(1))
                .find(is_archive)
            {
                return Err(self.trouble(archive));
            }
            asked = vec![*asked.get(index).ok_or_else(|| self.unsettled(&asked))?];
        }
        let Some(name) = self.request.name else {
            return Ok(asked);
        };
        let mut named = self.named(name, &asked);
        // A lock can hide a comment, and the key behind a certificate's fingerprint.
        if named.is_empty()
            || self.wants_private() && !named.iter().any(|&i| self.entries[i].may_be_private())
        {
            let nameless: Vec<_> = asked
                .iter()
                .copied()
                .filter(|&i| self.entries[i].name.is_none())
                .collect();
            self.open(&nameless);
            named = self.named(name, &asked);
            let is_hiding = |&i: &usize| {
                self.is_shut(i) || self.entries[i].error() == Some(&Error::WrongPassphrase)
            };
            if let Some(hiding) = nameless
                .into_iter()
                .find(is_hiding)
                .filter(|_| named.is_empty() || self.wants_private())
            {
                named.push(hiding);
                return if named.len() == 1 {
                    Err(self.trouble(hiding))
                } else {
                    Ok(named)
                };
            }
        }
        match named.is_empty() && asked.iter().any(|&i| self.entries[i].error().is_none()) {
            true => Err(self.unsettled(&asked)),
            false => Ok(if named.is_empty() { asked } else { named }),
        }
    }

    /// A key's own name counts before any other.
    pub(crate) fn named(&self, name: &str, among: &[usize]) -> Vec<usize> {
        let those = |fits: &dyn Fn(&Entry) -> bool| {
            among
                .iter()
                .copied()
                .filter(|&i| fits(&self.entries[i]))
                .collect::<Vec<_>>()
        };
        let own = those(&|entry| entry.name.as_deref() == Some(name));
        if own.is_empty() {
            those(&|entry| entry.names().contains(&name) || entry.has_fingerprint(name))
        } else {
            own
        }
    }

    /// Step 2. Where a public key will do and lies open, nobody is asked for a passphrase.
    pub(super) fn open_hidden(&mut self, asked: &[usize]) -> Result<(), Refusal> {
        let hidden: Vec<_> = asked
            .iter()
            .copied()
            .filter(|&i| self.entries[i].public.is_none())
            .collect();
        self.open(&hidden);
        match hidden.into_iter().find(|&i| self.is_shut(i)) {
            Some(shut) if self.wants_private() || !asked.iter().any(|&i| self.is_usable(i)) => {
                Err(self.trouble(shut))
            }
            _ => Ok(()),
        }
    }

    /// Step 3: an entry for the key that is meant.
    fn leader(&self, asked: &[usize], usable: &[usize]) -> Result<usize, Refusal> {
        let entry = |i: usize| &self.entries[i];
        let is_foreign = |i: usize| entry(i).kind() == EntryKind::OtherAlgorithm;
        let is_certificate = |i: usize| entry(i).role == Role::Certificate;
        let Some(standing) = usable.iter().map(|&i| entry(i).standing).min() else {
            return Err(self.likeliest_trouble(asked));
        };
        let leading: Vec<_> = asked
            .iter()
            .copied()
            .filter(|&i| entry(i).standing <= standing)
            .collect();
        let keys: Vec<_> = leading
            .iter()
            .copied()
            .filter(|&i| self.is_usable(i) && !is_certificate(i))
            .collect();
        let Some(&key) = keys.first() else {
            // The first of a chain is its subject's, and an issuer's must not stand in for it.
            let first = leading
                .into_iter()
                .find(|&i| is_certificate(i))
                .unwrap_or(usable[0]);
            return if self.is_usable(first) {
                Ok(first)
            } else {
                Err(self.trouble(first))
            };
        };
        let is_same = |i: usize| entry(i).numbers() == entry(key).numbers();
        if !keys.iter().all(|&i| is_same(i))
            && !keys.iter().all(|&i| entry(i).format == Some(Format::Xml))
        {
            return Err(self.unsettled(asked));
        }
        // A certificate that cannot be read may be the key's own, and a key that cannot may own the others.
        let may_match = |&i: &usize| match is_certificate(i) {
            true => is_same(i) || !self.is_usable(i) && !is_foreign(i),
            false => !self.is_usable(i),
        };
        let should_match =
            |&i: &usize| is_certificate(i) && (!is_foreign(i) || entry(key).role == Role::Private);
        let is_mismatch = leading.iter().any(should_match) && !asked.iter().any(may_match);
        if is_mismatch {
            Err(Error::Mismatch.into())
        } else {
            Ok(key)
        }
    }

    /// Step 4. If only a public form is left, the private one that is wanted may be among the troubled.
    fn best_form(
        &self,
        leader: usize,
        asked: &[usize],
        usable: &[usize],
    ) -> Result<usize, Refusal> {
        let is_private = |entry: &Entry| match entry.content {
            Content::Private(_) => true,
            Content::Locked(_) => self.wants_private(),
            _ => false,
        };
        let rank = |&i: &usize| {
            (
                !is_private(&self.entries[i]),
                self.entries[i].standing,
                self.entries[i].role == Role::Certificate,
            )
        };
        let forms = usable
            .iter()
            .copied()
            .filter(|&i| self.entries[i].numbers() == self.entries[leader].numbers());
        let best = forms.min_by_key(rank).unwrap_or(leader);
        let is_lost = |&i: &usize| {
            self.entries[i].role == Role::Private && self.could_be_meant(i) && !self.is_usable(i)
        };
        match asked.iter().copied().find(is_lost) {
            Some(lost) if !self.request.public_suffices && !is_private(&self.entries[best]) => {
                Err(self.trouble(lost))
            }
            _ => Ok(best),
        }
    }

    /// Nobody who asks for an RSA key means another kind, or one that is revoked.
    fn could_be_meant(&self, i: usize) -> bool {
        !matches!(
            self.entries[i].kind(),
            EntryKind::OtherAlgorithm | EntryKind::Revoked
        )
    }

    /// The indices of the issuers of the certificates for the key at `i`.
    pub(crate) fn issuers(&self, i: usize) -> Vec<usize> {
        let certificates: Vec<_> = self
            .entries
            .iter()
            .map(|entry| {
                entry
                    .certificate
                    .as_deref()
                    .filter(|_| entry.role == Role::Certificate)
            })
            .collect();
        let is_own =
            |&own: &usize| own == i || self.entries[own].numbers() == self.entries[i].numbers();
        let own = (0..certificates.len())
            .filter(is_own)
            .filter_map(|own| certificates[own]);
        own.take(4)
            .flat_map(|leaf| certificate::issuers(leaf, &certificates))
            .collect()
    }

    /// Step 5.
    fn passed_over(&self, chosen: usize, asked: &[usize]) -> Vec<String> {
        const MOST_NAMED: usize = 3;
        let issuers = self.issuers(chosen);
        let related: Vec<_> = issuers
            .iter()
            .chain([&chosen])
            .filter_map(|&i| self.entries[i].numbers())
            .collect();
        // A file may be about a key of another kind, and have an RSA certificate only as its issuer's.
        let is_certified = self.entries[chosen].role == Role::Certificate;
        let is_rival = |i: usize| match self.entries[i].role {
            Role::Certificate => self.entries[chosen].role != Role::Private,
            role => role == Role::Private && is_certified,
        };
        let is_unrelated = |i: usize| {
            self.entries[i]
                .numbers()
                .map_or(!issuers.contains(&i), |numbers| !related.contains(&numbers))
        };
        let passed = asked
            .iter()
            .copied()
            .filter(|&i| (self.could_be_meant(i) || is_rival(i)) && is_unrelated(i));
        let (others, troubled): (Vec<_>, Vec<_>) = passed.partition(|&i| self.is_usable(i));

        let mut warnings = Vec::new();
        let taken = self.describe(chosen);
        match others[..] {
            [] => {}
            [other] => warnings.push(format!(
                "it holds different keys: took {taken}, and passed over {}",
                self.describe(other)
            )),
            _ => warnings.push(format!(
                "it holds different keys: took {taken}, and passed over {} others",
                others.len()
            )),
        }
        let explain = |&i: &usize| {
            format!(
                "passed over {}: {}",
                self.describe(i),
                self.trouble(i).error
            )
        };
        warnings.extend(troubled.iter().take(MOST_NAMED).map(explain));
        if troubled.len() > MOST_NAMED {
            warnings.push(format!(
                "passed over {} more entries that cannot be used",
                troubled.len() - MOST_NAMED
            ));
        }
        if self.entries[chosen].standing == Standing::CommentedOut {
            warnings.push("its only key is on lines that start with #".to_owned());
        }
        warnings
    }

    /// As `entry 2 (backup, line 3)`.
    pub(crate) fn describe(&self, i: usize) -> String {
        let entry = &self.entries[i];
        let short = |text: &str| text.chars().take(80).collect::<String>();
        let name = entry
            .names()
            .first()
            .copied()
            .filter(|&name| !entry.place.members().any(|member| member == name));
        format!(
            "entry {} ({}{})",
            i + 1,
            name.map_or(String::new(), |name| short(name) + ", "),
            short(&entry.place())
        )
    }

    /// Opens and validates the entry at `i`.
    fn load(&mut self, i: usize) -> Result<KeyFile, Error> {
        if self.wants_private() {
            self.open(&[i]);
        }
        let entry = &self.entries[i];
        let public = || {
            entry
                .public
                .clone()
                .expect("a usable entry has a public key")
        };
        let key = match &entry.content {
            Content::Private(parts) => Key::Private(parts.assemble(public())?),
            Content::Public => Key::Public(public()),
            Content::Locked(_) if !self.wants_private() => Key::Public(public()),
            _ => return Err(self.trouble(i).error),
        };
        Ok(KeyFile {
            key,
            format: entry.format.expect("a usable entry has a format"),
            protected: entry.protected,
            alone: self.entries.len() == 1,
            name: entry.name.clone(),
            omitted: entry.omitted.clone(),
            warnings: entry.warnings.clone(),
            passed_over: false,
            is_certified: self
                .entries
                .iter()
                .any(|entry| entry.role == Role::Certificate),
            purpose: entry.purpose.clone(),
            certificate: entry.certificate.as_deref().cloned(),
        })
    }
}
