//! Walks JSON in place, without building a tree.
//!
//! A [`Value`] is a slice of the text, so it takes no memory of its own, and its line number can be
//! found from its address. `serde_json` checks the whole text once, and afterwards only finds where
//! each value ends.

use std::borrow::Cow;

use serde_json::Deserializer;
use serde_json::value::RawValue;

use crate::vectors::outcome::{FileRole, Location};

/// The line number is recorded once in this many bytes, so a look-up scans no more than that.
const CHUNK_LEN: usize = 256;

/// Escapes are decoded only in strings shorter than this. Only a name needs an escape, as in
/// `SHA2-512\/256`, so a long value is never copied.
const UNESCAPE_LIMIT: usize = 256;

/// Whether `text` starts as an ACVP file does: with an object, or with an array of objects.
///
/// A `[` alone is not enough, because a CAVP file may start with `[mod = 2048]`.
pub fn looks_like_json(text: &str) -> bool {
    let text = text.trim_start();
    match text.strip_prefix('[') {
        Some(rest) => rest.trim_start().starts_with('{') || rest.trim_end() == "]",
        None => text.starts_with('{'),
    }
}

/// A text that is known to be a sequence of valid JSON values.
pub struct Document<'a> {
    text: &'a str,
    file: FileRole,
    /// The number of the line on which each chunk of [`CHUNK_LEN`] bytes starts.
    chunk_lines: Vec<u32>,
}

impl<'a> Document<'a> {
    /// Checks the syntax of `text`, and indexes its lines.
    pub fn parse(text: &'a str, file: FileRole) -> serde_json::Result<Self> {
        for value in Deserializer::from_str(text).into_iter::<&RawValue>() {
            value?;
        }

        let mut line = 1;
        let mut chunk_lines = vec![line];
        for chunk in text.as_bytes().chunks(CHUNK_LEN) {
            line += count_newlines(chunk);
            chunk_lines.push(line);
        }

        Ok(Self {
            text,
            file,
            chunk_lines,
        })
    }

    /// Returns the top-level values. As a rule there is one, but files may have been concatenated.
    pub fn values(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        leading_values(self.text)
    }

    /// Returns the line on which `value` starts. The value must come from this document.
    pub fn location(&self, value: Value) -> Location {
        let offset = value.source.as_ptr().addr() - self.text.as_ptr().addr();
        let chunk = offset / CHUNK_LEN;
        let before_value = &self.text.as_bytes()[chunk * CHUNK_LEN..offset];
        Location {
            file: self.file,
            line: self.chunk_lines[chunk] + count_newlines(before_value),
        }
    }
}

fn count_newlines(bytes: &[u8]) -> u32 {
    bytes.iter().map(|&byte| u32::from(byte == b'\n')).sum()
}

/// Returns the values at the start of a piece of valid JSON, up to a closing bracket or the end.
/// Within an object, the names and the values of the members come in turn.
fn leading_values(mut rest: &str) -> impl Iterator<Item = Value<'_>> {
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([',', ':', ' ', '\t', '\n', '\r']);
        if rest.starts_with([']', '}']) {
            return None;
        }

        let mut stream = Deserializer::from_str(rest).into_iter::<&RawValue>();
        let source = stream.next()?.ok()?.get();
        rest = &rest[source.len()..];
        Some(Value { source })
    })
}

/// One JSON value in a [`Document`].
#[derive(Clone, Copy)]
pub struct Value<'a> {
    /// The text of the value, with its quotes or brackets.
    source: &'a str,
}

impl<'a> Value<'a> {
    pub fn is_array(self) -> bool {
        self.source.starts_with('[')
    }

    pub fn is_null(self) -> bool {
        self.source == "null"
    }

    /// Returns the elements of an array. Any other value is its own only element.
    pub fn elements(self) -> impl Iterator<Item = Self> {
        leading_values(self.source.strip_prefix('[').unwrap_or(self.source))
    }

    /// Returns the name and the value of each member of an object. Any other value has no members.
    pub fn members(self) -> impl Iterator<Item = (&'a str, Self)> {
        let mut items = leading_values(self.source.strip_prefix('{').unwrap_or_default());
        std::iter::from_fn(move || {
            let name = items.next()?.source.trim_matches('"');
            let value = items.next()?;
            Some((name, value))
        })
    }

    /// Returns the content of a string, or the source text of any other value. A whole number
    /// loses the `.0` that it gets from a writer whose numbers are all floating-point.
    pub fn text(self) -> Cow<'a, str> {
        let Some(content) = self.between_quotes() else {
            return Cow::Borrowed(self.source.strip_suffix(".0").unwrap_or(self.source));
        };
        if content.len() < UNESCAPE_LIMIT
            && content.contains('\\')
            && let Ok(unescaped) = serde_json::from_str(self.source)
        {
            return Cow::Owned(unescaped);
        }
        Cow::Borrowed(content)
    }

    /// Returns the content of a string of any length, with its escapes decoded.
    pub fn unescaped(self) -> Option<String> {
        serde_json::from_str(self.source).ok()
    }

    /// Returns the source text without its quotes, if the value is a string.
    fn between_quotes(self) -> Option<&'a str> {
        self.source.strip_prefix('"')?.strip_suffix('"')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Document<'_> {
        Document::parse(text, FileRole::Questions).unwrap()
    }

    #[test]
    fn a_cavp_section_does_not_look_like_json() {
        for text in ["{", " \n[ {", "[]\n"] {
            assert!(looks_like_json(text), "{text}");
        }
        for text in ["", "[mod = 2048]", "A = {"] {
            assert!(!looks_like_json(text), "{text}");
        }
    }

    #[test]
    fn members_keep_their_order_and_text() {
        let document = parse(r#"{"hash": "SHA2-512\/256", "list": [1, "]"], "flag": true}"#);
        let object = document.values().next().unwrap();
        let members: Vec<_> = object
            .members()
            .map(|(name, value)| format!("{name}={}", value.text()))
            .collect();
        assert_eq!(
            members,
            ["hash=SHA2-512/256", r#"list=[1, "]"]"#, "flag=true"]
        );
    }

    #[test]
    fn only_a_number_loses_its_point_zero() {
        let document = parse(r#"1.0 10 1.5 "1.0""#);
        let texts: Vec<_> = document.values().map(Value::text).collect();
        assert_eq!(texts, ["1", "10", "1.5", "1.0"]);
    }

    #[test]
    fn any_value_but_an_array_is_its_own_element() {
        let document = parse("[1, [2]] {} []");
        let elements: Vec<_> = document
            .values()
            .flat_map(Value::elements)
            .map(Value::text)
            .collect();
        assert_eq!(elements, ["1", "[2]", "{}"]);
    }

    #[test]
    fn line_numbers_are_right_across_chunks() {
        let text = format!("[{}0]", "12345,\n".repeat(199));
        assert!(text.len() > 2 * CHUNK_LEN);

        let document = parse(&text);
        let elements = document.values().flat_map(Value::elements);
        let lines: Vec<u32> = elements
            .map(|value| document.location(value).line)
            .collect();
        assert_eq!(lines, Vec::from_iter(1..=200));
    }
}
