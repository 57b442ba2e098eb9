//! The state of one search, and its top two levels: bytes, and the lines of a text.
//!
//! Bytes that the recogniser does not claim are text. This file splits off the text's comments and tries it
//! without the prefixes of its lines, and `scan.rs` reads each of those readings. Each step that uncovers new
//! bytes starts again at [`Walk::bytes`].

use std::collections::BTreeSet;
use std::ops::Range;

use zeroize::Zeroizing;

use super::budget::{Budget, LEFTOVER_COST, NODE_COST, TooTangled};
use super::findings::{Coverage, Findings, line_starts};
use super::location::{Found, Origin, Step};
use super::recogniser::{Recogniser, RecordMatch, TextMatch};
use super::runs::{self, Run, SHORTEST};
use super::{dump, lines};
use crate::encoding::digits::{self, Bytes, span};
use crate::encoding::escapes::Escapes;
use crate::encoding::pem::{self, Armour};
use crate::encoding::tree::{MAX_NODES, Node, Parsed, Syntax};
use crate::encoding::{json, quoted, text, xml};

/// The most wrappings, one inside another.
const MAX_DEPTH: usize = 24;
/// The most prefixes, one after another. Columns of digits look like prefixes too, and have no end.
const MAX_PREFIXES: usize = 4;

pub(super) type Outcome<R> = Result<Findings<R>, TooTangled>;

pub(super) struct Walk<'a, R> {
    pub(super) recogniser: &'a R,
    pub(super) budget: Budget,
    /// Becomes false when unlisted items or leftovers are given up, for want of budget or depth.
    pub(super) is_complete: bool,
    /// Becomes true when any reading meets a set of items, even an empty one.
    pub(super) has_set: bool,
    depth: usize,
    /// How many prefixes have been taken off on the way to the current text.
    prefixes: usize,
}

impl<'a, R: Recogniser> Walk<'a, R> {
    pub(super) fn new(recogniser: &'a R, input_len: usize) -> Self {
        Self {
            recogniser,
            budget: Budget::for_input(input_len),
            is_complete: true,
            has_set: false,
            depth: 0,
            prefixes: 0,
        }
    }

    /// Pays for `items`, and lists them.
    pub(super) fn list(&mut self, items: impl IntoIterator<Item = R::Item>) -> Outcome<R> {
        let mut findings = Findings::default();
        for item in items {
            self.budget.consume_item()?;
            findings.listed.push(Found::new(item));
        }
        Ok(findings)
    }

    /// Whether the search is within a comment or the like, where nothing is listed.
    pub(super) fn is_unlisted(&self) -> bool {
        self.budget.is_on_spare
    }

    /// Does `work` on a part of the input that can list nothing, such as a comment. If that part is too
    /// tangled, the search goes on and is marked as incomplete.
    pub(super) fn search_unlisted(
        &mut self,
        work: impl FnOnce(&mut Self) -> Outcome<R>,
    ) -> Findings<R> {
        if !R::IS_EXHAUSTIVE || !self.is_complete {
            return Findings::default();
        }
        let was_on_spare = std::mem::replace(&mut self.budget.is_on_spare, true);
        let outcome = work(self);
        self.budget.is_on_spare = was_on_spare;

        self.is_complete &= outcome.is_ok();
        outcome.unwrap_or_default().into_unlisted()
    }

    /// Searches `text[range]`, which is a comment or the like, for unlisted items.
    pub(super) fn free_text(
        &mut self,
        text: &str,
        range: Range<usize>,
        origin: Origin,
    ) -> Findings<R> {
        if range.len() < SHORTEST {
            return Findings::default();
        }
        let findings = self.search_unlisted(|walk| walk.nested_text(&text[range.clone()]));
        findings.shifted(range.start).with_origin(origin)
    }

