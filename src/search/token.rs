//! Recognises the compact form of a JOSE token: parts in base64url, with dots between them.
//!
//! A signed token (JWS) has three parts, and an encrypted one (JWE) has five. The first part is the
//! header, a JSON object with a member `alg`. These functions are for a recogniser's
//! [`text_format`](super::Recogniser::text_format), so they are given the text from the start of a
//! word, and the byte `previous` before that word.

use std::ops::RangeInclusive;

use super::recogniser::TextMatch;
use crate::encoding::digits::{self, count_leading};

/// The most digits of a header that are looked at.
const MAX_HEADER_LEN: usize = 1 << 14;
/// The widths at which programs fold a token into lines.
const FOLDED_WIDTHS: RangeInclusive<usize> = 16..=100;
/// The most lines of a folded token, after its first.
const MAX_FOLDED_LINES: usize = 256;
/// How `{"` and a letter start in base64, and so how nearly every header starts.
const USUAL_START: &str = "eyJ";

/// Returns the token that starts `text`, if one does.
pub(crate) fn token(text: &str, previous: u8) -> Option<&str> {
    if !may_start_after(previous) || !starts_with_header(text) {
        return None;
    }

    let len = count_leading(text.as_bytes(), |byte| {
        digits::is_base64(byte) || b".=".contains(&byte)
    });
    let candidate = &text[..len];
    if has_three_or_five_parts(candidate) {
        return Some(candidate);
    }
    // The last dot may be that of a sentence which ends with the token.
    let shorter = candidate.strip_suffix('.')?;
    has_three_or_five_parts(shorter).then_some(shorter)
}

/// Reads the token that starts `text`, if it is folded into lines of one width. The item is the
/// token without its line breaks.
///
/// The first line may be of any width, because something may have stood before it. So the second
/// line sets the width, and the first line of another width after that is the last.
pub(crate) fn folded_token(text: &str, previous: u8) -> Option<TextMatch<String>> {
    if !text.starts_with(USUAL_START) || !may_start_after(previous) {
        return None;
    }

    let mut joined = line_of_token(text)?.to_owned();
    let mut len = joined.len();
    let mut width = None;
    for _ in 0..MAX_FOLDED_LINES {
        let Some(line) = text[len..].strip_prefix('\n').and_then(line_of_token) else {
            break;
        };
        // A line that starts as a header does may be the next token. After a dot it is a payload.
        if line.starts_with(USUAL_START) && !joined.ends_with('.') {
            break;
        }
        joined.push_str(line);
        len += "\n".len() + line.len();

        let usual_width = *width.get_or_insert(line.len());
        if line.len() != usual_width || !FOLDED_WIDTHS.contains(&line.len()) {
            break;
        }
    }

    if !FOLDED_WIDTHS.contains(&width?) {
        return None;
    }
    let is_one_token = token(&joined, previous)?.len() == joined.len();
    is_one_token.then_some(TextMatch::new(joined, len))
}

/// Whether a token may start after the byte `previous`. After a dot or a digit of base64 it may
/// not, because another reader would see other parts there.
fn may_start_after(previous: u8) -> bool {
    previous != b'.' && !digits::is_base64(previous)
}

/// Whether `text` starts with the base64 of something that has `"alg"` in it, and then a dot.
fn starts_with_header(text: &str) -> bool {
    const ALG: &[u8] = br#""alg""#;

    // `{` gives `ey` before a quote or a space, and `ew` before a line break or a tab.
    if !text.starts_with("ey") && !text.starts_with("ew") {
        return false;
    }
    let window = &text.as_bytes()[..text.len().min(MAX_HEADER_LEN)];
    let (header, rest) = text.split_at(count_leading(window, digits::is_base64));
    if !rest.starts_with('.') {
        return false;
    }

    let Some(json) = digits::decode_base64(header) else {
        return false;
    };
    json.windows(ALG.len()).any(|bytes| bytes == ALG)
}

fn has_three_or_five_parts(token: &str) -> bool {
    matches!(token.split('.').count(), 3 | 5)
}

/// Returns the first line of `text`, if it is short and has only digits of base64 and dots.
fn line_of_token(text: &str) -> Option<&str> {
    let window = &text.as_bytes()[..text.len().min(FOLDED_WIDTHS.end() + 1)];
    let len = count_leading(window, |byte| digits::is_base64(byte) || byte == b'.');
    let (line, rest) = text.split_at(len);

    let is_whole_line = rest.is_empty() || rest.starts_with('\n');
    (!line.is_empty() && is_whole_line).then_some(line)
}
