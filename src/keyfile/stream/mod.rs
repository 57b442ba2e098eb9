//! Reads everything in a file of any length, in bounded memory. This is how an audit reads.
//!
//! A [`Stream`] hands out its file as a series of [`Stretch`]es, and reads it in one of three ways:
//!
//! 1. A file of up to 4 MiB is read at once, like any key file.
//! 2. A longer text is read a *window* at a time. The entries at the end of a window may be cut
//!    short, so they are dropped, and the next window starts on their first line. So what the
//!    reader finds says where to cut, and no format needs to be known here.
//! 3. A longer row of DER structures is cut by the lengths that they state.
//!
//! A text is *tangled* if its search runs out of budget, as with deeply nested quoting. The search
//! has more budget per byte for a shorter text, so a tangled one is read again in narrower windows.
//! The rest of that file is read in narrow windows too.
//!
//! `buffer.rs` holds the bytes, and `prefilter.rs` tells which texts are worth a search.

mod buffer;
mod prefilter;

use std::cmp::Reverse;
use std::io::{self, Read};
use std::ops::Range;
use std::{fmt, mem};

use zeroize::Zeroizing;

use self::buffer::WipedBuffer;
use super::contents::Contents;
use super::error::Error;
use super::reader::Reader;
use crate::encoding::ber::{Element, tag};
use crate::encoding::text::{self, Decoder};
use crate::search::{Location, Origin};

/// The most bytes that are read at once, and so the longest entry. It is small under a fuzzer, so
/// that short inputs reach the code for cutting.
const MAX_WINDOW_LEN: usize = if cfg!(fuzzing) { 4 << 10 } else { 4 << 20 };
/// How many of the narrowest windows a file gets. Every search has the same base budget, so each of
/// them may cost as much as a far wider one.
const MAX_NARROWEST_WINDOWS: usize = 8;
/// How many bytes are read from a file to tell whether it is text.
const HEAD_LEN: usize = MAX_WINDOW_LEN / 512;

/// What a [`Stream`] has to say about one stretch of its file.
pub(crate) enum Stretch {
    /// The stretch was read, and holds this.
    Read(Window),
    /// The stretch that starts at `location` is over `limit`, and could not be read in full.
    Unread {
        location: Location,
        limit: ReadLimit,
    },
}

/// All that one stretch of a file holds.
pub(crate) struct Window {
    /// The entries and leftovers, with their locations in the whole file.
    pub(crate) contents: Contents,
    /// The text of the stretch if it has leftovers, which look like key material and are no
    /// entries. Otherwise this is empty.
    pub(crate) text: Zeroizing<String>,
    /// The number of the stretch's first line in the file, from 1.
    pub(crate) first_line: usize,
}

/// A limit that a stretch of a file is over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ReadLimit {
    /// One line is longer than a window, and has no place to cut it.
    EntryLength,
    /// The stretch is too tangled for the search, even in a narrow window.
    Wrappings,
    /// A binary file is longer than a window, and is not a row of keys and certificates.
    BinaryLength,
}

