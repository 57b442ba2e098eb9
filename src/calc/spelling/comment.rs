//! Deciding what a `#` means, and removing comments.
//!
//! | text | the `#` is |
//! | --- | --- |
//! | `# note`, `97 # note`, `97# note` | the start of a comment |
//! | `13#`, `13#+1` | the primorial operator |
//! | `16#ff` | the end of a radix |
//! | `#N/A`, `#DIV/0!`, `7,####` | part of a spreadsheet's error, in a list |
//! | `13 #+1`, `13# x 2`, `16#-ff`, `256#ff` | ambiguous, and so refused |
//!
//! A comment is dropped in silence, so a wrong guess would change a number without any sign of it.
//! For that reason a `#` starts a comment only where the number before it cannot be continuing.
//!
//! In this file, the *tail* of a `#` is the nearby text after it. See [`tail_of`].

use super::characters::{has_only_digits, is_operator, is_superscript, strip_sign};
use crate::calc::error::Error;

/// The meaning of a `#`.
pub enum HashMeaning {
    /// It starts a comment, which runs to the end of the line.
    Comment,
    /// It is part of the expression: a primorial, or the end of a radix.
    Syntax,
    /// It could be read in two ways. The error says which.
    Ambiguous(Error),
}

/// How far from a `#` the text may bear on its meaning. The bound keeps the time linear on a line
/// that is full of them.
const CONTEXT_LEN: usize = 80;

/// What follows the `#` in a spreadsheet's error for a missing value, in several languages. The
/// other errors end in `!` or `?`.
const MISSING_VALUE_ERRORS: [&str; 6] = ["N/A", "NV", "N/D", "N/B", "Н/Д", "SAKNAS"];

/// Words that people write in place of an operator.
const OPERATOR_WORDS: [&str; 6] = ["x", "X", "mod", "times", "plus", "minus"];

/// Returns `line` without its comment. An ambiguous `#` stays, so that it is refused later.
pub fn strip_comment(line: &str) -> &str {
    for offset in hash_offsets(line) {
        if let HashMeaning::Comment = hash_meaning(line, offset) {
            return &line[..offset];
        }
    }
    line
}

/// Checks that no `#` in `text` is ambiguous. Any comment must have been removed.
pub fn check_hashes(text: &str) -> Result<(), Error> {
    for offset in hash_offsets(text) {
        if let HashMeaning::Ambiguous(error) = hash_meaning(text, offset) {
            return Err(error);
        }
    }
    Ok(())
}

/// Returns the offset of each `#` in `line` that is not part of a spreadsheet's error.
fn hash_offsets(line: &str) -> impl Iterator<Item = usize> {
    line.match_indices('#')
        .map(|(offset, _)| offset)
        .filter(|&offset| !is_spreadsheet_error(line, offset))
}

/// Decides the meaning of the `#` at byte `offset` of `text`. It must not lie within a comment.
pub fn hash_meaning(text: &str, offset: usize) -> HashMeaning {
    let before = &text[..offset];
    let tail = tail_of(text, offset);
    if ends_with_operand(before) {
        return meaning_after_operand(last_word(before), tail);
    }

    // In `13 #+1`, the space may be a slip. An `=` is no such sign: `97 # = 100 - 3` is a comment.
    let follows_operand = ends_with_operand(before.trim_end_matches([' ', '\t']));
    let starts_with_operator = tail
        .trim_start()
        .starts_with(|c| is_operator(c) && c != '=');
    if follows_operand && starts_with_operator && is_arithmetic(tail) {
        return ambiguous(
            "the # could start a comment, or be a primorial",
            "for a primorial, put no space before the #, as in 13#+1; for a comment, put a word \
             after the #",
        );
    }
    HashMeaning::Comment
}

