//! Finding where hex or base64 starts and ends among other text.
//!
//! Both may be folded at any white space, and words of prose are base64 too. So a run is read whole
//! first, and only then cut into the blocks that look folded by a program. A block never sheds a last
//! line that could be its own: a signature with bytes added must not turn into the valid one.

use std::ops::Range;

use crate::encoding::digits::{is_base64, is_hex_separator, span, unprefixed};

/// The fewest characters that are worth a look. The shortest digest has 27 in base64.
pub(super) const SHORTEST: usize = 24;
/// No program folds at a narrower width, and few words of prose are so long.
const LINE: usize = 16;
/// No program folds at a greater width.
const UNFOLDED: usize = 100;

pub(super) enum Run {
    Hex(Range<usize>),
    Base64(Range<usize>),
}

/// Whether the word before `after` is a name, as in `name:` or `name=value`.
fn is_label(after: &[u8]) -> bool {
    matches!(after, [b':', ..])
        || matches!(after, [b'=', next, ..] if is_base64(*next) || b"\"'{[<".contains(next))
}

/// The runs in `text`, in order.
pub(super) fn runs(text: &str) -> impl Iterator<Item = Run> {
    let (text, mut at, mut no_hex_before) = (text.as_bytes(), 0, 0);
    std::iter::from_fn(move || {
        let (mut start, mut last_len) = (None, 0);
        loop {
            // Hex comes first: it is also base64, while base64 of any length is next to never hex.
            let word = at
                + span(&text[at..], |byte| {
                    if start.is_some() {
                        byte.is_ascii_whitespace()
                    } else {
                        !is_base64(byte)
                    }
                });
            let hex = if word < no_hex_before {
                word..word
            } else {
                hex_run(text, word)
            };
            // But a line of folded base64 can be all zeros, which are `A`s.
            let is_next_line =
                start.is_some() && (LINE..UNFOLDED).contains(&last_len) && word == at + 1;
            let is_hex = hex.len() >= SHORTEST && hex.start == word && !is_next_line;
            let end = word + span(&text[word..], is_base64);
            let is_data =
                end > word && !is_hex && (end - word >= UNFOLDED || !is_label(&text[end..]));
            if is_data {
                no_hex_before =
                    no_hex_before.max(if hex.start > word { hex.start } else { hex.end });
                start.get_or_insert(word);
                (at, last_len) = (end, end - word);
                continue;
            }
            match start.take() {
                Some(start) if at - start >= SHORTEST => return Some(Run::Base64(start..at)),
                Some(_) => {}
                None if word == text.len() => return None,
                None if is_hex => {
                    at = hex.end;
                    return Some(Run::Hex(hex));
                }
                None => at = end,
            }
        }
    })
}

/// The groups of hex digits from `start` on. A long group after short ones starts another run, and a few
/// of those, such as a date, are none.
fn hex_run(text: &[u8], start: usize) -> Range<usize> {
    let (mut run, mut at, mut was_long) = (start..start, start, true);
    loop {
        let word = &text[at..at + span(&text[at..], |byte| byte.is_ascii_alphanumeric())];
        let (digits, after) = (unprefixed(word).unwrap_or(word), &text[at + word.len()..]);
        let is_long = digits.len() >= LINE;
        let goes_on = matches!(after, [b'+' | b'/' | b'_', ..])
            || !is_long
                && matches!(
                    after,
                    [b'=', ..] | [b'\'', b'0'..=b'~', ..] | [b':', b' ', ..]
                );
        if digits.is_empty()
            || goes_on
            || !digits
                .iter()
                .fold(true, |all, byte| all & byte.is_ascii_hexdigit())
        {
            return run;
        }
        if digits.len() >= 2 * LINE && !was_long {
            return if run.len() < 2 * SHORTEST {
                at..at
            } else {
                run
            };
        }
        (run.end, was_long) = (at + word.len(), is_long);
        at = run.end + span(after, is_hex_separator);
    }
}

fn words(run: &str) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + span(&run.as_bytes()[at..], |byte| byte.is_ascii_whitespace());
        at = start + span(&run.as_bytes()[start..], |byte| !byte.is_ascii_whitespace());
        (at > start).then_some(start..at)
    })
}

/// The parts of a run of base64 that are left without the prose around them: long words, and after the
/// last of them a short one that has its line to itself.
pub(super) fn blocks(run: &str) -> impl Iterator<Item = Range<usize>> {
    let mut words = words(run).peekable();
    let is_alone = move |word: &Range<usize>| {
        !run[word.end..]
            .trim_start_matches([' ', '\t'])
            .starts_with(|c| c != '\n')
    };
    std::iter::from_fn(move || {
        let mut block = words.find(|word| word.len() >= LINE)?;
        // Text that is double-spaced has the same blank lines throughout.
        let (mut width, mut spacing) = (block.len(), 1);
        while let Some(word) = words.peek() {
            let breaks = run[block.end..word.start].matches('\n').count();
            let goes_on = word.len() == width
                || word.len() >= LINE && breaks <= spacing
                || breaks == spacing && is_alone(word);
            if !goes_on {
                break;
            }
            let is_last = word.len() < width;
            (block.end, width, spacing) = (word.end, word.len(), breaks.max(1));
            words.next();
            if is_last {
                break;
            }
        }
        Some(block)
    })
}

/// Whether a run is one line of long words that no folding would leave.
pub(super) fn is_ragged(run: &str) -> bool {
    let widths = || {
        words(run)
            .map(|word| word.len())
            .filter(|&width| width >= LINE)
    };
    let is_uneven = widths()
        .zip(widths().skip(1))
        .zip(widths().skip(2))
        .any(|((first, second), _)| first != second);
    !run.contains('\n')
        && (is_uneven || widths().nth(1).is_some() && widths().any(|width| width >= UNFOLDED))
}

/// The words of a run that are too long to be folded lines. Each may be an item of a list.
pub(super) fn unfolded(run: &str) -> impl Iterator<Item = Range<usize>> {
    words(run).filter(|word| word.len() >= UNFOLDED)
}

/// The stretches of a run between its blank lines.
pub(super) fn paragraphs(run: &str) -> impl Iterator<Item = Range<usize>> {
    let mut words = words(run).peekable();
    std::iter::from_fn(move || {
        let mut paragraph = words.next()?;
        while let Some(word) =
            words.next_if(|word| run[paragraph.end..word.start].matches('\n').count() < 2)
        {
            paragraph.end = word.end;
        }
        Some(paragraph)
    })
}
