//! JSON, and the object literals of Python and JavaScript: single quotes, bare names, a last comma.
//!
//! `serde_json` copies a string with escapes through memory that it does not wipe, and has nothing to show
//! for a document that is cut short. This reader copies nothing, and keeps the tree up to the first error.

use super::digits::span;
use super::quoted;
use super::tree::{Ending, MAX_HEIGHT, MAX_NODES, Node, Parsed, Syntax};

struct Parser<'a> {
    text: &'a str,
    at: usize,
    /// The end of the last thing that is in the tree.
    kept: usize,
    nodes: usize,
}

/// The object or list that starts `text`.
pub(crate) fn parse(text: &str) -> Parsed<'_> {
    let mut parser = Parser {
        text,
        at: 0,
        kept: 0,
        nodes: 0,
    };
    let root = parser.collection("", 0);
    Parsed {
        root,
        len: parser.kept,
        comments: Vec::new(),
        nodes: parser.nodes,
    }
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<u8> {
        self.at += span(&self.text.as_bytes()[self.at..], |byte| {
            byte.is_ascii_whitespace()
        });
        self.text.as_bytes().get(self.at).copied()
    }

    fn eat(&mut self, wanted: u8) -> bool {
        let is_next = self.peek() == Some(wanted);
        self.at += usize::from(is_next);
        is_next
    }

    /// The object or list whose bracket is next.
    fn collection(&mut self, name: &'a str, height: usize) -> Node<'a> {
        let mut node = Node::new(Syntax::Json, self.at, name, "");
        let close = if self.peek() == Some(b'{') {
            b'}'
        } else {
            b']'
        };
        self.at += 1;
        self.kept = self.at;
        node.ending = self
            .fill(&mut node.children, close, height)
            .err()
            .unwrap_or(Ending::Closed);
        node.children.shrink_to_fit();
        node.is_list = close == b']';
        node.end = self.kept;
        node
    }

    fn fill(
        &mut self,
        children: &mut Vec<Node<'a>>,
        close: u8,
        height: usize,
    ) -> Result<(), Ending> {
        while !self.eat(close) {
            self.nodes += 1;
            if self.nodes > MAX_NODES || height == MAX_HEIGHT {
                return Err(Ending::Broken);
            }
            let name = if close == b'}' {
                self.member_name()?
            } else {
                ""
            };
            let child = match self.peek() {
                Some(b'{' | b'[') => self.collection(name, height + 1),
                _ => self.leaf(name, close)?,
            };
            let ending = child.ending;
            children.push(child);
            if ending != Ending::Closed {
                return Err(ending);
            }
            self.kept = self.at;
            if !self.eat(b',') && self.peek() != Some(close) {
                return Err(self.failure());
            }
        }
        self.kept = self.at;
        Ok(())
    }

    fn member_name(&mut self) -> Result<&'a str, Ending> {
        let name = self.scalar()?;
        if self.eat(b':') {
            Ok(name)
        } else {
            Err(self.failure())
        }
    }

    /// A value counts only if the syntax goes on after it. Else the bracket was prose, and so is this.
    fn leaf(&mut self, name: &'a str, close: u8) -> Result<Node<'a>, Ending> {
        let offset = self.at;
        let text = self.scalar()?;
        match self.peek() {
            Some(next) if next != b',' && next != close => Err(Ending::Broken),
            _ => Ok(Node::new(
                Syntax::Json,
                offset,
                name,
                if text == "null" { "" } else { text },
            )),
        }
    }

    /// A string's content, or a bare word or number.
    fn scalar(&mut self) -> Result<&'a str, Ending> {
        if self.peek().is_some_and(quoted::is_quote) {
            let content = quoted::string(&self.text[self.at..], true).ok_or(Ending::Cut)?;
            self.at += content.len() + 2;
            return Ok(content);
        }
        let rest = &self.text[self.at..];
        let len = span(rest.as_bytes(), |byte| {
            byte.is_ascii_alphanumeric() || b"_+-.$".contains(&byte)
        });
        self.at += len;
        if len == 0 {
            Err(self.failure())
        } else {
            Ok(&rest[..len])
        }
    }

    fn failure(&mut self) -> Ending {
        if self.peek().is_none() {
            Ending::Cut
        } else {
            Ending::Broken
        }
    }
}
