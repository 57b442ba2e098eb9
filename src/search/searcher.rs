//! The recursive search, which takes one wrapping off a text and then searches what was inside.
//!
//! Any wrapping can hold any other, so all the steps call each other, and they are in one file.
//! There is an `impl` block for each level, from the top down:
//!
//! 1. **Bytes.** The recogniser is offered the bytes. If it does not claim them, they are text.
//! 2. **Lines.** Comments are split off, and the text is tried with and without its prefixes.
//! 3. **Scan.** The text is cut into *constructs*, which delimit themselves, and the gaps between.
//! 4. **Constructs.** The inside of JSON, XML, armour and quoted strings is searched.
//! 5. **Bare digits.** What is left of the gaps is searched for hex and base64.
//!
//! Whenever a level uncovers new bytes, by decoding or unescaping something, it starts again at
//! level 1. The last block has the bookkeeping that all the levels share.
//!
//! The results are *listed* items, which the input offers for use, *unlisted* items, which it only
//! contains, and *leftovers*, which only resemble an item. An item is *sound* if it is whole and
//! well formed. Each has an [`Origin`], which a wrapping can only make less trusted.
//!
//! A *reading* is one way to understand a text. Where there are several, each is searched, and two
//! methods combine the results:
//!
//! - `a.absorb(b)` lists what `a` lists, and keeps, unlisted, whatever only `b` found.
//! - `a.settle(b)` lets the better reading absorb the other. A tie goes to `a`.
//!
//! Each method returns findings whose offsets are in the text that it was given, unless it says
//! otherwise. The caller moves them into its own text, with [`Findings::shifted`] if it passed a
//! slice, or with [`Findings::at`] if it passed something that it had decoded.

use std::collections::BTreeSet;
use std::ops::Range;

use zeroize::Zeroizing;

use super::budget::{Budget, LEFTOVER_COST, NODE_COST, TooTangledError};
use super::construct::{Construct, ConstructMatch, token_len};
use super::coverage::Coverage;
use super::dump;
use super::findings::Findings;
use super::lines::{self, CommentStyle, SplitText};
use super::location::{Located, Origin, Step};
use super::recogniser::{Recogniser, RecordMatch, TextMatch};
use super::runs::{self, Alphabet, Decode, MIN_ITEM_LEN, Run, Runs};
use crate::encoding::digits::{self, WipedBytes};
use crate::encoding::escapes::Escapes;
use crate::encoding::pem::Armour;
use crate::encoding::tree::{Document, Node, Syntax};
use crate::encoding::{json, quoted, text, xml};

/// The most wrappings, one inside another.
const MAX_DEPTH: usize = 24;
/// The most prefixes that are taken off a line, one after another. Without a limit, columns of
/// digits would be peeled off one by one, since each looks like a prefix.
const MAX_PREFIXES: usize = 4;
/// A JSON list is taken for prose if it has fewer items than this, and is too short to hold a key.
const MIN_LIST_ITEMS: usize = 8;
/// The fewest bytes in a list of numbers that is worth a look: those of the shortest digest.
const MIN_LIST_BYTES: usize = 16;

type SearchResult<R> = Result<Findings<R>, TooTangledError>;

/// The offsets of the XML tags that are known to have no end. Parsing from each of them again would
/// take quadratic time.
type UnclosedTags = BTreeSet<usize>;

/// The state of one search.
pub(super) struct Searcher<'a, R> {
    recogniser: &'a R,
    pub(super) budget: Budget,
    /// Becomes false when unlisted items or leftovers are given up, for want of budget or depth.
    pub(super) is_complete: bool,
    /// Becomes true when any reading meets a set of items, even an empty one.
    pub(super) has_set: bool,
    /// How many wrappings are around the current text.
    depth: usize,
    /// How many prefixes have been taken off on the way to the current text.
    prefix_count: usize,
}

/// Level 1: bytes.
impl<'a, R: Recogniser> Searcher<'a, R> {
    pub(super) fn new(recogniser: &'a R, input_len: usize) -> Self {
        Self {
            recogniser,
            budget: Budget::for_input(input_len),
            is_complete: true,
            has_set: false,
            depth: 0,
            prefix_count: 0,
        }
    }

    /// Searches the whole input, or the unescaped content of a string or the like.
    pub(super) fn search_bytes(&mut self, bytes: &[u8]) -> SearchResult<R> {
        let is_whole_input = self.depth == 0;
        if !is_whole_input && bytes.len() < MIN_ITEM_LEN {
            return Ok(Findings::default());
        }
        let is_decoded = false;
        self.offer_bytes(bytes, is_decoded)
    }

    /// Searches the bytes that hex or base64 stood for, if it could be decoded.
    fn search_decoded(&mut self, bytes: Option<&WipedBytes>) -> SearchResult<R> {
        let Some(bytes) = bytes else {
            return Ok(Findings::default());
        };
        let is_decoded = true;
        self.offer_bytes(bytes, is_decoded)
    }

    /// Offers `bytes` to the recogniser, and searches them as text if it does not claim them.
    fn offer_bytes(&mut self, bytes: &[u8], is_decoded: bool) -> SearchResult<R> {
        self.budget.consume(bytes.len() + NODE_COST)?;

        let items = self.recogniser.bytes(bytes, is_decoded);
        let is_claimed = !items.is_empty();
        let mut findings = self.list(items)?;
        if let Some(leftover) = self.recogniser.leftover_in_bytes(bytes, is_claimed) {
            findings.leftovers.push(Located::new(leftover));
        }
        // Prose that was taken for base64 decodes to noise, which is not worth searching.
        if is_claimed || (is_decoded && !text::is_text(bytes)) {
            return Ok(findings);
        }

        let in_text = self.one_level_deeper(|searcher| {
            if let Some(plain) = text::as_plain(bytes) {
                return searcher.search_lines(plain);
            }
            searcher.budget.consume(bytes.len())?;
            searcher.search_lines(&text::decode(bytes))
        })?;
        findings.append(in_text);
        Ok(findings)
    }

