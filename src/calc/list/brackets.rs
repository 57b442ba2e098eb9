//! Lists in brackets, as Python, JSON, PARI/GP, NumPy and R print them.
//!
//! Such lists may nest and may span lines. Their structure is dropped: `[2, [3, 5]]` gives three
//! items. This file removes the brackets of lists and the semicolons, and passes each segment of
//! text between them to [`items`]. It must tell a list's brackets from an item's own, such as those
//! of `(2 + 3)` or of the calculator's byte list `{+, 1, 2}`.

use super::items::{self, Segment};
use super::nesting::Nesting;
use super::sink::{Sink, ambiguous, quoted};
use crate::calc::error::Error;
use crate::calc::spelling::characters::is_operator;
use crate::calc::spelling::groups::{is_grouped, starts_with_group};

/// The deepest nesting of lists. It bounds the memory that a stream of `[` can take.
const MAX_DEPTH: usize = 256;

const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];

/// The calls with which PARI/GP, NumPy and R write a list.
const CONSTRUCTORS: [&str; 6] = ["Vecsmall(", "Vec(", "List(", "Set(", "array(", "c("];

/// The start of a list.
pub struct ListStart<'a> {
    /// The text after the opening bracket.
    pub rest: &'a str,
    /// The bracket that will end the list.
    closer: char,
}

/// Recognises the start of a list at the beginning of `text`.
pub fn list_start(text: &str) -> Option<ListStart<'_>> {
    let (first, after_first) = text.split_at_checked(1)?;
    let (rest, closer) = match first {
        "[" => (after_first, ']'),
        "{" if !is_byte_list(after_first) => (after_first, '}'),
        "(" if is_tuple(after_first) => (after_first, ')'),
        // Most items start with a digit, and need no search for a constructor.
        _ if text.starts_with(|c: char| c.is_ascii_digit()) => return None,
        _ => (strip_constructor(text)?, ')'),
    };
    Some(ListStart { rest, closer })
}

fn strip_constructor(text: &str) -> Option<&str> {
    CONSTRUCTORS.iter().find_map(|name| text.strip_prefix(name))
}

/// Whether the text after a `{` is a byte list such as `{+, 1, 2}`, which is one number given as
/// its sign and its bytes. The lone sign tells it from a list of numbers.
fn is_byte_list(inside: &str) -> bool {
    let Some(after_sign) = inside.trim_start().strip_prefix(['+', '-', '−']) else {
        return false;
    };
    after_sign.trim_start().starts_with([',', '}'])
}

/// Whether the text after a `(` is a tuple. It is one if, before the matching `)`, it has a comma
/// at the top level that cannot be a thousands separator, because no group follows it.
fn is_tuple(inside: &str) -> bool {
    let mut nesting = Nesting::default();
    for (offset, c) in inside.char_indices() {
        let is_top_level = nesting.advance(c);
        if is_top_level && c == ')' {
            return false;
        }
        if is_top_level && c == ',' && !starts_with_group(&inside[offset + 1..]) {
            return true;
        }
    }
    false
}

/// Removes the `%1 =` that PARI/GP prints before a result, or the `primes =` before a list.
pub fn strip_assignment(line: &str) -> &str {
    let Some((name, value)) = line.split_once('=') else {
        return line;
    };
    let name = name.trim();
    let value = value.trim_start();

    let is_pari_result = name
        .strip_prefix('%')
        .is_some_and(|number| number.parse::<u64>().is_ok());
    let is_identifier = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_pari_result || (is_identifier && list_start(value).is_some()) {
        return value;
    }
    line
}

/// A list that has started and not yet ended.
struct OpenList {
    closer: char,
    first_line: u64,
}

/// Splits lines at brackets and semicolons, and remembers the open lists from one line to the next.
#[derive(Default)]
pub struct BracketSplitter {
    /// The open lists, with the innermost last.
    open_lists: Vec<OpenList>,
}

impl BracketSplitter {
    /// Passes the items of `text`, which has no line end or comment, to `sink`.
    pub fn split<S: Sink>(
        &mut self,
        text: &str,
        line: u64,
        sink: &mut S,
    ) -> Result<(), S::FatalError> {
        let mut rest = text;
        loop {
            rest = rest.trim_start_matches(SEPARATORS);
            if rest.is_empty() {
                return Ok(());
            }

            if let Some(start) = list_start(rest) {
                self.open(start.closer, line)?;
                rest = start.rest;
            } else if let Some(after_list) = self.strip_closer(rest) {
                self.open_lists.pop();
                rest = self.check_after_list(after_list, line, sink)?;
            } else {
                let (segment, after_segment) = rest.split_at(self.segment_len(rest));
                self.split_segment(segment, line, sink)?;
                rest = after_segment;
            }
        }
    }

