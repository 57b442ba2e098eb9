//! Finds where hex or base64 starts and ends among other text.
//!
//! Both may be *folded*, which means broken into lines, at any white space. And words of prose are
//! valid base64 too. So the search first takes a *run*, which is the longest stretch that could be
//! digits. It reads the run whole, and only then cuts it into the *blocks* that look folded by a
//! program. In `here is my key`, followed by three lines of base64, all the words are one run, and
//! the three lines are its one block.
//!
//! A short line after a block stays in the block if it could be the last line of the digits.
//! Otherwise a signature with bytes added to it would be cut back to the valid one.

use std::ops::Range;

use crate::encoding::digits::{
    self, WipedBytes, count_leading, is_base64, is_hex_separator, strip_hex_prefix,
};

/// The fewest characters that are worth a look. The shortest digest has 27 in base64.
pub(super) const MIN_ITEM_LEN: usize = 24;
/// No program folds at a narrower width than this, and few words of prose are so long.
const MIN_LINE_LEN: usize = 16;
/// No program folds at this width or more, so a word of this length is not one line of many.
const UNFOLDED_LEN: usize = 100;

/// A function that decodes digits, if they are valid.
pub(super) type Decode = fn(&str) -> Option<WipedBytes>;

/// The digits that a run is written in.
#[derive(Clone, Copy)]
pub(super) enum Alphabet {
    Hex,
    Base64,
}

impl Alphabet {
    pub(super) fn decoder(self) -> Decode {
        match self {
            Self::Hex => digits::decode_hex,
            Self::Base64 => digits::decode_base64,
        }
    }
}

/// A stretch of a text that may be digits, with the separators among them.
pub(super) struct Run {
    pub(super) alphabet: Alphabet,
    pub(super) range: Range<usize>,
}

/// An iterator over the runs of a text that are long enough to be an item.
pub(super) struct Runs<'a> {
    text: &'a [u8],
    /// The offset from which the next run is looked for.
    position: usize,
    /// The text before this offset has been scanned for hex already. Not scanning it again keeps
    /// the time linear.
    hex_scanned_until: usize,
}

/// What starts at the beginning of a word.
enum WordKind {
    /// A whole run of hex, which may be many words.
    HexRun,
    /// One word of a run of base64.
    Base64,
    /// The name of a value, or no word at all.
    Other,
}

impl<'a> Runs<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            text: text.as_bytes(),
            position: 0,
            hex_scanned_until: 0,
        }
    }

    /// Tells what starts at `start`, and where that ends. `continues_base64` says that the word is
    /// on the line after a folded line of base64.
    fn classify(&mut self, start: usize, continues_base64: bool) -> (WordKind, usize) {
        // Hex is tried first. It is valid base64 too, while real base64 of any length is next to
        // never hex. The exception is a folded line of zero bytes, which is all `A`s.
        let mut hex_scanned_until = self.hex_scanned_until;
        if start >= self.hex_scanned_until {
            let hex = scan_hex(self.text, start);
            if hex.is_run && !continues_base64 {
                return (WordKind::HexRun, hex.end);
            }
            hex_scanned_until = hex.end;
        }

        let len = count_leading(&self.text[start..], is_base64);
        let end = start + len;
        let is_name = len < UNFOLDED_LEN && follows_name(&self.text[end..]);
        if len == 0 || is_name {
            return (WordKind::Other, end);
        }
        self.hex_scanned_until = hex_scanned_until;
        (WordKind::Base64, end)
    }

    /// Returns the end of the run of base64 whose first word is `word`.
    fn end_of_base64(&mut self, mut word: Range<usize>) -> usize {
        loop {
            let gap = count_leading(&self.text[word.end..], |byte| byte.is_ascii_whitespace());
            let is_folded_line = gap == 1 && (MIN_LINE_LEN..UNFOLDED_LEN).contains(&word.len());

            let next_start = word.end + gap;
            let (WordKind::Base64, next_end) = self.classify(next_start, is_folded_line) else {
                return word.end;
            };
            word = next_start..next_end;
        }
    }
}

