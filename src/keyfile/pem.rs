//! PEM, read as loosely as people paste it and written strictly.

use base64ct::{Base64, Base64Unpadded, Encoding};
use zeroize::Zeroizing;

use super::error::Error;

/// What lies between a `BEGIN` line and its `END` line.
pub(super) struct Block<'a> {
    pub(super) label: &'a str,
    pub(super) body: &'a str,
}

/// Word processors turn runs of hyphens into dashes.
fn is_dash(c: char) -> bool {
    matches!(c, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}')
}

/// The text before the dashes that lead to the first `word`, and the text after that word.
fn split_at_marker<'a>(text: &'a str, word: &str) -> Option<(&'a str, &'a str)> {
    text.match_indices(word).find_map(|(at, _)| {
        let before = text[..at].strip_suffix(' ').unwrap_or(&text[..at]);
        let undashed = before.trim_end_matches(is_dash);
        let commented = undashed
            .trim_end_matches([' ', '\t'])
            .strip_suffix('#')
            .is_some_and(|rest| rest.is_empty() || rest.ends_with(char::is_whitespace));
        (undashed.len() < before.len() && !commented).then(|| (undashed, &text[at + word.len()..]))
    })
}

/// Every block in `text` that is not commented out, wherever the line breaks are.
pub(super) fn blocks(mut text: &str) -> Result<Vec<Block<'_>>, Error> {
    let mut blocks = Vec::new();
    while let Some((_, rest)) = split_at_marker(text, "BEGIN ") {
        // The word can come after a dash in prose, too.
        let (label, rest) = rest.split_at(
            rest.find(|c: char| !c.is_ascii_uppercase() && !" .#0123456789".contains(c))
                .ok_or(Error::Truncated)?,
        );
        if !rest.starts_with(is_dash) {
            text = rest;
            continue;
        }
        let (body, rest) =
            split_at_marker(rest.trim_start_matches(is_dash), "END ").ok_or(Error::Truncated)?;
        blocks.push(Block { label: label.trim(), body });
        text = rest;
    }
    Ok(blocks)
}

/// Undoes the escapes of a string in JSON, YAML or a shell, however many times they were applied.
pub(super) fn unescape(text: &str) -> Zeroizing<String> {
    let (mut plain, mut pieces) = (Zeroizing::new(String::with_capacity(text.len())), text.split('\\'));
    plain.push_str(pieces.next().unwrap_or(""));
    for piece in pieces {
        let coded = || char::from_u32(u32::from_str_radix(piece.strip_prefix('u')?.get(..4)?, 16).ok()?);
        let (c, len) = if piece.starts_with(['n', 'r', 't']) {
            (Some('\n'), 1)
        } else {
            coded().map_or((None, 0), |c| (Some(c), 5))
        };
        plain.extend(c);
        plain.push_str(&piece[len..]);
    }
    plain
}

/// The bytes of a text that is base64 with no header, but for comments and a `NAME=` before it.
pub(super) fn bare(text: &str) -> Option<Zeroizing<Vec<u8>>> {
    let kept: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with('#')).collect();
    let text = unescape(&Zeroizing::new(kept.join("\n")));
    let value = text.trim_end_matches(is_trailing).rsplit(['=', ':', '|', '>']).next()?;
    decode_base64(value).filter(|bytes| !bytes.is_empty())
}

fn is_trailing(c: char) -> bool {
    c.is_whitespace() || "=\"',;".contains(c)
}

/// Decodes base64 in either alphabet, with or without padding, passing over white space and quotes.
/// No table is indexed by a digit, since the digits may be a private key's.
pub(super) fn decode_base64(text: &str) -> Option<Zeroizing<Vec<u8>>> {
    let mut digits = Zeroizing::new(Vec::with_capacity(text.len()));
    for byte in text.trim_end_matches(is_trailing).bytes() {
        if !(byte.is_ascii_whitespace() | (byte == b'"') | (byte == b'\'')) {
            let is = |other: u8| u8::from(byte == other).wrapping_neg();
            digits.push(byte ^ is(b'-') & (b'-' ^ b'+') ^ is(b'_') & (b'_' ^ b'/'));
        }
    }
    let mut bytes = Zeroizing::new(vec![0; digits.len()]);
    let len = Base64Unpadded::decode(&*digits, &mut bytes).ok()?.len();
    bytes.truncate(len);
    Some(bytes)
}

pub(super) fn encode(label: &str, der: &[u8], columns: usize) -> Zeroizing<Vec<u8>> {
    let digits = Zeroizing::new(Base64::encode_string(der));
    let mut pem = Zeroizing::new(Vec::with_capacity(2 * (digits.len() + label.len()) + 40));
    pem.extend_from_slice(format!("-----BEGIN {label}-----\n").as_bytes());
    for line in digits.as_bytes().chunks(columns) {
        pem.extend_from_slice(line);
        pem.push(b'\n');
    }
    pem.extend_from_slice(format!("-----END {label}-----\n").as_bytes());
    pem
}
