//! Reading a text once, from left to right.
//!
//! Whatever delimits itself is taken where it starts: a comment, JSON, XML, armour, a dump, a format of
//! the recogniser's, a quoted string. The gaps between those are searched with their escapes undone, and last
//! for bare digits.

use std::collections::BTreeSet;
use std::ops::Range;

use super::armour::{self, Armour};
use super::digits::span;
use super::escapes::Escapes;
use super::found::Found;
use super::recogniser::Recogniser;
use super::runs::SHORTEST;
use super::tree::{MAX_NODES, Parsed};
use super::walk::{Finds, NODE, TooTangled, Walk, at};
use super::{dump, json, quoted, xml};

/// The offsets of the tags that are known to lead nowhere.
type Unclosed = BTreeSet<usize>;

/// A stretch of a text that one rule has accounted for.
struct Construct<T> {
    range: Range<usize>,
    found: Vec<Found<T>>,
    /// If not, it may yet prove to be escaped text that was misread.
    is_final: bool,
}

impl<R: Recogniser> Walk<'_, R> {
    pub(super) fn scan(&mut self, text: &str) -> Finds<R> {
        let (mut found, mut doubtful, mut unclosed) = (Vec::new(), Vec::new(), BTreeSet::new());
        let (mut gap, mut offset) = (0, 0);
        while offset < text.len() {
            let Some(mut construct) = self.construct(text, offset, &mut unclosed)? else {
                offset += skip(&text[offset..]);
                continue;
            };
            offset = construct.range.end;
            if construct.is_final {
                found.extend(self.gap(
                    text,
                    gap..construct.range.start,
                    std::mem::take(&mut doubtful),
                )?);
                found.append(&mut construct.found);
                gap = offset;
            } else if !construct.found.is_empty() || construct.range.len() >= SHORTEST {
                doubtful.push(construct);
            }
        }
        found.extend(self.gap(text, gap..text.len(), doubtful)?);
        number_lines(text, &mut found);
        Ok(found)
    }

    /// The armour in `text`, whatever else is there. Its lines may each be in a string or an element.
    pub(super) fn only_armour(&mut self, text: &str) -> Finds<R> {
        self.charge(text.len())?;
        let (mut found, mut offset) = (Vec::new(), 0);
        while offset < text.len() {
            let Some((armour, len)) = Armour::parse(&text[offset..]) else {
                offset += skip(&text[offset..]);
                continue;
            };
            found.extend(at(offset, self.armour(&armour)?));
            offset += len;
        }
        number_lines(text, &mut found);
        Ok(found)
    }

    /// What starts at `start` and delimits itself.
    fn construct(
        &mut self,
        text: &str,
        start: usize,
        unclosed: &mut Unclosed,
    ) -> Result<Option<Construct<R::Find>>, TooTangled> {
        let (before, rest) = (&text.as_bytes()[..start], &text[start..]);
        let (first, after_blank) = (
            rest.as_bytes()[0],
            before.last().is_none_or(u8::is_ascii_whitespace),
        );
        let line_len = || rest.find('\n').unwrap_or(rest.len());
        let (len, found, is_closed) = if first.is_ascii_whitespace() {
            return Ok(None);
        } else if after_blank && matches!(rest.as_bytes(), [b'#', b' ' | b'\t' | b'-', ..]) {
            (line_len(), Vec::new(), true)
        } else if let Some(Parsed { root, len, .. }) = self.tree(rest, start, unclosed)? {
            (len, self.node(&root)?, root.is_closed())
        } else if let Some((armour, len)) = Armour::parse(rest) {
            self.charge(len)?;
            (len, at(0, self.armour(&armour)?), false)
        } else if let Some((bytes, len)) = dump::parse(rest) {
            self.charge(len)?;
            (len, at(0, self.decoded(Some(&bytes))?), true)
        } else if let Some((len, find)) = self
            .recogniser
            .grammar(rest, *before.last().unwrap_or(&b'\n'))
        {
            (len, self.claimed([find])?, false)
        } else if quoted::is_quote(first) && quoted::can_open(before) {
            let Some(len) = quoted::adjacent(rest).last().map(|part| part.end()) else {
                return self.charge(line_len()).map(|()| None);
            };
            self.charge(len)?;
            (len, self.strings(&rest[..len])?, false)
        } else {
            return Ok(None);
        };
        let is_final = is_closed || Self::sound(&found) > 0;
        Ok(Some(Construct {
            range: start..start + len,
            found: self.placed(text, start, found)?,
            is_final,
        }))
    }

    /// The JSON or XML that starts `rest`, which is at `start` in its text.
    fn tree<'t>(
        &mut self,
        rest: &'t str,
        start: usize,
        unclosed: &mut Unclosed,
    ) -> Result<Option<Parsed<'t>>, TooTangled> {
        let parsed = match rest.as_bytes()[0] {
            b'{' | b'[' => json::parse(rest),
            b'<' if !unclosed.remove(&start) && xml::is_start(rest) => match xml::parse(rest) {
                Ok(parsed) => parsed,
                Err(failure) => {
                    unclosed.extend(failure.offsets.iter().map(|offset| start + offset));
                    return self.charge(NODE + 2 * failure.len).map(|()| None);
                }
            },
            _ => return Ok(None),
        };
        self.charge(if parsed.nodes > MAX_NODES {
            usize::MAX
        } else {
            parsed.len + NODE * (parsed.nodes + 1)
        })?;
        // `[host]:22` starts as a list does, and so do the fields of a log.
        let is_prose =
            parsed.len == 1 || rest.starts_with('[') && parsed.len < SHORTEST && parsed.nodes < 8;
        Ok((!is_prose).then_some(parsed))
    }

    /// The text between two constructs, with those in it that came to nothing sound.
    fn gap(
        &mut self,
        text: &str,
        gap: Range<usize>,
        doubtful: Vec<Construct<R::Find>>,
    ) -> Finds<R> {
        if gap.len() < SHORTEST && doubtful.is_empty() {
            return Ok(Vec::new());
        }
        let mut unescaped = Vec::new();
        if let Some((escapes, first)) = Escapes::outermost(&text[gap.clone()]) {
            unescaped = at(
                gap.start + first,
                self.bytes(&escapes.undo(&text[gap.clone()]), false)?,
            );
        }
        if Self::sound(&unescaped) > 0 {
            return Ok(unescaped);
        }
        // A string has had its escapes undone already, and without its quotes.
        let is_string = |construct: &Construct<R::Find>| {
            quoted::is_quote(text.as_bytes()[construct.range.start])
        };
        if doubtful
            .iter()
            .any(|construct| is_string(construct) && !construct.found.is_empty())
        {
            unescaped.clear();
        }
        let (mut found, mut start) = (Vec::new(), gap.start);
        for construct in doubtful {
            found.extend(self.bare(text, start..construct.range.start)?);
            found.extend(construct.found);
            start = construct.range.end;
        }
        found.extend(self.bare(text, start..gap.end)?);
        Ok(Self::better(unescaped, found))
    }
}

/// The length of what starts `text` and starts nothing: a word, a row of dashes, an escape or a character.
fn skip(text: &str) -> usize {
    match text.as_bytes() {
        [b'\\', next, ..] if next.is_ascii_punctuation() => 2,
        word @ [first, ..] if first.is_ascii_alphanumeric() => {
            span(word, |byte| byte.is_ascii_alphanumeric())
        }
        _ => armour::dashes(text).max(text.ceil_char_boundary(1)),
    }
}

fn number_lines<T>(text: &str, found: &mut [Found<T>]) {
    let (mut line, mut counted) = (1, 0);
    for found in found {
        let offset = found.offset.max(counted);
        line += text.as_bytes()[counted..offset]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        (found.place.line, counted) = (Some(line), offset);
    }
}
