//! Formats that can hold an RSA key, and that are named but not read.

use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;

pub(crate) const PRIVATE_BLOB: &str = "a Microsoft private key blob (MSBLOB)";
pub(crate) const PUBLIC_BLOB: &str = "a Microsoft public key blob (MSBLOB)";
pub(crate) const CNG_BLOB: &str = "a Microsoft CNG key blob";
pub(crate) const PVK: &str = "a Microsoft PVK file";
pub(crate) const JKS: &str = "a Java key store (JKS)";
pub(crate) const JCEKS: &str = "a Java key store (JCEKS)";
pub(crate) const SSH_COM: &str = "an ssh.com private key";
pub(crate) const SSH_1: &str = "a key of SSH protocol 1";

pub(crate) fn pgp(is_private: bool) -> Entry {
    Entry::unusable(
        None,
        if is_private {
            Role::Private
        } else {
            Role::Public
        },
        Error::Pgp,
    )
}

pub(crate) fn read(bytes: &[u8]) -> Option<Entry> {
    let (name, role) = match bytes {
        [7, 2, 0, 0, _, _, _, _, b'R', b'S', b'A', b'2', ..] => (PRIVATE_BLOB, Role::Private),
        [6, 2, 0, 0, _, _, _, _, b'R', b'S', b'A', b'1', ..] => (PUBLIC_BLOB, Role::Public),
        [b'R', b'S', b'A', b'1', _, _, 0, 0, ..] => (CNG_BLOB, Role::Public),
        [b'R', b'S', b'A', b'2' | b'3', _, _, 0, 0, ..] => (CNG_BLOB, Role::Private),
        [0x1e, 0xf1, 0xb5, 0xb0, ..] => (PVK, Role::Private),
        [0xfe, 0xed, 0xfe, 0xed, 0, 0, 0, ..] => (JKS, Role::Private),
        [0xce, 0xce, 0xce, 0xce, 0, 0, 0, ..] => (JCEKS, Role::Private),
        [0x3f, 0x6f, 0xf9, 0xeb, 0, 0, ..] => (SSH_COM, Role::Private),
        _ => return pgp_packet(bytes),
    };
    Some(Entry::unusable(None, role, Error::Foreign(name)))
}

/// A key packet (RFC 9580, 4.2 and 5.5.2): a tag, a length that fits, a version, a time and an algorithm.
fn pgp_packet(bytes: &[u8]) -> Option<Entry> {
    let (tag, len, body) = match *bytes {
        [tag @ (0x94 | 0x98), len, ref body @ ..]
        | [tag @ (0xc5 | 0xc6), len @ ..192, ref body @ ..] => (tag, len.into(), body),
        [tag @ (0x95 | 0x99), high, low, ref body @ ..] => {
            (tag, u16::from_be_bytes([high, low]), body)
        }
        [tag @ (0xc5 | 0xc6), high @ 192..224, low, ref body @ ..] => {
            (tag, u16::from_be_bytes([high - 192, low]) + 192, body)
        }
        _ => return None,
    };
    let is_key = matches!(
        body,
        [4..=6, _, _, _, _, 1..=3 | 16..=19 | 22 | 25..=28, ..]
    ) && (32..=body.len()).contains(&len.into());
    is_key.then(|| pgp(matches!(tag, 0x94 | 0x95 | 0xc5)))
}

pub(crate) fn read_text(text: &str) -> Option<(usize, Entry)> {
    const START: &str = "SSH PRIVATE KEY FILE FORMAT 1.1";
    text.starts_with(START).then(|| {
        (
            START.len(),
            Entry::unusable(None, Role::Private, Error::Foreign(SSH_1)),
        )
    })
}
