//! Writing DER that holds no secret, from the inside out.

#![cfg_attr(not(feature = "cli"), allow(dead_code))]

use der::asn1::ObjectIdentifier;

use crate::encoding::ber::tag;

pub(crate) const NULL: &[u8] = &[tag::NULL, 0];

fn digits(number: u64) -> Vec<u8> {
    number
        .to_be_bytes()
        .into_iter()
        .skip_while(|&byte| byte == 0)
        .collect()
}

pub(crate) fn element(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    let len = digits(content.len() as u64);
    let len = if content.len() < 0x80 {
        vec![content.len() as u8]
    } else {
        [&[0x80 | len.len() as u8], &len[..]].concat()
    };
    [&[tag], &len[..], &content].concat()
}

pub(crate) fn sequence(parts: &[&[u8]]) -> Vec<u8> {
    element(tag::SEQUENCE, parts)
}

/// DER has a set's items in the order of their bytes.
pub(crate) fn set(mut items: Vec<Vec<u8>>) -> Vec<u8> {
    items.sort();
    element(tag::SET, &[&items.concat()])
}

pub(crate) fn octets(bytes: &[u8]) -> Vec<u8> {
    element(tag::OCTET_STRING, &[bytes])
}

pub(crate) fn oid(oid: ObjectIdentifier) -> Vec<u8> {
    element(tag::OID, &[oid.as_bytes()])
}

pub(crate) fn count(count: u64) -> Vec<u8> {
    let digits = digits(count);
    element(
        tag::INTEGER,
        &[
            if digits.first().is_none_or(|&first| first >= 0x80) {
                &[0]
            } else {
                &[]
            },
            &digits,
        ],
    )
}
