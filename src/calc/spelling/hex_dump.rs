//! A long number in hex, as OpenSSL and the RFCs lay it out.

use super::comment::uncommented;

fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Whether `line` is a name such as `modulus:`, which OpenSSL prints above the bytes.
pub fn is_label(line: &str) -> bool {
    let name = line.strip_suffix(':').filter(|name| !name.contains(':'));
    name.is_some_and(|name| {
        name.starts_with(char::is_alphabetic) && !(name.len() == 2 && is_hex(name))
    })
}

/// Whether `line` is bytes with colons between, and perhaps one after.
pub fn is_bytes(line: &str) -> bool {
    !line.is_empty()
        && line
            .split_terminator(':')
            .all(|pair| pair.len() == 2 && is_hex(pair))
}

/// Whether `line` is words of hex digits, with no prefix.
pub fn is_words(line: &str) -> bool {
    !line.is_empty() && line.split_whitespace().all(is_hex)
}

fn unprefixed(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

/// The width of the words of a block, if these could be one: only the first and last may be short.
fn width(words: &[&str]) -> Option<usize> {
    let [_, middle @ .., _] = words else {
        return None;
    };
    let width = words.iter().map(|word| word.len()).max()?;
    let regular =
        middle.iter().all(|word| word.len() == width) && words.iter().all(|word| is_hex(word));
    let are_bytes = words.len() >= 4 && words.iter().all(|word| word.len() == 2);
    (regular && (width >= 4 || are_bytes)).then_some(width)
}

/// Whether a word of hex digits is a decimal number too, as `1009` and `1e10` are.
fn is_decimal(word: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    word.splitn(2, ['e', 'E']).all(is_digits)
}

/// Whether `word` could be the next number of a list, as those and `0b11` could.
fn could_stand_alone(word: &str) -> bool {
    let is_binary = word
        .strip_prefix("0b")
        .is_some_and(|bits| bits.bytes().all(|bit| matches!(bit, b'0' | b'1')));
    is_binary || word == "0" || is_decimal(word) && !word.starts_with('0')
}

/// Whether `line` could be the first of a block such as `0x7FFFFFFF FFFFFFFF`, with or without its prefix.
pub fn starts_block(line: &str) -> bool {
    let words = unprefixed(line).unwrap_or(line).trim_start();
    if !is_words(words) {
        return false;
    }
    let words: Vec<_> = words.split_whitespace().collect();
    let Some(width) = width(&words) else {
        return false;
    };
    let is_only_hex = |word: &&str| !is_decimal(word);
    let are_even =
        (width.is_multiple_of(8) || width == 2) && words.iter().all(|word| word.len() == width);
    match unprefixed(line) {
        Some(_) => are_even && width > 2 || words[1..].iter().any(|word| !could_stand_alone(word)),
        None => are_even && words.iter().any(is_only_hex),
    }
}

/// The digits of a block. `None` if it could as well be one hex number and then decimal ones.
fn block(text: &str) -> Option<String> {
    let words: Vec<_> = unprefixed(text)?.split_whitespace().collect();
    width(&words)?;
    (!words[1..].iter().all(|word| could_stand_alone(word))).then(|| words.concat())
}

fn bytes(lines: &[&str]) -> Option<String> {
    let joined = lines[usize::from(is_label(lines.first()?))..].concat();
    // Three pairs or fewer are more likely a time of day, and a last colon shows that more was to come.
    (joined.len() > 8 && is_bytes(&joined) && !joined.ends_with(':'))
        .then(|| joined.replace(':', ""))
}

/// `0x…` for `00:c3:5f:01` or `0x7FFFFFFF FFFFFFFF` over any lines, and for `Modulus=C35F01`.
pub fn as_hex(text: &str) -> Option<String> {
    let mut lines = text
        .lines()
        .map(|line| uncommented(line).trim())
        .filter(|line| !line.is_empty())
        .peekable();
    let first = *lines.peek()?;
    let digits = match first.strip_prefix("Modulus=") {
        Some(digits) => (is_hex(digits) && lines.count() == 1).then(|| digits.to_owned()),
        None if first.contains(':') => bytes(&lines.collect::<Vec<_>>()),
        None if unprefixed(first).is_some() => block(&lines.collect::<Vec<_>>().join(" ")),
        None => None,
    };
    digits.map(|digits| format!("0x{digits}"))
}
