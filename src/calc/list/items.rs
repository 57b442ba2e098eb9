//! Splitting one segment of a list into its items.
//!
//! A *segment* has no line end, semicolon, comment or nested list. It is split at commas into
//! *fields*, and each field at blanks into *words*. Words that an operator connects, as in
//! `2^61 - 1`, are joined again into one item. Nothing is split within brackets or quotes.
//!
//! Commas and spaces also occur within numbers: `1,000`, `97,00`, `2 147 483 647`. Where they are
//! as likely to be that as to be separators, the text is refused.

use std::borrow::Cow;

use super::nesting::{Nesting, split_top_level};
use super::sink::{Sink, ambiguous, quoted};
use crate::calc::error::Error;
use crate::calc::parser::MOD;
use crate::calc::spelling::characters::{is_group_space, is_operator, is_superscript, strip_sign};
use crate::calc::spelling::comment::check_hashes;
use crate::calc::spelling::groups::{GROUP_LEN, grouped_len, has_indian_grouping, is_grouped};
use crate::calc::spelling::unwrap_number;

const BLANKS: [char; 2] = [' ', '\t'];

/// A piece of a line that holds only items, commas and blanks.
#[derive(Clone, Copy)]
pub struct Segment<'a> {
    pub text: &'a str,
    pub line: u64,
    /// Whether the segment is within the brackets of a list, and so is expected to be several
    /// items.
    pub is_in_brackets: bool,
}

/// Passes the items of `segment` to `sink`.
pub fn split<S: Sink>(segment: Segment, sink: &mut S) -> Result<(), S::FatalError> {
    // A `#` can start a comment, end a radix or be a primorial. Refuse one that is ambiguous.
    if let Err(error) = check_hashes(segment.text) {
        return sink.unreadable(error, segment.line);
    }
    if !S::BLANKS_SEPARATE {
        return split_at_commas(segment, sink);
    }
    for text in split_top_level(segment.text, &BLANKS) {
        split_at_commas(Segment { text, ..segment }, sink)?;
    }
    Ok(())
}

/// Splits `segment` into fields, and passes the items of each to `sink`.
fn split_at_commas<S: Sink>(segment: Segment, sink: &mut S) -> Result<(), S::FatalError> {
    let Segment {
        text,
        line,
        is_in_brackets,
    } = segment;

    if let Err(error) = check_commas(segment) {
        return sink.unreadable(error, line);
    }
    // Indian grouping, as in `12,34,567`, also fits an ordinary list, so it only gets a warning.
    if !is_in_brackets && has_indian_grouping(text.trim()) {
        let warning = format!(
            "{} is read as a list; if it is one number in Indian groups, leave out the commas",
            quoted(text.trim())
        );
        sink.warning(warning, line);
    }

    // NumPy and PARI/GP print the row of a matrix as `[97 101]`.
    let is_matrix_row = is_in_brackets && !text.contains(',');
    // A field's items are collected first, so that none is passed on if the field is refused.
    let mut items = Vec::new();
    for field in split_top_level(text, &[',']) {
        items.clear();
        if let Err(error) = split_at_blanks(field, is_matrix_row, &mut items) {
            sink.unreadable(error, line)?;
            continue;
        }
        for item in &items {
            deliver(unwrap_number(item), line, sink)?;
        }
    }
    Ok(())
}

/// Passes `item` to `sink`, unless it is empty or is a spreadsheet's error.
fn deliver<S: Sink>(item: &str, line: u64, sink: &mut S) -> Result<(), S::FatalError> {
    if item.is_empty() {
        return Ok(());
    }
    // Comments have been removed, so a leading `#` can only be that of `#N/A` and its like.
    if item.starts_with('#') {
        let shown = quoted(item);
        let message = format!("{shown} is what a spreadsheet shows in place of a number");
        let hint = "correct or widen that cell in the spreadsheet; if the text is a comment, put \
                    a space after the #";
        return sink.unreadable(Error::new(message).hint(hint), line);
    }
    sink.item(item, line)
}

/// Checks that no comma of `segment` could be a thousands separator or a decimal comma.
fn check_commas(segment: Segment) -> Result<(), Error> {
    let text = segment.text;

    // Each piece is a run of digits and commas at the top level, with the character that ends it.
    // `run` is that piece from its first digit to its last: `1,000` for the piece `,1,000,)`.
    let mut nesting = Nesting::default();
    let ends_run = move |c: char| !(nesting.advance(c) && (is_digit(c) || c == ','));
    let mut piece_start = 0;
    for piece in text.split_inclusive(ends_run) {
        let up_to_last_digit = piece.trim_end_matches(|c| !is_digit(c));
        let run = up_to_last_digit.trim_start_matches(',');
        let before = &text[..piece_start];
        let after = &text[piece_start + up_to_last_digit.len()..];

        // In brackets, `[101,103]` is a list. `[1,000]` is ambiguous even there.
        if has_padded_group(run, ',') || (is_grouped(run) && !segment.is_in_brackets) {
            return Err(groups_error(run));
        }
        if could_have_decimal_comma(before, run, after) {
            let reading = "one number with a decimal comma";
            return Err(ambiguous(text.trim(), reading, "write a decimal point"));
        }
        piece_start += piece.len();
    }
    Ok(())
}

