//! Recognising one long hex number in the layouts of OpenSSL and the RFCs.
//!
//! | layout | example | printed by |
//! | --- | --- | --- |
//! | *colon bytes*, below a *label* or not | `modulus:`, then `00:c3:5f:01` | `openssl rsa -text` |
//! | a *block* of words of one width | `0x7FFFFFFF FFFFFFFF` | RFCs |
//! | one run of digits | `Modulus=C35F01` | `openssl rsa -modulus` |
//!
//! The first two may run over many lines. [`to_literal`] converts a whole text. The list reader
//! uses the other functions to find out, line by line, where such a number starts and ends.

use super::characters::has_only_digits;
use super::comment::strip_comment;

/// The fewest bytes that count as a dump. Three pairs of digits are more likely a time of day.
const MIN_BYTES: usize = 4;

/// The fewest digits in the words of a block, unless its words are single bytes.
const MIN_WORD_WIDTH: usize = 4;

/// Converts `text` to a literal with the prefix `0x`, if the whole of it is in one of the layouts.
/// Comments and blank lines are ignored.
pub fn to_literal(text: &str) -> Option<String> {
    let mut lines = text
        .lines()
        .map(|line| strip_comment(line).trim())
        .filter(|line| !line.is_empty())
        .peekable();
    let first_line = *lines.peek()?;

    let digits = if let Some(digits) = first_line.strip_prefix("Modulus=") {
        if !is_hex(digits) || lines.count() > 1 {
            return None;
        }
        digits.to_owned()
    } else if first_line.contains(':') {
        if is_label(first_line) {
            lines.next();
        }
        digits_of_colon_bytes(&lines.collect::<String>())?
    } else if strip_hex_prefix(first_line).is_some() {
        digits_of_block(&lines.collect::<Vec<_>>().join(" "))?
    } else {
        return None;
    };
    Some(format!("0x{digits}"))
}

/// Whether `text` would be a block if it had the prefix `0x`, and has a letter that makes it hex.
pub fn lacks_prefix(text: &str) -> bool {
    let words: Vec<_> = text.split_whitespace().collect();
    block_width(&words).is_some() && !words.iter().all(|word| is_decimal(word))
}

/// Returns the digits of `text`, if it is a complete number in colon bytes.
fn digits_of_colon_bytes(text: &str) -> Option<String> {
    // A colon at the end shows that more bytes were to come.
    if !is_colon_bytes(text) || text.ends_with(':') {
        return None;
    }
    let digits = text.replace(':', "");
    (digits.len() >= 2 * MIN_BYTES).then_some(digits)
}

/// Returns the digits of `text`, if it is a block with the prefix `0x`.
fn digits_of_block(text: &str) -> Option<String> {
    let words: Vec<_> = strip_hex_prefix(text)?.split_whitespace().collect();
    if block_width(&words).is_none() || could_be_list(&words) {
        return None;
    }
    Some(words.concat())
}

/// Whether `line` is a name and a colon, such as the `modulus:` that OpenSSL prints above the
/// bytes.
pub fn is_label(line: &str) -> bool {
    let Some(name) = line.strip_suffix(':') else {
        return false;
    };
    name.starts_with(char::is_alphabetic) && !name.contains(':') && !is_hex_byte(name)
}

/// Whether `line` is hex bytes with colons between them, and perhaps a colon after the last.
pub fn is_colon_bytes(line: &str) -> bool {
    !line.is_empty() && line.split_terminator(':').all(is_hex_byte)
}

/// Whether `line` is words of hex digits, with no prefix.
pub fn is_hex_words(line: &str) -> bool {
    !line.is_empty() && line.split_whitespace().all(is_hex)
}

/// Whether `line` looks like the first line of a block, and not like a list of numbers.
///
/// This accepts a block without its `0x` too. [`to_literal`] does not, so the list reader can
/// refuse such a block as a whole, and does not answer for those of its words that have no letter.
pub fn starts_block(line: &str) -> bool {
    let after_prefix = strip_hex_prefix(line);
    let digits = after_prefix.unwrap_or(line).trim_start();
    if !is_hex_words(digits) {
        return false;
    }
    let words: Vec<_> = digits.split_whitespace().collect();
    let Some(width) = block_width(&words) else {
        return false;
    };

    // The usual blocks are made of whole bytes, or of whole multiples of 32 bits.
    let has_one_width = words.iter().all(|word| word.len() == width);
    let is_bytes = has_one_width && width == 2;
    let is_machine_words = has_one_width && width.is_multiple_of(8);

    if after_prefix.is_some() {
        return is_machine_words || !could_be_list(&words);
    }
    let could_be_decimal = words.iter().all(|word| is_decimal(word));
    (is_bytes || is_machine_words) && !could_be_decimal
}

/// Returns the number of digits in a full word, if `words` have the shape of a block: two or more
/// hex words, of which only the first and the last may be short.
fn block_width(words: &[&str]) -> Option<usize> {
    let [_, middle @ .., _] = words else {
        return None;
    };
    let width = words.iter().map(|word| word.len()).max()?;
    if !middle.iter().all(|word| word.len() == width) || !words.iter().all(|word| is_hex(word)) {
        return None;
    }

    let are_bytes = words.len() >= MIN_BYTES && words.iter().all(|word| word.len() == 2);
    (width >= MIN_WORD_WIDTH || are_bytes).then_some(width)
}

/// Whether the `words` after a `0x` could as well be one hex number and then other numbers.
fn could_be_list(words: &[&str]) -> bool {
    words[1..].iter().all(|word| could_stand_alone(word))
}

/// Whether a word of hex digits could be a number of its own in a list, as `1009`, `1e10` and
/// `0b11` could. A list is not expected to pad its numbers with zeros.
fn could_stand_alone(word: &str) -> bool {
    if let Some(bits) = word.strip_prefix("0b") {
        return bits.bytes().all(|bit| matches!(bit, b'0' | b'1'));
    }
    word == "0" || (is_decimal(word) && !word.starts_with('0'))
}

/// Whether a word of hex digits is a decimal literal too, as `1009` and `1e10` are.
fn is_decimal(word: &str) -> bool {
    word.splitn(2, ['e', 'E'])
        .all(|part| !part.is_empty() && has_only_digits(part))
}

fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_hex_byte(text: &str) -> bool {
    text.len() == 2 && is_hex(text)
}

fn strip_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}
