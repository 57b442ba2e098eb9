//! The numbers in one stretch of a list.
//!
//! Commas and spaces separate, except within brackets or quotes, around an operator, and where they could
//! as well be part of one number, which is refused.

use std::borrow::Cow;

use super::nesting::{outside, pieces};
use crate::calc::error::Error;
use crate::calc::spelling::characters::{is_binding, is_operator, is_superscript};
use crate::calc::spelling::comment::check_marks;
use crate::calc::spelling::groups::{grouped_len, is_grouped, is_in_lakhs, unsigned};
use crate::calc::spelling::unquoted;
use crate::echo;

/// Where the items go.
pub trait Sink {
    /// What ends the reading.
    type Stop: From<Error>;
    /// Whether a blank outside an item's own brackets and quotes separates, whatever stands around it.
    const BLANKS_SEPARATE: bool = false;

    fn item(&mut self, text: &str, line: u64) -> Result<(), Self::Stop>;
    /// For text that is no item, or could be read in two ways.
    fn unreadable(&mut self, error: Error, line: u64) -> Result<(), Self::Stop>;
    /// For text that is read as a list, though it could be one number.
    fn doubt(&mut self, doubt: String, line: u64);
    /// For the line that was passed over as the header.
    fn header(&mut self, text: &str, line: u64);
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// Shortens `text` and puts it in quotes, for a message.
pub fn quoted(text: &str) -> String {
    format!("'{}'", echo::shorten(text))
}

pub fn ambiguous(text: &str, reading: &str, hint: &str) -> Error {
    Error::new(format!("{} could be a list, or {reading}", quoted(text))).hint(format!(
        "for a list, put each on a line or use semicolons; for one number, {hint}"
    ))
}

fn in_groups(text: &str) -> Error {
    ambiguous(
        text,
        "one number in groups",
        "leave out the separators or use _",
    )
}

/// Whether digits that start with a zero follow others. A list has no reason for that, unless it pads
/// all its numbers to one width, and three is the width of a group.
fn has_padded_group(text: &str, separator: char) -> bool {
    text.match_indices(separator).any(|(at, _)| {
        let before = text[..at]
            .chars()
            .rev()
            .take_while(|&c| is_digit(c))
            .count();
        let after = text[at + 1..].chars().take_while(|&c| is_digit(c)).count();
        text[at + 1..].starts_with('0') && before > 0 && (after == 3 || after > before.max(1))
    })
}

/// Whether the comma in `run`, which has only digits and commas, could be a decimal one: `2,30584E+18`,
/// `97,00` or `1'234,5`.
fn has_decimal_comma(before: &str, run: &str, after: &str) -> bool {
    let Some((whole, fraction)) = run
        .split_once(',')
        .filter(|(_, fraction)| !fraction.contains(','))
    else {
        return false;
    };
    if let Some(exponent) = after.strip_prefix(['e', 'E']) {
        return exponent.starts_with(['+', '-']) || whole.len() == 1 && fraction.len() > 1;
    }
    let ends_groups = whole.len() == 3
        && before
            .strip_suffix(|c| is_binding(c) || c == '\'')
            .is_some_and(|rest| rest.ends_with(is_digit));
    // In `1'009,1'013` it is not the end of the number that follows the comma.
    let is_last = !after.starts_with(|c| is_binding(c) || c == '\'');
    ends_groups && is_last || fraction.len() > 1 && fraction.bytes().all(|byte| byte == b'0')
}

/// Why the commas of `text` might not be separators. `bracketed` text is known to be a list.
fn check_commas(text: &str, bracketed: bool) -> Result<(), Error> {
    let (mut outside, mut rest) = (outside(), text);
    for piece in text.split_inclusive(move |c: char| !(outside(c) && (is_digit(c) || c == ','))) {
        let digits = piece.trim_end_matches(|c| !is_digit(c));
        let (run, after) = (digits.trim_start_matches(','), &rest[digits.len()..]);
        if has_padded_group(run, ',') || is_grouped(run) && !bracketed {
            return Err(in_groups(run));
        }
        if has_decimal_comma(&text[..text.len() - rest.len()], run, after) {
            return Err(ambiguous(
                text.trim(),
                "one number with a decimal comma",
                "write a point",
            ));
        }
        rest = &rest[piece.len()..];
    }
    Ok(())
}

/// Whether `word` is more than digits, so that a signed number after it could be going on with it.
fn is_expression(word: &str) -> bool {
    let word = unsigned(word);
    let is_scientific = word.contains(['e', 'E']) && !word.starts_with("0x") && !word.contains('#');
    is_scientific
        || word.contains(|c| is_operator(c) || is_superscript(c))
        || word.ends_with(['#', '!', ')'])
}

/// PARI prints a float as `1.5 E60`.
fn is_exponent(mantissa: &str, word: &str) -> bool {
    mantissa.contains('.')
        && word
            .strip_prefix('E')
            .is_some_and(|digits| digits.parse::<i64>().is_ok())
}

/// Adds to `items` those of a text that has no comma between them.
fn split_at_spaces<'a>(
    field: &'a str,
    is_row: bool,
    items: &mut Vec<Cow<'a, str>>,
) -> Result<(), Error> {
    // Spaces are the usual way to write a list, so numbers of one length, as `101 103 107`, are one.
    let digits = unsigned(field);
    let after_groups = grouped_len(digits).map(|len| digits[len..].trim_start());
    let is_one = after_groups
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(|c| is_operator(c) || c == '.'));
    let is_padded = || pieces(field, &[' ']).nth(1).is_some() && has_padded_group(field, ' ');
    if is_one && !is_row && digits.find(' ').is_some_and(|first| first < 3) || is_padded() {
        return Err(in_groups(field));
    }
    // Where there are only digits, there is nothing to join.
    if field
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b' ')
    {
        items.extend(field.split(' ').map(Cow::from));
        return Ok(());
    }
    let mut words = pieces(field, &[' ', '\t']);
    let mut item = Cow::from(words.next().unwrap_or_default());
    for word in words {
        let is_signed = !unsigned(word).is_empty() && unsigned(word) != word;
        let goes_on =
            word.starts_with(|c| is_operator(c) || is_superscript(c) || c == '!') && !is_signed;
        if item.ends_with(is_operator)
            || goes_on && unquoted(word) == word
            || is_exponent(&item, word)
        {
            item.to_mut().extend([" ", word]);
        } else if is_signed && is_expression(&item) {
            return Err(ambiguous(field, "one expression", "leave out the spaces"));
        } else {
            items.push(std::mem::replace(&mut item, word.into()));
        }
    }
    items.push(item);
    Ok(())
}

