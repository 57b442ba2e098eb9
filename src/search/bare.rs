//! Searches digits that nothing announces, by each reading of where they start and end.

use std::ops::Range;

use super::findings::{Coverage, Findings};
use super::location::Origin;
use super::recogniser::Recogniser;
use super::runs::{self, Run, SHORTEST};
use super::walk::{Outcome, Walk};
use crate::encoding::digits::{self, Bytes, span};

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
