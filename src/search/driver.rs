//! The ways into the search: for a whole input, and for what a parser leaves.

use std::ops::Range;

use super::budget::TooTangled;
use super::findings::Findings;
#[cfg(feature = "cli")]
use super::location::Found;
use super::location::Origin;
use super::recogniser::{Recogniser, TextMatch};
use super::searcher::Walk;
use crate::encoding::tree::Parsed;

/// The results of a search.
pub(crate) struct Results<R: Recogniser> {
    pub(crate) findings: Findings<R>,
    /// Whether the unlisted items and the leftovers are all there. The listed items always are.
    pub(crate) is_complete: bool,
    /// Whether the input has a set of items, even an empty one.
    pub(crate) has_set: bool,
}

/// Searches all of `content`.
pub(crate) fn search_all<R: Recogniser>(
    content: &[u8],
    recogniser: &R,
) -> Result<Results<R>, TooTangled> {
    let mut walk = Walk::new(recogniser, content.len());
    let findings = walk.bytes(content, false)?;
    Ok(Results {
        findings,
        is_complete: walk.is_complete,
        has_set: walk.has_set,
    })
}

/// Returns the items that `content` lists, in their order.
#[cfg(feature = "cli")]
pub(crate) fn search<R: Recogniser>(
    content: &[u8],
    recogniser: &R,
) -> Result<Vec<Found<R::Item>>, TooTangled> {
    Ok(search_all(content, recogniser)?.findings.listed)
}

/// Collects the results for a text that a parser reads. The parser declares the items, and hands over the
/// parts that its format leaves free. Only those parts are searched.
pub(crate) struct Collector<'a, R: Recogniser> {
    text: &'a str,
    walk: Walk<'a, R>,
    findings: Findings<R>,
}

impl<'a, R: Recogniser> Collector<'a, R> {
    pub(crate) fn new(text: &'a str, recogniser: &'a R) -> Self {
        Self {
            text,
            walk: Walk::new(recogniser, text.len()),
            findings: Findings::default(),
        }
    }

    /// Adds an item that starts at `start` in the text.
    pub(crate) fn declare(
        &mut self,
        start: usize,
        found: TextMatch<R::Item>,
    ) -> Result<(), TooTangled> {
        let findings = self.walk.item_with_free_text(&self.text[start..], found)?;
        self.findings.append(findings.shifted(start));
        Ok(())
    }

    /// Searches lines that start with `#`.
    pub(crate) fn comments(&mut self, range: Range<usize>) {
        let findings = self.walk.free_text(self.text, range, Origin::CommentedOut);
        self.findings.append(findings);
    }

    /// Adds the JSON or XML document that starts at `start` in the text. The recogniser reads its records, and
    /// its other members are searched.
    pub(crate) fn document(&mut self, start: usize, tree: &Parsed) -> Result<(), TooTangled> {
        self.walk.pay_for_tree(tree)?;
        let text = &self.text[start..];
        let findings = self.walk.deeper(|walk| walk.document(text, tree))?;
        self.findings.append(findings.shifted(start));
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Results<R> {
        self.findings.number_lines(self.text);
        Results {
            findings: self.findings,
            is_complete: self.walk.is_complete,
            has_set: self.walk.has_set,
        }
    }
}
