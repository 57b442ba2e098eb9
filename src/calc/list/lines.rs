//! The lines of a list: its header, its comments, and the numbers that go on from one line to the next.

use super::brackets::{Brackets, unnamed};
use super::items::{Sink, ambiguous, quoted};
use super::partial;
use crate::calc::error::Error;
use crate::calc::limits::Limit;
use crate::calc::literal::hex_hint;
use crate::calc::spelling::characters::is_superscript;
use crate::calc::spelling::comment::uncommented;
use crate::calc::spelling::{hex_dump, plain};

/// How a number goes on in the next line.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// After `\`, as bc prints it.
    Continued,
    /// After a line such as `modulus:`, if bytes follow.
    Labelled,
    /// After `00:c3:`.
    Bytes,
    /// After `0x7FFFFFFF FFFFFFFF`, for as long as such words follow.
    Block,
}

/// The start of a number whose end is yet to come.
struct Held {
    layout: Layout,
    text: String,
    line: u64,
}

#[derive(Default)]
pub struct Splitter {
    skip_header: bool,
    /// Lines that are wholly past.
    lines: u64,
    /// There has been a line with more than blanks and a comment.
    begun: bool,
    /// The start of this line has been taken apart already.
    mid_line: bool,
    /// The rest of this line is part of a comment or of the header.
    passing_over: bool,
    held: Option<Held>,
    brackets: Brackets,
}

/// Whether `line` starts with a word that no number or expression starts with.
fn is_title(line: &str) -> bool {
    let line = line.trim_start_matches(['"', '\'']);
    let rest = line.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let word = &line[..line.len() - rest.len()];
    let is_known =
        word.trim_end_matches(is_superscript) == "pi" || rest.starts_with(['(', '=', ':']);
    let is_bare_hex =
        word.len() > 2 && hex_hint(word).is_some() && !word.chars().all(char::is_alphabetic);
    word.starts_with(char::is_alphabetic) && !is_known && !is_bare_hex
}

impl Splitter {
    /// With `skip_header`, the first line that is neither blank nor a comment is passed over.
    pub fn new(skip_header: bool) -> Self {
        Self {
            skip_header,
            ..Self::default()
        }
    }

    /// Hands `sink` the items of `text` that are complete, and returns the length that it took. The rest
    /// must be given again with more. With `last`, there is no rest.
    pub fn split<S: Sink>(
        &mut self,
        text: &str,
        last: bool,
        sink: &mut S,
    ) -> Result<usize, S::Stop> {
        let mut rest = text;
        loop {
            if self.begun && !self.mid_line && self.held.is_none() {
                rest = self.plain_lines(rest, sink)?;
            }
            let Some((line, after)) = rest.split_once('\n') else {
                break;
            };
            self.line(line, sink)?;
            rest = after;
        }
        if last {
            self.line(rest, sink)?;
            self.release(sink)?;
            return self.brackets.finish(sink).map(|()| text.len());
        }
        Ok(text.len() - rest.len() + self.start_of_line(rest, sink)?)
    }

