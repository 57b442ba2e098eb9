//! The state of one search, and its top two levels: bytes, and the lines of a text.
//!
//! Bytes that the recogniser does not claim are text. This file splits off the text's comments and tries it
//! without the prefixes of its lines, and `scan.rs` reads each of those readings. Each step that uncovers new
//! bytes starts again at [`Walk::bytes`].

use std::ops::Range;

use super::budget::{Budget, LEFTOVER_COST, NODE_COST, TooTangled};
use super::findings::{Findings, line_starts};
use super::lines;
use super::location::{Found, Origin, Step};
use super::recogniser::Recogniser;
use super::runs::SHORTEST;
use crate::encoding::digits::Bytes;
use crate::encoding::escapes::Escapes;
use crate::encoding::quoted;
use crate::encoding::text;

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
