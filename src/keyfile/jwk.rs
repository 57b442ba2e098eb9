//! JSON Web Keys (RFC 7517; RFC 7518, 6.3).

use base64ct::{Base64UrlUnpadded, Encoding};
use serde_json::Value;
use zeroize::{Zeroize, Zeroizing};

use super::error::Error;
use super::key::{Format, Key, KeyFile};
use super::{asn1, pem};
use crate::rsa::{Hash, PrivateKey, PublicKey, Stated, Usage};

/// The values of `alg` that are PSS, with a salt as long as the hash.
const PSS: [(&str, Hash); 3] = [("PS256", Hash::Sha256), ("PS384", Hash::Sha384), ("PS512", Hash::Sha512)];

fn pss_usage(hash: Hash) -> Usage {
    Usage::PssWith { hash, mgf1_hash: hash, min_salt: hash.size() }
}

/// The `alg` that states a restriction, if there is one.
pub(super) fn algorithm(usage: Usage) -> Option<&'static str> {
    PSS.into_iter().find(|&(_, hash)| usage == pss_usage(hash)).map(|(name, _)| name)
}

fn wipe(value: &mut Value) {
    match value {
        Value::String(text) => text.zeroize(),
        Value::Array(items) => items.iter_mut().for_each(wipe),
        Value::Object(members) => members.values_mut().for_each(wipe),
        _ => {}
    }
}

/// Each key of a JWK or a set of them, or `None` if the text has neither.
pub(super) fn read(text: &str) -> Option<Vec<Result<KeyFile, Error>>> {
    let marker = text.find("\"kty\"").or_else(|| text.find("\"kty\\\""))?;
    // As the value of a variable or of another object's member, it has its quotes escaped.
    let unescaped = text[marker + 4..].starts_with('\\').then(|| pem::unescape(text));
    let text = unescaped.as_ref().map_or(text, |text| text);
    let start =
        text.find('{').map(|brace| text[..brace].trim_end().strip_suffix('[').map_or(brace, str::len))?;
    let mut value = match serde_json::Deserializer::from_str(&text[start..]).into_iter::<Value>().next()? {
        Ok(value) => value,
        Err(error) if error.is_eof() => return Some(vec![Err(Error::Truncated)]),
        Err(_) => return Some(vec![Err(Error::Damaged("its JSON is not valid"))]),
    };
    let found = value
        .get("keys")
        .unwrap_or(&value)
        .as_array()
        .map_or(std::slice::from_ref(&value), Vec::as_slice)
        .iter()
        .map(read_one)
        .collect();
    wipe(&mut value);
    Some(found)
}

type Number = Zeroizing<Vec<u8>>;

/// The members called `names` that are there.
fn numbers(object: &Value, names: &[&str]) -> Result<Vec<Number>, Error> {
    let decode = |member: &Value| {
        member.as_str().and_then(pem::decode_base64).ok_or(Error::Damaged("a number in it is not base64"))
    };
    names.iter().map(|name| &object[name]).filter(|member| !member.is_null()).map(decode).collect()
}

fn read_one(object: &Value) -> Result<KeyFile, Error> {
    match object["kty"].as_str() {
        Some("RSA") => {}
        Some("EC") => return Err(Error::NotRsa("an EC")),
        Some("OKP") => return Err(Error::NotRsa("an Ed25519 or similar")),
        Some(_) => return Err(Error::NotRsa("another algorithm's")),
        None => return Err(Error::Damaged("it has no member kty")),
    }
    let [n, e] = &numbers(object, &["n", "e"])?[..] else { return Err(Error::Damaged("it lacks n or e")) };
    let restriction = PSS.into_iter().find(|&(name, _)| object["alg"] == name);
    let public =
        asn1::public_key(n, e)?.with_usage(restriction.map_or(Usage::Any, |(_, hash)| pss_usage(hash)));
    let key = match numbers(object, &["d"])?.pop() {
        None => Key::Public(public),
        Some(d) => {
            let [mut primes, mut exponents, mut coefficients] =
                [numbers(object, &["p", "q"])?, numbers(object, &["dp", "dq"])?, numbers(object, &["qi"])?];
            for other in object["oth"].as_array().into_iter().flatten() {
                primes.extend(numbers(other, &["r"])?);
                exponents.extend(numbers(other, &["d"])?);
                coefficients.extend(numbers(other, &["t"])?);
            }
            Key::Private(private_key(public, &d, [&primes, &exponents, &coefficients])?)
        }
    };
    let carried = |member: &&str| object[member].is_null() || restriction.is_some() && *member == "alg";
    let omitted = ["alg", "use", "key_ops"]
        .into_iter()
        .filter(|member| !carried(member))
        .map(|member| format!("the member {member}"));
    Ok(KeyFile {
        name: object["kid"].as_str().map(str::to_owned),
        omitted: omitted.collect(),
        ..KeyFile::new(key, Format::Jwk)
    })
}

/// From the primes, their exponents and their coefficients. A list that is incomplete is derived.
pub(super) fn private_key(public: PublicKey, d: &[u8], parts: [&[Number]; 3]) -> Result<PrivateKey, Error> {
    let [primes, mut exponents, mut coefficients] =
        parts.map(|list| list.iter().map(|number| &number[..]).collect::<Vec<_>>());
    if exponents.len() != primes.len() || coefficients.len() + 1 != primes.len() {
        (exponents, coefficients) = (Vec::new(), Vec::new());
    }
    Ok(PrivateKey::with_stated(public, d, &primes, &Stated { exponents, coefficients })?)
}

/// In as few bytes as will do, as RFC 7518 asks.
pub(super) fn digits(number: &[u8]) -> Zeroizing<String> {
    let zeros = number.iter().take_while(|&&byte| byte == 0).count();
    Zeroizing::new(Base64UrlUnpadded::encode_string(&number[zeros..]))
}

/// One line, built in memory that has room from the start.
pub(super) fn write(key: &Key, name: Option<&str>) -> Zeroizing<Vec<u8>> {
    let public = key.public_key();
    let labels = [("kid", name), ("alg", algorithm(public.usage()))].into_iter();
    let labels: String = labels
        .filter_map(|(member, text)| Some(format!(r#","{member}":{}"#, crate::text::json(&text?.into()))))
        .collect();
    let mut json = Zeroizing::new(Vec::with_capacity(12 * public.size() + labels.len() + 1024));
    let mut put = |before: &str, number: &[u8]| {
        [before, "\"", &digits(number), "\""]
            .into_iter()
            .for_each(|piece| json.extend_from_slice(piece.as_bytes()));
    };
    put(&format!(r#"{{"kty":"RSA"{labels},"n":"#), &public.modulus().to_be_bytes());
    put(r#","e":"#, &public.exponent().to_be_bytes());
    let mut ending = "}\n";
    if let Key::Private(key) = key {
        put(r#","d":"#, &key.private_exponent());
        let (primes, exponents, coefficients) = (key.primes(), key.crt_exponents(), key.crt_coefficients());
        let first_two = primes.iter().take(2).chain(exponents.iter().take(2)).chain(coefficients.first());
        ["p", "q", "dp", "dq", "qi"]
            .into_iter()
            .zip(first_two)
            .for_each(|(member, number)| put(&format!(r#","{member}":"#), number));
        for i in 2..primes.len() {
            put(if i == 2 { r#","oth":[{"r":"# } else { r#"},{"r":"# }, &primes[i]);
            put(r#","d":"#, &exponents[i]);
            put(r#","t":"#, &coefficients[i - 1]);
            ending = "}]}\n";
        }
    }
    json.extend_from_slice(ending.as_bytes());
    json
}
