//! Turns text as people save it into one plain form, and makes text safe to show in a terminal.
//!
//! Everything that reads text goes through here: keys, numbers, signatures and vector files. The
//! input may be UTF-8, Latin-1, or UTF-16 in either byte order. In the *plain form*, a line ends in
//! `\n`, every kind of space but the tab is ` `, and there are no byte-order marks.

use std::ops::Range;

use zeroize::Zeroizing;

const BYTE_ORDER_MARK: char = '\u{feff}';
const ZERO_WIDTH_SPACE: char = '\u{200b}';
const LINE_SEPARATOR: char = '\u{2028}';
const PARAGRAPH_SEPARATOR: char = '\u{2029}';
/// Unicode counts this control character as white space, but in a Windows code page its byte is an
/// ellipsis. So it is left as it is.
const NEXT_LINE: char = '\u{85}';
/// The first space beyond ASCII.
const NO_BREAK_SPACE: char = '\u{a0}';
/// The code units of UTF-16 that are the first half of a pair.
const HIGH_SURROGATES: Range<u16> = 0xd800..0xdc00;

/// Reads one code unit of UTF-16 in a particular byte order.
type ReadUnit = fn([u8; 2]) -> u16;

#[derive(Clone, Copy)]
enum Charset {
    /// UTF-8, in which an invalid byte is read as Latin-1. So a comment in a legacy code page does
    /// no harm, and its no-break space is still a space.
    Utf8,
    Utf16(ReadUnit),
}

impl Charset {
    /// Works out the character set from the first bytes of a text.
    fn detect(start: &[u8]) -> Self {
        const SAMPLE_LEN: usize = 64;

        match start {
            [0xff, 0xfe, ..] => return Self::Utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] => return Self::Utf16(u16::from_be_bytes),
            _ => {}
        }

        // Without a byte-order mark, UTF-16 shows by its ASCII characters: they all have a zero
        // byte, and on the same side. That must hold for at least half of the sample's code units.
        let sample = &start[..start.len().min(SAMPLE_LEN)];
        let (units, _) = sample.as_chunks::<2>();
        let zeros_first = units.iter().filter(|unit| unit[0] == 0).count();
        let zeros_second = units.iter().filter(|unit| unit[1] == 0).count();
        let one_sided_zeros = zeros_first.abs_diff(zeros_second);

        if sample.is_empty() || 4 * one_sided_zeros < sample.len() {
            Self::Utf8
        } else if zeros_first < zeros_second {
            Self::Utf16(u16::from_le_bytes)
        } else {
            Self::Utf16(u16::from_be_bytes)
        }
    }
}

/// Whether decoding may change this byte of UTF-8: a vertical tab, a form feed, a carriage return,
/// or anything beyond ASCII.
fn may_change(byte: u8) -> bool {
    matches!(byte, 0x0b..=b'\r' | 0x80..)
}

/// Whether the byte left after the last whole code unit of UTF-16, if any, may be ignored. A
/// newline that a Unix tool added is harmless, but half a character must not pass unseen.
fn is_harmless_remainder(remainder: &[u8]) -> bool {
    matches!(remainder, [] | [b'\n'])
}

/// Decodes a text that comes in pieces into the plain form.
#[derive(Default)]
pub(crate) struct Decoder {
    /// The character set, once the first piece has shown it.
    charset: Option<Charset>,
    /// Whether the last character was `\r`, so that a `\n` now would belong to the same line break.
    after_return: bool,
    /// Whether the spaces beyond ASCII are left as they are.
    keeps_spaces: bool,
    /// Whether the text began with an ASCII digit and a zero byte.
    #[cfg(feature = "cli")]
    starts_with_terminated_digit: bool,
}

impl Decoder {
    /// Makes a decoder that leaves the spaces beyond ASCII as they are, because a thin space can be
    /// part of a number.
    pub(crate) fn keeping_spaces() -> Self {
        Self {
            keeps_spaces: true,
            ..Self::default()
        }
    }

