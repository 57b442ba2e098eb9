//! Telling the ASN.1 containers apart by their structure.

use super::{pkcs1, pkcs7, pkcs8, pkcs12, x509};
use crate::encoding::ber::{self, Element, Fault, tag};
use crate::encoding::digits::span;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::warning::Omission;

/// The entries of each structure in `bytes`. Files get joined, so there may be several.
pub(crate) fn read(mut bytes: &[u8]) -> Vec<Entry> {
    let mut entries = Vec::new();
    while bytes.first() == Some(&tag::SEQUENCE) {
        let (element, rest) = match Element::split(bytes) {
            Ok(split) => split,
            Err(fault) => {
                entries.extend(cut_short(bytes).filter(|_| fault == Fault::Short));
                return entries;
            }
        };
        let found = structure(element);
        if found.is_empty() {
            let Some(last) = entries.last_mut() else {
                return entries;
            };
            note_appended_data(last);
        }
        entries.extend(found);
        bytes = after_separators(rest);
    }
    if let Some(last) = entries.last_mut()
        && !bytes.is_empty()
    {
        if last.certificate.is_some() {
            note_appended_data(last);
        } else {
            *last = Entry::unusable(
                last.format,
                last.role,
                Error::Damaged("other data follows it"),
            );
        }
    }
    entries
}

/// OpenSSL appends its trust settings to a certificate, and other programs append other things.
fn note_appended_data(entry: &mut Entry) {
    if entry.certificate.is_some() && !entry.omitted.contains(&Omission::AppendedData) {
        entry.omitted.push(Omission::AppendedData);
    }
}

fn structure(sequence: Element) -> Vec<Entry> {
    let entry = pkcs12::read(sequence)
        .or_else(|| x509::read(sequence))
        .or_else(|| pkcs8::read_encrypted(sequence));
    let entry = entry
        .or_else(|| pkcs8::read_public(sequence))
        .or_else(|| plain_key(sequence));
    entry.map_or_else(|| pkcs7::read(sequence), |entry| vec![entry])
}

/// A key that may be private, and is not encrypted.
pub(super) fn plain_key(sequence: Element) -> Option<Entry> {
    pkcs8::read(sequence).or_else(|| pkcs1::read(sequence))
}

/// What a sequence that ends too soon was to be, from the start of its first field. No text starts so.
fn cut_short(bytes: &[u8]) -> Option<Entry> {
    let (_, _, body) = ber::header(bytes).ok().filter(|_| bytes[1] >= 0x80)?;
    let (format, role) = match ber::header(body).ok()? {
        (tag::INTEGER, Some(1), [3, ..]) => (Some(Format::Pkcs12), Role::Private),
        (tag::INTEGER, Some(1), _) => (None, Role::Private),
        (tag::INTEGER, Some(64..), _) => (None, Role::Public),
        (tag::SEQUENCE, _, [0xa0, 3, tag::INTEGER, ..] | [tag::INTEGER, ..])
        | (tag::OID, Some(9), _) => (None, Role::Certificate),
        (tag::SEQUENCE, Some(..=16), [tag::OID, ..]) => (None, Role::Public),
        (tag::SEQUENCE, _, [tag::OID, ..]) => (None, Role::Private),
        _ => return None,
    };
    Some(Entry::unusable(format, role, Error::Truncated))
}

/// What follows the structures that start `bytes`, if they start with one.
pub(crate) fn trailing_bytes(mut bytes: &[u8]) -> &[u8] {
    if bytes.first() != Some(&tag::SEQUENCE) {
        return &[];
    }
    while bytes.first() == Some(&tag::SEQUENCE) {
        // A structure that is cut short has its own entry.
        let Ok((_, rest)) = Element::split(bytes) else {
            return &[];
        };
        bytes = after_separators(rest);
    }
    bytes
}

/// Files that were joined may have a newline or NULs between them.
fn after_separators(bytes: &[u8]) -> &[u8] {
    &bytes[span(bytes, |byte| byte == 0 || byte.is_ascii_whitespace())..]
}
