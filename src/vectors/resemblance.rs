//! Tells whether a file that cannot be run was meant to hold test vectors.
//!
//! A folder of vectors often has other files too, such as a README, a licence or a script. A strict
//! run must pass over those, but must not pass over vectors in a layout that no reader knows.

use super::format::json::looks_like_json;

/// The extensions of NIST's and Botan's vector files.
const VECTOR_EXTENSIONS: [&str; 5] = ["rsp", "req", "fax", "sam", "vec"];

/// The extensions of documents, which may quote vectors without being vectors.
const DOCUMENT_EXTENSIONS: [&str; 5] = ["md", "rst", "adoc", "html", "pdf"];

/// How the names of documents start.
const DOCUMENT_NAMES: [&str; 6] = [
    "readme",
    "licence",
    "license",
    "copying",
    "notice",
    "changelog",
];

/// A value of this many hex digits is taken for test data.
const LONG_VALUE_DIGITS: usize = 32;

/// What can be told from the name of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NameKind {
    Vectors,
    Document,
    Other,
}

impl NameKind {
    pub fn of(file_name: &str) -> Self {
        let name = file_name.to_ascii_lowercase();
        // Every extension counts, so that `SigVer.rsp.gz` is recognised.
        let has_extension = |known: &[&str]| {
            let mut extensions = name.split('.').skip(1);
            extensions.any(|extension| known.contains(&extension))
        };

        if has_extension(&DOCUMENT_EXTENSIONS)
            || DOCUMENT_NAMES.iter().any(|start| name.starts_with(start))
        {
            Self::Document
        } else if has_extension(&VECTOR_EXTENSIONS) {
            Self::Vectors
        } else {
            Self::Other
        }
    }
}

/// Whether a file with this name and text looks like vectors.
pub fn looks_like_vectors(file_name: &str, text: &str) -> bool {
    match NameKind::of(file_name) {
        NameKind::Vectors => true,
        NameKind::Document => false,
        NameKind::Other if looks_like_json(text) => {
            text.contains("\"testGroups\"") || text.split('"').any(is_long_hex)
        }
        NameKind::Other => has_hex_values(text),
    }
}

/// Whether the text has a long value in hex, or is mostly short ones. A value stands after a `=` or
/// on a line of its own.
fn has_hex_values(text: &str) -> bool {
    let mut line_count = 0;
    let mut hex_count = 0;
    for line in text.lines().map(str::trim) {
        if line.is_empty() || line.starts_with(['#', '[']) {
            continue;
        }
        let value = line.split_once('=').map_or(line, |(_, value)| value.trim());
        if is_long_hex(value) {
            return true;
        }
        line_count += 1;
        hex_count += usize::from(hex_digit_count(value).is_some());
    }
    hex_count >= 2 && 2 * hex_count >= line_count
}

fn is_long_hex(value: &str) -> bool {
    hex_digit_count(value).is_some_and(|count| count >= LONG_VALUE_DIGITS)
}

/// Returns the number of digits in `value`, if it is a number in hex or a row of bytes in hex.
fn hex_digit_count(value: &str) -> Option<usize> {
    let unsigned = value.strip_prefix('-').unwrap_or(value);
    let digits = unsigned.strip_prefix("0x").unwrap_or(unsigned);

    let mut count = 0;
    for byte in digits.bytes().filter(|&byte| byte != b' ') {
        if !byte.is_ascii_hexdigit() {
            return None;
        }
        count += 1;
    }
    (count > 0).then_some(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG: &str = "000102030405060708090a0b0c0d0e0f";

    #[test]
    fn vectors_in_unknown_layouts_are_recognised() {
        for (name, text) in [
            ("empty.rsp", ""),
            ("SigVer.RSP.gz", ""),
            ("roots.txt", "# Roots\nModSqrt = 1\nA = 1\nP = 3\n"),
            ("aes", &format!("Cipher = AES\nMode = CTR\nKey = {LONG}")),
            ("rows", "# Input:\n00 01 02\n# Output:\n03 04 05\n"),
            ("a.json", &format!(r#"[{{"key": "{LONG}"}}]"#)),
            ("b.json", r#"{"testGroups": []}"#),
        ] {
            assert!(looks_like_vectors(name, text), "{name}");
        }
    }

    #[test]
    fn documents_scripts_and_settings_are_not() {
        for (name, text) in [
            ("README", &format!("For example:\nn = {LONG}")[..]),
            ("SOURCES.md", LONG),
            ("LICENSE-MIT", "Permission is granted"),
            ("run.py", "import sys\ncount = 3\nprint(count)\n"),
            ("SHA256SUMS", &format!("{LONG}{LONG}  rsa.txt")),
            ("package.json", r#"{"name": "module", "version": "1.0"}"#),
            ("notes.txt", ""),
        ] {
            assert!(!looks_like_vectors(name, text), "{name}");
        }
    }
}
