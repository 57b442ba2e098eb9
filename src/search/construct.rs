//! A *construct* is a stretch of a text that delimits itself: a comment, JSON, XML, armour, a hex
//! dump, a format of the recogniser's, or a row of quoted strings.
//!
//! `searcher.rs` finds the constructs of a text first. Each is either *final* or *doubtful* (see
//! [`Construct::is_final`]). It then searches the *gaps*, which lie between the final ones.

use std::ops::Range;

use super::findings::Findings;
use super::recogniser::Recogniser;
use super::runs::MIN_ITEM_LEN;
use crate::encoding::digits::count_leading;
use crate::encoding::pem;

/// What the rule for one kind of construct has read. Its offsets count from the construct's start.
pub(super) struct ConstructMatch<R: Recogniser> {
    pub(super) len: usize,
    pub(super) findings: Findings<R>,
    /// Whether the syntax alone leaves no doubt that the construct was read rightly. That holds for
    /// a comment, a closed document and a hex dump. Armour, strings and the recogniser's formats
    /// still match when escapes have spoilt their content, so they are never certain.
    pub(super) is_certain: bool,
}

/// A construct in its place in a text, with what was found in it.
pub(super) struct Construct<R: Recogniser> {
    pub(super) range: Range<usize>,
    /// The findings, if there are any. Most constructs have none, and a text can have a million
    /// constructs, so this is kept small.
    findings: Option<Box<Findings<R>>>,
    /// Whether this reading stands. If not, the construct is *doubtful*: undoing the escapes around
    /// it may yet give a better reading.
    pub(super) is_final: bool,
}

impl<R: Recogniser> Construct<R> {
    /// Makes a construct. It is final if its syntax `is_certain`, or if it holds a sound item.
    pub(super) fn new(range: Range<usize>, findings: Findings<R>, is_certain: bool) -> Self {
        Self {
            range,
            is_final: is_certain || findings.sound_count() > 0,
            findings: (!findings.is_empty()).then(|| Box::new(findings)),
        }
    }

    /// Whether the construct is doubtful, short and empty, so that it is better left to the gap
    /// around it.
    pub(super) fn is_negligible(&self) -> bool {
        !self.is_final && self.findings.is_none() && self.range.len() < MIN_ITEM_LEN
    }

    pub(super) fn lists_anything(&self) -> bool {
        self.findings
            .as_ref()
            .is_some_and(|findings| !findings.listed.is_empty())
    }

    pub(super) fn has_leftovers(&self) -> bool {
        self.findings
            .as_ref()
            .is_some_and(|findings| !findings.leftovers.is_empty())
    }

    pub(super) fn into_findings(self) -> Findings<R> {
        match self.findings {
            Some(findings) => *findings,
            None => Findings::default(),
        }
    }
}

/// Returns the length of the lexical token that starts `text`: an escape, a word, a row of dashes
/// or one character. No construct starts within a token, so a scan can skip this far.
pub(crate) fn token_len(text: &str) -> usize {
    match text.as_bytes() {
        [b'\\', escaped, ..] if escaped.is_ascii_punctuation() => 2,
        word @ [first, ..] if first.is_ascii_alphanumeric() => {
            count_leading(word, |byte| byte.is_ascii_alphanumeric())
        }
        _ => pem::dashes_len(text).max(text.ceil_char_boundary(1)),
    }
}
