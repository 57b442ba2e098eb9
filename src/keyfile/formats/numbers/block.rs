//! A block: assignments that follow one another in a text, with no name twice. A key is usually one
//! block.
//!
//! A block starts with an assignment to a known name, which is that of a [`Component`] or one of
//! the [`LABELS`]. Short assignments to unknown names may stand within it.

use std::ops::Range;

use super::assignment::{Assignment, Component};
use super::literal::{self, skip};
use super::value::Value;
use crate::encoding::digits::count_leading;

/// The members of a JWK that hold a word and not a number. A JWK comes here if it is written as
/// YAML.
const LABELS: [&str; 4] = ["kty", "kid", "alg", "use"];
/// The most assignments in a block, with those to unknown names.
const MAX_ASSIGNMENTS: usize = 32;

/// A value that is assigned to a component of a key.
#[derive(Clone)]
pub(super) struct Pair {
    pub(super) component: Component,
    pub(super) value: Value,
    /// Where the assignment starts in the text.
    pub(super) start: usize,
}

/// The assignments of one block.
#[derive(Default)]
pub(super) struct Block {
    pairs: Vec<Pair>,
    /// The values of those [`LABELS`] that the block has.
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
            let (assignment, from_name) = if let Some(assignment) = Assignment::parse(rest) {
                (assignment, rest)
            } else if block.spans.is_empty() {
                return None;
            } else if let Some(after_type) = Assignment::parse_after_type(rest) {
                after_type
            } else {
                break;
            };
            let start = text.len() - from_name.len();
            let Some(after) = block.assign(text, start, &assignment) else {
                break;
            };
            rest = skip(after, b" \t\n,;");
        }
        (!block.spans.is_empty()).then_some(block)
    }

    /// Takes in the assignment at `start` in `text`, and returns the text after it. Returns `None`
    /// if the block ends before it.
    fn assign<'a>(
        &mut self,
        text: &'a str,
        start: usize,
        assignment: &Assignment<'a>,
    ) -> Option<&'a str> {
        let after = if let Some(name) = LABELS.into_iter().find(|&label| label == assignment.name) {
            self.assign_label(name, assignment.rest)?
        } else {
            match Component::named(assignment.name) {
                None | Some(Component::CrtValue) if self.spans.is_empty() => return None,
                None => return skip_unknown(assignment),
                Some(Component::CrtValue) => {
                    let (_ignored, after) = literal::read(assignment.name, assignment.rest);
                    after
                }
                Some(component) => self.assign_component(component, start, assignment)?,
            }
        };
        self.spans.push(start..text.len() - after.len());
        Some(after)
    }

    /// Takes in the word that starts `text` as the label `name`, and returns the text after it.
    /// Returns `None` if there is no such word, or the block has that label already.
    fn assign_label<'a>(&mut self, name: &'static str, text: &'a str) -> Option<&'a str> {
        if self.label(name).is_some() {
            return None;
        }
        let (label, after) = short_words(text)?;
        self.labels
            .push((name, label.trim_matches(['"', '\'']).to_owned()));
        Some(after)
    }

    /// Takes in the value of `assignment` as `component`, and returns the text after it. Returns
    /// `None` if the block has that component already.
    fn assign_component<'a>(
        &mut self,
        component: Component,
        start: usize,
        assignment: &Assignment<'a>,
    ) -> Option<&'a str> {
        if self.get(component).is_some() {
            return None;
        }
        let (mut value, after) = literal::read(assignment.name, assignment.rest);
        // `openssl rsa -modulus` prints `Modulus=` and then hex, with no space and no prefix.
        if assignment.name == "Modulus" && !assignment.rest.starts_with(' ') {
            value.prefer_hex_if_patterned();
        }
        self.set(Pair {
            component,
            value,
            start,
        });
        Some(after)
    }

    /// Sets a component, in place of any value that it had. A word such as `null` unsets it.
    pub(super) fn set(&mut self, pair: Pair) {
        self.pairs.retain(|other| other.component != pair.component);
        if !pair.value.is_absent() {
            self.pairs.push(pair);
        }
    }

    pub(super) fn pair(&self, component: Component) -> Option<&Pair> {
        self.pairs.iter().find(|pair| pair.component == component)
    }

    pub(super) fn get(&self, component: Component) -> Option<&Value> {
        self.pair(component).map(|pair| &pair.value)
    }

    pub(super) fn label(&self, wanted: &str) -> Option<String> {
        let (_, label) = self.labels.iter().find(|(name, _)| *name == wanted)?;
        Some(label.clone())
    }

    /// Returns the offset at which the last assignment to a known name ends.
    pub(super) fn end(&self) -> usize {
        self.spans.last().map_or(0, |span| span.end)
    }

    pub(super) fn is_long(&self, component: Component) -> bool {
        self.get(component).is_some_and(Value::is_long)
    }

    /// Whether the block has a number as long as a component of a real key.
    pub(super) fn has_long_number(&self) -> bool {
        self.pairs.iter().any(|pair| pair.value.is_long())
    }

    /// Whether the numbers are meant as a key. Such names are common in any code, so one of these
    /// must hold:
    ///
    /// - n is long.
    /// - p is long, and q is stated too.
    /// - As in a textbook's example, e and either n or both primes are decimal, of any length.
    ///
    /// DSA or Diffie-Hellman with a long p counts too, so that it is reported as not RSA.
    pub(super) fn is_key(&self) -> bool {
        let p = Component::Prime(0);
        let q = Component::Prime(1);
        if self.is_discrete_logarithm() {
            return self.is_long(p);
        }
        let is_decimal = |component| self.get(component).is_some_and(Value::is_decimal);
        let is_example = is_decimal(Component::E)
            && (is_decimal(Component::N) || (is_decimal(p) && is_decimal(q)));
        self.is_long(Component::N) || (self.is_long(p) && self.get(q).is_some()) || is_example
    }

    /// Whether the numbers are those of DSA or Diffie-Hellman. Their p and q are primes too, and
    /// must not be made into an RSA key.
    pub(super) fn is_discrete_logarithm(&self) -> bool {
        self.get(Component::Generator).is_some() && self.get(Component::N).is_none()
    }

    /// Whether `later` can be the rest of this block's key: no component is in both, and one of the
    /// two is no key without the other.
    pub(super) fn can_join(&self, later: &Self) -> bool {
        let has_clash = later
            .pairs
            .iter()
            .any(|pair| self.get(pair.component).is_some());
        !has_clash && (!self.is_key() || !later.is_key())
    }

    /// Adds the assignments of `later` to this block.
    pub(super) fn join(&mut self, mut later: Self) {
        self.pairs.append(&mut later.pairs);
        self.labels.append(&mut later.labels);
        self.spans.append(&mut later.spans);
        self.is_pieced_together = true;
    }
}

