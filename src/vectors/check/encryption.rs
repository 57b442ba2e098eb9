//! Checks OAEP and PKCS #1 v1.5 ciphertexts that a file gives together with their messages.
//!
//! A case has a private key, a ciphertext `CT`, and either the message `Msg` or `Result = F`, which
//! says that the ciphertext must be rejected. It may also have the `Seed`: the random bytes that
//! went into the padding.

use rand::rngs::SysRng;

use super::decryption::{Decrypted, decrypt};
use super::key::private_key;
use super::replay::ReplayRng;
use super::scheme::{mgf1_hash_field, read_hash};
use crate::rsa::{Encryption, PrivateKey, PublicKey};
use crate::vectors::case::Case;
use crate::vectors::dialect::Dialect;
use crate::vectors::explain::ciphertext::{Ciphertext, Defect, describe};
use crate::vectors::outcome::{CheckError, CheckResult};

/// The bytes of a PKCS #1 v1.5 block that are neither random nor message.
const PKCS1_FIXED_LEN: usize = 3;

/// Encrypts the message again if the case gives its seed, and decrypts the ciphertext.
pub fn check(case: &Case) -> CheckResult {
    let ciphertext = Ciphertext {
        scheme: &read_scheme(case)?,
        key: &private_key(case)?,
        bytes: &case.bytes("CT")?,
    };

    let should_decrypt = !case.has("Result") || case.stated_verdict()?;
    if !should_decrypt {
        return expect_rejection(case, &ciphertext);
    }

    let result = expect_message(case, &ciphertext);
    if matches!(result, Err(CheckError::Failed(_))) {
        skip_if_scheme_was_guessed(case, &ciphertext)?;
    }
    result
}

/// Checks that the message gives the ciphertext, if the case has its seed, and the reverse.
fn expect_message(case: &Case, ciphertext: &Ciphertext) -> CheckResult {
    let Ciphertext { key, scheme, bytes } = *ciphertext;
    let message = case.bytes("Msg")?;

    if case.has("Seed") {
        let seed = read_seed(case, key, scheme, &message)?;
        let mut rng = ReplayRng::new(&seed);
        let encrypted = key.public_key().encrypt(scheme, &message, &mut rng);
        case.expect_bytes("CT", bytes, encrypted)?;
    }
    case.expect_bytes("Msg", &message, key.decrypt(scheme, bytes, &mut SysRng))
}

/// Reads the random bytes of the padding, of which there must be as many as the padding takes.
fn read_seed(
    case: &Case,
    key: &PrivateKey,
    scheme: &Encryption,
    message: &[u8],
) -> CheckResult<Vec<u8>> {
    let seed = case.bytes("Seed")?;
    let len = random_len(key.public_key(), scheme, message);
    if seed.len() != len {
        let actual = format!("{} bytes", seed.len());
        return Err(case.failure("Seed", format!("{len} bytes"), actual));
    }
    Ok(seed)
}

/// Returns the number of random bytes in the padding of `message`.
pub fn random_len(key: &PublicKey, scheme: &Encryption, message: &[u8]) -> usize {
    match scheme {
        Encryption::Oaep { hash, .. } => hash.size(),
        Encryption::Pkcs1 => key.size().saturating_sub(message.len() + PKCS1_FIXED_LEN),
    }
}

/// Checks that the ciphertext is rejected, with an error or implicitly.
fn expect_rejection(case: &Case, ciphertext: &Ciphertext) -> CheckResult {
    let Ciphertext { key, scheme, bytes } = *ciphertext;
    let actual = match decrypt(key, Some(scheme), bytes) {
        Ok(Decrypted::Rejected | Decrypted::Substitute(_)) => return Ok(()),
        Ok(Decrypted::Message(message)) => hex::encode(message),
        Err(error) => error.to_string(),
    };
    Err(case.failure("Result", "a refusal", actual))
}

/// Skips a case that has failed, if the reason may be a default for something that the file does
/// not state.
fn skip_if_scheme_was_guessed(case: &Case, ciphertext: &Ciphertext) -> CheckResult {
    let block = open(case, ciphertext)?;
    if let Some(actual) = ciphertext.other_scheme(&block)
        && agrees_with_case(case, ciphertext.scheme, &actual)
    {
        return Err(CheckError::scheme_not_stated(&describe(&actual)));
    }

    let shows_its_padding = ciphertext.decode(&block) != Err(Defect::NoPadding);
    if case.assumes("Padding") && !shows_its_padding {
        return Err(CheckError::padding_not_stated());
    }
    Ok(())
}

/// Whether `actual` differs from the scheme that was `tried` only in what the case does not state.
fn agrees_with_case(case: &Case, tried: &Encryption, actual: &Encryption) -> bool {
    match (tried, actual) {
        (
            Encryption::Oaep {
                hash, mgf1_hash, ..
            },
            Encryption::Oaep {
                hash: actual_hash,
                mgf1_hash: actual_mgf1_hash,
                ..
            },
        ) => {
            (hash == actual_hash || !case.states("SHAAlg"))
                && (mgf1_hash == actual_mgf1_hash || !case.states("MGFAlg"))
        }
        _ => !case.states("Padding"),
    }
}

/// Returns the block that the ciphertext opens to.
pub fn open(case: &Case, ciphertext: &Ciphertext) -> CheckResult<Vec<u8>> {
    ciphertext
        .open(ciphertext.bytes)
        .map_err(|error| case.failure("n", "a valid key", error))
}

/// Reads the padding and its parameters. Outside NIST's layout the default is PKCS #1 v1.5.
pub fn read_scheme(case: &Case) -> CheckResult<Encryption> {
    if !case.has("Padding") && case.dialect != Dialect::Acvp {
        return Ok(Encryption::Pkcs1);
    }
    match case.keyword("Padding")?.as_str() {
        "oaep" => Ok(Encryption::Oaep {
            hash: read_hash(case, "SHAAlg")?,
            mgf1_hash: read_hash(case, mgf1_hash_field(case))?,
            label: read_label(case)?,
        }),
        "pkcs1" | "pkcs1v15" => Ok(Encryption::Pkcs1),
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
    fn a_bad_pkcs1_padding_counts_as_rejected() {
        let must_fail: Fields = &[("Result", "F")];
        assert_eq!(run(&[("CT", OAEP_CIPHERTEXT)], must_fail), Passed);
        assert_eq!(
            run(&[("CT", PKCS1_CIPHERTEXT)], must_fail),
            failed("Result")
        );
    }

    #[test]
    fn a_seed_must_have_the_length_that_the_padding_takes() {
        for seed in [&OAEP_SEED[2..], &format!("{OAEP_SEED}00")] {
            assert_eq!(
                run(OAEP, &[("Msg", MESSAGE), ("Seed", seed)]),
                failed("Seed")
            );
        }
    }

    #[test]
    fn a_default_padding_is_not_guessed_into_a_failure() {
        let claims: Fields = &[("CT", OAEP_CIPHERTEXT), ("Msg", MESSAGE)];
        assert_eq!(run(&[], claims), Skipped);
        assert_eq!(run(&[("Padding", "PKCS1")], claims), failed("Msg"));
    }

    #[test]
    fn an_unknown_padding_or_hash_is_skipped() {
        assert_eq!(run(&[("Padding", "KEM"), ("CT", "00")], &[]), Skipped);
        assert_eq!(run(OAEP, &[("MGFAlg", "Whirlpool")]), Skipped);
    }
}
