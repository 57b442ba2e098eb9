//! Checks OAEP and PKCS #1 v1.5 ciphertexts.
//!
//! A case has a private key, a ciphertext `CT`, and either the message `Msg` or `Result = F`, which
//! says that the ciphertext must be rejected. It may also have the `Seed`: the random bytes that
//! went into the padding.

use rand::rngs::SysRng;

use super::key::private_key;
use super::replay::ReplayRng;
use super::scheme::{mgf1_hash_field, read_hash};
use crate::rsa::{Encryption, Error};
use crate::vectors::case::Case;
use crate::vectors::outcome::CheckResult;

/// Encrypts the message again if the case gives its seed, and decrypts the ciphertext.
pub fn check(case: &Case) -> CheckResult {
    let scheme = read_scheme(case)?;
    let key = private_key(case)?;
    let ciphertext = case.bytes("CT")?;

    if case.has("Seed") {
        let message = case.bytes("Msg")?;
        let seed = case.bytes("Seed")?;
        let mut rng = ReplayRng::new(&seed);
        let encrypted = key.public_key().encrypt(&scheme, &message, &mut rng);
        case.expect_bytes("CT", &ciphertext, encrypted)?;
    }

    let decrypted = key.decrypt(&scheme, &ciphertext, &mut SysRng);
    let should_decrypt = !case.has("Result") || case.stated_verdict()?;
    if should_decrypt {
        return case.expect_bytes("Msg", &case.bytes("Msg")?, decrypted);
    }
    match decrypted {
        Err(Error::Decryption) => Ok(()),
        Err(other) => Err(case.failure("Result", "a refusal", other)),
        Ok(message) => Err(case.failure("Result", "a refusal", hex::encode(message))),
    }
}

/// Reads the padding and its parameters. The default is PKCS #1 v1.5.
fn read_scheme(case: &Case) -> CheckResult<Encryption> {
    if !case.has("Padding") {
        return Ok(Encryption::Pkcs1);
    }
    match case.keyword("Padding")?.as_str() {
        "oaep" => Ok(Encryption::Oaep {
            hash: read_hash(case, "SHAAlg")?,
            mgf1_hash: read_hash(case, mgf1_hash_field(case))?,
            label: read_label(case)?,
        }),
        "pkcs1" => Ok(Encryption::Pkcs1),
        _ => Err(case.unsupported("padding", "Padding")),
    }
}

/// Reads OAEP's label, which is empty by default.
fn read_label(case: &Case) -> CheckResult<Vec<u8>> {
    if !case.has("Label") {
        return Ok(Vec::new());
    }
    case.bytes("Label")
}
