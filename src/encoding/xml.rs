//! Parses XML, and as much of HTML as is like it, into a tree.
//!
//! `quick_xml` cuts the text into tags, and [`TreeBuilder`] matches them up. Attributes become
//! children of their element. No entity is declared, fetched or expanded: all text stays as it is
//! written, and is borrowed from the input.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use super::digits::count_leading;
use super::tree::{Document, MAX_DEPTH, MAX_NODES, Node, Syntax};

/// The element was not closed before the end of the text, a syntax error or the limit on depth.
///
/// This is common, because in prose `<` starts many things that are no element.
pub(crate) struct UnclosedError {
    /// The offsets of the elements that were still open. A caller need not try again at any of
    /// them, because that would end in the same way.
    pub(crate) open_offsets: Vec<usize>,
    /// How many bytes the parser read.
    pub(crate) bytes_read: usize,
}

/// Whether `text` starts as a start tag does: with `<`, a name, and then `>` or white space.
pub(crate) fn starts_with_tag(text: &str) -> bool {
    let [b'<', first, rest @ ..] = text.as_bytes() else {
        return false;
    };
    if !first.is_ascii_alphabetic() {
        return false;
    }
    let after_name = rest.get(count_leading(rest, is_in_name));
    matches!(after_name, Some(b'>' | b' ' | b'\t' | b'\n'))
}

/// Parses the element that starts `text`. Whatever follows its end tag is not read.
pub(crate) fn parse(text: &str) -> Result<Document<'_>, UnclosedError> {
    let mut reader = lenient_reader(text);
    let mut builder = TreeBuilder::default();
    let mut comments = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        let end = reader.buffer_position() as usize;

        // The reader cuts text at each entity. It is added in one piece, when the next tag comes.
        if matches!(event, Ok(Event::Text(_) | Event::GeneralRef(_))) {
            continue;
        }
        let text_start = builder.last_tag_end;
        builder.add_text(text_start, &text[text_start..start]);
        builder.last_tag_end = end;

        // An event's own content does not live as long as `text`, so it is sliced out afresh.
        let between = |opener: &str, closer: &str| &text[start + opener.len()..end - closer.len()];
        let mut root = None;
        match event {
            Ok(Event::Start(_)) if builder.open.len() < MAX_DEPTH => {
                builder.open_element(start, between("<", ">"));
            }
            Ok(Event::Empty(_)) => {
                builder.open_element(start, between("<", "/>"));
                root = builder.close_innermost();
            }
            Ok(Event::End(_)) => root = builder.close_named(local_name(between("</", ">").trim())),
            Ok(Event::CData(_)) => root = builder.add_text(start, between("<![CDATA[", "]]>")),
            Ok(Event::Start(_) | Event::Eof) | Err(_) => {
                return Err(UnclosedError {
                    open_offsets: builder.open.iter().map(|node| node.offset).collect(),
                    bytes_read: end,
                });
            }
            Ok(_) => comments.push(without_brackets(start..end)),
        }

        // Over the limit, any node will do for a root: the caller sees the count and gives up.
        if root.is_none() && builder.node_count > MAX_NODES {
            root = builder.open.pop();
        }
        if let Some(root) = root {
            return Ok(Document {
                root,
                len: end,
                comments,
                node_count: builder.node_count,
            });
        }
    }
}

/// Returns a reader that accepts HTML's unmatched tags, and an `&` that starts no entity.
fn lenient_reader(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    config.check_end_names = false;
    config.allow_unmatched_ends = true;
    config.allow_dangling_amp = true;
    reader
}

/// Narrows the range of a comment or the like to leave out its `<!` or `<?` and its `>`. A search
/// of that range then cannot take it for a tag.
fn without_brackets(markup: Range<usize>) -> Range<usize> {
    let start = markup.start + "<!".len();
    let end = markup.end - ">".len();
    start..end.max(start)
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_:.-".contains(&byte)
}

/// Removes the namespace prefix, such as `ds:`, from a name.
fn local_name(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Builds a tree from a series of tags.
///
/// A method that completes a node adds it to the innermost open element. If no element is open, the
/// node is the root, and the method returns it.
#[derive(Default)]
struct TreeBuilder<'a> {
    /// The elements whose end tag has not come yet, with the outermost first.
    open: Vec<Node<'a>>,
    node_count: usize,
    /// The offset just after the tag that was read last.
    last_tag_end: usize,
}

impl<'a> TreeBuilder<'a> {
    fn add(&mut self, node: Node<'a>) -> Option<Node<'a>> {
        self.node_count += 1;
        let Some(parent) = self.open.last_mut() else {
            return Some(node);
        };
        parent.children.push(node);
        None
    }

    /// Adds a run of text as a node with no name, unless it is all white space.
    fn add_text(&mut self, offset: usize, text: &'a str) -> Option<Node<'a>> {
        if text.trim_ascii().is_empty() {
            return None;
        }
        self.add(Node::new(Syntax::Xml, offset, "", text))
    }

    /// Opens an element and adds its attributes. `tag` is what stands between the brackets.
    fn open_element(&mut self, offset: usize, tag: &'a str) {
        let name_len = count_leading(tag.as_bytes(), is_in_name);
        let name = local_name(&tag[..name_len]);
        self.open.push(Node::new(Syntax::Xml, offset, name, ""));

        // HTML's rules allow a value without quotes. The check for a repeated name is turned off.
        let mut attributes = Attributes::html(tag, name_len);
        attributes.with_checks(false);
        for attribute in attributes.map_while(Result::ok).take(MAX_NODES) {
            let Cow::Borrowed(value) = attribute.value else {
                continue;
            };
            let name = local_name(attribute.key.into_inner());
            let mut node = Node::new(Syntax::Xml, offset, name, value);
            node.end = self.last_tag_end;
            self.add(node);
        }
    }

    /// Closes the innermost open element that is called `name`. If there is none, nothing happens.
    fn close_named(&mut self, name: &str) -> Option<Node<'a>> {
        let index = self.open.iter().rposition(|node| node.name == name)?;

        // Elements that are still open within it, such as HTML's `<br>`, give it their children.
        for unclosed in self.open.split_off(index + 1) {
            self.open[index].children.extend(unclosed.children);
        }
        self.close_innermost()
    }

    /// Closes the innermost open element.
    fn close_innermost(&mut self) -> Option<Node<'a>> {
        let mut node = self.open.pop()?;

        // If the element has just one run of text, that becomes its own text and is no child.
        let is_text = |child: &Node| child.name.is_empty();
        if let Some(first) = node.children.iter().position(is_text)
            && !node.children[first + 1..].iter().any(is_text)
        {
            node.text = node.children.remove(first).text;
        }

        node.children.shrink_to_fit();
        node.end = self.last_tag_end;
        self.add(node)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn xml_has_attributes_and_text_as_children() {
        let text = "<x:a b='c'><d>e&amp;f</d><!-- g --></x:a> rest";
        let parsed = parse(text).ok().unwrap();
        assert_eq!((parsed.root.raw_name(), parsed.len), ("a", 41));
        assert_eq!(parsed.root.get("b").unwrap().text_string(), "c");
        assert_eq!(parsed.root.get("d").unwrap().text_string(), "e&f");
        assert_eq!(&text[parsed.comments[0].clone()], "-- g --");
        assert!(parse("<a><b></b>").is_err());
    }
}
