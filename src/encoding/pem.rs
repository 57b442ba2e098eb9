//! Armour: base64 between `-----BEGIN LABEL-----` and its `END`, wherever the line breaks are.

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

use super::digits::{self, Bytes, span};
use super::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    /// No `END` comes before the next `BEGIN`, or the end of the text.
    Unclosed,
    NotBase64,
}

pub(crate) struct Armour<'a> {
    pub(crate) label: &'a str,
    headers: Zeroizing<String>,
    pub(crate) content: Option<Bytes>,
    /// What the content is without the line of checksum that ends OpenPGP's armour.
    pub(crate) before_checksum: Option<Bytes>,
    /// What the content is if the spaces in it were once `+`.
    pub(crate) with_spaces: Option<Bytes>,
    /// The offset just after the `BEGIN` marker.
    pub(crate) body_start: usize,
    is_closed: bool,
}

/// Word processors turn runs of hyphens into dashes.
fn is_dash(c: char) -> bool {
    matches!(c, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}')
}

/// The length of the dashes that start `text`.
pub(crate) fn dashes(text: &str) -> usize {
    text.len() - text.trim_start_matches(is_dash).len()
}

/// The label of the `BEGIN` or `END` marker that starts `text`, and the text after the marker.
fn marker<'a>(text: &'a str, word: &str) -> Option<(&'a str, &'a str)> {
    let fence = dashes(text);
    let rest = &text[fence..];
    let rest = rest
        .strip_prefix(' ')
        .unwrap_or(rest)
        .strip_prefix(word)?
        .strip_prefix([' ', '+'])?;
    // The word can come after a dash in prose, too. Only a real fence lets a label have small letters.
    let is_letter = |byte: u8| {
        byte.is_ascii_uppercase() || byte.is_ascii_digit() || fence > 2 && byte.is_ascii_lowercase()
    };
    let (bytes, mut len) = (rest.as_bytes(), 0);
    while let [byte, next, ..] = bytes[len..]
        && (is_letter(byte) || b" .#+_/".contains(&byte) || byte == b'-' && is_letter(next))
        && len < 80
    {
        len += 1;
    }
    let closing = dashes(&rest[len..]);
    (fence > 0 && closing > 0).then(|| (rest[..len].trim(), &rest[len + closing..]))
}

/// Where the next marker starts, and the text after it if it is an `END`.
fn next_marker(text: &str) -> Option<(usize, Option<&str>)> {
    let mut at = 0;
    loop {
        // The first byte of a hyphen or of a dash.
        at += span(&text.as_bytes()[at..], |byte| {
            (byte != b'-') & (byte != 0xe2)
        });
        let rest = Some(&text[at..]).filter(|rest| !rest.is_empty())?;
        if marker(rest, "BEGIN").is_some() {
            return Some((at, None));
        }
        let word = rest[dashes(rest)..].trim_start_matches(' ');
        if dashes(rest) > 0 && (word.starts_with("END ") || word.starts_with("END+")) {
            return Some((
                at,
                Some(marker(rest, "END").map_or(word, |(_, after)| after)),
            ));
        }
        at += dashes(rest).max(rest.ceil_char_boundary(1));
    }
}

/// Base64 has no colon, so the last one is in the last header. If the line breaks are gone, that
/// header's value is a quoted string or one word.
fn split_headers(body: &str) -> (&str, &str) {
    let Some(colon) = body.rfind(':') else {
        return ("", body);
    };
    let value = body[colon + 1..].trim_start_matches(' ');
    let mut breaks = value.trim_end().match_indices('\n').map(|(at, _)| at);
    let len = breaks
        .find(|&at| !value[..at].ends_with('\\'))
        .unwrap_or_else(|| match value.rfind('"') {
            Some(quote) => quote + 1,
            None => span(value.as_bytes(), |byte| !byte.is_ascii_whitespace()),
        });
    body.split_at(body.len() - value.len() + len)
}

/// The digits of an OpenPGP key before the `=` and the four digits of its checksum.
fn without_checksum<'a>(label: &str, digits: &'a str) -> Option<&'a str> {
    if !label.starts_with("PGP") {
        return None;
    }
    let (content, checksum) = digits.trim_end().rsplit_once('=')?;
    (checksum.len() == 4).then_some(content)
}

impl<'a> Armour<'a> {
    /// The armour that starts `text`, and its length.
    pub(crate) fn parse(text: &'a str) -> Option<(Self, usize)> {
        let (label, rest) = marker(text, "BEGIN")?;
        let (body, after) = match next_marker(rest) {
            Some((end, Some(after))) => (&rest[..end], Some(after)),
            // Whatever follows the digits is not the armour's.
            _ => (&rest[..unclosed_len(rest)], None),
        };
        let read = |body: &str| {
            // In a signed message, a dash and a space are before each line that starts with a dash.
            let unescaped = body
                .strip_suffix("- ")
                .filter(|rest| rest.trim_end_matches(' ').ends_with('\n'));
            let (headers, digits) = split_headers(unescaped.unwrap_or(body));
            let spaced =
                Some(digits.trim_matches('\n')).filter(|digits| digits.trim().contains(' '));
            Self {
                label,
                headers: Zeroizing::new(headers.to_owned()),
                content: digits::base64(digits),
                before_checksum: without_checksum(label, digits).and_then(digits::base64),
                with_spaces: spaced.and_then(digits::base64_with_spaces),
                body_start: text.len() - rest.len(),
                is_closed: after.is_some(),
            }
        };
        let relined = relined(body)
            .map(|body| read(&body))
            .filter(|armour| armour.content.is_some());
        Some((
            relined.unwrap_or_else(|| read(body)),
            text.len() - after.map_or(rest.len() - body.len(), str::len),
        ))
    }