    /// Ends the input, and reports the innermost list that is still open, if there is one.
    pub fn finish<S: Sink>(&mut self, sink: &mut S) -> Result<(), S::FatalError> {
        let Some(OpenList { closer, first_line }) = self.open_lists.pop() else {
            return Ok(());
        };
        self.open_lists.clear();

        let error = Error::new(format!("the list that starts here has no '{closer}'"))
            .hint("check that the input, and its last number, are not cut short");
        sink.unreadable(error, first_line)
    }

    /// Records the start of a list, unless that would nest too deeply.
    fn open(&mut self, closer: char, line: u64) -> Result<(), Error> {
        if self.open_lists.len() == MAX_DEPTH {
            let message =
                format!("line {line}: the nesting is over the limit of {MAX_DEPTH} levels");
            return Err(Error::new(message).hint("check that this is the right file"));
        }
        self.open_lists.push(OpenList {
            closer,
            first_line: line,
        });
        Ok(())
    }

    /// Returns the bracket that would end the innermost list.
    fn expected_closer(&self) -> Option<char> {
        self.open_lists.last().map(|list| list.closer)
    }

    /// Returns what follows the end of the innermost list, if `text` starts with that end.
    fn strip_closer<'a>(&self, text: &'a str) -> Option<&'a str> {
        let rest = text.strip_prefix(self.expected_closer()?)?;
        // PARI/GP marks a column vector with `~` after its bracket.
        Some(rest.strip_prefix('~').unwrap_or(rest))
    }

    /// Returns the length of the segment that `text` starts with. A segment runs up to a semicolon,
    /// the start of a list, or the end of the innermost list.
    fn segment_len(&self, text: &str) -> usize {
        let mut nesting = Nesting::default();
        let mut follows_separator = false;
        let mut last_non_blank = ' ';
        for (offset, c) in text.char_indices() {
            let is_top_level = nesting.advance(c);

            // A bracket after an operator, as in `2 * [3]`, belongs to the item.
            let starts_list = follows_separator
                && !is_operator(last_non_blank)
                && list_start(&text[offset..]).is_some();
            let ends_list = is_top_level && Some(c) == self.expected_closer();
            if c == ';' || starts_list || ends_list {
                return offset;
            }

            follows_separator = is_top_level && SEPARATORS.contains(&c);
            if !c.is_whitespace() {
                last_non_blank = c;
            }
        }
        text.len()
    }

    /// Passes the items of the segment `text` to `sink`, unless the whole segment is ambiguous.
    fn split_segment<S: Sink>(
        &self,
        text: &str,
        line: u64,
        sink: &mut S,
    ) -> Result<(), S::FatalError> {
        if could_be_tuple_or_groups(text) {
            let error = ambiguous(text, "one number in groups", "leave out the commas");
            return sink.unreadable(error, line);
        }
        let segment = Segment {
            text,
            line,
            is_in_brackets: !self.open_lists.is_empty(),
        };
        items::split(segment, sink)
    }

    /// Checks the `text` after the end of a list, and returns the part that remains to be split.
    ///
    /// In `[2^61]-1` the brackets were not meant as a list. The `-1` is reported as an error, and
    /// is not read as the next number.
    fn check_after_list<'a, S: Sink>(
        &self,
        text: &'a str,
        line: u64,
        sink: &mut S,
    ) -> Result<&'a str, S::FatalError> {
        let is_separated = text.is_empty()
            || text.starts_with(SEPARATORS)
            || text.starts_with(['[', ']', ')', '}']);
        if is_separated && !text.trim_start().starts_with(is_operator) {
            return Ok(text);
        }

        let (stray, rest) = text.split_at(self.segment_len(text));
        let message = format!("{} follows the end of a list", quoted(stray.trim()));
        let error =
            Error::new(message).hint("use only ( and ) to group the parts of an expression");
        sink.unreadable(error, line)?;
        Ok(rest)
    }
}

/// Whether `text` is like `(101,103)`, which could be a tuple or one number in brackets. With a
/// padded group, as in `(1,003)`, it is one number.
fn could_be_tuple_or_groups(text: &str) -> bool {
    let Some(rest) = text.trim().strip_prefix('(') else {
        return false;
    };
    let Some(inside) = rest.strip_suffix(')') else {
        return false;
    };
    is_grouped(inside) && inside.contains(',') && !inside.contains(",0")
}
