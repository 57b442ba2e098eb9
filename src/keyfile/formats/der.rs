//! Tells the ASN.1 formats apart by their structure, and hands each to its parser.
//!
//! Every such format is one sequence. The input may have several in a row, because files get
//! joined. Both DER and the looser BER are read.

use super::{pkcs1, pkcs7, pkcs8, pkcs12, x509};
use crate::encoding::ber::{self, BerError, Element, tag};
use crate::encoding::digits::count_leading;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::warning::Omission;

/// Returns the entries of the sequences that start `bytes`. If the first sequence is in no known
/// format, there are none.
pub(crate) fn read(mut bytes: &[u8]) -> Vec<Entry> {
    let mut entries = Vec::new();
    while starts_with_sequence(bytes) {
        let (sequence, rest) = match Element::split(bytes) {
            Ok(split) => split,
            Err(BerError::Truncated) => {
                entries.extend(read_truncated(bytes));
                return entries;
            }
            Err(BerError::Malformed) => return entries,
        };

        let found = read_sequence(sequence);
        if found.is_empty() {
            match entries.last_mut() {
                Some(last) => note_appended_data(last),
                None => return entries,
            }
        }
        entries.extend(found);
        bytes = skip_separators(rest);
    }

    // Stray bytes may follow a certificate, but not a key.
    if !bytes.is_empty()
        && let Some(last) = entries.last_mut()
    {
        if last.certificate.is_some() {
            note_appended_data(last);
        } else {
            let error = Error::Damaged("other data follows it");
            *last = Entry::unusable(last.format, last.role, error);
        }
    }
    entries
}

/// Notes that other data follows `entry`, if it is a certificate or a request. OpenSSL appends its
/// trust settings to a certificate, and other programs append other things.
fn note_appended_data(entry: &mut Entry) {
    if entry.certificate.is_some() && !entry.omitted.contains(&Omission::AppendedData) {
        entry.omitted.push(Omission::AppendedData);
    }
}

/// Tries the parser of each format on one sequence.
fn read_sequence(sequence: Element) -> Vec<Entry> {
    let single_entry = pkcs12::read(sequence)
        .or_else(|| x509::read(sequence))
        .or_else(|| pkcs8::read_encrypted(sequence))
        .or_else(|| pkcs8::read_public(sequence))
        .or_else(|| pkcs8::read_private(sequence))
        .or_else(|| pkcs1::read(sequence));
    match single_entry {
        Some(entry) => vec![entry],
        None => pkcs7::read(sequence),
    }
}

/// Makes the entry for a sequence that ends too soon, if the start of its first field shows what it
/// was meant to be.
fn read_truncated(bytes: &[u8]) -> Option<Entry> {
    const CERTIFICATE_VERSION: u8 = tag::context(0);

    let (_, _, body) = ber::header(bytes).ok()?;
    // The tag of a sequence is also the character `0`. In ASCII text the next byte is below 0x80,
    // which it is not in a sequence of 128 bytes or more.
    if bytes[1] < 0x80 {
        return None;
    }

    // Each pattern is the tag, the length and the content of the first field.
    let mut format = None;
    let role = match ber::header(body).ok()? {
        // The version of PKCS #12.
        (tag::INTEGER, Some(1), [3, ..]) => {
            format = Some(Format::Pkcs12);
            Role::Private
        }
        // The version of a private key in PKCS #1 or PKCS #8.
        (tag::INTEGER, Some(1), _) => Role::Private,
        // A modulus of at least 512 bits, in PKCS #1.
        (tag::INTEGER, Some(64..), _) => Role::Public,
        // The body of a certificate, from its version or its serial number.
        (tag::SEQUENCE, _, [CERTIFICATE_VERSION, 3, tag::INTEGER, ..] | [tag::INTEGER, ..]) => {
            Role::Certificate
        }
        // The content type of a PKCS #7 bundle.
        (tag::OID, Some(9), _) => Role::Certificate,
        // A short `AlgorithmIdentifier` is a key's, in SubjectPublicKeyInfo.
        (tag::SEQUENCE, Some(..=16), [tag::OID, ..]) => Role::Public,
        // A long one is taken for an encryption scheme, in PKCS #8.
        (tag::SEQUENCE, _, [tag::OID, ..]) => Role::Private,
        _ => return None,
    };
    Some(Entry::unusable(format, role, Error::Truncated))
}

/// Returns the bytes that follow the sequences at the start of `bytes`. If no sequence starts
/// `bytes`, the result is empty.
pub(crate) fn trailing_bytes(mut bytes: &[u8]) -> &[u8] {
    if !starts_with_sequence(bytes) {
        return &[];
    }
    while starts_with_sequence(bytes) {
        // A sequence that is cut short has its own entry.
        let Ok((_, rest)) = Element::split(bytes) else {
            return &[];
        };
        bytes = skip_separators(rest);
    }
    bytes
}

fn starts_with_sequence(bytes: &[u8]) -> bool {
    bytes.first() == Some(&tag::SEQUENCE)
}

/// Skips the newlines or NULs that may stand between files that were joined.
fn skip_separators(bytes: &[u8]) -> &[u8] {
    let len = count_leading(bytes, |byte| byte == 0 || byte.is_ascii_whitespace());
    &bytes[len..]
}
