//! Searches a file for the pieces that could be a signature, a ciphertext or a digest.
//!
//! [`crate::search`] undoes hex, base64, PEM, JSON and the like. This file tells the search what to
//! keep: bytes, each marked by whether their length is one that the caller wants, and the formats
//! of [`Framing`].

use std::fmt;

use super::framing::Framing;
use crate::encoding::pem::Armour;
use crate::encoding::text;
use crate::envelope::is_envelope;
use crate::keyfile;
use crate::search::{self, Located, Recogniser, TextMatch, TooTangledError};

/// What stands where a block was expected. A *block* is a signature or a ciphertext, and is as long
/// as the key's modulus.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Block {
    /// The decoded bytes. They have the wrong length if nothing of the right length was found.
    Bytes(Vec<u8>),
    /// An envelope, decoded to its binary form.
    Envelope(Vec<u8>),
    /// Some other format.
    Framed(Framing),
    /// Text with no digits in it that could be a block.
    Absent,
    /// Hex or base64 that does not decode.
    Undecodable,
}

impl Block {
    /// Returns the bytes of a [`Self::Bytes`].
    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }
}

/// Why no single value could be taken from a file.
#[derive(Debug)]
pub(crate) enum ExtractError {
    /// The file holds different values that all fit, at these locations.
    SeveralValues { locations: Vec<String> },
    /// The file lists the digests of several files, as `sha256sum` prints them.
    SeveralDigests,
    /// Among whole blocks there is a part of one, at this location.
    PartialBlock { location: String },
    /// The search used up its work budget.
    TooTangled,
}

impl fmt::Display for ExtractError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 4;

        match self {
            Self::SeveralValues { locations } => {
                let count = locations.len();
                let mut shown = locations[..count.min(MAX_SHOWN)].join("; ");
                if count > MAX_SHOWN {
                    shown += "; …";
                }
                write!(
                    f,
                    "the input holds {count} different values that could be meant ({shown})"
                )
            }
            Self::SeveralDigests => f.write_str("the input lists several digests"),
            Self::PartialBlock { location } => {
                write!(
                    f,
                    "the input has digits that do not make up a whole block ({location})"
                )
            }
            Self::TooTangled => keyfile::Error::TooTangled.fmt(f),
        }
    }
}

/// One candidate that the search found.
pub(super) struct Piece {
    pub(super) block: Block,
    /// True for bytes of a wanted length, and for a recognised format. The search prefers such a
    /// piece to any other reading of the same text.
    pub(super) fits: bool,
}

impl Piece {
    fn fitting(block: Block) -> Self {
        Self { block, fits: true }
    }

    fn misfit(block: Block) -> Self {
        Self { block, fits: false }
    }
}

/// Returns every piece in `content`. `is_wanted_len` tells which lengths in bytes fit.
pub(super) fn find_all(
    content: &[u8],
    is_wanted_len: &dyn Fn(usize) -> bool,
) -> Result<Vec<Located<Piece>>, ExtractError> {
    let recogniser = PieceRecogniser { is_wanted_len };
    search::search(content, &recogniser).map_err(|TooTangledError| ExtractError::TooTangled)
}

/// Returns the first of `pieces`, provided that they all have the same value.
pub(super) fn unique(pieces: Vec<Located<Piece>>) -> Result<Option<Located<Piece>>, ExtractError> {
    let Some(first) = pieces.first() else {
        return Ok(None);
    };
    if pieces
        .iter()
        .all(|piece| piece.item.block == first.item.block)
    {
        return Ok(pieces.into_iter().next());
    }

    let locations = pieces.iter().map(|piece| piece.location.to_string());
    Err(ExtractError::SeveralValues {
        locations: locations.collect(),
    })
}

/// Turns what the search uncovers into pieces.
struct PieceRecogniser<'a> {
    is_wanted_len: &'a dyn Fn(usize) -> bool,
}

impl Recogniser for PieceRecogniser<'_> {
    type Item = Piece;
    type Leftover = ();

    fn is_sound(piece: &Piece) -> bool {
        piece.fits
    }

    fn bytes(&self, bytes: &[u8], is_decoded: bool) -> Vec<Piece> {
        // Text in the file that has the wanted length has it by chance: the hex or base64 of a
        // value is longer than the value, and a raw value is too random to be text.
        let is_text = text::is_text(bytes);
        if (self.is_wanted_len)(bytes.len()) && (is_decoded || !is_text) {
            return vec![Piece::fitting(Block::Bytes(bytes.to_vec()))];
        }

        // Only the binary form is claimed here. The search decodes an armoured envelope to it.
        if bytes.starts_with(b"age-") && is_envelope(bytes) {
            return vec![Piece::fitting(Block::Envelope(bytes.to_vec()))];
        }
        if let Some(framing) = Framing::of_bytes(bytes) {
            return vec![Piece::fitting(Block::Framed(framing))];
        }

        // Text is left unclaimed, so that the search goes on inside it.
        if is_text {
            return Vec::new();
        }
        vec![Piece::misfit(Block::Bytes(bytes.to_vec()))]
    }

    fn armour(&self, armour: &Armour) -> Option<Vec<Piece>> {
        if !armour.label.starts_with("PGP") {
            return None;
        }
        Some(vec![Piece::fitting(Block::Framed(Framing::Pgp))])
    }

    fn failed_digits(&self) -> Option<Piece> {
        Some(Piece::misfit(Block::Undecodable))
    }

    fn failed_armour(&self, armour: &Armour) -> Option<Piece> {
        let is_damaged = armour.error().is_some();
        is_damaged.then_some(Piece::misfit(Block::Undecodable))
    }

    fn text_format(&self, text: &str, previous: u8) -> Option<TextMatch<Piece>> {
        let token = search::token(text, previous)?;
        let piece = Piece::fitting(Block::Framed(Framing::of_token(token)));
        Some(TextMatch::new(piece, token.len()))
    }
}
