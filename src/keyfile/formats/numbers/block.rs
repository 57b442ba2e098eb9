//! A block: assignments that follow one another, with no name twice. A key is usually one block.

use std::ops::Range;

use super::assignment::{Assignment, Part};
use super::literal::{self, skip};
use super::value::Value;
use crate::encoding::digits::span;

/// What a JWK says besides its numbers. A JWK comes here if it is written as YAML.
const LABELS: [&str; 4] = ["kty", "kid", "alg", "use"];
/// The most assignments in a block, with those to unknown names.
const MAX_ASSIGNMENTS: usize = 32;

/// A value that is assigned to a part of a key.
#[derive(Clone)]
pub(super) struct Pair {
    pub(super) part: Part,
    pub(super) value: Value,
    /// Where the assignment starts in the text.
    pub(super) start: usize,
}

#[derive(Default)]
pub(super) struct Block {
    pairs: Vec<Pair>,
    labels: Vec<(&'static str, String)>,
    /// Where the assignments to known names stand in the text, in order.
    pub(super) spans: Vec<Range<usize>>,
    /// Whether some of the numbers came from another place in the text.
    pub(super) is_pieced_together: bool,
}

impl Block {
    /// Reads the block that starts at `start` in `text`, if a known name is assigned to there.
    pub(super) fn parse(text: &str, start: usize) -> Option<Self> {
        let mut block = Self::default();
        let mut rest = &text[start..];
        for _ in 0..MAX_ASSIGNMENTS {
            let (assignment, from_name) = match Assignment::parse(rest) {
                Some(assignment) => (assignment, rest),
                None if block.spans.is_empty() => return None,
                None => match Assignment::parse_after_type(rest) {
                    Some(typed) => typed,
                    None => break,
                },
            };
            let start = text.len() - from_name.len();
            let Some(after) = block.assign(text, start, &assignment) else {
                break;
            };
            rest = skip(after, b" \t\n,;");
        }
        (!block.spans.is_empty()).then_some(block)
    }

