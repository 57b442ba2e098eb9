//! The numbers in one stretch of a list.
//!
//! Commas and spaces separate, except within brackets or quotes, around an operator, and where they could
//! as well be grouping the digits of one number, which is refused.

use crate::cli::expr::is_grouped;
use crate::cli::failure::{Failure, Outcome};

/// Where the items go.
pub trait Sink {
    fn item(&mut self, text: &str, line: u64) -> Outcome<()>;
    /// For text that could be read in two ways.
    fn unreadable(&mut self, failure: Failure, line: u64) -> Outcome<()>;
}

/// Given the characters of a text in turn, tells which are outside brackets and quotes.
pub fn outside() -> impl FnMut(char) -> bool {
    let (mut depth, mut quoted) = (0u32, false);
    move |c| {
        match c {
            '(' | '{' => depth = depth.saturating_add(1),
            ')' | '}' => depth = depth.saturating_sub(1),
            '"' => quoted = !quoted,
            _ => {}
        }
        depth == 0 && !quoted
    }
}

/// The pieces of `text` between those `separators` that are outside brackets and quotes, trimmed.
fn pieces<'a>(text: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    let mut outside = outside();
    text.split(move |c| outside(c) && separators.contains(&c))
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
}

/// The runs of digits and commas outside brackets and quotes that have a comma within.
fn comma_runs(text: &str) -> impl Iterator<Item = &str> {
    let mut outside = outside();
    let runs = text.split(move |c: char| !(outside(c) && (c.is_ascii_digit() || c == ',')));
    runs.map(|run| run.trim_matches(',')).filter(|run| run.contains(','))
}

/// Whether a number of three digits that starts with a zero follows another. A list has no reason for that.
fn has_padded_group(text: &str, separator: char) -> bool {
    let digits = |text: &str| text.bytes().take(4).take_while(u8::is_ascii_digit).count();
    let mut gaps = text.match_indices(separator).map(|(at, _)| (&text[..at], &text[at + 1..]));
    gaps.any(|(before, after)| {
        after.starts_with('0') && digits(after) == 3 && before.ends_with(|c: char| c.is_ascii_digit())
    })
}

/// A cell as a spreadsheet writes it.
fn unquoted(item: &str) -> &str {
    item.strip_prefix('"').and_then(|item| item.strip_suffix('"')).map_or(item, str::trim)
}

fn is_operator(c: char) -> bool {
    "+-−–*×/÷%^&|<>=".contains(c)
}

fn ambiguous(text: &str, reading: &str, hint: &str) -> Failure {
    let shown: String = text.chars().take(40).collect();
    Failure::new(format!("'{shown}' could be a list, or {reading}"))
        .hint(format!("for a list, put each on a line or use semicolons; for one number, {hint}"))
}

/// A stretch of a line, being cut into items.
pub struct Stretch<'a, S> {
    pub sink: &'a mut S,
    pub line: u64,
}

impl<S: Sink> Stretch<'_, S> {
    fn in_groups(&mut self, text: &str) -> Outcome<()> {
        self.sink.unreadable(
            ambiguous(text, "one number in groups", "leave out the separators or use _"),
            self.line,
        )
    }

    /// For text with no line end, semicolon or comment.
    pub fn split(&mut self, text: &str) -> Outcome<()> {
        match comma_runs(text).find(|run| is_grouped(run) || has_padded_group(run, ',')) {
            Some(run) => self.in_groups(run),
            None => pieces(text, &[',']).try_for_each(|field| self.split_at_spaces(field)),
        }
    }

    fn split_at_spaces(&mut self, field: &str) -> Outcome<()> {
        // Spaces are the usual way to write a list, so numbers of one length, as `101 103 107`, are one.
        if is_grouped(field) && field.find(' ') != Some(3) || has_padded_group(field, ' ') {
            return self.in_groups(field);
        }
        let mut items: Vec<String> = Vec::new();
        for word in pieces(field, &[' ', '\t']) {
            let unsigned = word.strip_prefix(['+', '-', '−']).filter(|rest| !rest.is_empty());
            match items.last_mut() {
                Some(item)
                    if item.ends_with(is_operator) || word.starts_with(is_operator) && unsigned.is_none() =>
                {
                    *item += &format!(" {word}")
                }
                Some(item)
                    if unsigned.is_some() && item.trim_start_matches(is_operator).contains(is_operator) =>
                {
                    return self
                        .sink
                        .unreadable(ambiguous(field, "one expression", "leave out the spaces"), self.line);
                }
                _ => items.push(word.to_owned()),
            }
        }
        items.iter().try_for_each(|item| self.sink.item(unquoted(item), self.line))
    }
}