/// Hands `sink` the items of a text with no line end, semicolon, comment or list of its own.
pub fn split<S: Sink>(text: &str, bracketed: bool, line: u64, sink: &mut S) -> Result<(), S::Stop> {
    if let Err(error) = check_marks(text) {
        return sink.unreadable(error, line);
    }
    match S::BLANKS_SEPARATE {
        true => pieces(text, &[' ', '\t'])
            .try_for_each(|word| split_at_commas(word, bracketed, line, sink)),
        false => split_at_commas(text, bracketed, line, sink),
    }
}

/// With the comments gone, a `#` can start only what a spreadsheet has put there.
fn hand_over<S: Sink>(item: &str, line: u64, sink: &mut S) -> Result<(), S::Stop> {
    if !item.starts_with('#') {
        return sink.item(item, line);
    }
    let error = Error::new(format!(
        "{} is what a spreadsheet shows in place of a number",
        quoted(item)
    ));
    sink.unreadable(
        error.hint("mend or widen that cell; if it is a comment, put a space after the #"),
        line,
    )
}

fn split_at_commas<S: Sink>(
    text: &str,
    bracketed: bool,
    line: u64,
    sink: &mut S,
) -> Result<(), S::Stop> {
    if let Err(error) = check_commas(text, bracketed) {
        return sink.unreadable(error, line);
    }
    if !bracketed && is_in_lakhs(text.trim()) {
        let doubt = "is read as a list; if it is one number in Indian groups, leave out the commas";
        sink.doubt(format!("{} {doubt}", quoted(text.trim())), line);
    }
    // NumPy and PARI print a row as `[97 101]`.
    let is_row = bracketed && !text.contains(',');
    let mut items = Vec::new();
    for field in pieces(text, &[',']) {
        match split_at_spaces(field, is_row, &mut items) {
            Ok(()) => items
                .iter()
                .map(|item| unquoted(item))
                .filter(|item| !item.is_empty())
                .try_for_each(|item| hand_over(item, line, sink))?,
            Err(error) => sink.unreadable(error, line)?,
        }
        items.clear();
    }
    Ok(())
}
