//! The tree that both the JSON parser and the XML parser build.
//!
//! With one kind of tree, the code that looks for something in a document is written once. Names
//! and values are borrowed from the document with their escapes still in them, because they may be
//! secret. The methods of [`Node`] undo the escapes on demand.

use std::ops::Range;

use super::digits::WipedBytes;
use super::escapes::Escapes;
use super::text;

/// The depth of the deepest tree that is read. Real documents stay far below it.
pub(crate) const MAX_DEPTH: usize = 64;
/// The most nodes in a tree: one for every 16 bytes of a file of 4 MiB.
pub(crate) const MAX_NODES: usize = 1 << 18;
/// A node with less text than this is too short to hold a key.
const LONG_TEXT_LEN: usize = 64;

/// The language that a node was written in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Syntax {
    Json,
    Xml,
}

/// How a node ends. Only a JSON object or list can end early.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    /// The node is complete.
    Closed,
    /// The text ends within the node.
    Truncated,
    /// Something in the node breaks the syntax, or is over a limit.
    Malformed,
}

/// A JSON value, an XML element or an XML attribute.
///
/// An item of a JSON list has no name. Nor has a run of text among the children of an XML element.
pub(crate) struct Node<'a> {
    pub(crate) syntax: Syntax,
    pub(crate) ending: Ending,
    /// Where the node starts in the document. An attribute has the offsets of its whole tag.
    pub(crate) offset: usize,
    /// Where the node ends in the document.
    pub(crate) end: usize,
    /// Whether the node is a JSON list.
    pub(crate) is_list: bool,
    /// The name as it is written, without any XML namespace prefix.
    pub(crate) name: &'a str,
    /// The value as it is written, without its quotes. A JSON object or list has none.
    pub(crate) text: &'a str,
    pub(crate) children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// Makes a closed node with no children. Its span is as long as `text`, but never empty.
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

    /// Returns the range of the document that the node takes.
    pub(crate) fn span(&self) -> Range<usize> {
        self.offset..self.end
    }

    /// Whether the node is complete.
    pub(crate) fn is_closed(&self) -> bool {
        self.ending == Ending::Closed
    }

    /// Whether the document ends within the node.
    pub(crate) fn is_truncated(&self) -> bool {
        self.ending == Ending::Truncated
    }

    /// Whether the node's text is long enough to hold a key.
    pub(crate) fn has_long_text(&self) -> bool {
        self.text.len() >= LONG_TEXT_LEN
    }

    /// Returns the child with this name. Of several it returns the last, as JavaScript does.
    pub(crate) fn get(&self, name: &str) -> Option<&Self> {
        self.children.iter().rfind(|child| child.name == name)
    }

    /// Returns the name as it is written, for comparing with a name that needs no escapes.
    pub(crate) fn raw_name(&self) -> &'a str {
        self.name
    }

    /// Returns the name with its escapes undone. The result is not wiped.
    pub(crate) fn name_string(&self) -> String {
        self.unescape_to_string(self.name)
    }

    /// Returns the name with its escapes undone, in memory that is wiped.
    pub(crate) fn name_bytes(&self) -> WipedBytes {
        self.escapes().undo(self.name)
    }

    /// Returns the text with its escapes undone. The result is not wiped, so this is only for text
    /// that is no secret.
    pub(crate) fn text_string(&self) -> String {
        self.unescape_to_string(self.text)
    }

    /// Returns the text with its escapes undone, in memory that is wiped.
    pub(crate) fn text_bytes(&self) -> WipedBytes {
        self.escapes().undo(self.text)
    }

    /// Reads a list of small numbers, such as `[48, -126, 4]`, as bytes. Returns `None` if the list
    /// is empty or incomplete, or has any other item.
    pub(crate) fn as_byte_list(&self) -> Option<WipedBytes> {
        // Most nodes are no such list, and their first child shows that before any allocation.
        if !self.is_closed() || self.children.first()?.as_byte().is_none() {
            return None;
        }

        let mut bytes = WipedBytes::new(Vec::with_capacity(self.children.len()));
        for item in &self.children {
            bytes.push(item.as_byte()?);
        }
        Some(bytes)
    }

    /// Reads an item of a list as a byte, which may be signed as Java's bytes are.
    fn as_byte(&self) -> Option<u8> {
        let value: i16 = self.text.parse().ok()?;
        let is_byte = self.name.is_empty() && (-128..=255).contains(&value);
        is_byte.then_some(value as u8)
    }

    fn unescape_to_string(&self, raw: &str) -> String {
        let bytes = self.escapes().undo(raw);
        match str::from_utf8(&bytes) {
            Ok(utf8) => utf8.to_owned(),
            // An escape such as `\xe9` gives a byte that is not UTF-8.
            Err(_) => text::decode(&bytes).to_string(),
        }
    }

    fn escapes(&self) -> Escapes {
        match self.syntax {
            Syntax::Json => Escapes::Backslashes,
            Syntax::Xml => Escapes::Entities,
        }
    }
}

/// A parsed document, or as much of a document as could be parsed.
pub(crate) struct Document<'a> {
    pub(crate) root: Node<'a>,
    /// How many bytes of the text the tree accounts for.
    pub(crate) len: usize,
    /// Where XML's comments, processing instructions and declarations stand in the text.
    pub(crate) comments: Vec<Range<usize>>,
    /// How many nodes were read. This is above [`MAX_NODES`] if that limit stopped the parser.
    pub(crate) node_count: usize,
}
