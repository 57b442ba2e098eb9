//! RSA Laboratories' PKCS #1 examples: a `# Label:` line, then its bytes. All use SHA-1.

use crate::vectors::case::{Case, Field, MAX_FIELDS};
use crate::vectors::outcome::{File, Place};
use crate::vectors::task::{Job, Task};

/// Each label, in both of its wordings, with the name that the other formats give the field.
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

pub fn jobs(text: &str) -> impl Iterator<Item = Job<'_>> {
    let (mut fields, mut key) = (fields(text).peekable(), Case::default());
    // A modulus starts a key, and a message an example. Of a key given twice, the private one counts.
    let blocks = std::iter::from_fn(move || {
        let first = fields.next()?;
        let rest =
            std::iter::from_fn(|| fields.next_if(|field| !matches!(field.name, "n" | "Msg")));
        let (place, fields) = (
            first.place,
            [first].into_iter().chain(rest).take(MAX_FIELDS).collect(),
        );
        Some(Case {
            place,
            fields,
            ..Case::default()
        })
    });
    blocks.filter_map(move |mut block| {
        if block.has("n") {
            key = block;
            return None;
        }
        key.has("n").then(|| {
            block.add("SHAAlg", "SHA1", block.place);
            block.fields.extend_from_slice(&key.fields);
            let task = Task::by_fields(&block);
            Job::new(block, task)
        })
    })
}

/// Each labelled value. A ciphertext under the heading of an OAEP example has its padding before it.
fn fields(text: &str) -> impl Iterator<Item = Field<'_>> {
    let (mut rest, mut oaep) = (text, false);
    let lines = text.split_inclusive('\n').zip(1..);
    let labelled = lines.filter_map(move |(line, number)| {
        rest = &rest[line.len()..];
        let comment = line.trim().strip_prefix('#')?.trim();
        oaep = if comment.contains("Encryption Example") {
            comment.contains("OAEP")
        } else {
            oaep
        };
        let label = comment.strip_suffix(':')?;
        let &(name, _) = LABELS
            .iter()
            .find(|(_, wordings)| wordings.contains(&label))?;
        let place = Place {
            file: File::Questions,
            line: number,
        };
        let padding = (name == "CT" && oaep).then(|| Field {
            name: "Padding",
            value: "OAEP".into(),
            place,
        });
        Some(padding.into_iter().chain([Field {
            name,
            value: value(rest).into(),
            place,
        }]))
    });
    labelled.flatten()
}

/// The lines at the start of `text`, up to a comment or a rule.
fn value(text: &str) -> &str {
    let is_value = |line: &&str| {
        !["#", "==="]
            .iter()
            .any(|mark| line.trim_start().starts_with(mark))
    };
    text[..text
        .split_inclusive('\n')
        .take_while(is_value)
        .map(str::len)
        .sum()]
        .trim()
}
