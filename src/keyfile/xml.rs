//! .NET's `<RSAKeyValue>`: a flat list of elements that hold base64.

use zeroize::Zeroizing;

use super::error::Error;
use super::key::{Format, Key, KeyFile};
use super::{asn1, jwk, pem};

/// The key, or `None` if the text has no such element.
pub(super) fn read(text: &str) -> Option<Result<KeyFile, Error>> {
    let (_, rest) = text.split_once("RSAKeyValue").filter(|(before, _)| before.ends_with(['<', ':']))?;
    Some(rest.split_once("RSAKeyValue>").ok_or(Error::Truncated).and_then(|(body, _)| read_body(body)))
}

/// The elements called `names` that are there and not empty, with or without a namespace.
fn numbers(body: &str, names: &[&str]) -> Result<Vec<Zeroizing<Vec<u8>>>, Error> {
    let elements = || {
        body.split('<').filter_map(|element| element.split_once('>')).filter(|(tag, _)| !tag.starts_with('/'))
    };
    let content = |name: &&str| {
        elements().find(|(tag, _)| tag.rsplit(':').next() == Some(name)).map(|(_, content)| content)
    };
    let decode = |content| pem::decode_base64(content).ok_or(Error::Damaged("a number in it is not base64"));
    names.iter().filter_map(content).filter(|content| !content.trim().is_empty()).map(decode).collect()
}

fn read_body(body: &str) -> Result<KeyFile, Error> {
    let [n, e] = &numbers(body, &["Modulus", "Exponent"])?[..] else {
        return Err(Error::Damaged("it lacks Modulus or Exponent"));
    };
    let public = asn1::public_key(n, e)?;
    let parts = [numbers(body, &["P", "Q"])?, numbers(body, &["DP", "DQ"])?, numbers(body, &["InverseQ"])?];
    let key = match numbers(body, &["D"])?.pop() {
        Some(d) => Key::Private(jwk::private_key(public, &d, parts.each_ref().map(Vec::as_slice))?),
        None => Key::Public(public),
    };
    Ok(KeyFile::new(key, Format::Xml))
}
