//! `<RSAKeyValue>`, as XML Signature has it and .NET extends it to private keys.

use super::jwk::{numbers, refuse_other_base};
use crate::encoding::tree::{Node, Syntax};
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::key::Key;
use crate::keyfile::parts::{self, Parts, Rejected};
use crate::search::{RecordMatch, TextMatch};
use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

const RSA_TAGS: [&str; 3] = ["RSAKeyValue", "RSAKeyPair", "RSAParameters"];
/// The children that hold the numbers of an RSA or a DSA key.
const NUMBERS: [&str; 12] = [
    "Modulus", "Exponent", "D", "P", "Q", "DP", "DQ", "InverseQ", "G", "Y", "J", "X",
];

/// Whether `element` is an RSA key.
pub(crate) fn is_key(element: &Node) -> bool {
    element.syntax == Syntax::Xml
        && RSA_TAGS.contains(&element.tag())
        && !element.children.is_empty()
}

pub(crate) fn read(element: &Node) -> Option<RecordMatch<Entry>> {
    let key = match element.tag() {
        tag if RSA_TAGS.contains(&tag) => key(element),
        "DSAKeyValue" => Err(Error::NotRsa("a DSA").into()),
        "ECKeyValue" | "ECDSAKeyValue" => Err(Error::NotRsa("an EC").into()),
        _ => return None,
    };
    let is_private = element.get("D").is_some() || element.get("X").is_some();
    let role = if is_private {
        Role::Private
    } else {
        Role::Public
    };
    Some(RecordMatch {
        item: key.unwrap_or_else(|rejected| Entry::unusable(Format::Xml, role, rejected)),
        owns_child: |name| NUMBERS.contains(&name),
    })
}

fn key(element: &Node) -> Result<Entry, Rejected> {
    refuse_other_base(element, "Modulus")?;
    let [n, e] = &numbers(element, &["Modulus", "Exponent"])?[..] else {
        return Err(Error::Damaged("it lacks Modulus or Exponent").into());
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
pub(crate) fn read_unclosed(text: &str) -> Option<TextMatch<Entry>> {
    let rest = text
        .strip_prefix("<RSAKeyValue>")
        .filter(|rest| rest.trim_ascii_start().starts_with('<'))?;
    let len = text.len() - rest.len() + rest.find("<RSAKeyValue>").unwrap_or(rest.len());
    let error = if text[..len].contains("</RSAKeyValue") {
        Error::Damaged("its XML is not valid")
    } else {
        Error::Truncated
    };
    // Nothing shows where it should have ended, so what follows may be anything.
    let inside = text.len() - rest.len()..len;
    Some(TextMatch {
        item: Entry::unusable(Format::Xml, Role::Unknown, error),
        len,
        free_text: vec![inside],
    })
}

/// .NET wants D as wide as the modulus and each CRT value half as wide, zeros and all. So there is no
/// result for a key with more than two primes, or with one that is wider than that.
pub(crate) fn write(key: &Key) -> Option<Zeroizing<Vec<u8>>> {
    let (public, size) = (key.public_key(), key.public_key().size());
    let mut xml = Zeroizing::new(Vec::with_capacity(8 * size + 512));
    xml.extend_from_slice(b"<RSAKeyValue>");
    let mut put = |name: &str, number: &[u8], width: usize| {
        let padded = Zeroizing::new([&vec![0; width.checked_sub(number.len())?], number].concat());
        let digits = Zeroizing::new(Base64::encode_string(&padded));
        ["<", name, ">", &digits, "</", name, ">"]
            .iter()
            .for_each(|piece| xml.extend_from_slice(piece.as_bytes()));
        Some(())
    };
    let exponent = public.exponent().to_be_bytes();
    put("Modulus", &public.modulus().to_be_bytes(), size)?;
    put("Exponent", &exponent, exponent.len())?;
    if let Key::Private(key) = key {
        let parts = [key.primes(), key.crt_exponents(), key.crt_coefficients()].concat();
        for (name, part) in ["P", "Q", "DP", "DQ", "InverseQ"]
            .into_iter()
            .zip(<&[_; 5]>::try_from(&parts[..]).ok()?)
        {
            put(name, part, size.div_ceil(2))?;
        }
        put("D", &key.private_exponent(), size)?;
    }
    xml.extend_from_slice(b"</RSAKeyValue>\n");
    Some(xml)
}
