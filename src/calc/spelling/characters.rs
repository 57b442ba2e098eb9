//! The digits of other scripts, the typesetter's signs and spaces, and superscripts.

use std::borrow::Cow;

/// The zero of each set of ten decimal digits in Unicode 17, after ASCII's.
const ZEROS: [u32; 76] = [
    0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6,
    0xe50, 0xed0, 0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50,
    0x1bb0, 0x1c40, 0x1c50, 0xa620, 0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10,
    0x104a0, 0x10d30, 0x10d40, 0x11066, 0x110f0, 0x11136, 0x111d0, 0x112f0, 0x11450, 0x114d0,
    0x11650, 0x116c0, 0x116d0, 0x116da, 0x11730, 0x118e0, 0x11950, 0x11bf0, 0x11c50, 0x11d50,
    0x11da0, 0x11de0, 0x11f50, 0x16130, 0x16a60, 0x16ac0, 0x16b50, 0x16d70, 0x1ccf0, 0x1d7ce,
    0x1d7d8, 0x1d7e2, 0x1d7ec, 0x1d7f6, 0x1e140, 0x1e2f0, 0x1e4f0, 0x1e5f1, 0x1e950, 0x1fbf0,
];

const NO_BREAK: char = '\u{a0}';

/// Whether `c` is one of the no-break and thin spaces that are set between groups of digits.
pub fn is_binding(c: char) -> bool {
    matches!(c, NO_BREAK | '\u{2006}'..='\u{200a}' | '\u{202f}')
}

fn digit(c: char) -> Option<char> {
    let zero = ZEROS[..ZEROS.partition_point(|&zero| zero <= c.into())].last()?;
    char::from_digit(u32::from(c) - zero, 10)
}

/// What `c` stands for. `None` if it has no shape, and leaves the order of digits alone.
fn equivalent(c: char) -> Option<char> {
    Some(match c {
        '\u{ad}' | '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202d}' | '\u{2060}' => {
            return None;
        }
        // The full-width forms follow the order of ASCII.
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        '‘' | '’' | '\u{66c}' => '\'',
        '“' | '”' => '"',
        '、' | '\u{60c}' => ',',
        '\u{66b}' => '.',
        '\u{2010}'..='\u{2012}' => '-',
        '∗' | '⋅' => '*',
        '\u{a0}'.. if c.is_whitespace() && !is_binding(c) => ' ',
        _ => digit(c).unwrap_or(c),
    })
}

/// What follows the terminal's code for a colour, if `text` starts with one. PARI writes them even to a pipe.
pub fn after_colour(text: &str) -> Option<&str> {
    let settings = text.strip_prefix("\x1b[")?;
    settings
        .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
        .strip_prefix('m')
}

/// The characters of `text` that are not part of a colour.
fn uncoloured(mut text: &str) -> impl Iterator<Item = char> {
    std::iter::from_fn(move || {
        while let Some(rest) = after_colour(text) {
            text = rest;
        }
        text.chars()
            .next()
            .inspect(|c| text = &text[c.len_utf8()..])
    })
}

/// `text` with ASCII for each digit and sign, and no colours. A binding space is left only within a number,
/// which it holds together in a list.
pub fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\x1b') {
        return text.into();
    }
    let mapped: String = uncoloured(text).filter_map(equivalent).collect();
    let (mut plain, mut rest) = (String::with_capacity(mapped.len()), &*mapped);
    while let Some(first) = rest.chars().next() {
        let (run, after) = rest.split_at(bound_digits(rest).max(first.len_utf8()));
        if is_binding(first) || is_spaced_list(run) {
            plain.extend(run.chars().map(|c| if is_binding(c) { ' ' } else { c }));
        } else {
            plain.push_str(run);
        }
        rest = after;
    }
    plain.into()
}

/// The length of the digits that `text` starts with, and of all that single binding spaces join to them.
fn bound_digits(text: &str) -> usize {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut rest = text.trim_start_matches(is_digit);
    while let Some(group) = rest.strip_prefix(is_binding)
        && rest.len() < text.len()
        && group.starts_with(is_digit)
    {
        rest = group.trim_start_matches(is_digit);
    }
    text.len() - rest.len()
}

/// Web pages use the no-break space as any other. It groups digits only where the groups are regular.
fn is_spaced_list(run: &str) -> bool {
    let mut lengths = run.split(NO_BREAK).map(str::len);
    let (Some(first), Some(width)) = (lengths.next(), lengths.next()) else {
        return false;
    };
    let regular = (3..=5).contains(&width) && first <= width && lengths.all(|len| len == width);
    !regular && run.chars().all(|c| c == NO_BREAK || c.is_ascii_digit())
}

/// The digit or sign that `c` is a superscript of.
pub fn lowered(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
        .chars()
        .zip("0123456789+-".chars())
        .find(|(raised, _)| *raised == c)
        .map(|(_, low)| low)
}

pub fn is_superscript(c: char) -> bool {
    !c.is_ascii() && lowered(c).is_some()
}

/// Whether `c` is, or is part of, an operator that stands between two numbers.
pub fn is_operator(c: char) -> bool {
    "+-−–*×/÷%^&|<>=≤≥≠".contains(c)
}