/// Returns the text after an assignment to an unknown name, if its value is a number or a short
/// word. The members of a JWK come in any order, and with others among them.
fn skip_unknown<'a>(assignment: &Assignment<'a>) -> Option<&'a str> {
    let (value, after) = literal::read(assignment.name, assignment.rest);
    if value.is_plain() {
        return Some(after);
    }
    // A word counts only after a blank or a line break, as in YAML's `name: word`.
    if !assignment.rest.starts_with([' ', '\n']) {
        return None;
    }
    short_words(assignment.rest).map(|(_, after)| after)
}

/// Reads one word that is the rest of its line, or YAML's list of such words. Returns the last
/// word, and the text after it.
fn short_words(text: &str) -> Option<(&str, &str)> {
    const MAX_ITEMS: usize = 8;
    if let Some(word) = last_word_of_line(text) {
        return Some(word);
    }
    let mut last = None;
    let mut rest = text;
    for _ in 0..MAX_ITEMS {
        let item = skip(rest, b" \t\n").strip_prefix("- ");
        let Some((word, after)) = item.and_then(last_word_of_line) else {
            break;
        };
        last = Some((word, after));
        rest = after;
    }
    last
}

/// Reads a word that ends its line, and that is too short to be a key.
fn last_word_of_line(text: &str) -> Option<(&str, &str)> {
    const MAX_WORD_LEN: usize = 120;
    let text = skip(text, b" \t");
    let near = &text.as_bytes()[..text.len().min(MAX_WORD_LEN)];
    let (word, after) = text.split_at(count_leading(near, |byte| {
        byte.is_ascii_graphic() && byte != b'\\'
    }));

    let ends_line = matches!(skip(after, b" \t").bytes().next(), None | Some(b'\n'));
    (ends_line && !word.is_empty() && !word.ends_with(':')).then_some((word, after))
}
