//! Classes of characters, and the mapping of Unicode's digits, signs and spaces to ASCII.
//!
//! A *group space* is a no-break or thin space, which typesetters put between groups of digits. It
//! is the one kind of space that [`plain`] keeps apart from the ordinary one, because in a list an
//! ordinary space separates numbers and a group space holds one together.

use std::borrow::Cow;
use std::ops::RangeInclusive;

/// The code point of the zero in each run of ten decimal digits in Unicode 17, apart from ASCII's.
/// The table is sorted.
const DIGIT_ZEROS: [u32; 76] = [
    0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6,
    0xe50, 0xed0, 0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50,
    0x1bb0, 0x1c40, 0x1c50, 0xa620, 0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10,
    0x104a0, 0x10d30, 0x10d40, 0x11066, 0x110f0, 0x11136, 0x111d0, 0x112f0, 0x11450, 0x114d0,
    0x11650, 0x116c0, 0x116d0, 0x116da, 0x11730, 0x118e0, 0x11950, 0x11bf0, 0x11c50, 0x11d50,
    0x11da0, 0x11de0, 0x11f50, 0x16130, 0x16a60, 0x16ac0, 0x16b50, 0x16d70, 0x1ccf0, 0x1d7ce,
    0x1d7d8, 0x1d7e2, 0x1d7ec, 0x1d7f6, 0x1e140, 0x1e2f0, 0x1e4f0, 0x1e5f1, 0x1e950, 0x1fbf0,
];

/// The full-width forms follow the order of ASCII, at this distance.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;

const NO_BREAK_SPACE: char = '\u{a0}';

/// The lengths that groups of digits between no-break spaces may have.
const GROUP_WIDTHS: RangeInclusive<usize> = 3..=5;

/// Returns `text` with ASCII for each digit, sign and space, and without invisible characters or
/// terminal colours. A group space is kept only between the digits of one number.
///
/// Superscripts stay, and so do the operators that the lexer knows, such as `×` and `−`.
pub fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\x1b') {
        return Cow::Borrowed(text);
    }
    let mapped = map_characters(text);
    Cow::Owned(replace_separating_spaces(&mapped))
}

/// Drops the colours and invisible characters of `text`, and maps the rest to ASCII where possible.
fn map_characters(text: &str) -> String {
    let mut mapped = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        if let Some(after_colour) = strip_colour(rest) {
            rest = after_colour;
            continue;
        }
        if !is_ignorable(c) {
            mapped.push(ascii_equivalent(c));
        }
        rest = &rest[c.len_utf8()..];
    }
    mapped
}

/// Returns what follows the ANSI colour code that `text` starts with, such as `ESC [1;31m`.
/// PARI/GP writes these codes even to a pipe.
pub fn strip_colour(text: &str) -> Option<&str> {
    let parameters = text.strip_prefix("\x1b[")?;
    let terminator = parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
    terminator.strip_prefix('m')
}

/// Whether `c` is invisible and leaves the order of digits alone, so that it can be dropped.
///
/// The right-to-left override, U+202E, is not among these, because it shows digits in reverse.
fn is_ignorable(c: char) -> bool {
    match c {
        // The soft hyphen and the word joiner.
        '\u{ad}' | '\u{2060}' => true,
        // The marks and embeddings that set the direction of text.
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202d}' => true,
        _ => false,
    }
}

/// Returns the ASCII character that `c` stands for, or `c` itself if there is none.
fn ascii_equivalent(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - FULL_WIDTH_OFFSET) as u8),
        // U+066C is the Arabic thousands separator.
        '‘' | '’' | '\u{66c}' => '\'',
        '“' | '”' => '"',
        // The ideographic and Arabic commas.
        '、' | '\u{60c}' => ',',
        // The Arabic decimal separator.
        '\u{66b}' => '.',
        // The hyphen, the non-breaking hyphen and the figure dash.
        '\u{2010}'..='\u{2012}' => '-',
        '∗' | '⋅' => '*',
        '\u{a0}'.. if c.is_whitespace() && !is_group_space(c) => ' ',
        _ => ascii_digit(c).unwrap_or(c),
    }
}

