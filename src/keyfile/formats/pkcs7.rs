//! Reads bundles of certificates: PKCS #7's signed data (RFC 2315, 9.1), as in a `.p7b` file, and
//! Netscape's certificate sequence.
//!
//! Both come in a `ContentInfo`, which is an object identifier for the type and then the content
//! under the tag `[0]`.

use der::asn1::ObjectIdentifier;

use super::x509;
use crate::encoding::ber::{Element, oid, tag};
use crate::keyfile::entry::Entry;
use crate::keyfile::issuer;
use crate::keyfile::warning::Omission;

const SIGNED_DATA: ObjectIdentifier = oid("1.2.840.113549.1.7.2");
const NETSCAPE_SEQUENCE: ObjectIdentifier = oid("2.16.840.1.113730.2.5");

/// The tag of the field of signed data that lists the certificates.
const CERTIFICATES_TAG: u8 = tag::context(0);
/// The most certificates that are searched for a chain, which bounds the time that this takes.
const MAX_CHAIN_LEN: usize = 16;

/// Returns an entry for each certificate in `content_info`, and none if that is not a bundle.
pub(super) fn read(content_info: Element) -> Vec<Entry> {
    let Some([content_type, wrapper]) = content_info.fields() else {
        return Vec::new();
    };
    let Some(content) = wrapper.children().next() else {
        return Vec::new();
    };

    let mut entries = if content_type.is_oid(SIGNED_DATA) {
        read_signed_data(content)
    } else if content_type.is_oid(NETSCAPE_SEQUENCE) {
        read_certificates(content)
    } else {
        Vec::new()
    };
    put_leaf_first(&mut entries);
    entries
}

fn read_signed_data(signed_data: Element) -> Vec<Entry> {
    let mut fields = signed_data.children();
    let Some(list) = fields.find(|field| field.tag == CERTIFICATES_TAG) else {
        return Vec::new();
    };

    let mut entries = read_certificates(list);
    if has_more_than_certificates(signed_data) {
        for entry in &mut entries {
            entry.omitted.push(Omission::Pkcs7Parts);
        }
    }
    entries
}

/// Reads each certificate in `list`. If the list ends in something malformed, that is an entry too.
fn read_certificates(list: Element) -> Vec<Entry> {
    let mut entries: Vec<Entry> = list.children().map(x509::read_expected).collect();
    if !list.children_fill_content() {
        entries.push(x509::unreadable());
    }
    entries
}

/// Whether signed data has revocation lists or signers. A bundle of certificates has neither.
fn has_more_than_certificates(signed_data: Element) -> bool {
    // The version, the digest algorithms and the content come first.
    let mut lists = signed_data.children().skip(3);
    lists.any(|list| list.tag != CERTIFICATES_TAG && !list.content.is_empty())
}

/// If all the `entries` make one chain, moves its leaf to the front. The leaf is the certificate
/// that all the others vouch for, and so the one that is meant, but an ASN.1 set has no order.
fn put_leaf_first(entries: &mut [Entry]) {
    let certificates: Vec<_> = entries
        .iter()
        .take(MAX_CHAIN_LEN)
        .map(|entry| entry.certificate.as_deref())
        .collect();

    let leaf = certificates.iter().position(|&candidate| {
        let Some(candidate) = candidate else {
            return false;
        };
        let chain_len = 1 + issuer::issuers(candidate, &certificates).len();
        chain_len == entries.len()
    });
    if let Some(leaf) = leaf {
        entries[..=leaf].rotate_right(1);
    }
}
