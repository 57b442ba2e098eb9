//! What a `#` means: a radix in `16#ff`, the primorial in `13#+1`, or a comment in `97 # note`.
//!
//! A comment is dropped, so one is taken to start only where no number could be going on.

use super::characters::{is_operator, is_superscript};
use super::groups::unsigned;
use crate::calc::error::Error;

pub enum Mark {
    Comment,
    /// It has a meaning in the number or cell where it stands.
    Sign,
    Unclear(Error),
}

/// Characters after a `#` that may bear on its meaning.
const LOOKAHEAD: usize = 80;

/// A spreadsheet's word for a missing value, in several languages. Its other errors end in `!` or `?`.
const MISSING: [&str; 6] = ["N/A", "NV", "N/D", "N/B", "Н/Д", "SAKNAS"];
/// Words that people write in place of an operator.
const SPOKEN_OPERATORS: [&str; 6] = ["x", "X", "mod", "times", "plus", "minus"];

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .next()
        .unwrap_or("")
}

/// The letters and digits that `text` ends with.
fn last_word(text: &str) -> &str {
    text.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .next()
        .unwrap_or("")
}

fn is_arithmetic(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && text
            .chars()
            .all(|c| c.is_ascii_digit() || is_operator(c) || " \t()#!".contains(c))
}

fn unclear(readings: &str, hint: &str) -> Mark {
    Mark::Unclear(Error::new(format!("the # could {readings}")).hint(hint))
}

/// Whether the `#` at `at` starts what a spreadsheet has in place of a number. Within a row, any word in capitals
/// is taken for that, and so are the marks that fill a narrow cell.
fn is_cell_error(text: &str, at: usize) -> bool {
    let cell = tail(&text[at + 1..])
        .split([',', '\t', '"'])
        .next()
        .unwrap_or("");
    let word = cell
        .split(' ')
        .next()
        .unwrap_or("")
        .trim_start_matches(['¡', '¿']);
    let is_shouted = word.starts_with(char::is_alphabetic) && !word.contains(char::is_lowercase);
    let is_filler =
        (!cell.is_empty() || text[..at].ends_with('#')) && cell.bytes().all(|byte| byte == b'#');
    let before =
        text[text.floor_char_boundary(at.saturating_sub(LOOKAHEAD))..at].trim_end_matches('#');
    MISSING.contains(&word)
        || is_shouted && word.ends_with(['!', '?'])
        || (is_shouted || is_filler) && before.ends_with([',', ';', '"'])
}

/// The start of `after`, up to the end of its statement or to what would be a comment of its own.
fn tail(after: &str) -> &str {
    let near = after
        .char_indices()
        .nth(LOOKAHEAD)
        .map_or(after, |(end, _)| &after[..end]);
    let end = ["\n", ";", " #", "\t#"]
        .iter()
        .filter_map(|end| near.find(end))
        .min();
    near[..end.unwrap_or(near.len())].trim_end()
}

/// The meaning of the `#` at `at`, which is in no comment.
pub fn mark(text: &str, at: usize) -> Mark {
    let (before, tail) = (&text[..at], tail(&text[at + 1..]));
    let ends_value =
        |text: &str| text.ends_with(|c: char| c.is_alphanumeric() || ")}!_".contains(c));
    if ends_value(before) {
        return attached(last_word(before), tail);
    }
    let goes_on = tail
        .trim_start()
        .starts_with(|c| is_operator(c) && c != '=')
        && is_arithmetic(tail);
    if goes_on && ends_value(before.trim_end_matches([' ', '\t'])) {
        return unclear(
            "start a comment, or be a primorial",
            "a primorial has no space before its #, as in 13#+1; start a comment with a word",
        );
    }
    Mark::Comment
}

/// For a `#` that stands between `word` and `tail`, with no space before it.
fn attached(word: &str, tail: &str) -> Mark {
    let next = tail.trim_start();
    let spaced = next.len() < tail.len();
    let is_radix = (1..=2).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_digit());
    if is_radix && tail.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        return Mark::Sign;
    }
    if let Ok(radix @ (2 | 8 | 10 | 16)) = word.parse() {
        let are_digits = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
        // n#-1 is how a primorial prime is written.
        let negative =
            !tail.starts_with('+') && unsigned(tail) != tail && first_word(unsigned(tail)) != "1";
        if negative && are_digits(first_word(unsigned(tail))) || are_digits(next) {
            return unclear(
                "give a radix, or be a primorial",
                "digits follow their radix directly, as in -16#ff; or write (16#) - 11",
            );
        }
    }
    let is_sign = |c: char| is_operator(c) || is_superscript(c) || "!)]},\"'\\".contains(c);
    let is_primorial = |text: &str| {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
        rest.len() < text.len() && rest.starts_with('#')
    };
    if next.is_empty() || next.starts_with(is_sign) || spaced && is_primorial(next) {
        Mark::Sign
    } else if is_prose(tail.trim_start_matches('#')) && !is_spoken(next) {
        Mark::Comment
    } else {
        unclear(
            "start a comment, or be part of the number",
            "put a space before a comment and an operator after a primorial; a radix is from 2 to 36",
        )
    }
}

/// Whether `tail` is arithmetic after a word for an operator, as in `x 2 + 1`.
fn is_spoken(tail: &str) -> bool {
    SPOKEN_OPERATORS
        .iter()
        .any(|word| tail.strip_prefix(word).is_some_and(is_arithmetic))
}

/// Whether `tail` has words in it, and does not start as the digits after a radix would.
fn is_prose(tail: &str) -> bool {
    let start = first_word(tail);
    let is_word = |word: &str| {
        word.starts_with(char::is_alphabetic) && !word.contains(|c: char| c.is_ascii_digit())
    };
    let could_be_digits = !is_word(start) || start.bytes().all(|byte| byte.is_ascii_hexdigit());
    (start.is_empty() || !could_be_digits)
        && tail.split(|c: char| !c.is_alphanumeric()).any(is_word)
        || tail.starts_with([' ', '\t']) && tail.trim_start().starts_with(char::is_alphabetic)
}

/// Each `#` of `line` that is not a spreadsheet's, with its meaning.
fn marks(line: &str) -> impl Iterator<Item = (usize, Mark)> {
    line.match_indices('#')
        .filter(|&(at, _)| !is_cell_error(line, at))
        .map(|(at, _)| (at, mark(line, at)))
}

/// The line without its comment. A `#` that is unclear stays, to be refused.
pub fn uncommented(line: &str) -> &str {
    marks(line)
        .find(|(_, mark)| matches!(mark, Mark::Comment))
        .map_or(line, |(at, _)| &line[..at])
}

/// Refuses a text, which has no comment, if a `#` in it is unclear.
pub fn check_marks(text: &str) -> Result<(), Error> {
    marks(text).try_for_each(|(_, mark)| {
        if let Mark::Unclear(error) = mark {
            Err(error)
        } else {
            Ok(())
        }
    })
}