    /// Takes in the assignment at `start` in `text`, and returns the text after it. Returns `None` if the
    /// block ends before it.
    fn assign<'a>(
        &mut self,
        text: &'a str,
        start: usize,
        assignment: &Assignment<'a>,
    ) -> Option<&'a str> {
        let after = if let Some(name) = LABELS.into_iter().find(|&label| label == assignment.name) {
            self.assign_label(name, assignment.rest)?
        } else {
            match Part::named(assignment.name) {
                None | Some(Part::Derived) if self.spans.is_empty() => return None,
                None => return skip_unknown(assignment),
                Some(Part::Derived) => literal::read(assignment.name, assignment.rest).1,
                Some(part) => self.assign_part(part, start, assignment)?,
            }
        };
        self.spans.push(start..text.len() - after.len());
        Some(after)
    }

    fn assign_label<'a>(&mut self, name: &'static str, text: &'a str) -> Option<&'a str> {
        if self.label(name).is_some() {
            return None;
        }
        let (label, after) = short_words(text)?;
        self.labels
            .push((name, label.trim_matches(['"', '\'']).to_owned()));
        Some(after)
    }

    fn assign_part<'a>(
        &mut self,
        part: Part,
        start: usize,
        assignment: &Assignment<'a>,
    ) -> Option<&'a str> {
        if self.get(part).is_some() {
            return None;
        }
        let (mut value, after) = literal::read(assignment.name, assignment.rest);
        // This is exactly how `openssl rsa -modulus` starts its hex.
        if assignment.name == "Modulus" && !assignment.rest.starts_with(' ') {
            value.prefer_hex_if_patterned();
        }
        self.set(Pair { part, value, start });
        Some(after)
    }

    /// Sets a part, in place of any value that it had. A word such as `null` unsets it.
    pub(super) fn set(&mut self, pair: Pair) {
        self.pairs.retain(|other| other.part != pair.part);
        if !pair.value.is_absent() {
            self.pairs.push(pair);
        }
    }

    pub(super) fn pair(&self, part: Part) -> Option<&Pair> {
        self.pairs.iter().find(|pair| pair.part == part)
    }

    pub(super) fn get(&self, part: Part) -> Option<&Value> {
        self.pair(part).map(|pair| &pair.value)
    }

    pub(super) fn label(&self, wanted: &str) -> Option<String> {
        let (_, label) = self.labels.iter().find(|(name, _)| *name == wanted)?;
        Some(label.clone())
    }

    /// Where the last assignment to a known name ends.
    pub(super) fn end(&self) -> usize {
        self.spans.last().map_or(0, |span| span.end)
    }

    pub(super) fn is_long(&self, part: Part) -> bool {
        self.get(part).is_some_and(Value::is_long)
    }

    /// Whether the block has a number as long as a part of a real key.
    pub(super) fn has_long_number(&self) -> bool {
        self.pairs.iter().any(|pair| pair.value.is_long())
    }

    /// Whether the numbers are meant as a key. Such names are common in any code, so n or p must be long. Or else, as
    /// in a textbook, e and either n or both primes must be plain decimal numbers.
    pub(super) fn is_key(&self) -> bool {
        let [p, q] = [Part::Prime(0), Part::Prime(1)];
        if self.is_discrete_logarithm() {
            return self.is_long(p);
        }
        let is_decimal = |part| self.get(part).is_some_and(Value::is_decimal);
        let is_example =
            is_decimal(Part::E) && (is_decimal(Part::N) || is_decimal(p) && is_decimal(q));
        self.is_long(Part::N) || (self.is_long(p) && self.get(q).is_some()) || is_example
    }

    /// The p and q of DSA are primes too, and must not be made into an RSA key.
    pub(super) fn is_discrete_logarithm(&self) -> bool {
        self.get(Part::Generator).is_some() && self.get(Part::N).is_none()
    }

    /// Whether `later` can be the rest of this block's key: no part is in both, and one of the two is no key
    /// without the other.
    pub(super) fn can_join(&self, later: &Self) -> bool {
        let has_clash = later.pairs.iter().any(|pair| self.get(pair.part).is_some());
        !has_clash && (!self.is_key() || !later.is_key())
    }

    pub(super) fn join(&mut self, mut later: Self) {
        self.pairs.append(&mut later.pairs);
        self.labels.append(&mut later.labels);
        self.spans.append(&mut later.spans);
        self.is_pieced_together = true;
    }
}

/// Returns the text after an assignment to an unknown name, if its value is a number or a short word. The
/// members of a JWK come in any order, and with others among them.
fn skip_unknown<'a>(assignment: &Assignment<'a>) -> Option<&'a str> {
    let (value, after) = literal::read(assignment.name, assignment.rest);
    if value.is_plain() {
        return Some(after);
    }
    if !assignment.rest.starts_with([' ', '\n']) {
        return None;
    }
    short_words(assignment.rest).map(|(_, after)| after)
}

/// Reads one word that is the rest of its line, or YAML's list of such words. Returns the last word, and the
/// text after it.
fn short_words(text: &str) -> Option<(&str, &str)> {
    const MAX_ITEMS: usize = 8;
    if let Some(word) = last_word_of_line(text) {
        return Some(word);
    }
    let mut last = None;
    let mut rest = text;
    for _ in 0..MAX_ITEMS {
        let Some((word, after)) = skip(rest, b" \t\n")
            .strip_prefix("- ")
            .and_then(last_word_of_line)
        else {
            break;
        };
        last = Some((word, after));
        rest = after;
    }
    last
}

/// Reads a word that ends its line, and that is too short to be a key.
fn last_word_of_line(text: &str) -> Option<(&str, &str)> {
    const LONGEST: usize = 120;
    let text = skip(text, b" \t");
    let near = &text.as_bytes()[..text.len().min(LONGEST)];
    let (word, after) = text.split_at(span(near, |byte| byte.is_ascii_graphic() && byte != b'\\'));

    let ends_line = matches!(skip(after, b" \t").bytes().next(), None | Some(b'\n'));
    (ends_line && !word.is_empty() && !word.ends_with(':')).then_some((word, after))
}
