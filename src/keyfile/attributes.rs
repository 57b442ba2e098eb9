//! Lists what an input holds besides the numbers of its key, so that a conversion can account for
//! all of it.
//!
//! `conversion.rs` then sorts the list into what the output keeps and what it loses. These are not
//! listed:
//!
//! - a passphrase and the restrictions of an RSA-PSS key, which are never lost unless a flag asks
//!   for that;
//! - other RSA keys, because `choice.rs` warns of those.

use std::collections::HashSet;
use std::ops::Range;

use super::entry::{Entry, EntryKind, Role};
use super::formats::dkim;
use super::jwk_member::Member;
use super::key::Format;
use super::listing::Listing;
use super::warning::Omission;
use crate::encoding::text;
use crate::search::Origin;

/// Something that an input holds besides the numbers of its key.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FileAttribute {
    /// The key's comment, `kid` or friendly name.
    Name(String),
    /// A different name that another entry gives to the same key.
    OtherName(String),
    /// A member of the key's JWK that can be written again.
    Member(Member),
    /// A tag of the key's DKIM record, as `name=value`.
    DkimTag(String),
    /// A member of another JWK for the same key, with the index of that JWK's entry.
    MemberElsewhere { name: &'static str, entry: usize },
    /// Something that the input says about the key, and that this program writes in no format.
    NeverWritten(Omission),
    /// X.509 certificates that stand as entries of their own.
    Certificates,
    /// The friendly name of a certificate for another key, such as an authority's.
    CertificateName(String),
    /// Something said about a certificate that is not part of it.
    AboutCertificate(Omission),
    /// A certificate request for the key.
    Request,
    /// An SSH certificate for the key.
    SshCertificate,
    /// A key of another algorithm or a revoked key, by its description.
    OtherEntry(String),
    /// A PEM block that holds no key and no certificate, by its label.
    OtherBlock(String),
    /// Comments, or the document that the key stands in.
    Surroundings,
}

impl Listing<'_> {
    /// Lists the attributes of `content`, which this listing was read from. `chosen` is the index
    /// of the entry that is converted. If the listing is narrowed by `--kid` or `--index`, only
    /// that entry and its key's certificates count.
    pub(crate) fn attributes(&self, chosen: Option<usize>, content: &[u8]) -> Vec<FileAttribute> {
        let key = chosen.map(|i| &self.entries[i]);
        let name = key.and_then(|key| self.name_of(key));

        let mut attributes = Vec::new();
        if let Some(name) = name {
            attributes.push(FileAttribute::Name(name.clone()));
        }
        if let Some(key) = key {
            attributes.extend(own_attributes(key));
        }
        for i in self.all() {
            if Some(i) != chosen {
                attributes.extend(self.attributes_of_other(i, key, name));
            }
        }

        let is_text = self
            .entries
            .iter()
            .all(|entry| entry.location.line().is_some());
        if is_text {
            attributes.extend(self.attributes_of_text(&text::decode(content), key));
        }
        attributes
    }

    /// Returns the name of `key`. If it has none, another entry for the same key may have one, as
    /// when a PEM block is followed by its SSH line.
    fn name_of<'e>(&'e self, key: &'e Entry) -> Option<&'e String> {
        if key.name.is_some() || self.is_narrowed() {
            return key.name.as_ref();
        }
        let mut forms = self
            .entries
            .iter()
            .filter(|entry| entry.public_numbers() == key.public_numbers());
        forms.find_map(|entry| entry.name.as_ref())
    }

    /// Lists what the entry at `i` adds to an input whose chosen entry is `key`, which is called
    /// `key_name`.
    fn attributes_of_other(
        &self,
        i: usize,
        key: Option<&Entry>,
        key_name: Option<&String>,
    ) -> Vec<FileAttribute> {
        let entry = &self.entries[i];
        let is_same_key = key.is_some_and(|key| key.public_numbers() == entry.public_numbers());
        let is_certificate = entry.role == Role::Certificate;
        if self.is_narrowed() && !(is_same_key && is_certificate) {
            return Vec::new();
        }

        let mut attributes = Vec::new();
        if let Some(name) = &entry.name {
            if is_same_key && key_name != Some(name) {
                attributes.push(FileAttribute::OtherName(name.clone()));
            } else if is_certificate && !is_same_key {
                attributes.push(FileAttribute::CertificateName(name.clone()));
            }
        }

        // Something that the chosen entry has too is listed once, with that entry.
        let is_new = |omission: &&Omission| key.is_none_or(|key| !key.omitted.contains(omission));
        let omitted = entry.omitted.iter().filter(is_new).cloned();
        if is_certificate {
            attributes.push(FileAttribute::Certificates);
            attributes.extend(omitted.map(FileAttribute::AboutCertificate));
        } else if is_same_key {
            attributes.extend(container_attribute(entry));
            attributes.extend(omitted.map(|omission| match omission {
                Omission::PublicMember(Member { name, .. }) => {
                    FileAttribute::MemberElsewhere { name, entry: i }
                }
                _ => FileAttribute::NeverWritten(omission),
            }));
        } else if key.is_some()
            && matches!(entry.kind(), EntryKind::OtherAlgorithm | EntryKind::Revoked)
        {
            attributes.push(FileAttribute::OtherEntry(self.describe(i)));
        }
        attributes
    }

    /// Lists what only the text of an input shows, because it is in no entry.
    fn attributes_of_text(&self, text: &str, key: Option<&Entry>) -> Vec<FileAttribute> {
        let mut attributes = Vec::new();
        if let Some(key) = key
            && key.role == Role::Public
        {
            let tags = dkim::other_tags(lines_of(text, key.location.lines()));
            attributes.extend(tags.into_iter().map(FileAttribute::DkimTag));
        }

        // Many entries can share their lines, as the keys of a set do.
        let ranges: HashSet<_> = self
            .entries
            .iter()
            .map(|entry| entry.location.lines())
            .collect();
        let occupied: HashSet<usize> = ranges.into_iter().flatten().collect();
        let mut has_surroundings = key.is_some_and(is_wrapped);
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            if line.is_empty() || occupied.contains(&number) {
                continue;
            }
            has_surroundings = true;
            if !self.is_narrowed()
                && let Some(label) = pem_label(line)
            {
                attributes.push(FileAttribute::OtherBlock(label.to_owned()));
            }
        }
        if has_surroundings {
            attributes.push(FileAttribute::Surroundings);
        }
        attributes
    }
}