impl fmt::Display for ReadLimit {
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

/// How much text is searched at once.
#[derive(Clone, Copy, PartialEq)]
enum WindowSize {
    Full,
    Narrow,
    /// Confines a tangled spot, so that the keys around it are still read.
    Narrowest,
}

impl WindowSize {
    fn bytes(self) -> usize {
        match self {
            Self::Full => MAX_WINDOW_LEN,
            Self::Narrow => MAX_WINDOW_LEN / 8,
            Self::Narrowest => MAX_WINDOW_LEN / 64,
        }
    }
}

/// A reader that hands out the contents of one file, a stretch at a time.
pub(crate) struct Stream<R> {
    /// The bytes that have been read, and not yet decoded or handed out.
    input: WipedBuffer<R>,
    /// The decoder from `input` to `text`, or `None` for a binary file.
    decoder: Option<Decoder>,
    /// The text that has been decoded, and not yet handed out.
    text: Zeroizing<String>,
    /// The count of line breaks in the file before `text`.
    lines_before: usize,
    window_size: WindowSize,
    narrowest_windows_left: usize,
    /// A stretch to hand out before any more is read.
    pending: Option<Stretch>,
    is_first_stretch: bool,
    /// Whether the user named the file, which is then searched whatever it looks like.
    is_named: bool,
    was_skipped: bool,
}

impl<R: Read> Stream<R> {
    /// Reads the start of `source`, and decides how to read the rest. A file that `is_named` by the
    /// user, and was not just met in a folder, is searched whatever it looks like.
    pub(crate) fn new(source: R, is_named: bool) -> io::Result<Self> {
        let mut stream = Self {
            input: WipedBuffer::new(source, HEAD_LEN),
            decoder: None,
            text: Zeroizing::default(),
            lines_before: 0,
            window_size: WindowSize::Full,
            narrowest_windows_left: MAX_NARROWEST_WINDOWS,
            pending: None,
            is_first_stretch: true,
            is_named,
            was_skipped: false,
        };

        stream.input.fill(HEAD_LEN)?;
        let head = stream.input.bytes();
        let is_text = text::is_text(head);
        if !is_text && !is_named && !may_start_key(head) {
            stream.was_skipped = !head.is_empty();
            stream.input.abandon();
            return Ok(stream);
        }

        // One byte more than a window shows whether the file fits in one.
        stream.input.fill(MAX_WINDOW_LEN + 1)?;
        let is_long = !stream.input.has_source_ended();
        // A long file is read as text unless it starts with DER, even if its head looks binary. So
        // one stray byte does not hide a long bundle of PEM.
        if is_text || (is_long && !starts_with_whole_sequence(stream.input.bytes())) {
            stream.decoder = Some(Decoder::default());
        }
        Ok(stream)
    }

    /// Whether the file is not read, because it is binary and does not start as a key does.
    pub(crate) fn was_skipped(&self) -> bool {
        self.was_skipped
    }

    /// Reads the next stretch of the file. Returns `None` at its end.
    pub(crate) fn next_part(&mut self) -> io::Result<Option<Stretch>> {
        if let Some(stretch) = self.pending.take() {
            return Ok(Some(stretch));
        }

        let is_first_stretch = mem::replace(&mut self.is_first_stretch, false);
        if is_first_stretch && self.input.has_source_ended() {
            if let Some(stretch) = self.read_whole_file() {
                self.input.abandon();
                return Ok(Some(stretch));
            }
            self.narrow_window();
        }

        if !self.is_text() {
            return self.read_der_structures();
        }
        self.fill_text()?;
        if self.text.is_empty() {
            return Ok(None);
        }
        self.read_window().map(Some)
    }

    fn is_text(&self) -> bool {
        self.decoder.is_some()
    }

    /// Reads a file that fits in one window, from its original bytes. Returns `None` if it is a
    /// tangled text, which must be read in narrower windows.
    fn read_whole_file(&mut self) -> Option<Stretch> {
        let outcome = if self.is_text() {
            self.search_text(self.input.bytes())
        } else {
            read_contents(self.input.bytes())
        };
        if self.is_text() && is_tangled(&outcome) {
            return None;
        }
        let Ok(contents) = outcome else {
            return Some(self.make_unread(ReadLimit::Wrappings));
        };

        let text = if contents.leftovers.is_empty() {
            Zeroizing::default()
        } else {
            text::decode(self.input.bytes())
        };
        Some(self.make_read(contents, text))
    }

    /// Reads the next window of a text, and moves past as much of it as is finished.
    fn read_window(&mut self) -> io::Result<Stretch> {
        if self.window_size == WindowSize::Narrowest {
            self.narrowest_windows_left -= 1;
            if self.narrowest_windows_left == 0 {
                self.window_size = WindowSize::Narrow;
            }
        }

        let (end, outcome) = loop {
            let Some(end) = self.window_end() else {
                return self.skip_overlong_line();
            };
            let outcome = self.search_text(&self.text.as_bytes()[..end]);
            if !is_tangled(&outcome) || !self.narrow_window() {
                break (end, outcome);
            }
        };
        let Ok(mut contents) = outcome else {
            let stretch = self.make_unread(ReadLimit::Wrappings);
            self.consume_text(end);
            return Ok(stretch);
        };

        let finished_len = self.cut_window(&mut contents, end);
        let text = if contents.leftovers.is_empty() {
            Zeroizing::default()
        } else {
            Zeroizing::new(self.text[..finished_len].to_owned())
        };
        let stretch = self.make_read(contents, text);
        self.consume_text(finished_len);
        Ok(stretch)
    }

