//! Where the search found something, and how the input offered it.

use std::fmt;
use std::ops::Range;

use crate::echo;

/// How an input offers an item. The variants run from the most trusted to the least, and of several
/// wrappings the least trusted one decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    /// In a format of its own, such as armour or an SSH line, with nothing wrapped around it.
    #[default]
    Declared,
    /// In a format of its own, inside something else: a string, a JSON member, a log line.
    Embedded,
    /// As hex or base64 with nothing to announce it.
    BareDigits,
    /// In a comment that starts with `;` or `//`, or in a part of a format that holds free text.
    Remark,
    /// In a comment that starts with `#`, which is how a line is taken out of use.
    CommentedOut,
}

/// One step from a document down to an item in it.
#[derive(Clone, Debug)]
pub(super) enum Step {
    /// A member of a JSON object, or the name that a value is assigned to.
    Member(String),
    /// The item at this index of a JSON list.
    Item(usize),
    /// An XML element or attribute.
    Element(String),
}

/// The place of an item. As the search returns from a wrapping, it rewrites the lines and offsets
/// for the text around that wrapping, so in the end they refer to the input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Location {
    pub(crate) origin: Origin,
    /// Whether the item is in a member of a JWK Set other than `keys`.
    pub(crate) is_beside_key_set: bool,
    /// The line that messages give for the item, from 1. A binary file has no lines.
    pub(super) line: Option<usize>,
    /// The numbers of all the lines that the item is on.
    pub(super) lines: Range<usize>,
    /// The path from the document on `line` down to the item, with the innermost step first.
    pub(super) path: Vec<Step>,
    /// The bytes that the item takes in the text that is being searched.
    pub(super) span: Range<usize>,
    /// The offset in that text from which `line` is worked out. It lies in `span`, usually at the
    /// start.
    pub(super) anchor: usize,
}

impl Location {
    /// Returns the names of the members on the way down, the innermost first.
    pub(crate) fn members(&self) -> impl Iterator<Item = &str> {
        self.path.iter().filter_map(|step| match step {
            Step::Member(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// Returns the line that messages give for the item, from 1, unless the file is binary.
    pub(crate) fn line(&self) -> Option<usize> {
        self.line
    }

    /// Places the item at `span`, and on the line at which that starts.
    pub(super) fn set_span(&mut self, span: Range<usize>) {
        self.anchor = span.start;
        self.span = span;
    }
}

#[cfg(feature = "cli")]
impl Location {
    /// Returns the location of a whole line.
    pub(crate) fn of_line(line: usize) -> Self {
        Self {
            line: Some(line),
            lines: line..line + 1,
            ..Self::default()
        }
    }

    /// Returns the numbers of the lines that the item is on. The range is empty in a binary file.
    pub(crate) fn lines(&self) -> Range<usize> {
        self.lines.clone()
    }

    /// Returns a key that sorts the items of one search into the order of the text.
    pub(crate) fn position(&self) -> (Option<usize>, usize) {
        (self.line, self.span.start)
    }

    /// Whether the item is a direct part of the text, and not inside a document or an assignment.
    pub(crate) fn is_top_level(&self) -> bool {
        self.path.is_empty()
    }

    /// Turns a location in part of a file into one in the whole file, which has `lines` more before
    /// it.
    pub(crate) fn move_down(&mut self, lines: usize) {
        self.line = self.line.map(|line| line + lines);
        self.lines = self.lines.start + lines..self.lines.end + lines;
    }
}

/// Writes `line 3`, `line 1, .keys[0]` or `line 9, <X509Data><X509Certificate>`.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(line) = self.line else {
            return f.write_str("binary");
        };
        write!(f, "line {line}")?;
        if !self.path.is_empty() {
            f.write_str(", ")?;
        }
        for step in self.path.iter().rev() {
            match step {
                Step::Member(name) => write!(f, ".{}", echo::name(name))?,
                Step::Item(index) => write!(f, "[{index}]")?,
                Step::Element(name) => write!(f, "<{}>", echo::name(name))?,
            }
        }
        Ok(())
    }
}

/// An item or a leftover, and where it stands.
pub(crate) struct Located<T> {
    /// The item is boxed, because the lists that hold it are moved and joined many times.
    pub(crate) item: Box<T>,
    pub(crate) location: Location,
}

impl<T> Located<T> {
    pub(super) fn new(item: T) -> Self {
        Self {
            item: Box::new(item),
            location: Location::default(),
        }
    }
}