/// Decides the meaning of a `#` that directly follows an operand. `word` is the letters and digits
/// at the end of that operand.
fn meaning_after_operand(word: &str, tail: &str) -> HashMeaning {
    let could_be_radix = (1..=2).contains(&word.len()) && has_only_digits(word);
    if could_be_radix && tail.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        return HashMeaning::Syntax;
    }

    if let Ok(common_radix @ (2 | 8 | 10 | 16)) = word.parse()
        && could_be_misplaced_digits(tail, common_radix)
    {
        return ambiguous(
            "the # could give a radix, or be a primorial",
            "for a radix, put the digits directly after the #, as in -16#ff; for a primorial, use \
             brackets, as in (16#) - 11",
        );
    }

    if can_follow_primorial(tail) {
        return HashMeaning::Syntax;
    }
    if is_prose(tail.trim_start_matches('#')) && !is_arithmetic_in_words(tail.trim_start()) {
        return HashMeaning::Comment;
    }
    ambiguous(
        "the # could start a comment, or be part of the number",
        "for a comment, put a space before the #; for a primorial, put an operator after it; for \
         a radix, use one from 2 to 36",
    )
}

fn ambiguous(message: &str, hint: &str) -> HashMeaning {
    HashMeaning::Ambiguous(Error::new(message).hint(hint))
}

/// Returns the text after the `#` at `offset`, up to the end of the statement or to a second
/// comment, and of at most [`CONTEXT_LEN`] characters.
fn tail_of(text: &str, offset: usize) -> &str {
    let mut tail = &text[offset + 1..];
    if let Some((end, _)) = tail.char_indices().nth(CONTEXT_LEN) {
        tail = &tail[..end];
    }
    for terminator in ["\n", ";", " #", "\t#"] {
        if let Some(end) = tail.find(terminator) {
            tail = &tail[..end];
        }
    }
    tail.trim_end()
}

/// Whether `tail` could be digits of `radix` with a stray space or minus sign before them, as in
/// `16# ff` and `16#-ff`.
fn could_be_misplaced_digits(tail: &str, radix: u32) -> bool {
    if is_number_in_radix(tail.trim_start(), radix) {
        return true;
    }

    let after_sign = strip_sign(tail);
    let has_minus = after_sign.len() < tail.len() && !tail.starts_with('+');
    let digits = first_word(after_sign);
    // `n#-1` is the usual way to write a primorial prime.
    has_minus && digits != "1" && is_number_in_radix(digits, radix)
}

fn is_number_in_radix(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_digit(radix))
}

/// Whether `tail` is what can come after a primorial: nothing, an operator, closing punctuation, or
/// the next primorial of a list, as in `5# 7#`.
fn can_follow_primorial(tail: &str) -> bool {
    let next = tail.trim_start();
    let Some(first) = next.chars().next() else {
        return true;
    };
    if is_operator(first) || is_superscript(first) || "!)]},\"'\\".contains(first) {
        return true;
    }

    // `13# mod 7` and `13# mod p` are expressions. With more words, it is a comment.
    if let Some(modulus) = next.strip_prefix("mod ") {
        return modulus.split(' ').filter(|word| is_word(word)).count() <= 1;
    }

    let follows_space = next.len() < tail.len();
    let after_digits = next.trim_start_matches(|c: char| c.is_ascii_digit());
    follows_space && first.is_ascii_digit() && after_digits.starts_with('#')
}

/// Whether `tail` reads as words, and not as the digits after a radix.
fn is_prose(tail: &str) -> bool {
    // A space and then a letter, as in `97# note`.
    if tail.starts_with([' ', '\t']) && tail.trim_start().starts_with(char::is_alphabetic) {
        return true;
    }

    // `256#ff` and `40#z9` are attempts at a radix.
    let start = first_word(tail);
    let is_all_hex = start.bytes().all(|byte| byte.is_ascii_hexdigit());
    let could_be_digits = !start.is_empty() && (is_all_hex || !is_word(start));
    if could_be_digits {
        return false;
    }
    tail.split(|c: char| !c.is_alphanumeric()).any(is_word)
}

/// Whether a run of letters and digits starts with a letter and has no digit.
fn is_word(run: &str) -> bool {
    run.starts_with(char::is_alphabetic) && !run.contains(|c: char| c.is_ascii_digit())
}

