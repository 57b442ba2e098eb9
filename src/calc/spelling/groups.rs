//! Recognising decimal digits in groups, such as `1,000,003`, `1'000'003` and `1 000 003`.

use super::characters::is_group_space;

/// The number of digits in a group. Only the first group of a number may have fewer.
pub const GROUP_LEN: usize = 3;

/// Counts the digits that `text` starts with, but stops once there are too many for a group.
fn count_leading_digits(text: &str) -> usize {
    let start = text.bytes().take(GROUP_LEN + 1);
    start.take_while(u8::is_ascii_digit).count()
}

/// Whether `text` starts with exactly three digits.
pub fn starts_with_group(text: &str) -> bool {
    count_leading_digits(text) == GROUP_LEN
}

/// Returns the length in bytes of the grouped number that `text` starts with, if there is one.
///
/// Such a number has at least two groups and no leading zero. Its separators are all commas, all
/// apostrophes or all spaces.
pub fn grouped_len(text: &str) -> Option<usize> {
    let first_len = count_leading_digits(text);
    if !(1..=GROUP_LEN).contains(&first_len) || text.starts_with('0') {
        return None;
    }

    let mut rest = &text[first_len..];
    let separator = as_separator(rest.chars().next()?)?;
    while let Some(group) = rest.strip_prefix(|c| as_separator(c) == Some(separator))
        && starts_with_group(group)
    {
        rest = &group[GROUP_LEN..];
    }

    let len = text.len() - rest.len();
    (len > first_len).then_some(len)
}

/// Returns `c` if it can separate groups. All kinds of space count as the ordinary one.
fn as_separator(c: char) -> Option<char> {
    match c {
        ',' | '\'' | ' ' => Some(c),
        _ if is_group_space(c) => Some(' '),
        _ => None,
    }
}

/// Whether the whole of `text` is one number in groups.
pub fn is_grouped(text: &str) -> bool {
    grouped_len(text) == Some(text.len())
}

/// Whether `text` is a number in Indian grouping, which has groups of two digits above the
/// thousands: `12,34,567`.
pub fn has_indian_grouping(text: &str) -> bool {
    let Some((first, rest)) = text.split_once(',') else {
        return false;
    };
    let Some((middle, last)) = rest.rsplit_once(',') else {
        return false;
    };
    (is_group_of(first, 1) || is_group_of(first, 2))
        && is_group_of(last, GROUP_LEN)
        && middle.split(',').all(|group| is_group_of(group, 2))
}

/// Whether `text` is exactly `len` digits.
fn is_group_of(text: &str, len: usize) -> bool {
    text.len() == len && count_leading_digits(text) == len
}
