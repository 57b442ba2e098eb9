//! Reads and writes *armour*: base64 between a `BEGIN` marker and an `END` marker.
//!
//! ```text
//! -----BEGIN LABEL-----
//! Header: optional
//!
//! MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8A
//! -----END LABEL-----
//! ```
//!
//! PEM (RFC 7468), SSH's public key files (RFC 4716) and OpenPGP all have this shape. The *body* is
//! everything between the two markers: first the headers, then the digits.
//!
//! [`Armour::parse_strictly`] reads what the standards allow. [`Armour::parse`] also reads armour
//! that was mangled on its way: with its line breaks lost or replaced, with its hyphens turned into
//! dashes, or with its `+` signs turned into spaces. Both expect lines to end in `\n`.

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

use super::digits::{self, WipedBytes, count_leading};
use super::quoted;

/// The most bytes in the label of a marker.
const MAX_LABEL_LEN: usize = 80;

/// The reason why armour has no usable content.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ArmourError {
    /// No `END` comes before the next `BEGIN`, or before the end of the text.
    Unclosed,
    /// The digits cannot be decoded.
    NotBase64,
}

/// One block of armour, with its digits decoded.
pub(crate) struct Armour<'a> {
    /// The label in the `BEGIN` marker, such as `PUBLIC KEY`.
    pub(crate) label: &'a str,
    /// The start of the body, up to the end of its last header. In mangled armour it may have a
    /// part of a key in it.
    headers: Zeroizing<String>,
    /// The decoded digits, or `None` if they are not base64.
    pub(crate) content: Option<WipedBytes>,
    /// The content without the line of checksum, if this is OpenPGP's armour and has that line.
    pub(crate) before_checksum: Option<WipedBytes>,
    /// The content if the digits have spaces among them, and each is read as `+`.
    pub(crate) with_spaces: Option<WipedBytes>,
    /// The offset just after the `BEGIN` marker.
    pub(crate) body_start: usize,
    /// Whether there is an `END` marker.
    is_closed: bool,
}

impl<'a> Armour<'a> {
    /// Reads the armour that starts `text`, however it is mangled, and returns its length too.
    ///
    /// Returns `None` only if `text` does not start with a `BEGIN` marker.
    pub(crate) fn parse(text: &'a str) -> Option<(Self, usize)> {
        let Marker { label, after: rest } = read_marker(text, "BEGIN")?;
        let body_start = text.len() - rest.len();

        let body;
        let len;
        let is_closed;
        if let Some(Boundary::End { offset, after }) = next_boundary(rest) {
            body = &rest[..offset];
            len = text.len() - after.len();
            is_closed = true;
        } else {
            body = unclosed_body(rest);
            len = body_start + body.len();
            is_closed = false;
        }

        if let Some(repaired) = restore_line_breaks(body) {
            let armour = Self::from_body(label, &repaired, body_start, is_closed);
            if armour.content.is_some() {
                return Some((armour, len));
            }
        }
        Some((Self::from_body(label, body, body_start, is_closed), len))
    }

    /// Splits `body` into headers and digits, and decodes the digits in each way that applies.
    fn from_body(label: &'a str, body: &str, body_start: usize, is_closed: bool) -> Self {
        let (headers, digits) = split_headers(without_dash_escape(body));

        let mut with_spaces = None;
        if digits.trim().contains(' ') {
            with_spaces = digits::decode_base64_with_spaces(digits.trim_matches('\n'));
        }
        Self {
            label,
            headers: Zeroizing::new(headers.to_owned()),
            content: digits::decode_base64(digits),
            before_checksum: without_checksum(label, digits).and_then(digits::decode_base64),
            with_spaces,
            body_start,
            is_closed,
        }
    }