    /// Searches `text` with one kind of escapes undone.
    fn search_unescaped(&mut self, text: &str, escapes: Escapes) -> SearchResult<R> {
        let mut findings = self.search_bytes(&escapes.undo(text))?;
        if !findings.is_empty() {
            findings.map_to_source(&escapes.line_starts(text), text.len());
        }
        Ok(findings.with_origin(Origin::Embedded))
    }
}

/// Level 2: the lines of a text.
impl<R: Recogniser> Searcher<'_, R> {
    /// Searches `text`. If its lines start with comment marks or quote marks such as `>`, one kind
    /// is taken off, and the rest comes back to this method.
    fn search_lines(&mut self, text: &str) -> SearchResult<R> {
        if let Some(split) = lines::split_comments(text, CommentStyle::Hash) {
            return self.search_with_hash_comments(text, &split);
        }
        if let Some(split) = lines::split_comments(text, CommentStyle::Remark) {
            return self.search_with_remarks(text, &split);
        }
        if let Some(unquoted) = lines::without_quote_marks(text) {
            let findings = self.search_rewritten(text, &unquoted)?;
            return Ok(findings.with_origin(Origin::Embedded));
        }
        self.search_rival_readings(text)
    }

    /// Searches a text that has lines which start with `#`. Their items are listed only if the
    /// other lines list nothing.
    fn search_with_hash_comments(&mut self, text: &str, split: &SplitText) -> SearchResult<R> {
        let mut findings = self.search_rewritten(text, &split.live)?;
        let in_comments = if findings.listed.is_empty() {
            self.search_rewritten(text, &split.comments)?
        } else {
            self.without_listing(|searcher| searcher.search_rewritten(text, &split.comments))
        };
        findings.append(in_comments.with_origin(Origin::CommentedOut));
        Ok(findings)
    }

    /// Searches a text that has lines which start with `;` or `//`. Their items are always listed.
    ///
    /// If the other lines list anything, these items are remarks, which rank below bare digits.
    /// Otherwise the comment marks are taken for a mere wrapping.
    fn search_with_remarks(&mut self, text: &str, split: &SplitText) -> SearchResult<R> {
        let mut findings = self.search_rewritten(text, &split.live)?;
        let origin = if findings.listed.is_empty() {
            Origin::Embedded
        } else {
            Origin::Remark
        };
        let in_comments = self.search_rewritten(text, &split.comments)?;
        findings.append(in_comments.with_origin(origin));
        findings.listed.sort_by_key(|found| found.location.line);
        Ok(findings)
    }

    /// Reads `text` as it is, and in each other way that it shows signs of. The best reading wins.
    fn search_rival_readings(&mut self, text: &str) -> SearchResult<R> {
        let mut findings = self.scan(text)?;

        // Without the prefixes that its lines repeat.
        if self.prefix_count < MAX_PREFIXES
            && let Some(unprefixed) =
                lines::without_prefixes(text, |line, len| self.item_starts_in_prefix(line, len))
        {
            self.prefix_count += 1;
            let rival = self.search_rewritten(text, &unprefixed);
            self.prefix_count -= 1;
            findings = findings.settle(rival?.with_origin(Origin::Embedded));
        }

        // As the body of an e-mail in quoted-printable.
        if lines::looks_quoted_printable(text) {
            let mut rival = self.search_unescaped(text, Escapes::QuotedPrintable)?;
            rival.number_lines(text);
            findings = findings.settle(rival);
        }

        // As a row of strings that lacks its outer quotes: `MIIB" "IjAN`.
        if findings.sound_count() == 0
            && let Some(joined) = quoted::without_seams(text)
        {
            let rival = self.search_rewritten(text, &joined)?;
            findings = findings.settle(rival.with_origin(Origin::Embedded));
        }

        // If an item is damaged, the scan may have cut armour into pieces.
        if findings.sound_count() < findings.listed.len() {
            let rival = self.scan_for_armour_only(text)?;
            findings = findings.settle(rival.with_origin(Origin::Embedded));
        }
        Ok(findings)
    }

    /// Whether a sound item starts within the first `prefix_len` bytes of `line`. Lines of one
    /// format start alike too, and what they share may carry meaning, as SSH's `@revoked` does.
    fn item_starts_in_prefix(&self, line: &str, prefix_len: usize) -> bool {
        if line.len() < MIN_ITEM_LEN {
            return false;
        }
        let bytes = line.as_bytes();
        for offset in 0..prefix_len.min(line.len()) {
            let follows_blank = offset == 0 || bytes[offset - 1].is_ascii_whitespace();
            if !follows_blank || bytes[offset].is_ascii_whitespace() {
                continue;
            }
            if let Some(found) = self.recogniser.text_format(&line[offset..], b' ') {
                // The format takes the rest of the line, so no other can start there.
                return R::is_sound(&found.item);
            }
        }
        false
    }

    /// Searches `rewritten`, which has the lines of `source` with something removed from each. The
    /// offsets of the findings are in `source`.
    fn search_rewritten(&mut self, source: &str, rewritten: &str) -> SearchResult<R> {
        let mut findings = self.search_inner_text(rewritten)?;
        if !findings.is_empty() {
            findings.map_to_source(&lines::line_starts(source), source.len());
        }
        Ok(findings)
    }

    /// Searches `text[range]`, which is a comment or the like, for unlisted items.
    pub(super) fn search_free_text(
        &mut self,
        text: &str,
        range: Range<usize>,
        origin: Origin,
    ) -> Findings<R> {
        if range.len() < MIN_ITEM_LEN {
            return Findings::default();
        }
        let free_text = &text[range.clone()];
        let findings = self.without_listing(|searcher| searcher.search_inner_text(free_text));
        findings.shifted(range.start).with_origin(origin)
    }

    /// Searches a text that was taken out of another, and needs no decoding.
    fn search_inner_text(&mut self, text: &str) -> SearchResult<R> {
        self.budget.consume(text.len())?;
        self.one_level_deeper(|searcher| searcher.search_lines(text))
    }
}

