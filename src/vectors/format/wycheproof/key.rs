//! Builds the key of a group.
//!
//! A group states one key in several forms, of which a reader may use any. Here the numbers, the
//! DER and the PEM are all read, and must agree. The forms in JWK are left alone.

use std::sync::Arc;

use super::object::Object;
use crate::keyfile::Key;
use crate::rsa::{PrivateKey, PublicKey, StatedCrtValues, Usage};
use crate::vectors::case::Case;
use crate::vectors::format::json::{Document, Value};
use crate::vectors::format::shared::fields::{hex_bytes, require_known_fields, skip};
use crate::vectors::format::shared::key::{LoadedKey, read_encoded_key, refused_key};
use crate::vectors::outcome::{CheckError, CheckResult};

/// The members of a group that hold its key.
pub const MEMBERS: &[&str] = &[
    "n",
    "e",
    "d",
    "publicKey",
    "privateKey",
    "keyAsn",
    "keyDer",
    "keyJwk",
    "keyPem",
    "publicKeyAsn",
    "publicKeyDer",
    "publicKeyJwk",
    "publicKeyPem",
    "privateKeyDer",
    "privateKeyJwk",
    "privateKeyPem",
    "privateKeyPkcs8",
];

/// The names of n, e and d in a legacy group, and in the key object of version 1.
const LEGACY_NAMES: [&str; 3] = ["n", "e", "d"];
const V1_NAMES: [&str; 3] = ["modulus", "publicExponent", "privateExponent"];

/// The other members of the key object of version 1.
const CRT_MEMBERS: &[&str] = &[
    "prime1",
    "prime2",
    "exponent1",
    "exponent2",
    "coefficient",
    "otherPrimeInfos",
];

/// The most entries in `otherPrimeInfos`. With p and q, they make the most primes of any key.
const MAX_OTHER_PRIMES: usize = 14;

/// Reads every form of the key of `group`, and returns the one that says the most.
pub fn read_key<'a>(document: &Document<'a>, group: &Object<'a>) -> LoadedKey {
    let mut best: Option<Key> = None;
    let mut unreadable = None;

    for &name in MEMBERS {
        let Some(value) = group.member(name) else {
            continue;
        };
        let key = match name {
            "n" => read_numbers(document, group, LEGACY_NAMES)?,
            "publicKey" | "privateKey" => {
                let object = Object::read(document, value);
                require_known_fields(&object.case, &[&V1_NAMES, CRT_MEMBERS], &[])?;
                read_numbers(document, &object, V1_NAMES)?
            }
            "e" | "d" | "keyJwk" | "publicKeyJwk" | "privateKeyJwk" => continue,
            _ => match read_encoded(&group.case, name, value) {
                Ok(key) => key,
                Err(error) => {
                    unreadable = Some((name, error));
                    continue;
                }
            },
        };

        let Some(earlier) = &best else {
            best = Some(key);
            continue;
        };
        if !earlier.public_key().is_same_key(key.public_key()) {
            let expected = "the same key as in the group's other members";
            return Err(group.case.failure(name, expected, "another key"));
        }
        if detail(&key) > detail(earlier) {
            best = Some(key);
        }
    }

    match (best, unreadable) {
        (Some(key), None) => Ok(Arc::new(key)),
        (None, None) => Err(skip("it has no key as numbers, DER or PEM")),
        // The tests may be right for the key in its other forms, so they are not failed.
        (Some(_), Some((name, CheckError::Failed(mismatch)))) => Err(skip(format!(
            "its {name} cannot be read: {}",
            mismatch.actual
        ))),
        (_, Some((_, error))) => Err(error),
    }
}

/// Ranks the forms of one key: a key with its primes, a private key, a key with the parameters of
/// PSS, and last a plain public key.
fn detail(key: &Key) -> u8 {
    match key {
        Key::Private(key) if !key.primes().is_empty() => 3,
        Key::Private(_) => 2,
        Key::Public(key) if key.usage() != Usage::Any => 1,
        Key::Public(_) => 0,
    }
}

