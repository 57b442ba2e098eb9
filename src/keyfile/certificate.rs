//! What a certificate or a request says besides its key. None of it is checked, and a field that cannot
//! be read is left out.

use std::net::IpAddr;

use der::asn1::ObjectIdentifier;

use super::ber::{Element, oid, tag};

const COMMON_NAME: ObjectIdentifier = oid("2.5.4.3");
pub(crate) const ALTERNATIVE_NAMES: ObjectIdentifier = oid("2.5.29.17");
pub(crate) const REQUESTED_EXTENSIONS: ObjectIdentifier = oid("1.2.840.113549.1.9.14");

/// The attributes of a name, as OpenSSL abbreviates them.
pub(crate) const ATTRIBUTES: [(ObjectIdentifier, &str); 16] = [
    (COMMON_NAME, "CN"),
    (oid("2.5.4.4"), "SN"),
    (oid("2.5.4.5"), "serialNumber"),
    (oid("2.5.4.6"), "C"),
    (oid("2.5.4.7"), "L"),
    (oid("2.5.4.8"), "ST"),
    (oid("2.5.4.9"), "street"),
    (oid("2.5.4.10"), "O"),
    (oid("2.5.4.11"), "OU"),
    (oid("2.5.4.12"), "title"),
    (oid("2.5.4.17"), "postalCode"),
    (oid("2.5.4.42"), "GN"),
    (oid("2.5.4.97"), "organizationIdentifier"),
    (oid("1.2.840.113549.1.9.1"), "emailAddress"),
    (oid("0.9.2342.19200300.100.1.1"), "UID"),
    (oid("0.9.2342.19200300.100.1.25"), "DC"),
];

#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Certificate {
    pub(crate) der: Vec<u8>,
    /// By RFC 4514: the most specific part first.
    pub(crate) subject: String,
    pub(crate) common_name: Option<String>,
    /// Hosts, addresses and URIs, from subjectAltName.
    pub(crate) alternative_names: Vec<String>,
    /// A request has none of these three. The times are as in RFC 3339.
    pub(crate) issuer: Option<String>,
    pub(crate) not_before: Option<String>,
    pub(crate) not_after: Option<String>,
}

impl Certificate {
    /// `extensions` is the sequence of them.
    pub(super) fn new(whole: Element, subject: Element, extensions: Option<Element>) -> Self {
        let common_name = attributes(subject)
            .filter(|[kind, _]| kind.is(COMMON_NAME))
            .last();
        Self {
            der: whole.whole.to_vec(),
            subject: name(subject),
            common_name: common_name.map(|[_, value]| string(value)),
            alternative_names: extensions.and_then(alternative_names).unwrap_or_default(),
            ..Self::default()
        }
    }

    pub(super) fn issued(self, issuer: Element, validity: Element) -> Self {
        let mut times = validity.children().map(time);
        Self {
            issuer: Some(name(issuer)),
            not_before: times.next().flatten(),
            not_after: times.next().flatten(),
            ..self
        }
    }

    /// Whether it names `other` as its issuer. A root has none but itself.
    pub(crate) fn is_issued_by(&self, other: &Self) -> bool {
        let is_issuer = |subject: &str| {
            self.issuer
                .as_ref()
                .is_some_and(|issuer| issuer.eq_ignore_ascii_case(subject))
        };
        is_issuer(&other.subject) && !is_issuer(&self.subject)
    }
}

/// The positions in `others` of the issuer of `leaf`, of its issuer, and so on, by their names alone.
pub(crate) fn issuers<'a>(
    mut leaf: &'a Certificate,
    others: &[Option<&'a Certificate>],
) -> Vec<usize> {
    const LONGEST_CHAIN: usize = 16;
    let mut chain = Vec::new();
    while chain.len() < LONGEST_CHAIN {
        let candidates = others
            .iter()
            .enumerate()
            .filter_map(|(i, other)| Some((i, (*other)?)));
        let Some((i, issuer)) = candidates
            .into_iter()
            .find(|(i, other)| leaf.is_issued_by(other) && !chain.contains(i))
        else {
            break;
        };
        chain.push(i);
        leaf = issuer;
    }
    chain
}

fn attributes(name: Element<'_>) -> impl Iterator<Item = [Element<'_>; 2]> {
    name.children()
        .flat_map(Element::children)
        .filter_map(Element::fields)
}

fn name(name: Element) -> String {
    let describe = |[kind, value]: [Element; 2]| {
        let dotted = || {
            ObjectIdentifier::from_bytes(kind.content)
                .map_or_else(|_| hex::encode(kind.content), |oid| oid.to_string())
        };
        let escape = |c: char| {
            ",+\"\\<>;"
                .contains(c)
                .then_some('\\')
                .into_iter()
                .chain([c])
        };
        let value: String = string(value).chars().flat_map(escape).collect();
        format!(
            "{}={value}",
            kind.look_up(&ATTRIBUTES).map_or_else(dotted, str::to_owned)
        )
    };
    let mut parts: Vec<_> = attributes(name).map(describe).collect();
    parts.reverse();
    parts.join(",")
}

/// Any of ASN.1's strings. Those of one byte to a character hold UTF-8 or Latin-1, whatever their tag.
pub(super) fn string(value: Element) -> String {
    const UNIVERSAL: u8 = 0x1c;
    const BMP: u8 = 0x1e;
    let bytes = value.content;
    match value.tag {
        BMP => String::from_utf16_lossy(
            &bytes
                .as_chunks()
                .0
                .iter()
                .map(|&unit| u16::from_be_bytes(unit))
                .collect::<Vec<_>>(),
        ),
        UNIVERSAL => bytes
            .as_chunks()
            .0
            .iter()
            .filter_map(|&unit| char::from_u32(u32::from_be_bytes(unit)))
            .collect(),
        _ => str::from_utf8(bytes).map_or_else(
            |_| bytes.iter().map(|&byte| char::from(byte)).collect(),
            str::to_owned,
        ),
    }
}

/// RFC 5280, 4.1.2.5.
fn time(time: Element) -> Option<String> {
    const UTC_TIME: u8 = 0x17;
    let digits = str::from_utf8(time.content).ok()?.strip_suffix('Z')?;
    let century = match time.tag {
        UTC_TIME if digits < "50" => "20",
        UTC_TIME => "19",
        _ => "",
    };
    let t = Some(format!("{century}{digits}"))
        .filter(|t| t.len() == 14 && t.bytes().all(|byte| byte.is_ascii_digit()))?;
    Some(format!(
        "{}-{}-{}T{}:{}:{}Z",
        &t[..4],
        &t[4..6],
        &t[6..8],
        &t[8..10],
        &t[10..12],
        &t[12..]
    ))
}

/// RFC 5280, 4.2.1.6.
fn alternative_names(extensions: Element) -> Option<Vec<String>> {
    let is_wanted = |extension: &Element| {
        extension
            .children()
            .next()
            .is_some_and(|name| name.is(ALTERNATIVE_NAMES))
    };
    let value = extensions
        .children()
        .find(is_wanted)?
        .children()
        .last()?
        .tagged(tag::OCTET_STRING)?;
    let describe = |name: Element| match name.tag {
        0x81 | 0x82 | 0x86 => Some(string(name)),
        0x87 => {
            let v4 = <[u8; 4]>::try_from(name.content).map(IpAddr::from);
            Some(
                v4.or(<[u8; 16]>::try_from(name.content).map(IpAddr::from))
                    .ok()?
                    .to_string(),
            )
        }
        _ => None,
    };
    Some(
        Element::sequence(value.content)?
            .children()
            .filter_map(describe)
            .collect(),
    )
}