/// Level 3: the scan of one reading from left to right, in three passes.
///
/// 1. Each construct is read where it starts.
/// 2. The recogniser collects the `name = value` pairs that stand outside the constructs.
/// 3. The gaps are searched with their escapes undone, and also as they are written.
///
/// A construct is *final* if its syntax is certain or it holds a sound item. Otherwise it is
/// *doubtful*, as armour is that has `\n` for its line breaks. A *gap* reaches from one final
/// construct to the next, so pass 3 gives the doubtful ones in it a second reading.
impl<R: Recogniser> Searcher<'_, R> {
    /// Searches `text` as it stands, and gives the findings their line numbers.
    fn scan(&mut self, text: &str) -> SearchResult<R> {
        let constructs = self.find_constructs(text)?;
        let constructs = self.add_pairs(text, constructs)?;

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
            findings.append(self.search_gap(text, gap, std::mem::take(&mut doubtful))?);
            findings.append(construct.into_findings());
        }
        findings.append(self.search_gap(text, gap_start..text.len(), doubtful)?);

        findings.number_lines(text);
        Ok(findings)
    }

    /// Reads the armour in `text`, and ignores all other constructs. This finds armour whose lines
    /// are each in a string or an element of their own.
    fn scan_for_armour_only(&mut self, text: &str) -> SearchResult<R> {
        self.budget.consume(text.len())?;
        let mut findings = Findings::default();
        let mut offset = 0;
        while offset < text.len() {
            let Some((armour, len)) = Armour::parse(&text[offset..]) else {
                offset += token_len(&text[offset..]);
                continue;
            };
            findings.append(
                self.search_armour_content(&armour)?
                    .at(offset..offset + len),
            );
            offset += len;
        }
        findings.number_lines(text);
        Ok(findings)
    }

    /// Pass 1: returns the constructs of `text`, in order.
    fn find_constructs(&mut self, text: &str) -> Result<Vec<Construct<R>>, TooTangledError> {
        let mut constructs = Vec::new();
        let mut unclosed_tags = UnclosedTags::new();
        let mut start = 0;
        while start < text.len() {
            let Some(matched) = self.read_construct(text, start, &mut unclosed_tags)? else {
                start += token_len(&text[start..]);
                continue;
            };
            let end = start + matched.len;
            let findings = self.add_assigned_name(text, start, matched.findings.shifted(start))?;
            constructs.push(Construct::new(start..end, findings, matched.is_certain));
            start = end;
        }
        Ok(constructs)
    }

    /// Reads the construct that starts at `start` in `text`, if there is one.
    fn read_construct(
        &mut self,
        text: &str,
        start: usize,
        unclosed_tags: &mut UnclosedTags,
    ) -> Result<Option<ConstructMatch<R>>, TooTangledError> {
        let before = &text.as_bytes()[..start];
        let previous = before.last().copied().unwrap_or(b'\n');
        let rest = &text[start..];
        let first = rest.as_bytes()[0];
        if first.is_ascii_whitespace() {
            return Ok(None);
        }

        // A comment at the end of a line. Within a comment, another `#` changes nothing.
        let is_comment = previous.is_ascii_whitespace()
            && matches!(rest.as_bytes(), [b'#', b' ' | b'\t' | b'-', ..])
            && !self.is_in_unlisted_part();
        if is_comment {
            let len = line_len(rest);
            let findings = self.search_free_text(rest, 1..len, Origin::CommentedOut);
            return Ok(Some(ConstructMatch {
                len,
                findings,
                is_certain: true,
            }));
        }

        if let Some(document) = self.parse_document(rest, start, unclosed_tags)? {
            let findings = self.search_document(rest, &document)?;
            return Ok(Some(ConstructMatch {
                len: document.len,
                findings: findings.with_origin(origin_after(before)),
                is_certain: document.root.is_closed(),
            }));
        }

        if let Some((armour, len)) = Armour::parse(rest) {
            self.budget.consume(len)?;
            let findings = self.search_armour(&rest[..len], &armour)?;
            let findings = findings.with_origin(origin_after(before));
            return Ok(Some(ConstructMatch {
                len,
                findings,
                is_certain: false,
            }));
        }

        if let Some((bytes, len)) = dump::parse(rest) {
            self.budget.consume(len)?;
            let findings = self.search_decoded(Some(&bytes))?;
            let findings = findings.at(0..len).with_origin(Origin::Embedded);
            return Ok(Some(ConstructMatch {
                len,
                findings,
                is_certain: true,
            }));
        }

        if let Some(found) = self.recogniser.text_format(rest, previous) {
            let mut matched = self.read_text_format(rest, found)?;
            matched.findings = matched.findings.with_origin(origin_after(before));
            return Ok(Some(matched));
        }

        if quoted::is_quote(first) && quoted::can_open(before) {
            return self.read_strings(rest);
        }
        Ok(None)
    }

    /// Parses the JSON or XML that starts `rest`, if any does. `rest` is at `start` in its text.
    fn parse_document<'t>(
        &mut self,
        rest: &'t str,
        start: usize,
        unclosed_tags: &mut UnclosedTags,
    ) -> Result<Option<Document<'t>>, TooTangledError> {
        let document = match rest.as_bytes()[0] {
            b'{' | b'[' => json::parse(rest),
            b'<' => {
                let is_known_unclosed = unclosed_tags.remove(&start);
                if is_known_unclosed || !xml::starts_with_tag(rest) {
                    return Ok(None);
                }
                match xml::parse(rest) {
                    Ok(document) => document,
                    Err(error) => {
                        unclosed_tags
                            .extend(error.open_offsets.iter().map(|offset| start + offset));
                        self.budget.consume(NODE_COST + 2 * error.bytes_read)?;
                        return Ok(None);
                    }
                }
            }
            _ => return Ok(None),
        };
        self.budget.consume_document(&document)?;

        let is_lone_bracket = document.len == 1;
        // `[host]:22` starts as a list does, and so do the fields of a log.
        let is_short_list = rest.starts_with('[')
            && document.len < MIN_ITEM_LEN
            && document.node_count < MIN_LIST_ITEMS;
        if is_lone_bracket || is_short_list {
            return Ok(None);
        }
        Ok(Some(document))
    }

    /// Makes a construct of the item that the recogniser has `found` at the start of `text`.
    fn read_text_format(
        &mut self,
        text: &str,
        mut found: TextMatch<R::Item>,
    ) -> Result<ConstructMatch<R>, TooTangledError> {
        // If many SSH keys are joined on one line, each is in the comment of the one before, and to
        // search them by recursion would soon reach the limit on depth. So where nothing is listed
        // anyway, the item ends before its trailing free text, and the scan goes on from there.
        if self.is_in_unlisted_part() {
            self.budget.consume(found.len)?;
            if let Some(last) = found.free_text.pop_if(|range| range.end == found.len) {
                found.len = last.start;
            }
        }

        Ok(ConstructMatch {
            len: found.len,
            findings: self.list_with_free_text(text, found)?,
            is_certain: false,
        })
    }

    /// Makes a construct of the row of strings that starts `text`, unless the first is not closed.
    fn read_strings(&mut self, text: &str) -> Result<Option<ConstructMatch<R>>, TooTangledError> {
        let Some(last) = quoted::adjacent(text).last() else {
            // The closing quote was looked for as far as the end of the line.
            self.budget.consume(line_len(text))?;
            return Ok(None);
        };
        let len = last.end();
        self.budget.consume(len)?;

        let findings = self.search_strings(&text[..len])?;
        Ok(Some(ConstructMatch {
            len,
            findings: findings.with_origin(Origin::Embedded),
            is_certain: false,
        }))
    }

    /// Pass 2: adds a construct for each `name = value` pair of an item, in place of any construct
    /// that was read from its value. Negligible constructs are dropped here, and not in pass 1,
    /// because no pair may start within one.
    fn add_pairs(
        &mut self,
        text: &str,
        mut constructs: Vec<Construct<R>>,
    ) -> Result<Vec<Construct<R>>, TooTangledError> {
        let taken = ranges_of(&constructs);
        let mut pairs = Vec::new();
        for found in self.recogniser.scattered(text, &taken) {
            let Some((first, others)) = found.pairs.split_first() else {
                continue;
            };
            let last = others.last().unwrap_or(first);
            let findings = self.list([found.item])?.at(first.start..last.end);
            let findings = self.add_assigned_name(text, first.start, findings)?;

            // The first pair carries the item. The others only keep their text out of the gaps.
            let first_pair = Construct::new(first.clone(), findings, false);
            for range in others {
                pairs.push(Construct::new(
                    range.clone(),
                    Findings::default(),
                    first_pair.is_final,
                ));
            }
            pairs.push(first_pair);
        }

        constructs.retain(|construct| !construct.is_negligible());
        if pairs.is_empty() {
            return Ok(constructs);
        }
        let covered = Coverage::of_ranges(ranges_of(&pairs));
        constructs.retain(|construct| !covered.overlaps(&construct.range));
        constructs.append(&mut pairs);
        constructs.sort_by_key(|construct| construct.range.start);
        Ok(constructs)
    }

    /// Pass 3: searches `text[gap]`, which lies between two final constructs and has the `doubtful`
    /// constructs in it. If the gap has escapes, it has two readings: unescaped, and as written.
    fn search_gap(
        &mut self,
        text: &str,
        gap: Range<usize>,
        doubtful: Vec<Construct<R>>,
    ) -> SearchResult<R> {
        if gap.len() < MIN_ITEM_LEN && doubtful.is_empty() {
            return Ok(Findings::default());
        }
        let Some(unescaped) = self.search_gap_unescaped(&text[gap.clone()])? else {
            return self.search_gap_as_written(text, gap, doubtful);
        };
        let mut unescaped = unescaped.shifted(gap.start);

        // Where both readings have leftovers within a construct, those of the construct are kept,
        // because it has undone its own escapes.
        let with_leftovers = doubtful
            .iter()
            .filter(|construct| construct.has_leftovers());
        unescaped.drop_leftovers_in(&Coverage::of_ranges(ranges_of(with_leftovers)));

        // A sound item shows that the escapes are real, so the unescaped reading wins outright.
        if unescaped.sound_count() > 0 {
            let as_written = self
                .without_listing(|searcher| searcher.search_gap_as_written(text, gap, doubtful));
            return Ok(unescaped.absorb(as_written));
        }

        // From here on, whatever the unescaped reading lists is damaged. If a string lists an item
        // too, it was read with its escapes undone already. The unescaped gap then has only a worse
        // view of that item, with the quotes in the way, and must not win the tie below.
        let is_string_with_item = |construct: &Construct<R>| {
            quoted::is_quote(text.as_bytes()[construct.range.start]) && construct.lists_anything()
        };
        if doubtful.iter().any(is_string_with_item) {
            unescaped.listed.clear();
        }

        // Outside the constructs, the unescaped leftovers are better. As written, the `20` of `%20`
        // would be taken for the start of the number after it.
        let mut as_written = self.search_gap_as_written(text, gap, doubtful)?;
        as_written.drop_leftovers_in(&Coverage::of_found(&unescaped.leftovers));
        Ok(unescaped.settle(as_written))
    }

    /// Searches a gap with its outermost escapes undone. Returns `None` if it has no escapes.
    fn search_gap_unescaped(&mut self, gap: &str) -> Result<Option<Findings<R>>, TooTangledError> {
        let Some((escapes, first_escape)) = Escapes::outermost(gap) else {
            return Ok(None);
        };
        let mut findings = self.search_unescaped(gap, escapes)?;
        // An item that has the first escape in it is said to be on that line.
        for location in findings.locations_mut() {
            if location.span.contains(&first_escape) {
                location.anchor = first_escape;
            }
        }
        Ok(Some(findings))
    }

    /// Takes the `doubtful` constructs of `text[gap]` as they were read, and searches the text
    /// between them for bare digits.
    fn search_gap_as_written(
        &mut self,
        text: &str,
        gap: Range<usize>,
        doubtful: Vec<Construct<R>>,
    ) -> SearchResult<R> {
        let mut findings = Findings::default();
        let mut start = gap.start;
        for construct in doubtful {
            findings.append(self.search_bare_digits(text, start..construct.range.start)?);
            start = construct.range.end;
            findings.append(construct.into_findings());
        }
        findings.append(self.search_bare_digits(text, start..gap.end)?);
        Ok(findings)
    }
}