    /// Reads the armour that starts `text` by RFC 7468 or RFC 4716 alone, and returns its length
    /// too. Each marker must have a line to itself, and the lines between them must be headers and
    /// then base64.
    pub(crate) fn parse_strictly(text: &'a str) -> Option<(Self, usize)> {
        let Marker { label, after: rest } = read_marker(text, "BEGIN")?;
        let Boundary::End { offset, after } = next_boundary(rest)? else {
            return None;
        };
        let (body, end_marker) = rest.split_at(offset);

        let end_label = read_marker(end_marker, "END")?.label;
        let are_markers_alone = body.starts_with('\n')
            && body.ends_with('\n')
            && (after.is_empty() || after.starts_with('\n'));
        if end_label != label || !are_markers_alone {
            return None;
        }

        let (headers, digits) = split_headers(body);
        let is_expected = |byte: u8| digits::is_base64(byte) | (byte == b'=') | (byte == b'\n');
        if count_leading(digits.as_bytes(), is_expected) < digits.len() {
            return None;
        }

        let armour = Self {
            label,
            headers: Zeroizing::new(headers.to_owned()),
            content: Some(digits::decode_base64(digits)?),
            before_checksum: None,
            with_spaces: None,
            body_start: text.len() - rest.len(),
            is_closed: true,
        };
        Some((armour, text.len() - after.len()))
    }

    /// Returns what is wrong with the armour, if anything is.
    pub(crate) fn error(&self) -> Option<ArmourError> {
        if !self.is_closed {
            Some(ArmourError::Unclosed)
        } else if self.content.is_none() {
            Some(ArmourError::NotBase64)
        } else {
            None
        }
    }

    /// Whether the headers are longer than usual, so that a key could be hidden among them.
    pub(crate) fn has_long_headers(&self) -> bool {
        const USUAL_LEN: usize = 128;
        self.headers.len() > USUAL_LEN
    }

    /// Whether the armour has any header other than `name`.
    pub(crate) fn has_header_besides(&self, name: &str) -> bool {
        let mut is_continuation = false;
        for line in self.headers.lines().map(str::trim) {
            if !is_continuation
                && let Some((line_name, _)) = line.split_once(':')
                && line_name != name
            {
                return true;
            }
            is_continuation = line.ends_with('\\');
        }
        false
    }

    /// Returns the value of the header `name`, without its quotes.
    pub(crate) fn header(&self, name: &str) -> Option<String> {
        let (_, rest) = self.headers.split_once(&format!("{name}:"))?;
        // A backslash continues a line, as in RFC 4716.
        let rest = rest.replace("\\\n", "");
        let line = rest.lines().next().unwrap_or("").trim();

        // Quotes around the whole line are removed, even if there are more between them.
        if let Some(opened) = line.strip_prefix('"')
            && let Some(value) = opened.strip_suffix('"')
        {
            return Some(value.to_owned());
        }
        // If the line breaks are lost, other text may follow a quoted value.
        let value = quoted::single_line_string(line).unwrap_or(line);
        Some(value.to_owned())
    }
}

/// Writes `der` as PEM under `label`, with `columns` digits to a line.
pub(crate) fn encode(label: &str, der: &[u8], columns: usize) -> Zeroizing<Vec<u8>> {
    /// More than both markers take without their labels.
    const MARKERS_LEN: usize = 40;

    let digits = Zeroizing::new(Base64::encode_string(der));

    // There is room for a line break after every digit, so the buffer never has to grow.
    let capacity = 2 * digits.len() + 2 * label.len() + MARKERS_LEN;
    let mut pem = Zeroizing::new(Vec::with_capacity(capacity));
    pem.extend_from_slice(format!("-----BEGIN {label}-----\n").as_bytes());
    for line in digits.as_bytes().chunks(columns) {
        pem.extend_from_slice(line);
        pem.push(b'\n');
    }
    pem.extend_from_slice(format!("-----END {label}-----\n").as_bytes());
    pem
}

/// Whether `c` is a hyphen, or one of the dashes into which word processors turn hyphens.
fn is_dash(c: char) -> bool {
    matches!(c, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}')
}

/// Returns the length in bytes of the hyphens and dashes that start `text`.
pub(crate) fn dashes_len(text: &str) -> usize {
    text.len() - text.trim_start_matches(is_dash).len()
}

/// A `BEGIN` or `END` marker that has been read.
struct Marker<'a> {
    label: &'a str,
    /// The text after the marker's closing dashes.
    after: &'a str,
}