impl Iterator for Runs<'_> {
    type Item = Run;

    fn next(&mut self) -> Option<Run> {
        loop {
            let start =
                self.position + count_leading(&self.text[self.position..], |byte| !is_base64(byte));
            if start == self.text.len() {
                return None;
            }

            let (kind, end) = self.classify(start, false);
            self.position = end;
            let alphabet = match kind {
                WordKind::HexRun => Alphabet::Hex,
                WordKind::Base64 => {
                    self.position = self.end_of_base64(start..end);
                    Alphabet::Base64
                }
                WordKind::Other => continue,
            };

            let range = start..self.position;
            if range.len() >= MIN_ITEM_LEN {
                return Some(Run { alphabet, range });
            }
        }
    }
}

/// Whether `after` shows that the word before it is a name, as in `name:` or `name=value`. An `=`
/// with no value after it is the padding of base64.
fn follows_name(after: &[u8]) -> bool {
    match *after {
        [b':', ..] => true,
        [b'=', next, ..] => is_base64(next) || b"\"'{[<".contains(&next),
        _ => false,
    }
}

/// The result of scanning for groups of hex digits.
struct HexScan {
    /// The offset at which the scan stopped.
    end: usize,
    /// Whether the groups up to `end` are a run.
    is_run: bool,
}

/// Scans the groups of hex digits that start at `start` in `text`.
fn scan_hex(text: &[u8], start: usize) -> HexScan {
    let mut end = start;
    let mut group_start = start;
    let mut follows_short_group = false;
    loop {
        let rest = &text[group_start..];
        let (group, after) =
            rest.split_at(count_leading(rest, |byte| byte.is_ascii_alphanumeric()));
        let digits = strip_hex_prefix(group).unwrap_or(group);
        let is_short = digits.len() < MIN_LINE_LEN;
        if digits.is_empty() || belongs_to_other_text(after, is_short) || !is_all_hex(digits) {
            break;
        }

        // A very long group after a short one starts another run. If only a few groups came before
        // it, such as those of a date, they are no run themselves.
        if follows_short_group && digits.len() >= 2 * MIN_LINE_LEN {
            if end - start < 2 * MIN_ITEM_LEN {
                return HexScan {
                    end: group_start,
                    is_run: false,
                };
            }
            break;
        }

        end = group_start + group.len();
        group_start = end + count_leading(after, is_hex_separator);
        follows_short_group = is_short;
    }
    HexScan {
        end,
        is_run: end - start >= MIN_ITEM_LEN,
    }
}

/// Whether `after` shows that the word before it is no group of hex, whatever its letters are.
fn belongs_to_other_text(after: &[u8], is_short: bool) -> bool {
    match after {
        // The word goes on with a digit of base64.
        [b'+' | b'/' | b'_', ..] => true,
        // The word is a name, as in `e=` or `d: `, or is prose with an apostrophe in it.
        [b'=', ..] | [b':', b' ', ..] | [b'\'', b'0'..=b'~', ..] => is_short,
        _ => false,
    }
}

/// Whether all of `bytes` are hex digits. The fold has no early exit, so it can be vectorised.
fn is_all_hex(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .fold(true, |so_far, byte| so_far & byte.is_ascii_hexdigit())
}

/// Returns the ranges of the words of `run`, which white space separates.
fn words(run: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = run.as_bytes();
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + count_leading(&bytes[end..], |byte| byte.is_ascii_whitespace());
        end = start + count_leading(&bytes[start..], |byte| !byte.is_ascii_whitespace());
        (end > start).then_some(start..end)
    })
}

/// Counts the line breaks in `run[gap]`.
fn line_breaks_in(run: &str, gap: Range<usize>) -> usize {
    run[gap].matches('\n').count()
}

/// Returns the blocks of `run`, which are what is left of it without the prose.
///
/// A block is a series of long words. It may end with a short word that has its line to itself.
pub(super) fn blocks(run: &str) -> impl Iterator<Item = Range<usize>> {
    let mut words = words(run).peekable();
    std::iter::from_fn(move || {
        let mut block = words.find(|word| word.len() >= MIN_LINE_LEN)?;
        // The length of the block's last word so far.
        let mut width = block.len();
        // The line breaks between two of its lines. Double-spaced text has two throughout.
        let mut spacing = 1;

        while let Some(word) = words.peek().cloned() {
            let breaks = line_breaks_in(run, block.end..word.start);
            // The word is another full line, or a long word that is no further off than the lines
            // are from each other, or a short last line.
            let is_in_block = word.len() == width
                || (word.len() >= MIN_LINE_LEN && breaks <= spacing)
                || (breaks == spacing && is_at_end_of_line(run, word.end));
            if !is_in_block {
                break;
            }
            words.next();
            block.end = word.end;

            // Only the last line of a block is shorter than the one before it.
            if word.len() < width {
                break;
            }
            width = word.len();
            spacing = breaks.max(1);
        }
        Some(block)
    })
}