/// Level 4: the inside of a construct.
///
/// In a document, a *record* is a node that is an item, as a JWK is. A *set* is a node with a
/// member that lists items, as a JWK Set has.
impl<R: Recogniser> Searcher<'_, R> {
    /// Lists the item that was `found` at the start of `text`, and searches the free text in it.
    pub(super) fn list_with_free_text(
        &mut self,
        text: &str,
        found: TextMatch<R::Item>,
    ) -> SearchResult<R> {
        let mut findings = self.list([found.item])?.at(0..found.len);
        for range in found.free_text {
            findings.append(self.search_free_text(text, range, Origin::Remark));
        }
        Ok(findings)
    }

    /// Searches a JSON or XML document, which was parsed from the start of `text`.
    pub(super) fn search_document(&mut self, text: &str, document: &Document) -> SearchResult<R> {
        let mut findings = self.search_node(&document.root)?;
        for comment in &document.comments {
            findings.append(self.search_free_text(text, comment.clone(), Origin::Remark));
        }
        Ok(findings)
    }

    /// Searches a node and all below it. An item keeps [`Origin::Declared`] only if it is the node
    /// itself, or if the node is a set that lists it.
    fn search_node(&mut self, node: &Node) -> SearchResult<R> {
        let record = if node.children.is_empty() {
            None
        } else {
            self.recogniser.record(node)
        };
        if let Some(set_member) = self.recogniser.set_member(node) {
            return self.search_set(node, set_member, record);
        }
        if let Some(record) = record {
            return self.search_record(node, record);
        }
        Ok(self
            .search_node_content(node)?
            .with_origin(Origin::Embedded))
    }

    /// Searches a set, whose items are those under `set_member`. Everything else in it stands
    /// beside the set. That includes `record`, the item that the set's own members make up, if they
    /// do.
    fn search_set(
        &mut self,
        node: &Node,
        set_member: &Node,
        record: Option<RecordMatch<R::Item>>,
    ) -> SearchResult<R> {
        // A set in a comment says nothing about the items that are listed.
        if !self.is_in_unlisted_part() {
            self.has_set = true;
        }

        let owns_child = record.as_ref().map(|record| record.owns_child);
        let mut findings = match record {
            Some(record) => self.list([record.item])?.at(node.span()).beside_set(),
            None => Findings::default(),
        };
        for (index, child) in node.children.iter().enumerate() {
            let in_child = if std::ptr::eq(child, set_member) {
                self.search_node_content(child)?
            } else if owns_child.is_some_and(|owns| owns(child.raw_name())) {
                continue;
            } else {
                self.search_node(child)?.beside_set()
            };
            findings.append(self.finish_child(index, child, in_child)?);
        }
        Ok(findings)
    }

    /// Lists the item that `node` is. The children that are no part of that item may hold anything,
    /// and are searched for unlisted items.
    fn search_record(&mut self, node: &Node, record: RecordMatch<R::Item>) -> SearchResult<R> {
        let mut findings = self.list([record.item])?.at(node.span());
        for (index, child) in node.children.iter().enumerate() {
            if (record.owns_child)(child.raw_name()) {
                continue;
            }
            let in_child = self
                .without_listing(|searcher| searcher.search_node(child))
                .with_origin(Origin::Remark);
            findings.append(self.finish_child(index, child, in_child)?);
        }
        Ok(findings)
    }

    /// Searches the text and the children of a node that is no item itself.
    fn search_node_content(&mut self, node: &Node) -> SearchResult<R> {
        // A list of numbers may be the bytes of an item.
        let byte_list = node
            .as_byte_list()
            .filter(|bytes| bytes.len() >= MIN_LIST_BYTES);
        let mut findings = self.search_decoded(byte_list.as_ref())?.at(node.span());
        if !findings.listed.is_empty() {
            return Ok(findings);
        }

        if node.text.len() >= MIN_ITEM_LEN {
            findings.append(self.search_bytes(&node.text_bytes())?.at(node.span()));
        }
        for (index, child) in node.children.iter().enumerate() {
            let mut in_child = self.search_node(child)?;
            if self.recogniser.set_member(child).is_some() {
                // A set within a set is no member of it.
                in_child = in_child.with_origin(Origin::Embedded);
            }
            findings.append(self.finish_child(index, child, in_child)?);
        }

        // A list of strings may be the lines of one item.
        let Some(joined) = join_as_lines(node) else {
            return Ok(findings);
        };
        let rival = self.search_bytes(&joined)?.at(node.span());
        Ok(findings.settle(rival.with_origin(Origin::Embedded)))
    }

    /// Completes the `findings` in the child at `index` of some node. The step down to the child is
    /// added to their paths. The child's name is searched too, because an object may map keys to
    /// their owners.
    fn finish_child(
        &mut self,
        index: usize,
        child: &Node,
        findings: Findings<R>,
    ) -> SearchResult<R> {
        let has_name = !child.name.is_empty();
        let mut findings = match child.syntax {
            Syntax::Json if has_name => {
                self.add_step(|| Step::Member(child.name_string()), findings)?
            }
            Syntax::Json => self.add_step(|| Step::Item(index), findings)?,
            Syntax::Xml if has_name => {
                self.add_step(|| Step::Element(child.name_string()), findings)?
            }
            Syntax::Xml => findings,
        };
        if child.name.len() >= MIN_ITEM_LEN {
            let in_name =
                self.without_listing(|searcher| searcher.search_bytes(&child.name_bytes()));
            findings.append(in_name.at(child.span()).with_origin(Origin::Remark));
        }
        Ok(findings)
    }

    /// Searches `armour`, which was parsed from all of `text`, and whatever else stands between its
    /// markers.
    fn search_armour(&mut self, text: &str, armour: &Armour) -> SearchResult<R> {
        let mut findings = self.search_armour_content(armour)?.at(0..text.len());
        if armour.content.is_some() && !armour.has_long_headers() {
            return Ok(findings);
        }

        // The body is not base64, or its headers have room for a key. The two markers may even
        // belong to different things, with anything between them. So the body is searched as text.
        let mut inside = self.search_free_text(text, armour.body_start..text.len(), Origin::Remark);
        if let Some(own) = findings.listed.first() {
            // Fragments of the armour's own item, and second views of it, are no news.
            let own_identity = R::identity(&own.item);
            let is_own =
                |item: &R::Item| own_identity.is_some() && R::identity(item) == own_identity;
            inside.leftovers.clear();
            inside
                .unlisted
                .retain(|found| R::is_sound(&found.item) && !is_own(&found.item));
        }
        findings.append(inside);
        Ok(findings)
    }

    /// Searches the decoded content of `armour`. The caller must give the findings their span.
    fn search_armour_content(&mut self, armour: &Armour) -> SearchResult<R> {
        if let Some(items) = self.recogniser.armour(armour) {
            return self.list(items);
        }

        let mut findings = self.search_decoded(armour.content.as_ref())?;
        if findings.sound_count() == 0 {
            // The spaces among the digits may have been `+`, before a web form was decoded.
            let rival = self.search_decoded(armour.with_spaces.as_ref())?;
            // `settle` drops a second view of an item only where the spans overlap. Both readings
            // are of the same digits, so both get one span, which the caller replaces.
            let same_span = 0..1;
            findings = findings.at(same_span.clone()).settle(rival.at(same_span));
        }

        if findings.listed.is_empty()
            && let Some(item) = self.recogniser.failed_armour(armour)
        {
            findings.leftovers.clear();
            findings.append(self.list([item])?);
        }
        Ok(findings)
    }

    /// Searches the row of adjacent strings that is all of `text`. They are the parts of one text,
    /// unless they hold more when each is read alone.
    fn search_strings(&mut self, text: &str) -> SearchResult<R> {
        if text.len() < MIN_ITEM_LEN {
            return Ok(Findings::default());
        }
        let together = self.search_strings_together(text)?;
        let apart = self.search_strings_apart(text)?;

        // `settle` compares only items, and would keep the joined reading if neither lists any. But
        // numbers in separate strings are then separate leftovers, and not the parts of one.
        let is_better_apart = together.listed.is_empty()
            && !apart.is_empty()
            && apart.leftovers.len() >= together.leftovers.len();
        if is_better_apart {
            return Ok(apart.absorb(together));
        }
        Ok(together.settle(apart))
    }

    /// Joins the row of strings that is all of `text`, and searches the result as one text.
    fn search_strings_together(&mut self, text: &str) -> SearchResult<R> {
        let mut joined = Zeroizing::new(String::with_capacity(text.len()));
        for string in quoted::adjacent(text) {
            // Strings with commas between them are a list of lines.
            if string.follows_comma {
                joined.push('\n');
            }
            joined.push_str(string.content);
        }

        let findings = self.search_bytes(&Escapes::Backslashes.undo(&joined))?;
        let findings = findings.at(0..text.len());
        if findings.sound_count() > 0 || !joined.contains("\\0") {
            return Ok(findings);
        }

        // The strings may come from a DNS zone file, where `\010` is decimal and so a line break.
        let rival = self.search_bytes(&Escapes::Decimal.undo(&joined))?;
        Ok(findings.settle(rival.at(0..text.len())))
    }

    /// Searches each string of the row by itself, unless the row has only one.
    fn search_strings_apart(&mut self, text: &str) -> SearchResult<R> {
        let mut findings = Findings::default();
        for string in quoted::adjacent(text) {
            let is_only_string = string.content.len() + quoted::QUOTES_LEN >= text.len();
            if is_only_string || string.content.len() < MIN_ITEM_LEN {
                continue;
            }
            let in_string = self.search_bytes(&Escapes::Backslashes.undo(string.content))?;
            findings.append(in_string.at(string.offset..string.end()));
        }
        Ok(findings)
    }
}