    /// The common case by far, and the one where speed shows: lines of digits. Returns what follows them.
    fn plain_lines<'a, S: Sink>(
        &mut self,
        mut text: &'a str,
        sink: &mut S,
    ) -> Result<&'a str, S::Stop> {
        loop {
            let digits = text.bytes().take_while(u8::is_ascii_digit).count();
            if digits == 0 || text.as_bytes().get(digits) != Some(&b'\n') {
                return Ok(text);
            }
            self.lines += 1;
            sink.item(&text[..digits], self.lines)?;
            text = &text[digits + 1..];
        }
    }

    fn line<S: Sink>(&mut self, text: &str, sink: &mut S) -> Result<(), S::Stop> {
        if !self.passing_over {
            self.take(self.uncommented(&plain(text)).trim(), sink)?;
        }
        (self.lines, self.mid_line, self.passing_over) = (self.lines + 1, false, false);
        self.check_len(0)
    }

    /// Takes what it can of a line that has not ended, and returns the length of that.
    fn start_of_line<S: Sink>(&mut self, text: &str, sink: &mut S) -> Result<usize, S::Stop> {
        let is_too_long = text.len() > Limit::Power.text_len();
        if !self.begun && text.contains("sep=") && !is_too_long {
            return Ok(0);
        }
        let len = match self.passing_over || is_too_long {
            true => text.len(),
            false => partial::plain_len(text)
                .filter(|_| S::BLANKS_SEPARATE)
                .unwrap_or_else(|| partial::ready_len(text)),
        };
        if len > 0 && !self.passing_over {
            let start = plain(&text[..len]);
            let content = self.uncommented(&start);
            self.check_len(content.len())?;
            self.take(content.trim(), sink)?;
            self.passing_over |= content.len() < start.len();
            self.mid_line = true;
        }
        Ok(len)
    }

    /// What was taken of a line ended with a separator, and a `#` after one may be a spreadsheet's.
    fn uncommented<'a>(&self, text: &'a str) -> &'a str {
        if self.mid_line {
            &text[..uncommented(&format!(";{text}")).len() - 1]
        } else {
            uncommented(text)
        }
    }

    fn check_len<Stop: From<Error>>(&self, more: usize) -> Result<(), Stop> {
        if more + self.held.as_ref().map_or(0, |held| held.text.len()) <= Limit::Power.text_len() {
            return Ok(());
        }
        let (error, line) = (
            Limit::Power.exceeded(),
            self.held.as_ref().map_or(self.lines + 1, |held| held.line),
        );
        Err(Error {
            message: format!("line {line}: {}", error.message),
            ..error
        }
        .into())
    }

    /// For a line in plain characters, without its comment or the blanks around it.
    fn take<S: Sink>(&mut self, text: &str, sink: &mut S) -> Result<(), S::Stop> {
        let line = self.lines + 1;
        // Excel names the separator in a line above the header.
        let is_preamble = !self.begun && matches!(text, "sep=;" | "sep=," | "sep=");
        if self.extend(text, sink)? || text.is_empty() || is_preamble {
            return Ok(());
        }
        let text = if self.mid_line { text } else { unnamed(text) };
        let layout = match () {
            () if text.ends_with('\\') => Some(Layout::Continued),
            () if self.mid_line => None,
            () if hex_dump::is_label(text) => Some(Layout::Labelled),
            () if text.ends_with(':') && hex_dump::is_bytes(text) => Some(Layout::Bytes),
            () => (!S::BLANKS_SEPARATE && hex_dump::starts_block(text)).then_some(Layout::Block),
        };
        let is_first = !std::mem::replace(&mut self.begun, true);
        if is_first && self.skip_header {
            sink.header(text, line);
            self.passing_over = true;
        } else if let Some(layout) = layout {
            self.held = Some(Held {
                layout,
                text: text.to_owned(),
                line,
            });
        } else if is_first && is_title(text) {
            self.passing_over = true;
            sink.unreadable(heading(text), line)?;
        } else {
            self.brackets.split(text, line, sink)?;
        }
        Ok(())
    }

    /// Adds `text` to the number that is held, if it belongs there. Otherwise that number has ended.
    fn extend<S: Sink>(&mut self, text: &str, sink: &mut S) -> Result<bool, S::Stop> {
        let Some(held) = &mut self.held else {
            return Ok(false);
        };
        let goes_on = match held.layout {
            Layout::Continued if !text.is_empty() => {
                held.text.pop();
                text.ends_with('\\')
            }
            Layout::Labelled if text.contains(':') && hex_dump::is_bytes(text) => {
                (held.layout, held.text) = (Layout::Bytes, String::new());
                text.ends_with(':')
            }
            Layout::Bytes if hex_dump::is_bytes(text) => text.ends_with(':'),
            Layout::Block if hex_dump::is_words(text) => {
                held.text.push(' ');
                true
            }
            // Copying from a page can double the line ends.
            Layout::Continued | Layout::Labelled | Layout::Bytes if text.is_empty() => {
                return Ok(true);
            }
            _ => return self.release(sink).map(|()| false),
        };
        held.text.push_str(text);
        if goes_on {
            Ok(true)
        } else {
            self.release(sink).map(|()| true)
        }
    }

    fn release<S: Sink>(&mut self, sink: &mut S) -> Result<(), S::Stop> {
        let Some(Held { layout, text, line }) = self.held.take() else {
            return Ok(());
        };
        let error = match layout {
            Layout::Labelled => heading(&text),
            _ if text.ends_with(['\\', ':']) => {
                Error::new(format!("{} was to go on in the next line", quoted(&text)))
                    .hint("check that the input is not cut short")
            }
            Layout::Continued => return self.brackets.split(&text, line, sink),
            Layout::Block if hex_dump::as_hex(&text).is_none() => ambiguous(
                &text,
                "one number in hex",
                "start it with 0x and leave out the spaces",
            ),
            Layout::Bytes | Layout::Block => return sink.item(&text, line),
        };
        sink.unreadable(error, line)
    }
}

fn heading(text: &str) -> Error {
    let mut error = Error::new(format!(
        "{} is not a number, and may be a heading",
        quoted(text)
    ));
    error.hints.extend(hex_hint(text));
    error.hint("--skip-header passes over a title row; a comment starts with #")
}