    /// Whether the text is taken for UTF-16, but began as a list would whose numbers each end in a
    /// zero byte.
    #[cfg(feature = "cli")]
    pub(crate) fn may_be_terminated_digits(&self) -> bool {
        matches!(self.charset, Some(Charset::Utf16(_))) && self.starts_with_terminated_digit
    }

    /// Appends the text in `bytes` to `out`, and returns how many bytes that used.
    ///
    /// The unused bytes are part of a character, and must be given again at the start of the next
    /// piece. If this piece `is_last`, all of it is used.
    pub(crate) fn push(&mut self, bytes: &[u8], is_last: bool, out: &mut String) -> usize {
        // It takes two bytes to see a byte-order mark of UTF-16.
        if self.charset.is_none() && bytes.len() < 2 && !is_last {
            return 0;
        }
        #[cfg(feature = "cli")]
        if self.charset.is_none() {
            self.starts_with_terminated_digit = matches!(bytes, [b'0'..=b'9', 0, ..]);
        }
        let charset = *self.charset.get_or_insert_with(|| Charset::detect(bytes));
        match charset {
            Charset::Utf8 => self.push_utf8(bytes, is_last, out),
            Charset::Utf16(read_unit) => self.push_utf16(bytes, read_unit, is_last, out),
        }
    }

    fn push_utf8(&mut self, bytes: &[u8], is_last: bool, out: &mut String) -> usize {
        // Most text is plain already. The compiler vectorises a fold, but not a search with `any`.
        let needs_decoding = bytes
            .iter()
            .fold(self.after_return, |so_far, &byte| so_far | may_change(byte));
        if !needs_decoding && let Ok(plain) = str::from_utf8(bytes) {
            out.push_str(plain);
            return bytes.len();
        }

        let mut used = 0;
        for chunk in bytes.utf8_chunks() {
            for c in chunk.valid().chars() {
                self.push_char(c, out);
            }
            used += chunk.valid().len();

            // Invalid bytes at the very end may be a character that the next piece completes.
            let invalid = chunk.invalid();
            if !is_last && used + invalid.len() == bytes.len() {
                break;
            }
            for &latin1 in invalid {
                self.push_char(char::from(latin1), out);
            }
            used += invalid.len();
        }
        used
    }

    fn push_utf16(
        &mut self,
        bytes: &[u8],
        read_unit: ReadUnit,
        is_last: bool,
        out: &mut String,
    ) -> usize {
        let (mut units, remainder) = bytes.as_chunks();
        // The first half of a surrogate pair waits for its second half in the next piece.
        if !is_last
            && let [earlier @ .., last] = units
            && HIGH_SURROGATES.contains(&read_unit(*last))
        {
            units = earlier;
        }

        for decoded in char::decode_utf16(units.iter().copied().map(read_unit)) {
            self.push_char(decoded.unwrap_or(char::REPLACEMENT_CHARACTER), out);
        }
        if !is_last {
            return 2 * units.len();
        }

        if !is_harmless_remainder(remainder) {
            out.push(char::REPLACEMENT_CHARACTER);
        }
        bytes.len()
    }

    /// Appends the plain form of one character.
    fn push_char(&mut self, c: char, out: &mut String) {
        let after_return = self.after_return;
        self.after_return = c == '\r';
        match c {
            '\n' if after_return => {}
            '\n' | '\r' | LINE_SEPARATOR | PARAGRAPH_SEPARATOR => out.push('\n'),
            BYTE_ORDER_MARK | ZERO_WIDTH_SPACE => {}
            '\t' | NEXT_LINE => out.push(c),
            NO_BREAK_SPACE.. if self.keeps_spaces => out.push(c),
            _ if c.is_whitespace() => out.push(' '),
            _ => out.push(c),
        }
    }
}

/// Decodes a whole text into the plain form, in memory that is allocated once and wiped on drop.
pub(crate) fn decode(bytes: &[u8]) -> Zeroizing<String> {
    decode_with(Decoder::default(), bytes)
}

/// Like [`decode`], but the spaces beyond ASCII stay as they are.
pub(crate) fn decode_keeping_spaces(bytes: &[u8]) -> Zeroizing<String> {
    decode_with(Decoder::keeping_spaces(), bytes)
}

