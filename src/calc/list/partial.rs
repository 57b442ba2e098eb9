//! Finding where a line can be cut before its end has arrived.
//!
//! A list may be one endless line, and must then need no more memory than a short one. So the start
//! of an unfinished line is split as soon as that is safe: when the two parts give the same items
//! on their own as they would together.
//!
//! A cut after a semicolon is always safe. A cut at a *gap*, which is a run of commas and blanks,
//! is not: `1` and `000` read differently from `1,000`. So gaps are used only in long lines, and
//! only those that pass [`is_safe_cut`].

use super::brackets::list_start;
use super::items::{has_padded_group, is_spaced_exponent};
use super::nesting::Nesting;
use crate::calc::parser::MOD;
use crate::calc::spelling::characters::strip_colour;

/// A gap is not used if it starts within this many bytes of the end of the text so far. So a line
/// of ordinary length is never cut at a gap.
const LOOKAHEAD_LEN: usize = 1 << 12;

/// The most bytes of parameters that are looked for in a terminal's colour code.
const MAX_COLOUR_PARAMETERS_LEN: usize = 32;

const GAP_CHARACTERS: [char; 3] = [',', ' ', '\t'];

/// Returns how many bytes at the start of the unfinished line `text` can be split already.
pub fn ready_len(text: &str) -> usize {
    let up_to_semicolon = end_of_last_semicolon(text).unwrap_or(0);
    let up_to_gap = end_of_last_safe_gap(&text[up_to_semicolon..]).unwrap_or(0);
    up_to_semicolon + up_to_gap
}

/// Does the same as [`ready_len`] for a list in which every blank separates.
///
/// A line of only digits, plus signs and blanks can then be cut at its last blank, however short
/// the line is. Any other line follows the general rule.
pub fn ready_len_if_blanks_separate(text: &str) -> usize {
    let is_simple = text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b"+ \t".contains(&byte));
    if !is_simple {
        return ready_len(text);
    }
    text.rfind([' ', '\t']).unwrap_or(0)
}

/// Returns the offset after the last semicolon that is not part of a colour code.
fn end_of_last_semicolon(text: &str) -> Option<usize> {
    text.rmatch_indices(';')
        .map(|(offset, _)| offset + 1)
        .find(|&end| !ends_within_colour(&text[..end]))
}

/// Whether `text` ends among the parameters of a colour code, such as the `1;31` of `ESC [1;31m`.
fn ends_within_colour(text: &str) -> bool {
    let parameters_len = text
        .bytes()
        .rev()
        .take(MAX_COLOUR_PARAMETERS_LEN)
        .take_while(|byte| byte.is_ascii_digit() || *byte == b';')
        .count();
    text[..text.len() - parameters_len].ends_with("\x1b[")
}

/// Returns the offset after the last gap at which `text` can safely be cut.
fn end_of_last_safe_gap(text: &str) -> Option<usize> {
    for gap_start in gap_offsets(text).into_iter().rev() {
        let after = text[gap_start..].trim_start_matches(GAP_CHARACTERS);
        let gap_end = text.len() - after.len();
        if is_safe_cut(&text[..gap_start], &text[gap_start..gap_end], after) {
            return Some(gap_end);
        }
    }
    None
}

/// Returns the offset of each comma and blank that is outside an item's own brackets and quotes,
/// apart from those in the last [`LOOKAHEAD_LEN`] bytes.
fn gap_offsets(text: &str) -> Vec<usize> {
    let mut offsets = Vec::new();
    let mut nesting = Nesting::default();
    let mut is_between_items = true;
    let mut rest = text;
    while rest.len() > LOOKAHEAD_LEN
        && let Some(c) = rest.chars().next()
    {
        // A list's opening bracket is hidden from `nesting`, so that the gaps inside it count.
        if is_between_items && let Some(start) = list_start(rest) {
            rest = start.rest;
            continue;
        }
        if let Some(after_colour) = strip_colour(rest) {
            rest = after_colour;
            continue;
        }

        is_between_items = nesting.advance(c) && GAP_CHARACTERS.contains(&c);
        if is_between_items {
            offsets.push(text.len() - rest.len());
        }
        rest = &rest[c.len_utf8()..];
    }
    offsets
}

/// Whether the texts `before` and `after` a `gap` read the same on their own as they do together.
fn is_safe_cut(before: &str, gap: &str, after: &str) -> bool {
    // An operator on either side could join the two parts.
    let is_edge_of_item = |c: char| c.is_ascii_alphanumeric() || "\"'[]".contains(c);
    if !before.ends_with(is_edge_of_item) || !after.starts_with(is_edge_of_item) {
        return false;
    }

    let up_to_last_word = before.trim_end_matches(|c| !GAP_CHARACTERS.contains(&c));
    let last_word = &before[up_to_last_word.len()..];
    let next_word = after.split(GAP_CHARACTERS).next().unwrap_or(after);
    if last_word == MOD || next_word == MOD {
        return false;
    }
    if is_spaced_exponent(last_word, next_word.trim_end_matches(']')) {
        return false;
    }

    // Only a single comma or space could be within a number in groups.
    let separator = match gap {
        "," => ',',
        " " => ' ',
        _ => return true,
    };
    if has_padded_group(&format!("{last_word}{gap}{next_word}"), separator) {
        return false;
    }
    // If the previous gap is the same, the first part shows such groups by itself, and is refused
    // just as the whole would be.
    let previous_gap_start = up_to_last_word.trim_end_matches(GAP_CHARACTERS).len();
    &up_to_last_word[previous_gap_start..] == gap
}
