//! Everything in a file of any length, a window at a time. This is how an audit reads.
//!
//! A file of up to 4 MiB is read at once. A longer text is read through a window, and what the
//! reader finds says where to cut: the items at the end of the window may be cut short, so the next window
//! starts on their first line. This needs to know no format. Joined DER is cut by the lengths that it states.

use std::fmt;
use std::io::{self, Read};

use zeroize::Zeroizing;

use super::contents::Contents;
use super::entry::Entry;
use super::error::Error;
use super::reader::Reader;
use crate::encoding::ber::Element;
use crate::encoding::digits;
use crate::encoding::text::{self, Decoder};
use crate::search::{Location, Origin};

/// The most that is read at once, and so the longest entry.
const WINDOW: usize = if cfg!(fuzzing) { 4 << 10 } else { 4 << 20 };
/// A text that is too tangled for a full window is read in narrower ones, for which the search has more budget
/// per byte. The narrowest also confine a tangled spot, so that the keys around it are still read.
const NARROW: usize = WINDOW / 8;
const NARROWEST: usize = WINDOW / 64;
/// How many of the narrowest windows a file gets, since each may cost as much as a far wider one.
const MOST_NARROWEST: usize = 8;
/// What is read of a file to tell whether it is text.
const HEAD: usize = WINDOW / 512;

/// A stretch of a file, and all that it holds.
pub(crate) struct Window {
    /// Their locations are those in the whole file.
    pub(crate) contents: Contents,
    /// The text of the stretch, if it has leftovers.
    pub(crate) text: Zeroizing<String>,
    pub(crate) first_line: usize,
}

pub(crate) enum Part {
    Read(Window),
    /// A stretch that starts at `location` could not be read in full.
    Unread {
        location: Location,
        limit: Limit,
    },
}

/// A limit that a stretch of a file is over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    EntryLength,
    Wrappings,
    BinaryLength,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EntryLength => f.write_str("it is over the limit of 4 MiB for an entry"),
            Self::Wrappings => Error::TooTangled.fmt(f),
            Self::BinaryLength => {
                f.write_str("it is over 4 MiB, and is not all keys or certificates in DER")
            }
        }
    }
}

pub(crate) struct Stream<R> {
    source: R,
    /// Read, and not yet decoded or handed on.
    bytes: Zeroizing<Vec<u8>>,
    has_ended: bool,
    /// `None` for a binary file.
    decoder: Option<Decoder>,
    /// Decoded, and not yet handed on.
    text: Zeroizing<String>,
    lines_before: usize,
    /// How much text is read at once. It starts at [`WINDOW`].
    window: usize,
    narrowest_left: usize,
    /// What to hand on before any more is read.
    pending: Option<Part>,
    is_first_part: bool,
    is_named: bool,
    was_skipped: bool,
}

impl<R: Read> Stream<R> {
    /// A file that `is_named` is searched whatever it looks like.
    pub(crate) fn new(source: R, is_named: bool) -> io::Result<Self> {
        let mut stream = Self {
            source,
            bytes: Zeroizing::default(),
            has_ended: false,
            decoder: None,
            text: Zeroizing::default(),
            lines_before: 0,
            window: WINDOW,
            narrowest_left: MOST_NARROWEST,
            pending: None,
            is_first_part: true,
            is_named,
            was_skipped: false,
        };
        stream.fill_bytes(HEAD)?;
        let is_text = text::is_text(&stream.bytes);
        if !is_text && !is_named && !may_start_key(&stream.bytes) {
            stream.was_skipped = !stream.bytes.is_empty();
            stream.abandon();
            return Ok(stream);
        }

        stream.fill_bytes(WINDOW + 1)?;
        // One stray byte must not make a long bundle binary.
        let is_der = stream.bytes.starts_with(&[0x30]) && Element::split(&stream.bytes).is_ok();
        if is_text || !is_der && !stream.has_ended {
            stream.decoder = Some(Decoder::default());
        }
        Ok(stream)
    }

