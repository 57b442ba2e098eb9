//! An input as plain text, piece by piece.

use super::input::Input;
use crate::cli::failure::{Failure, Outcome};
use crate::encoding::text::Decoder;

/// The whole of a text that holds numbers, as [`TextReader::of_numbers`] would give it.
pub fn decode_numbers(bytes: &[u8]) -> String {
    let mut text = String::new();
    Decoder::keeping_spaces().push(bytes, true, &mut text);
    text
}

pub struct TextReader {
    input: Input,
    decoder: Decoder,
    buffer: Vec<u8>,
    /// Bytes at the start of the buffer that are part of a character.
    carried: usize,
    /// Text that has arrived. The user of the reader takes from its start.
    pub text: String,
}

impl TextReader {
    pub fn new(input: Input) -> Self {
        Self {
            input,
            decoder: Decoder::default(),
            buffer: vec![0; 1 << 16],
            carried: 0,
            text: String::new(),
        }
    }

    /// One that keeps the kinds of space apart, since some join digits and others separate them.
    pub fn of_numbers(input: Input) -> Self {
        Self {
            decoder: Decoder::keeping_spaces(),
            ..Self::new(input)
        }
    }

    /// Adds to the text whatever has arrived, waiting only if nothing has. Returns whether more may come.
    pub fn fill(&mut self) -> Outcome<bool> {
        let count = self.input.read_some(&mut self.buffer[self.carried..])?;
        let (filled, known) = (self.carried + count, self.text.len());
        let used = self
            .decoder
            .push(&self.buffer[..filled], count == 0, &mut self.text);
        self.buffer.copy_within(used..filled, 0);
        self.carried = filled - used;
        if self.text[known..].contains('\0') {
            return Err(Failure::new(format!(
                "{} is not text: it has zero bytes",
                self.input.name
            ))
            .hint("give a text file"));
        }
        if self.text[known..].contains("PRIVATE KEY--") {
            return Err(
                Failure::new(format!("{} holds a private key", self.input.name))
                    .hint("`totient check KEY` tests a key's primes"),
            );
        }
        Ok(count > 0)
    }

    /// All of the text, or `None` if it is longer than `limit` bytes.
    pub fn read_all(mut self, limit: usize) -> Outcome<Option<String>> {
        while self.text.len() <= limit {
            if !self.fill()? {
                return Ok(Some(self.text));
            }
        }
        Ok(None)
    }

    /// Calls `visit` on each line and its number, as the lines arrive, until it returns false. A line that
    /// `goes_on` is one with the next.
    pub fn each_line(
        mut self,
        limit: usize,
        goes_on: impl Fn(&str) -> bool,
        mut visit: impl FnMut(&str, u64) -> Outcome<bool>,
    ) -> Outcome<()> {
        let (mut number, mut scanned) = (1, 0);
        loop {
            let (more, mut start) = (self.fill()?, 0);
            for end in self.text[scanned..]
                .match_indices('\n')
                .map(|(at, _)| scanned + at)
            {
                let line = &self.text[start..end];
                if goes_on(line.rsplit('\n').next().unwrap_or(line)) {
                    continue;
                }
                if !visit(line, number)? {
                    return Ok(());
                }
                (number, start) = (number + 1 + line.matches('\n').count() as u64, end + 1);
            }
            if !more {
                return if start < self.text.len() {
                    visit(self.text[start..].trim_end(), number).map(drop)
                } else {
                    Ok(())
                };
            }
            self.text.drain(..start);
            scanned = self.text.len();
            if scanned > limit {
                return Err(Failure::new(format!(
                    "{}, line {number} is too long to hold",
                    self.input.name
                ))
                .hint("check that this is the right file"));
            }
        }
    }
}
