//! Quick tests of whether a text could hold a key at all. They cost far less than a search, and so
//! let an audit of a folder pass over most files.

use crate::encoding::digits;

/// The fewest digits of base64 in a row that count as a long run. An Ed25519 key has 43. A line
/// break ends the run, so base64 that is folded into narrower lines does not count.
const MIN_BASE64_DIGITS: usize = 40;
/// The hex digits of a modulus of 512 bits.
const MIN_HEX_DIGITS: usize = 128;

/// Whether `text`, which need not have been decoded, has a long run of base64 or of hex.
pub(super) fn may_hold_key(text: &[u8]) -> bool {
    has_long_base64(text) || has_long_hex(text)
}

/// A stricter [`may_hold_key`], which does not count ruled lines and long identifiers as base64.
pub(super) fn has_encoded_data(text: &str) -> bool {
    let mut words = text.as_bytes().split(|&byte| !is_base64_or_escape(byte));
    words.any(looks_like_encoded_data) || has_long_hex(text.as_bytes())
}

/// Whether a run of base64 digits is long and looks random. A ruled line or an identifier has no
/// decimal digit, or has dashes and underscores for more than an eighth of its length.
fn looks_like_encoded_data(word: &[u8]) -> bool {
    if word.len() < MIN_BASE64_DIGITS {
        return false;
    }
    let separators = word.iter().filter(|&&byte| byte == b'-' || byte == b'_');
    8 * separators.count() <= word.len() && word.iter().any(u8::is_ascii_digit)
}

/// Whether `byte` is a digit of base64, or starts an escape for one.
fn is_base64_or_escape(byte: u8) -> bool {
    digits::is_base64(byte) | (byte == b'%') | (byte == b'\\')
}

fn has_long_base64(text: &[u8]) -> bool {
    let mut run = 0;
    for &byte in text {
        // A NUL does not end the run, since it may be half of a character of UTF-16.
        if is_base64_or_escape(byte) {
            run += 1;
        } else if byte != 0 {
            run = 0;
        }
        if run >= MIN_BASE64_DIGITS {
            return true;
        }
    }
    false
}

/// Whether `text` has a long run of hex in any spelling: with spaces, colons, `0x` or `\x`.
fn has_long_hex(text: &[u8]) -> bool {
    let mut run = 0;
    for &byte in text {
        let is_separator = matches!(
            byte,
            b' ' | b'\t' | b'\r' | b'\n' | b':' | b',' | b'-' | b'x' | b'\\' | 0
        );
        if byte.is_ascii_hexdigit() {
            run += 1;
        } else if !is_separator {
            run = 0;
        }
        if run >= MIN_HEX_DIGITS {
            return true;
        }
    }
    false
}
