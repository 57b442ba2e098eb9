//! Reads RSA Laboratories' PKCS #1 examples, such as `oaep-vect.txt` and `pss-vect.txt`, and the
//! files that pyca/cryptography keeps in the same layout.
//!
//! Each value is a label in a comment, followed by lines of bytes in hex:
//!
//! ```text
//! # OAEP Example 1 alg=sha256 mgf1=sha1
//! # Message:
//! 61 62 63
//! ```
//!
//! A modulus starts a key, and a message starts an example, which uses the key before it. The
//! comment before the message is the example's *title*, and only that states its scheme. Without a
//! hash in the title, the hash is assumed to be SHA-1, as in all of RSA Laboratories' files.

use std::iter::Peekable;

use super::shared::fields::on_line;
use crate::vectors::case::{Case, Field, MAX_FIELDS};
use crate::vectors::dialect::normalise;
use crate::vectors::task::{Job, Task};

/// The words of a title that say nothing about the scheme, without their digits and punctuation.
const NEUTRAL_WORDS: [&str; 9] = [
    "",
    "example",
    "encryption",
    "signature",
    "rsa",
    "rsaes",
    "rsassa",
    "pkcs",
    "v",
];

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
    let mut values = ValueReader::new(text).peekable();
    let mut key = None;

    std::iter::from_fn(move || {
        loop {
            let first = values.next()?;
            let mut block = read_block(first.field, &mut values);
            if block.has("n") {
                // A file may give the public key and then the private key. The later one counts.
                key = Some(block);
            } else if let Some(key) = &key {
                add_scheme(&mut block, &Title::parse(first.title), first.last_padding);
                block.fields.extend_from_slice(&key.fields);
                let task = Task::from_fields(&block);
                return Some(Job::new(block, task));
            }
        }
    })
}

/// Collects the fields of one key or one example, from `first` up to the next modulus or message.
fn read_block<'a>(first: Field<'a>, values: &mut Peekable<ValueReader<'a>>) -> Case<'a> {
    let mut block = Case::default();
    block.add(first.name, first.value, first.location);

    while block.fields.len() < MAX_FIELDS
        && let Some(value) = values.next_if(|value| !matches!(value.field.name, "n" | "Msg"))
    {
        block.fields.push(value.field);
    }
    block
}

/// Adds the fields of the scheme to an example, and notes which of them are only assumed.
/// `last_padding` is the padding that the text before the example named last.
fn add_scheme<'a>(example: &mut Case<'a>, title: &Title<'a>, last_padding: Option<&'static str>) {
    let location = example.location;
    example.add("SHAAlg", title.hash.unwrap_or("SHA1"), location);
    if let Some(mgf1_hash) = title.mgf1_hash {
        example.add("MGFAlg", mgf1_hash, location);
    }

    // Of the assumptions, only OAEP needs a field: the checks have the others as their defaults.
    let has_result = example.has("CT") || example.has("S");
    if let Some(padding) = title.padding
        && has_result
    {
        example.add("Padding", padding, location);
    } else if example.has("CT") && last_padding == Some("OAEP") {
        example.add("Padding", "OAEP", location);
    }

    // A word that is not understood may change the scheme in any way.
    let states_padding = title.padding.is_some() && !title.has_unknown_word;
    example.assumed = match (states_padding, title.hash.is_some()) {
        (true, true) => &[],
        (true, false) => &["SHAAlg"],
        (false, true) => &["Padding"],
        (false, false) => &["Padding", "SHAAlg"],
    };
}

/// What the title of an example says about its scheme.
#[derive(Default)]
struct Title<'a> {
    /// The name of the padding, as a `Padding` field has it.
    padding: Option<&'static str>,
    hash: Option<&'a str>,
    mgf1_hash: Option<&'a str>,
    has_unknown_word: bool,
}

impl<'a> Title<'a> {
    fn parse(text: &'a str) -> Self {
        let mut title = Self {
            padding: named_padding(text),
            ..Self::default()
        };
        for word in text.split_whitespace() {
            match word.split_once('=') {
                Some(("alg" | "hash", hash)) => title.hash = Some(hash),
                Some(("mgf1" | "mgf", hash)) => title.mgf1_hash = Some(hash),
                _ => title.has_unknown_word |= !word.split(['-', '_']).all(is_known_word),
            }
        }
        title
    }
}

