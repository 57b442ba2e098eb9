//! Recognises OpenPGP keys (RFC 9580), which are named in an error but not read.
//!
//! A key is a row of packets, each with a type and a length. The packets are walked only far enough
//! to tell a public key from a private one, and whether a private one is encrypted. The numbers in
//! brackets are sections of the RFC.

use crate::encoding::pem::Armour;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;

// The types of packet (5).
const SECRET_KEY: u8 = 5;
const PUBLIC_KEY: u8 = 6;
const SECRET_SUBKEY: u8 = 7;

/// The identifiers of the public-key algorithms.
mod algorithm {
    pub(super) const RSA: u8 = 1;
    pub(super) const RSA_ENCRYPT_ONLY: u8 = 2;
    pub(super) const RSA_SIGN_ONLY: u8 = 3;
    pub(super) const ELGAMAL: u8 = 16;
    pub(super) const DSA: u8 = 17;
    pub(super) const ECDH: u8 = 18;
    pub(super) const ECDSA: u8 = 19;
    pub(super) const LEGACY_EDDSA: u8 = 22;
    pub(super) const X25519: u8 = 25;
    pub(super) const X448: u8 = 26;
    pub(super) const ED25519: u8 = 27;
    pub(super) const ED448: u8 = 28;

    pub(super) fn is_known(id: u8) -> bool {
        matches!(
            id,
            RSA..=RSA_SIGN_ONLY | ELGAMAL..=ECDSA | LEGACY_EDDSA | X25519..=ED448
        )
    }
}

/// Returns an unusable entry if `bytes` start with the packet of a primary key.
pub(super) fn read(bytes: &[u8]) -> Option<Entry> {
    let (first, _) = Packet::split(bytes)?;
    if !first.is_primary_key() {
        return None;
    }
    Some(entry(Role::of_key(first.kind == SECRET_KEY), bytes))
}

/// Returns an unusable entry for an armoured key. Other OpenPGP armour, such as a signed message,
/// is no entry.
pub(crate) fn read_armour(armour: &Armour) -> Option<Entry> {
    if !armour.label.contains("KEY") {
        return None;
    }
    let role = Role::of_key(armour.label.contains("PRIVATE"));
    let packets: &[u8] = match armour.content.as_ref().or(armour.before_checksum.as_ref()) {
        Some(decoded) => decoded,
        None => &[],
    };
    Some(entry(role, packets))
}

fn entry(role: Role, packets: &[u8]) -> Entry {
    Entry {
        may_be_encrypted: !has_unencrypted_secret(packets),
        ..Entry::unusable(None, role, Error::Pgp)
    }
}

fn has_unencrypted_secret(mut packets: &[u8]) -> bool {
    while let Some((packet, rest)) = Packet::split(packets) {
        if packet.is_unencrypted_secret() {
            return true;
        }
        packets = rest;
    }
    false
}

struct Packet<'a> {
    kind: u8,
    body: &'a [u8],
}

impl<'a> Packet<'a> {
    /// Splits `bytes` into the packet that starts them (4.2), and the rest. Only lengths of one or
    /// two bytes are read, as a key's packets are all shorter than 64 KiB.
    fn split(bytes: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (&first, after_first) = bytes.split_first()?;
        let (kind, (len, after_header)) = match first >> 6 {
            // In the current format, the low six bits are the type.
            0b11 => (first & 0x3f, split_length(after_first)?),
            // In the legacy format, four bits are the type and two give the size of the length.
            0b10 => (
                (first >> 2) & 0xf,
                split_legacy_length(first & 0b11, after_first)?,
            ),
            _ => return None,
        };
        let (body, rest) = after_header.split_at_checked(len.into())?;
        Some((Self { kind, body }, rest))
    }

