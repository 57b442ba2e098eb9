//! Writes DKIM records (RFC 6376, 3.2 and 3.6.1), and reads their tags.
//!
//! A record is a DNS text such as `v=DKIM1; k=rsa; t=s; p=<key in base64>`, and each `name=value`
//! in it is a *tag*. The key in the tag `p` is found by the general search. This file reads the
//! other tags, so that a conversion can keep them.

#![cfg_attr(not(feature = "cli"), allow(dead_code))]

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

use super::pkcs8;
use crate::rsa::PublicKey;

/// Returns the tags of the record in `text` other than `v`, `k` and `p`, each as `name=value`. The
/// record may be bare, or cut into quoted strings as in a zone file. A text that is no record has
/// no tags.
pub(crate) fn other_tags(text: &str) -> Vec<String> {
    let record = record_in(text);
    let mut tags = Vec::new();
    let mut has_key = false;
    for tag in record.split(';').filter(|tag| !tag.trim().is_empty()) {
        let Some((before, value)) = tag.split_once('=') else {
            return Vec::new();
        };
        // The owner and the type of a DNS record may stand before the first tag.
        let name = before.split_whitespace().next_back().unwrap_or_default();
        match name {
            "p" => has_key = true,
            "v" | "k" => {}
            _ if is_tag_name(name) => tags.push(format!("{name}={}", value.trim())),
            _ => return Vec::new(),
        }
    }
    if !has_key {
        tags.clear();
    }
    tags
}

/// Whether `tag` can stand in a quoted string of a zone file as it is.
pub(crate) fn is_writable(tag: &str) -> bool {
    tag.bytes()
        .all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\'))
}

/// Joins the quoted strings in `text`, or takes all of it if it has none, and undoes the `\;` that
/// `dig` prints.
///
/// The copy is wiped, and never moves: a public key can share its line with a private one.
fn record_in(text: &str) -> Zeroizing<String> {
    let mut record = Zeroizing::new(String::with_capacity(text.len()));
    let mut is_in_record = !text.contains('"');
    for c in text.chars() {
        if c == '"' {
            is_in_record = !is_in_record;
        } else if is_in_record {
            if c == ';' && record.ends_with('\\') {
                record.pop();
            }
            record.push(c);
        }
    }
    record
}

fn is_tag_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Writes a record for `key` with `other_tags`, as the data of a TXT record in a zone file.
pub(crate) fn write(key: &PublicKey, other_tags: &[String]) -> Vec<u8> {
    /// DNS holds the length of a string in one byte.
    const MAX_STRING_LEN: usize = 255;

    // The RFC's text asks for PKCS #1. Its example, and every verifier, has SubjectPublicKeyInfo.
    let key_tag = format!("p={}", Base64::encode_string(&pkcs8::write_public(key)));
    let mut tags = vec!["v=DKIM1", "k=rsa"];
    tags.extend(other_tags.iter().map(String::as_str));
    tags.push(&key_tag);
    let record = tags.join("; ");

    let quoted_strings: Vec<Vec<u8>> = record
        .as_bytes()
        .chunks(MAX_STRING_LEN)
        .map(|string| [b"\"", string, b"\""].concat())
        .collect();
    let mut line = quoted_strings.join(&b' ');
    line.push(b'\n');
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_are_read_from_a_zone_file_and_from_a_bare_record() {
        for record in [
            "mail._domainkey IN TXT ( \"v=DKIM1; h=sha256; k=rsa; t=\"\n \"y:s; p=AAAA\" ) ; a comment",
            r"mail._domainkey TXT v=DKIM1\; h = sha256\; p=AAAA\; t=y:s\;",
        ] {
            assert_eq!(other_tags(record), ["h=sha256", "t=y:s"]);
        }
    }

    #[test]
    fn other_text_has_no_tags() {
        for text in ["a=1; key=AAAA", "let x = 1; call(); p=AAAA", "AAAA=="] {
            assert_eq!(other_tags(text), [""; 0]);
        }
    }
}
