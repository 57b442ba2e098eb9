//! Escapes, undone one layer at a time. What is no escape stays as it is, and no result is longer than
//! its text.

use zeroize::Zeroizing;

use super::digits::{Bytes, span};

/// What an escape stands for.
enum Meaning {
    Byte(u8),
    Char(char),
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Escapes {
    /// `&quot;` and `&#13;`.
    Entities,
    /// Those of JSON, C, Python, YAML and the shell.
    Backslashes,
    /// A zone file's `\010`, which to C is octal, so these are undone only on trial.
    Decimal,
    /// `%2B`.
    Percent,
    /// `=3D`, and `=` at the end of a line. Base64 has that sign too, so these are undone only on trial.
    QuotedPrintable,
}

impl Escapes {
    /// The kind to undo first, and where the first of them is. Each kind leaves the marks of those after
    /// it alone, but `%` hides the other two, so it can be outermost only where they are absent.
    pub(crate) fn outermost(text: &str) -> Option<(Self, usize)> {
        [Self::Entities, Self::Backslashes, Self::Percent]
            .into_iter()
            .find_map(|kind| {
                let mut marks = text.match_indices(kind.mark());
                marks
                    .find(|(at, _)| kind.read(&text.as_bytes()[at + 1..]).is_some())
                    .map(|(at, _)| (kind, at))
            })
    }

    pub(crate) fn undo(self, text: &str) -> Bytes {
        let mut plain = Zeroizing::new(Vec::with_capacity(text.len()));
        self.for_each_meaning(text, |meaning, _| match meaning {
            Meaning::Byte(byte) => plain.push(byte),
            Meaning::Char(c) => plain.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            Meaning::Nothing => {}
        });
        plain
    }

    /// For each line of the unescaped text, the offset in `text` at which it starts.
    pub(crate) fn line_starts(self, text: &str) -> Vec<usize> {
        let mut starts = vec![0];
        let mut after_return = false;
        self.for_each_meaning(text, |meaning, end| {
            let is_return = matches!(meaning, Meaning::Byte(b'\r') | Meaning::Char('\r'));
            let is_newline = matches!(meaning, Meaning::Byte(b'\n') | Meaning::Char('\n'));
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
        // A form writes a space as `+`, and shows that by how it writes a real `+`.
        let is_form = self == Self::Percent
            && !text.contains("%20")
            && (text.contains("%2B") || text.contains("%2b"));

        let mut rest = text.as_bytes();
        while let [byte, after @ ..] = rest {
            let mut meaning = Meaning::Byte(*byte);
            rest = after;
            if char::from(*byte) == self.mark()
                && let Some((escape, len)) = self.read(after)
            {
                meaning = escape;
                rest = &after[len..];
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

    /// The escape whose mark is just before `after`, and how much of `after` it takes.
    fn read(self, after: &[u8]) -> Option<(Meaning, usize)> {
        match self {
            Self::Entities => entity(after),
            Self::Decimal if after.starts_with(b"0") => {
                Some((Meaning::Byte(number(after.get(..3)?, 10)? as u8), 3))
            }
            Self::Backslashes | Self::Decimal => backslash(after),
            Self::QuotedPrintable if after.starts_with(b"\n") => Some((Meaning::Nothing, 1)),
            Self::Percent | Self::QuotedPrintable => {
                Some((Meaning::Byte(number(after.get(..2)?, 16)? as u8), 2))
            }
        }
    }
}

/// Up to seven digits.
fn number(digits: &[u8], radix: u32) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| {
        Some(value * radix + char::from(digit).to_digit(radix)?)
    })
}

fn entity(after: &[u8]) -> Option<(Meaning, usize)> {
    let len = span(&after[..after.len().min(8)], |byte| byte != b';');
    let c = match after.get(..=len)?.strip_suffix(b";")? {
        b"amp" => '&',
        b"lt" => '<',
        b"gt" => '>',
        b"quot" => '"',
        b"apos" => '\'',
        b"nbsp" => ' ',
        [b'#', b'x' | b'X', digits @ ..] => char::from_u32(number(digits, 16)?)?,
        [b'#', digits @ ..] => char::from_u32(number(digits, 10)?)?,
        _ => return None,
    };
    Some((Meaning::Char(c), len + 1))
}

fn backslash(after: &[u8]) -> Option<(Meaning, usize)> {
    let single = |byte: u8| Some((Meaning::Byte(byte), 1));
    match *after {
        [b'n', ..] => single(b'\n'),
        [b'r', ..] => single(b'\r'),
        [b't', ..] => single(b'\t'),
        [b'b', ..] => single(8),
        [b'f', ..] => single(12),
        // In YAML and in Java's properties, the indent of a continued line is no part of it.
        [b'\n', ref next @ ..] => Some((Meaning::Nothing, 1 + span(next, |byte| byte == b' '))),
        // In SQL, one `\x` stands before all the digits.
        [b'x', ref digits @ ..]
            if digits
                .get(..24)
                .is_some_and(|start| start.iter().all(u8::is_ascii_hexdigit)) =>
        {
            Some((Meaning::Nothing, 1))
        }
        [b'x', high, low, ..] => Some((Meaning::Byte(number(&[high, low], 16)? as u8), 3)),
        [a @ b'0'..=b'3', b, c, ..] => Some((Meaning::Byte(number(&[a, b, c], 8)? as u8), 3)),
        [b'u', ..] => utf16(after),
        [byte, ..] if byte == b' ' || byte.is_ascii_punctuation() => single(byte),
        _ => None,
    }
}

/// `u00e9`, or a surrogate pair with the second's backslash.
fn utf16(after: &[u8]) -> Option<(Meaning, usize)> {
    let unit = |at: usize| Some(number(after.get(at..at + 4)?, 16)? as u16);
    let second = unit(7).filter(|_| after[5..7] == *b"\\u");
    let c = char::decode_utf16([unit(1)?].into_iter().chain(second))
        .next()?
        .ok()?;
    Some((Meaning::Char(c), 6 * c.len_utf16() - 1))
}