/// Reads the marker that starts `text`: dashes, then `keyword`, then a label, then dashes.
fn read_marker<'a>(text: &'a str, keyword: &str) -> Option<Marker<'a>> {
    let opening_len = dashes_len(text);
    if opening_len == 0 {
        return None;
    }

    // RFC 4716 has a space before the keyword. A web form turns the space after it into `+`.
    let rest = &text[opening_len..];
    let rest = rest.strip_prefix(' ').unwrap_or(rest);
    let rest = rest.strip_prefix(keyword)?.strip_prefix([' ', '+'])?;

    // In prose too, the keyword can follow a hyphen or two. So only a longer opening lets the label
    // have small letters.
    let allows_lower_case = opening_len > 2;
    let (label, rest) = rest.split_at(label_len(rest.as_bytes(), allows_lower_case));

    let closing_len = dashes_len(rest);
    if closing_len == 0 {
        return None;
    }
    Some(Marker {
        label: label.trim(),
        after: &rest[closing_len..],
    })
}

/// Returns the length of the label that starts `bytes`.
fn label_len(bytes: &[u8], allows_lower_case: bool) -> usize {
    let is_letter_or_digit = |byte: u8| {
        byte.is_ascii_uppercase()
            || byte.is_ascii_digit()
            || (allows_lower_case && byte.is_ascii_lowercase())
    };

    let mut len = 0;
    while len < MAX_LABEL_LEN
        && let [byte, next, ..] = bytes[len..]
    {
        // A hyphen before a letter or a digit is part of the label. Any other starts the closing.
        let is_in_label = is_letter_or_digit(byte)
            || b" .#+_/".contains(&byte)
            || (byte == b'-' && is_letter_or_digit(next));
        if !is_in_label {
            break;
        }
        len += 1;
    }
    len
}

/// The marker at which a body stops. `offset` is where that marker starts.
enum Boundary<'a> {
    /// Other armour begins, so this armour is not closed.
    Begin { offset: usize },
    /// The armour ends, and the text `after` follows it.
    End { offset: usize, after: &'a str },
}

/// Finds the first marker in `text`.
fn next_boundary(text: &str) -> Option<Boundary<'_>> {
    /// The first byte in UTF-8 of each dash that is no hyphen.
    const DASH_FIRST_BYTE: u8 = 0xe2;
    let starts_no_dash = |byte| (byte != b'-') & (byte != DASH_FIRST_BYTE);

    let mut offset = 0;
    loop {
        offset += count_leading(&text.as_bytes()[offset..], starts_no_dash);
        let rest = &text[offset..];
        if rest.is_empty() {
            return None;
        }

        let dashes = dashes_len(rest);
        if dashes == 0 {
            // This is another character with the same first byte.
            offset += rest.ceil_char_boundary(1);
            continue;
        }

        if read_marker(rest, "BEGIN").is_some() {
            return Some(Boundary::Begin { offset });
        }
        let after_dashes = rest[dashes..].trim_start_matches(' ');
        if after_dashes.starts_with("END ") || after_dashes.starts_with("END+") {
            // A marker whose label or closing dashes are damaged still ends the armour.
            let after = match read_marker(rest, "END") {
                Some(marker) => marker.after,
                None => after_dashes,
            };
            return Some(Boundary::End { offset, after });
        }
        offset += dashes;
    }
}

/// Returns the body of armour that has no `END`: the lines at the start of `text` that are blank or
/// hold one word of base64. Whatever follows those lines is not the armour's.
fn unclosed_body(text: &str) -> &str {
    let limit = match next_boundary(text) {
        Some(Boundary::Begin { offset } | Boundary::End { offset, .. }) => offset,
        None => text.len(),
    };

    let mut len = 0;
    for line in text[..limit].split_inclusive('\n') {
        let word = line.trim().trim_end_matches('=');
        // A hyphen is a digit of the URL-safe alphabet, but two in a row are taken for a marker's.
        if !word.bytes().all(digits::is_base64) || line.contains("--") {
            break;
        }
        len += line.len();
    }
    &text[..len]
}

/// Removes the `- ` that is left at the end of a body within an OpenPGP signed message. Such a
/// message puts that before each line that starts with a hyphen, and so before the `END` marker.
fn without_dash_escape(body: &str) -> &str {
    if let Some(rest) = body.strip_suffix("- ")
        && rest.trim_end_matches(' ').ends_with('\n')
    {
        return rest;
    }
    body
}

/// Splits `body` into its headers and its digits.
fn split_headers(body: &str) -> (&str, &str) {
    // Base64 has no colon, so the last colon is in the last header.
    let Some(colon) = body.rfind(':') else {
        return ("", body);
    };
    let from_value = body[colon + 1..].trim_start_matches(' ');
    let value_start = body.len() - from_value.len();
    body.split_at(value_start + header_value_len(from_value))
}

