//! The lines of a list: its header, its comments, and numbers that continue over several lines.
//!
//! [`Splitter`] is the entry point for reading a list. It takes text in chunks of any size, finds
//! the lines, and passes their content on to a [`BracketSplitter`]. A line that starts a multi-line
//! number is kept back until that number has ended.
//!
//! The *header* is the first line with content, when the caller asks to skip it. Otherwise, if that
//! line starts with a word, it is reported as an error that calls it a *heading*.

use super::brackets::{BracketSplitter, strip_assignment};
use super::partial;
use super::sink::{Sink, ambiguous, quoted};
use crate::calc::error::{Cause, Error};
use crate::calc::limits::Limit;
use crate::calc::literal::hex_hint;
use crate::calc::spelling::characters::is_superscript;
use crate::calc::spelling::comment::strip_comment;
use crate::calc::spelling::{hex_dump, leading_digits, plain};

/// The limit on the length of one item's text: enough digits for a number of 2²⁰ bits.
const ITEM_LIMIT: Limit = Limit::Modular;

/// Cuts a stream of text into the items of a list.
#[derive(Default)]
pub struct Splitter {
    skip_header: bool,
    /// The number of lines that have been read to their end.
    finished_lines: u64,
    /// Whether there has been a line with more than blanks and a comment.
    has_seen_content: bool,
    /// Whether the start of the current line has been split already.
    is_mid_line: bool,
    /// Whether the rest of the current line is to be ignored, as a comment, header or heading.
    is_skipping_line: bool,
    /// The multi-line number that is being collected, if there is one.
    pending: Option<PendingNumber>,
    brackets: BracketSplitter,
}

/// The start of a number that may continue on the next line.
struct PendingNumber {
    layout: Layout,
    /// The lines so far, joined.
    text: String,
    first_line: u64,
}

/// The way in which a number is spread over lines.
#[derive(Clone, Copy)]
enum Layout {
    /// Each line but the last ends in `\`, as bc prints it.
    Backslash,
    /// So far there is only a label such as `modulus:`. [`Layout::ColonBytes`] must follow.
    Label,
    /// Each line is hex bytes such as `00:c3:`, as OpenSSL prints them. The last line has no colon
    /// at its end.
    ColonBytes,
    /// Each line is hex words such as `7FFFFFFF FFFFFFFF`. The first other line ends the number.
    HexBlock,
}

/// How the next line relates to a [`PendingNumber`].
enum Continuation {
    /// The line belongs to the number, and more may follow.
    Continues,
    /// The line is the last of the number.
    Completes,
    /// The line is not part of the number, which has therefore ended.
    Unrelated,
}

impl Splitter {
    /// Makes a splitter. With `skip_header`, it skips the first line that is neither blank nor a
    /// comment.
    pub fn new(skip_header: bool) -> Self {
        Self {
            skip_header,
            ..Self::default()
        }
    }

    /// Passes the complete items of `text` to `sink`, and returns how many bytes it has consumed.
    ///
    /// The caller must pass the remaining bytes again, with more text after them. If `is_last` is
    /// set, the input has ended and all of `text` is consumed.
    pub fn split<S: Sink>(
        &mut self,
        text: &str,
        is_last: bool,
        sink: &mut S,
    ) -> Result<usize, S::FatalError> {
        let mut rest = text;
        loop {
            if self.has_seen_content && !self.is_mid_line && self.pending.is_none() {
                rest = self.read_digit_lines(rest, sink)?;
            }
            let Some((line, after_line)) = rest.split_once('\n') else {
                break;
            };
            self.read_to_line_end(line, sink)?;
            rest = after_line;
        }

        if is_last {
            self.read_to_line_end(rest, sink)?;
            self.finish_pending(sink)?;
            self.brackets.finish(sink)?;
            return Ok(text.len());
        }
        let whole_lines_len = text.len() - rest.len();
        Ok(whole_lines_len + self.read_unfinished_line(rest, sink)?)
    }

    fn current_line(&self) -> u64 {
        self.finished_lines + 1
    }