    /// Narrows the window by one step, and returns whether that was possible.
    fn narrow_window(&mut self) -> bool {
        self.window_size = match self.window_size {
            WindowSize::Full => WindowSize::Narrow,
            WindowSize::Narrow if self.narrowest_windows_left > 0 => WindowSize::Narrowest,
            _ => return false,
        };
        true
    }

    /// Returns the offset in the text at which the next window ends. A narrow window that has no
    /// place to end is widened to the full size.
    fn window_end(&self) -> Option<usize> {
        self.last_break_within(self.window_size.bytes())
            .or_else(|| self.last_break_within(MAX_WINDOW_LEN))
    }

    /// Finds the best place to end a window of up to `max_len` bytes.
    fn last_break_within(&self, max_len: usize) -> Option<usize> {
        /// The window ends after the first byte of one of these, with the best first: the end of a
        /// line, or in a long line of JSON or XML, the end of an item.
        const BREAKS: [&str; 5] = ["\n", "},", "\",", "><", ","];

        if self.file_ends_within(max_len) {
            return Some(self.text.len());
        }
        let window = &self.text[..self.text.floor_char_boundary(max_len)];
        let offset = BREAKS.iter().find_map(|mark| window.rfind(mark))?;
        Some(offset + 1)
    }

    /// Whether the first `len` bytes of the text are all that is left of the file.
    fn file_ends_within(&self, len: usize) -> bool {
        self.text.len() <= len && self.input.is_exhausted()
    }

    /// Reads all that `text` holds, unless a quick look shows that it has no key.
    fn search_text(&self, text: &[u8]) -> Result<Contents, Error> {
        if !self.is_named && !prefilter::may_hold_key(text) {
            return Ok(Contents::default());
        }
        let outcome = read_contents(text);
        // Source code is often tangled. That is worth a report only if it could hold a key.
        if is_tangled(&outcome) && !prefilter::has_encoded_data(&text::decode(text)) {
            return Ok(Contents::default());
        }
        outcome
    }

    /// Returns how many bytes of the window that ends at `end` are finished, and removes from its
    /// `contents` all that comes later. No item is on both sides of the cut, so none is counted
    /// twice.
    fn cut_window(&self, contents: &mut Contents, end: usize) -> usize {
        let is_last_window = self.file_ends_within(end);
        let is_whole_file = is_last_window && self.lines_before == 0;
        if !is_whole_file {
            unlist_commented_out(contents);
        }
        if is_last_window {
            return end;
        }

        let window = &self.text[..end];
        let item_lines = contents.locations_mut().map(|it| it.lines()).collect();
        let next_line = first_unfinished_line(window, item_lines);
        // An item that fills the window cannot wait for a later one.
        if next_line <= 1 {
            return end;
        }
        contents.retain(|location| location.lines().start < next_line);

        // Line 2 starts after the first line break, whose index is 0.
        match window.match_indices('\n').nth(next_line - 2) {
            Some((line_break, _)) => line_break + 1,
            None => end,
        }
    }

    /// Moves past a line that is longer than a window, and returns the stretch that reports it.
    fn skip_overlong_line(&mut self) -> io::Result<Stretch> {
        let stretch = self.make_unread(ReadLimit::EntryLength);
        while !self.text.is_empty() {
            if let Some(line_break) = self.text.find('\n') {
                self.consume_text(line_break + 1);
                break;
            }
            self.text.clear();
            self.fill_text()?;
        }
        Ok(stretch)
    }

    /// Reads as many whole DER structures of a long binary file as fit in a window.
    fn read_der_structures(&mut self) -> io::Result<Option<Stretch>> {
        self.input.fill(MAX_WINDOW_LEN + 1)?;
        let bytes = self.input.bytes();
        if bytes.is_empty() {
            return Ok(None);
        }
        let len = if self.input.has_source_ended() {
            bytes.len()
        } else {
            whole_structures_len(bytes)
        };

        let outcome = read_contents(&bytes[..len]);
        self.input.consume(len);
        match outcome {
            Ok(contents) if !contents.listed.is_empty() => {
                Ok(Some(self.make_read(contents, Zeroizing::default())))
            }
            _ => {
                self.input.abandon();
                Ok(Some(self.make_unread(ReadLimit::BinaryLength)))
            }
        }
    }