/// Whether a word of a title is the name of a padding, or says nothing about the scheme.
fn is_known_word(word: &str) -> bool {
    let mut letters = normalise(word);
    letters.retain(|c| !c.is_ascii_digit());
    NEUTRAL_WORDS.contains(&letters.as_str()) || letters == "oaep" || letters == "pss"
}

/// Returns the padding that `text` names, as a `Padding` field has it.
fn named_padding(text: &str) -> Option<&'static str> {
    let text = text.to_ascii_uppercase();
    if text.contains("OAEP") {
        Some("OAEP")
    } else if text.contains("PSS") {
        Some("PSS")
    } else if text.contains("V1.5") || text.contains("V1_5") {
        Some("PKCS1")
    } else {
        None
    }
}

/// A value in the file, with what the text before it says.
struct LabelledValue<'a> {
    field: Field<'a>,
    /// The last comment since the previous value that has any letter in it, or else nothing.
    title: &'a str,
    /// The padding that any earlier line named last.
    last_padding: Option<&'static str>,
}

/// An iterator over the labelled values of a text.
struct ValueReader<'a> {
    /// The text after the last line that was read.
    rest: &'a str,
    /// The number of the last line that was read.
    line_number: u32,
    last_padding: Option<&'static str>,
}

impl<'a> ValueReader<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line_number: 0,
            last_padding: None,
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

impl<'a> Iterator for ValueReader<'a> {
    type Item = LabelledValue<'a>;

    fn next(&mut self) -> Option<LabelledValue<'a>> {
        let mut title = "";
        let name = loop {
            let comment = self.next_comment()?;
            if let Some(name) = field_name(comment) {
                break name;
            }
            // A line of dashes may stand between a title and its example.
            if comment.contains(char::is_alphabetic) {
                title = comment;
                self.last_padding = named_padding(comment).or(self.last_padding);
            }
        };

        let field = Field {
            name,
            value: leading_value(self.rest).into(),
            location: on_line(self.line_number),
        };
        Some(LabelledValue {
            field,
            title,
            last_padding: self.last_padding,
        })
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
    use crate::vectors::testing::Status::{self, Passed, Skipped};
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

    /// Runs a file with the sample key, and with an OAEP ciphertext under each of `titles`.
    fn run_examples(titles: &[&str], ciphertext: &str) -> Vec<Status> {
        let mut text = format!(
            "# Modulus:\n{N}\n# Public exponent:\n{E}\n# Exponent:\n{D}\n\
             # Prime 1:\n{P}\n# Prime 2:\n{Q}\n"
        );
        for title in titles {
            text += &format!(
                "# {title}\n# -----\n# Message:\n61 62 63\n# Seed:\n{OAEP_SEED}\n\
                 # Encryption:\n{ciphertext}\n"
            );
        }
        run(&text)
    }

    #[test]
    fn the_title_of_an_example_gives_its_scheme() {
        for (title, expected) in [
            ("RSAES-OAEP Encryption Example 1.1", Passed),
            ("OAEP Example 1.1", Passed),
            ("OAEP Example 1 alg=sha1 mgf1=sha1", Passed),
            ("OAEP Example 1 alg=sha1 mgf1=sha224", failed("CT")),
            ("OAEP Example 1 alg=whirlpool", Skipped),
            ("PKCS#1 v1.5 Encryption Example 1.1", failed("Seed")),
        ] {
            assert_eq!(
                run_examples(&[title], OAEP_CIPHERTEXT),
                [expected],
                "{title}"
            );
        }
    }

    #[test]
    fn a_scheme_that_no_title_states_is_never_guessed_into_a_failure() {
        assert_eq!(run_examples(&["Example 1"], OAEP_CIPHERTEXT), [Skipped]);
        assert_eq!(
            run_examples(&["OAEP Example 1", "Example 2"], OAEP_CIPHERTEXT),
            [Passed, Passed]
        );

        // Only under a title that is understood is this ciphertext known to be wrong.
        let spoiled = OAEP_CIPHERTEXT.replace("3ef2", "3ef3");
        let titles = ["OAEP Example 1", "Example 2", "OAEP Example 3 (RIPEMD-160)"];
        assert_eq!(
            run_examples(&titles, &spoiled),
            [failed("CT"), Skipped, Skipped]
        );
    }
}
