//! Finds the digest in a file: on a line of `sha256sum` or `openssl dgst`, in hex or base64
//! anywhere in a text, or as raw bytes.

use super::block;
use super::piece::{self, Block, ExtractError};
use crate::encoding::{digits, text};
use crate::rsa::Hash;

/// A digest that was found in a file.
pub(crate) struct FoundDigest {
    pub(crate) bytes: Vec<u8>,
    /// Where the digest stood, if it was picked out of other text.
    pub(crate) location: Option<String>,
}

/// Finds the digest in `content`, and prefers one that has the length of one of `hashes`.
///
/// If there is no such digest, the result has some other length, and may be empty.
pub(crate) fn find(content: &[u8], hashes: &[Hash]) -> Result<FoundDigest, ExtractError> {
    let lengths: Vec<_> = hashes.iter().map(|hash| hash.size()).collect();

    // Text comes first, or the 64 hex digits of a SHA-256 digest would pass for a raw SHA-512 one.
    if let Some(bytes) = find_listed(content)? {
        return Ok(FoundDigest {
            bytes,
            location: None,
        });
    }
    if let Some(found) = search(content, &lengths)? {
        return Ok(found);
    }
    Ok(FoundDigest {
        bytes: as_raw(content, &lengths).to_vec(),
        location: None,
    })
}

/// Finds the digest in the output of `sha256sum` or `openssl dgst`.
///
/// That output is parsed and not searched, because the name of the file in it is free text, and
/// may well look like a digest too.
fn find_listed(content: &[u8]) -> Result<Option<Vec<u8>>, ExtractError> {
    let text = text::decode(content);
    let mut digests = text.lines().filter_map(digest_on_line);

    let first = digests.next();
    if digests.next().is_some() {
        return Err(ExtractError::SeveralDigests);
    }
    Ok(first)
}

/// Parses a line of the form `HEX  file` or `NAME(file)= HEX`.
fn digest_on_line(line: &str) -> Option<Vec<u8>> {
    leading_hex_digest(line).or_else(|| leading_hex_digest(&bare_value(line.as_bytes())))
}

/// Decodes the first word of `line`, if that word is a digest in hex.
fn leading_hex_digest(line: &str) -> Option<Vec<u8>> {
    // `sha256sum` starts a line with a backslash if it has escaped the name of the file.
    let word = line.split_whitespace().next()?.trim_start_matches('\\');
    let bytes = digits::decode_hex(word)?;
    has_digest_length(&bytes).then(|| bytes.to_vec())
}

/// Searches `content` for a digest with one of `lengths`, and failing that for one of any hash.
fn search(content: &[u8], lengths: &[usize]) -> Result<Option<FoundDigest>, ExtractError> {
    let pieces = piece::find_all(content, &|len| lengths.contains(&len))?;
    let (fitting, others): (Vec<_>, Vec<_>) = pieces.into_iter().partition(|piece| piece.item.fits);
    let best = piece::unique(fitting)?;

    for piece in best.into_iter().chain(others) {
        if let Block::Bytes(bytes) = piece.item.block
            && has_digest_length(&bytes)
        {
            let location = if holds_nothing_else(content) {
                None
            } else {
                Some(piece.location.to_string())
            };
            return Ok(Some(FoundDigest { bytes, location }));
        }
    }
    Ok(None)
}

/// Whether `content`, which holds a digest, is that digest alone, raw or in base64.
fn holds_nothing_else(content: &[u8]) -> bool {
    if !text::is_text(content) {
        return true;
    }
    digits::decode_base64(&bare_value(content)).is_some_and(|bytes| has_digest_length(&bytes))
}

/// Takes `content` for a raw digest with one of `lengths`, perhaps followed by a line ending. Hex
/// is never a raw digest, whatever its length, and gives no bytes.
fn as_raw<'a>(content: &'a [u8], lengths: &[usize]) -> &'a [u8] {
    if content.trim_ascii().iter().all(u8::is_ascii_hexdigit) {
        return &[];
    }
    let readings = lengths
        .iter()
        .map(|&len| block::without_added_newline(content, len));
    readings.min_by_key(|raw| raw.len()).unwrap_or_default()
}

fn has_digest_length(bytes: &[u8]) -> bool {
    Hash::all_with_md5().any(|hash| hash.size() == bytes.len())
}

/// Returns the text of `content` without what tools put around a value: comment lines, the
/// `NAME(file)= ` of `openssl dgst`, and quotes.
pub(crate) fn bare_value(content: &[u8]) -> String {
    let text = text::decode(content);
    let lines: Vec<_> = text
        .lines()
        .filter(|line| !line.trim_start().starts_with('#'))
        .collect();
    let uncommented = lines.join("\n");

    let mut value = uncommented.as_str();
    if let Some((_, after_name)) = value.rsplit_once(')')
        && let Some(after_equals) = after_name.trim_start().strip_prefix('=')
    {
        value = after_equals;
    }
    value.trim().trim_matches(['"', '\'']).to_owned()
}