/// Whether `text` has digits, then `separator`, then digits that are padded with zeros as only a
/// group would be: `1,003` or `1 0000 0007`.
///
/// A list may pad all its numbers to one width, as in `01 02 03`. So the padded digits count only
/// if they are longer than the digits before them, or are exactly as long as a group.
pub fn has_padded_group(text: &str, separator: char) -> bool {
    for (offset, matched) in text.match_indices(separator) {
        let before = &text[..offset];
        let after = &text[offset + matched.len()..];
        if !before.ends_with(is_digit) || !after.starts_with('0') {
            continue;
        }

        let digits_before = before.bytes().rev().take_while(u8::is_ascii_digit).count();
        let digits_after = after.bytes().take_while(u8::is_ascii_digit).count();
        if digits_after == GROUP_LEN || digits_after > digits_before {
            return true;
        }
    }
    false
}

/// Whether `run`, which is digits and commas, could be a number with a decimal comma. `before` and
/// `after` are the text around it.
fn could_have_decimal_comma(before: &str, run: &str, after: &str) -> bool {
    let Some((whole, fraction)) = run.split_once(',') else {
        return false;
    };
    if fraction.contains(',') {
        return false;
    }

    // Scientific notation, as in `2,30584E+18` or `2,305e18`.
    if let Some(exponent) = after.strip_prefix(['e', 'E']) {
        return exponent.starts_with(['+', '-']) || (whole.len() == 1 && fraction.len() > 1);
    }

    // An integer with two or more places, as in `97,00`.
    if fraction.len() > 1 && fraction.bytes().all(|byte| byte == b'0') {
        return true;
    }

    // A comma after the last group of a number, as in `1'234,5`. But in `1'009,1'013` a second
    // grouped number follows the comma.
    let follows_group = before
        .strip_suffix(is_group_mark)
        .is_some_and(|rest| rest.ends_with(is_digit));
    follows_group && whole.len() == GROUP_LEN && !after.starts_with(is_group_mark)
}

/// Appends the items of `field`, which has no comma at its top level, to `items`.
fn split_at_blanks<'a>(
    field: &'a str,
    is_matrix_row: bool,
    items: &mut Vec<Cow<'a, str>>,
) -> Result<(), Error> {
    if !is_matrix_row && could_be_grouped_by_spaces(field) {
        return Err(groups_error(field));
    }
    let has_several_words = split_top_level(field, &[' ']).nth(1).is_some();
    if has_several_words && has_padded_group(field, ' ') {
        return Err(groups_error(field));
    }

    // The fast path: with only digits and spaces, there are no words to join.
    if field
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b' ')
    {
        // Repeated spaces give empty items, which `deliver` drops.
        items.extend(field.split(' ').map(Cow::from));
        return Ok(());
    }

    let mut words = split_top_level(field, &BLANKS);
    let mut item = Cow::from(words.next().unwrap_or_default());
    for word in words {
        if continues_item(&item, word) {
            item.to_mut().extend([" ", word]);
        } else if is_signed(word) && is_expression(&item) {
            // `5 -1` is two numbers, but `2^61 -1` may well be one.
            return Err(ambiguous(field, "one expression", "leave out the spaces"));
        } else {
            items.push(item);
            item = Cow::from(word);
        }
    }
    items.push(item);
    Ok(())
}

/// Whether `field` starts with a number such as `2 147 483 647`, after which comes nothing, a point
/// or an operator.
///
/// The first group must be short. Spaces are the usual way to write a list, so numbers of equal
/// length such as `101 103 107` are taken for a list.
fn could_be_grouped_by_spaces(field: &str) -> bool {
    let digits = strip_sign(field);
    let Some(len) = grouped_len(digits) else {
        return false;
    };
    let rest = digits[len..].trim_start();
    let is_whole_number = rest.is_empty() || rest.starts_with(|c| is_operator(c) || c == '.');
    is_whole_number
        && digits
            .find(' ')
            .is_some_and(|first_len| first_len < GROUP_LEN)
}

/// Whether `word`, which follows `item` after a blank, is part of that item.
fn continues_item(item: &str, word: &str) -> bool {
    let ends_with_mod = item
        .strip_suffix(MOD)
        .is_some_and(|rest| rest.ends_with(' '));
    if word == MOD || ends_with_mod {
        return true;
    }
    if item.ends_with(is_operator) || is_spaced_exponent(item, word) {
        return true;
    }
    // `-1` and a spreadsheet's `="7"` start with an operator, but are numbers of their own.
    let starts_with_operator =
        word.starts_with(|c| is_operator(c) || is_superscript(c) || c == '!');
    starts_with_operator && !is_signed(word) && unwrap_number(word) == word
}

/// Whether `word` is the exponent of `mantissa`. PARI/GP prints a float as `1.5 E60`.
pub fn is_spaced_exponent(mantissa: &str, word: &str) -> bool {
    let Some(exponent) = word.strip_prefix('E') else {
        return false;
    };
    mantissa.contains('.') && exponent.parse::<i64>().is_ok()
}

/// Whether `word` is a sign with something after it.
fn is_signed(word: &str) -> bool {
    let after_sign = strip_sign(word);
    after_sign.len() < word.len() && !after_sign.is_empty()
}

/// Whether `item` has an operator, a call or an exponent, so that a signed number after it could be
/// one more term.
fn is_expression(item: &str) -> bool {
    let item = strip_sign(item);
    // In `0xfe` and `16#fe`, the `e` is a digit.
    let is_scientific = item.contains(['e', 'E']) && !item.starts_with("0x") && !item.contains('#');
    is_scientific
        || item.contains(|c| is_operator(c) || is_superscript(c))
        || item.ends_with(['#', '!', ')'])
}

/// Makes the error for `text` that could be a list, or one number in groups.
fn groups_error(text: &str) -> Error {
    let remedy = "leave out the separators or use _";
    ambiguous(text, "one number in groups", remedy)
}

/// Whether `c` groups digits and never separates items, as an apostrophe or a thin space does.
fn is_group_mark(c: char) -> bool {
    is_group_space(c) || c == '\''
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}