    /// Asks the recogniser what it makes of `text[range]`, in which nothing was found.
    pub(super) fn leftovers(&mut self, text: &str, range: Range<usize>) -> Findings<R> {
        if range.len() < SHORTEST {
            return Findings::default();
        }
        self.search_unlisted(|walk| {
            let mut findings = Findings::default();
            for (span, leftover) in walk.recogniser.leftovers_in_text(&text[range.clone()]) {
                walk.budget.consume(LEFTOVER_COST)?;
                let mut found = Found::new(leftover);
                found.location.set_span(span);
                findings.leftovers.push(found);
            }
            Ok(findings.shifted(range.start))
        })
    }

    /// Adds a step to the path of everything in `findings`.
    pub(super) fn add_step(
        &mut self,
        step: impl FnOnce() -> Step,
        mut findings: Findings<R>,
    ) -> Outcome<R> {
        if findings.is_empty() {
            return Ok(findings);
        }
        let step = step();
        let cost = match &step {
            Step::Member(name) | Step::Element(name) => NODE_COST + name.len(),
            Step::Item(_) => NODE_COST,
        };

        self.budget
            .consume(cost.saturating_mul(findings.listed.len()))?;
        let others = findings.unlisted.len() + findings.leftovers.len();
        if self
            .budget
            .consume_spare(cost.saturating_mul(others))
            .is_err()
        {
            self.is_complete = false;
            findings.unlisted.clear();
            findings.leftovers.clear();
        }

        for location in findings.locations_mut() {
            location.path.push(step.clone());
        }
        Ok(findings)
    }

    /// If what starts at `start` in `text` is assigned to a name, adds that name to the path of `findings`.
    pub(super) fn under_assigned_name(
        &mut self,
        text: &str,
        start: usize,
        findings: Findings<R>,
    ) -> Outcome<R> {
        if findings.is_empty() {
            return Ok(findings);
        }
        let Some(name) = quoted::assigned_name(&text.as_bytes()[..start]) else {
            return Ok(findings);
        };
        // A name on the line before is only a label, unless an indent makes the item its value.
        let starts_line = text.as_bytes()[..start].ends_with(b"\n");
        let origin = if starts_line {
            Origin::Declared
        } else {
            Origin::Embedded
        };
        let findings = findings.with_origin(origin);
        self.add_step(|| Step::Member(name.to_owned()), findings)
    }

    /// Searches bytes that have just been uncovered. `is_decoded` says that they came from hex or base64.
    pub(super) fn bytes(&mut self, bytes: &[u8], is_decoded: bool) -> Outcome<R> {
        if self.depth > 0 && !is_decoded && bytes.len() < SHORTEST {
            return Ok(Findings::default());
        }
        self.budget.consume(bytes.len() + NODE_COST)?;

        let items = self.recogniser.bytes(bytes, is_decoded);
        let is_claimed = !items.is_empty();
        let mut findings = self.list(items)?;
        if let Some(leftover) = self.recogniser.leftover_in_bytes(bytes, is_claimed) {
            findings.leftovers.push(Found::new(leftover));
        }
        if is_claimed || (is_decoded && !text::is_text(bytes)) {
            return Ok(findings);
        }

        let in_text = self.deeper(|walk| match text::as_plain(bytes) {
            Some(text) => walk.text(text),
            None => {
                walk.budget.consume(bytes.len())?;
                walk.text(&text::decode(bytes))
            }
        })?;
        findings.append(in_text);
        Ok(findings)
    }

    /// Searches the bytes that hex or base64 stood for, if it could be decoded.
    pub(super) fn decoded(&mut self, bytes: Option<&Bytes>) -> Outcome<R> {
        match bytes {
            Some(bytes) => self.bytes(bytes, true),
            None => Ok(Findings::default()),
        }
    }

    /// Searches `text` with one kind of escapes undone. The spans of the findings are in `text`.
    pub(super) fn unescaped(&mut self, text: &str, escapes: Escapes) -> Outcome<R> {
        let mut findings = self.bytes(&escapes.undo(text), false)?;
        if !findings.is_empty() {
            findings.map_to_source(&escapes.line_starts(text), text.len());
        }
        Ok(findings.with_origin(Origin::Embedded))
    }