/// Whether `text` has a digit, and otherwise only operators, brackets and blanks.
fn is_arithmetic(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_digit() || is_operator(c) || " \t()#!".contains(c);
    text.contains(|c: char| c.is_ascii_digit()) && text.chars().all(is_allowed)
}

/// Whether `text` is one of the [`OPERATOR_WORDS`] and then arithmetic, as `x 2 + 1` is.
fn is_arithmetic_in_words(text: &str) -> bool {
    OPERATOR_WORDS
        .iter()
        .any(|word| text.strip_prefix(word).is_some_and(is_arithmetic))
}

/// Whether the `#` at `offset` is part of what a spreadsheet shows in place of a number.
fn is_spreadsheet_error(text: &str, offset: usize) -> bool {
    let cell = up_to(tail_of(text, offset), &[',', '\t', '"']);
    // Spanish has errors such as `#¡VALOR!` and `#¿NOMBRE?`.
    let word = up_to(cell, &[' ']).trim_start_matches(['¡', '¿']);
    let is_in_capitals =
        word.starts_with(char::is_alphabetic) && !word.contains(char::is_lowercase);

    // The well-known errors count wherever they stand.
    if MISSING_VALUE_ERRORS.contains(&word) || (is_in_capitals && word.ends_with(['!', '?'])) {
        return true;
    }

    // Straight after a separator or a quote, any word in capitals counts. So does the `####` that
    // fills a cell that is too narrow for its number.
    let context_start = text.floor_char_boundary(offset.saturating_sub(CONTEXT_LEN));
    let before = &text[context_start..offset];
    let starts_cell = before.trim_end_matches('#').ends_with([',', ';', '"']);
    let has_second_hash = !cell.is_empty() || before.ends_with('#');
    let is_filler = has_second_hash && cell.bytes().all(|byte| byte == b'#');
    starts_cell && (is_in_capitals || is_filler)
}

/// Whether `text` ends as an operand does, so that a postfix operator could follow.
fn ends_with_operand(text: &str) -> bool {
    text.ends_with(|c: char| c.is_alphanumeric() || ")}!_".contains(c))
}

/// Returns the part of `text` before the first of `terminators`, or all of it if there is none.
fn up_to<'a>(text: &'a str, terminators: &[char]) -> &'a str {
    text.split(terminators).next().unwrap_or(text)
}

/// Returns the ASCII letters and digits that `text` starts with.
fn first_word(text: &str) -> &str {
    let mut words = text.split(|c: char| !c.is_ascii_alphanumeric());
    words.next().unwrap_or("")
}

/// Returns the ASCII letters, digits and underscores that `text` ends with.
fn last_word(text: &str) -> &str {
    let mut words = text.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    words.next().unwrap_or("")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_hash(text: &str) -> HashMeaning {
        hash_meaning(text, text.find('#').unwrap())
    }

    #[test]
    fn words_after_a_hash_are_a_comment() {
        for text in [
            "# 97",
            "97 # note",
            "97# note",
            "97 # = 100 - 3",
            "101#note",
        ] {
            assert!(matches!(first_hash(text), HashMeaning::Comment), "{text}");
        }
    }

    #[test]
    fn a_primorial_or_a_radix_is_syntax() {
        for text in [
            "13#",
            "13#+1",
            "13# - 1",
            "16#-1",
            "(5)#*2",
            "5# 7#",
            "16#ff",
            "13# # note",
        ] {
            assert!(matches!(first_hash(text), HashMeaning::Syntax), "{text}");
        }
    }

    #[test]
    fn a_hash_with_two_readings_is_refused() {
        for text in ["13 #+1", "13# x 2", "16#-ff", "16# ff", "256#ff"] {
            assert!(check_hashes(text).is_err(), "{text}");
            assert_eq!(strip_comment(text), text);
        }
    }

    #[test]
    fn a_spreadsheet_error_is_no_comment() {
        for text in ["#N/A", "#DIV/0!", "#¿NOMBRE?", "7,#SPILL,11", "7,####"] {
            assert_eq!(strip_comment(text), text);
        }
        assert_eq!(strip_comment("#TODO"), "");
        assert_eq!(strip_comment("13# # note"), "13# ");
    }
}
