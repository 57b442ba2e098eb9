//! Undoes escapes, one kind at a time.
//!
//! Each kind has a *mark*, the character that starts its escapes. A mark that starts no valid
//! escape stays as it is. No escape is shorter than what it stands for, so a buffer of the text's
//! length always holds the result and never has to grow.

use zeroize::Zeroizing;

use super::digits::{WipedBytes, count_leading};

/// A kind of escapes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Escapes {
    /// The entities of XML and HTML, such as `&quot;` and `&#13;`.
    Entities,
    /// The backslash escapes of JSON, C, Python, YAML and the shell.
    Backslashes,
    /// Backslash escapes in which `\010` is decimal, as in a DNS zone file. To C that is octal, so
    /// a caller can only try this kind and see whether the result makes sense.
    Decimal,
    /// The percent-encoding of URLs, such as `%2B`.
    Percent,
    /// The quoted-printable of e-mail: `=3D`, and `=` at the end of a line. Base64 has that sign
    /// too, so this kind also can only be tried.
    QuotedPrintable,
}

/// What an escape, or a byte that is no escape, stands for.
enum Meaning {
    Byte(u8),
    Char(char),
    /// The escape is dropped, as one that continues a line is.
    Nothing,
}

/// One escape that has been read.
struct Escape {
    meaning: Meaning,
    /// How many bytes the escape takes after its mark.
    len: usize,
}

impl Escape {
    fn new(meaning: Meaning, len: usize) -> Self {
        Self { meaning, len }
    }
}

impl Escapes {
    /// Returns the kind of escapes to undo first in `text`, and the offset of the first of them.
    ///
    /// Entities leave `\` and `%` alone, and backslash escapes leave `%` alone. But
    /// percent-encoding hides the other two marks, so it can be outermost only if they are absent.
    pub(crate) fn outermost(text: &str) -> Option<(Self, usize)> {
        for kind in [Self::Entities, Self::Backslashes, Self::Percent] {
            for (offset, _) in text.match_indices(kind.mark()) {
                let after_mark = &text.as_bytes()[offset + 1..];
                if kind.read(after_mark).is_some() {
                    return Some((kind, offset));
                }
            }
        }
        None
    }

    /// Returns `text` with the escapes of this kind undone. The result need not be UTF-8.
    pub(crate) fn undo(self, text: &str) -> WipedBytes {
        let mut plain = Zeroizing::new(Vec::with_capacity(text.len()));
        self.for_each_meaning(text, |meaning, _| match meaning {
            Meaning::Byte(byte) => plain.push(byte),
            Meaning::Char(c) => plain.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            Meaning::Nothing => {}
        });
        plain
    }

    /// Returns, for each line of the unescaped text, the offset in `text` at which it starts.
    pub(crate) fn line_starts(self, text: &str) -> Vec<usize> {
        let mut starts = vec![0];
        let mut after_return = false;
        self.for_each_meaning(text, |meaning, end| {
            let is_return = matches!(meaning, Meaning::Byte(b'\r') | Meaning::Char('\r'));
            let is_newline = matches!(meaning, Meaning::Byte(b'\n') | Meaning::Char('\n'));
            // `\r\n` is one line break.
            if is_newline && after_return {
                starts.pop();
            }
            if is_return || is_newline {
                starts.push(end);
            }
            after_return = is_return;
        });
        starts
    }

    /// Calls `visit` with the meaning of each escape or other byte, and the offset just after it.
    fn for_each_meaning(self, text: &str, mut visit: impl FnMut(Meaning, usize)) {
        let is_form = self == Self::Percent && is_web_form(text);

        let mut rest = text.as_bytes();
        while let [byte, after @ ..] = rest {
            let mut meaning = Meaning::Byte(*byte);
            rest = after;
            if char::from(*byte) == self.mark()
                && let Some(escape) = self.read(after)
            {
                meaning = escape.meaning;
                rest = &after[escape.len..];
            } else if is_form && *byte == b'+' {
                meaning = Meaning::Byte(b' ');
            }
            visit(meaning, text.len() - rest.len());
        }
    }

    fn mark(self) -> char {
        match self {
            Self::Entities => '&',
            Self::Backslashes | Self::Decimal => '\\',
            Self::Percent => '%',
            Self::QuotedPrintable => '=',
        }
    }

    /// Reads the escape whose mark is just before `after_mark`, if it is valid.
    fn read(self, after_mark: &[u8]) -> Option<Escape> {
        match self {
            Self::Entities => read_entity(after_mark),
            Self::Decimal if after_mark.starts_with(b"0") => read_byte(after_mark, 3, 10),
            Self::Backslashes | Self::Decimal => read_backslash_escape(after_mark),
            Self::QuotedPrintable if after_mark.starts_with(b"\n") => {
                Some(Escape::new(Meaning::Nothing, 1))
            }
            Self::Percent | Self::QuotedPrintable => read_byte(after_mark, 2, 16),
        }
    }
}