    /// Reads lines that have only digits, and returns the text after them.
    ///
    /// This is the fast path for by far the most common kind of list.
    fn read_digit_lines<'a, S: Sink>(
        &mut self,
        mut text: &'a str,
        sink: &mut S,
    ) -> Result<&'a str, S::FatalError> {
        loop {
            let digits_len = leading_digits(text);
            if digits_len == 0 || text.as_bytes().get(digits_len) != Some(&b'\n') {
                return Ok(text);
            }
            self.finished_lines += 1;
            sink.item(&text[..digits_len], self.finished_lines)?;
            text = &text[digits_len + 1..];
        }
    }

    /// Reads `text`, which is the current line or all that remains of it.
    fn read_to_line_end<S: Sink>(&mut self, text: &str, sink: &mut S) -> Result<(), S::FatalError> {
        if !self.is_skipping_line {
            let text = plain(text);
            let content = self.without_comment(&text);
            self.read_content(content.trim(), sink)?;
        }

        self.finished_lines += 1;
        self.is_mid_line = false;
        self.is_skipping_line = false;
        self.check_item_len(0)?;
        Ok(())
    }

    /// Reads as much as is safe of a line whose end has not arrived, and returns that length.
    fn read_unfinished_line<S: Sink>(
        &mut self,
        text: &str,
        sink: &mut S,
    ) -> Result<usize, S::FatalError> {
        let is_too_long = text.len() > ITEM_LIMIT.max_text_len();
        // Excel's `sep=;` is recognised only as a whole line, so it must not be cut.
        if !self.has_seen_content && text.contains("sep=") && !is_too_long {
            return Ok(0);
        }
        if self.is_skipping_line {
            return Ok(text.len());
        }

        let ready_len = if is_too_long {
            // Take it all, or the caller's buffer would grow without bound. `check_item_len` then
            // refuses it, unless removing a comment brings it within the limit.
            text.len()
        } else if S::BLANKS_SEPARATE {
            partial::ready_len_if_blanks_separate(text)
        } else {
            partial::ready_len(text)
        };
        if ready_len == 0 {
            return Ok(0);
        }

        let ready = plain(&text[..ready_len]);
        let content = self.without_comment(&ready);
        self.check_item_len(content.len())?;
        self.read_content(content.trim(), sink)?;

        let has_comment = content.len() < ready.len();
        if has_comment {
            self.is_skipping_line = true;
        }
        self.is_mid_line = true;
        Ok(ready_len)
    }

    /// Returns `text`, the next part of the current line, without its comment.
    fn without_comment<'a>(&self, text: &'a str) -> &'a str {
        if !self.is_mid_line {
            return strip_comment(text);
        }
        // The line was cut at a separator. That is put back, because a `#` after a separator may
        // start a spreadsheet's error and not a comment.
        let with_separator = format!(";{text}");
        let content_len = strip_comment(&with_separator).len() - 1;
        &text[..content_len]
    }

    /// Checks that the pending number, if any, and `extra_len` more bytes are within the limit.
    fn check_item_len(&self, extra_len: usize) -> Result<(), Error> {
        let (pending_len, line) = match &self.pending {
            Some(pending) => (pending.text.len(), pending.first_line),
            None => (0, self.current_line()),
        };
        if pending_len + extra_len <= ITEM_LIMIT.max_text_len() {
            return Ok(());
        }

        let mut error = ITEM_LIMIT.exceeded();
        error.message = format!("line {line}: {}", error.message);
        Err(error)
    }

    /// Reads the content of a line, or of a part of one. `text` has been through [`plain`], which
    /// turns Unicode digits, signs and spaces into ASCII. It is trimmed, and has no comment.
    fn read_content<S: Sink>(&mut self, text: &str, sink: &mut S) -> Result<(), S::FatalError> {
        if let Some(pending) = &mut self.pending {
            match pending.append(text) {
                Continuation::Continues => return Ok(()),
                Continuation::Completes => return self.finish_pending(sink),
                Continuation::Unrelated => self.finish_pending(sink)?,
            }
        }

        // Excel names the separator in a line above the header.
        let is_first = !self.has_seen_content;
        if text.is_empty() || (is_first && matches!(text, "sep=;" | "sep=," | "sep=")) {
            return Ok(());
        }
        self.has_seen_content = true;

        let line = self.current_line();
        let text = if self.is_mid_line {
            text
        } else {
            strip_assignment(text)
        };
        if is_first && self.skip_header {
            sink.header(text, line);
            self.is_skipping_line = true;
            return Ok(());
        }
        if let Some(layout) = self.layout_started_by(text, S::BLANKS_SEPARATE) {
            self.pending = Some(PendingNumber {
                layout,
                text: text.to_owned(),
                first_line: line,
            });
            return Ok(());
        }
        if is_first && looks_like_heading(text) {
            // One error covers the whole line, in place of an error for each column.
            self.is_skipping_line = true;
            return sink.unreadable(heading_error(text), line);
        }
        self.brackets.split(text, line, sink)
    }

    /// Returns the layout of the multi-line number that `text` starts, if it starts one.
    fn layout_started_by(&self, text: &str, blanks_separate: bool) -> Option<Layout> {
        if text.ends_with('\\') {
            return Some(Layout::Backslash);
        }
        // The other layouts take whole lines.
        if self.is_mid_line {
            return None;
        }

        if hex_dump::is_label(text) {
            Some(Layout::Label)
        } else if text.ends_with(':') && hex_dump::is_colon_bytes(text) {
            Some(Layout::ColonBytes)
        } else if !blanks_separate && hex_dump::starts_block(text) {
            Some(Layout::HexBlock)
        } else {
            None
        }
    }

    /// Ends the pending number, if there is one, and passes it or its error to `sink`.
    fn finish_pending<S: Sink>(&mut self, sink: &mut S) -> Result<(), S::FatalError> {
        let Some(pending) = self.pending.take() else {
            return Ok(());
        };
        let text = &pending.text;
        let line = pending.first_line;

        match pending.layout {
            // No bytes followed the label.
            Layout::Label => sink.unreadable(heading_error(text), line),
            _ if text.ends_with(['\\', ':']) => {
                let error = Error::new(format!(
                    "{} ends as if it continues on the next line, but nothing continues it",
                    quoted(text)
                ));
                sink.unreadable(error.hint("check that the input is not cut short"), line)
            }
            // The joined lines may hold several items.
            Layout::Backslash => self.brackets.split(text, line, sink),
            Layout::HexBlock if hex_dump::to_literal(text).is_none() => {
                let remedy = "start it with 0x and leave out the spaces";
                sink.unreadable(ambiguous(text, "one number in hex", remedy), line)
            }
            Layout::ColonBytes | Layout::HexBlock => sink.item(text, line),
        }
    }
}

