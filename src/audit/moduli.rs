//! Lists of moduli in hex, one to a line.
//!
//! Nothing in such a list says what it is, and digests, signatures and primes are listed in the same way.

use crate::keyfile::Reader;
use crate::num::BigUint;
use crate::prime;

/// Those of the shortest modulus.
const FEWEST_DIGITS: usize = 128;
/// Those of the longest, and a sign byte.
const MOST_DIGITS: usize = 8194;
/// Lines by which a file is judged.
const SAMPLE: usize = 32;

/// What is on a line, without its comment and the blanks around it.
pub(super) fn content(line: &str) -> &str {
    line.split('#').next().unwrap_or(line).trim()
}

/// The number that is the whole of `content`. It may be quoted, and start with `0x` or OpenSSL's `Modulus=`.
pub(super) fn parse(content: &str) -> Option<BigUint> {
    let digits = content.trim_end_matches(',').trim_matches('"');
    let digits = ["Modulus=", "0x", "0X"]
        .iter()
        .find_map(|mark| digits.strip_prefix(mark))
        .unwrap_or(digits);
    if !(FEWEST_DIGITS..=MOST_DIGITS).contains(&digits.len()) {
        return None;
    }
    // No long number in hex lacks letters: this one is decimal, and would be read as another.
    if digits.bytes().all(|digit| digit.is_ascii_digit()) && !content.contains(['x', 'X', '=']) {
        return None;
    }
    let whole_bytes = [&"0"[..digits.len() % 2], digits].concat();
    Some(BigUint::from_be_bytes(&hex::decode(whole_bytes).ok()?))
}

/// Whether the text that starts with `start` is a list. One that nobody named, or that is mostly something else,
/// must also look the part.
pub(super) fn is_list(start: &str, is_named: bool) -> bool {
    let lines: Vec<_> = start
        .lines()
        .map(content)
        .filter(|line| !line.is_empty())
        .collect();
    let (in_hex, numbers): (Vec<_>, Vec<_>) = lines
        .iter()
        .filter_map(|&line| Some((line, parse(line)?)))
        .take(SAMPLE)
        .unzip();
    let first = &lines[..lines.len().min(SAMPLE)];
    let are_most = 2 * first.iter().filter(|line| in_hex.contains(line)).count() >= first.len();
    // A number that a document or an assignment leads up to belongs to that.
    let leads_up = |pair: &[&str]| {
        pair[0].ends_with([':', '[', '>', '(', '+', ',']) || pair[0].ends_with(" =")
    };
    let is_part = || {
        lines
            .windows(2)
            .any(|pair| leads_up(pair) && in_hex.contains(&pair[1]))
    };
    if numbers.is_empty() || !are_most && is_part() {
        return false;
    }
    // Whole keys and certificates are written in hex too.
    let bare: Vec<_> = in_hex
        .into_iter()
        .filter(|line| !line.contains('='))
        .collect();
    let is_wrapping = Reader::new()
        .entries(bare.join("\n").as_bytes())
        .is_ok_and(|entries| !entries.is_empty());
    !is_wrapping
        && if bare.is_empty() {
            are_most
        } else {
            are_most && is_named || look_like_moduli(&numbers)
        }
}

/// One random number in twenty is composite and has no small factor. So most must be, and a few that are
/// short could still be chance.
fn look_like_moduli(numbers: &[BigUint]) -> bool {
    let is_likely = |n: &&BigUint| {
        n.bits() >= 512
            && n.is_odd()
            && prime::small_factor(n, 1 << 16).is_none()
            && !prime::passes_bpsw(n)
    };
    let likely: Vec<_> = numbers.iter().filter(is_likely).collect();
    2 * likely.len() > numbers.len()
        && (likely.len() >= 4 || likely.iter().any(|n| n.bits() >= 2048))
}