/// Returns the ASCII digit for a decimal digit of another script.
fn ascii_digit(c: char) -> Option<char> {
    let code_point = u32::from(c);
    let zeros_up_to_c = DIGIT_ZEROS.partition_point(|&zero| zero <= code_point);
    let nearest_zero = DIGIT_ZEROS[..zeros_up_to_c].last()?;
    char::from_digit(code_point - nearest_zero, 10)
}

/// Replaces each group space that is not within one number by an ordinary space.
fn replace_separating_spaces(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        if !first.is_ascii_digit() {
            result.push(if is_group_space(first) { ' ' } else { first });
            rest = &rest[first.len_utf8()..];
            continue;
        }

        let (digits, after) = rest.split_at(joined_digits_len(rest));
        if is_list_with_no_break_spaces(digits) {
            result.push_str(&digits.replace(NO_BREAK_SPACE, " "));
        } else {
            result.push_str(digits);
        }
        rest = after;
    }
    result
}

/// Returns the length in bytes of the digits that `text` starts with, and of all further digits
/// that are joined to them by single group spaces.
fn joined_digits_len(text: &str) -> usize {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut rest = text.trim_start_matches(is_digit);
    while let Some(group) = rest.strip_prefix(is_group_space)
        && group.starts_with(is_digit)
    {
        rest = group.trim_start_matches(is_digit);
    }
    text.len() - rest.len()
}

/// Whether `digits`, which may have group spaces between them, are several numbers.
///
/// Web pages use the no-break space as if it were an ordinary one. So that space groups digits only
/// if the groups are regular: all of one width, except for a shorter first one. A thin space always
/// groups.
fn is_list_with_no_break_spaces(digits: &str) -> bool {
    let mut lengths = digits.split(NO_BREAK_SPACE).map(str::len);
    let (Some(first_len), Some(width)) = (lengths.next(), lengths.next()) else {
        return false;
    };
    let is_regular =
        GROUP_WIDTHS.contains(&width) && first_len <= width && lengths.all(|len| len == width);
    if is_regular {
        return false;
    }
    digits
        .chars()
        .all(|c| c == NO_BREAK_SPACE || c.is_ascii_digit())
}

/// Whether `c` is one of the no-break and thin spaces that are set between groups of digits.
pub fn is_group_space(c: char) -> bool {
    matches!(c, NO_BREAK_SPACE | '\u{2006}'..='\u{200a}' | '\u{202f}')
}

/// Returns the ordinary digit or sign of which `c` is the superscript form.
pub fn from_superscript(c: char) -> Option<char> {
    let position = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
        .chars()
        .position(|superscript| superscript == c)?;
    Some(char::from(b"0123456789+-"[position]))
}

/// Whether `c` is a superscript digit or sign.
pub fn is_superscript(c: char) -> bool {
    !c.is_ascii() && from_superscript(c).is_some()
}

/// Whether `c` is a binary operator, or part of one.
pub fn is_operator(c: char) -> bool {
    "+-−–*×/÷%^&|<>=≤≥≠".contains(c)
}

/// Removes one leading sign from `text`. A minus may be a hyphen, U+2212 or an en dash.
pub fn strip_sign(text: &str) -> &str {
    text.strip_prefix(['+', '-', '−', '–']).unwrap_or(text)
}

/// Counts the ASCII digits at the start of `text`.
#[inline]
pub fn leading_digits(text: &str) -> usize {
    // A check that never stops early runs on a whole chunk at once.
    let are_digits = |chunk: &&[u8; 16]| {
        let bytes = chunk.iter();
        bytes.fold(true, |all, byte| all & byte.is_ascii_digit())
    };
    let (chunks, _) = text.as_bytes().as_chunks::<16>();
    let in_chunks = 16 * chunks.iter().take_while(are_digits).count();

    let rest = text.as_bytes()[in_chunks..].iter();
    in_chunks + rest.take_while(|byte| byte.is_ascii_digit()).count()
}

/// Whether `text` has nothing but ASCII digits. An empty text passes.
pub fn has_only_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
