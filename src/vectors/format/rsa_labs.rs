//! Reads RSA Laboratories' PKCS #1 examples, such as `oaep-vect.txt` and `pss-vect.txt`.
//!
//! Each value is a label in a comment, followed by lines of bytes in hex:
//!
//! ```text
//! # Message to be signed:
//! 61 62 63
//! ```
//!
//! A modulus starts a key, and a message starts an example, which uses the key before it. All the
//! examples use SHA-1.

use std::iter::Peekable;

use crate::vectors::case::{Case, Field, MAX_FIELDS};
use crate::vectors::outcome::{FileRole, Location};
use crate::vectors::task::{Job, Task};

/// The standard name of each field, with the labels that the files use for it.
const LABELS: [(&str, &[&str]); 13] = [
    ("n", &["RSA modulus n", "Modulus"]),
    ("e", &["RSA public exponent e", "Public exponent"]),
    ("d", &["RSA private exponent d", "Exponent"]),
    ("p", &["Prime p", "Prime 1"]),
    ("q", &["Prime q", "Prime 2"]),
    ("dP", &["p's CRT exponent dP", "Prime exponent 1"]),
    ("dQ", &["q's CRT exponent dQ", "Prime exponent 2"]),
    ("qInv", &["CRT coefficient qInv", "Coefficient"]),
    (
        "Msg",
        &["Message to be encrypted", "Message to be signed", "Message"],
    ),
    ("Seed", &["Seed"]),
    ("SaltVal", &["Salt"]),
    ("CT", &["Encryption"]),
    ("S", &["Signature"]),
];

/// Returns a job for each example in `text` that follows a key.
pub fn jobs(text: &str) -> impl Iterator<Item = Job<'_>> {
    let mut fields = FieldReader::new(text).peekable();
    let mut key = None;

    std::iter::from_fn(move || {
        loop {
            let mut block = next_block(&mut fields)?;
            if block.has("n") {
                // A file may give the public key and then the private key. The later one counts.
                key = Some(block);
            } else if let Some(key) = &key {
                block.add("SHAAlg", "SHA1", block.location);
                block.fields.extend_from_slice(&key.fields);
                let task = Task::from_fields(&block);
                return Some(Job::new(block, task));
            }
        }
    })
}

/// Collects the fields of one key or one example, up to the next modulus or message.
fn next_block<'a>(fields: &mut Peekable<FieldReader<'a>>) -> Option<Case<'a>> {
    let first = fields.next()?;
    let mut block = Case::default();
    block.add(first.name, first.value, first.location);

    while block.fields.len() < MAX_FIELDS
        && let Some(field) = fields.next_if(|field| !matches!(field.name, "n" | "Msg"))
    {
        block.fields.push(field);
    }
    Some(block)
}

/// An iterator over the labelled values of a text.
///
/// Only the heading of an example says that it uses OAEP. The reader passes that on by putting a
/// `Padding` field before the ciphertext.
struct FieldReader<'a> {
    /// The text after the last line that was read.
    rest: &'a str,
    /// The number of the last line that was read.
    line_number: u32,
    in_oaep_example: bool,
    /// A ciphertext whose `Padding` field has just been returned.
    pending: Option<Field<'a>>,
}

impl<'a> FieldReader<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line_number: 0,
            in_oaep_example: false,
            pending: None,
        }
    }

    /// Reads up to and including the next comment line, and returns its text after the `#`.
    fn next_comment(&mut self) -> Option<&'a str> {
        loop {
            let line = self.rest.split_inclusive('\n').next()?;
            self.rest = &self.rest[line.len()..];
            self.line_number += 1;
            if let Some(comment) = line.trim().strip_prefix('#') {
                return Some(comment.trim());
            }
        }
    }
}

impl<'a> Iterator for FieldReader<'a> {
    type Item = Field<'a>;

    fn next(&mut self) -> Option<Field<'a>> {
        if let Some(field) = self.pending.take() {
            return Some(field);
        }

        let name = loop {
            let comment = self.next_comment()?;
            if comment.contains("Encryption Example") {
                self.in_oaep_example = comment.contains("OAEP");
            }
            if let Some(name) = field_name(comment) {
                break name;
            }
        };
        let location = Location {
            file: FileRole::Questions,
            line: self.line_number,
        };
        let field = Field {
            name,
            value: leading_value(self.rest).into(),
            location,
        };

        if name == "CT" && self.in_oaep_example {
            self.pending = Some(field);
            return Some(Field {
                name: "Padding",
                value: "OAEP".into(),
                location,
            });
        }
        Some(field)
    }
}

/// Returns the standard name of the field that `comment` labels, if the comment is a known label.
fn field_name(comment: &str) -> Option<&'static str> {
    let label = comment.strip_suffix(':')?;
    let (name, _) = LABELS.iter().find(|(_, labels)| labels.contains(&label))?;
    Some(name)
}

/// Returns the lines at the start of `text`, up to a comment or a rule of `=` signs.
fn leading_value(text: &str) -> &str {
    let mut len = 0;
    for line in text.split_inclusive('\n') {
        let content = line.trim_start();
        if content.starts_with('#') || content.starts_with("===") {
            break;
        }
        len += line.len();
    }
    text[..len].trim()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::Status::Passed;
    use crate::vectors::testing::{D, E, N, OAEP_CIPHERTEXT, OAEP_SEED, P, Q, failed, run, value};

    #[test]
    fn an_example_uses_the_last_key_before_it() {
        let text = "# Message:\n00\n\
                    # Modulus:\n01\n\
                    # Modulus:\n02 03\n04\n\n\
                    =====\nprose\n\
                    # Message to be signed:\n05\n# Signature:\n06\n";
        let jobs: Vec<Job> = jobs(text).collect();
        let [job] = &jobs[..] else {
            panic!("expected one case");
        };

        assert!(matches!(job.task, Ok(Task::Sign)));
        assert_eq!(job.case.location.line, 11);
        assert_eq!(value(&job.case, "n"), Some("02 03\n04"));
        assert_eq!(value(&job.case, "S"), Some("06"));
        assert_eq!(value(&job.case, "SHAAlg"), Some("SHA1"));
    }

    #[test]
    fn the_heading_of_an_example_gives_its_padding() {
        let key = format!(
            "# Modulus:\n{N}\n# Public exponent:\n{E}\n# Exponent:\n{D}\n\
             # Prime 1:\n{P}\n# Prime 2:\n{Q}\n"
        );
        let example = format!(
            "# Message:\n61 62 63\n# Seed:\n{OAEP_SEED}\n# Encryption:\n{OAEP_CIPHERTEXT}\n"
        );
        let text = format!(
            "{key}# OAEP Encryption Example 1\n{example}# v1.5 Encryption Example 2\n{example}"
        );
        assert_eq!(run(&text), [Passed, failed("CT")]);
    }
}