/// Level 5: digits that nothing announces. Where they start and end is a guess, so each likely
/// guess is a reading. `runs.rs` makes the guesses.
///
/// A *run* is the longest stretch that could be hex or base64, and may take in words of prose. A
/// *block* is a part of a run that looks as if a program had folded it into lines.
impl<R: Recogniser> Searcher<'_, R> {
    /// Searches `text[within]`, which has no construct in it. This is the last step for any text,
    /// so what is not accounted for here is shown to the recogniser as a possible leftover.
    fn search_bare_digits(&mut self, text: &str, within: Range<usize>) -> SearchResult<R> {
        if within.len() < MIN_ITEM_LEN {
            return Ok(Findings::default());
        }
        let stretch = &text[within.clone()];

        let mut findings = Findings::default();
        for run in Runs::new(stretch) {
            let digits = &stretch[run.range.clone()];
            let in_run = self.search_run(stretch, &run)?;
            let in_run = self.or_undecodable(in_run, digits, run.alphabet.decoder())?;
            let in_run = self.add_assigned_name(text, within.start + run.range.start, in_run)?;
            findings.append(in_run.shifted(run.range.start));
        }

        if R::IS_EXHAUSTIVE {
            for hole in Coverage::of(findings.locations()).holes(stretch.len()) {
                findings.append(self.collect_leftovers(stretch, hole));
            }
        }
        Ok(findings
            .shifted(within.start)
            .with_origin(Origin::BareDigits))
    }

    /// Reads a run of `text` whole, and by its paragraphs. The offsets of the findings count from
    /// the start of the run.
    fn search_run(&mut self, text: &str, run: &Run) -> SearchResult<R> {
        let whole = self.search_digits(text, run.range.clone(), run.alphabet)?;

        let mut by_paragraph = Findings::default();
        for paragraph in runs::paragraphs(&text[run.range.clone()]) {
            let is_whole_run = paragraph.len() == run.range.len();
            if is_whole_run || paragraph.len() < MIN_ITEM_LEN {
                continue;
            }
            let range = run.range.start + paragraph.start..run.range.start + paragraph.end;
            let findings = self.search_digits(text, range, run.alphabet)?;
            by_paragraph.append(findings.shifted(paragraph.start));
        }
        Ok(whole.settle_with_parts(by_paragraph))
    }

    /// Searches the digits at `range` in `text`. The offsets of the findings count from the start
    /// of that range.
    fn search_digits(
        &mut self,
        text: &str,
        range: Range<usize>,
        alphabet: Alphabet,
    ) -> SearchResult<R> {
        match alphabet {
            Alphabet::Hex => self.search_hex(&text[range]),
            Alphabet::Base64 => self.search_base64(text, range),
        }
    }

    /// Searches a run of hex as it is and, if that lists nothing, by its blocks.
    fn search_hex(&mut self, run: &str) -> SearchResult<R> {
        let findings = self.search_as_one_or_many(run, digits::decode_hex)?;
        if !findings.listed.is_empty() {
            return Ok(findings);
        }

        // Folded hex may run on into other hex, such as a digest on the next line. What only its
        // blocks hold is not listed, because where such a block ends is a guess.
        let in_blocks = self.without_listing(|searcher| {
            let mut in_blocks = Findings::default();
            for block in runs::blocks(run) {
                if block.len() < run.len() && run[block.clone()].contains('\n') {
                    in_blocks.append(searcher.decode_and_search(run, block, digits::decode_hex)?);
                }
            }
            Ok(in_blocks)
        });
        Ok(findings.absorb(in_blocks))
    }

    /// Searches the run of base64 at `range` in `text`, in three readings: as it is, without the
    /// words of prose around its blocks, and with `+` for each space, which undoes the decoding of
    /// a web form. The offsets of the findings count from the start of the run.
    fn search_base64(&mut self, text: &str, range: Range<usize>) -> SearchResult<R> {
        let run = &text[range.clone()];
        let as_is = self.search_as_one_or_many(run, digits::decode_base64)?;

        let mut in_blocks = Findings::default();
        for block in runs::blocks(run).filter(|block| block.len() < run.len()) {
            in_blocks.append(self.decode_and_search(run, block, digits::decode_base64)?);
        }

        let with_spaces = self
            .search_base64_with_spaces(text, range)?
            .at(0..run.len());

        // Where no reading is sound, the likeliest wins, so that its damage is what gets explained.
        if as_is.sound_count() + in_blocks.sound_count() + with_spaces.sound_count() == 0 {
            if !with_spaces.listed.is_empty() && runs::is_ragged(run) {
                return Ok(with_spaces.absorb(as_is).absorb(in_blocks));
            }
            if in_blocks.listed.len() == 1 {
                return Ok(in_blocks.absorb(as_is).absorb(with_spaces));
            }
        }
        Ok(as_is.settle_with_parts(in_blocks).settle(with_spaces))
    }

    /// Reads the run at `range` in `text` as if its spaces were `+`.
    fn search_base64_with_spaces(&mut self, text: &str, range: Range<usize>) -> SearchResult<R> {
        let mut best = Findings::default();
        for candidate in runs::ranges_with_spaces(text, range.clone()) {
            let findings =
                self.decode_and_search(text, candidate, digits::decode_base64_with_spaces)?;
            best = best.settle(findings);
            if best.sound_count() > 0 {
                return Ok(best);
            }
        }

        // A reading that is not sound counts only where the run is no prose.
        if !runs::has_long_word(&text[range]) {
            return Ok(Findings::default());
        }
        // The words of the run are each looked over for leftovers where they stand.
        best.leftovers.clear();
        Ok(best)
    }

    /// Reads `run` as one value, and as a list with a value in each of its very long words.
    fn search_as_one_or_many(&mut self, run: &str, decode: Decode) -> SearchResult<R> {
        let as_one = self.decode_and_search(run, 0..run.len(), decode)?;

        let mut as_many = Findings::default();
        for word in runs::unfolded_words(run).filter(|word| word.len() < run.len()) {
            let digits = &run[word.clone()];
            let in_word = self.decode_and_search(digits, 0..digits.len(), decode)?;
            let in_word = self.or_undecodable(in_word, digits, decode)?;
            as_many.append(in_word.shifted(word.start));
        }
        Ok(as_one.settle_with_parts(as_many))
    }

    /// Decodes `text[range]`, and searches the bytes that it stands for.
    fn decode_and_search(
        &mut self,
        text: &str,
        range: Range<usize>,
        decode: Decode,
    ) -> SearchResult<R> {
        if range.len() < MIN_ITEM_LEN {
            return Ok(Findings::default());
        }
        self.budget.consume(range.len() / 2)?;
        let bytes = decode(&text[range.clone()]);
        Ok(self.search_decoded(bytes.as_ref())?.at(range))
    }

    /// Returns `findings`, unless they list nothing because `digits` do not decode. Then the
    /// recogniser may list an item that says so.
    fn or_undecodable(
        &mut self,
        findings: Findings<R>,
        digits: &str,
        decode: Decode,
    ) -> SearchResult<R> {
        if let Some(item) = self.recogniser.failed_digits()
            && findings.listed.is_empty()
            && runs::has_long_word(digits)
            && decode(digits).is_none()
        {
            return Ok(self.list([item])?.at(0..digits.len()));
        }
        Ok(findings)
    }

    /// Asks the recogniser for the leftovers in `text[range]`, in which nothing was found.
    fn collect_leftovers(&mut self, text: &str, range: Range<usize>) -> Findings<R> {
        if range.len() < MIN_ITEM_LEN {
            return Findings::default();
        }
        self.without_listing(|searcher| {
            let mut findings = Findings::default();
            for (span, leftover) in searcher.recogniser.leftovers_in_text(&text[range.clone()]) {
                searcher.budget.consume(LEFTOVER_COST)?;
                let mut found = Located::new(leftover);
                found.location.set_span(span);
                findings.leftovers.push(found);
            }
            Ok(findings.shifted(range.start))
        })
    }
}

