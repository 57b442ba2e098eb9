//! Reads quoted strings, as programs, configuration files and DNS zone files write them.
//!
//! A long value is often cut into a row of strings, as in `"MIIB" + "IjAN"`. What stands between
//! two strings of such a row is called a *seam*.

use zeroize::Zeroizing;

use super::digits::{count_leading, is_base64};

/// The length of a string's opening and closing quotes together.
pub(crate) const QUOTES_LEN: usize = 2;

/// Whether `byte` is a double or a single quote.
pub(crate) fn is_quote(byte: u8) -> bool {
    byte == b'"' || byte == b'\''
}

/// Returns the content of the string whose opening quote starts `text`, with its escapes still in
/// it. The string must be closed before any line break that is not escaped.
pub(crate) fn single_line_string(text: &str) -> Option<&str> {
    string_content(text, false)
}

/// Like [`single_line_string`], but the string may hold line breaks.
pub(crate) fn multi_line_string(text: &str) -> Option<&str> {
    string_content(text, true)
}

fn string_content(text: &str, allows_line_breaks: bool) -> Option<&str> {
    let bytes = text.as_bytes();
    let quote = *bytes.first()?;
    if !is_quote(quote) {
        return None;
    }

    let is_ordinary = |byte| (byte != quote) & (byte != b'\\') & (byte != b'\n');
    let mut position = 1;
    loop {
        position += count_leading(bytes.get(position..)?, is_ordinary);
        match *bytes.get(position)? {
            // Whatever follows a backslash cannot end the string.
            b'\\' => position += 2,
            b'\n' if allows_line_breaks => position += 1,
            b'\n' => return None,
            _closing_quote => return Some(&text[1..position]),
        }
    }
}

/// Whether a quote that follows `before` can open a string.
///
/// A quote that follows a word is an apostrophe. A string follows at most one letter, which is a
/// prefix such as Python's `b`.
pub(crate) fn can_open(before: &[u8]) -> bool {
    let Some((&last, earlier)) = before.split_last() else {
        return true;
    };
    if last == b'\\' {
        return false;
    }
    if !last.is_ascii_alphanumeric() {
        return true;
    }
    let is_lone_letter = !earlier.last().is_some_and(u8::is_ascii_alphanumeric);
    is_lone_letter && is_string_prefix(last)
}

/// Whether some language writes `byte` before an opening quote, as in `b"…"`, `L"…"` or `@"…"`.
fn is_string_prefix(byte: u8) -> bool {
    b"bruL@$".contains(&byte)
}

/// One string in a row of adjacent strings.
pub(crate) struct AdjacentString<'a> {
    /// The offset of the string's opening quote, from the start of the row.
    pub(crate) offset: usize,
    /// What stands between the quotes, with its escapes still in it.
    pub(crate) content: &'a str,
    /// Whether the seam before the string has a comma, as between the lines of a list.
    pub(crate) follows_comma: bool,
}

impl AdjacentString<'_> {
    /// Returns the offset just after the string's closing quote.
    pub(crate) fn end(&self) -> usize {
        self.offset + self.content.len() + QUOTES_LEN
    }
}

/// Returns the string that starts `text`, and each string that follows with only a seam before it.
pub(crate) fn adjacent(text: &str) -> impl Iterator<Item = AdjacentString<'_>> + Clone {
    let mut position = 0;
    std::iter::from_fn(move || {
        let string = string_after_seam(text, position)?;
        position = string.end();
        Some(string)
    })
}

/// Reads the seam that starts at `start` in `text`, which may be empty, and the string after it.
fn string_after_seam(text: &str, start: usize) -> Option<AdjacentString<'_>> {
    // Blanks, and the signs with which various languages join strings or continue a line.
    const SEAM_BYTES: &[u8] = b" \t\n+.&_\\,|";

    let rest = &text.as_bytes()[start..];
    let seam_len = count_leading(rest, |byte| SEAM_BYTES.contains(&byte));
    let (seam, after_seam) = rest.split_at(seam_len);

    let mut offset = start + seam_len;
    if after_seam.first().copied().is_some_and(is_string_prefix) {
        offset += 1;
    }
    let content = single_line_string(&text[offset..])?;

    // A quote after a backslash is escaped, whatever is before that.
    if seam.ends_with(b"\\") {
        return None;
    }
    Some(AdjacentString {
        offset,
        content,
        follows_comma: seam.contains(&b','),
    })
}

/// Removes each seam of the form `" "` that stands between two digits of base64. Returns `None` if
/// `text` has no such seam.
///
/// This is for the inside of a row of strings whose first and last quotes are missing, as where a
/// program adds those around a long TXT record.
pub(crate) fn without_seams(text: &str) -> Option<Zeroizing<String>> {
    // Most texts have no seam, so the buffer is allocated when the first one is met.
    let mut joined = None;
    let mut copied_until = 0;
    for (quote, _) in text.match_indices('"') {
        let before = &text[..quote];
        let Some(after) = text[quote + 1..].trim_start_matches(' ').strip_prefix('"') else {
            continue;
        };
        let follows_digit = before.bytes().next_back().is_some_and(is_base64);
        let precedes_digit = after.bytes().next().is_some_and(is_base64);
        if follows_digit && precedes_digit {
            let joined =
                joined.get_or_insert_with(|| Zeroizing::new(String::with_capacity(text.len())));
            joined.push_str(&text[copied_until..quote]);
            copied_until = text.len() - after.len();
        }
    }

    let mut joined = joined?;
    joined.push_str(&text[copied_until..]);
    Some(joined)
}

/// Returns the name to which the value that follows `before` is assigned, as in `NAME="…` or YAML's
/// `name: |`.
pub(crate) fn assigned_name(before: &[u8]) -> Option<&str> {
    /// How far back to look. The bound keeps a scan that asks at many offsets linear.
    const LOOK_BACK: usize = 160;
    const MAX_NAME_LEN: usize = 40;

    // Backwards from the value come any quotes, brackets and YAML indicators, then the operator.
    let before = &before[before.len().saturating_sub(LOOK_BACK)..];
    let (rest, opening) = split_off_end(before, |byte| b" \t\n\"'(|>-".contains(&byte));
    let (&operator, rest) = rest.split_last()?;
    if operator != b'=' && operator != b':' {
        return None;
    }
    // A line that ends in `=` is base64 with its padding. It is no name, and may be a secret.
    if operator == b'=' && opening.starts_with(b"\n") {
        return None;
    }

    let (rest, _) = split_off_end(rest, |byte| b" \"'".contains(&byte));
    let (_, name) = split_off_end(rest, |byte| {
        byte.is_ascii_alphanumeric() || b"_.-".contains(&byte)
    });
    if name.is_empty() || name.len() > MAX_NAME_LEN {
        return None;
    }
    str::from_utf8(name).ok()
}

/// Splits `bytes` in two. The second part is the longest end in which `is_wanted` holds throughout.
fn split_off_end(bytes: &[u8], is_wanted: fn(u8) -> bool) -> (&[u8], &[u8]) {
    let end_len = bytes
        .iter()
        .rev()
        .take_while(|&&byte| is_wanted(byte))
        .count();
    bytes.split_at(bytes.len() - end_len)
}