    /// Whether the file is not read, because it is binary and does not start as a key does.
    pub(crate) fn was_skipped(&self) -> bool {
        self.was_skipped
    }

    /// The next part of the file, or `None` at its end.
    pub(crate) fn next_part(&mut self) -> io::Result<Option<Part>> {
        if let Some(part) = self.pending.take() {
            return Ok(Some(part));
        }
        if std::mem::take(&mut self.is_first_part)
            && self.has_ended
            && let Some(part) = self.whole_file()
        {
            self.abandon();
            return Ok(Some(part));
        }
        if self.decoder.is_none() {
            return self.joined_der();
        }

        self.fill_text()?;
        if self.text.is_empty() {
            return Ok(None);
        }
        self.next_window().map(Some)
    }

    /// Reads a file that fits in one window from its original bytes. Returns `None` if it is text that must be
    /// read in narrower windows.
    fn whole_file(&mut self) -> Option<Part> {
        let is_text = self.decoder.is_some();
        let outcome = if is_text {
            self.search(&self.bytes)
        } else {
            read(&self.bytes)
        };
        match outcome {
            Ok(contents) if !contents.is_incomplete || !is_text => {
                let has_leftovers = !contents.leftovers.is_empty();
                let text = text::decode(if has_leftovers { &self.bytes } else { &[] });
                Some(self.make_part(contents, text))
            }
            Err(_) if !is_text => Some(self.unread(Limit::Wrappings)),
            _ => {
                self.narrow();
                None
            }
        }
    }

    /// Narrows the window, and returns whether it could.
    fn narrow(&mut self) -> bool {
        self.window = match self.window {
            WINDOW => NARROW,
            NARROW if self.narrowest_left > 0 => NARROWEST,
            _ => return false,
        };
        true
    }

    fn next_window(&mut self) -> io::Result<Part> {
        if self.window == NARROWEST {
            self.narrowest_left -= 1;
            if self.narrowest_left == 0 {
                self.window = NARROW;
            }
        }
        loop {
            let Some(end) = self.window_end() else {
                return self.skip_line();
            };
            let outcome = self.search(&self.text.as_bytes()[..end]);
            if is_tangled(&outcome) && self.narrow() {
                continue;
            }

            let Ok(mut contents) = outcome else {
                let part = self.unread(Limit::Wrappings);
                self.consume(end);
                return Ok(part);
            };
            let cut = self.cut(&mut contents, end);
            let text_len = if contents.leftovers.is_empty() {
                0
            } else {
                cut
            };
            let part = self.make_part(contents, Zeroizing::new(self.text[..text_len].to_owned()));
            self.consume(cut);
            return Ok(part);
        }
    }

    fn make_part(&mut self, mut contents: Contents, text: Zeroizing<String>) -> Part {
        if contents.is_incomplete {
            self.pending = Some(self.unread(Limit::Wrappings));
        }
        for location in contents.locations_mut() {
            location.move_down(self.lines_before);
        }
        Part::Read(Window {
            contents,
            text,
            first_line: self.lines_before + 1,
        })
    }

    fn search(&self, text: &[u8]) -> Result<Contents, Error> {
        if !self.is_named && !may_hold_key(text) {
            return Ok(Contents::default());
        }
        let outcome = read(text);
        // Source code is often too tangled to search. That is worth a report only if it could hold a key.
        if is_tangled(&outcome) && !has_encoded_data(&text::decode(text)) {
            return Ok(Contents::default());
        }
        outcome
    }

    fn is_last_window(&self, end: usize) -> bool {
        self.text.len() <= end && self.has_ended && self.bytes.is_empty()
    }

    /// Where the window ends: with the text, with a line, or in a long line of JSON or XML with an item.
    fn window_end(&self) -> Option<usize> {
        let end_within = |len: usize| {
            if self.is_last_window(len) {
                return Some(self.text.len());
            }
            let window = &self.text[..self.text.floor_char_boundary(len)];
            let marks = ["\n", "},", "\",", "><", ","];
            marks.iter().find_map(|mark| Some(window.rfind(mark)? + 1))
        };
        end_within(self.window).or_else(|| end_within(WINDOW))
    }

