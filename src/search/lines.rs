//! What stands at the start of lines: the `#` of a comment, and a prefix that they repeat.
//!
//! Every line stays a line, so line numbers hold.

use zeroize::Zeroizing;

use super::dump;
use crate::encoding::digits::span;

pub(super) type Text = Zeroizing<String>;

/// `text` with each line replaced by an end of itself.
fn trimmed(text: &str, mut trim: impl FnMut(&str) -> &str) -> Text {
    let mut result = Zeroizing::new(String::with_capacity(text.len() + 1));
    text.lines()
        .for_each(|line| result.extend([trim(line), "\n"]));
    result
}

/// The line after its mark, if it is a comment of this kind.
pub(super) type Comment = fn(&str) -> Option<&str>;

/// As in SSH's files and the shell, where it takes a line out of use.
pub(super) const HASH: Comment = |line| {
    line.trim_ascii_start()
        .strip_prefix('#')
        .map(|rest| rest.trim_start_matches('#'))
};

/// As in zone files and programs. A slash that touches a digit is one.
pub(super) const OTHER: Comment = |line| {
    let line = line.trim_ascii_start();
    let after_semicolons = line
        .strip_prefix(';')
        .map(|rest| rest.trim_start_matches(';'));
    after_semicolons.or_else(|| {
        line.strip_prefix("//")
            .filter(|rest| rest.starts_with([' ', '\t']) || rest.starts_with("--"))
    })
};

/// `text` without its comments, and then those alone, if it has any.
pub(super) fn split_comments(text: &str, comment: Comment) -> Option<[Text; 2]> {
    text.lines().any(|line| comment(line).is_some()).then(|| {
        [
            trimmed(text, |line| if comment(line).is_some() { "" } else { line }),
            trimmed(text, |line| comment(line).unwrap_or("")),
        ]
    })
}

/// The length of the prefix in `shared`, which some lines start with: up to its last blank or `:`, so that
/// it takes no part of a word. It is zero if that is only an indent.
fn prefix_len(shared: &[u8]) -> usize {
    let words = shared
        .iter()
        .rposition(|byte| b" \t:>|".contains(byte))
        .map_or(0, |end| end + 1);
    // A mark may have no blank after it, as in a patch.
    let len = words + span(&shared[words..], |byte| b"+-/*;!%".contains(&byte));
    if shared[..len].trim_ascii().is_empty() {
        0
    } else {
        len
    }
}

/// How many bytes at the start of `text` are lines with one prefix, and the length of that. Digits in it
/// may differ, as in the times of a log. The offsets of a dump are no part of it.
fn prefixed_lines(text: &str) -> (usize, usize) {
    let is_alike = |(a, b): &(&u8, &u8)| a == b || a.is_ascii_digit() && b.is_ascii_digit();
    let mut lines = text.split_inclusive('\n').map(str::as_bytes);
    let first = lines.next().unwrap_or_default();
    let start = &text[..text.floor_char_boundary(first.len().min(256))];
    let (mut shared, mut len) = (
        &first[..dump::start_in(start).unwrap_or(start.len())],
        first.len(),
    );
    for line in lines {
        let alike = shared.iter().zip(line).take_while(is_alike).count();
        // An empty line has often lost the blank that ends its prefix.
        let is_empty =
            alike > 0 && line[alike..].trim_ascii().is_empty() && shared[alike..].starts_with(b" ");
        let narrowed = if is_empty { shared } else { &shared[..alike] };
        if prefix_len(narrowed) == 0 {
            break;
        }
        (shared, len) = (narrowed, len + line.len());
    }
    (
        len,
        if len > first.len() {
            prefix_len(shared)
        } else {
            0
        },
    )
}

/// `text` without the prefixes that lines in a row repeat, if that changes it. A line keeps its own if it
/// `needs` it, which is asked with the line and the prefix's length.
pub(super) fn without_prefixes(text: &str, needs: impl Fn(&str, usize) -> bool) -> Option<Text> {
    let (mut result, mut copied, mut at) = (None, 0, 0);
    while at < text.len() {
        let (len, prefix) = prefixed_lines(&text[at..]);
        for line in text[at..at + len].split_inclusive('\n') {
            if prefix > 0 && !needs(line, prefix) {
                let result =
                    result.get_or_insert_with(|| Zeroizing::new(String::with_capacity(text.len())));
                result.push_str(&text[copied..at]);
                copied = at + prefix.min(line.trim_end_matches('\n').len());
            }
            at += line.len();
        }
    }
    result.as_mut()?.push_str(&text[copied..]);
    result
}

/// The length of the marks that quote a line in an e-mail, or make it a comment in a program.
fn marks(line: &str) -> usize {
    let line = line.as_bytes();
    let mut len = span(line, |byte| b" \t>|*;!/".contains(&byte));

    // A slash is also a digit of base64. It is one if it touches what follows, or if it is among four or more
    // in a row: no comment starts so, and a number with a long run of ones has whole lines of them.
    let slashes = line[..len]
        .iter()
        .rev()
        .take_while(|&&byte| byte == b'/')
        .count();
    if len < line.len() || slashes >= 4 {
        len -= slashes;
    }

    if line[..len].trim_ascii().is_empty() {
        return 0;
    }
    len
}

/// `text` without those marks, if two lines in a row have them.
pub(super) fn without_marks(text: &str) -> Option<Text> {
    let marked = || text.lines().map(|line| marks(line) > 0);
    let is_quoted = marked()
        .zip(marked().skip(1))
        .any(|(first, second)| first && second);
    is_quoted.then(|| trimmed(text, |line| &line[marks(line)..]))
}

/// Whether `text` has the soft line break of quoted-printable: a full line that ends in `=`, and more.
pub(super) fn has_soft_breaks(text: &str) -> bool {
    text.contains("=3D")
        || text.lines().zip(text.lines().skip(1)).any(|(line, next)| {
            (73..=76).contains(&line.len()) && line.ends_with('=') && !next.is_empty()
        })
}