fn decode_with(mut decoder: Decoder, bytes: &[u8]) -> Zeroizing<String> {
    // A byte of Latin-1 takes two bytes in UTF-8. Only a stray last byte of UTF-16 takes three.
    let mut text = Zeroizing::new(String::with_capacity(2 * bytes.len() + 1));
    decoder.push(bytes, true, &mut text);
    text
}

/// Decodes a text that is to be signed, and so must be valid UTF-8 or UTF-16. No character is
/// changed or guessed at, and only a byte-order mark is removed.
#[cfg(feature = "cli")]
pub(crate) fn decode_exactly(bytes: &[u8]) -> Option<String> {
    let text = match Charset::detect(bytes) {
        Charset::Utf8 => String::from_utf8(bytes.to_vec()).ok()?,
        Charset::Utf16(read_unit) => {
            let (units, remainder) = bytes.as_chunks();
            if !is_harmless_remainder(remainder) {
                return None;
            }
            let units: Vec<u16> = units.iter().copied().map(read_unit).collect();
            String::from_utf16(&units).ok()?
        }
    };
    Some(text.trim_start_matches(BYTE_ORDER_MARK).to_owned())
}

/// Borrows `bytes` as a string, if they are ASCII in which [`decode`] would change nothing.
pub(crate) fn as_plain(bytes: &[u8]) -> Option<&str> {
    // A zero byte may be half of a character in UTF-16. This is a fold so that it is vectorised.
    let needs_decoding = bytes.iter().fold(false, |so_far, &byte| {
        so_far | may_change(byte) | (byte == 0)
    });
    if needs_decoding {
        return None;
    }
    str::from_utf8(bytes).ok()
}

/// Whether `bytes` are text: UTF-8 or mostly ASCII, with no control character other than white
/// space, an escape, or NULs at the end.
pub(crate) fn is_text(bytes: &[u8]) -> bool {
    const SAMPLE_LEN: usize = 128;

    // Binary data fails on a short sample, without being decoded in full. The sample's length is
    // even, so that it cuts no code unit of UTF-16 in two.
    let sample = &bytes[..bytes.len().min(SAMPLE_LEN) & !1];
    decodes_to_text(sample) && bytes.iter().any(|&byte| byte != 0) && decodes_to_text(bytes)
}

fn decodes_to_text(bytes: &[u8]) -> bool {
    let text = decode(bytes);
    if text.trim_end_matches('\0').bytes().any(is_binary) {
        return false;
    }

    let beyond_ascii = text.bytes().filter(|byte| !byte.is_ascii()).count();
    let is_mostly_ascii = 3 * beyond_ascii <= text.len();
    is_mostly_ascii || is_start_of_utf8(bytes)
}

/// Whether `byte` is a control character that text does not have. Coloured logs have escapes.
fn is_binary(byte: u8) -> bool {
    const ESCAPE: u8 = 0x1b;
    byte.is_ascii_control() & !byte.is_ascii_whitespace() & (byte != ESCAPE)
}

/// Whether `bytes` are valid UTF-8, except that their last character may be cut short.
fn is_start_of_utf8(bytes: &[u8]) -> bool {
    match str::from_utf8(bytes) {
        Ok(_) => true,
        Err(error) => error.error_len().is_none(),
    }
}

/// Whether a terminal would act on `c` instead of showing it. That includes the characters that
/// change the direction of writing, which can make a line appear to say something else.
pub(crate) fn is_control(c: char) -> bool {
    let changes_direction = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || changes_direction
}

/// Writes `value` as JSON on one line that is safe to print. JSON itself requires fewer escapes
/// than a terminal needs.
pub(crate) fn printable_json(value: &serde_json::Value) -> String {
    escape_controls_in_json(&value.to_string())
}

/// Escapes each character in `json` that a terminal would act on. An escape is valid only within a
/// string, so `json` must have no white space between its tokens.
pub(crate) fn escape_controls_in_json(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if is_control(c) {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}