    pub(super) fn deeper(&mut self, work: impl FnOnce(&mut Self) -> Outcome<R>) -> Outcome<R> {
        if self.depth == MAX_DEPTH {
            return Err(TooTangled);
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    fn nested_text(&mut self, text: &str) -> Outcome<R> {
        self.budget.consume(text.len())?;
        self.deeper(|walk| walk.text(text))
    }

    fn text(&mut self, text: &str) -> Outcome<R> {
        if let Some([live, comments]) = lines::split_comments(text, lines::HASH) {
            return self.with_hash_comments(text, &live, &comments);
        }
        if let Some([live, comments]) = lines::split_comments(text, lines::OTHER) {
            return self.with_remarks(text, &live, &comments);
        }
        if let Some(plain) = lines::without_marks(text) {
            return Ok(self.rewritten(text, &plain)?.with_origin(Origin::Embedded));
        }
        self.rival_readings(text)
    }

    /// Lines that start with `#` are listed only if the other lines list nothing.
    fn with_hash_comments(&mut self, text: &str, live: &str, comments: &str) -> Outcome<R> {
        let mut findings = self.rewritten(text, live)?;
        let commented = if findings.listed.is_empty() {
            self.rewritten(text, comments)?
        } else {
            self.search_unlisted(|walk| walk.rewritten(text, comments))
        };
        findings.append(commented.with_origin(Origin::CommentedOut));
        Ok(findings)
    }

    /// Lines that start with `;` or `//` are always listed. They are remarks, which rank last, if the other
    /// lines list anything. Otherwise the comment marks are taken for a mere wrapping.
    fn with_remarks(&mut self, text: &str, live: &str, comments: &str) -> Outcome<R> {
        let mut findings = self.rewritten(text, live)?;
        let origin = if findings.listed.is_empty() {
            Origin::Embedded
        } else {
            Origin::Remark
        };
        findings.append(self.rewritten(text, comments)?.with_origin(origin));
        findings.listed.sort_by_key(|found| found.location.line);
        Ok(findings)
    }

    /// Reads `text` as it is, and in each other way that it shows signs of.
    fn rival_readings(&mut self, text: &str) -> Outcome<R> {
        let mut findings = self.scan(text)?;

        if self.prefixes < MAX_PREFIXES
            && let Some(plain) =
                lines::without_prefixes(text, |line, len| self.starts_within(line, len))
        {
            self.prefixes += 1;
            let rival = self.rewritten(text, &plain);
            self.prefixes -= 1;
            findings = findings.settle(rival?.with_origin(Origin::Embedded));
        }

        if lines::has_soft_breaks(text) {
            let mut rival = self.unescaped(text, Escapes::QuotedPrintable)?;
            rival.number_lines(text);
            findings = findings.settle(rival);
        }

        if findings.sound_count() == 0
            && let Some(joined) = quoted::without_seams(text)
        {
            let rival = self.rewritten(text, &joined)?;
            findings = findings.settle(rival.with_origin(Origin::Embedded));
        }

        if findings.sound_count() < findings.listed.len() {
            let rival = self.only_armour(text)?;
            findings = findings.settle(rival.with_origin(Origin::Embedded));
        }
        Ok(findings)
    }

    /// Whether a format starts within the first `len` bytes of `line`. Lines of one format start alike too,
    /// and what they share may carry meaning, as `@revoked` does.
    fn starts_within(&self, line: &str, len: usize) -> bool {
        if line.len() < SHORTEST {
            return false;
        }
        let bytes = line.as_bytes();
        for at in 0..len.min(line.len()) {
            let after_blank = at == 0 || bytes[at - 1].is_ascii_whitespace();
            if !after_blank || bytes[at].is_ascii_whitespace() {
                continue;
            }
            if let Some(found) = self.recogniser.grammar(&line[at..], b' ') {
                // The format takes the rest of the line, so no other can start there.
                return R::is_sound(&found.item);
            }
        }
        false
    }

    /// Searches `rewritten`, which has the lines of `source` with something removed from each. The spans of the findings are
    /// in `source`.
    fn rewritten(&mut self, source: &str, rewritten: &str) -> Outcome<R> {
        let mut findings = self.nested_text(rewritten)?;
        if !findings.is_empty() {
            findings.map_to_source(&line_starts(source), source.len());
        }
        Ok(findings)
    }
}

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

/// The fewest bytes in a list that is worth a look: those of the shortest digest.
const FEWEST_BYTES: usize = 16;

impl<R: Recogniser> Walk<'_, R> {
    /// Searches the JSON or XML document that starts `text`.
    pub(super) fn document(&mut self, text: &str, tree: &Parsed) -> Outcome<R> {
        let mut findings = self.node(&tree.root)?;
        for comment in &tree.comments {
            findings.append(self.free_text(text, comment.clone(), Origin::Remark));
        }
        Ok(findings)
    }

    /// Searches a node and all below it. An item keeps its origin only if it is the node itself, or if the
    /// node is a set that lists it.
    fn node(&mut self, node: &Node) -> Outcome<R> {
        let record = if node.children.is_empty() {
            None
        } else {
            self.recogniser.record(node)
        };
        match (self.recogniser.set_member(node), record) {
            (Some(set_member), record) => self.set(node, set_member, record),
            (None, Some(record)) => self.record(node, record),
            (None, None) => Ok(self.content(node)?.with_origin(Origin::Embedded)),
        }
    }

    /// Searches a set, whose items are those under `set_member`. Everything else in it stands beside the
    /// set. That includes `record`, the item that the set's own members make up, if they do.
    fn set(
        &mut self,
        node: &Node,
        set_member: &Node,
        record: Option<RecordMatch<R::Item>>,
    ) -> Outcome<R> {
        // A set in a comment says nothing about the items that are listed.
        self.has_set |= !self.is_unlisted();

        let owns_child = record.as_ref().map(|record| record.owns_child);
        let mut findings = match record {
            Some(record) => beside_set(self.list([record.item])?.at(node.span())),
            None => Findings::default(),
        };
        for (index, child) in node.children.iter().enumerate() {
            let inner = if std::ptr::eq(child, set_member) {
                self.content(child)?
            } else if owns_child.is_some_and(|owns| owns(child.tag())) {
                continue;
            } else {
                beside_set(self.node(child)?)
            };
            findings.append(self.under_child(index, child, inner)?);
        }
        Ok(findings)
    }

    /// Lists the item that `node` is. Its other children may hold anything.
    fn record(&mut self, node: &Node, record: RecordMatch<R::Item>) -> Outcome<R> {
        let mut findings = self.list([record.item])?.at(node.span());
        for (index, child) in node.children.iter().enumerate() {
            if (record.owns_child)(child.tag()) {
                continue;
            }
            let inner = self
                .search_unlisted(|walk| walk.node(child))
                .with_origin(Origin::Remark);
            findings.append(self.under_child(index, child, inner)?);
        }
        Ok(findings)
    }

    /// Searches the text and the children of a node that is no item itself.
    fn content(&mut self, node: &Node) -> Outcome<R> {
        let octets = node.octets().filter(|octets| octets.len() >= FEWEST_BYTES);
        let mut findings = self.decoded(octets.as_ref())?.at(node.span());
        if !findings.listed.is_empty() {
            return Ok(findings);
        }

        if node.text.len() >= SHORTEST {
            findings.append(self.bytes(&node.bytes(), false)?.at(node.span()));
        }
        for (index, child) in node.children.iter().enumerate() {
            let mut inner = self.node(child)?;
            if self.recogniser.set_member(child).is_some() {
                // A set within a set is no member of it.
                inner = inner.with_origin(Origin::Embedded);
            }
            findings.append(self.under_child(index, child, inner)?);
        }

        let Some(joined) = joined_lines(node) else {
            return Ok(findings);
        };
        let rival = self.bytes(&joined, false)?.at(node.span());
        Ok(findings.settle(rival.with_origin(Origin::Embedded)))
    }

    /// Adds the step from a node to its `child` to the paths of `findings`. A name may itself hold an item,
    /// as in an object from keys to their owners, so that is searched here.
    fn under_child(&mut self, index: usize, child: &Node, findings: Findings<R>) -> Outcome<R> {
        let mut findings = match (child.syntax, child.name.is_empty()) {
            (Syntax::Json, true) => self.add_step(|| Step::Item(index), findings)?,
            (Syntax::Json, false) => self.add_step(|| Step::Member(child.name()), findings)?,
            (Syntax::Xml, true) => findings,
            (Syntax::Xml, false) => self.add_step(|| Step::Element(child.name()), findings)?,
        };
        if child.name.len() >= SHORTEST {
            let in_name = self.search_unlisted(|walk| walk.bytes(&child.name_bytes(), false));
            findings.append(in_name.at(child.span()).with_origin(Origin::Remark));
        }
        Ok(findings)
    }

    /// Reads the content of armour.
    pub(super) fn armour(&mut self, armour: &Armour) -> Outcome<R> {
        if let Some(items) = self.recogniser.armour(armour) {
            return self.list(items);
        }
        let mut findings = self.decoded(armour.content.as_ref())?;
        if findings.sound_count() == 0 {
            let rival = self.decoded(armour.with_spaces.as_ref())?;
            // Both readings are of the same digits, so they must have the same span.
            findings = findings.at(0..1).settle(rival.at(0..1));
        }
        if findings.listed.is_empty()
            && let Some(item) = self.recogniser.failed_armour(armour)
        {
            findings.leftovers.clear();
            findings.append(self.list([item])?);
        }
        Ok(findings)
    }

    /// Reads `armour`, which was parsed from all of `text`, and whatever else stands between its markers.
    pub(super) fn armour_in_text(&mut self, text: &str, armour: &Armour) -> Outcome<R> {
        let mut findings = self.armour(armour)?.at(0..text.len());
        if armour.content.is_some() && !armour.has_long_headers() {
            return Ok(findings);
        }

        // The two markers may belong to different things, with anything between them.
        let mut inside = self.free_text(text, armour.body_start..text.len(), Origin::Remark);
        if !findings.listed.is_empty() {
            // Fragments of the armour's own item are no news.
            let own = findings
                .listed
                .first()
                .and_then(|found| R::identity(&found.item));
            inside.leftovers.clear();
            inside.unlisted.retain(|found| {
                R::is_sound(&found.item) && (own.is_none() || R::identity(&found.item) != own)
            });
        }
        findings.append(inside);
        Ok(findings)
    }

    /// Searches the adjacent strings that are all of `text`. They are the parts of one text, unless they
    /// hold more when each is read alone.
    pub(super) fn strings(&mut self, text: &str) -> Outcome<R> {
        if text.len() < SHORTEST {
            return Ok(Findings::default());
        }
        let mut joined = Zeroizing::new(String::with_capacity(text.len()));
        for part in quoted::adjacent(text) {
            if part.is_listed {
                joined.push('\n');
            }
            joined.push_str(part.content);
        }

        let whole = 0..text.len();
        let mut together = self
            .bytes(&Escapes::Backslashes.undo(&joined), false)?
            .at(whole.clone());
        if together.sound_count() == 0 && joined.contains("\\0") {
            let rival = self.bytes(&Escapes::Decimal.undo(&joined), false)?;
            together = together.settle(rival.at(whole));
        }

        let mut apart = Findings::default();
        for part in quoted::adjacent(text) {
            let is_only_string = part.content.len() >= text.len() - 2;
            if part.content.len() >= SHORTEST && !is_only_string {
                let findings = self.bytes(&Escapes::Backslashes.undo(part.content), false)?;
                apart.append(findings.at(part.offset..part.end()));
            }
        }
        if together.listed.is_empty()
            && !apart.is_empty()
            && apart.leftovers.len() >= together.leftovers.len()
        {
            // Numbers in separate strings are not the parts of one number.
            return Ok(apart.absorb(together));
        }
        Ok(together.settle(apart))
    }
}

/// Marks `findings` as standing in a set's document without being members of the set.
fn beside_set<R: Recogniser>(findings: Findings<R>) -> Findings<R> {
    let mut findings = findings.with_origin(Origin::Embedded);
    for location in findings.locations_mut() {
        location.is_beside_key_set = true;
    }
    findings
}

/// Joins the items of a list as the lines of one text, if there are at least two.
fn joined_lines(node: &Node) -> Option<Zeroizing<Vec<u8>>> {
    let is_line = |child: &&Node| child.name.is_empty() && child.children.is_empty();
    let lines = || node.children.iter().filter(is_line);
    lines().filter(|line| !line.text.is_empty()).nth(1)?;

    let len = lines().map(|line| line.text.len() + 1).sum();
    let mut joined = Zeroizing::new(Vec::with_capacity(len));
    for line in lines() {
        let line = line.bytes();
        joined.extend_from_slice(&line);
        if !line.ends_with(b"\n") {
            joined.push(b'\n');
        }
    }
    Some(joined)
}

type Decode = fn(&str) -> Option<Bytes>;
/// Reads the digits at a range of a text. The spans of its findings count from the start of that range.
type Read<W, R> = fn(&mut W, &str, Range<usize>) -> Outcome<R>;

impl<R: Recogniser> Walk<'_, R> {
    /// Searches `text[within]`, which has no construct in it. This is the last step for any text, so what is
    /// not accounted for here goes to the recogniser as left over.
    pub(super) fn bare(&mut self, text: &str, within: Range<usize>) -> Outcome<R> {
        if within.len() < SHORTEST {
            return Ok(Findings::default());
        }
        let stretch = &text[within.clone()];
        let mut findings = Findings::default();
        for run in runs::runs(stretch) {
            let (range, read, decode): (_, Read<Self, R>, Decode) = match run {
                Run::Hex(range) => (range, Self::hex, digits::hex),
                Run::Base64(range) => (range, Self::base64, digits::base64),
            };
            let inner = self.run(stretch, range.clone(), read)?;
            let inner = self.or_failed(inner, &stretch[range.clone()], decode)?;
            let inner = self.under_assigned_name(text, within.start + range.start, inner)?;
            findings.append(inner.shifted(range.start));
        }

        if R::IS_EXHAUSTIVE {
            for hole in Coverage::of(findings.locations()).holes(stretch.len()) {
                findings.append(self.leftovers(stretch, hole));
            }
        }
        Ok(findings
            .shifted(within.start)
            .with_origin(Origin::BareDigits))
    }

