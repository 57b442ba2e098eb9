//! Searching inside digits that nothing announces, by each reading of where they start and end.

use std::ops::Range;

use super::digits::{self, Bytes, span};
use super::found::{Found, Standing};
use super::recogniser::Recogniser;
use super::runs::{self, Run, SHORTEST};
use super::walk::{Finds, Walk, at, lowered};

type Decode = fn(&str) -> Option<Bytes>;

impl<R: Recogniser> Walk<'_, R> {
    pub(super) fn bare(&mut self, text: &str, within: Range<usize>) -> Finds<R> {
        let (stretch, mut found) = (&text[within.clone()], Vec::new());
        for run in runs::runs(stretch) {
            let (range, inner, decode): (_, _, Decode) = match run {
                Run::Hex(range) => (
                    range.clone(),
                    self.run(stretch, range, Self::hex)?,
                    digits::hex,
                ),
                Run::Base64(range) => (
                    range.clone(),
                    self.run(stretch, range, Self::base64)?,
                    digits::base64,
                ),
            };
            let (start, inner) = (range.start, self.or_failed(inner, &stretch[range], decode)?);
            found.extend(self.placed(text, within.start + start, inner)?);
        }
        Ok(lowered(Standing::Bare, found))
    }

    /// The run at `range`, taken whole or by its paragraphs. Offsets are from its start.
    fn run(
        &mut self,
        text: &str,
        range: Range<usize>,
        read: fn(&mut Self, &str, Range<usize>) -> Finds<R>,
    ) -> Finds<R> {
        let (whole, mut apart) = (read(self, text, range.clone())?, Vec::new());
        for part in runs::paragraphs(&text[range.clone()])
            .filter(|part| (SHORTEST..range.len()).contains(&part.len()))
        {
            apart.extend(at(
                part.start,
                read(self, text, range.start + part.start..range.start + part.end)?,
            ));
        }
        Ok(Self::better(whole, apart))
    }

    /// As one piece, or as a list of them.
    fn listed(&mut self, run: &str, decode: Decode) -> Finds<R> {
        let (whole, mut items) = (
            self.pieces(run, std::iter::once(0..run.len()), decode)?,
            Vec::new(),
        );
        for item in runs::unfolded(run).filter(|item| item.len() < run.len()) {
            let found = self.pieces(run, std::iter::once(item.clone()), decode)?;
            items.extend(at(item.start, self.or_failed(found, &run[item], decode)?));
        }
        Ok(Self::better(whole, items))
    }

    /// `found`, or if that is nothing because `run` does not decode, word of that.
    fn or_failed(&mut self, found: Vec<Found<R::Find>>, run: &str, decode: Decode) -> Finds<R> {
        match self.recogniser.failed_digits() {
            Some(find) if found.is_empty() && has_long_word(run) && decode(run).is_none() => {
                self.claimed([find])
            }
            _ => Ok(found),
        }
    }

    fn hex(&mut self, text: &str, range: Range<usize>) -> Finds<R> {
        self.listed(&text[range], digits::hex)
    }

    /// Base64 may also have words of prose around it, and spaces where it had `+`.
    fn base64(&mut self, text: &str, range: Range<usize>) -> Finds<R> {
        let run = &text[range.clone()];
        let plain = self.listed(run, digits::base64)?;
        let blocks = self.pieces(
            run,
            runs::blocks(run).filter(|block| block.len() < run.len()),
            digits::base64,
        )?;
        let spaced = at(0, self.spaced(text, range)?);
        // Where no reading is sound, the likeliest is the one to explain.
        Ok(
            match [&plain, &blocks, &spaced].map(|found| Self::sound(found)) {
                [0, 0, 0] if runs::is_ragged(run) && !spaced.is_empty() => spaced,
                [0, 0, 0] if blocks.len() == 1 => blocks,
                _ => Self::better(Self::better(plain, blocks), spaced),
            },
        )
    }

    /// What `range` is if its spaces were `+`. Those next to it may have been, too. A reading that is not sound
    /// counts only where the run is no prose.
    fn spaced(&mut self, text: &str, range: Range<usize>) -> Finds<R> {
        let count = |bytes: &mut dyn Iterator<Item = u8>| {
            bytes.take(2).take_while(|&byte| byte == b' ').count()
        };
        let (before, after) = (
            count(&mut text[..range.start].bytes().rev()),
            count(&mut text[range.end..].bytes()),
        );
        let run = &text[range.clone()];
        let within = run.bytes().filter(|&byte| byte == b' ').count();
        let mut best = Vec::new();
        for (before, after) in
            (0..=before).flat_map(|before| (0..=after).map(move |after| (before, after)))
        {
            let piece = range.start - before..range.end + after;
            if (1..=range.len() / 8).contains(&(before + within + after))
                && fits_padding(text, &piece)
            {
                best = Self::better(
                    best,
                    self.pieces(text, std::iter::once(piece), digits::base64_with_spaces)?,
                );
                if Self::sound(&best) > 0 {
                    return Ok(best);
                }
            }
        }
        Ok(if has_long_word(run) { best } else { Vec::new() })
    }

    fn pieces(
        &mut self,
        run: &str,
        pieces: impl Iterator<Item = Range<usize>>,
        decode: Decode,
    ) -> Finds<R> {
        let mut found = Vec::new();
        for piece in pieces.filter(|piece| piece.len() >= SHORTEST) {
            self.charge(piece.len() / 2)?;
            found.extend(at(
                piece.start,
                self.decoded(decode(&run[piece.clone()]).as_ref())?,
            ));
        }
        Ok(found)
    }
}

/// Prose has none.
fn has_long_word(run: &str) -> bool {
    run.split_ascii_whitespace()
        .any(|word| word.len() >= 2 * SHORTEST)
}

/// Whether the digits of `piece`, spaces among them, are as many as any `=` after them says.
fn fits_padding(text: &str, piece: &Range<usize>) -> bool {
    let padding = span(&text.as_bytes()[piece.end..], |byte| byte == b'=');
    padding == 0
        || (text[piece.clone()]
            .bytes()
            .filter(|&byte| byte != b'\n')
            .count()
            + padding)
            .is_multiple_of(4)
}
