//! The envelope as text: strict PEM, but for white space and the text's encoding.

use std::io::{self, BufRead, Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::error::Error;
use crate::encoding::text::Decoder;

pub(crate) const BEGIN: &str = "-----BEGIN AGE ENCRYPTED FILE-----";
const END: &str = "-----END AGE ENCRYPTED FILE-----";
const COLUMNS: usize = 64;
const LINE_BYTES: usize = 48;

pub(super) struct Armoring<W> {
    output: W,
    /// Less than a line, between writes.
    pending: Vec<u8>,
}

impl<W: Write> Armoring<W> {
    pub(super) fn start(mut output: W) -> io::Result<Self> {
        writeln!(output, "{BEGIN}").map(|()| Self {
            output,
            pending: Vec::new(),
        })
    }

    fn emit(&mut self, len: usize) -> io::Result<()> {
        let digits = BASE64.encode(self.pending.drain(..len));
        let mut lines = Vec::with_capacity(digits.len() + digits.len().div_ceil(COLUMNS));
        for line in digits.as_bytes().chunks(COLUMNS) {
            lines.extend_from_slice(line);
            lines.push(b'\n');
        }
        self.output.write_all(&lines)
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.emit(self.pending.len())?;
        writeln!(self.output, "{END}").and_then(|()| self.output.flush())
    }
}

impl<W: Write> Write for Armoring<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        self.emit(self.pending.len() - self.pending.len() % LINE_BYTES)
            .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Before,
    Within,
    /// After a line that was not full, which must be the last.
    Closing,
    After,
}

pub(super) struct Dearmoring<R> {
    input: R,
    decoder: Decoder,
    /// What has been read and is not yet text, and text that is not yet a line.
    raw: Vec<u8>,
    text: String,
    place: Place,
    /// Whether other lines may stand around the armor, as in an e-mail.
    amid_text: bool,
    decoded: io::Cursor<Vec<u8>>,
}

fn damaged() -> io::Error {
    io::Error::other(Error::Damaged(
        "its armor was cut short, extended or altered",
    ))
}

impl<R: Read> Dearmoring<R> {
    pub(super) fn new(input: R, amid_text: bool) -> Self {
        Self {
            input,
            decoder: Decoder::default(),
            raw: Vec::new(),
            text: String::new(),
            place: Place::Before,
            amid_text,
            decoded: io::Cursor::default(),
        }
    }

    /// Decodes the next lines; returns whether the input has ended.
    fn refill(&mut self) -> io::Result<bool> {
        let ended = (&mut self.input).take(1 << 16).read_to_end(&mut self.raw)? == 0;
        let used = self.decoder.push(&self.raw, ended, &mut self.text);
        self.raw.drain(..used);
        let complete = if ended {
            self.text.len()
        } else {
            self.text.rfind('\n').map_or(0, |end| end + 1)
        };
        let mut digits = String::with_capacity(complete);
        for line in self.text[..complete]
            .lines()
            .map(str::trim_ascii)
            .filter(|line| !line.is_empty())
        {
            self.place = match (self.place, line) {
                (Place::Before, BEGIN) => Place::Within,
                (Place::Within | Place::Closing, END) => Place::After,
                (Place::Within, _) if line.len() <= COLUMNS => {
                    digits += line;
                    if line.len() < COLUMNS || line.ends_with('=') {
                        Place::Closing
                    } else {
                        Place::Within
                    }
                }
                (Place::After, BEGIN) => {
                    return Err(io::Error::other(Error::Damaged(
                        "a second envelope follows it",
                    )));
                }
                (Place::Before | Place::After, _) if self.amid_text => self.place,
                _ => return Err(damaged()),
            };
        }
        self.text.drain(..complete);
        if self.text.len() > if self.amid_text { 1 << 22 } else { 1 << 12 }
            || ended && self.place != Place::After
        {
            return Err(damaged());
        }
        self.decoded = io::Cursor::new(BASE64.decode(digits).map_err(|_| damaged())?);
        Ok(ended)
    }
}

impl<R: Read> Read for Dearmoring<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && !self.refill()? {}
        self.decoded.read(buffer)
    }
}
