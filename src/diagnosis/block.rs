//! Finding the signature or the ciphertext in a file. Its length, which is the key's, tells it from
//! whatever else is there.

use std::fmt;

use super::framing::Framing;
use crate::encoding::digits;
use crate::encoding::pem::Armour;
use crate::encoding::text;
use crate::envelope::is_envelope;
use crate::keyfile::{EntryKind, Reader};
use crate::search::{self, Found, Recogniser, TextMatch, TooTangled};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Block {
    /// Of the key's length, or else the nearest that there was.
    Bytes(Vec<u8>),
    /// In its binary form.
    Envelope(Vec<u8>),
    Framed(Framing),
    /// The file is text with no digits in it that could be one.
    Absent,
    /// It has hex or base64 that does not decode.
    Undecodable,
}

pub(crate) const UNDECODABLE: &str = "its hex or base64 does not decode";

/// The file does not single out one value.
#[derive(Debug)]
pub(crate) enum Unclear {
    /// With their places.
    Several(Vec<String>),
    /// The lines of several files, as `sha256sum` prints them.
    Listed,
    /// Among blocks, a part of one, at this place.
    Remnant(String),
    TooTangled,
}

impl fmt::Display for Unclear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Several(places) => {
                let (shown, more) = (
                    places[..places.len().min(4)].join("; "),
                    if places.len() > 4 { "; …" } else { "" },
                );
                write!(
                    f,
                    "it holds {} different values that could be meant ({shown}{more})",
                    places.len()
                )
            }
            Self::Listed => f.write_str("it lists several digests"),
            Self::Remnant(place) => write!(
                f,
                "among its blocks are digits that make no whole one ({place})"
            ),
            Self::TooTangled => crate::keyfile::Error::TooTangled.fmt(f),
        }
    }
}

pub(super) struct Piece {
    pub(super) block: Block,
    pub(super) fits: bool,
}

/// Looks for bytes whose length fits.
struct Sized<'a>(&'a dyn Fn(usize) -> bool);

impl Recogniser for Sized<'_> {
    type Item = Piece;
    type Leftover = ();

    fn is_sound(piece: &Piece) -> bool {
        piece.fits
    }

    /// Text for some bytes is longer than they are, and random bytes are not text.
    fn bytes(&self, bytes: &[u8], decoded: bool) -> Vec<Piece> {
        let (fits, is_text) = (self.0(bytes.len()), text::is_text(bytes));
        vec![match Framing::of_bytes(bytes) {
            _ if fits && (decoded || !is_text) => Piece {
                block: Block::Bytes(bytes.to_vec()),
                fits,
            },
            _ if bytes.starts_with(b"age-") && is_envelope(bytes) => Piece {
                block: Block::Envelope(bytes.to_vec()),
                fits: true,
            },
            Some(framing) => Piece {
                block: Block::Framed(framing),
                fits: true,
            },
            None if is_text => return Vec::new(),
            None => Piece {
                block: Block::Bytes(bytes.to_vec()),
                fits,
            },
        }]
    }

    fn armour(&self, armour: &Armour) -> Option<Vec<Piece>> {
        armour.label.starts_with("PGP").then(|| {
            vec![Piece {
                block: Block::Framed(Framing::Pgp),
                fits: true,
            }]
        })
    }

    fn failed_digits(&self) -> Option<Piece> {
        Some(Piece {
            block: Block::Undecodable,
            fits: false,
        })
    }

    fn failed_armour(&self, armour: &Armour) -> Option<Piece> {
        armour.flaw().and_then(|_| self.failed_digits())
    }

    fn grammar(&self, text: &str, previous: u8) -> Option<TextMatch<Piece>> {
        let (len, framing) = Framing::of_text(text, previous)?;
        let block = Block::Framed(framing);
        Some(TextMatch::new(Piece { block, fits: true }, len))
    }
}

pub(super) fn pieces(
    content: &[u8],
    fits: &dyn Fn(usize) -> bool,
) -> Result<Vec<Found<Piece>>, Unclear> {
    search::search(content, &Sized(fits)).map_err(|TooTangled| Unclear::TooTangled)
}