    /// Reads the run at `range` whole, and by its paragraphs.
    fn run(&mut self, text: &str, range: Range<usize>, read: Read<Self, R>) -> Outcome<R> {
        let whole = read(self, text, range.clone())?;
        let mut apart = Findings::default();
        for part in runs::paragraphs(&text[range.clone()]) {
            if (SHORTEST..range.len()).contains(&part.len()) {
                let in_text = range.start + part.start..range.start + part.end;
                apart.append(read(self, text, in_text)?.shifted(part.start));
            }
        }
        Ok(whole.settle_with_parts(apart))
    }

    /// Reads `run` as one piece, and as a list of pieces.
    fn one_or_many(&mut self, run: &str, decode: Decode) -> Outcome<R> {
        let whole = self.piece(run, 0..run.len(), decode)?;
        let mut items = Findings::default();
        for item in runs::unfolded(run).filter(|item| item.len() < run.len()) {
            let digits = &run[item.clone()];
            let findings = self.piece(digits, 0..digits.len(), decode)?;
            items.append(
                self.or_failed(findings, digits, decode)?
                    .shifted(item.start),
            );
        }
        Ok(whole.settle_with_parts(items))
    }

    /// Returns `findings`. If they list nothing because `run` does not decode, the recogniser may say so.
    fn or_failed(&mut self, findings: Findings<R>, run: &str, decode: Decode) -> Outcome<R> {
        if let Some(item) = self.recogniser.failed_digits()
            && findings.listed.is_empty()
            && has_long_word(run)
            && decode(run).is_none()
        {
            return Ok(self.list([item])?.at(0..run.len()));
        }
        Ok(findings)
    }

