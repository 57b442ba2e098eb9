//! Reads one text from left to right, in three passes.
//!
//! 1. Whatever delimits itself is a *construct*, and is read where it starts: a comment, JSON, XML, armour,
//!    a dump, a format of the recogniser's, a quoted string.
//! 2. The recogniser collects the `name = value` pairs that stand outside those.
//! 3. The gaps between the constructs are searched with their escapes undone, and last for bare digits.

use std::collections::BTreeSet;
use std::ops::Range;

use super::budget::{NODE_COST, TooTangled};
use super::dump;
use super::findings::{Coverage, Findings};
use super::location::Origin;
use super::recogniser::{Recogniser, TextMatch};
use super::runs::SHORTEST;
use super::walk::{Outcome, Walk};
use crate::encoding::digits::span;
use crate::encoding::escapes::Escapes;
use crate::encoding::pem::{self, Armour};
use crate::encoding::tree::{MAX_NODES, Parsed};
use crate::encoding::{json, quoted, xml};

/// A short list with fewer items than this is taken for prose.
const FEWEST_ITEMS: usize = 8;

/// The offsets of the XML tags that are known to have no end.
type UnclosedTags = BTreeSet<usize>;

/// A stretch of a text that one rule has accounted for.
struct Construct<R: Recogniser> {
    range: Range<usize>,
    /// Most constructs hold nothing, and a text can have a million of them.
    findings: Option<Box<Findings<R>>>,
    /// False if undoing the escapes around it may yet give a better reading.
    is_final: bool,
}

impl<R: Recogniser> Construct<R> {
    /// A construct is final if its syntax `is_closed`, or if it holds something sound.
    fn new(range: Range<usize>, findings: Findings<R>, is_closed: bool) -> Self {
        Self {
            range,
            is_final: is_closed || findings.sound_count() > 0,
            findings: (!findings.is_empty()).then(|| Box::new(findings)),
        }
    }

    fn lists_anything(&self) -> bool {
        self.findings
            .as_ref()
            .is_some_and(|findings| !findings.listed.is_empty())
    }

    fn has_leftovers(&self) -> bool {
        self.findings
            .as_ref()
            .is_some_and(|findings| !findings.leftovers.is_empty())
    }

    fn into_findings(self) -> Findings<R> {
        self.findings.map(|findings| *findings).unwrap_or_default()
    }
}

/// What a construct's rule read, with offsets from the construct's start.
struct Reading<R: Recogniser> {
    len: usize,
    findings: Findings<R>,
    is_closed: bool,
}