/// Returns the length of the header's value that starts `text`. The digits follow the value.
fn header_value_len(text: &str) -> usize {
    // The value ends with the first line that no backslash continues.
    for (line_end, _) in text.trim_end().match_indices('\n') {
        if !text[..line_end].ends_with('\\') {
            return line_end;
        }
    }

    // The line breaks are lost, so the value is taken to be a quoted string or else one word.
    match text.rfind('"') {
        Some(closing_quote) => closing_quote + 1,
        None => count_leading(text.as_bytes(), |byte| !byte.is_ascii_whitespace()),
    }
}

/// Returns the digits of OpenPGP's armour without its checksum, which is `=` and four more digits.
/// Returns `None` for any other armour, and if there is no checksum.
fn without_checksum<'a>(label: &str, digits: &'a str) -> Option<&'a str> {
    if !label.starts_with("PGP") {
        return None;
    }
    let (content, checksum) = digits.trim_end().rsplit_once('=')?;
    (checksum.len() == 4).then_some(content)
}

/// Returns `body` with real line breaks and no blanks, if some other text stands for its line
/// breaks: syslog's `#012`, HTML's `</div><div>`, or the code between two strings of a program.
///
/// A body starts and ends with a line break, so that separator is whatever it has at both ends.
fn restore_line_breaks(body: &str) -> Option<Zeroizing<String>> {
    if has_ordinary_line_breaks(body) {
        return None;
    }

    // The indent may differ from line to line, so blanks are left out before anything is compared.
    let mut compact = Zeroizing::new(Vec::with_capacity(body.len()));
    compact.extend(body.bytes().filter(|byte| !b" \t".contains(byte)));

    let separator = separator_at_both_ends(&compact)?;
    if separator.trim_ascii().is_empty() {
        return None;
    }

    // A byte beyond ASCII takes two bytes as a character.
    let mut rest = &compact[separator.len()..];
    let mut lines = Zeroizing::new(String::with_capacity(2 * rest.len()));
    while let [byte, after_byte @ ..] = rest {
        if let Some((next, after_separator)) = rest.split_at_checked(separator.len())
            && is_same_separator(next, separator)
        {
            lines.push('\n');
            rest = after_separator;
        } else {
            lines.push(char::from(*byte));
            rest = after_byte;
        }
    }
    Some(lines)
}

/// Whether `body` has a line break at each end, and a letter or digit just after the first.
fn has_ordinary_line_breaks(body: &str) -> bool {
    matches!(body.as_bytes(), [b'\n', first, .., b'\n'] if first.is_ascii_alphanumeric())
}

/// Returns the longest start of `body` that is also its end, and that is short enough to be a
/// separator of lines.
fn separator_at_both_ends(body: &[u8]) -> Option<&[u8]> {
    const MIN_LEN: usize = 2;
    const MAX_LEN: usize = 256;

    let longest = MAX_LEN.min(body.len() / 3);
    for len in (MIN_LEN..=longest).rev() {
        let start = &body[..len];
        if is_same_separator(start, &body[body.len() - len..]) {
            return Some(start);
        }
    }
    None
}

/// Whether two texts of one length are equal except in their decimal digits. A separator may have a
/// line number or a time in it.
fn is_same_separator(first: &[u8], second: &[u8]) -> bool {
    let mut pairs = first.iter().zip(second);
    pairs.all(|(a, b)| a == b || (a.is_ascii_digit() && b.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strict_armour_takes_only_what_the_standard_allows() {
        let pem = "-----BEGIN A-----\nAAEC\n////\n-----END A-----";
        let (armour, len) = Armour::parse_strictly(pem).unwrap();
        assert_eq!((armour.label, len), ("A", pem.len()));
        assert_eq!(**armour.content.as_ref().unwrap(), [0, 1, 2, 255, 255, 255]);

        for lax in [
            pem.replace('\n', " "),
            pem.replace("END A", "END B"),
            pem.replace("\n/", "\n  /"),
            pem.replace("-----END A-----", ""),
            format!("{pem}\";"),
        ] {
            assert!(Armour::parse_strictly(&lax).is_none(), "{lax}");
            assert!(Armour::parse(&lax).is_some(), "{lax}");
        }
    }
}
