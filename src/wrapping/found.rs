//! A piece that was recognised, and where it stood.

use std::fmt;

/// How plainly a piece was offered. The outermost wrapping that lowers it decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// As the whole file, in armour or in a format of its own.
    #[default]
    Declared,
    /// As digits with nothing to announce them.
    Bare,
    /// In a comment of a program or of a zone file.
    Remark,
    /// On lines that start with `#`.
    CommentedOut,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// A member of a JSON object, or the name that a value is assigned to.
    Member(String),
    Item(usize),
    Element(String),
}

/// The line of the file on which a piece's outermost wrapping starts, and the way in from there.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    /// From 1. A binary file has no lines.
    pub(super) line: Option<usize>,
    /// The innermost first.
    pub(super) path: Vec<Step>,
}

impl Place {
    /// The number of its line, from 1, unless the file is binary.
    #[cfg(feature = "cli")]
    pub(crate) fn line(&self) -> Option<usize> {
        self.line
    }

    /// Makes a place in part of a text one in the whole, which has `lines` more before it.
    #[cfg(feature = "cli")]
    pub(crate) fn move_down(&mut self, lines: usize) {
        self.line = self.line.map(|line| line + lines);
    }

    /// The names of the members on the way in, the innermost first.
    pub(crate) fn members(&self) -> impl Iterator<Item = &str> {
        self.path.iter().filter_map(|step| match step {
            Step::Member(name) => Some(&name[..]),
            _ => None,
        })
    }
}

/// As `line 3`, `line 1, .keys[0]` or `line 9, <X509Data><X509Certificate>`.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(line) = self.line else {
            return f.write_str("binary");
        };
        write!(
            f,
            "line {line}{}",
            if self.path.is_empty() { "" } else { ", " }
        )?;
        self.path.iter().rev().try_for_each(|step| match step {
            Step::Member(name) => write!(f, ".{name}"),
            Step::Item(index) => write!(f, "[{index}]"),
            Step::Element(name) => write!(f, "<{name}>"),
        })
    }
}

pub(crate) struct Found<T> {
    pub(crate) find: T,
    pub(crate) place: Place,
    pub(crate) standing: Standing,
    /// Where it starts in the text that is being walked. Each level on the way out sets its own.
    pub(super) offset: usize,
}

impl<T> Found<T> {
    pub(super) fn new(find: T) -> Self {
        Self {
            find,
            place: Place::default(),
            standing: Standing::Declared,
            offset: 0,
        }
    }
}
