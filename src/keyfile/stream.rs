//! The entries of a file of any length, some at a time.
//!
//! A file that the reader takes whole is read whole. A longer text is read through a window, and the reader
//! itself says where to cut: the last entry in the window may be cut short, so the next window starts on
//! that entry's line. This needs to know no format. Joined DER is cut by the lengths that it states.

use std::io::{self, Read};

use zeroize::Zeroizing;

use super::ber::Element;
use super::container::numbers::ASSUMED_EXPONENT;
use super::entry::{Content, Entry};
use super::error::Error;
use super::reader::Reader;
use crate::rsa::PrivateKey;
use crate::text::{self, Decoder};
use crate::wrapping::Standing;

/// The most that is read at once, and so the longest entry.
const WINDOW: usize = if cfg!(fuzzing) { 4 << 10 } else { 4 << 20 };
/// A window that is too much for the reader narrows, down to this.
const NARROWEST: usize = WINDOW / 64;
/// What is read of a file to tell whether it is text.
const HEAD: usize = WINDOW / 512;
const TOO_LONG: &str = "it is over the limit of 4 MiB for an entry";

/// A stretch that could not be searched.
pub(crate) struct Gap {
    pub(crate) place: String,
    pub(crate) why: String,
}

/// The next part of a file, or `None` at its end.
pub(crate) type Next<T> = io::Result<Option<Result<T, Gap>>>;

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
    window: usize,
    is_untouched: bool,
    is_named: bool,
}

impl<R: Read> Stream<R> {
    /// A file that `is_named` is searched whatever it looks like.
    pub(crate) fn new(source: R, is_named: bool) -> io::Result<Self> {
        let (bytes, text) = Default::default();
        let mut stream = Self {
            source,
            bytes,
            has_ended: false,
            decoder: None,
            text,
            lines_before: 0,
            window: WINDOW,
            is_untouched: true,
            is_named,
        };
        stream.fill_bytes(HEAD)?;
        let is_text = text::is_text(&stream.bytes);
        if is_text || is_named || may_start_key(&stream.bytes) {
            stream.fill_bytes(WINDOW + 1)?;
            // One stray byte must not make a long bundle binary.
            let is_der = Element::split(&stream.bytes).is_ok() && stream.bytes.starts_with(&[0x30]);
            stream.decoder = (is_text || !is_der && !stream.has_ended).then(Decoder::default);
        } else {
            stream.abandon();
        }
        Ok(stream)
    }

    /// The first lines of a text, before anything is taken from it.
    pub(crate) fn start(&self) -> Option<Zeroizing<String>> {
        self.decoder
            .as_ref()
            .map(|_| text::decode(&self.bytes[..self.bytes.len().min(NARROWEST)]))
    }

    /// The next entries, with their places in the whole file.
    pub(crate) fn entries(&mut self) -> Next<Vec<Entry>> {
        if std::mem::take(&mut self.is_untouched) && self.has_ended {
            let whole = if self.decoder.is_some() {
                self.search(&self.bytes)
            } else {
                list(&self.bytes)
            };
            if whole.is_ok() || self.decoder.is_none() {
                self.abandon();
                return Ok(Some(whole.map_err(|error| self.gap(&error))));
            }
        }
        if self.decoder.is_none() {
            return self.joined_der();
        }
        self.fill_text()?;
        if self.text.is_empty() {
            return Ok(None);
        }
        loop {
            let Some(end) = self.window_end() else {
                return self.skip_line().map(|gap| Some(Err(gap)));
            };
            match self.search(&self.text.as_bytes()[..end]) {
                Ok(entries) => return Ok(Some(Ok(self.take_whole(entries, end)))),
                Err(_) if self.window > NARROWEST => self.window /= 4,
                Err(error) => {
                    let gap = self.gap(&error);
                    self.consume(end);
                    return Ok(Some(Err(gap)));
                }
            }
        }
    }

    /// The next whole lines of a text, and the number of the first.
    pub(crate) fn lines(&mut self) -> Next<(usize, Zeroizing<String>)> {
        self.fill_text()?;
        if self.text.is_empty() {
            return Ok(None);
        }
        let Some(end) = self.window_end() else {
            return self.skip_line().map(|gap| Some(Err(gap)));
        };
        let lines = (
            self.lines_before + 1,
            Zeroizing::new(self.text[..end].to_owned()),
        );
        self.consume(end);
        Ok(Some(Ok(lines)))
    }

    fn search(&self, text: &[u8]) -> Result<Vec<Entry>, Error> {
        if self.is_named || may_hold_key(text) {
            list(text)
        } else {
            Ok(Vec::new())
        }
    }

    /// Where the window ends: with the text, with a line, or in a long line of JSON or XML with an item.
    fn window_end(&self) -> Option<usize> {
        let end_within = |len: usize| {
            if self.text.len() <= len && self.has_ended && self.bytes.is_empty() {
                return Some(self.text.len());
            }
            let window = &self.text[..self.text.floor_char_boundary(len)];
            ["\n", "},", "\",", "><"]
                .iter()
                .find_map(|mark| Some(window.rfind(mark)? + 1))
        };
        end_within(self.window).or_else(|| end_within(WINDOW))
    }

