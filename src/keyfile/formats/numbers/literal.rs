//! The right side of an assignment: finds where the value after `name =` ends.
//!
//! A value is digits over as many lines as they take, or strings that a program joins. Each
//! function here reads each byte of the value a bounded number of times.

use std::ops::Range;

use zeroize::Zeroizing;

use super::value::Value;
use crate::encoding::digits::{count_leading, is_base64};
use crate::encoding::quoted;

/// The widths of the lines that programs fold a number into.
const MIN_LINE_WIDTH: usize = 16;
const MAX_LINE_WIDTH: usize = 100;

/// Returns `text` without the bytes in `set` at its start.
pub(super) fn skip<'a>(text: &'a str, set: &[u8]) -> &'a str {
    &text[count_leading(text.as_bytes(), |byte| set.contains(&byte))..]
}

/// Reads the value that starts `text`, which is assigned to `name`. Returns the text after it, too.
pub(super) fn read<'a>(name: &str, text: &'a str) -> (Value, &'a str) {
    let start = skip(text, b" \t\n");
    let in_brackets = start.strip_prefix('(').map(|inside| skip(inside, b" \t\n"));
    let inside = in_brackets.unwrap_or(start);
    if inside.starts_with(['"', '\'']) {
        let (value, after) = strings(name, inside);
        return match skip(after, b" \t\n").strip_prefix(')') {
            Some(after_bracket) if in_brackets.is_some() => (value, after_bracket),
            _ => (value, after),
        };
    }

    let (digits, after) = start.split_at(digits_len(start));
    if digits.is_empty() {
        return (Value::invalid(""), text);
    }
    // The padding of base64.
    let after = skip(after, b"=");
    if let Some((hex, after)) = repetition_in_hex(after) {
        return (Value::new(hex), after);
    }
    if runs_on(after) {
        return (Value::invalid(digits), after);
    }
    (Value::new(digits), after)
}

/// Reads the hex with which OpenSSL repeats a short number, as in `65537 (0x10001)`. Returns the
/// hex and the text after it.
fn repetition_in_hex(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix(" (")?;
    let (hex, after) = inside.split_at(count_leading(inside.as_bytes(), |byte| {
        byte.is_ascii_alphanumeric()
    }));
    if !hex.starts_with("0x") {
        return None;
    }
    Some((hex, after.strip_prefix(')')?))
}

/// Whether the digits before `after` are only the start of something.
fn runs_on(after: &str) -> bool {
    match after.as_bytes() {
        // A number in groups, or with a fraction: `65,537`.
        [b',' | b'.' | b'\'' | b' ', b'0'..=b'9', ..] => true,
        // A text whose escapes are yet to be undone.
        [b'\\' | b'%' | b'&', ..] => true,
        // A call: `BigInteger.valueOf(3)`.
        [b'(', ..] | [b'.', b'A'..=b'z', ..] => true,
        // An expression: `2^16 + 1`.
        _ => skip(after, b" ").starts_with(['^', '*', '+', '<', '|']),
    }
}

/// Reads the strings that start `text`, as a program joins them: side by side, by an operator, or
/// by `+=` on `name`.
fn strings<'a>(name: &str, mut text: &'a str) -> (Value, &'a str) {
    const MAX_STRINGS: usize = 1 << 10;
    let mut pieces = Vec::new();
    while pieces.len() < MAX_STRINGS {
        let mut row_len = 0;
        for part in quoted::adjacent(text)
            .take_while(|part| !part.follows_comma)
            .take(MAX_STRINGS)
        {
            pieces.push(part.content);
            row_len = part.end();
        }
        if row_len == 0 {
            // A string is not closed, or something else is appended.
            return (Value::invalid(&Zeroizing::new(pieces.concat())), text);
        }
        text = &text[row_len..];
        match appended_to(name, text) {
            Some(appended) => text = appended,
            None => break,
        }
    }

    let digits = Zeroizing::new(pieces.concat());
    let is_digit = |byte: u8| is_base64(byte) | (byte == b'=') | (byte == b':') | (byte == b' ');
    let are_digits = count_leading(digits.as_bytes(), is_digit) == digits.len();
    if !are_digits || skip(text, b" \t\n").starts_with('+') {
        return (Value::invalid(&digits), text);
    }
    (Value::new(&digits), text)
}

