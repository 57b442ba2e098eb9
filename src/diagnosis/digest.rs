//! Finding the digest in a file.

use super::block::{self, Block, Unclear};
use crate::encoding::digits;
use crate::encoding::text;
use crate::rsa::Hash;

/// The value in a text, without comment lines, quotes, or the `NAME(file)= ` of `openssl dgst`.
pub(crate) fn bare_value(content: &[u8]) -> String {
    let text = text::decode(content);
    let text = text
        .lines()
        .filter(|line| !line.trim_start().starts_with('#'))
        .collect::<Vec<_>>()
        .join("\n");
    let named = text
        .rsplit_once(')')
        .and_then(|(_, rest)| rest.trim_start().strip_prefix('='));
    named
        .unwrap_or(&text)
        .trim()
        .trim_matches(['"', '\''])
        .to_owned()
}

fn is_digest(bytes: &[u8]) -> bool {
    Hash::ALL
        .iter()
        .chain(&[Hash::Md5])
        .any(|hash| hash.size() == bytes.len())
}

/// The digest on a line of `sha256sum` or `openssl dgst`. These have a grammar, in which the name of the
/// file is free text and may well be a digest too.
fn listed(line: &str) -> Option<Vec<u8>> {
    let first_word = |line: &str| {
        digits::hex(line.split_whitespace().next()?.trim_start_matches('\\'))
            .filter(|bytes| is_digest(bytes))
    };
    first_word(line)
        .or_else(|| first_word(&bare_value(line.as_bytes())))
        .map(|digest| digest.to_vec())
}

/// The digest in `content`, for one of `hashes` if it can be, and its place if it was among other text.
/// With none, the result has a length that fits none of them.
pub(crate) fn find(content: &[u8], hashes: &[Hash]) -> Result<(Vec<u8>, Option<String>), Unclear> {
    let lengths: Vec<_> = hashes.iter().map(|hash| hash.size()).collect();
    // Text comes first, or the 64 hex digits of a SHA-256 digest would pass for a raw SHA-512 one.
    let text = text::decode(content);
    match &text.lines().filter_map(listed).collect::<Vec<_>>()[..] {
        [] => {}
        [digest] => return Ok((digest.clone(), None)),
        _ => return Err(Unclear::Listed),
    }
    let (fitting, others): (Vec<_>, Vec<_>) =
        block::pieces(content, &|len| lengths.contains(&len))?
            .into_iter()
            .partition(|found| found.item.fits);
    let is_alone = !text::is_text(content)
        || digits::base64(&bare_value(content)).is_some_and(|bytes| is_digest(&bytes));
    for found in block::only(fitting)?.into_iter().chain(others) {
        if let Block::Bytes(digest) = found.item.block
            && is_digest(&digest)
        {
            return Ok((digest, (!is_alone).then(|| found.location.to_string())));
        }
    }
    // Nor is hex of any other length a raw digest.
    let is_hex = content.trim_ascii().iter().all(u8::is_ascii_hexdigit);
    let raw = lengths
        .iter()
        .map(|&len| block::raw(content, len))
        .min_by_key(|raw| raw.len())
        .filter(|_| !is_hex);
    Ok((raw.unwrap_or_default().to_vec(), None))
}