/// Whether percent-encoded `text` is a web form, which writes a space as `+`. A form gives itself
/// away by escaping a real `+` and never a space.
fn is_web_form(text: &str) -> bool {
    !text.contains("%20") && (text.contains("%2B") || text.contains("%2b"))
}

/// Parses `digits` as a number. Up to seven digits of hex cannot overflow.
fn parse_number(digits: &[u8], radix: u32) -> Option<u32> {
    debug_assert!(digits.len() <= 7);
    let mut value = 0;
    for &digit in digits {
        value = value * radix + char::from(digit).to_digit(radix)?;
    }
    Some(value)
}

/// Reads an escape that is the value of a byte in `digit_count` digits.
fn read_byte(after_mark: &[u8], digit_count: usize, radix: u32) -> Option<Escape> {
    let value = parse_number(after_mark.get(..digit_count)?, radix)?;
    Some(Escape::new(Meaning::Byte(value as u8), digit_count))
}

/// Reads what follows `&`: a name or a character's number, and then `;`.
fn read_entity(after_mark: &[u8]) -> Option<Escape> {
    // The last character of Unicode is `#x10ffff`, or `#1114111`.
    const MAX_NAME_LEN: usize = 8;

    let window = &after_mark[..after_mark.len().min(MAX_NAME_LEN)];
    let name_len = count_leading(window, |byte| byte != b';');
    if after_mark.get(name_len) != Some(&b';') {
        return None;
    }

    let c = match &after_mark[..name_len] {
        b"amp" => '&',
        b"lt" => '<',
        b"gt" => '>',
        b"quot" => '"',
        b"apos" => '\'',
        b"nbsp" => ' ',
        [b'#', b'x' | b'X', digits @ ..] => char::from_u32(parse_number(digits, 16)?)?,
        [b'#', digits @ ..] => char::from_u32(parse_number(digits, 10)?)?,
        _ => return None,
    };
    Some(Escape::new(Meaning::Char(c), name_len + 1))
}

/// Reads what follows a backslash.
fn read_backslash_escape(after_mark: &[u8]) -> Option<Escape> {
    const BACKSPACE: u8 = 0x08;
    const FORM_FEED: u8 = 0x0c;

    let (&first, rest) = after_mark.split_first()?;
    let byte = match first {
        b'x' => return read_hex_escape(rest),
        b'u' => return read_utf16_escape(rest),
        b'0'..=b'3' => return read_byte(after_mark, 3, 8),
        b'\n' => {
            // In YAML and in Java's properties, the indent of a continued line is no part of it.
            let indent = count_leading(rest, |byte| byte == b' ');
            return Some(Escape::new(Meaning::Nothing, 1 + indent));
        }
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'b' => BACKSPACE,
        b'f' => FORM_FEED,
        _ if first == b' ' || first.is_ascii_punctuation() => first,
        _ => return None,
    };
    Some(Escape::new(Meaning::Byte(byte), 1))
}

/// Reads what follows `\x`. That is usually one byte in hex. But in SQL one `\x` stands before all
/// the digits of a binary value, and those are left for the hex decoder.
fn read_hex_escape(after_x: &[u8]) -> Option<Escape> {
    const MIN_SQL_DIGITS: usize = 24;

    if let Some(digits) = after_x.get(..MIN_SQL_DIGITS)
        && digits.iter().all(u8::is_ascii_hexdigit)
    {
        return Some(Escape::new(Meaning::Nothing, "x".len()));
    }
    let value = parse_number(after_x.get(..2)?, 16)?;
    Some(Escape::new(Meaning::Byte(value as u8), "xff".len()))
}

/// Reads what follows `\u`: four hex digits, and a second such escape if they are the first half of
/// a surrogate pair.
fn read_utf16_escape(after_u: &[u8]) -> Option<Escape> {
    let (digits, rest) = after_u.split_at_checked(4)?;
    let first = parse_number(digits, 16)?;
    if let Some(c) = char::from_u32(first) {
        return Some(Escape::new(Meaning::Char(c), "u00e9".len()));
    }

    let digits = rest.strip_prefix(br"\u")?.get(..4)?;
    let second = parse_number(digits, 16)?;
    let pair = [first as u16, second as u16];
    let c = char::decode_utf16(pair).next()?.ok()?;
    Some(Escape::new(Meaning::Char(c), r"ud83d\ude00".len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_undone_one_kind_at_a_time() {
        for (escapes, text, plain) in [
            (
                Escapes::Backslashes,
                r"a\n\u00e9\x41\101\/%41",
                "a\néAA/%41",
            ),
            (Escapes::Percent, r"a%0A%2B+\n", "a\n+ \\n"),
            (Escapes::Entities, "&lt;&#10;&#x41;&other;", "<\nA&other;"),
            (Escapes::QuotedPrintable, "a=\nb=3D", "ab="),
        ] {
            assert_eq!(*escapes.undo(text), plain.as_bytes());
        }
        assert_eq!(Escapes::Percent.line_starts("a%0D%0Ab\nc"), [0, 7, 9]);
        assert_eq!(Escapes::QuotedPrintable.line_starts("a=\nb\nc"), [0, 5]);
    }
}
