//! Parses the numbers of a case, and builds its key from them.

use std::sync::Arc;

use crate::keyfile::Key;
use crate::num::{BigInt, BigUint};
use crate::rsa::{PrivateKey, PublicKey};
use crate::vectors::case::{Case, MAX_KEY_DIGITS, with_leading_zeros};
use crate::vectors::format::shared::fields::{hex_bytes, skip};
use crate::vectors::format::shared::key::{LoadedKey, refused_key};
use crate::vectors::outcome::CheckResult;

const NUMBER_FORM: &str = "a number in decimal, or in hex after 0x";

/// Parses a number that may be negative.
pub fn read_number(case: &Case, name: &str) -> CheckResult<BigInt> {
    case.parse(name, NUMBER_FORM, |text| match text.strip_prefix('-') {
        Some(magnitude) => Some(-BigInt::from(parse_unsigned(magnitude)?)),
        None => Some(BigInt::from(parse_unsigned(text)?)),
    })
}

fn parse_unsigned(text: &str) -> Option<BigUint> {
    match text.strip_prefix("0x") {
        Some(digits) => BigUint::from_str_radix(digits, 16).ok(),
        None => BigUint::from_str_radix(text, 10).ok(),
    }
}

/// Parses bytes that Botan reads as a number, such as a signature, which may have any number of
/// leading zeros. The result is as long as the modulus of `key`, if the number fits.
pub fn read_block(case: &Case, name: &str, key: &PublicKey) -> CheckResult<Vec<u8>> {
    let bytes = hex_bytes(case, name)?;
    let zero_count = bytes.iter().take_while(|&&byte| byte == 0).count();
    Ok(with_leading_zeros(&bytes[zero_count..], key.size()))
}

fn read_key_number(case: &Case, name: &str) -> CheckResult<BigUint> {
    if case.text(name)?.len() > MAX_KEY_DIGITS {
        return Err(skip(format!(
            "its {name} is over the limit of {MAX_KEY_DIGITS} digits"
        )));
    }
    case.parse(name, NUMBER_FORM, parse_unsigned)
}

/// Builds a private key if the case has a prime, and otherwise a public key.
pub fn read_key(case: &Case) -> LoadedKey {
    let e = read_key_number(case, "E")?;
    if !case.has("P") && !case.has("Q") {
        let n = read_key_number(case, "N")?;
        let key = PublicKey::new(n, e).map_err(|error| refused_key(case, "N", error))?;
        return Ok(Arc::new(Key::Public(key)));
    }

    let p = read_key_number(case, "P")?;
    let q = read_key_number(case, "Q")?;
    if case.has("N") && read_key_number(case, "N")? != &p * &q {
        return Err(case.failure("N", "the product of P and Q", "another number"));
    }
    let key = PrivateKey::from_primes(&e, &p.to_be_bytes(), &q.to_be_bytes())
        .map_err(|error| refused_key(case, "P", error))?;
    Ok(Arc::new(Key::Private(key)))
}
