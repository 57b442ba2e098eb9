//! `<RSAKeyValue>`, as XML Signature has it and .NET extends it to private keys.

use super::jwk::numbers;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::parts::{self, Parts};
use crate::wrapping::Node;

pub(crate) fn read(element: &Node) -> Option<Entry> {
    let role = if element.get("D").is_some() {
        Role::Private
    } else {
        Role::Public
    };
    let key = match element.tag() {
        "RSAKeyValue" | "RSAKeyPair" | "RSAParameters" => key(element),
        "DSAKeyValue" => Err(Error::NotRsa("a DSA")),
        "ECKeyValue" | "ECDSAKeyValue" => Err(Error::NotRsa("an EC")),
        _ => return None,
    };
    Some(key.unwrap_or_else(|error| Entry::unusable(Format::Xml, role, error)))
}

fn key(element: &Node) -> Result<Entry, Error> {
    let [n, e] = &numbers(element, &["Modulus", "Exponent"])?[..] else {
        return Err(Error::Damaged("it lacks Modulus or Exponent"));
    };
    let public = parts::public_key(n, e)?;
    let Some(d) = numbers(element, &["D"])?.pop() else {
        return Ok(Entry::public(Format::Xml, Ok(public)));
    };
    let parts = Parts {
        d: Some(d),
        primes: numbers(element, &["P", "Q"])?,
        exponents: numbers(element, &["DP", "DQ"])?,
        coefficients: numbers(element, &["InverseQ"])?,
    };
    Ok(Entry::private(
        Format::Xml,
        Ok((public, parts.whole_or_derived())),
    ))
}

/// A start tag that the XML reader found no end to, with the elements after it.
pub(crate) fn read_unclosed(text: &str) -> Option<(usize, Entry)> {
    let rest = text
        .strip_prefix("<RSAKeyValue>")
        .filter(|rest| rest.trim_ascii_start().starts_with('<'))?;
    let len = text.len() - rest.len() + rest.find("<RSAKeyValue>").unwrap_or(rest.len());
    let error = if text[..len].contains("</RSAKeyValue") {
        Error::Damaged("its XML is not valid")
    } else {
        Error::Truncated
    };
    Some((len, Entry::unusable(Format::Xml, Role::Unknown, error)))
}
