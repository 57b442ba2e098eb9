//! Floor 1: text as people save it, turned into one plain form, and text that is safe to show.
//!
//! Everything that reads text goes through here: keys, numbers, signatures and vector files. In the
//! result a line ends in `\n`, every kind of space but the tab is ` `, and there are no
//! byte-order marks.

use zeroize::Zeroizing;

#[derive(Clone, Copy)]
enum Charset {
    /// A byte that is not part of valid UTF-8 is read as Latin-1, so a comment in a legacy code page
    /// does no harm and its no-break space is still a space.
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

impl Charset {
    /// Without a mark, UTF-16 shows by the zero half of its ASCII characters.
    fn of(start: &[u8]) -> Self {
        let zeros = |half: usize| {
            start
                .as_chunks::<2>()
                .0
                .iter()
                .take(32)
                .filter(|unit| unit[half] == 0)
                .count()
        };
        match start {
            [0xff, 0xfe, ..] => Self::Utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] => Self::Utf16(u16::from_be_bytes),
            _ if 4 * zeros(0).abs_diff(zeros(1)) < start.len().clamp(1, 64) => Self::Utf8,
            _ if zeros(0) < zeros(1) => Self::Utf16(u16::from_le_bytes),
            _ => Self::Utf16(u16::from_be_bytes),
        }
    }
}

fn is_changed(byte: u8) -> bool {
    matches!(byte, 0x0b..=b'\r' | 0x80..)
}

/// Decodes a text that comes in pieces.
#[derive(Default)]
pub(crate) struct Decoder {
    charset: Option<Charset>,
    after_return: bool,
    keeps_spaces: bool,
}

impl Decoder {
    /// One that leaves the spaces beyond ASCII as they are, since a thin one can be part of a number.
    pub(crate) fn keeping_spaces() -> Self {
        Self {
            keeps_spaces: true,
            ..Self::default()
        }
    }

    /// Appends the text in `bytes` to `out`, and returns how many bytes that used. The rest, part of
    /// a character, must be given again with the next piece. With `last`, there is no rest.
    pub(crate) fn push(&mut self, bytes: &[u8], last: bool, out: &mut String) -> usize {
        if self.charset.is_none() && bytes.len() < 2 && !last {
            return 0;
        }
        match *self.charset.get_or_insert_with(|| Charset::of(bytes)) {
            Charset::Utf8 => self.push_utf8(bytes, last, out),
            Charset::Utf16(unit) => self.push_utf16(bytes, unit, last, out),
        }
    }

    fn push_utf8(&mut self, bytes: &[u8], last: bool, out: &mut String) -> usize {
        // Most text is plain already. A fold, unlike a search, sees that on the vector unit.
        let changed = bytes.iter().fold(self.after_return, |changed, &byte| {
            changed | is_changed(byte)
        });
        if !changed && let Ok(plain) = str::from_utf8(bytes) {
            out.push_str(plain);
            return bytes.len();
        }
        let mut used = 0;
        for chunk in bytes.utf8_chunks() {
            let (valid, invalid) = (chunk.valid(), chunk.invalid());
            valid.chars().for_each(|c| self.push_char(c, out));
            used += valid.len();
            if !last && used + invalid.len() == bytes.len() {
                break;
            }
            invalid
                .iter()
                .for_each(|&byte| self.push_char(byte.into(), out));
            used += invalid.len();
        }
        used
    }

    fn push_utf16(
        &mut self,
        bytes: &[u8],
        unit: fn([u8; 2]) -> u16,
        last: bool,
        out: &mut String,
    ) -> usize {
        let (mut units, odd_byte) = bytes.as_chunks();
        if let [whole @ .., end] = units
            && !last
            && (0xd800..0xdc00).contains(&unit(*end))
        {
            units = whole;
        }
        for c in char::decode_utf16(units.iter().copied().map(unit)) {
            self.push_char(c.unwrap_or(char::REPLACEMENT_CHARACTER), out);
        }
        if !last {
            return 2 * units.len();
        }
        // A newline that a Unix tool added is harmless. Half a character must not pass unseen.
        if !matches!(odd_byte, [] | [b'\n']) {
            out.push(char::REPLACEMENT_CHARACTER);
        }
        bytes.len()
    }

