//! Reads an input as text, piece by piece, so that a command can answer each line as it arrives.

use super::input::Input;
use crate::cli::error::{CliError, CliResult};
use crate::encoding::text::Decoder;

const BUFFER_LEN: usize = 64 << 10;

const LINE_ENDS_HINT: &str =
    "if zero bytes separate the items, make them line ends: tr '\\0' '\\n'";

/// Decodes a whole text that holds numbers, exactly as [`TextReader::of_numbers`] would.
pub fn decode_numbers(bytes: &[u8]) -> String {
    let mut text = String::new();
    Decoder::keeping_spaces().push(bytes, true, &mut text);
    text
}

/// Decodes an input into [`Self::text`]. It refuses binary data and private keys.
pub struct TextReader {
    input: Input,
    decoder: Decoder,
    buffer: Vec<u8>,
    /// How many bytes at the start of `buffer` belong to a character whose rest has not arrived.
    pending_len: usize,
    /// The text that has arrived. The caller removes what it has dealt with from the start.
    pub text: String,
    /// Whether a private key in PEM is an error. A message might otherwise repeat a part of it.
    refuses_private_keys: bool,
    /// Whether the text so far has an ASCII character that is not a digit, such as a line end.
    has_non_digit: bool,
}

impl TextReader {
    /// Makes a reader that turns each kind of space into a plain one.
    pub fn new(input: Input) -> Self {
        Self {
            input,
            decoder: Decoder::default(),
            buffer: vec![0; BUFFER_LEN],
            pending_len: 0,
            text: String::new(),
            refuses_private_keys: true,
            has_non_digit: false,
        }
    }

    /// Makes a reader that lets private keys through, for a caller that checks for them itself.
    pub fn allowing_private_keys(input: Input) -> Self {
        Self {
            refuses_private_keys: false,
            ..Self::new(input)
        }
    }

    /// Makes a reader that keeps the kinds of space apart. Some of them group the digits of one
    /// number, and others separate two numbers.
    pub fn of_numbers(input: Input) -> Self {
        Self {
            decoder: Decoder::keeping_spaces(),
            ..Self::new(input)
        }
    }

    /// Appends whatever has arrived to the text, and waits only if nothing has. Returns false at
    /// the end of the input.
    pub fn fill(&mut self) -> CliResult<bool> {
        let count = self.input.read_some(&mut self.buffer[self.pending_len..])?;
        let is_at_end = count == 0;
        let filled = self.pending_len + count;

        let old_text_len = self.text.len();
        let decoded_len = self
            .decoder
            .push(&self.buffer[..filled], is_at_end, &mut self.text);
        self.buffer.copy_within(decoded_len..filled, 0);
        self.pending_len = filled - decoded_len;

        self.refuse_wrong_content(&self.text[old_text_len..])?;
        if !self.has_non_digit {
            let is_non_digit = |byte: u8| byte.is_ascii() && !byte.is_ascii_digit();
            self.has_non_digit = self.text[old_text_len..].bytes().any(is_non_digit);
        }
        if is_at_end {
            self.refuse_digits_between_zeros()?;
        }
        Ok(!is_at_end)
    }

    /// Refuses the bytes of `printf '%s\0' 4 9 9`, which are also the number 499 in UTF-16. Any
    /// line end or operator in UTF-16 would have settled which is meant.
    fn refuse_digits_between_zeros(&self) -> CliResult<()> {
        let is_one_digit = self.text.len() == 1;
        if !self.decoder.may_be_terminated_digits() || self.has_non_digit || is_one_digit {
            return Ok(());
        }
        let name = &self.input.name;
        let message = format!(
            "{name} could be numbers with zero bytes between them, or one number in UTF-16"
        );
        Err(CliError::new(message)
            .hint(LINE_ENDS_HINT)
            .hint("for UTF-16, add a byte-order mark or a line end"))
    }

    /// Whether [`Self::fill`] is sure not to wait.
    pub fn has_arrived(&self) -> bool {
        self.input.has_arrived()
    }

    fn refuse_wrong_content(&self, new_text: &str) -> CliResult<()> {
        let name = &self.input.name;
        if new_text.contains('\0') {
            return Err(
                CliError::new(format!("{name} is not text: it has zero bytes"))
                    .hint("give a text file")
                    .hint(LINE_ENDS_HINT),
            );
        }
        if self.refuses_private_keys {
            refuse_private_key(name, new_text)?;
        }
        Ok(())
    }

    /// Reads all of the text. Returns `None` if it is longer than `limit` bytes.
    pub fn read_all(mut self, limit: usize) -> CliResult<Option<String>> {
        while self.text.len() <= limit {
            if !self.fill()? {
                return Ok(Some(self.text));
            }
        }
        Ok(None)
    }

    /// Calls `visit` with each line and its number as the lines arrive, until it returns false.
    ///
    /// If `is_continued` holds for a line, that line and the next are visited as one, with the
    /// newline between them and the number of the first. A line that is still incomplete after
    /// `limit` bytes is refused.
    pub fn each_line(
        mut self,
        limit: usize,
        is_continued: impl Fn(&str) -> bool,
        mut visit: impl FnMut(&str, u64) -> CliResult<bool>,
    ) -> CliResult<()> {
        let mut line_number = 1;
        loop {
            // The text that is left from the last round has been searched for newlines already.
            let searched_len = self.text.len();
            let has_more = self.fill()?;

            let mut line_start = 0;
            for (offset, _) in self.text[searched_len..].match_indices('\n') {
                let line_end = searched_len + offset;
                let line = &self.text[line_start..line_end];
                let last_part = line.rsplit('\n').next().unwrap_or(line);
                if is_continued(last_part) {
                    continue;
                }
                if !visit(line, line_number)? {
                    return Ok(());
                }
                line_number += 1 + line.matches('\n').count() as u64;
                line_start = line_end + 1;
            }
            self.text.drain(..line_start);

            if !has_more {
                // The last line may lack its newline.
                if !self.text.is_empty() {
                    visit(self.text.trim_end(), line_number)?;
                }
                return Ok(());
            }
            if self.text.len() > limit {
                let name = &self.input.name;
                let message = format!("{name}, line {line_number} is too long to hold in memory");
                return Err(CliError::new(message).hint("check that this is the right file"));
            }
        }
    }
}

/// Fails if `text`, from the input called `name`, holds a private key in PEM.
pub fn refuse_private_key(name: &str, text: &str) -> CliResult<()> {
    if text.contains("PRIVATE KEY--") {
        return Err(CliError::new(format!("{name} holds a private key"))
            .hint("to test the primes of a key, run `totient check KEY`"));
    }
    Ok(())
}
