//! Signatures, ciphertexts and digests as text.

use base64ct::{Base64, Base64Unpadded, Base64UrlUnpadded, Encoding as _};
use zeroize::Zeroizing;

use super::output::{Output, Target};
use super::terminal;
use crate::cli::failure::{Failure, Outcome};
use crate::diagnosis::block::{self, Block, Unclear};
use crate::diagnosis::{digest, joined};
use crate::encoding::digits;
use crate::encoding::text;
use crate::rsa::Hash;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Encoding {
    Raw,
    Hex,
    Base64,
    Base64url,
}

impl Encoding {
    /// The encoding asked for; else raw, or base64 on a terminal.
    pub fn for_output(asked: Option<Self>, target: &Target) -> Outcome<Self> {
        match (asked, target.is_terminal()) {
            (Some(Self::Raw), true) => Err(Failure::new("raw bytes would garble the terminal")
                .hint("name a file with -o, or choose another --encoding")),
            (None, true) => Ok(Self::Base64),
            _ => Ok(asked.unwrap_or(Self::Raw)),
        }
    }

    /// Text is one line.
    pub fn encode(self, bytes: &[u8]) -> Zeroizing<Vec<u8>> {
        let line = Zeroizing::new(match self {
            Self::Raw => return Zeroizing::new(bytes.to_vec()),
            Self::Hex => hex::encode(bytes),
            Self::Base64 => Base64::encode_string(bytes),
            Self::Base64url => Base64UrlUnpadded::encode_string(bytes),
        });
        Zeroizing::new([line.as_bytes(), b"\n"].concat())
    }

    /// What `content` is in this encoding, or without one in any, for a key of this modulus. The result may
    /// have another length: whether it is valid is not decided here.
    pub fn read_block(pinned: Option<Self>, content: &[u8], modulus: &[u8]) -> Outcome<Block> {
        let decode = match pinned {
            None => return Ok(block::find(content, modulus)?),
            Some(Self::Raw) => {
                return Ok(Block::Bytes(block::raw(content, modulus.len()).to_vec()));
            }
            Some(Self::Hex) => |text: &str| Some(digits::hex(text)?.to_vec()),
            Some(Self::Base64) => {
                |text: &str| Base64Unpadded::decode_vec(text.trim_end_matches('=')).ok()
            }
            Some(Self::Base64url) => {
                |text: &str| Base64UrlUnpadded::decode_vec(text.trim_end_matches('=')).ok()
            }
        };
        let digits: String = digest::bare_value(content).split_whitespace().collect();
        decode(&digits).map(Block::Bytes).ok_or_else(|| {
            Failure::new("it is not plainly in the encoding that --encoding names")
                .hint("leave out --encoding to have it detected")
        })
    }

    /// The same for any number of blocks, joined or one to a line.
    pub fn read_blocks(pinned: Option<Self>, content: &[u8], modulus: &[u8]) -> Outcome<Block> {
        let len = modulus.len();
        let whole_blocks = |line: &str| match Self::read_block(pinned, line.as_bytes(), modulus) {
            Ok(Block::Bytes(bytes)) if bytes.len().is_multiple_of(len) => Some(bytes),
            _ => None,
        };
        match pinned {
            None => Ok(joined::find(content, modulus)?),
            Some(Self::Raw) => Ok(Block::Bytes(
                block::raw(content, content.len() / len * len).to_vec(),
            )),
            Some(_) => match text::decode(content)
                .lines()
                .map(whole_blocks)
                .collect::<Option<Vec<_>>>()
            {
                Some(lines) => Ok(Block::Bytes(lines.concat())),
                None => Self::read_block(pinned, content, modulus),
            },
        }
    }
}

impl From<Unclear> for Failure {
    fn from(unclear: Unclear) -> Self {
        match unclear {
            Unclear::Remnant(_) => {
                Self::no(unclear).hint("copy all of the blocks again, and nothing else")
            }
            _ => Self::new(unclear).hint("put the one value that is meant in a file of its own"),
        }
    }
}

/// The digest in `content`: raw, encoded, or a line of `sha256sum`.
pub fn read_digest(content: &[u8], hashes: &[Hash]) -> Outcome<(Hash, Vec<u8>)> {
    let (digest, place) = digest::find(content, hashes)?;
    if let Some(&hash) = hashes.iter().find(|hash| hash.size() == digest.len()) {
        place.inspect(|place| terminal::note(format!("took the digest from {place}")));
        return Ok((hash, digest));
    }
    let failure = Failure::new(format!(
        "it is not a {} digest, which has {} bytes",
        hashes[0],
        hashes[0].size()
    ));
    Err(failure.hint(
        match Hash::ALL.iter().find(|hash| hash.size() == digest.len()) {
            Some(other) => format!("it has {} bytes: try --hash {other}", digest.len()),
            None => "leave out --prehashed to have the input hashed".to_owned(),
        },
    ))
}

/// Stages bytes that may or may not be text. A terminal gets base64 in place of anything else.
pub fn stage_safely(target: Target, bytes: &[u8]) -> Outcome<Output> {
    if target.is_terminal() && !is_plain_text(bytes) {
        terminal::note("the result is binary, so it is shown in base64; -o FILE saves it as it is");
        return target.stage(&Encoding::Base64.encode(bytes));
    }
    target.stage(bytes)
}

pub fn is_plain_text(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok_and(|shown| {
        shown
            .lines()
            .flat_map(str::chars)
            .all(|c| c == '\t' || !text::is_control(c))
    })
}
