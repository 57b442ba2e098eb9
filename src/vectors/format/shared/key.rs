//! Loads keys, and hands them to the checks.

use std::sync::Arc;

use super::fields::skip;
use crate::keyfile::{self, Key, Reader};
use crate::rsa::{self, PrivateKey, PublicKey};
use crate::vectors::case::{Case, MAX_KEY_DIGITS};
use crate::vectors::outcome::{CheckError, CheckResult};

/// A key that cases can share, or the error in which each of those cases ends.
pub type LoadedKey = CheckResult<Arc<Key>>;

/// Reads a key in PEM or DER. `content` comes from field `name`, which takes any failure.
pub fn read_encoded_key(case: &Case, name: &str, content: &[u8]) -> CheckResult<Key> {
    if content.len() > MAX_KEY_DIGITS {
        return Err(skip(format!(
            "its key is over the limit of {MAX_KEY_DIGITS} bytes"
        )));
    }

    match Reader::new().read(content) {
        Ok(file) => Ok(file.key),
        Err(keyfile::Error::Key(error)) => Err(refused_key(case, name, error)),
        Err(keyfile::Error::NotRsa(kind)) => Err(skip(format!("it has {kind} key, not RSA"))),
        Err(
            error
            @ (keyfile::Error::NoKey | keyfile::Error::Truncated | keyfile::Error::Damaged(_)),
        ) => Err(case.failure(name, "a valid key", error)),
        Err(error) => Err(skip(format!("its key cannot be used: {error}"))),
    }
}

/// Turns the library's refusal of a key into the result of a case.
///
/// Other libraries take sizes and exponents that this library does not, so those are skips. A key
/// whose parts disagree is a failure of field `name`.
pub fn refused_key(case: &Case, name: &str, error: rsa::Error) -> CheckError {
    match error {
        rsa::Error::KeySize { .. } | rsa::Error::Exponent(_) => skip(error),
        _ => case.failure(name, "a valid key", error),
    }
}

/// Returns the public key that the reader gave to `case`.
pub fn public_key<'c>(case: &'c Case) -> CheckResult<&'c PublicKey> {
    match case.keys.first() {
        Some(key) => Ok(key.public_key()),
        None => Err(skip("it has no key")),
    }
}

/// Returns the private key that the reader gave to `case`.
pub fn private_key<'c>(case: &'c Case) -> CheckResult<&'c PrivateKey> {
    match case.keys.first().map(Arc::as_ref) {
        Some(Key::Private(key)) => Ok(key),
        _ => Err(skip("it has no private key")),
    }
}