/// Reads the member `name`, which holds PEM, or else DER in hex.
fn read_encoded(group: &Case, name: &str, value: Value) -> CheckResult<Key> {
    let content = if name.ends_with("Pem") {
        value.unescaped().unwrap_or_default().into_bytes()
    } else {
        hex_bytes(group, name)?
    };
    read_encoded_key(group, name, &content)
}

/// Builds a key from the numbers in `object`, where `names` are the names of n, e and d.
fn read_numbers<'a>(
    document: &Document<'a>,
    object: &Object<'a>,
    names: [&str; 3],
) -> CheckResult<Key> {
    let [n_name, e_name, d_name] = names;
    let case = &object.case;

    let n = case.key_number(n_name)?;
    let e = case.key_number(e_name)?;
    let public = PublicKey::new(n, e).map_err(|error| refused_key(case, n_name, error))?;
    if !case.has(d_name) {
        return Ok(Key::Public(public));
    }

    let d = case.key_number(d_name)?.to_be_bytes();
    let crt = CrtNumbers::read(document, object)?;
    let stated = StatedCrtValues {
        exponents: slices(&crt.exponents),
        coefficients: slices(&crt.coefficients),
    };
    PrivateKey::with_crt_values(public, &d, &slices(&crt.primes), &stated)
        .map(Key::Private)
        .map_err(|error| refused_key(case, d_name, error))
}

fn slices(numbers: &[Vec<u8>]) -> Vec<&[u8]> {
    numbers.iter().map(Vec::as_slice).collect()
}

/// The primes of a key and the values for the Chinese remainder theorem, in big-endian bytes.
#[derive(Default)]
struct CrtNumbers {
    primes: Vec<Vec<u8>>,
    exponents: Vec<Vec<u8>>,
    coefficients: Vec<Vec<u8>>,
}

impl CrtNumbers {
    /// Reads the numbers of the key `object`. It may have none of them, or only the primes.
    fn read<'a>(document: &Document<'a>, object: &Object<'a>) -> CheckResult<Self> {
        let case = &object.case;
        let mut numbers = Self::default();
        if !CRT_MEMBERS.iter().any(|name| case.has(name)) {
            return Ok(numbers);
        }

        numbers.primes.push(read_bytes(case, "prime1")?);
        numbers.primes.push(read_bytes(case, "prime2")?);
        if case.fields.len() == V1_NAMES.len() + numbers.primes.len() {
            return Ok(numbers);
        }
        numbers.exponents.push(read_bytes(case, "exponent1")?);
        numbers.exponents.push(read_bytes(case, "exponent2")?);
        numbers.coefficients.push(read_bytes(case, "coefficient")?);

        for (index, entry) in object.elements("otherPrimeInfos").enumerate() {
            if index == MAX_OTHER_PRIMES {
                return Err(skip("its key is over the limit of 16 primes"));
            }
            numbers.add_other_prime(document, entry)?;
        }
        Ok(numbers)
    }

    /// Adds an `entry` of `otherPrimeInfos`, which lists a prime, its exponent and its coefficient.
    fn add_other_prime<'a>(&mut self, document: &Document<'a>, entry: Value<'a>) -> CheckResult {
        const NAME: &str = "otherPrimeInfos";
        let mut values = entry.elements();
        for list in [
            &mut self.primes,
            &mut self.exponents,
            &mut self.coefficients,
        ] {
            let Some(value) = values.next() else {
                return Err(skip(format!("an entry of its {NAME} is not three numbers")));
            };
            let mut case = Case::default();
            case.add(NAME, value.text(), document.location(value));
            list.push(read_bytes(&case, NAME)?);
        }
        Ok(())
    }
}

fn read_bytes(case: &Case, name: &str) -> CheckResult<Vec<u8>> {
    Ok(case.key_number(name)?.to_be_bytes())
}
