//! Collects all the assignments in a text, and works out which belong to one key.
//!
//! 1. The text is read once, from left to right, into blocks.
//! 2. Two blocks that are each a key or have a long number are joined, if they share no component
//!    and at least one is no key by itself. So a `d` after a line of prose joins its `n`.
//! 3. If keys and exponents take turns, each key gets the exponent that goes with it.
//! 4. Otherwise a key with no `e` of its own gets the one that the text states elsewhere. If the
//!    text states several, or it is unclear which key one belongs to, the key is refused. It gets
//!    65537 only if the text states none.

use std::ops::Range;

use super::assignment::Component;
use super::block::{Block, Pair};
use super::value::Value;
use crate::encoding::digits::count_leading;
use crate::search::token_len;

/// The most keys that are collected from one text. The search's budget ends before that, and
/// refuses the text.
const MAX_KEYS: usize = 1 << 17;

/// What a text says about the e of the keys that have none in their own blocks.
#[derive(Clone)]
pub(super) enum SharedExponent {
    /// The text states no other e, so 65537 is assumed.
    NotStated,
    /// The text states one e for all its keys.
    Stated(Value),
    /// The text states several, or one that may belong to another key.
    Unclear,
}

/// Returns the blocks of `text` that are keys, and the exponent for those that have none. No block
/// starts within the ranges in `taken`, which are in order.
pub(super) fn keys(text: &str, taken: &[Range<usize>]) -> (Vec<Block>, SharedExponent) {
    let mut keys = Vec::new();
    let mut exponents = Vec::new();
    let mut current: Option<Block> = None;

    for block in blocks(text, taken) {
        exponents.extend(stated_exponent(text, &block));
        if !block.is_key() && !block.has_long_number() {
            continue;
        }
        match &mut current {
            Some(earlier) if earlier.can_join(&block) => earlier.join(block),
            _ => {
                let finished = current.replace(block);
                keys.extend(finished.filter(Block::is_key));
            }
        }
        if keys.len() == MAX_KEYS {
            break;
        }
    }
    keys.extend(current.filter(Block::is_key));

    pair_in_turns(&mut keys, &exponents);
    let shared = shared_exponent(&keys, &exponents);
    (keys, shared)
}

/// Step 1: iterates over the blocks of `text` that start outside the ranges in `taken`.
fn blocks<'a>(text: &'a str, mut taken: &'a [Range<usize>]) -> impl Iterator<Item = Block> {
    let mut at = 0;
    std::iter::from_fn(move || {
        while at < text.len() {
            if let [next, later @ ..] = taken
                && next.start <= at
            {
                at = at.max(next.end);
                taken = later;
                continue;
            }
            if may_start_name(text, at)
                && let Some(block) = Block::parse(text, at)
            {
                at = block.end();
                return Some(block);
            }
            at += token_len(&text[at..]);
        }
        None
    })
}

/// Whether the name of an assignment may start at the offset `at`. Within a word, as in a dump of
/// hex, a colon starts no assignment.
fn may_start_name(text: &str, at: usize) -> bool {
    let bytes = &text.as_bytes()[at..];
    if !bytes[0].is_ascii_alphabetic() && bytes[0] != b'_' && bytes[0] != b'.' {
        return false;
    }
    if follows_blank(text, at) {
        return true;
    }
    let word_len = count_leading(bytes, |byte| byte.is_ascii_alphanumeric());
    bytes.get(word_len) != Some(&b':')
}

fn follows_blank(text: &str, at: usize) -> bool {
    text.as_bytes()[..at]
        .last()
        .is_none_or(u8::is_ascii_whitespace)
}

/// Returns the e of `block`, unless that is `&e=…` in a URL or the end of some base64.
fn stated_exponent(text: &str, block: &Block) -> Option<Pair> {
    let pair = block.pair(Component::E)?;
    if !pair.value.is_plain() && !follows_blank(text, pair.start) {
        return None;
    }
    Some(pair.clone())
}

