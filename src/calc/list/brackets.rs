//! Lists in brackets, as Python, JSON and PARI write them. They may nest, and go on over lines.

use super::items::{self, Sink, ambiguous, quoted};
use super::nesting::outside;
use crate::calc::error::Error;
use crate::calc::spelling::characters::is_operator;
use crate::calc::spelling::groups::{is_grouped, starts_with_group};

const MAX_DEPTH: usize = 256;
const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];
/// What PARI, NumPy and R put around a list.
const WRAPPERS: [&str; 6] = ["Vecsmall(", "Vec(", "List(", "Set(", "array(", "c("];

/// The lists that have begun and not ended: the bracket that will end each, and its first line.
#[derive(Default)]
pub struct Brackets(Vec<(char, u64)>);

/// Whether what follows a `(` is a tuple: it has a comma of its own that is not grouping digits.
fn is_tuple(inside: &str) -> bool {
    let mut outside = outside();
    let own = inside
        .char_indices()
        .filter(|&(_, c)| outside(c))
        .take_while(|&(_, c)| c != ')');
    own.filter(|&(_, c)| c == ',')
        .any(|(at, _)| !starts_with_group(&inside[at + 1..]))
}

/// If `text` starts a list, what follows its bracket, and the bracket that will end it.
pub fn opening(text: &str) -> Option<(&str, char)> {
    let is_bytes = |inside: &str| {
        inside
            .trim_start()
            .strip_prefix(['+', '-', '−'])
            .is_some_and(|rest| rest.trim_start().starts_with([',', '}']))
    };
    match text.split_at_checked(1)? {
        ("[", inside) => Some((inside, ']')),
        ("{", inside) if !is_bytes(inside) => Some((inside, '}')),
        ("(", inside) if is_tuple(inside) => Some((inside, ')')),
        _ if text.starts_with(|c: char| c.is_ascii_digit()) => None,
        _ => WRAPPERS
            .iter()
            .find_map(|wrapper| Some((text.strip_prefix(wrapper)?, ')'))),
    }
}

/// `line` without the `%1 =` that PARI prints before a result, or the `primes =` before a list.
pub fn unnamed(line: &str) -> &str {
    let Some((name, value)) = line.split_once('=') else {
        return line;
    };
    let (name, value) = (name.trim(), value.trim_start());
    let is_result = name
        .strip_prefix('%')
        .is_some_and(|number| number.parse::<u64>().is_ok());
    let is_name = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_result || is_name && opening(value).is_some() {
        value
    } else {
        line
    }
}

impl Brackets {
    fn closer(&self) -> Option<char> {
        self.0.last().map(|(closer, _)| *closer)
    }

    /// The length of the items that `text` starts with: up to a semicolon, or where a list starts or ends.
    fn stretch_len(&self, text: &str) -> usize {
        let (mut outside, mut between_items) = (outside(), false);
        let mut last_shown = ' ';
        for (at, c) in text.char_indices() {
            let starts_list =
                between_items && !is_operator(last_shown) && opening(&text[at..]).is_some();
            let is_outside = outside(c);
            if c == ';' || starts_list || is_outside && Some(c) == self.closer() {
                return at;
            }
            between_items = is_outside && SEPARATORS.contains(&c);
            last_shown = if c.is_whitespace() { last_shown } else { c };
        }
        text.len()
    }

    /// Hands `sink` the items of a text with no line end or comment.
    pub fn split<S: Sink>(
        &mut self,
        mut text: &str,
        line: u64,
        sink: &mut S,
    ) -> Result<(), S::Stop> {
        loop {
            text = text.trim_start_matches(SEPARATORS);
            if text.is_empty() {
                return Ok(());
            } else if let Some((inside, closer)) = opening(text) {
                if self.0.len() == MAX_DEPTH {
                    let error = Error::new(format!(
                        "line {line}: the nesting is over the limit of 256 levels"
                    ));
                    return Err(error.hint("check that this is the right file").into());
                }
                self.0.push((closer, line));
                text = inside;
            } else if let Some(after) = self.closer().and_then(|closer| text.strip_prefix(closer)) {
                self.0.pop();
                // PARI marks a column with `~`.
                text = self.refuse_sequel(after.strip_prefix('~').unwrap_or(after), line, sink)?;
            } else {
                let stretch;
                (stretch, text) = text.split_at(self.stretch_len(text));
                self.split_stretch(stretch, line, sink)?;
            }
        }
    }

    fn split_stretch<S: Sink>(&self, text: &str, line: u64, sink: &mut S) -> Result<(), S::Stop> {
        let inside = text
            .trim()
            .strip_prefix('(')
            .and_then(|text| text.strip_suffix(')'));
        if inside.is_some_and(|inside| {
            is_grouped(inside) && inside.contains(',') && !inside.contains(",0")
        }) {
            return sink.unreadable(
                ambiguous(text, "one number in groups", "leave out the commas"),
                line,
            );
        }
        items::split(text, !self.0.is_empty(), line, sink)
    }

    /// Refuses the `-1` of `[2^61]-1`, where the brackets were no list. Returns the rest.
    fn refuse_sequel<'a, S: Sink>(
        &self,
        text: &'a str,
        line: u64,
        sink: &mut S,
    ) -> Result<&'a str, S::Stop> {
        let is_apart = text.is_empty()
            || text.starts_with(SEPARATORS)
            || text.starts_with(['[', ']', ')', '}']);
        if is_apart && !text.trim_start().starts_with(is_operator) {
            return Ok(text);
        }
        let (sequel, rest) = text.split_at(self.stretch_len(text));
        let error = Error::new(format!(
            "{} follows the end of a list",
            quoted(sequel.trim())
        ));
        sink.unreadable(
            error.hint("only ( and ) group the parts of an expression"),
            line,
        )
        .map(|()| rest)
    }

    /// For the end of the input.
    pub fn finish<S: Sink>(&mut self, sink: &mut S) -> Result<(), S::Stop> {
        let Some((closer, line)) = std::mem::take(&mut self.0).pop() else {
            return Ok(());
        };
        let error = Error::new(format!("the list that starts here has no '{closer}'"));
        sink.unreadable(
            error.hint("check that the input, and its last number, are not cut short"),
            line,
        )
    }
}
