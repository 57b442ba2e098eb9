//! A list of numbers as a stream of text, cut into its items.
//!
//! Line ends and semicolons always separate. Commas and spaces do too, except within brackets, around
//! an operator, and where they could as well be grouping the digits of one number, which is refused.

use crate::cli::expr::{Limit, is_grouped};
use crate::cli::failure::{Failure, Outcome};

/// All but this much of a long line is taken apart without waiting for its end.
const PATIENCE: usize = 1 << 12;

/// Where the items go.
pub trait Sink {
    fn item(&mut self, text: &str, line: u64) -> Outcome<()>;
    /// For text that could be read in two ways.
    fn unreadable(&mut self, failure: Failure, line: u64) -> Outcome<()>;
}

#[derive(Default)]
pub struct Splitter {
    /// Lines that are wholly past.
    lines: u64,
    /// The start of the pending text is the middle of a comment.
    in_comment: bool,
}

/// What a spreadsheet puts in a cell in place of a number.
const CELL_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// The line without its comment. In `16#ff` the `#` belongs to the number.
fn uncommented(line: &str) -> &str {
    let is_radix = |at: usize| {
        let digits = line[..at].bytes().rev().take_while(u8::is_ascii_alphanumeric).count();
        (1..=2).contains(&digits) && line[at + 1..].starts_with(|c: char| c.is_ascii_alphanumeric())
    };
    line.match_indices('#')
        .map(|(at, _)| at)
        .find(|&at| !is_radix(at) && !CELL_ERRORS.iter().any(|error| line[at..].starts_with(error)))
        .map_or(line, |at| &line[..at])
}

/// Given the characters of a text in turn, tells which are outside brackets and quotes.
fn outside() -> impl FnMut(char) -> bool {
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
struct Stretch<'a, S> {
    sink: &'a mut S,
    line: u64,
}

impl<S: Sink> Stretch<'_, S> {
    fn in_groups(&mut self, text: &str) -> Outcome<()> {
        self.sink.unreadable(
            ambiguous(text, "one number in groups", "leave out the separators or use _"),
            self.line,
        )
    }

    /// For text with no line end, semicolon or comment.
    fn split(&mut self, text: &str) -> Outcome<()> {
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

impl Splitter {
    /// Hands `sink` the items of `text` that are complete, and returns the length of their text. The
    /// rest must be given again with more. With `last`, there is no rest.
    pub fn split(&mut self, text: &str, last: bool, sink: &mut impl Sink) -> Outcome<usize> {
        let (mut start, mut scanned, mut continued) = (0, 0, 0);
        loop {
            // The common case by far, and the one where speed shows: a line of digits.
            let digits = text.as_bytes()[scanned..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            if digits > 0
                && scanned == start
                && !self.in_comment
                && text.as_bytes().get(start + digits) == Some(&b'\n')
            {
                self.lines += 1;
                sink.item(&text[start..start + digits], self.lines)?;
                (start, scanned) = (start + digits + 1, start + digits + 1);
                continue;
            }
            let Some(end) = text[scanned..].find('\n').map(|at| scanned + at) else { break };
            let physical = &text[scanned..end];
            if !self.in_comment && physical.trim_end().ends_with('\\') && uncommented(physical) == physical {
                (scanned, continued) = (end + 1, continued + 1);
                continue;
            }
            self.line(&text[start..end], sink)?;
            (self.lines, self.in_comment) = (self.lines + 1 + continued, false);
            (start, scanned, continued) = (end + 1, end + 1, 0);
        }
        let rest = &text[start..];
        let cut = match last || self.in_comment || uncommented(rest).len() + 1 < rest.len() {
            true => rest.len(),
            false => early_cut(rest),
        };
        self.line(&rest[..cut], sink)?;
        self.in_comment |= cut == rest.len() && uncommented(rest) != rest;
        if rest.len() - cut > Limit::Power.text_len() {
            return Err(Limit::Power.failure().at(format!("standard input, line {}", self.lines + 1)));
        }
        Ok(start + cut)
    }

    fn line(&self, text: &str, sink: &mut impl Sink) -> Outcome<()> {
        if self.in_comment {
            return Ok(());
        }
        let joined: String = text.split('\n').map(|line| line.trim().trim_end_matches('\\')).collect();
        let mut stretch = Stretch { sink, line: self.lines + 1 };
        uncommented(&joined).split(';').try_for_each(|text| stretch.split(text))
    }
}

/// How much of a line that has not ended can be taken already. Unless the line is long, that is only up to a
/// semicolon: what follows a comma or a space can change how the text before it reads.
fn early_cut(text: &str) -> usize {
    let mut outside = outside();
    let is_gap = |&(at, c): &(usize, char)| {
        let is_word = |c: char| c.is_ascii_alphanumeric();
        let between_words = || {
            text[..at].ends_with(is_word)
                && text[at..].trim_start_matches([',', ' ', '\t']).starts_with(is_word)
        };
        outside(c) && matches!(c, ',' | ' ' | '\t') && text.len() - at > PATIENCE && between_words()
    };
    let gap = text.char_indices().filter(is_gap).map(|(at, _)| at).last();
    text.rfind(';').map(|at| at + 1).max(gap).unwrap_or(0)
}
