//! Starts a search, either of a whole input or of the parts that a parser leaves.

use std::ops::Range;

use super::budget::TooTangledError;
use super::findings::Findings;
#[cfg(feature = "cli")]
use super::location::Located;
use super::location::Origin;
use super::recogniser::{Recogniser, TextMatch};
use super::searcher::Searcher;
use crate::encoding::tree::Document;

/// The results of a search.
pub(crate) struct SearchResults<R: Recogniser> {
    pub(crate) findings: Findings<R>,
    /// Whether the unlisted items and the leftovers are all there. The listed items always are.
    pub(crate) is_complete: bool,
    /// Whether the input has a set of items, such as a JWK Set, even an empty one.
    pub(crate) has_set: bool,
}

/// Searches all of `content`.
pub(crate) fn search_all<R: Recogniser>(
    content: &[u8],
    recogniser: &R,
) -> Result<SearchResults<R>, TooTangledError> {
    let mut searcher = Searcher::new(recogniser, content.len());
    let findings = searcher.search_bytes(content)?;
    Ok(SearchResults {
        findings,
        is_complete: searcher.is_complete,
        has_set: searcher.has_set,
    })
}

/// Returns the items that `content` lists, in their order.
#[cfg(feature = "cli")]
pub(crate) fn search<R: Recogniser>(
    content: &[u8],
    recogniser: &R,
) -> Result<Vec<Located<R::Item>>, TooTangledError> {
    Ok(search_all(content, recogniser)?.findings.listed)
}

/// Collects the results for a text that a parser reads. The parser declares the items, and hands
/// over the parts that its format leaves free. Only those parts are searched.
pub(crate) struct ResultsBuilder<'a, R: Recogniser> {
    text: &'a str,
    searcher: Searcher<'a, R>,
    findings: Findings<R>,
}

impl<'a, R: Recogniser> ResultsBuilder<'a, R> {
    /// Starts with no results for `text`.
    pub(crate) fn new(text: &'a str, recogniser: &'a R) -> Self {
        Self {
            text,
            searcher: Searcher::new(recogniser, text.len()),
            findings: Findings::default(),
        }
    }

    /// Lists an item that starts at `start` in the text, as [`Origin::Declared`], and searches the
    /// free text in it.
    pub(crate) fn declare(
        &mut self,
        start: usize,
        found: TextMatch<R::Item>,
    ) -> Result<(), TooTangledError> {
        let findings = self
            .searcher
            .list_with_free_text(&self.text[start..], found)?;
        self.findings.append(findings.shifted(start));
        Ok(())
    }

    /// Searches the lines at `range` in the text, which start with `#`, for unlisted items.
    pub(crate) fn comments(&mut self, range: Range<usize>) {
        let findings = self
            .searcher
            .search_free_text(self.text, range, Origin::CommentedOut);
        self.findings.append(findings);
    }

    /// Adds the JSON or XML document that starts at `start` in the text. The recogniser reads its
    /// records, and its other members are searched.
    pub(crate) fn document(
        &mut self,
        start: usize,
        document: &Document,
    ) -> Result<(), TooTangledError> {
        self.searcher.budget.consume_document(document)?;
        let text = &self.text[start..];
        let findings = self
            .searcher
            .one_level_deeper(|searcher| searcher.search_document(text, document))?;
        self.findings.append(findings.shifted(start));
        Ok(())
    }

    /// Returns all that was added, with its line numbers.
    pub(crate) fn finish(mut self) -> SearchResults<R> {
        self.findings.number_lines(self.text);
        SearchResults {
            findings: self.findings,
            is_complete: self.searcher.is_complete,
            has_set: self.searcher.has_set,
        }
    }
}