impl<R: Recogniser> Walk<'_, R> {
    pub(super) fn scan(&mut self, text: &str) -> Outcome<R> {
        let constructs = self.constructs(text)?;
        let constructs = self.with_pairs(text, constructs)?;

        let mut findings = Findings::default();
        let mut doubtful = Vec::new();
        let mut gap_start = 0;
        for construct in constructs {
            if !construct.is_final {
                doubtful.push(construct);
                continue;
            }
            let gap = gap_start..construct.range.start;
            gap_start = construct.range.end;
            findings.append(self.gap(text, gap, std::mem::take(&mut doubtful))?);
            findings.append(construct.into_findings());
        }
        findings.append(self.gap(text, gap_start..text.len(), doubtful)?);

        findings.number_lines(text);
        Ok(findings)
    }

    /// Reads the armour in `text`, whatever else is there. Its lines may each be in a string or an element.
    pub(super) fn only_armour(&mut self, text: &str) -> Outcome<R> {
        self.budget.consume(text.len())?;
        let mut findings = Findings::default();
        let mut offset = 0;
        while offset < text.len() {
            let Some((armour, len)) = Armour::parse(&text[offset..]) else {
                offset += token_len(&text[offset..]);
                continue;
            };
            findings.append(self.armour(&armour)?.at(offset..offset + len));
            offset += len;
        }
        findings.number_lines(text);
        Ok(findings)
    }

    /// Pass 1.
    fn constructs(&mut self, text: &str) -> Result<Vec<Construct<R>>, TooTangled> {
        let mut constructs = Vec::new();
        let mut unclosed = UnclosedTags::new();
        let mut start = 0;
        while start < text.len() {
            let Some(reading) = self.construct(text, start, &mut unclosed)? else {
                start += token_len(&text[start..]);
                continue;
            };
            let range = start..start + reading.len;
            let findings =
                self.under_assigned_name(text, start, reading.findings.shifted(start))?;
            start = range.end;
            constructs.push(Construct::new(range, findings, reading.is_closed));
        }
        Ok(constructs)
    }

    /// Reads the construct that starts at `start`, if there is one.
    fn construct(
        &mut self,
        text: &str,
        start: usize,
        unclosed: &mut UnclosedTags,
    ) -> Result<Option<Reading<R>>, TooTangled> {
        let before = &text.as_bytes()[..start];
        let previous = before.last().copied().unwrap_or(b'\n');
        let rest = &text[start..];
        let first = rest.as_bytes()[0];
        if first.is_ascii_whitespace() {
            return Ok(None);
        }

        // Within a comment, another `#` changes nothing.
        let is_comment = previous.is_ascii_whitespace()
            && matches!(rest.as_bytes(), [b'#', b' ' | b'\t' | b'-', ..])
            && !self.is_unlisted();
        if is_comment {
            let len = line_len(rest);
            let findings = self.free_text(rest, 1..len, Origin::CommentedOut);
            return Ok(Some(Reading {
                len,
                findings,
                is_closed: true,
            }));
        }

        if let Some(tree) = self.tree(rest, start, unclosed)? {
            let findings = self
                .document(rest, &tree)?
                .with_origin(origin_after(before));
            let is_closed = tree.root.is_closed();
            return Ok(Some(Reading {
                len: tree.len,
                findings,
                is_closed,
            }));
        }

        if let Some((armour, len)) = Armour::parse(rest) {
            self.budget.consume(len)?;
            let findings = self
                .armour_in_text(&rest[..len], &armour)?
                .with_origin(origin_after(before));
            return Ok(Some(Reading {
                len,
                findings,
                is_closed: false,
            }));
        }

        if let Some((bytes, len)) = dump::parse(rest) {
            self.budget.consume(len)?;
            let findings = self
                .bytes(&bytes, true)?
                .at(0..len)
                .with_origin(Origin::Embedded);
            return Ok(Some(Reading {
                len,
                findings,
                is_closed: true,
            }));
        }

        if let Some(found) = self.recogniser.grammar(rest, previous) {
            let mut reading = self.text_match(rest, found)?;
            reading.findings = reading.findings.with_origin(origin_after(before));
            return Ok(Some(reading));
        }

        if quoted::is_quote(first) && quoted::can_open(before) {
            let Some(last) = quoted::adjacent(rest).last() else {
                self.budget.consume(line_len(rest))?;
                return Ok(None);
            };
            let len = last.end();
            self.budget.consume(len)?;
            let findings = self.strings(&rest[..len])?.with_origin(Origin::Embedded);
            return Ok(Some(Reading {
                len,
                findings,
                is_closed: false,
            }));
        }
        Ok(None)
    }

    /// Lists the item that starts `text`, and searches the free text in it.
    fn text_match(
        &mut self,
        text: &str,
        mut found: TextMatch<R::Item>,
    ) -> Result<Reading<R>, TooTangled> {
        // A line of joined keys has each key in the comment of the one before. Where nothing is listed anyway,
        // the scan goes on in that comment. To search it by recursion would soon reach the limit on depth.
        let mut len = found.len;
        if self.is_unlisted() {
            self.budget.consume(len)?;
            let last = found.free_text.pop_if(|range| range.end == len);
            len = last.map_or(len, |range| range.start);
        }

        let findings = self.item_with_free_text(text, TextMatch { len, ..found })?;
        Ok(Reading {
            len,
            findings,
            is_closed: false,
        })
    }

    pub(super) fn item_with_free_text(
        &mut self,
        text: &str,
        found: TextMatch<R::Item>,
    ) -> Outcome<R> {
        let mut findings = self.list([found.item])?.at(0..found.len);
        for range in found.free_text {
            findings.append(self.free_text(text, range, Origin::Remark));
        }
        Ok(findings)
    }

    /// Parses the JSON or XML that starts `rest`, which is at `start` in its text.
    fn tree<'t>(
        &mut self,
        rest: &'t str,
        start: usize,
        unclosed: &mut UnclosedTags,
    ) -> Result<Option<Parsed<'t>>, TooTangled> {
        let parsed = match rest.as_bytes()[0] {
            b'{' | b'[' => json::parse(rest),
            b'<' if !unclosed.remove(&start) && xml::starts_with_tag(rest) => {
                match xml::parse(rest) {
                    Ok(parsed) => parsed,
                    Err(failure) => {
                        unclosed.extend(failure.open_offsets.iter().map(|offset| start + offset));
                        self.budget.consume(NODE_COST + 2 * failure.bytes_read)?;
                        return Ok(None);
                    }
                }
            }
            _ => return Ok(None),
        };
        self.pay_for_tree(&parsed)?;

        // `[host]:22` starts as a list does, and so do the fields of a log.
        let is_short_list =
            rest.starts_with('[') && parsed.len < SHORTEST && parsed.node_count < FEWEST_ITEMS;
        if parsed.len == 1 || is_short_list {
            return Ok(None);
        }
        Ok(Some(parsed))
    }

    pub(super) fn pay_for_tree(&mut self, tree: &Parsed) -> Result<(), TooTangled> {
        if tree.node_count > MAX_NODES {
            return Err(TooTangled);
        }
        self.budget
            .consume(tree.len + NODE_COST * (tree.node_count + 1))
    }

    /// Pass 2. Each pair becomes a construct, in place of any that was read from its value.
    fn with_pairs(
        &mut self,
        text: &str,
        mut constructs: Vec<Construct<R>>,
    ) -> Result<Vec<Construct<R>>, TooTangled> {
        let taken: Vec<_> = constructs
            .iter()
            .map(|construct| construct.range.clone())
            .collect();
        let mut pairs = Vec::new();
        for found in self.recogniser.scattered(text, &taken) {
            let Some((first, others)) = found.pairs.split_first() else {
                continue;
            };
            let whole = first.start..others.last().unwrap_or(first).end;
            let findings = self.list([found.item])?.at(whole);
            let findings = self.under_assigned_name(text, first.start, findings)?;

            let head = Construct::new(first.clone(), findings, false);
            for range in others {
                pairs.push(Construct::new(
                    range.clone(),
                    Findings::default(),
                    head.is_final,
                ));
            }
            pairs.push(head);
        }

        // A short construct with nothing in it is left to the gap around it.
        constructs.retain(|construct| {
            construct.is_final || construct.findings.is_some() || construct.range.len() >= SHORTEST
        });
        if pairs.is_empty() {
            return Ok(constructs);
        }
        let covered = Coverage::of_ranges(pairs.iter().map(|pair| pair.range.clone()).collect());
        constructs.retain(|construct| !covered.overlaps(&construct.range));
        constructs.append(&mut pairs);
        constructs.sort_by_key(|construct| construct.range.start);
        Ok(constructs)
    }

    /// Pass 3, for the text between two final constructs. `doubtful` are the other constructs in it.
    fn gap(&mut self, text: &str, gap: Range<usize>, doubtful: Vec<Construct<R>>) -> Outcome<R> {
        if gap.len() < SHORTEST && doubtful.is_empty() {
            return Ok(Findings::default());
        }
        let mut unescaped = match self.unescaped_gap(&text[gap.clone()])? {
            Some(findings) => findings.shifted(gap.start),
            None => return self.gap_as_written(text, gap, doubtful),
        };

        // A construct has dealt with its own escapes, so its leftovers are better than those found here.
        let with_leftovers = doubtful
            .iter()
            .filter(|construct| construct.has_leftovers());
        let constructs = Coverage::of_ranges(
            with_leftovers
                .map(|construct| construct.range.clone())
                .collect(),
        );
        unescaped
            .leftovers
            .retain(|found| !constructs.overlaps(&found.location.span));

        if unescaped.sound_count() > 0 {
            let as_written = self.search_unlisted(|walk| walk.gap_as_written(text, gap, doubtful));
            return Ok(unescaped.absorb(as_written));
        }

        // A string was read with its escapes undone already. What was found here is a second view of that
        // item, with the quotes in the way, so the string's own reading is kept.
        let is_string =
            |construct: &Construct<R>| quoted::is_quote(text.as_bytes()[construct.range.start]);
        if doubtful
            .iter()
            .any(|construct| is_string(construct) && construct.lists_anything())
        {
            unescaped.listed.clear();
        }

        // Elsewhere the unescaped leftovers are better: as it is written, `%20` and a number are one number.
        let mut as_written = self.gap_as_written(text, gap, doubtful)?;
        let better = Coverage::of(unescaped.leftovers.iter().map(|found| &found.location));
        as_written
            .leftovers
            .retain(|found| !better.overlaps(&found.location.span));
        Ok(unescaped.settle(as_written))
    }

    fn gap_as_written(
        &mut self,
        text: &str,
        gap: Range<usize>,
        doubtful: Vec<Construct<R>>,
    ) -> Outcome<R> {
        let mut findings = Findings::default();
        let mut start = gap.start;
        for construct in doubtful {
            findings.append(self.bare(text, start..construct.range.start)?);
            start = construct.range.end;
            findings.append(construct.into_findings());
        }
        findings.append(self.bare(text, start..gap.end)?);
        Ok(findings)
    }

    /// Searches a gap with its outermost escapes undone. Returns `None` if it has no escapes.
    fn unescaped_gap(&mut self, gap: &str) -> Result<Option<Findings<R>>, TooTangled> {
        let Some((escapes, first_escape)) = Escapes::outermost(gap) else {
            return Ok(None);
        };
        let mut findings = self.unescaped(gap, escapes)?;
        // An item that has the first escape in it is said to be on that line.
        for location in findings.locations_mut() {
            if location.span.contains(&first_escape) {
                location.anchor = first_escape;
            }
        }
        Ok(Some(findings))
    }
}

/// The length of the token that starts `text`: a word, a row of dashes, an escape or one character. No
/// construct starts within a token.
pub(crate) fn token_len(text: &str) -> usize {
    match text.as_bytes() {
        [b'\\', next, ..] if next.is_ascii_punctuation() => 2,
        word @ [first, ..] if first.is_ascii_alphanumeric() => {
            span(word, |byte| byte.is_ascii_alphanumeric())
        }
        _ => pem::dashes_len(text).max(text.ceil_char_boundary(1)),
    }
}

fn line_len(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// The origin of a format that follows `before`. It is declared if only an indent stands before it on its line.
fn origin_after(before: &[u8]) -> Origin {
    let indent = before
        .iter()
        .rev()
        .take_while(|byte| b" \t".contains(byte))
        .count();
    match before[..before.len() - indent].last() {
        None | Some(b'\n') => Origin::Declared,
        Some(_) => Origin::Embedded,
    }
}
