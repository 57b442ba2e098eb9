//! Quoted strings on one line, and the seams by which programs and zone files join them.

use zeroize::Zeroizing;

use super::digits::{is_base64, span};

/// The content of the string whose opening quote starts `text`, with its escapes still in it. Unless it
/// `may_fold`, it ends on the line that it starts on.
pub(crate) fn string(text: &str, may_fold: bool) -> Option<&str> {
    let bytes = text.as_bytes();
    let (quote, mut at) = (*bytes.first().filter(|&&byte| is_quote(byte))?, 1);
    loop {
        at += span(bytes.get(at..)?, |byte| {
            (byte != quote) & (byte != b'\\') & (byte != b'\n')
        });
        match *bytes.get(at)? {
            b'\\' => at += 2,
            b'\n' if may_fold => at += 1,
            b'\n' => return None,
            _ => return Some(&text[1..at]),
        }
    }
}

pub(crate) fn is_quote(byte: u8) -> bool {
    byte == b'"' || byte == b'\''
}

/// Whether the quote after `before` can open a string. An apostrophe follows a word; a string follows
/// at most a letter such as Python's `b`.
pub(crate) fn can_open(before: &[u8]) -> bool {
    match before {
        [.., b'\\'] => false,
        [.., first, last] if last.is_ascii_alphanumeric() => {
            !first.is_ascii_alphanumeric() && is_sigil(*last)
        }
        [last] if last.is_ascii_alphanumeric() => is_sigil(*last),
        _ => true,
    }
}

fn is_sigil(byte: u8) -> bool {
    b"bruL@$".contains(&byte)
}

/// One of a row of adjacent strings.
pub(crate) struct Part<'a> {
    /// Of its opening quote, from the first one's.
    pub(crate) offset: usize,
    pub(crate) content: &'a str,
    /// Whether a comma is before it, as between the lines of a list.
    pub(crate) is_listed: bool,
}

impl Part<'_> {
    pub(crate) fn end(&self) -> usize {
        self.offset + self.content.len() + 2
    }
}

/// The string that starts `text`, and each that follows with only blanks, line breaks and an operator
/// between them.
pub(crate) fn adjacent(text: &str) -> impl Iterator<Item = Part<'_>> + Clone {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = &text.as_bytes()[end..];
        let seam = span(rest, |byte| b" \t\n+.&_\\,|".contains(&byte));
        let offset = end + seam + usize::from(rest.get(seam).is_some_and(|&byte| is_sigil(byte)));
        // A quote after a backslash is escaped, whatever is before that.
        let content = string(&text[offset..], false).filter(|_| !rest[..seam].ends_with(b"\\"))?;
        let part = Part {
            offset,
            content,
            is_listed: rest[..seam].contains(&b','),
        };
        end = part.end();
        Some(part)
    })
}

/// `text` without the seams between its digits, if it has any. It is then the inside of a row of strings, as
/// where a program puts the first quote and the last around a long TXT record.
pub(crate) fn without_seams(text: &str) -> Option<Zeroizing<String>> {
    let (mut joined, mut copied) = (None, 0);
    for (at, _) in text.match_indices('"') {
        let Some(next) = text[at + 1..].trim_start_matches(' ').strip_prefix('"') else {
            continue;
        };
        let ends = [text[..at].bytes().next_back(), next.bytes().next()];
        if ends.iter().all(|byte| byte.is_some_and(is_base64)) {
            let joined =
                joined.get_or_insert_with(|| Zeroizing::new(String::with_capacity(text.len())));
            joined.push_str(&text[copied..at]);
            copied = text.len() - next.len();
        }
    }
    joined.as_mut()?.push_str(&text[copied..]);
    joined
}

/// The name that the text after `before` is assigned to, as in `NAME="…` or `name: |`.
pub(crate) fn assigned_name(before: &[u8]) -> Option<&str> {
    let skip = |text: &[u8], wanted: &dyn Fn(&u8) -> bool| {
        text.len() - text.iter().rev().take_while(|byte| wanted(byte)).count()
    };
    let before = &before[before.len().saturating_sub(160)..];
    let operator = skip(before, &|byte| b" \t\n\"'(|>-".contains(byte)).checked_sub(1)?;
    let end = skip(&before[..operator], &|byte| b" \"'".contains(byte));
    let start = skip(&before[..end], &|byte| {
        byte.is_ascii_alphanumeric() || b"_.-".contains(byte)
    });
    // The end of a line of base64 is no name, and may be a secret.
    let is_assignment = match before[operator..] {
        [b'=', b'\n', ..] => false,
        [operator, ..] => b"=:".contains(&operator) && (1..=40).contains(&(end - start)),
        [] => false,
    };
    str::from_utf8(&before[start..end])
        .ok()
        .filter(|_| is_assignment)
}
