//! Taking apart a line before it has ended, so that an endless one needs no more memory than a short one.

use super::brackets::opening;
use super::nesting::outside;
use crate::calc::spelling::characters::after_colour;

/// All but this much of a long line is taken apart without waiting for its end.
const PATIENCE: usize = 1 << 12;

const GAPS: [char; 3] = [',', ' ', '\t'];

/// How much of a line that has not ended can be taken already. Unless the line is long, that is only up to a
/// semicolon: what follows a comma or a space can change how the text before it reads.
pub fn ready_len(text: &str) -> usize {
    let after_semicolon = text
        .rmatch_indices(';')
        .map(|(at, _)| at + 1)
        .find(|&end| !ends_in_colour(&text[..end]))
        .unwrap_or(0);
    after_semicolon + end_of_last_gap(&text[after_semicolon..]).unwrap_or(0)
}

/// The same where blanks always separate, if the text is only digits, plus signs and blanks.
pub fn plain_len(text: &str) -> Option<usize> {
    let is_plain = text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b"+ \t".contains(&byte));
    is_plain.then(|| text.rfind([' ', '\t']).unwrap_or(0))
}

/// The settings of a colour have semicolons between them.
fn ends_in_colour(text: &str) -> bool {
    let settings = text
        .bytes()
        .rev()
        .take(32)
        .take_while(|byte| byte.is_ascii_digit() || *byte == b';');
    text[..text.len() - settings.count()].ends_with("\x1b[")
}

fn end_of_last_gap(text: &str) -> Option<usize> {
    let (mut outside, mut between_items, mut gaps) = (outside(), true, Vec::new());
    let mut rest = text;
    while rest.len() > PATIENCE {
        // An item's brackets are waited for, and a list's are not.
        if between_items && let Some((inside, _)) = opening(rest) {
            rest = inside;
            continue;
        }
        if let Some(after) = after_colour(rest) {
            rest = after;
            continue;
        }
        let c = rest.chars().next()?;
        between_items = outside(c) && GAPS.contains(&c);
        gaps.extend(between_items.then_some(text.len() - rest.len()));
        rest = &rest[c.len_utf8()..];
    }
    let (_, gap) = gaps
        .into_iter()
        .map(|at| text.split_at(at))
        .rfind(|(before, gap)| is_plain_gap(before, gap))?;
    Some(text.len() - gap.trim_start_matches(GAPS).len())
}

/// Whether `before`, and what follows the gap that `rest` starts with, read alone as they would together.
fn is_plain_gap(before: &str, rest: &str) -> bool {
    let is_edge = |c: char| c.is_ascii_alphanumeric() || "\"'[]".contains(c);
    if !before.ends_with(is_edge) {
        return false;
    }
    let after = rest.trim_start_matches(GAPS);
    let gap = &rest[..rest.len() - after.len()];
    // One comma or space could be within a number. If the gap before is like it, the part that is taken
    // shows as much, and is refused.
    let repeats = || {
        before
            .trim_end_matches(|c| !GAPS.contains(&c))
            .ends_with(gap)
    };
    after.starts_with(is_edge) && (gap.len() > 1 || gap == "\t" || repeats())
}