    /// Folded hex may run on into other hex, such as a digest on the next line. What only its blocks hold is
    /// not listed, because where such a run ends is a guess.
    fn hex(&mut self, text: &str, range: Range<usize>) -> Outcome<R> {
        let run = &text[range];
        let findings = self.one_or_many(run, digits::hex)?;
        if !findings.listed.is_empty() {
            return Ok(findings);
        }
        let blocks = self.search_unlisted(|walk| {
            let mut blocks = Findings::default();
            let is_folded =
                |block: &Range<usize>| block.len() < run.len() && run[block.clone()].contains('\n');
            for block in runs::blocks(run).filter(is_folded) {
                blocks.append(walk.piece(run, block, digits::hex)?);
            }
            Ok(blocks)
        });
        Ok(findings.absorb(blocks))
    }

    /// Base64 may also have words of prose around it, and spaces where it had `+`.
    fn base64(&mut self, text: &str, range: Range<usize>) -> Outcome<R> {
        let run = &text[range.clone()];
        let plain = self.one_or_many(run, digits::base64)?;
        let mut blocks = Findings::default();
        for block in runs::blocks(run).filter(|block| block.len() < run.len()) {
            blocks.append(self.piece(run, block, digits::base64)?);
        }
        let spaced = self.spaced(text, range)?.at(0..run.len());

        // Where no reading is sound, the likeliest is the one to explain.
        if plain.sound_count() + blocks.sound_count() + spaced.sound_count() == 0 {
            if runs::is_ragged(run) && !spaced.listed.is_empty() {
                return Ok(spaced.absorb(plain).absorb(blocks));
            }
            if blocks.listed.len() == 1 {
                return Ok(blocks.absorb(plain).absorb(spaced));
            }
        }
        Ok(plain.settle_with_parts(blocks).settle(spaced))
    }

