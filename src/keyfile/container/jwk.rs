//! JSON Web Keys (RFC 7517; RFC 7518, 6.3). A set needs no code: it is JSON with keys in it.

use super::pkcs7;
use crate::keyfile::ber::Element;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::parts::{self, Parts};
use crate::keyfile::purpose::Purpose;
use crate::rsa::{PublicKey, Usage};
use crate::text;
use crate::wrapping::Node;
use crate::wrapping::digits::{self, Bytes};

/// The members that a key which is written again still has.
const CARRIED: [&str; 11] = [
    "kty", "kid", "n", "e", "d", "p", "q", "dp", "dq", "qi", "oth",
];

pub(crate) const NOT_BASE64: Error = Error::Damaged("a number in it is not base64");

pub(crate) fn read(object: &Node) -> Option<Entry> {
    let kind = object.get("kty")?.label();
    let label = |member: &str| {
        object
            .get(member)
            .map(Node::label)
            .filter(|label| !label.is_empty())
    };
    let purpose = Purpose {
        operations: object
            .get("key_ops")
            .filter(|list| !list.children.is_empty())
            .map(|list| list.children.iter().map(Node::label).collect()),
        ..Purpose::of_members(label)
    };
    let role = if object.get("d").is_some_and(|d| !d.bytes().is_empty()) {
        Role::Private
    } else {
        Role::Public
    };
    let mut entry = key(object, &kind, purpose.usage())
        .unwrap_or_else(|error| Entry::unusable(Format::Jwk, role, error));

    let is_carried = |member: &Node| {
        let is_empty = member.children.is_empty() && member.bytes().is_empty();
        is_empty
            || CARRIED.contains(&member.tag())
            || member.tag() == "alg" && purpose.usage() != Usage::Any
    };
    let omitted = object.children.iter().filter(|member| !is_carried(member));
    entry.omitted = omitted
        .take(20)
        .map(|member| format!("the member {}", member.name()))
        .collect();
    Some(Entry {
        name: label("kid"),
        purpose,
        ..entry
    })
}

/// The members called `names` that are there and not empty.
pub(super) fn numbers(record: &Node, names: &[&str]) -> Result<Vec<Bytes>, Error> {
    let members = names
        .iter()
        .filter_map(|name| record.get(name))
        .map(Node::bytes)
        .filter(|digits| !digits.trim_ascii().is_empty());
    members
        .map(|digits| number(&text::decode(&digits)))
        .collect()
}

/// Hex and decimal are base64 too, of another number.
fn number(digits: &str) -> Result<Bytes, Error> {
    let is_hex = digits.trim().bytes().fold(digits.len() >= 64, |all, byte| {
        all & byte.is_ascii_hexdigit()
    });
    digits::base64(digits).filter(|_| !is_hex).ok_or(NOT_BASE64)
}

fn key(object: &Node, kind: &str, usage: Usage) -> Result<Entry, Error> {
    // A key store adds a suffix for where it keeps the key, as in `RSA-HSM`.
    match &*kind.split('-').next().unwrap_or(kind).to_ascii_uppercase() {
        _ if object.is_cut() => return Err(Error::Truncated),
        _ if !object.is_closed() => return Err(Error::Damaged("its JSON is not valid")),
        "RSA" => {}
        "EC" => return Err(Error::NotRsa("an EC")),
        "OKP" => return Err(Error::NotRsa("an Ed25519 or similar")),
        "OCT" => return Err(Error::NotRsa("a symmetric")),
        _ => return Err(Error::NotRsa("another algorithm's")),
    }
    let is_repeated = |name: &&str| {
        object
            .children
            .iter()
            .filter(|member| member.tag() == *name)
            .nth(1)
            .is_some()
    };
    let chain = chain(object);
    let certified = chain.first();
    let public = match &numbers(object, &["n", "e"])?[..] {
        [n, e] => parts::public_key(n, e)?,
        _ => {
            let certified = certified.ok_or(Error::Damaged("it lacks n or e"))?;
            certified
                .public
                .clone()
                .ok_or_else(|| certified.error().cloned().unwrap_or(Error::NoKey))?
        }
    };
    let mut entry = with_secrets(object, public.with_usage(usage))?;
    if certified
        .is_some_and(|certified| certified.is_sound() && certified.numbers() != entry.numbers())
    {
        entry.warnings.push(
            "its x5c certificate does not match: it is for another key than n and e, which were taken"
                .to_owned(),
        );
    }
    if ["n", "e"].iter().any(is_repeated) {
        entry
            .warnings
            .push("it has the member n or e twice, and the last was taken".to_owned());
    }
    entry.attached = chain
        .into_iter()
        .filter_map(|entry| Some((*entry.certificate?, entry.public)))
        .collect();
    Ok(entry)
}

/// The certificates of `x5c`. The first is the key's own.
fn chain(object: &Node) -> Vec<Entry> {
    let Some(list) = object.get("x5c") else {
        return Vec::new();
    };
    let items = if list.children.is_empty() {
        std::slice::from_ref(list)
    } else {
        &list.children
    };
    items
        .iter()
        .take(16)
        .map_while(|item| {
            Element::sequence(&digits::base64(&item.label())?).map(pkcs7::certificate)
        })
        .collect()
}

fn with_secrets(object: &Node, public: PublicKey) -> Result<Entry, Error> {
    let Some(d) = numbers(object, &["d"])?.pop() else {
        return Ok(Entry::public(Format::Jwk, Ok(public)));
    };
    let mut parts = Parts {
        d: Some(d),
        primes: numbers(object, &["p", "q"])?,
        exponents: numbers(object, &["dp", "dq"])?,
        coefficients: numbers(object, &["qi"])?,
    };
    for other in object
        .get("oth")
        .into_iter()
        .flat_map(|list| &list.children)
    {
        parts.primes.extend(numbers(other, &["r"])?);
        parts.exponents.extend(numbers(other, &["d"])?);
        parts.coefficients.extend(numbers(other, &["t"])?);
    }
    Ok(Entry::private(
        Format::Jwk,
        Ok((public, parts.whole_or_derived())),
    ))
}
