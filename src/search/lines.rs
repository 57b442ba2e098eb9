//! Removes what stands at the start of lines and is no part of their content.
//!
//! There are three such things: the mark of a comment, the *quote marks* of an e-mail or a block
//! comment, and a *prefix* that lines in a row repeat, as those of a log do. Every line stays a
//! line, so line numbers hold.

use std::ops::RangeInclusive;

use zeroize::Zeroizing;

use super::dump;
use crate::encoding::digits::count_leading;

/// A copy of a text that may be secret.
type WipedText = Zeroizing<String>;

/// Copies `text`, keeping of each line only the part that `keep` returns.
fn map_lines(text: &str, keep: impl Fn(&str) -> &str) -> WipedText {
    // The last line may gain a newline.
    let mut result = Zeroizing::new(String::with_capacity(text.len() + 1));
    for line in text.lines() {
        result.push_str(keep(line));
        result.push('\n');
    }
    result
}

/// A way to mark a whole line as a comment.
#[derive(Clone, Copy)]
pub(super) enum CommentStyle {
    /// `#`, as in SSH's files and the shell, where it takes a line out of use.
    Hash,
    /// `;` or `//`, as in zone files and programs.
    Remark,
}

impl CommentStyle {
    /// Returns the text of `line` after its mark, if the line is a comment in this style.
    fn strip(self, line: &str) -> Option<&str> {
        let line = line.trim_ascii_start();
        match self {
            Self::Hash if line.starts_with('#') => Some(line.trim_start_matches('#')),
            Self::Hash => None,
            Self::Remark if line.starts_with(';') => Some(line.trim_start_matches(';')),
            Self::Remark => {
                // Slashes are digits of base64, unless a blank or the hyphens of armour follow.
                let rest = line.strip_prefix("//")?;
                let is_comment = rest.starts_with([' ', '\t']) || rest.starts_with("--");
                is_comment.then_some(rest)
            }
        }
    }
}

/// A text split in two. Each half has an empty line where the other has its lines.
pub(super) struct SplitText {
    /// The lines that are no comments.
    pub(super) live: WipedText,
    /// The comments, without their marks.
    pub(super) comments: WipedText,
}

/// Separates the comments of one style from the other lines. Returns `None` if there are none.
pub(super) fn split_comments(text: &str, style: CommentStyle) -> Option<SplitText> {
    let is_comment = |line: &str| style.strip(line).is_some();
    if !text.lines().any(is_comment) {
        return None;
    }
    Some(SplitText {
        live: map_lines(text, |line| if is_comment(line) { "" } else { line }),
        comments: map_lines(text, |line| style.strip(line).unwrap_or("")),
    })
}

/// Removes the quote marks from every line of `text`. Returns `None` unless two lines in a row have
/// such marks.
pub(super) fn without_quote_marks(text: &str) -> Option<WipedText> {
    let mut follows_quoted_line = false;
    for line in text.lines() {
        let is_quoted = quote_marks_len(line) > 0;
        if is_quoted && follows_quoted_line {
            return Some(map_lines(text, |line| &line[quote_marks_len(line)..]));
        }
        follows_quoted_line = is_quoted;
    }
    None
}

/// Returns the length of the marks that quote `line` in an e-mail, or make it a comment in a
/// program. An indent alone does not count.
fn quote_marks_len(line: &str) -> usize {
    let line = line.as_bytes();
    let mut len = count_leading(line, |byte| b" \t>|*;!/".contains(&byte));

    // A slash is also a digit of base64. The slashes at the end of the marks are taken for digits
    // if they touch what follows, or if there are four or more: no comment starts so, and a number
    // with a long run of ones has whole lines of them.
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

/// Removes the prefixes that lines in a row repeat. Returns `None` if that changes nothing.
///
/// `needs_prefix` is given a line and the length of its prefix. If it returns true, the line keeps
/// that prefix.
pub(super) fn without_prefixes(
    text: &str,
    needs_prefix: impl Fn(&str, usize) -> bool,
) -> Option<WipedText> {
    // Most texts have no prefix, so the buffer is allocated when the first one is met.
    let mut result = None;
    let mut copied_until = 0;
    let mut line_start = 0;
    while line_start < text.len() {
        let PrefixedLines { lines, prefix_len } = prefixed_lines(&text[line_start..]);
        for line in lines.split_inclusive('\n') {
            if prefix_len > 0 && !needs_prefix(line, prefix_len) {
                let result =
                    result.get_or_insert_with(|| Zeroizing::new(String::with_capacity(text.len())));
                result.push_str(&text[copied_until..line_start]);
                // An empty line may be shorter than the prefix, and must keep its newline.
                copied_until = line_start + prefix_len.min(line.trim_end_matches('\n').len());
            }
            line_start += line.len();
        }
    }

    let mut result = result?;
    result.push_str(&text[copied_until..]);
    Some(result)
}

/// Some lines in a row that have one prefix.
struct PrefixedLines<'a> {
    lines: &'a str,
    /// The length of the prefix. This is zero if there is only one line.
    prefix_len: usize,
}

