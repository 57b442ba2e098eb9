//! The compact form of JOSE: parts of base64url with dots between them.

use std::ops::RangeInclusive;

use crate::encoding::digits::{self, span};

/// The token that starts `text`: three parts or five, of which the first is a JSON object that has an `alg`.
/// It cannot start after a dot or a digit, where another reader would see other parts.
pub(crate) fn token(text: &str, previous: u8) -> Option<&str> {
    (previous != b'.' && !digits::is_base64(previous)).then_some(())?;
    let bytes = Some(text.as_bytes())
        .filter(|bytes| bytes.starts_with(b"ey") || bytes.starts_with(b"ew"))?;
    let header = span(&bytes[..bytes.len().min(1 << 14)], digits::is_base64);
    let json = text[header..]
        .starts_with('.')
        .then(|| digits::base64(&text[..header]))??;
    json.windows(5)
        .any(|window| window == b"\"alg\"")
        .then_some(())?;
    let token = &text[..span(bytes, |byte| {
        digits::is_base64(byte) || b".=".contains(&byte)
    })];
    // A sentence may end after it.
    let mut readings = [Some(token), token.strip_suffix('.')].into_iter().flatten();
    readings.find(|token| matches!(token.matches('.').count(), 2 | 4))
}

/// The token that starts `text` and is folded into lines of one width, and its length there. The first line may
/// have had something before it, and a shorter one is the last.
pub(crate) fn folded_token(text: &str, previous: u8) -> Option<(usize, String)> {
    const WIDTHS: RangeInclusive<usize> = 16..=100;
    const MOST_LINES: usize = 256;
    let word = |at: usize| {
        let near = &text.as_bytes()[at..text.len().min(at + WIDTHS.end() + 1)];
        let len = span(near, |byte| digits::is_base64(byte) || byte == b'.');
        (len > 0
            && text[at + len..]
                .bytes()
                .next()
                .is_none_or(|next| next == b'\n'))
        .then(|| &text[at..at + len])
    };
    let may_start = text.starts_with("eyJ") && previous != b'.' && !digits::is_base64(previous);
    let mut joined = may_start.then(|| word(0))??.to_owned();
    let (mut len, mut width) = (joined.len(), None);
    for _ in 0..MOST_LINES {
        // A line that starts as a header does may be the next token.
        let next = (len < text.len()).then(|| word(len + 1)).flatten();
        let Some(line) = next.filter(|line| joined.ends_with('.') || !line.starts_with("eyJ"))
        else {
            break;
        };
        joined.push_str(line);
        len += 1 + line.len();
        if line.len() != *width.get_or_insert(line.len()) || !WIDTHS.contains(&line.len()) {
            break;
        }
    }
    width.filter(|width| WIDTHS.contains(width))?;
    (token(&joined, previous)?.len() == joined.len()).then_some((len, joined))
}