/// If the next statement in `text` is `name += …` or `name .= …`, returns the text after that
/// operator.
fn appended_to<'a>(name: &str, text: &'a str) -> Option<&'a str> {
    let operator = skip(skip(text, b" \t\n;").strip_prefix(name)?, b" \t\n");
    let after = operator
        .strip_prefix("+=")
        .or_else(|| operator.strip_prefix(".="))?;
    Some(skip(after, b" \t\n"))
}

/// Returns the length of the number that starts `text`, which may be written as several words.
///
/// Words of prose are base64 too, so a number goes on past a blank only where that shows: after a
/// colon or a backslash, in groups of one size, or on lines of one width that hold nothing else.
fn digits_len(text: &str) -> usize {
    /// The most hex digits in a group, which is a word of 32 bits.
    const MAX_GROUP_LEN: usize = 8;

    let mut word = word_at(text, 0);
    let first_word = &text[word.clone()];
    if is_name(first_word) {
        return 0;
    }
    let is_in_hex = is_hex(first_word.trim_start_matches("0x"));

    let mut line_start = 0;
    let mut previous_width = 0;
    loop {
        let next = next_word(text, word.end);
        let gap = &text[word.end..next.start];
        let last_digits = text[word.clone()].trim_start_matches("0x");
        let next_digits = &text[next.clone()];

        let is_other_base = is_in_hex && !is_hex(next_digits.trim_end_matches(['L', 'n']));
        if next.is_empty() || is_other_base {
            return word.end;
        }

        let is_new_line = gap.contains('\n');
        let is_marked_to_continue =
            last_digits.ends_with(':') || (is_new_line && gap.contains('\\'));
        let is_grouped = is_in_hex
            && last_digits.len() <= MAX_GROUP_LEN
            && next_digits.len() == last_digits.len();

        let goes_on = if is_marked_to_continue {
            !is_name(next_digits)
        } else if is_new_line {
            // The number goes on only if the line that ends here is full. A line that is narrower
            // than the one before it is the last.
            let full_widths = previous_width.max(MIN_LINE_WIDTH)..=MAX_LINE_WIDTH;
            full_widths.contains(&(word.end - line_start))
                && is_line_of_digits(&text[next.start..], is_grouped)
        } else {
            let is_next_assigned_to = || skip(&text[next.end..], b" \t\n").starts_with('=');
            is_grouped && !is_next_assigned_to()
        };
        if !goes_on {
            return word.end;
        }

        if is_new_line {
            previous_width = word.end - line_start;
            line_start = next.start;
        }
        word = next;
    }
}

/// Finds the word after the offset `from`, past blanks, backslashes and at most one line break. The
/// range is empty if something else comes first.
fn next_word(text: &str, from: usize) -> Range<usize> {
    let mut rest = skip(&text[from..], b" \t\\");
    if let Some(next_line) = rest.strip_prefix('\n') {
        rest = skip(next_line, b" \t");
    }
    word_at(text, text.len() - rest.len())
}

/// Returns the range of the digits, of any base, and the colons from `start` on.
fn word_at(text: &str, start: usize) -> Range<usize> {
    let len = count_leading(&text.as_bytes()[start..], |byte| {
        is_base64(byte) | (byte == b':')
    });
    start..start + len
}

/// Whether `word` has only hex digits and colons.
fn is_hex(word: &str) -> bool {
    let hex_len = count_leading(word.as_bytes(), |byte| {
        byte.is_ascii_hexdigit() | (byte == b':')
    });
    hex_len == word.len()
}

/// Tells the name of the next assignment, such as `d:` or `prime1:`, from bytes in hex such as
/// `0d:`.
fn is_name(word: &str) -> bool {
    let has_one_letter_name = word.find(':') == Some(1);
    has_one_letter_name || (word.ends_with(':') && !is_hex(word))
}

/// Whether the line that starts `text` has only digits, and the punctuation that may end a number.
fn is_line_of_digits(text: &str, is_grouped: bool) -> bool {
    let len = count_leading(text.as_bytes(), |byte| {
        is_base64(byte) || (byte == b' ' && is_grouped)
    });
    let after = skip(&text[len..], b"= ,;\\");
    after.is_empty() || after.starts_with('\n')
}
