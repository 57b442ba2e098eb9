//! The policy for commands that need one key.
//!
//! An input may have many *entries*: keys and certificates, some of them damaged, locked or of
//! another algorithm. An entry is *usable* if it has a valid RSA public key, and is not damaged,
//! revoked or disabled. These steps pick one, and so carry out the table "Which key" of
//! `docs/keys.md`:
//!
//! 1. [`Listing::most_plainly_offered`] sets aside the entries that are bare hex, base64 or
//!    numbers, or are in a comment, if there is anything better.
//! 2. If keys are left, [`Listing::only_key`] requires them all to be the same key, and
//!    [`Listing::check_certificates`] checks that a certificate matches it. If only certificates
//!    are left, [`Listing::first_certificate`] takes the first.
//! 3. [`Listing::best_form`] takes the private form of that key, if the input has one.
//! 4. [`Listing::passed_over`] warns of every other entry that could have been meant.
//!
//! Entries are passed around as lists of indices. `requested` has those that fit the caller's name
//! or index, and `contenders` those that are left after step 1. A revoked key is never usable, so
//! it takes no part.

use std::collections::BTreeSet;

use super::entry::{Content, Entry, EntryKind, Role};
use super::error::Error;
use super::issuer;
use super::key::{Format, Key};
use super::key_file::KeyFile;
use super::listing::{ChoiceError, Listing};
use super::warning::Warning;
use crate::search::Origin;