    /// Decides how much of the text up to `end` is done with, and takes from `contents` all that comes later.
    /// No item is on both sides of the cut, so none is counted twice.
    fn cut(&self, contents: &mut Contents, end: usize) -> usize {
        let is_whole_file = self.lines_before == 0 && self.is_last_window(end);
        if !is_whole_file {
            // Another window may have live keys, beside which these would not be listed.
            let is_commented_out =
                |entry: &mut Entry| entry.location.origin == Origin::CommentedOut;
            contents
                .unlisted
                .extend(contents.listed.extract_if(.., is_commented_out));
        }
        if self.is_last_window(end) {
            return end;
        }

        // The last lines may start an item that does not show yet.
        let window = &self.text[..end];
        let settled = window.floor_char_boundary(end - end / 16);
        let mut next_line = 1 + window[..settled].matches('\n').count();

        // The last item may go on past the window, and an item that the cut would split must be read again.
        let mut spans: Vec<_> = contents
            .locations_mut()
            .map(|location| location.lines())
            .collect();
        spans.sort_by_key(|span| std::cmp::Reverse(span.start));
        if let Some(last) = spans.first().filter(|last| last.start > 1) {
            next_line = next_line.min(last.start);
        }
        for span in spans {
            if span.end > next_line {
                next_line = next_line.min(span.start);
            }
        }

        // An item that fills the window cannot wait for a later one.
        if next_line <= 1 {
            return end;
        }
        contents.retain(|location| location.lines().start < next_line);
        // Line 2 starts after the first line break, whose index is 0.
        let line_break = window.match_indices('\n').nth(next_line - 2);
        line_break.map_or(end, |(at, _)| at + 1)
    }

    fn joined_der(&mut self) -> io::Result<Option<Part>> {
        self.fill_bytes(WINDOW + 1)?;
        if self.bytes.is_empty() {
            return Ok(None);
        }
        let mut rest = &self.bytes[..];
        while let Ok((_, after)) = Element::split(rest) {
            rest = after.trim_ascii_start();
        }
        let len = self.bytes.len() - if self.has_ended { 0 } else { rest.len() };

        let outcome = read(&self.bytes[..len]);
        self.bytes.drain(..len);
        match outcome {
            Ok(contents) if !contents.listed.is_empty() => {
                Ok(Some(self.make_part(contents, Zeroizing::default())))
            }
            _ => {
                self.abandon();
                Ok(Some(self.unread(Limit::BinaryLength)))
            }
        }
    }

    /// Says that what comes next is over `limit`.
    fn unread(&self, limit: Limit) -> Part {
        let location = match self.decoder {
            Some(_) => Location::of_line(self.lines_before + 1),
            None => Location::default(),
        };
        Part::Unread { location, limit }
    }

    fn skip_line(&mut self) -> io::Result<Part> {
        let part = self.unread(Limit::EntryLength);
        while !self.text.is_empty() && !self.text.contains('\n') {
            self.text.clear();
            self.fill_text()?;
        }
        self.consume(self.text.find('\n').map_or(0, |at| at + 1));
        Ok(part)
    }

    fn consume(&mut self, len: usize) {
        self.lines_before += self.text[..len]
            .bytes()
            .filter(|&byte| byte == b'\n')
            .count();
        self.text.drain(..len);
    }

    fn abandon(&mut self) {
        self.bytes.clear();
        self.has_ended = true;
    }