    /// Reads `range` as if its spaces were `+`. The spaces next to it may have been, too. A reading that is
    /// not sound counts only where the run is no prose.
    fn spaced(&mut self, text: &str, range: Range<usize>) -> Outcome<R> {
        let is_space = |byte: &u8| *byte == b' ';
        let run = &text[range.clone()];
        let spaces_before = text[..range.start]
            .bytes()
            .rev()
            .take(2)
            .take_while(is_space)
            .count();
        let spaces_after = text[range.end..]
            .bytes()
            .take(2)
            .take_while(is_space)
            .count();
        let spaces_within = run.bytes().filter(is_space).count();

        let mut best = Findings::default();
        for before in 0..=spaces_before {
            for after in 0..=spaces_after {
                let piece = range.start - before..range.end + after;
                let is_plausible =
                    (1..=range.len() / 8).contains(&(before + spaces_within + after));
                if !is_plausible || !fits_padding(text, &piece) {
                    continue;
                }
                best = best.settle(self.piece(text, piece, digits::base64_with_spaces)?);
                if best.sound_count() > 0 {
                    return Ok(best);
                }
            }
        }
        if !has_long_word(run) {
            return Ok(Findings::default());
        }
        // The words of the run are each looked over for leftovers where they stand.
        best.leftovers.clear();
        Ok(best)
    }

    fn piece(&mut self, text: &str, range: Range<usize>, decode: Decode) -> Outcome<R> {
        if range.len() < SHORTEST {
            return Ok(Findings::default());
        }
        self.budget.consume(range.len() / 2)?;
        let bytes = decode(&text[range.clone()]);
        Ok(self.decoded(bytes.as_ref())?.at(range))
    }
}

/// Prose has no word of this length.
fn has_long_word(run: &str) -> bool {
    run.split_ascii_whitespace()
        .any(|word| word.len() >= 2 * SHORTEST)
}

/// Whether the digits of `piece`, spaces among them, are as many as any `=` after them says.
fn fits_padding(text: &str, piece: &Range<usize>) -> bool {
    let padding = span(&text.as_bytes()[piece.end..], |byte| byte == b'=');
    let digits = text[piece.clone()].bytes().filter(|&byte| byte != b'\n');
    padding == 0 || (digits.count() + padding).is_multiple_of(4)
}