    /// Whether this is the packet that starts a key. Its body has a version from 4 to 6, four bytes
    /// of time, an algorithm and then the key (5.5.2).
    fn is_primary_key(&self) -> bool {
        /// No key is shorter, and asking for this much keeps other data from passing by chance.
        const MIN_BODY_LEN: usize = 32;
        let &[4..=6, _, _, _, _, algorithm, ..] = self.body else {
            return false;
        };
        matches!(self.kind, SECRET_KEY | PUBLIC_KEY)
            && algorithm::is_known(algorithm)
            && self.body.len() >= MIN_BODY_LEN
    }

    /// Whether this packet has a secret key in the clear. The byte after the public key says how
    /// the secret is protected, and 0 is not at all (5.5.3).
    fn is_unencrypted_secret(&self) -> bool {
        matches!(self.kind, SECRET_KEY | SECRET_SUBKEY)
            && matches!(skip_public_key(self.body), Some([0, ..]))
    }
}

/// Splits off the length of a packet in the current format. A length below 192 takes one byte, and
/// the lengths of two bytes count on from there.
fn split_length(bytes: &[u8]) -> Option<(u16, &[u8])> {
    match *bytes {
        [len @ ..192, ref rest @ ..] => Some((len.into(), rest)),
        [high @ 192..224, low, ref rest @ ..] => {
            Some((192 + u16::from_be_bytes([high - 192, low]), rest))
        }
        _ => None,
    }
}

/// Splits off the length of a packet in the legacy format. `length_type` is 0 for a length of one
/// byte, and 1 for a length of two.
fn split_legacy_length(length_type: u8, bytes: &[u8]) -> Option<(u16, &[u8])> {
    match (length_type, bytes) {
        (0, [len, rest @ ..]) => Some((u16::from(*len), rest)),
        (1, [high, low, rest @ ..]) => Some((u16::from_be_bytes([*high, *low]), rest)),
        _ => None,
    }
}

/// Returns what follows the public key in the body of a key's packet (5.5.2).
fn skip_public_key(body: &[u8]) -> Option<&[u8]> {
    let &[version, _, _, _, _, algorithm, ref rest @ ..] = body else {
        return None;
    };
    match (version, rest) {
        // The later versions state the length of the key, in four bytes.
        (5 | 6, [0, 0, high, low, key @ ..]) => {
            let len = usize::from(u16::from_be_bytes([*high, *low]));
            key.get(len..)
        }
        (4, key) => skip_key_material(algorithm, key),
        _ => None,
    }
}

/// Skips the public numbers of a key of version 4, whose layout depends on the algorithm (5.5.5).
fn skip_key_material(id: u8, key: &[u8]) -> Option<&[u8]> {
    match id {
        algorithm::RSA | algorithm::RSA_ENCRYPT_ONLY | algorithm::RSA_SIGN_ONLY => {
            skip_integers(key, 2)
        }
        algorithm::ELGAMAL => skip_integers(key, 3),
        algorithm::DSA => skip_integers(key, 4),
        algorithm::ECDSA | algorithm::LEGACY_EDDSA => skip_curve_and_point(key),
        algorithm::ECDH => {
            let derivation_parameters = skip_curve_and_point(key)?;
            skip_field(derivation_parameters)
        }
        // These keys are strings of a fixed length.
        algorithm::X25519 | algorithm::ED25519 => key.get(32..),
        algorithm::X448 => key.get(56..),
        algorithm::ED448 => key.get(57..),
        _ => None,
    }
}

fn skip_curve_and_point(key: &[u8]) -> Option<&[u8]> {
    let point = skip_field(key)?;
    skip_integers(point, 1)
}

/// Skips `count` integers, each of which starts with its length in bits (3.2).
fn skip_integers(mut bytes: &[u8], count: usize) -> Option<&[u8]> {
    for _ in 0..count {
        let (bits, rest) = bytes.split_first_chunk()?;
        let len = usize::from(u16::from_be_bytes(*bits).div_ceil(8));
        bytes = rest.get(len..)?;
    }
    Some(bytes)
}

/// Skips a field that starts with its length in one byte.
fn skip_field(bytes: &[u8]) -> Option<&[u8]> {
    let (&len, rest) = bytes.split_first()?;
    rest.get(usize::from(len)..)
}
