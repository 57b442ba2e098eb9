//! JSON and XML as one kind of tree, whose strings are borrowed from the text.

use std::ops::Range;

use super::digits::Bytes;
use super::escapes::Escapes;
use crate::encoding::text;

/// The deepest tree that is read. Real documents stay far below it.
pub(crate) const MAX_HEIGHT: usize = 64;
/// The most nodes in a tree: one for every 16 bytes of a file of 4 MiB.
pub(crate) const MAX_NODES: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Syntax {
    Json,
    Xml,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Closed,
    /// The text ends within it.
    Cut,
    /// Something in it breaks the syntax.
    Broken,
}

/// A value, an element or an attribute. A run of text among an element's children is a node with no name.
pub(crate) struct Node<'a> {
    pub(crate) syntax: Syntax,
    pub(crate) ending: Ending,
    /// Where the node starts in the text. An attribute has the offsets of its tag.
    pub(crate) offset: usize,
    /// Where the node ends in the text.
    pub(crate) end: usize,
    /// Whether the node is a JSON list.
    pub(crate) is_list: bool,
    /// As it is written, less any XML prefix.
    pub(crate) name: &'a str,
    /// As it is written.
    pub(crate) text: &'a str,
    pub(crate) children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    pub(crate) fn new(syntax: Syntax, offset: usize, name: &'a str, text: &'a str) -> Self {
        Self {
            syntax,
            ending: Ending::Closed,
            offset,
            end: offset + text.len().max(1),
            is_list: false,
            name,
            text,
            children: Vec::new(),
        }
    }

    pub(crate) fn span(&self) -> Range<usize> {
        self.offset..self.end
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.ending == Ending::Closed
    }

    pub(crate) fn is_cut(&self) -> bool {
        self.ending == Ending::Cut
    }

    /// Whether its text is long enough to be a key.
    pub(crate) fn has_long_text(&self) -> bool {
        self.text.len() >= 64
    }

    /// The name, for comparing with one that needs no escapes.
    pub(crate) fn tag(&self) -> &'a str {
        self.name
    }

    /// The name with its escapes undone.
    pub(crate) fn name(&self) -> String {
        self.string(self.name)
    }

    /// The name with its escapes undone, in memory that is wiped.
    pub(crate) fn name_bytes(&self) -> Bytes {
        self.escapes().undo(self.name)
    }

    /// The child of this name. Of several it is the last, as in JavaScript.
    pub(crate) fn get(&self, name: &str) -> Option<&Self> {
        self.children.iter().rfind(|child| child.name == name)
    }

    /// The text with its escapes undone, in memory that is wiped.
    pub(crate) fn bytes(&self) -> Bytes {
        self.escapes().undo(self.text)
    }

    /// The bytes of a list of small numbers, which may be signed as Java's are.
    pub(crate) fn octets(&self) -> Option<Bytes> {
        let byte = |item: &Self| {
            let value = item
                .text
                .parse::<i16>()
                .ok()
                .filter(|value| (-128..256).contains(value))?;
            item.name.is_empty().then_some(value as u8)
        };
        byte(self.children.first().filter(|_| self.is_closed())?)?;
        let mut octets = Bytes::new(Vec::with_capacity(self.children.len()));
        self.children
            .iter()
            .try_for_each(|item| byte(item).map(|byte| octets.push(byte)))?;
        Some(octets)
    }

    /// The text with its escapes undone, where it is no secret.
    pub(crate) fn label(&self) -> String {
        self.string(self.text)
    }

    fn string(&self, raw: &str) -> String {
        let bytes = self.escapes().undo(raw);
        str::from_utf8(&bytes).map_or_else(|_| text::decode(&bytes).to_string(), str::to_owned)
    }

    fn escapes(&self) -> Escapes {
        match self.syntax {
            Syntax::Json => Escapes::Backslashes,
            Syntax::Xml => Escapes::Entities,
        }
    }
}

/// A tree, or as much of one as there was.
pub(crate) struct Parsed<'a> {
    pub(crate) root: Node<'a>,
    /// How much of the text it accounts for.
    pub(crate) len: usize,
    /// Where the comments, processing instructions and declarations of XML stand in the text.
    pub(crate) comments: Vec<Range<usize>>,
    /// Above [`MAX_NODES`] if that is why it stopped.
    pub(crate) nodes: usize,
}
