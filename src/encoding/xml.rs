//! XML, and as much of HTML as is like it. No entity is declared or fetched: text stays as it is written.

use quick_xml::Reader;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use super::digits::span;
use super::tree::{MAX_HEIGHT, MAX_NODES, Node, Parsed, Syntax};

/// An element that was never closed. In prose, `<` starts many things that are no element.
pub(crate) struct Unclosed {
    /// Of the elements that were open at the end. To start from one of them would end the same way.
    pub(crate) offsets: Vec<usize>,
    /// How far the reader went.
    pub(crate) len: usize,
}

fn is_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_:.-".contains(&byte)
}

/// Whether `text` starts as a start tag does.
pub(crate) fn is_start(text: &str) -> bool {
    let [b'<', first, rest @ ..] = text.as_bytes() else {
        return false;
    };
    first.is_ascii_alphabetic()
        && rest
            .get(span(rest, is_name))
            .is_some_and(|next| b"> \t\n".contains(next))
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// The element that starts `text`.
pub(crate) fn parse(text: &str) -> Result<Parsed<'_>, Unclosed> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    (
        config.check_end_names,
        config.allow_unmatched_ends,
        config.allow_dangling_amp,
    ) = (false, true, true);
    let (mut builder, mut text_start) = (Builder::default(), 0);
    let mut comments = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        let end = reader.buffer_position() as usize;
        if matches!(event, Ok(Event::Text(_) | Event::GeneralRef(_))) {
            continue;
        }
        builder.text(text_start, &text[text_start..start]);
        text_start = end;
        builder.position = end;
        let closed = match event {
            Ok(Event::Start(_)) if builder.open.len() < MAX_HEIGHT => {
                builder.start(start, &text[start + 1..end - 1])
            }
            Ok(Event::Empty(_)) => builder
                .start(start, &text[start + 1..end - 2])
                .or_else(|| builder.close_last()),
            Ok(Event::End(_)) => builder.end(local(text[start + 2..end - 1].trim())),
            Ok(Event::CData(_)) => {
                builder.text(start, &text[start + "<![CDATA[".len()..end - "]]>".len()])
            }
            Ok(Event::Start(_) | Event::Eof) | Err(_) => {
                let offsets = builder.open.iter().map(|node| node.offset).collect();
                return Err(Unclosed { offsets, len: end });
            }
            Ok(_) => {
                // The brackets are left out, so that the search does not take them for a tag.
                comments.push(start + 2..(end - 1).max(start + 2));
                None
            }
        };
        if let Some(root) = closed.or_else(|| builder.open.pop_if(|_| builder.nodes > MAX_NODES)) {
            return Ok(Parsed {
                root,
                len: end,
                comments,
                nodes: builder.nodes,
            });
        }
    }
}

/// Each step returns the root, if it has closed that.
#[derive(Default)]
struct Builder<'a> {
    /// The outermost first.
    open: Vec<Node<'a>>,
    nodes: usize,
    /// The end of the tag that was read last.
    position: usize,
}

impl<'a> Builder<'a> {
    fn add(&mut self, node: Node<'a>) -> Option<Node<'a>> {
        self.nodes += 1;
        let Some(parent) = self.open.last_mut() else {
            return Some(node);
        };
        parent.children.push(node);
        None
    }

    fn text(&mut self, offset: usize, text: &'a str) -> Option<Node<'a>> {
        (!text.trim_ascii().is_empty())
            .then(|| self.add(Node::new(Syntax::Xml, offset, "", text)))?
    }

    /// `tag` is what stands between the brackets.
    fn start(&mut self, offset: usize, tag: &'a str) -> Option<Node<'a>> {
        let name_len = span(tag.as_bytes(), is_name);
        self.open
            .push(Node::new(Syntax::Xml, offset, local(&tag[..name_len]), ""));
        let mut attributes = Attributes::html(tag, name_len);
        for attribute in attributes
            .with_checks(false)
            .map_while(Result::ok)
            .take(MAX_NODES)
        {
            if let std::borrow::Cow::Borrowed(value) = attribute.value {
                let name = local(attribute.key.into_inner());
                let mut node = Node::new(Syntax::Xml, offset, name, value);
                node.end = self.position;
                self.add(node);
            }
        }
        None
    }

    /// Elements that are still open within this one, such as HTML's `<br>`, give it their content.
    fn end(&mut self, name: &str) -> Option<Node<'a>> {
        let index = self.open.iter().rposition(|node| node.name == name)?;
        let unclosed = self.open.split_off(index + 1);
        self.open[index]
            .children
            .extend(unclosed.into_iter().flat_map(|node| node.children));
        self.close_last()
    }

    /// A single run of text becomes the element's own.
    fn close_last(&mut self) -> Option<Node<'a>> {
        let mut node = self.open.pop()?;
        let mut runs = (0..node.children.len()).filter(|&i| node.children[i].name.is_empty());
        if let (Some(only), None) = (runs.next(), runs.next()) {
            node.text = node.children.remove(only).text;
        }
        node.children.shrink_to_fit();
        node.end = self.position;
        self.add(node)
    }
}
