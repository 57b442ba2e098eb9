//! Writes ASN.1's Distinguished Encoding Rules (DER, X.690).
//!
//! Each function returns one encoded element, so a structure is built from the inside out. The
//! buffers are copied freely and are not wiped, so no secret may be written with this module.

#![cfg_attr(not(feature = "cli"), allow(dead_code))]

use der::asn1::ObjectIdentifier;

use super::ber::tag;

/// The encoding of NULL.
pub(crate) const NULL: &[u8] = &[tag::NULL, 0];

/// Encodes an element whose content is `parts`, one after another.
pub(crate) fn element(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();

    let mut encoded = vec![tag];
    if content.len() < 0x80 {
        // The short form: one byte is the length.
        encoded.push(content.len() as u8);
    } else {
        // The long form: the first byte counts the bytes of the length.
        let len_bytes = significant_bytes(content.len() as u64);
        encoded.push(0x80 | len_bytes.len() as u8);
        encoded.extend(len_bytes);
    }
    encoded.extend(content);
    encoded
}

/// Encodes a SEQUENCE of elements that are encoded already.
pub(crate) fn sequence(parts: &[&[u8]]) -> Vec<u8> {
    element(tag::SEQUENCE, parts)
}

/// Encodes a SET OF elements that are encoded already. DER sorts them by their bytes.
pub(crate) fn set(mut items: Vec<Vec<u8>>) -> Vec<u8> {
    items.sort_unstable();
    element(tag::SET, &[&items.concat()])
}

/// Encodes an OCTET STRING.
pub(crate) fn octet_string(bytes: &[u8]) -> Vec<u8> {
    element(tag::OCTET_STRING, &[bytes])
}

/// Encodes an OBJECT IDENTIFIER.
pub(crate) fn oid(oid: ObjectIdentifier) -> Vec<u8> {
    element(tag::OID, &[oid.as_bytes()])
}

/// Encodes an INTEGER.
pub(crate) fn integer(value: u64) -> Vec<u8> {
    let mut bytes = significant_bytes(value);
    // An INTEGER has at least one byte, and the top bit of its first byte is the sign.
    if bytes.first().is_none_or(|&first| first >= 0x80) {
        bytes.insert(0, 0);
    }
    element(tag::INTEGER, &[&bytes])
}

/// Returns the big-endian bytes of `number` without leading zeros. Zero has none.
fn significant_bytes(number: u64) -> Vec<u8> {
    let bytes = number.to_be_bytes();
    bytes.into_iter().skip_while(|&byte| byte == 0).collect()
}