/// Lists the attributes of the entry that is converted, other than its name.
fn own_attributes(entry: &Entry) -> Vec<FileAttribute> {
    let mut attributes = Vec::new();
    attributes.extend(container_attribute(entry));
    for omission in &entry.omitted {
        let attribute = match omission {
            Omission::PublicMember(member) => FileAttribute::Member(member.clone()),
            // The identifier is inside the certificate, and stays there.
            Omission::Identifier(_) if entry.role == Role::Certificate => continue,
            _ if entry.role == Role::Certificate => {
                FileAttribute::AboutCertificate(omission.clone())
            }
            _ => FileAttribute::NeverWritten(omission.clone()),
        };
        attributes.push(attribute);
    }
    attributes
}

/// Returns the attribute for the certificate or request that `entry` is, if it is one.
fn container_attribute(entry: &Entry) -> Option<FileAttribute> {
    match entry.format? {
        Format::Certificate => Some(FileAttribute::Certificates),
        Format::Request => Some(FileAttribute::Request),
        Format::SshCertificate => Some(FileAttribute::SshCertificate),
        _ => None,
    }
}

/// Whether the key stands inside something else, which may be on the same lines.
fn is_wrapped(key: &Entry) -> bool {
    let is_bare = matches!(key.location.origin, Origin::Declared | Origin::BareDigits);
    !is_bare || !key.location.is_top_level()
}

/// Returns the part of `text` with the lines of these numbers, which start at 1.
fn lines_of(text: &str, numbers: Range<usize>) -> &str {
    let mut lengths = text.split_inclusive('\n').map(str::len);
    let start: usize = lengths.by_ref().take(numbers.start.saturating_sub(1)).sum();
    let len: usize = lengths.take(numbers.len()).sum();
    &text[start..start + len]
}

/// Returns the label if `line` starts a PEM block.
fn pem_label(line: &str) -> Option<&str> {
    line.strip_prefix("-----BEGIN ")?.strip_suffix("-----")
}
