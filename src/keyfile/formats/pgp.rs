//! OpenPGP keys (RFC 9580), which are named but not read. The packets are walked only far enough to tell a
//! public key from a private one, and whether a private one is encrypted.

use crate::encoding::pem::Armour;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;

/// The types of packet (5).
const SECRET_KEY: u8 = 5;
const PUBLIC_KEY: u8 = 6;
const SECRET_SUBKEY: u8 = 7;

struct Packet<'a> {
    kind: u8,
    body: &'a [u8],
}

impl<'a> Packet<'a> {
    /// Takes the packet that starts `bytes` (4.2). A key's packets are all shorter than 64 KiB.
    fn split_off(bytes: &mut &'a [u8]) -> Option<Self> {
        let (kind, len, rest) = match **bytes {
            [tag @ 0xc0..=0xff, len @ ..192, ref rest @ ..] => (tag & 0x3f, u16::from(len), rest),
            [tag @ 0xc0..=0xff, high @ 192..224, low, ref rest @ ..] => (
                tag & 0x3f,
                u16::from_be_bytes([high - 192, low]) + 192,
                rest,
            ),
            // In the legacy format, the two low bits of the tag give the size of the length.
            [tag @ 0x80..0xc0, len, ref rest @ ..] if tag & 3 == 0 => {
                (tag >> 2 & 0xf, u16::from(len), rest)
            }
            [tag @ 0x80..0xc0, high, low, ref rest @ ..] if tag & 3 == 1 => {
                (tag >> 2 & 0xf, u16::from_be_bytes([high, low]), rest)
            }
            _ => return None,
        };
        let (body, after) = rest.split_at_checked(len.into())?;
        *bytes = after;
        Some(Self { kind, body })
    }

    /// A key's packet starts with a version, a time and an algorithm (5.5.2).
    fn is_primary_key(&self) -> bool {
        let has_key_header = matches!(
            self.body,
            [4..=6, _, _, _, _, 1..=3 | 16..=19 | 22 | 25..=28, ..]
        );
        matches!(self.kind, SECRET_KEY | PUBLIC_KEY) && has_key_header && self.body.len() >= 32
    }

    /// The byte after the public key says how the secret is protected, and 0 is not at all (5.5.3).
    fn is_unencrypted_secret(&self) -> bool {
        matches!(self.kind, SECRET_KEY | SECRET_SUBKEY)
            && matches!(after_public_key(self.body), Some([0, ..]))
    }
}

/// Skips the public part of a key's packet (5.5.2 and 5.5.5).
fn after_public_key(body: &[u8]) -> Option<&[u8]> {
    match *body {
        [5 | 6, _, _, _, _, _, 0, 0, high, low, ref key @ ..] => {
            key.get(u16::from_be_bytes([high, low]).into()..)
        }
        [4, _, _, _, _, algorithm, ref key @ ..] => match algorithm {
            // RSA, Elgamal and DSA.
            1..=3 => skip_integers(key, 2),
            16 => skip_integers(key, 3),
            17 => skip_integers(key, 4),
            // ECDH has a curve, a point and its parameters. ECDSA and the older EdDSA have the first two.
            18 => skip_field(skip_integers(skip_field(key)?, 1)?),
            19 | 22 => skip_integers(skip_field(key)?, 1),
            // X25519 and Ed25519, X448, and Ed448.
            25 | 27 => key.get(32..),
            26 => key.get(56..),
            28 => key.get(57..),
            _ => None,
        },
        _ => None,
    }
}

/// Skips `count` integers, each of which starts with its length in bits (3.2).
fn skip_integers(mut bytes: &[u8], count: usize) -> Option<&[u8]> {
    for _ in 0..count {
        let (bits, rest) = bytes.split_first_chunk()?;
        bytes = rest.get(u16::from_be_bytes(*bits).div_ceil(8).into()..)?;
    }
    Some(bytes)
}

/// Skips a field that starts with its length in one byte.
fn skip_field(bytes: &[u8]) -> Option<&[u8]> {
    let (&len, rest) = bytes.split_first()?;
    rest.get(len.into()..)
}

fn entry(role: Role, mut packets: &[u8]) -> Entry {
    let is_open = std::iter::from_fn(|| Packet::split_off(&mut packets))
        .any(|packet| packet.is_unencrypted_secret());
    Entry {
        may_be_encrypted: !is_open,
        ..Entry::unusable(None, role, Error::Pgp)
    }
}

/// Names a binary key.
pub(super) fn read(bytes: &[u8]) -> Option<Entry> {
    let first = Packet::split_off(&mut &*bytes).filter(Packet::is_primary_key)?;
    let role = if first.kind == SECRET_KEY {
        Role::Private
    } else {
        Role::Public
    };
    Some(entry(role, bytes))
}

/// Names an armoured key. Other OpenPGP armour, such as a signed message, is no entry.
pub(crate) fn read_armour(armour: &Armour) -> Option<Entry> {
    if !armour.label.contains("KEY") {
        return None;
    }
    let role = if armour.label.contains("PRIVATE") {
        Role::Private
    } else {
        Role::Public
    };
    let packets = armour.content.as_ref().or(armour.before_checksum.as_ref());
    Some(entry(role, packets.map_or(&[], |packets| packets)))
}