    /// Reads until there are `len` bytes, or no more. No copy is left in freed memory.
    fn fill_bytes(&mut self, len: usize) -> io::Result<()> {
        while self.bytes.len() < len && !self.has_ended {
            if self.bytes.len() == self.bytes.capacity() {
                let mut larger = Vec::with_capacity(len.min(HEAD.max(4 * self.bytes.len())));
                larger.extend_from_slice(&self.bytes);
                self.bytes = larger.into();
            }
            let (mut filled, room) = (self.bytes.len(), self.bytes.capacity().min(len));
            self.bytes.resize(room, 0);
            while filled < room && !self.has_ended {
                let count = self.source.read(&mut self.bytes[filled..])?;
                (filled, self.has_ended) = (filled + count, count == 0);
            }
            self.bytes.truncate(filled);
        }
        Ok(())
    }

    /// Decodes until the text is more than a window, or all that there is.
    fn fill_text(&mut self) -> io::Result<()> {
        if self.text.capacity() == 0 {
            // A byte decodes to at most two.
            let most = if self.has_ended {
                2 * self.bytes.len() + 4
            } else {
                3 * WINDOW + 8
            };
            self.text.reserve_exact(most);
        }
        while self.text.len() <= WINDOW && !(self.has_ended && self.bytes.is_empty()) {
            self.fill_bytes(WINDOW)?;
            let used = self.decoder.get_or_insert_default().push(
                &self.bytes,
                self.has_ended,
                &mut self.text,
            );
            self.bytes.drain(..used);
        }
        Ok(())
    }
}

/// Reads all that `content` holds, with no passphrase.
fn read(content: &[u8]) -> Result<Contents, Error> {
    Ok(Reader::new().list(content)?.into_contents())
}

/// Whether the search gave up on all of a text, or on a part of it.
fn is_tangled(outcome: &Result<Contents, Error>) -> bool {
    match outcome {
        Ok(contents) => contents.is_incomplete,
        Err(_) => true,
    }
}

/// Whether a binary file that starts with `head` is worth reading on.
fn may_start_key(head: &[u8]) -> bool {
    let has_anything = |contents: Contents| !contents.listed.is_empty() || contents.has_fragment();
    matches!(head, [0x30, 0x80..=0x84, ..]) || read(head).is_ok_and(has_anything)
}

/// The fewest digits of base64 in a row that any key has. An Ed25519 key has 43.
const FEWEST_BASE64: usize = 40;

/// Whether `byte` is a digit of base64, or starts an escape for one.
fn is_base64_or_escape(byte: u8) -> bool {
    digits::is_base64(byte) | (byte == b'%') | (byte == b'\\')
}

/// Whether `text` has a long run of base64, or of hex in any spelling. Looking costs far less than a search.
fn may_hold_key(text: &[u8]) -> bool {
    let mut run = 0;
    for &byte in text {
        if is_base64_or_escape(byte) {
            run += 1;
        } else if byte != 0 {
            // A NUL is half of a character of UTF-16.
            run = 0;
        }
        if run >= FEWEST_BASE64 {
            return true;
        }
    }
    has_long_hex(text)
}

fn has_long_hex(text: &[u8]) -> bool {
    const FEWEST_HEX: usize = 128;
    let mut run = 0;
    for &byte in text {
        let is_separator = matches!(
            byte,
            b' ' | b'\t' | b'\r' | b'\n' | b':' | b',' | b'-' | b'x' | b'\\' | 0
        );
        if byte.is_ascii_hexdigit() {
            run += 1;
        } else if !is_separator {
            run = 0;
        }
        if run >= FEWEST_HEX {
            return true;
        }
    }
    false
}

/// A stricter [`may_hold_key`], which does not count rules and long identifiers. Those have no decimal digit,
/// or have many dashes or underscores.
fn has_encoded_data(text: &str) -> bool {
    let is_encoded = |word: &[u8]| {
        let separators = word
            .iter()
            .filter(|&&byte| byte == b'-' || byte == b'_')
            .count();
        word.len() >= FEWEST_BASE64
            && 8 * separators <= word.len()
            && word.iter().any(u8::is_ascii_digit)
    };
    let mut words = text.as_bytes().split(|&byte| !is_base64_or_escape(byte));
    words.any(is_encoded) || has_long_hex(text.as_bytes())
}