/// Whether only blanks stand between `offset` and the end of its line in `run`.
fn is_at_end_of_line(run: &str, offset: usize) -> bool {
    let rest = run[offset..].trim_start_matches([' ', '\t']);
    rest.is_empty() || rest.starts_with('\n')
}

/// Returns the words of `run` that are too long to be folded lines. Each may be an item of a list.
pub(super) fn unfolded_words(run: &str) -> impl Iterator<Item = Range<usize>> {
    words(run).filter(|word| word.len() >= UNFOLDED_LEN)
}

/// Returns the stretches of `run` between its blank lines.
pub(super) fn paragraphs(run: &str) -> impl Iterator<Item = Range<usize>> {
    let mut words = words(run).peekable();
    std::iter::from_fn(move || {
        let mut paragraph = words.next()?;
        while let Some(word) = words.peek()
            && line_breaks_in(run, paragraph.end..word.start) < 2
        {
            paragraph.end = word.end;
            words.next();
        }
        Some(paragraph)
    })
}

/// Whether `run` is one line of long words that no folding would leave. Its spaces are then more
/// likely to have been `+` than line breaks.
pub(super) fn is_ragged(run: &str) -> bool {
    if run.contains('\n') {
        return false;
    }
    let widths: Vec<usize> = words(run)
        .map(|word| word.len())
        .filter(|&width| width >= MIN_LINE_LEN)
        .collect();
    let [first, middle @ .., _last] = widths.as_slice() else {
        return false;
    };

    // Folding gives every line but the last the same width.
    let is_uneven = middle.iter().any(|width| width != first);
    is_uneven || widths.iter().any(|&width| width >= UNFOLDED_LEN)
}

/// Whether `run` has a word that is longer than any word of prose.
pub(super) fn has_long_word(run: &str) -> bool {
    run.split_ascii_whitespace()
        .any(|word| word.len() >= 2 * MIN_ITEM_LEN)
}

/// Returns the ranges of `text` that may be the base64 at `run`, if each space in it was once `+`.
/// Decoding a web form turns `+` into a space.
///
/// The base64 may have started or ended with `+`, so up to two spaces on each side may belong to
/// it.
pub(super) fn ranges_with_spaces(text: &str, run: Range<usize>) -> Vec<Range<usize>> {
    const MAX_OUTER_SPACES: usize = 2;
    /// One digit in 64 is `+`. A text with a space at more than one place in this many is prose.
    const MIN_DIGITS_PER_SPACE: usize = 8;

    let is_space = |byte: &u8| *byte == b' ';
    let backwards = text[..run.start].bytes().rev();
    let forwards = text[run.end..].bytes();
    let spaces_before = backwards
        .take(MAX_OUTER_SPACES)
        .take_while(is_space)
        .count();
    let spaces_after = forwards.take(MAX_OUTER_SPACES).take_while(is_space).count();
    let spaces_within = text[run.clone()].bytes().filter(is_space).count();
    let plausible_spaces = 1..=run.len() / MIN_DIGITS_PER_SPACE;

    let mut ranges = Vec::new();
    for before in 0..=spaces_before {
        for after in 0..=spaces_after {
            let range = run.start - before..run.end + after;
            if plausible_spaces.contains(&(before + spaces_within + after))
                && fits_padding(text, range.clone())
            {
                ranges.push(range);
            }
        }
    }
    ranges
}

/// Whether the digits at `range`, with their spaces, and any `=` after them make whole groups of
/// four. Without any `=` there is nothing to check.
fn fits_padding(text: &str, range: Range<usize>) -> bool {
    let padding = count_leading(&text.as_bytes()[range.end..], |byte| byte == b'=');
    if padding == 0 {
        return true;
    }
    let digit_count = text[range].bytes().filter(|&byte| byte != b'\n').count();
    (digit_count + padding).is_multiple_of(4)
}