    /// Makes the [`Stretch::Read`] that starts at the current line and has these `contents`. If the
    /// contents are incomplete, a [`Stretch::Unread`] that says so is handed out next.
    fn make_read(&mut self, mut contents: Contents, text: Zeroizing<String>) -> Stretch {
        if contents.is_incomplete {
            self.pending = Some(self.make_unread(ReadLimit::Wrappings));
        }
        for location in contents.locations_mut() {
            location.move_down(self.lines_before);
        }
        Stretch::Read(Window {
            contents,
            text,
            first_line: self.lines_before + 1,
        })
    }

    /// Makes the [`Stretch::Unread`] that starts at the current line and is over `limit`.
    fn make_unread(&self, limit: ReadLimit) -> Stretch {
        let location = if self.is_text() {
            Location::of_line(self.lines_before + 1)
        } else {
            Location::default()
        };
        Stretch::Unread { location, limit }
    }

    /// Drops the first `len` bytes of the text, and counts their lines.
    fn consume_text(&mut self, len: usize) {
        let line_breaks = self.text[..len].bytes().filter(|&byte| byte == b'\n');
        self.lines_before += line_breaks.count();
        self.text.drain(..len);
    }

    /// Decodes until the text is longer than a window, or is all that is left of the file.
    fn fill_text(&mut self) -> io::Result<()> {
        // The text must never be reallocated, which would leave a copy behind. The loop below adds
        // to at most one window of text. It adds a window of bytes, each of which decodes to at
        // most two. That makes three windows.
        if self.text.capacity() == 0 {
            let capacity = if self.input.has_source_ended() {
                2 * self.input.bytes().len() + 4
            } else {
                3 * MAX_WINDOW_LEN + 8
            };
            self.text.reserve_exact(capacity);
        }

        while self.text.len() <= MAX_WINDOW_LEN && !self.input.is_exhausted() {
            self.input.fill(MAX_WINDOW_LEN)?;
            let is_last = self.input.has_source_ended();
            let decoder = self.decoder.get_or_insert_default();
            let used = decoder.push(self.input.bytes(), is_last, &mut self.text);
            self.input.consume(used);
        }
        Ok(())
    }
}

/// Reads all that `content` holds, with no passphrase.
fn read_contents(content: &[u8]) -> Result<Contents, Error> {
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
    // A sequence of indefinite length, or of 128 bytes or more, may well go on past `head`.
    if matches!(head, [tag::SEQUENCE, 0x80..=0x84, ..]) {
        return true;
    }
    read_contents(head).is_ok_and(|contents| !contents.listed.is_empty() || contents.has_fragment())
}

fn starts_with_whole_sequence(bytes: &[u8]) -> bool {
    bytes.first() == Some(&tag::SEQUENCE) && Element::split(bytes).is_ok()
}

/// Returns the length of the whole DER structures that start `bytes`, with any white space after
/// each.
fn whole_structures_len(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let Ok((_, after)) = Element::split(rest) {
        rest = after.trim_ascii_start();
    }
    bytes.len() - rest.len()
}

/// Unlists the entries of a window that are commented out. They are listed only in a file with no
/// live key, and another window may have one.
fn unlist_commented_out(contents: &mut Contents) {
    let commented_out = contents
        .listed
        .extract_if(.., |entry| entry.location.origin == Origin::CommentedOut);
    contents.unlisted.extend(commented_out);
}

/// Returns the number, from 1, of the first line of `window` that the next window must read again.
/// `item_lines` has the numbers of the lines of each item that was found in the window.
fn first_unfinished_line(window: &str, mut item_lines: Vec<Range<usize>>) -> usize {
    // The last sixteenth of the window may start an item that does not show yet.
    let settled_len = window.floor_char_boundary(window.len() - window.len() / 16);
    let mut line = 1 + window[..settled_len].matches('\n').count();

    // The last item may go on past the window. If it starts on line 1, reading it again would make
    // no progress.
    item_lines.sort_by_key(|lines| Reverse(lines.start));
    if let Some(last) = item_lines.first()
        && last.start > 1
    {
        line = line.min(last.start);
    }

    // An item that the cut would split is read again too. Moving the cut up may split an earlier
    // item, which is why the items are taken from last to first.
    for lines in item_lines {
        if lines.end > line {
            line = line.min(lines.start);
        }
    }
    line
}