    /// Reads the armour that starts `text` by RFC 7468 or RFC 4716 alone, and returns its length too. Each
    /// marker must have a line to itself, and the lines between them must be headers and then base64.
    pub(crate) fn parse_strictly(text: &'a str) -> Option<(Self, usize)> {
        let (label, rest) = marker(text, "BEGIN")?;
        let (body_len, Some(after)) = next_marker(rest)? else {
            return None;
        };
        let body = &rest[..body_len];
        let (end_label, _) = marker(&rest[body_len..], "END")?;
        let are_markers_alone = body.starts_with('\n')
            && body.ends_with('\n')
            && (after.is_empty() || after.starts_with('\n'));
        if end_label != label || !are_markers_alone {
            return None;
        }

        let (headers, digits) = split_headers(body);
        let is_expected = |byte: u8| digits::is_base64(byte) | (byte == b'=') | (byte == b'\n');
        if span(digits.as_bytes(), is_expected) < digits.len() {
            return None;
        }
        let armour = Self {
            label,
            headers: Zeroizing::new(headers.to_owned()),
            content: Some(digits::base64(digits)?),
            before_checksum: None,
            with_spaces: None,
            body_start: text.len() - rest.len(),
            is_closed: true,
        };
        Some((armour, text.len() - after.len()))
    }

    /// Whether the headers have room for a key.
    pub(crate) fn has_long_headers(&self) -> bool {
        const USUAL_LEN: usize = 128;
        self.headers.len() > USUAL_LEN
    }

    pub(crate) fn flaw(&self) -> Option<Flaw> {
        match self.content {
            _ if !self.is_closed => Some(Flaw::Unclosed),
            None => Some(Flaw::NotBase64),
            Some(_) => None,
        }
    }

    /// Whether a line of the headers starts a header other than `name`.
    pub(crate) fn has_header_besides(&self, name: &str) -> bool {
        let mut is_continued = false;
        for line in self.headers.lines().map(str::trim) {
            if !is_continued && line.split_once(':').is_some_and(|(own, _)| own != name) {
                return true;
            }
            is_continued = line.ends_with('\\');
        }
        false
    }

    /// The value of a header, without its quotes. A backslash continues a line, as in RFC 4716.
    pub(crate) fn header(&self, name: &str) -> Option<String> {
        let (_, value) = self.headers.split_once(&format!("{name}:"))?;
        let value = value.replace("\\\n", "");
        let line = value.lines().next().unwrap_or("").trim();
        let is_quoted = line.len() > 1 && line.starts_with('"') && line.ends_with('"');
        Some(
            if is_quoted {
                &line[1..line.len() - 1]
            } else {
                quoted::string(line, false).unwrap_or(line)
            }
            .to_owned(),
        )
    }
}

/// The length of the lines at the start of `text` that hold one word of base64 each.
fn unclosed_len(text: &str) -> usize {
    let is_digits = |line: &&str| {
        line.trim()
            .trim_end_matches('=')
            .bytes()
            .all(digits::is_base64)
            && !line.contains("--")
    };
    let first_marker = next_marker(text).map_or(text.len(), |(at, _)| at);
    text[..first_marker]
        .split_inclusive('\n')
        .take_while(is_digits)
        .map(str::len)
        .sum()
}

/// `body` with real line breaks, if something else stands for them: `#012`, `</div><div>`, a statement of
/// a program. That is whatever comes both just after `BEGIN` and just before `END`, digits and blanks aside.
fn relined(body: &str) -> Option<Zeroizing<String>> {
    const LONGEST: usize = 256;
    if body.strip_prefix('\n').is_some_and(|rest| {
        rest.starts_with(|c: char| c.is_ascii_alphanumeric()) && rest.ends_with('\n')
    }) {
        return None;
    }
    let mut tight = Zeroizing::new(Vec::with_capacity(body.len()));
    tight.extend(body.bytes().filter(|byte| !b" \t".contains(byte)));
    let is_alike = |a: &[u8], b: &[u8]| {
        a.iter()
            .zip(b)
            .all(|(a, b)| a == b || a.is_ascii_digit() && b.is_ascii_digit())
    };
    let len = (2..=LONGEST.min(tight.len() / 3))
        .rev()
        .find(|&len| is_alike(&tight[..len], &tight[tight.len() - len..]))?;
    let (seam, mut rest) =
        Some(tight.split_at(len)).filter(|(seam, _)| !seam.trim_ascii().is_empty())?;
    let mut lines = Zeroizing::new(String::with_capacity(2 * rest.len()));
    while let [byte, ..] = rest {
        let is_seam = rest.get(..len).is_some_and(|next| is_alike(next, seam));
        lines.push(if is_seam { '\n' } else { char::from(*byte) });
        rest = &rest[if is_seam { len } else { 1 }..];
    }
    Some(lines)
}

pub(crate) fn encode(label: &str, der: &[u8], columns: usize) -> Zeroizing<Vec<u8>> {
    let digits = Zeroizing::new(Base64::encode_string(der));
    let mut pem = Zeroizing::new(Vec::with_capacity(2 * (digits.len() + label.len()) + 40));
    pem.extend_from_slice(format!("-----BEGIN {label}-----\n").as_bytes());
    for line in digits.as_bytes().chunks(columns) {
        pem.extend_from_slice(line);
        pem.push(b'\n');
    }
    pem.extend_from_slice(format!("-----END {label}-----\n").as_bytes());
    pem
}
