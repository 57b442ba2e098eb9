//! Writing a DKIM record (RFC 6376, 3.6.1), as the data of a TXT record in a zone file.

use base64ct::{Base64, Encoding};

/// DNS holds a string's length in one byte.
const LONGEST_STRING: usize = 255;

/// The RFC's text asks for PKCS #1. Its example, and every verifier, has SubjectPublicKeyInfo.
pub(super) fn write(spki: &[u8], other_tags: &[String]) -> Vec<u8> {
    let key = format!("p={}", Base64::encode_string(spki));
    let mut tags = vec!["v=DKIM1", "k=rsa"];
    tags.extend(other_tags.iter().map(String::as_str));
    tags.push(&key);

    let record = tags.join("; ");
    let strings: Vec<_> = record
        .as_bytes()
        .chunks(LONGEST_STRING)
        .map(|string| [b"\"", string, b"\""].concat())
        .collect();
    [strings.join(&b' '), vec![b'\n']].concat()
}
