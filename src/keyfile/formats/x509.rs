//! Certificates (RFC 5280, 4.1), requests (RFC 2986, 4) and Netscape's SPKAC. Only the way to the key
//! need be well formed.

use super::pkcs8;
use crate::encoding::ber::{Element, tag};
use crate::keyfile::certificate::{Certificate, REQUESTED_EXTENSIONS};
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::key::Format;

pub(super) fn read(signed: Element) -> Option<Entry> {
    let body = signed.children().next()?.tagged(tag::SEQUENCE)?;
    let fields: Vec<_> = body
        .children()
        .take(10)
        .skip_while(|field| field.tag == tag::context(0))
        .collect();
    let key_at = |index: usize| pkcs8::read_public(*fields.get(index)?);
    let is_numbered = fields.first()?.tag == tag::INTEGER;

    if let (Some(key), true, [_serial, _signature, issuer, validity, subject, ..]) =
        (key_at(5), is_numbered, &fields[..])
    {
        let extensions = fields
            .iter()
            .find(|field| field.tag == tag::context(3))
            .and_then(|field| field.children().next());
        let certificate =
            Certificate::new(signed, *subject, extensions).issued(*issuer, *validity, extensions);
        return Some(Entry {
            format: Some(Format::Certificate),
            role: Role::Certificate,
            certificate: Some(certificate.into()),
            ..key
        });
    }
    if let (Some(key), true) = (key_at(2), is_numbered) {
        let request = Certificate::new(
            signed,
            fields[1],
            fields.get(3).copied().and_then(requested_extensions),
        );
        return Some(Entry {
            format: Some(Format::Request),
            certificate: Some(request.into()),
            ..key
        });
    }
    Some(Entry {
        format: Some(Format::Request),
        ..key_at(0)?
    })
}

fn requested_extensions(attributes: Element) -> Option<Element> {
    let [_, values] = attributes
        .children()
        .filter_map(Element::fields)
        .find(|[name, _]| name.is(REQUESTED_EXTENSIONS))?;
    values.children().next()
}
