//! A list of numbers as a stream of text, cut at line ends, semicolons and comments.

use super::items::{Sink, Stretch, outside};
use crate::cli::expr::Limit;
use crate::cli::failure::Outcome;

/// All but this much of a long line is taken apart without waiting for its end.
const PATIENCE: usize = 1 << 12;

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
