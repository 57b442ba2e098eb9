//! The certificates in PKCS #7's signed data (RFC 2315, 9.1), as in a `.p7b`, and in Netscape's sequence.

use der::asn1::ObjectIdentifier;

use super::x509;
use crate::encoding::ber::{Element, oid, tag};
use crate::keyfile::certificate;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::warning::Omission;

const SIGNED_DATA: ObjectIdentifier = oid("1.2.840.113549.1.7.2");
const NETSCAPE_SEQUENCE: ObjectIdentifier = oid("2.16.840.1.113730.2.5");

pub(super) fn read(info: Element) -> Vec<Entry> {
    let Some((kind, content)) = info
        .fields()
        .and_then(|[kind, wrapper]| Some((kind, wrapper.children().next()?)))
    else {
        return Vec::new();
    };
    let list = match kind {
        _ if kind.is(SIGNED_DATA) => content
            .children()
            .find(|field| field.tag == tag::context(0)),
        _ => kind.is(NETSCAPE_SEQUENCE).then_some(content),
    };
    let mut entries: Vec<_> = list
        .map(Element::children)
        .unwrap_or_default()
        .map(certificate)
        .collect();
    if list.is_some_and(|list| !list.is_whole()) {
        entries.push(unreadable());
    }
    if kind.is(SIGNED_DATA) && has_more_than_certificates(content) {
        for entry in &mut entries {
            entry.omitted.push(Omission::Pkcs7Parts);
        }
    }
    put_leaf_first(&mut entries);
    entries
}

/// Whether signed data has revocation lists or signers. A bundle of certificates has neither.
fn has_more_than_certificates(signed_data: Element) -> bool {
    // The version, the digest algorithms and the content come first.
    let mut lists = signed_data.children().skip(3);
    lists.any(|list| list.tag != tag::context(0) && !list.content.is_empty())
}

pub(super) fn certificate(element: Element) -> Entry {
    x509::read(element).unwrap_or_else(unreadable)
}

pub(super) fn unreadable() -> Entry {
    Entry::unusable(
        Format::Certificate,
        Role::Certificate,
        Error::Damaged("a certificate in it has no key where one belongs"),
    )
}

/// A set has no order. If it is one chain, its subject's certificate is the one that is meant.
fn put_leaf_first(entries: &mut [Entry]) {
    let all: Vec<_> = entries
        .iter()
        .take(16)
        .map(|entry| entry.certificate.as_deref())
        .collect();
    let is_leaf = |own: &Option<_>| {
        own.is_some_and(|own| certificate::issuers(own, &all).len() + 1 == entries.len())
    };
    if let Some(leaf) = all.iter().position(is_leaf) {
        entries[..=leaf].rotate_right(1);
    }
}