impl PendingNumber {
    /// Appends the content of the next line, if that line belongs to this number.
    fn append(&mut self, line: &str) -> Continuation {
        let expects_more = match self.layout {
            Layout::HexBlock if hex_dump::is_hex_words(line) => {
                self.text.push(' ');
                true
            }
            Layout::HexBlock => return Continuation::Unrelated,
            // The other layouts skip blank lines, as copying from a web page can double line ends.
            _ if line.is_empty() => return Continuation::Continues,
            Layout::Backslash => {
                // Remove the backslash of the previous line.
                self.text.pop();
                line.ends_with('\\')
            }
            Layout::Label if line.contains(':') && hex_dump::is_colon_bytes(line) => {
                // The label is not part of the number.
                self.text.clear();
                self.layout = Layout::ColonBytes;
                line.ends_with(':')
            }
            Layout::ColonBytes if hex_dump::is_colon_bytes(line) => line.ends_with(':'),
            Layout::Label | Layout::ColonBytes => return Continuation::Unrelated,
        };

        self.text.push_str(line);
        if expects_more {
            Continuation::Continues
        } else {
            Continuation::Completes
        }
    }
}

/// Whether `line` starts with a word that no number or expression starts with.
fn looks_like_heading(line: &str) -> bool {
    let line = line.trim_start_matches(['"', '\'']);
    let rest = line.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let word = &line[..line.len() - rest.len()];
    if !word.starts_with(char::is_alphabetic) {
        return false;
    }

    // `pi`, a call, `Modulus=C35F` and `c3:5f:01:07` all start with a letter.
    if word.trim_end_matches(is_superscript) == "pi" || rest.starts_with(['(', '=', ':']) {
        return false;
    }

    // A word such as `c35f01` is hex that lacks its prefix. `face` and `a1` could be headings.
    let is_bare_hex = word.len() > 2
        && word.bytes().all(|byte| byte.is_ascii_hexdigit())
        && word.bytes().any(|byte| byte.is_ascii_digit());
    !is_bare_hex
}

fn heading_error(text: &str) -> Error {
    let message = format!("{} is not a number, and may be a heading", quoted(text));
    let error = Error::new(message).with_cause(Cause::Heading);
    match hex_hint(text) {
        Some(hint) => error.hint(hint),
        None => error,
    }
}
