//! Digits in groups of three, as in `1,000,003`.

use super::characters::is_binding;

/// How many digits `text` starts with, counting no further than tells a group from anything else.
fn leading_digits(text: &str) -> usize {
    text.bytes().take(4).take_while(u8::is_ascii_digit).count()
}

pub fn starts_with_group(text: &str) -> bool {
    leading_digits(text) == 3
}

/// The length of the number in groups that `text` starts with. Its separators are all commas, all
/// apostrophes or all spaces.
pub fn grouped_len(text: &str) -> Option<usize> {
    let first =
        Some(leading_digits(text)).filter(|len| (1..=3).contains(len) && !text.starts_with('0'))?;
    let kind = |c: char| if is_binding(c) { ' ' } else { c };
    let separator = text[first..]
        .chars()
        .next()
        .map(kind)
        .filter(|c| matches!(c, ',' | ' ' | '\''))?;
    let mut rest = &text[first..];
    while let Some(group) = rest
        .strip_prefix(|c| kind(c) == separator)
        .filter(|group| starts_with_group(group))
    {
        rest = &group[3..];
    }
    Some(text.len() - rest.len()).filter(|&len| len > first)
}

pub fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-', '−', '–']).unwrap_or(text)
}

/// Whether `text` is one number in groups, and nothing else.
pub fn is_grouped(text: &str) -> bool {
    grouped_len(text) == Some(text.len())
}

/// Whether `text` is grouped as India groups a number, by twos above the thousands: `12,34,567`.
pub fn is_in_lakhs(text: &str) -> bool {
    let is_group = |group: &str, len| group.len() == len && leading_digits(group) == len;
    let Some((first, rest)) = text.split_once(',') else {
        return false;
    };
    let Some((middle, last)) = rest.rsplit_once(',') else {
        return false;
    };
    (is_group(first, 1) || is_group(first, 2))
        && is_group(last, 3)
        && middle.split(',').all(|group| is_group(group, 2))
}
