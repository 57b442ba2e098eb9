//! Reads hex dumps, as `xxd`, `hexdump -C`, `od -tx1` and OpenSSL print them.
//!
//! ```text
//! 00000000: 3082 0122 300d 0609 2a86 4886 f70d 0101  0.."0...*.H.....
//! 00000010: 0105 0003 8201 0f00 3082 010a 0282 0101  ........0.......
//! ```
//!
//! Each line has an offset, sixteen bytes in hex, and perhaps the same bytes as text. A dump is
//! known by its offsets, which count the bytes.

use zeroize::Zeroizing;

use crate::encoding::digits::{self, WipedBytes, count_leading};

const BYTES_PER_LINE: usize = 16;
/// No line of a dump is longer than this.
const MAX_LINE_LEN: usize = 120;
/// The radixes in which programs write the offsets.
const OFFSET_RADIXES: [u32; 3] = [16, 8, 10];

/// Reads the dump that starts `text`, which must have at least two lines. Returns its bytes, and
/// how much of `text` it takes.
pub(super) fn parse(text: &str) -> Option<(WipedBytes, usize)> {
    if !text.starts_with("0000") {
        return None;
    }

    // The first two lines show the radix of the offsets, and the column at which the hex ends.
    let start = &text[..text.floor_char_boundary(2 * MAX_LINE_LEN)];
    let (first, second) = start.split_once('\n')?;
    let radix = OFFSET_RADIXES
        .into_iter()
        .find(|&radix| has_offset(first, 0, radix) && has_offset(second, BYTES_PER_LINE, radix))?;
    let (_, after_offset) = split_offset(first);
    let hex_len = hex_len(after_offset)?;

    // The dump goes on for as long as the offsets do.
    let mut len = 0;
    for (index, line) in text.split_inclusive('\n').enumerate() {
        if !has_offset(line, index * BYTES_PER_LINE, radix) {
            break;
        }
        len += line.len();
    }

    let mut hex = Zeroizing::new(String::with_capacity(len));
    for line in text[..len].split_inclusive('\n') {
        let (_, after_offset) = split_offset(line);
        hex.push_str(&after_offset[..after_offset.floor_char_boundary(hex_len)]);
    }
    Some((digits::decode_hex(&hex)?, len))
}

/// If `line` ends as a full line of a dump does, returns where in it the offset starts. A log may
/// have put a prefix before that.
pub(super) fn find_offset_in(line: &str) -> Option<usize> {
    /// How many words that start with `0` are tried.
    const MAX_TRIES: usize = 8;

    let starts_word = |&at: &usize| at == 0 || !line.as_bytes()[at - 1].is_ascii_alphanumeric();
    let zeros = line.match_indices('0').map(|(at, _)| at);
    zeros
        .filter(starts_word)
        .take(MAX_TRIES)
        .find(|&at| is_full_line(&line[at..]))
}

/// Whether `line` is an offset of a usual length, and then sixteen bytes in hex.
fn is_full_line(line: &str) -> bool {
    let (offset, rest) = split_offset(line);
    (4..=16).contains(&offset.len()) && rest.starts_with([' ', ':']) && hex_len(rest).is_some()
}

/// Splits `line` into the digits of its offset and all that follows them.
fn split_offset(line: &str) -> (&str, &str) {
    let line = line.trim_ascii_start();
    line.split_at(count_leading(line.as_bytes(), |byte| {
        byte.is_ascii_hexdigit()
    }))
}

/// Whether `line` starts with the offset `expected`, written in `radix`.
fn has_offset(line: &str, expected: usize, radix: u32) -> bool {
    let (offset, _) = split_offset(line);
    usize::from_str_radix(offset, radix) == Ok(expected)
}

/// Returns how much of a full line, after its offset, the hex of its sixteen bytes takes.
fn hex_len(after_offset: &str) -> Option<usize> {
    // Each byte has two digits, and there is room for two separators.
    let window = after_offset.bytes().take(4 * BYTES_PER_LINE);
    let mut hex_digits = window
        .enumerate()
        .filter(|(_, byte)| byte.is_ascii_hexdigit());
    let (last_digit, _) = hex_digits.nth(2 * BYTES_PER_LINE - 1)?;
    let hex = &after_offset[..=last_digit];

    // `xxd` puts a colon after the offset, and keeps the bytes in order. Without that colon, a
    // group of several bytes is a machine word, whose bytes are in the machine's own order.
    let is_in_order = hex.starts_with(':') || hex.split([' ', '-']).all(|group| group.len() <= 2);
    if !is_in_order || digits::decode_hex(hex).is_none() {
        return None;
    }
    Some(hex.len())
}
