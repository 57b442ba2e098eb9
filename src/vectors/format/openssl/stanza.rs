//! Splits an `evp_test` file into stanzas, which are runs of `Name = value` lines between blank
//! lines. Comments and `Title` lines belong to no stanza.

use crate::vectors::case::{Case, Field, MAX_FIELDS};
use crate::vectors::format::shared::fields::{on_line, split_field};

/// The fields that a PEM block follows.
const KEY_HEADINGS: [&str; 3] = ["PrivateKey", "PublicKey", "ParamKey"];

/// The fields that define a key in hex. Such a key is never RSA, and is not a test.
const RAW_KEY_HEADINGS: [&str; 2] = ["PrivateKeyRaw", "PublicKeyRaw"];

/// The fields that may come before the heading of a stanza, to say when it applies.
pub const CONDITIONS: [&str; 2] = ["Availablein", "FIPSversion"];

/// One stanza of a file.
pub enum Stanza<'a> {
    /// A key in PEM, with the field that gives it a name.
    Key {
        heading: Field<'a>,
        pem: &'a str,
    },
    Test(Case<'a>),
    /// A stanza that breaks the syntax or a limit. `case` holds the fields that were read.
    Unreadable {
        case: Case<'a>,
        reason: String,
    },
}

/// Returns the stanzas of `text`.
pub fn stanzas(text: &str) -> impl Iterator<Item = Stanza<'_>> {
    let mut reader = StanzaReader {
        rest: text,
        line_number: 0,
    };
    std::iter::from_fn(move || {
        while !reader.rest.is_empty() {
            if let Some(stanza) = reader.read_stanza() {
                return Some(stanza);
            }
        }
        None
    })
}

/// A position in a file.
#[derive(Clone, Copy)]
struct StanzaReader<'a> {
    rest: &'a str,
    /// The number of the line that was read last.
    line_number: u32,
}

impl<'a> StanzaReader<'a> {
    /// Reads a line and trims it. At the end of the text, every line is blank.
    fn read_line(&mut self) -> &'a str {
        let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
        self.rest = rest;
        self.line_number += 1;
        line.trim()
    }

    /// Reads up to a blank line, or to the end of a key. Returns `None` if that holds no stanza.
    fn read_stanza(&mut self) -> Option<Stanza<'a>> {
        let mut case = Case::default();
        let mut reason = None;
        let mut has_heading = false;

        loop {
            let line = self.read_line();
            let location = on_line(self.line_number);
            if line.is_empty() {
                break;
            }
            if line.starts_with('#') {
                continue;
            }

            let Some((name, value)) = split_field(line) else {
                if case.fields.is_empty() && reason.is_none() {
                    case.location = location;
                }
                reason = Some("it has a line that is not `Name = value`".to_owned());
                continue;
            };
            if name == "Title" || (!has_heading && RAW_KEY_HEADINGS.contains(&name)) {
                continue;
            }
            if !has_heading
                && KEY_HEADINGS.contains(&name)
                && let Some(pem) = self.read_pem()
            {
                let heading = Field {
                    name,
                    value: value.into(),
                    location,
                };
                return Some(Stanza::Key { heading, pem });
            }

            has_heading |= !CONDITIONS.contains(&name);
            if case.fields.len() < MAX_FIELDS {
                case.add(name, value, location);
            } else {
                reason = Some(format!("it is over the limit of {MAX_FIELDS} fields"));
            }
        }

        match reason {
            Some(reason) => Some(Stanza::Unreadable { case, reason }),
            None if has_heading => Some(Stanza::Test(case)),
            None => None,
        }
    }

    /// Reads a PEM block, if it is the next thing after any blank lines and comments.
    fn read_pem(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let start = loop {
            let start = ahead.rest;
            let line = ahead.read_line();
            if line.starts_with("-----BEGIN") {
                break start;
            }
            if start.is_empty() || !(line.is_empty() || line.starts_with('#')) {
                return None;
            }
        };

        // A block that has lost its last line ends before the next stanza, which it would otherwise
        // swallow. Base64 has no text after an equals sign.
        while !ahead.rest.is_empty() {
            let before_line = ahead;
            let line = ahead.read_line();
            if line.starts_with("-----END") {
                break;
            }
            if line.trim_end_matches('=').contains('=') {
                ahead = before_line;
                break;
            }
        }

        *self = ahead;
        Some(&start[..start.len() - ahead.rest.len()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Describes each stanza of `text` by its kind and its first line.
    fn outline(text: &str) -> Vec<String> {
        let describe = |stanza| match stanza {
            Stanza::Key { heading, .. } => format!("key {}", heading.location.line),
            Stanza::Test(case) => format!("test {}", case.location.line),
            Stanza::Unreadable { case, .. } => format!("unreadable {}", case.location.line),
        };
        stanzas(text).map(describe).collect()
    }

    #[test]
    fn titles_comments_and_raw_keys_are_not_tests() {
        let text = "Title = T\n\n# c\nSign = A\n# c\nInput = 00\n\nPublicKeyRaw = B:X25519:00\n";
        assert_eq!(outline(text), ["test 4"]);
    }

    #[test]
    fn a_key_hides_no_test() {
        let begin = "PublicKey=A\n\n-----BEGIN X-----\nAA==\n";
        let without_blank_line = format!("{begin}-----END X-----\nVerify = A");
        let without_end = format!("{begin}\nVerify = A");
        assert_eq!(outline(&without_blank_line), ["key 1", "test 6"]);
        assert_eq!(outline(&without_end), ["key 1", "test 6"]);
    }

    #[test]
    fn stray_text_and_too_many_fields_are_reported() {
        let text = format!("\nprose\n\n{}", "Input = 00\n".repeat(MAX_FIELDS + 1));
        assert_eq!(outline(&text), ["unreadable 2", "unreadable 4"]);
    }
}