impl Listing<'_> {
    /// Chooses the key that the input means, and validates it.
    pub(crate) fn choose(&mut self) -> Result<KeyFile, ChoiceError> {
        let requested = self.requested_entries()?;
        self.choose_among(&requested)
    }

    /// Chooses the key that the entries at the indices `requested` mean, and validates it.
    pub(crate) fn choose_among(&mut self, requested: &[usize]) -> Result<KeyFile, ChoiceError> {
        // Entries can be compared only once their public keys are known.
        self.open_hidden(requested)?;

        let contenders = self.most_plainly_offered(requested)?;
        let meant = match self.only_key(&contenders, requested)? {
            Some(key) => {
                self.check_certificates(key, &contenders, requested)?;
                key
            }
            None => self.first_certificate(&contenders)?,
        };
        let chosen = self.best_form(meant, requested)?;

        let about_others = self.passed_over(chosen, requested);
        self.load(chosen, about_others)
            .map_err(|error| ChoiceError {
                error,
                entry_index: Some(chosen),
            })
    }

    /// Returns the entries that are offered at least as plainly as the best usable one. A key in
    /// armour or in a format of its own comes before bare digits, and those come before comments.
    fn most_plainly_offered(&self, requested: &[usize]) -> Result<Vec<usize>, ChoiceError> {
        let usable = requested.iter().filter(|&&i| self.is_usable(i));
        let Some(best) = usable.map(|&i| self.entries[i].precedence()).min() else {
            return Err(self.likeliest_error(requested));
        };
        let mut contenders = requested.to_vec();
        contenders.retain(|&i| self.entries[i].precedence() <= best);
        Ok(contenders)
    }

    /// Returns the first usable entry that is no certificate, or `None` if there is no such entry.
    /// Different keys are an error, which asks the user to choose. The exception is keys that are
    /// all `<RSAKeyValue>` elements: the first is taken, and step 4 warns of the others.
    fn only_key(
        &self,
        contenders: &[usize],
        requested: &[usize],
    ) -> Result<Option<usize>, ChoiceError> {
        let mut keys = contenders.to_vec();
        keys.retain(|&i| self.is_usable(i) && !self.is_certificate(i));
        let Some(&first) = keys.first() else {
            return Ok(None);
        };

        let are_one_key = keys.iter().all(|&i| self.is_same_key(i, first));
        let are_all_xml = keys
            .iter()
            .all(|&i| self.entries[i].format == Some(Format::Xml));
        if !are_one_key && !are_all_xml {
            return Err(self.choice_error(requested));
        }
        Ok(Some(first))
    }

    /// Fails if the entry at `key` comes with certificates, and surely none of them is for it. An
    /// entry that cannot be read leaves that in doubt, and so lets the key pass.
    fn check_certificates(
        &self,
        key: usize,
        contenders: &[usize],
        requested: &[usize],
    ) -> Result<(), ChoiceError> {
        // A public key may well stand beside the certificates of another algorithm.
        let is_private = self.entries[key].role == Role::Private;
        let must_match =
            |&i: &usize| self.is_certificate(i) && (is_private || !self.is_other_algorithm(i));
        if !contenders.iter().any(must_match) {
            return Ok(());
        }

        let rules_out_mismatch = |&i: &usize| {
            if !self.is_certificate(i) {
                // A key that cannot be read may be the owner of the certificates.
                return !self.is_usable(i);
            }
            let is_unreadable = !self.is_usable(i) && !self.is_other_algorithm(i);
            is_unreadable || self.is_same_key(i, key)
        };
        if requested.iter().any(rules_out_mismatch) {
            return Ok(());
        }
        Err(Error::Mismatch.into())
    }

    /// Returns the first certificate, which must be usable. It is the subject's, and an issuer's
    /// certificate must not stand in for it.
    fn first_certificate(&self, contenders: &[usize]) -> Result<usize, ChoiceError> {
        let first = contenders.iter().copied().find(|&i| self.is_certificate(i));
        let first = first.expect("a usable contender that is no key is a certificate");
        if !self.is_usable(first) {
            return Err(self.error_of(first));
        }
        Ok(first)
    }

    /// Returns the best of the entries that have the same key as the one at `meant`. A private key
    /// is best, then the entry that is most plainly offered, and a certificate comes last.
    ///
    /// Fails if a private key is needed but `meant` has none, and some private key is unusable.
    fn best_form(&self, meant: usize, requested: &[usize]) -> Result<usize, ChoiceError> {
        let forms = requested
            .iter()
            .copied()
            .filter(|&i| self.is_usable(i) && self.is_same_key(i, meant));
        let rank = |&i: &usize| {
            // The least rank wins, and `false` is less than `true`.
            (
                !self.gives_private_key(i),
                self.entries[i].precedence(),
                self.is_certificate(i),
            )
        };
        let best = forms.min_by_key(rank).unwrap_or(meant);
        if self.options.public_suffices || self.gives_private_key(best) {
            return Ok(best);
        }

        // The private key that is wanted may be one that could not be read.
        let is_lost = |&i: &usize| {
            self.entries[i].role == Role::Private && self.could_be_meant(i) && !self.is_usable(i)
        };
        match requested.iter().copied().find(is_lost) {
            Some(lost) => Err(self.error_of(lost)),
            None => Ok(best),
        }
    }

    /// Warns of the entries that are neither the chosen key nor its issuers.
    fn passed_over(&self, chosen: usize, requested: &[usize]) -> Vec<Warning> {
        let (usable, unusable): (Vec<_>, Vec<_>) = self
            .rivals(chosen, requested)
            .into_iter()
            .partition(|&i| self.is_usable(i));

        let mut warnings = Vec::new();
        warnings.extend(self.warn_of_other_keys(chosen, &usable));
        warnings.extend(self.warn_of_unusable(&unusable));
        if self.entries[chosen].location.origin == Origin::CommentedOut {
            warnings.push(Warning::CommentedOut);
        }
        warnings
    }

    /// Returns the entries that could have been meant in place of `chosen`.
    fn rivals(&self, chosen: usize, requested: &[usize]) -> Vec<usize> {
        let issuers = self.issuers(chosen);
        let is_related = |i: usize| {
            // Two entries without a key must not count as having the same one.
            if self.entries[i].public.is_none() {
                return issuers.contains(&i);
            }
            self.is_same_key(i, chosen) || issuers.iter().any(|&issuer| self.is_same_key(i, issuer))
        };

        let mut rivals = requested.to_vec();
        rivals.retain(|&i| {
            (self.could_be_meant(i) || self.may_be_the_subject(i, chosen)) && !is_related(i)
        });
        rivals
    }

    /// Whether the caller could have meant the entry at `i`. Nobody who asks for an RSA key means a
    /// key of another algorithm, or one that is revoked.
    fn could_be_meant(&self, i: usize) -> bool {
        !matches!(
            self.entries[i].kind(),
            EntryKind::OtherAlgorithm | EntryKind::Revoked
        )
    }

    /// Whether the entry at `i`, of any algorithm, may be the real subject of the input, and the
    /// `chosen` RSA key only its issuer.
    fn may_be_the_subject(&self, i: usize, chosen: usize) -> bool {
        match self.entries[i].role {
            Role::Certificate => self.entries[chosen].role != Role::Private,
            Role::Private => self.is_certificate(chosen),
            Role::Public | Role::Unknown => false,
        }
    }

    fn warn_of_other_keys(&self, chosen: usize, others: &[usize]) -> Option<Warning> {
        match *others {
            [] => None,
            [other] => Some(Warning::OtherKey {
                taken: self.describe(chosen),
                other: self.describe(other),
            }),
            _ => Some(Warning::OtherKeys {
                taken: self.describe(chosen),
                count: others.len(),
            }),
        }
    }

    /// Warns of entries that are damaged or stay locked, which do not stop the choice of another.
    fn warn_of_unusable(&self, unusable: &[usize]) -> Vec<Warning> {
        const MAX_NAMED: usize = 3;
        let mut warnings = Vec::new();
        for &i in unusable.iter().take(MAX_NAMED) {
            warnings.push(Warning::UnusableEntry {
                entry: self.describe(i),
                error: self.error_of(i).error,
            });
        }
        if unusable.len() > MAX_NAMED {
            let count = unusable.len() - MAX_NAMED;
            warnings.push(Warning::MoreUnusableEntries { count });
        }
        warnings
    }

    /// Warns of a key that is in no comment, but has no index because only a reading of the text
    /// that the search rejected has it. It could still have been meant, unless the caller named a
    /// key.
    fn warn_of_unlisted(&self, chosen: &Entry) -> Option<Warning> {
        if self.is_narrowed() {
            return None;
        }
        let is_rival = |entry: &&Entry| {
            entry.location.origin <= Origin::BareDigits
                && entry.format != Some(Format::Numbers)
                && entry.public.is_some()
                && entry.public_numbers() != chosen.public_numbers()
        };
        let place = self.unlisted.iter().find(is_rival)?.place();
        Some(Warning::UnlistedKey { place })
    }

    /// Returns the indices of the possible issuers of the certificates for the key at `key`.
    fn issuers(&self, key: usize) -> BTreeSet<usize> {
        let mut certificates = Vec::new();
        for entry in &self.entries {
            // A request has the fields of a certificate too, but issues nothing.
            let certificate = match entry.role {
                Role::Certificate => entry.certificate.as_deref(),
                _ => None,
            };
            certificates.push(certificate);
        }

        let own = (0..certificates.len()).filter(|&i| self.is_same_key(i, key));
        let leaves: Vec<_> = own.filter_map(|i| certificates[i]).collect();
        issuer::possible_issuers(&leaves, &certificates)
    }

    /// Opens and validates the entry at `i`. `about_others` are the warnings about the other
    /// entries.
    fn load(&mut self, i: usize, about_others: Vec<Warning>) -> Result<KeyFile, Error> {
        if self.wants_private() {
            self.open(&[i]);
        }
        let entry = &self.entries[i];
        let public = entry
            .public
            .clone()
            .expect("a usable entry has a public key");
        let key = match &entry.content {
            Content::Private(secrets) => Key::Private(secrets.to_private_key(public)?),
            Content::Public => Key::Public(public),
            Content::Locked(_) if !self.wants_private() => Key::Public(public),
            _ => return Err(self.error_of(i).error),
        };

        let alone = self.entries.len() == 1;
        // A lone entry can have a warning too, if it is commented out, but it has no rival.
        let passed_over = !about_others.is_empty() && !alone;
        let mut warnings = entry.warnings.clone();
        warnings.extend(about_others);
        warnings.extend(self.warn_of_unlisted(entry));
        Ok(KeyFile {
            key,
            format: entry.format.expect("a usable entry has a format"),
            protected: entry.protected,
            alone,
            name: entry.name.clone(),
            omitted: entry.omitted.iter().map(ToString::to_string).collect(),
            warnings: warnings.iter().map(ToString::to_string).collect(),
            typed_warnings: warnings,
            passed_over,
            entry: i,
            purpose: entry.purpose.clone(),
            certificate: entry.certificate.as_deref().cloned(),
        })
    }

    fn is_certificate(&self, i: usize) -> bool {
        self.entries[i].role == Role::Certificate
    }

    fn is_other_algorithm(&self, i: usize) -> bool {
        self.entries[i].kind() == EntryKind::OtherAlgorithm
    }

    /// Whether two entries have the same n and e. This is also true if neither has a public key.
    fn is_same_key(&self, i: usize, j: usize) -> bool {
        self.entries[i].public_numbers() == self.entries[j].public_numbers()
    }

    /// Whether [`Self::load`] would return a private key for the entry at `i`, or try to open one.
    fn gives_private_key(&self, i: usize) -> bool {
        match self.entries[i].content {
            Content::Private(_) => true,
            Content::Locked(_) => self.wants_private(),
            _ => false,
        }
    }
}
