//! Hex and base64. No table is indexed by a digit, since the digits may be a private key's.

use base64ct::{Base64Unpadded, Encoding};
use zeroize::Zeroizing;

use super::examined::count_examined;

pub(crate) type Bytes = Zeroizing<Vec<u8>>;

/// A digit of either alphabet of base64.
pub(crate) fn is_base64(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/') | (byte == b'-') | (byte == b'_')
}

/// How many bytes at the start of `bytes` are `wanted`.
pub(crate) fn span(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> usize {
    let end = bytes.iter().position(|&byte| !wanted(byte));
    let len = end.unwrap_or(bytes.len());
    count_examined(len + 1);
    len
}

/// Decodes base64 in either alphabet, with or without padding, passing over white space and quotes.
pub(crate) fn base64(text: &str) -> Option<Bytes> {
    decode_base64(
        text.trim_end_matches(|c: char| c.is_whitespace() || "=\"',;".contains(c)),
        b' ',
    )
}

/// The same, for base64 that has been decoded as a web form once too often, which turns `+` into a space.
pub(crate) fn base64_with_spaces(text: &str) -> Option<Bytes> {
    decode_base64(text.trim_end_matches(['=', '\n']), b'+')
}

fn decode_base64(text: &str, space: u8) -> Option<Bytes> {
    count_examined(text.len());
    let mut digits = Zeroizing::new(Vec::with_capacity(text.len()));
    for byte in text.bytes() {
        let turn = |from: u8, to: u8| u8::from(byte == from).wrapping_neg() & (from ^ to);
        let byte = byte ^ turn(b'-', b'+') ^ turn(b'_', b'/') ^ turn(b' ', space);
        if !(byte.is_ascii_whitespace() | (byte == b'"') | (byte == b'\'')) {
            digits.push(byte);
        }
    }
    let mut bytes = Zeroizing::new(vec![0; digits.len() * 3 / 4]);
    Base64Unpadded::decode(&*digits, &mut bytes).ok()?;
    Some(bytes)
}

pub(crate) fn is_hex_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() | (byte == b':') | (byte == b'-') | (byte == b',')
}

/// A group of hex digits without its `0x`.
pub(crate) fn unprefixed(group: &[u8]) -> Option<&[u8]> {
    group
        .strip_prefix(b"0x")
        .or_else(|| group.strip_prefix(b"0X"))
}

/// Decodes an even number of hex digits in groups, each with or without `0x`. A lone digit after `0x` is
/// a byte, as in C.
pub(crate) fn hex(text: &str) -> Option<Bytes> {
    count_examined(text.len());
    let mut digits = Zeroizing::new(Vec::with_capacity(text.len()));
    for group in text.as_bytes().split(|&byte| is_hex_separator(byte)) {
        match unprefixed(group) {
            Some(&[digit]) => digits.extend([b'0', digit]),
            other => digits.extend_from_slice(other.unwrap_or(group)),
        }
    }
    let mut bytes = Zeroizing::new(vec![0; digits.len() / 2]);
    base16ct::mixed::decode(&*digits, &mut bytes).ok()?;
    Some(bytes)
}
