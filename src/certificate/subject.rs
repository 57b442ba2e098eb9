//! A distinguished name, from RFC 4514's `CN=…,O=…` or OpenSSL's `/O=…/CN=…`.
//!
//! The first has the most specific part first, and the second has the parts as they are encoded.

use std::str::FromStr;

use der::asn1::ObjectIdentifier;

use super::name::Name;
use crate::echo;
use crate::keyfile::certificate::ATTRIBUTES;
use crate::keyfile::write::encode;
use crate::text;

const UTF8_STRING: u8 = 0x0c;
const PRINTABLE_STRING: u8 = 0x13;
const IA5_STRING: u8 = 0x16;

#[derive(Clone, Debug)]
struct Attribute {
    kind: ObjectIdentifier,
    tag: u8,
    value: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Subject {
    /// In the order in which they are encoded.
    attributes: Vec<Attribute>,
    /// It has commas, and runs from the country to the common name as OpenSSL prints one.
    pub(crate) looks_reversed: bool,
}

impl FromStr for Subject {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (text, separator) = text
            .trim_start()
            .strip_prefix('/')
            .map_or((text, ','), |rest| (rest, '/'));
        // People write `//O=…\CN=…` to keep Git Bash from making a path of it.
        if separator == '/' && text.split('\\').skip(1).any(starts_attribute) {
            return Err(
                "a backslash stands between its parts; put commas there, as in CN=…,O=…".to_owned(),
            );
        }
        let parts = split(text, separator)?;
        let mut attributes = parts
            .iter()
            .filter(|part| !part.is_empty())
            .map(|part| attribute(part, separator))
            .collect::<Result<Vec<_>, _>>()?;
        if separator == ',' {
            attributes.reverse();
        }
        let is = |attribute: Option<&Attribute>, name| {
            attribute.map(|it| it.kind) == kind_named(name).map(|it| it.0)
        };
        let looks_reversed =
            separator == ',' && is(attributes.first(), "CN") && is(attributes.last(), "C");
        if attributes.is_empty() {
            Err("it is empty".to_owned())
        } else {
            Ok(Self {
                attributes,
                looks_reversed,
            })
        }
    }
}

/// The parts between separators, with their escapes and quotes undone (RFC 4514, 3).
fn split(text: &str, separator: char) -> Result<Vec<String>, String> {
    let (mut parts, mut part, mut rest, mut is_quoted) =
        (Vec::new(), Vec::new(), text.as_bytes(), false);
    let is_rfc = separator == ',';
    while let Some(byte) = rest.split_off_first().copied() {
        let coded = || hex::decode(rest.get(..2).filter(|_| is_rfc)?).ok();
        match byte {
            b'\\' => match coded() {
                Some(byte) => (part, rest) = ([part, byte].concat(), &rest[2..]),
                None => part.push(*rest.split_off_first().ok_or("it ends with a backslash")?),
            },
            b'"' if is_rfc && (is_quoted || part.trim_ascii_end().ends_with(b"=")) => {
                is_quoted = !is_quoted
            }
            _ if char::from(byte) == separator && !is_quoted => {
                parts.push(std::mem::take(&mut part))
            }
            _ => part.push(byte),
        }
    }
    if is_quoted {
        return Err("a quote in it is not closed".to_owned());
    }
    let as_text = |part: Vec<u8>| {
        Ok(String::from_utf8(part)
            .or(Err("its escapes are not UTF-8"))?
            .trim()
            .to_owned())
    };
    parts.into_iter().chain([part]).map(as_text).collect()
}

fn kind_named(name: &str) -> Option<(ObjectIdentifier, &'static str)> {
    let synonyms = [
        ("E", "emailAddress"),
        ("email", "emailAddress"),
        ("S", "ST"),
        ("commonName", "CN"),
    ];
    let name = synonyms
        .into_iter()
        .find(|(other, _)| other.eq_ignore_ascii_case(name))
        .map_or(name, |(_, usual)| usual);
    ATTRIBUTES
        .into_iter()
        .find(|(_, known)| known.eq_ignore_ascii_case(name))
}

fn starts_attribute(text: &str) -> bool {
    text.split_once('=')
        .is_some_and(|(name, _)| kind_named(name.trim()).is_some())
}

/// With the strings and the upper bounds of RFC 5280, A.1.
fn attribute(part: &str, separator: char) -> Result<Attribute, String> {
    let unnamed = || {
        format!(
            "'{}' is not NAME=VALUE; write a {separator} in a value as \\{separator}",
            echo::shorten(part)
        )
    };
    let (name, value) = part
        .split_once('=')
        .map(|(name, value)| (name.trim(), value.trim()))
        .ok_or_else(unnamed)?;
    let unknown = || {
        format!(
            "'{}' is none of {}",
            echo::shorten(name),
            ATTRIBUTES.map(|(_, name)| name).join(", ")
        )
    };
    let (kind, name) = kind_named(name).ok_or_else(unknown)?;
    let (tag, longest) = match name {
        "C" | "serialNumber" => (PRINTABLE_STRING, 64),
        "emailAddress" | "DC" => (IA5_STRING, 255),
        "L" | "ST" | "street" | "UID" => (UTF8_STRING, 128),
        _ => (UTF8_STRING, 64),
    };
    let is_printable = |c: char| c.is_ascii_alphanumeric() || " '()+,-./:=?".contains(c);
    let problem = match tag {
        _ if value.is_empty() => "is empty".to_owned(),
        _ if value.contains(text::is_control) => "has a control character".to_owned(),
        _ if value
            .split([if separator == '/' { ',' } else { '/' }, ';', '+'])
            .skip(1)
            .any(starts_attribute) =>
        {
            format!("runs into another part; put {separator} between parts")
        }
        _ if separator == ','
            && value
                .strip_prefix('#')
                .is_some_and(|digits| hex::decode(digits).is_ok_and(|der| der.len() > 2)) =>
        {
            "is DER in hex; give it as text".to_owned()
        }
        _ if name == "C"
            && !(value.len() == 2 && value.bytes().all(|byte| byte.is_ascii_uppercase())) =>
        {
            "must be a country's code of two capitals, as in C=DE".to_owned()
        }
        _ if value.chars().count() > longest => {
            format!("is over its limit of {longest} characters")
        }
        PRINTABLE_STRING if !value.chars().all(is_printable) => {
            "may have only letters, digits and '()+,-./:=?".to_owned()
        }
        IA5_STRING if !value.is_ascii() => "must be ASCII".to_owned(),
        _ => {
            return Ok(Attribute {
                kind,
                tag,
                value: value.to_owned(),
            });
        }
    };
    Err(format!("{name} {problem}"))
}

impl Subject {
    /// The first of `names` that is short enough to be a common name. Clients ignore that, and people do not.
    pub(crate) fn after(names: &[Name]) -> Option<Self> {
        names
            .iter()
            .find_map(|name| attribute(&format!("CN={}", name.text()), ',').ok())
            .map(|common| Self {
                attributes: vec![common],
                looks_reversed: false,
            })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.attributes.is_empty()
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let part = |Attribute { kind, tag, value }: &Attribute| {
            encode::set(vec![encode::sequence(&[
                &encode::oid(*kind),
                &encode::element(*tag, &[value.as_bytes()]),
            ])])
        };
        encode::sequence(&[&self.attributes.iter().flat_map(part).collect::<Vec<_>>()])
    }
}