/// The one value among `found`, which may be there several times.
pub(super) fn only(mut found: Vec<Found<Piece>>) -> Result<Option<Found<Piece>>, Unclear> {
    if found
        .iter()
        .any(|other| other.item.block != found[0].item.block)
    {
        return Err(Unclear::Several(
            found
                .iter()
                .map(|found| found.location.to_string())
                .collect(),
        ));
    }
    Ok(found.drain(..).next())
}

/// `content` as raw bytes that should number `len`, less a newline that an editor added.
pub(crate) fn raw(content: &[u8], len: usize) -> &[u8] {
    match content.split_at_checked(len) {
        Some((bytes, b"\n" | b"\r\n" | b"\r")) => bytes,
        _ => content,
    }
}

/// The block in `content` for a key with this modulus, which may well stand beside it.
pub(crate) fn find(content: &[u8], modulus: &[u8]) -> Result<Block, Unclear> {
    let len = modulus.len();
    let content = if text::is_text(content) {
        content
    } else {
        raw(content, len)
    };
    let mut found = pieces(content, &|actual| actual == len)?;
    found.retain(|found| {
        !matches!(&found.item.block, Block::Bytes(bytes) if bytes == modulus) || content == modulus
    });
    let is_value =
        |found: &Found<Piece>| found.item.fits && !matches!(found.item.block, Block::Framed(_));
    let (values, others): (Vec<_>, Vec<_>) = found.into_iter().partition(is_value);
    if let Some(value) = only(values)? {
        return Ok(value.item.block);
    }
    if let Some(bytes) = in_cloudfront_alphabet(content, len) {
        return Ok(Block::Bytes(bytes));
    }
    let distance = |block: &Block| match block {
        Block::Bytes(bytes) if bytes.len().is_multiple_of(len) => 4,
        Block::Bytes(bytes) => bytes.len().abs_diff(len),
        Block::Undecodable => len / 2,
        _ => 0,
    };
    let nearest = others
        .into_iter()
        .map(|found| found.item.block)
        .min_by_key(distance);
    let is_key = || {
        content.len() < 1 << 18
            && Reader::new().entries(content).is_ok_and(|entries| {
                entries
                    .iter()
                    .any(|entry| entry.kind() != EntryKind::Damaged)
            })
    };
    let is_decimal =
        content.trim_ascii().len() > 2 * len && content.trim_ascii().iter().all(u8::is_ascii_digit);
    Ok(match nearest {
        Some(block) if distance(&block) <= 4 => block,
        _ if is_decimal => Block::Framed(Framing::Decimal),
        _ if is_key() => Block::Framed(Framing::Key),
        Some(block) => block,
        None if content.is_empty() => Block::Bytes(Vec::new()),
        None => Block::Absent,
    })
}

/// Finds the one value of `len` bytes in CloudFront's base64, which has `-`, `~` and `_` in place of `+`, `/`
/// and `=`. It may be alone, or in a signed URL or cookie.
fn in_cloudfront_alphabet(content: &[u8], len: usize) -> Option<Vec<u8>> {
    let text = text::decode(content);
    let is_digit = |c: char| c.is_ascii_alphanumeric() || "-~_".contains(c);
    let mut words = text
        .split(|c| !is_digit(c))
        .filter(|word| word.len() == 4 * len.div_ceil(3));
    let word = words.next()?;
    if words.any(|other| other != word) {
        return None;
    }
    let usual = word.replace('~', "/").replace('_', "=");
    let bytes = digits::base64(&usual)?;
    (bytes.len() == len).then(|| bytes.to_vec())
}

/// What a length of `actual` bytes shows, where the key gives `expected`.
pub(crate) fn describe_length(actual: usize, expected: usize) -> String {
    let fact = format!("it has {actual} bytes where this key gives {expected}");
    match actual / expected {
        _ if actual == 0 => "it is empty".to_owned(),
        count @ 2 if actual.is_multiple_of(expected) => {
            format!(
                "{fact}: the length of {count} blocks joined, or of one for a key of {} bits",
                8 * actual
            )
        }
        count @ 3.. if actual.is_multiple_of(expected) => {
            format!("{fact}: the length of {count} blocks joined")
        }
        _ if [128, 256, 384, 512, 1024].contains(&actual) => {
            format!("{fact}: the length that a key of {} bits gives", 8 * actual)
        }
        _ => fact,
    }
}
