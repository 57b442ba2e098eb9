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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::dialect::Dialect;
    use crate::vectors::testing::Status::{self, Passed, Skipped};
    use crate::vectors::testing::{
        Fields, MESSAGE, OAEP_CIPHERTEXT, OAEP_SEED, PRIVATE_KEY, case, failed, status,
    };

    const PKCS1_CIPHERTEXT: &str = "\
        19e915919111f1f3429d4875982a83fc0c541b8d95c8f435cdd8b8d43b8c0224\
        06babc36ce0bd33c78b644ad36a23b735897c88bc8b5b6f2b932107749e3c7ab";

    const OAEP: Fields = &[
        ("Padding", "OAEP"),
        ("SHAAlg", "SHA1"),
        ("CT", OAEP_CIPHERTEXT),
    ];

    fn run(ciphertext: Fields, claims: Fields) -> Status {
        status(check(&case(
            Dialect::Plain,
            &[PRIVATE_KEY, ciphertext, claims],
        )))
    }

    #[test]
    fn a_ciphertext_must_decrypt_to_its_message() {
        assert_eq!(
            run(&[("CT", PKCS1_CIPHERTEXT)], &[("Msg", MESSAGE)]),
            Passed
        );
        assert_eq!(run(OAEP, &[("Msg", MESSAGE)]), Passed);
        assert_eq!(run(OAEP, &[("Msg", "00")]), failed("Msg"));
    }

    #[test]
    fn a_seed_must_give_the_same_ciphertext() {
        let other_seed = "00".repeat(20);
        assert_eq!(run(OAEP, &[("Msg", MESSAGE), ("Seed", OAEP_SEED)]), Passed);
        assert_eq!(
            run(OAEP, &[("Msg", MESSAGE), ("Seed", &other_seed)]),
            failed("CT")
        );
    }

    #[test]
    fn a_case_may_require_rejection() {
        assert_eq!(run(OAEP, &[("Label", "01"), ("Result", "F")]), Passed);
        assert_eq!(run(OAEP, &[("Result", "F")]), failed("Result"));
    }

    #[test]
    fn an_unknown_padding_or_hash_is_skipped() {
        assert_eq!(run(&[("Padding", "KEM"), ("CT", "00")], &[]), Skipped);
        assert_eq!(run(OAEP, &[("MGFAlg", "Whirlpool")]), Skipped);
    }
}
