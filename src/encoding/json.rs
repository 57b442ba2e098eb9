//! Parses JSON into a tree, by recursive descent.
//!
//! The object literals of Python and JavaScript are accepted too: single quotes, names without
//! quotes, and a comma before the closing bracket. No value is interpreted. A string keeps its
//! escapes, and a number or `true` is just a word.
//!
//! `serde_json` is not used, because it copies a string with escapes through memory that it does
//! not wipe, and returns nothing for a document that is cut short. This parser copies nothing, and
//! keeps the tree up to the first error.

use super::digits::count_leading;
use super::quoted;
use super::tree::{Document, Ending, MAX_DEPTH, MAX_NODES, Node, Syntax};

/// Parses the object or list that starts `text`, whose first byte must be `{` or `[`.
///
/// This never fails. The root's [`Ending`] tells whether the document was complete.
pub(crate) fn parse(text: &str) -> Document<'_> {
    let mut parser = Parser {
        text,
        position: 0,
        accepted_len: 0,
        node_count: 0,
    };
    let root = parser.collection("", 0);
    Document {
        root,
        len: parser.accepted_len,
        comments: Vec::new(),
        node_count: parser.node_count,
    }
}

/// The result of a step of the parser. An error says why the open collections end early, so it is
/// never [`Ending::Closed`].
type ParseResult<T> = Result<T, Ending>;

struct Parser<'a> {
    text: &'a str,
    /// The offset of the next byte to read.
    position: usize,
    /// The end of the last thing that is in the tree. After an error, `position` may be beyond it.
    accepted_len: usize,
    node_count: usize,
}

impl<'a> Parser<'a> {
    /// Skips white space, and returns the next byte without consuming it.
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        self.position += count_leading(&bytes[self.position..], |byte| byte.is_ascii_whitespace());
        bytes.get(self.position).copied()
    }

    /// Skips white space, and consumes the next byte if it is `wanted`. Returns whether it was.
    fn eat(&mut self, wanted: u8) -> bool {
        if self.peek() != Some(wanted) {
            return false;
        }
        self.position += 1;
        true
    }

    /// Reads the object or list whose opening bracket is next. `depth` counts the collections
    /// around it.
    fn collection(&mut self, name: &'a str, depth: usize) -> Node<'a> {
        let mut node = Node::new(Syntax::Json, self.position, name, "");
        node.is_list = self.peek() != Some(b'{');
        self.position += 1;
        self.accepted_len = self.position;

        node.ending = match self.read_children(&mut node, depth) {
            Ok(()) => Ending::Closed,
            Err(ending) => ending,
        };
        node.children.shrink_to_fit();
        node.end = self.accepted_len;
        node
    }

    /// Reads the members or items of `parent`, and its closing bracket. The children that come
    /// before an error stay in `parent`.
    fn read_children(&mut self, parent: &mut Node<'a>, depth: usize) -> ParseResult<()> {
        let closing_bracket = if parent.is_list { b']' } else { b'}' };
        while !self.eat(closing_bracket) {
            self.node_count += 1;
            if self.node_count > MAX_NODES || depth == MAX_DEPTH {
                return Err(Ending::Malformed);
            }

            let name = if parent.is_list {
                ""
            } else {
                self.member_name()?
            };
            let child = match self.peek() {
                Some(b'{' | b'[') => self.collection(name, depth + 1),
                _ => self.leaf(name, closing_bracket)?,
            };
            let child_ending = child.ending;
            parent.children.push(child);
            if child_ending != Ending::Closed {
                return Err(child_ending);
            }
            self.accepted_len = self.position;

            if !self.eat(b',') && self.peek() != Some(closing_bracket) {
                return Err(self.error_here());
            }
        }
        self.accepted_len = self.position;
        Ok(())
    }

    /// Reads the name of a member of an object, and the colon after it.
    fn member_name(&mut self) -> ParseResult<&'a str> {
        let name = self.scalar()?;
        if !self.eat(b':') {
            return Err(self.error_here());
        }
        Ok(name)
    }

    /// Reads a value that is no collection. `null` gives a node with no text.
    fn leaf(&mut self, name: &'a str, closing_bracket: u8) -> ParseResult<Node<'a>> {
        let offset = self.position;
        let text = self.scalar()?;

        // The value counts only if the syntax goes on after it. If not, the opening bracket was
        // prose, and so is this word.
        if let Some(next) = self.peek()
            && next != b','
            && next != closing_bracket
        {
            return Err(Ending::Malformed);
        }

        let text = if text == "null" { "" } else { text };
        Ok(Node::new(Syntax::Json, offset, name, text))
    }

    /// Reads a string, or a bare word or number. Returns its text without the quotes.
    fn scalar(&mut self) -> ParseResult<&'a str> {
        let is_string = self.peek().is_some_and(quoted::is_quote);
        let rest = &self.text[self.position..];
        if is_string {
            let content = quoted::multi_line_string(rest).ok_or(Ending::Truncated)?;
            self.position += content.len() + quoted::QUOTES_LEN;
            return Ok(content);
        }

        let len = count_leading(rest.as_bytes(), is_in_bare_word);
        if len == 0 {
            return Err(self.error_here());
        }
        self.position += len;
        Ok(&rest[..len])
    }

    /// Returns the error for a position at which the expected byte is missing.
    fn error_here(&mut self) -> Ending {
        match self.peek() {
            None => Ending::Truncated,
            Some(_) => Ending::Malformed,
        }
    }
}

/// Whether `byte` may be part of a number, a keyword or a JavaScript identifier.
fn is_in_bare_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_+-.$".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_keeps_its_tree_up_to_the_first_error() {
        let parsed = parse("{a: 'b', \"c\": [1, 2,], d: null} rest");
        assert!(parsed.root.is_closed());
        assert_eq!(parsed.len, 31);
        assert_eq!(parsed.root.get("a").unwrap().text_string(), "b");
        assert_eq!(
            *parsed.root.get("c").unwrap().as_byte_list().unwrap(),
            [1, 2]
        );
        assert_eq!(parsed.root.get("c").unwrap().span(), 14..21);

        let cut = parse("{\"a\": \"b\", \"c\": \"d").root;
        assert!(cut.is_truncated() && cut.get("a").is_some() && cut.get("c").is_none());
        let broken = parse("{\"a\": \"b\" oops}").root;
        assert!(!broken.is_truncated() && !broken.is_closed());
    }
}