/// Step 3: if the moduli of `keys` and the `exponents` take turns, gives each key its own.
///
/// Step 1 can put an e in the wrong block. Here the blocks are `[n = A]`, `[e = 3, n = B]` and
/// `[e = 5]`:
///
/// ```text
/// n = A
/// some words
/// e = 3
/// n = B
/// some words
/// e = 5
/// ```
///
/// A key with no e, although there are as many exponents as keys, shows the mistake. So A gets 3,
/// and B gets 5 in place of 3.
fn pair_in_turns(keys: &mut [Block], exponents: &[Pair]) {
    let are_all_paired = keys.iter().all(|key| key.get(Component::E).is_some());
    if are_all_paired || keys.len() != exponents.len() {
        return;
    }

    // The offsets of the assignments, in the two orders in which they could take turns.
    let mut n_then_e = Vec::new();
    let mut e_then_n = Vec::new();
    for (key, e) in keys.iter().zip(exponents) {
        let Some(n) = key.pair(Component::N) else {
            return;
        };
        n_then_e.extend([n.start, e.start]);
        e_then_n.extend([e.start, n.start]);
    }
    if !n_then_e.is_sorted() && !e_then_n.is_sorted() {
        return;
    }
    for (key, exponent) in keys.iter_mut().zip(exponents) {
        key.set(exponent.clone());
        key.is_pieced_together = true;
    }
}

/// Step 4: decides on the e of the keys that have none. One e is for all the keys if it stands
/// before every modulus, or after every one.
fn shared_exponent(keys: &[Block], exponents: &[Pair]) -> SharedExponent {
    let (Some(first), Some(last)) = (exponents.first(), exponents.last()) else {
        return SharedExponent::NotStated;
    };
    if !exponents
        .iter()
        .all(|other| first.value.is_same_exponent(&other.value))
    {
        return SharedExponent::Unclear;
    }

    let moduli = || keys.iter().filter_map(|key| key.pair(Component::N));
    let is_before_all = moduli().all(|n| last.start < n.start);
    let is_after_all = moduli().all(|n| n.start < first.start);
    if is_before_all || is_after_all {
        return SharedExponent::Stated(first.value.clone());
    }
    // Whichever key it belongs to, the usual exponent is what the others would get anyway.
    if first.value.is_usual_exponent() {
        return SharedExponent::NotStated;
    }
    SharedExponent::Unclear
}

/// Whether `text` assigns a number other than 65537 to e anywhere: also in a string, a comment or a
/// document.
pub(super) fn states_unusual_exponent(text: &str) -> bool {
    let mut at = 0;
    while at < text.len() {
        let start = at;
        at += token_len(&text[start..]);
        let word = &text[start..at];
        // Far from any n, `exp` is more likely the time at which a token expires.
        if Component::named(word) != Some(Component::E) || word == "exp" {
            continue;
        }
        let is_in_hex_dump = text[..start].ends_with(':');
        if !is_in_hex_dump && assigns_unusual_exponent(&text[at..]) {
            return true;
        }
    }
    false
}

/// Whether `text`, which follows the name e, assigns a number other than 65537. It covers `"e": 3`,
/// `key['e'] = "Aw"`, `e => 3` and `<e>3</e>`.
fn assigns_unusual_exponent(text: &str) -> bool {
    /// How far after the name the value is looked for.
    const REACH: usize = 40;
    /// The digits of base64 for an exponent of four bytes.
    const MAX_BASE64_LEN: usize = 6;
    let near = &text[..text.floor_char_boundary(REACH)];
    let is_filler = |c: char| "\\\"' \t]".contains(c);
    let Some(after) = near
        .trim_start_matches(is_filler)
        .strip_prefix([':', '=', '>'])
    else {
        return false;
    };
    let start = after.trim_start_matches(|c| is_filler(c) || c == '=' || c == '>');
    let (word, rest) = start.split_at(count_leading(start.as_bytes(), |byte| {
        byte.is_ascii_alphanumeric()
    }));

    let value = Value::new(word);
    let is_number = value.is_plain() && word.starts_with(|c: char| c.is_ascii_digit());
    // Any short word is base64, so it counts only as a whole string.
    let is_base64 =
        (2..=MAX_BASE64_LEN).contains(&word.len()) && rest.starts_with(['"', '\'', '=', '<']);
    (is_number || is_base64) && !value.is_usual_exponent()
}
