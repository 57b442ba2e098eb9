//! Signatures, ciphertexts and digests as text.

use base64ct::{Base64, Base64Unpadded, Base64UrlUnpadded, Encoding as _};
use zeroize::Zeroizing;

use super::output::{Output, Target};
use super::terminal;
use crate::cli::failure::{Failure, Outcome};
use crate::rsa::Hash;
use crate::text;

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

    fn decode(self, text: &str) -> Option<Vec<u8>> {
        let digits: String = text.split_whitespace().collect();
        match self {
            Self::Raw => None,
            Self::Hex => hex::decode(digits.strip_prefix("0x").unwrap_or(&digits).replace(':', "")).ok(),
            Self::Base64 => Base64Unpadded::decode_vec(digits.trim_end_matches('=')).ok(),
            Self::Base64url => Base64UrlUnpadded::decode_vec(digits.trim_end_matches('=')).ok(),
        }
    }
}

/// The value in a text, without comment lines, quotes, or the `NAME(file)= ` of `openssl dgst`.
fn value(content: &[u8]) -> String {
    let text = text::decode(content);
    let text = text.lines().filter(|line| !line.trim_start().starts_with('#')).collect::<Vec<_>>().join("\n");
    let named = text.rsplit_once(')').and_then(|(_, rest)| rest.trim_start().strip_prefix('='));
    named.unwrap_or(&text).trim().trim_matches(['"', '\'']).to_owned()
}

/// Hex comes first: it is also valid base64, while base64 of any length is next to never valid hex.
fn detect(text: &str) -> Option<Vec<u8>> {
    [Encoding::Hex, Encoding::Base64, Encoding::Base64url]
        .into_iter()
        .find_map(|encoding| encoding.decode(text))
}

/// `content` as raw bytes that should number `len`, less a newline that an editor added.
fn raw(content: &[u8], len: usize) -> &[u8] {
    match content.split_at_checked(len) {
        Some((bytes, b"\n" | b"\r\n" | b"\r")) => bytes,
        _ => content,
    }
}

/// The signature or ciphertext in `content`, for a key of `len` bytes. The result may have another
/// length: whether it is valid is not decided here.
pub fn read_block(content: &[u8], pinned: Option<Encoding>, len: usize) -> Outcome<Vec<u8>> {
    match pinned {
        Some(Encoding::Raw) => Ok(raw(content, len).to_vec()),
        // Text for `len` bytes is longer than that, and random bytes are never text.
        None => Ok(detect(&value(content))
            .filter(|bytes| !bytes.is_empty())
            .unwrap_or_else(|| raw(content, len).to_vec())),
        Some(encoding) => encoding.decode(&value(content)).ok_or_else(|| {
            Failure::new("it is not in the encoding that --encoding names")
                .hint("leave out --encoding to have it detected")
        }),
    }
}

/// What to tell someone whose signature or ciphertext has `actual` bytes for a key of `expected`.
pub fn length_hint(actual: usize, expected: usize) -> Option<String> {
    let cause = match expected.checked_sub(actual) {
        Some(0) => return None,
        Some(1) => {
            "a leading zero byte was most likely dropped, as some JavaScript libraries do; RFC 8017 makes that invalid, so put it back"
        }
        None if actual > 4096 => {
            return Some(
                "it is too long for any key: it may be the wrong file, or an envelope with a damaged start"
                    .to_owned(),
            );
        }
        _ if actual >= 128 && actual.is_multiple_of(128) => {
            "it is probably for another key, of a different size"
        }
        _ => "it may be cut short, altered in transit, or the wrong file",
    };
    Some(format!("it has {actual} bytes where this key gives {expected}: {cause}"))
}

/// The digest in `content`: raw, encoded, or a line of `sha256sum`.
pub fn read_digest(content: &[u8], hash: Hash) -> Outcome<Vec<u8>> {
    let is_digest = |bytes: &Vec<u8>| Hash::ALL.iter().any(|hash| hash.size() == bytes.len());
    let first_word = |line: &str| {
        Encoding::Hex.decode(line.split_whitespace().next()?.trim_start_matches('\\')).filter(is_digest)
    };
    let in_line = |line: &str| first_word(line).or_else(|| first_word(&value(line.as_bytes())));
    // Text comes first, or the 64 hex digits of a SHA-256 digest would pass for a raw SHA-512 one.
    let decoded = match &text::decode(content).lines().filter_map(in_line).collect::<Vec<_>>()[..] {
        [] => detect(&value(content)).filter(is_digest),
        [digest] => Some(digest.clone()),
        _ => return Err(Failure::new("it lists several digests").hint("give the line of one file only")),
    };
    // Nor is hex of any other length a raw digest.
    let is_hex = content.trim_ascii().iter().all(u8::is_ascii_hexdigit);
    let digest =
        decoded.unwrap_or_else(|| if is_hex { Vec::new() } else { raw(content, hash.size()).to_vec() });
    if digest.len() == hash.size() {
        return Ok(digest);
    }
    let failure = Failure::new(format!("it is not a {hash} digest, which has {} bytes", hash.size()));
    Err(failure.hint(match Hash::ALL.iter().find(|hash| hash.size() == digest.len()) {
        Some(other) => format!("it has {} bytes: try --hash {other}", digest.len()),
        None => "leave out --prehashed to have the input hashed".to_owned(),
    }))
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
    str::from_utf8(bytes)
        .is_ok_and(|shown| shown.lines().flat_map(str::chars).all(|c| c == '\t' || !text::is_control(c)))
}