    fn push_char(&mut self, c: char, out: &mut String) {
        let after_return = std::mem::replace(&mut self.after_return, c == '\r');
        match c {
            '\n' if after_return => {}
            '\n' | '\r' | '\u{2028}' | '\u{2029}' => out.push('\n'),
            '\u{feff}' | '\u{200b}' => {}
            '\t' | '\u{85}' => out.push(c),
            '\u{a0}'.. if self.keeps_spaces => out.push(c),
            _ => out.push(if c.is_whitespace() { ' ' } else { c }),
        }
    }
}

/// The whole of a text, in memory that is allocated once and wiped on drop.
pub(crate) fn decode(bytes: &[u8]) -> Zeroizing<String> {
    decode_with(Decoder::default(), bytes)
}

/// Like [`decode`], but the spaces beyond ASCII stay as they are.
pub(crate) fn decode_keeping_spaces(bytes: &[u8]) -> Zeroizing<String> {
    decode_with(Decoder::keeping_spaces(), bytes)
}

fn decode_with(mut decoder: Decoder, bytes: &[u8]) -> Zeroizing<String> {
    let mut text = Zeroizing::new(String::with_capacity(2 * bytes.len() + 1));
    decoder.push(bytes, true, &mut text);
    text
}

/// A text that is to be signed: no character is changed or guessed at, and only a byte-order mark goes.
#[cfg(feature = "cli")]
pub(crate) fn exact(bytes: &[u8]) -> Option<String> {
    let text = match (Charset::of(bytes), bytes.as_chunks()) {
        (Charset::Utf8, _) => String::from_utf8(bytes.to_vec()).ok()?,
        (Charset::Utf16(unit), (units, [] | [b'\n'])) => {
            char::decode_utf16(units.iter().copied().map(unit))
                .collect::<Result<_, _>>()
                .ok()?
        }
        _ => return None,
    };
    Some(text.trim_start_matches('\u{feff}').to_owned())
}

/// `bytes` as they are, if [`decode`] would change nothing.
pub(crate) fn as_plain(bytes: &[u8]) -> Option<&str> {
    let changed = bytes.iter().fold(false, |changed, &byte| {
        changed | is_changed(byte) | (byte == 0)
    });
    str::from_utf8(bytes).ok().filter(|_| !changed)
}

/// Whether `bytes` are text: UTF-8 or mostly ASCII, with no control character but an escape or a final NUL.
pub(crate) fn is_text(bytes: &[u8]) -> bool {
    let passes = |bytes: &[u8]| {
        let text = decode(bytes);
        let is_binary =
            |byte: u8| byte.is_ascii_control() & !byte.is_ascii_whitespace() & (byte != 0x1b);
        let beyond_ascii = text.bytes().filter(|byte| !byte.is_ascii()).count();
        let is_utf8 =
            || str::from_utf8(bytes).map_or_else(|error| error.error_len().is_none(), |_| true);
        !text.trim_end_matches('\0').bytes().any(is_binary)
            && (3 * beyond_ascii <= text.len() || is_utf8())
    };
    // Noise fails at once.
    passes(&bytes[..bytes.len().min(128) & !1])
        && bytes.iter().any(|&byte| byte != 0)
        && passes(bytes)
}

/// Whether a terminal would act on `c` instead of showing it.
pub(crate) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// JSON on one line. The format asks for fewer escapes than a terminal needs; this has them all.
pub(crate) fn json(value: &serde_json::Value) -> String {
    safe_json(&value.to_string())
}

/// The same for JSON that is already text, with no white space between its tokens.
pub(crate) fn safe_json(json: &str) -> String {
    let escape = |c: char| {
        if is_control(c) {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.to_string()
        }
    };
    json.chars().map(escape).collect()
}