/// The bookkeeping that all the levels share.
impl<R: Recogniser> Searcher<'_, R> {
    /// Pays for `items`, and lists them. The caller must give them their span.
    fn list(&mut self, items: impl IntoIterator<Item = R::Item>) -> SearchResult<R> {
        let mut findings = Findings::default();
        for item in items {
            self.budget.consume_item()?;
            findings.listed.push(Located::new(item));
        }
        Ok(findings)
    }

    /// Runs `search` on the inside of a wrapping, unless the wrappings are too deep. The depth
    /// counts wrappings, and has nothing to do with the five levels of this file.
    pub(super) fn one_level_deeper(
        &mut self,
        search: impl FnOnce(&mut Self) -> SearchResult<R>,
    ) -> SearchResult<R> {
        if self.depth == MAX_DEPTH {
            return Err(TooTangledError);
        }
        self.depth += 1;
        let result = search(self);
        self.depth -= 1;
        result
    }

    /// Runs `search` on a part of the input that can list nothing, such as a comment. Whatever it
    /// finds is unlisted.
    ///
    /// If that part is too tangled, the search as a whole goes on, and is marked as incomplete. A
    /// recogniser that is not exhaustive has no use for such parts, so for it they are skipped.
    fn without_listing(
        &mut self,
        search: impl FnOnce(&mut Self) -> SearchResult<R>,
    ) -> Findings<R> {
        if !R::IS_EXHAUSTIVE || !self.is_complete {
            return Findings::default();
        }
        let was_on_spare = self.budget.is_on_spare;
        self.budget.is_on_spare = true;
        let result = search(self);
        self.budget.is_on_spare = was_on_spare;

        match result {
            Ok(findings) => findings.into_unlisted(),
            Err(TooTangledError) => {
                self.is_complete = false;
                Findings::default()
            }
        }
    }

    /// Whether this is within a call of [`Self::without_listing`].
    fn is_in_unlisted_part(&self) -> bool {
        self.budget.is_on_spare
    }

    /// Adds a step to the path of everything in `findings`. Most findings are empty, so the step is
    /// made only when it is needed.
    fn add_step(
        &mut self,
        make_step: impl FnOnce() -> Step,
        mut findings: Findings<R>,
    ) -> SearchResult<R> {
        if findings.is_empty() {
            return Ok(findings);
        }
        let step = make_step();
        let cost = match &step {
            Step::Member(name) | Step::Element(name) => NODE_COST + name.len(),
            Step::Item(_) => NODE_COST,
        };

        // Each location gets a copy of the step. If the spare account cannot pay for the copies
        // that are not listed, those findings are given up.
        self.budget
            .consume(cost.saturating_mul(findings.listed.len()))?;
        let not_listed = findings.unlisted.len() + findings.leftovers.len();
        let spare_cost = cost.saturating_mul(not_listed);
        if self.budget.consume_spare(spare_cost).is_err() {
            self.is_complete = false;
            findings.unlisted.clear();
            findings.leftovers.clear();
        }

        for location in findings.locations_mut() {
            location.path.push(step.clone());
        }
        Ok(findings)
    }

    /// If what starts at `start` in `text` is assigned to a name, adds that name to the paths of
    /// `findings`.
    fn add_assigned_name(
        &mut self,
        text: &str,
        start: usize,
        mut findings: Findings<R>,
    ) -> SearchResult<R> {
        if findings.is_empty() {
            return Ok(findings);
        }
        let before = &text.as_bytes()[..start];
        let Some(name) = quoted::assigned_name(before) else {
            return Ok(findings);
        };

        // A name on the line before is only a heading, unless an indent makes the item its value.
        if !before.ends_with(b"\n") {
            findings = findings.with_origin(Origin::Embedded);
        }
        self.add_step(|| Step::Member(name.to_owned()), findings)
    }
}