    /// Those of `entries`, which are of the text up to `end`, that more text could not change.
    fn take_whole(&mut self, mut entries: Vec<Entry>, end: usize) -> Vec<Entry> {
        // In a whole file, these give way to any other entry.
        entries.retain(|entry| entry.standing != Standing::CommentedOut);
        let window = &self.text[..end];
        let line_starts =
            || std::iter::once(0).chain(window.match_indices('\n').map(|(at, _)| at + 1));
        let cut = match entries.last().and_then(|entry| entry.place.line()) {
            _ if end == self.text.len() && self.has_ended && self.bytes.is_empty() => end,
            Some(last @ 2..) => {
                entries.retain(|entry| entry.place.line() < Some(last));
                line_starts().nth(last - 1).unwrap_or(end)
            }
            // The last lines may start an entry that does not show yet.
            _ => line_starts()
                .find(|&start| start > end - end / 16)
                .unwrap_or(end),
        };
        entries
            .iter_mut()
            .for_each(|entry| entry.place.move_down(self.lines_before));
        self.consume(cut);
        entries
    }

    fn joined_der(&mut self) -> Next<Vec<Entry>> {
        self.fill_bytes(WINDOW + 1)?;
        if self.bytes.is_empty() {
            return Ok(None);
        }
        let mut rest = &self.bytes[..];
        while let Ok((_, after)) = Element::split(rest) {
            rest = after.trim_ascii_start();
        }
        let len = if self.has_ended {
            self.bytes.len()
        } else {
            self.bytes.len() - rest.len()
        };
        let entries = list(&self.bytes[..len]).unwrap_or_default();
        self.bytes.drain(..len);
        if entries.is_empty() {
            self.abandon();
            return Ok(Some(Err(self.gap(
                &"it is over 4 MiB, and is not all keys or certificates in DER",
            ))));
        }
        Ok(Some(Ok(entries)))
    }

    fn gap(&self, why: &dyn ToString) -> Gap {
        let line = self
            .decoder
            .as_ref()
            .map(|_| format!("line {}", self.lines_before + 1));
        Gap {
            place: line.unwrap_or_else(|| "binary".to_owned()),
            why: why.to_string(),
        }
    }

    fn skip_line(&mut self) -> io::Result<Gap> {
        let gap = self.gap(&TOO_LONG);
        while !self.text.is_empty() && !self.text.contains('\n') {
            self.text.clear();
            self.fill_text()?;
        }
        self.consume(self.text.find('\n').map_or(0, |at| at + 1));
        Ok(gap)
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

/// As `inspect --all` lists them when it has no passphrase.
fn list(content: &[u8]) -> Result<Vec<Entry>, Error> {
    let mut listing = Reader::new().list(content)?;
    listing.open(&listing.all());
    Ok(listing.entries)
}

/// The entries of a part of a text, which starts on line `first`.
pub(crate) fn list_from(text: &str, first: usize) -> Result<Vec<Entry>, Error> {
    let mut entries = list(text.as_bytes())?;
    entries
        .iter_mut()
        .for_each(|entry| entry.place.move_down(first - 1));
    Ok(entries)
}

/// Whether a binary file that starts with `head` is worth reading on.
fn may_start_key(head: &[u8]) -> bool {
    matches!(head, [0x30, 0x80..=0x84, ..]) || list(head).is_ok_and(|entries| !entries.is_empty())
}

/// Whether `text` has a long run of base64, or of hex in any spelling. Looking costs far less than a search.
fn may_hold_key(text: &[u8]) -> bool {
    let (mut base64, mut hex) = (0, 0);
    text.iter().any(|&byte| {
        let is_mark = matches!(
            byte,
            b' ' | b'\t' | b'\r' | b'\n' | b':' | b',' | b'-' | b'x' | b'\\' | 0
        );
        // A NUL is half of a character of UTF-16.
        let is_digit =
            byte.is_ascii_alphanumeric() | matches!(byte, b'+' | b'/' | b'-' | b'_' | b'%' | b'\\');
        base64 = if is_digit {
            base64 + 1
        } else {
            base64 * u32::from(byte == 0)
        };
        hex = if byte.is_ascii_hexdigit() {
            hex + 1
        } else {
            hex * u32::from(is_mark)
        };
        (base64 >= 40) | (hex >= 128)
    })
}

/// What an audit asks of an entry that nobody chose.
impl Entry {
    /// Its private key, validated, if that lies open.
    pub(crate) fn private_key(&self) -> Option<Result<PrivateKey, Error>> {
        let Content::Private(parts) = &self.content else {
            return None;
        };
        Some(parts.assemble(self.public.clone()?))
    }

    pub(crate) fn states_exponent(&self) -> bool {
        self.warnings
            .iter()
            .all(|warning| warning != ASSUMED_EXPONENT)
    }
}
