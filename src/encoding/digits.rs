//! Decodes hex and base64 (RFC 4648), tolerating the separators that people and programs add.
//!
//! The digits may be a private key's. So no table is indexed by a digit, and the tests for a class
//! of characters use `|` where `||` would branch on which kind of digit a byte is.

use base64ct::{Base64Unpadded, Encoding};
use zeroize::Zeroizing;

use super::examined::count_examined;

/// Bytes that may be secret, and that are wiped on drop.
pub(crate) type WipedBytes = Zeroizing<Vec<u8>>;

/// Whether `byte` is a digit of base64, in the standard alphabet or in the URL-safe one.
pub(crate) fn is_base64(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/') | (byte == b'-') | (byte == b'_')
}

/// Counts the bytes at the start of `bytes` for which `is_wanted` holds.
pub(crate) fn count_leading(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> usize {
    let first_unwanted = bytes.iter().position(|&byte| !is_wanted(byte));
    let len = first_unwanted.unwrap_or(bytes.len());
    count_examined(len + 1);
    len
}

/// Decodes base64 in either alphabet, with or without padding. White space and quotes are ignored,
/// and so are commas and semicolons at the end.
pub(crate) fn decode_base64(text: &str) -> Option<WipedBytes> {
    let digits = text.trim_end_matches(|c: char| c.is_whitespace() || "=\"',;".contains(c));
    decode_unpadded_base64(digits, b' ')
}

/// Decodes base64 in which each space stands for `+`. That is what is left of base64 that has been
/// decoded as a web form once too often.
pub(crate) fn decode_base64_with_spaces(text: &str) -> Option<WipedBytes> {
    let digits = text.trim_end_matches(['=', '\n']);
    decode_unpadded_base64(digits, b'+')
}

/// Decodes base64 that has no padding, reading each space as the byte `space_means`.
fn decode_unpadded_base64(text: &str, space_means: u8) -> Option<WipedBytes> {
    count_examined(text.len());

    let mut digits = Zeroizing::new(Vec::with_capacity(text.len()));
    for byte in text.bytes() {
        // The decoder takes only the standard alphabet.
        let byte = byte
            ^ replacement_bits(byte, b'-', b'+')
            ^ replacement_bits(byte, b'_', b'/')
            ^ replacement_bits(byte, b' ', space_means);
        let is_ignored = byte.is_ascii_whitespace() | (byte == b'"') | (byte == b'\'');
        if !is_ignored {
            digits.push(byte);
        }
    }

    let mut bytes = Zeroizing::new(vec![0; digits.len() * 3 / 4]);
    Base64Unpadded::decode(&*digits, &mut bytes).ok()?;
    Some(bytes)
}

/// Returns the bits to flip in `byte` so that `from` becomes `to`, and no other value changes. A
/// mask does this without a branch.
fn replacement_bits(byte: u8, from: u8, to: u8) -> u8 {
    let mask = u8::from(byte == from).wrapping_neg();
    mask & (from ^ to)
}

/// Whether `byte` may stand between two groups of hex digits.
pub(crate) fn is_hex_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() | (byte == b':') | (byte == b'-') | (byte == b',')
}

/// Returns a group of hex digits without its `0x`, or `None` if it has no such prefix.
pub(crate) fn strip_hex_prefix(group: &[u8]) -> Option<&[u8]> {
    match group {
        [b'0', b'x' | b'X', digits @ ..] => Some(digits),
        _ => None,
    }
}

/// Decodes an even number of hex digits. They may be in groups, each with or without `0x`.
pub(crate) fn decode_hex(text: &str) -> Option<WipedBytes> {
    count_examined(text.len());

    let mut digits = Zeroizing::new(Vec::with_capacity(text.len()));
    for group in text.as_bytes().split(|&byte| is_hex_separator(byte)) {
        match strip_hex_prefix(group) {
            // A lone digit after `0x` is a whole byte, as in an array in C.
            Some(&[digit]) => digits.extend([b'0', digit]),
            Some(after_prefix) => digits.extend_from_slice(after_prefix),
            None => digits.extend_from_slice(group),
        }
    }

    let mut bytes = Zeroizing::new(vec![0; digits.len() / 2]);
    base16ct::mixed::decode(&*digits, &mut bytes).ok()?;
    Some(bytes)
}