/// Returns the length of the first line of `text`, without its newline.
fn line_len(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// Returns the origin of a format that follows `before`. It is declared if only an indent stands
/// before it on its line.
fn origin_after(before: &[u8]) -> Origin {
    let before_blanks = before.iter().rfind(|byte| !b" \t".contains(byte));
    match before_blanks {
        None | Some(b'\n') => Origin::Declared,
        Some(_) => Origin::Embedded,
    }
}

fn ranges_of<'a, R: Recogniser + 'a>(
    constructs: impl IntoIterator<Item = &'a Construct<R>>,
) -> Vec<Range<usize>> {
    constructs
        .into_iter()
        .map(|construct| construct.range.clone())
        .collect()
}

/// Joins the unnamed leaves among the children of `node` as the lines of one text. Returns `None`
/// unless at least two of them have any text.
fn join_as_lines(node: &Node) -> Option<WipedBytes> {
    let lines = node
        .children
        .iter()
        .filter(|child| child.name.is_empty() && child.children.is_empty());
    if lines.clone().filter(|line| !line.text.is_empty()).count() < 2 {
        return None;
    }

    let capacity = lines.clone().map(|line| line.text.len() + 1).sum();
    let mut joined = Zeroizing::new(Vec::with_capacity(capacity));
    for line in lines {
        let bytes = line.text_bytes();
        joined.extend_from_slice(&bytes);
        if !bytes.ends_with(b"\n") {
            joined.push(b'\n');
        }
    }
    Some(joined)
}