/// Returns the first line of `text`, and all those after it that share a prefix with it.
fn prefixed_lines(text: &str) -> PrefixedLines<'_> {
    const MAX_PREFIX_LEN: usize = 256;

    let mut lines = text.split_inclusive('\n');
    let first = lines.next().unwrap_or_default();

    // The offsets of a dump look like a prefix, but are not to be removed.
    let start = &first[..first.floor_char_boundary(MAX_PREFIX_LEN)];
    let shared_len = dump::find_offset_in(start).unwrap_or(start.len());

    // What the lines share narrows with each line, until it has no prefix left in it.
    let mut shared = &first.as_bytes()[..shared_len];
    let mut len = first.len();
    let mut prefix_len = 0;
    for line in lines {
        shared = narrow_to_line(shared, line.as_bytes());
        match prefix_len_in(shared) {
            0 => break,
            narrowed_len => prefix_len = narrowed_len,
        }
        len += line.len();
    }
    PrefixedLines {
        lines: &text[..len],
        prefix_len,
    }
}

/// Returns as much of the start of `shared` as `line` has too. Decimal digits may differ, as in the
/// times of a log.
fn narrow_to_line<'a>(shared: &'a [u8], line: &[u8]) -> &'a [u8] {
    let is_alike = |(a, b): &(&u8, &u8)| a == b || (a.is_ascii_digit() && b.is_ascii_digit());
    let len = shared.iter().zip(line).take_while(is_alike).count();

    // A line that has only its prefix has often lost the blank at the end of it.
    let is_bare_prefix =
        len > 0 && line[len..].trim_ascii().is_empty() && shared[len..].starts_with(b" ");
    if is_bare_prefix {
        shared
    } else {
        &shared[..len]
    }
}

/// Returns the length of the prefix within `shared`, which some lines all start with. This is zero
/// if the prefix would be only an indent.
fn prefix_len_in(shared: &[u8]) -> usize {
    // The prefix ends at its last blank or separator, so that it takes no part of a word.
    let mut len = match shared.iter().rposition(|byte| b" \t:>|".contains(byte)) {
        Some(last_separator) => last_separator + 1,
        None => 0,
    };
    // A mark may have no blank after it, as in a patch.
    len += count_leading(&shared[len..], |byte| b"+-/*;!%".contains(&byte));

    if shared[..len].trim_ascii().is_empty() {
        return 0;
    }
    len
}

/// Whether `text` shows signs of quoted-printable: an escaped `=`, or a *soft line break*, which is
/// a full line that ends in `=` and that more text follows.
pub(super) fn looks_quoted_printable(text: &str) -> bool {
    /// A line has at most 76 characters, and is broken early to keep an escape in one piece.
    const FULL_LINE_LENS: RangeInclusive<usize> = 73..=76;

    if text.contains("=3D") {
        return true;
    }
    let mut line_pairs = text.lines().zip(text.lines().skip(1));
    line_pairs.any(|(line, next)| {
        FULL_LINE_LENS.contains(&line.len()) && line.ends_with('=') && !next.is_empty()
    })
}

/// Returns the offset at which each line of `text` starts.
pub(super) fn line_starts(text: &str) -> Vec<usize> {
    let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
    std::iter::once(0).chain(after_breaks).collect()
}
