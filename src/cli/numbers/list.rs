//! A list of numbers as a stream of text, cut into its items.
//!
//! Line ends and semicolons always separate. Commas and spaces do too, except within brackets, around
//! an operator, and where they could as well be grouping the digits of one number, which is refused.

use crate::cli::expr::{Limit, is_grouped};
use crate::cli::failure::{Failure, Outcome};

/// A line this long is taken apart without waiting for its end.
const PATIENCE: usize = 1 << 16;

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

/// The line without its comment. In `16#ff` the `#` belongs to the number.
fn uncommented(line: &str) -> &str {
    let is_radix = |at: usize| {
        let digits = line[..at].bytes().rev().take_while(u8::is_ascii_alphanumeric).count();
        (1..=2).contains(&digits) && line[at + 1..].starts_with(|c: char| c.is_ascii_alphanumeric())
    };
    line.match_indices('#').map(|(at, _)| at).find(|&at| !is_radix(at)).map_or(line, |at| &line[..at])
}

/// The pieces of `text` between those `separators` that are outside brackets, trimmed.
fn pieces<'a>(text: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    let mut depth = 0u32;
    let separates = move |c: char| {
        depth = match c {
            '(' | '{' => depth.saturating_add(1),
            ')' | '}' => depth.saturating_sub(1),
            _ => depth,
        };
        depth == 0 && separators.contains(&c)
    };
    text.split(separates).map(str::trim).filter(|piece| !piece.is_empty())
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
        let grouped = |word: &&str| word.contains(',') && is_grouped(word);
        if let Some(word) = pieces(text, &[' ', '\t']).map(|word| word.trim_matches(',')).find(grouped) {
            return self.in_groups(word);
        }
        pieces(text, &[',']).try_for_each(|field| self.split_at_spaces(field))
    }

    fn split_at_spaces(&mut self, field: &str) -> Outcome<()> {
        // Spaces are the usual way to write a list, so `101 103 107` is one. But a list has no
        // reason to give a number three digits by leading zeros.
        let words: Vec<_> = pieces(field, &[' ', '\t']).collect();
        let is_group = |word: &str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_digit());
        let padded =
            |pair: &[&str]| is_group(pair[1]) && pair[1].starts_with('0') && is_grouped(&pair.join(" "));
        if field.contains(" 0") && words.windows(2).any(padded) {
            return self.in_groups(field);
        }
        let mut items: Vec<String> = Vec::new();
        for word in words {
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
        items.iter().try_for_each(|item| self.sink.item(item, self.line))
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

/// How much of a line that has not ended can be taken already.
fn early_cut(text: &str) -> usize {
    if let Some(at) = text.rfind(';') {
        return at + 1;
    }
    // Outside brackets, after a digit, and before a number that is too long to be a group; or, in a
    // long line, before any number that has enough after it to be judged on its own.
    let (bytes, mut depth, mut cut) = (text.as_bytes(), 0i64, 0);
    for (at, &byte) in bytes.iter().enumerate().skip(1) {
        depth += i64::from(matches!(bytes[at - 1], b'(' | b'{')) - i64::from(matches!(byte, b')' | b'}'));
        if depth == 0 && matches!(byte, b',' | b' ' | b'\t') && bytes[at - 1].is_ascii_alphanumeric() {
            let next = text[at..].trim_start_matches([',', ' ', '\t']);
            let digits = next.bytes().take(4).take_while(u8::is_ascii_alphanumeric).count();
            if digits == 4 || digits > 0 && text.len() > PATIENCE && next.len() > PATIENCE / 2 {
                cut = at;
            }
        }
    }
    cut
}
