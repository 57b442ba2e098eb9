//! Checks the tests. The `result` of each says whether its input must be accepted (`valid`), must
//! be rejected (`invalid`), or may be either (`acceptable`).

use rand::rngs::SysRng;

use super::schema::Kind;
use crate::prime::{Method, Test};
use crate::rsa::{Encryption, Error, Hash, SaltLength, Signing};
use crate::vectors::case::{Case, Check};
use crate::vectors::check::decryption::{Decrypted, decrypt};
use crate::vectors::check::primality::passes_test;
use crate::vectors::check::scheme::Scheme;
use crate::vectors::check::shake::{PssFunction, Shake};
use crate::vectors::format::shared::fields::{hash_named, hex_bytes, not_judged};
use crate::vectors::format::shared::key::{private_key, public_key};
use crate::vectors::outcome::{CheckError, CheckResult};

/// Returns the check for a `kind` of test.
pub fn check_for(kind: Kind) -> Check {
    match kind {
        Kind::Pkcs1Verify => check_pkcs1_verification,
        Kind::Pkcs1Generate => check_pkcs1_generation,
        Kind::PssVerify => check_pss_verification,
        Kind::OaepDecrypt => check_oaep_decryption,
        Kind::Pkcs1Decrypt => |case| check_decryption(case, &Encryption::Pkcs1),
        Kind::Primality => check_primality,
    }
}

/// A value of `result`.
#[derive(Clone, Copy, PartialEq)]
enum Validity {
    Valid,
    Invalid,
    Acceptable,
}

fn read_validity(case: &Case) -> CheckResult<Validity> {
    match case.keyword("result")?.as_str() {
        "valid" => Ok(Validity::Valid),
        "invalid" => Ok(Validity::Invalid),
        "acceptable" => Ok(Validity::Acceptable),
        _ => Err(case.unsupported("result", "result")),
    }
}

/// Checks that the `result` allows the library's verdict on the input.
fn expect_verdict(case: &Case, is_accepted: bool) -> CheckResult {
    match (read_validity(case)?, is_accepted) {
        (Validity::Valid, false) => Err(case.failure("result", "valid", "invalid")),
        (Validity::Invalid, true) => Err(case.failure("result", "invalid", "valid")),
        // The note is there because a damaged case would have passed in the same way.
        (Validity::Acceptable, false) => Err(CheckError::PartlyChecked(
            "it was rejected, and its result of `acceptable` allows either verdict".into(),
        )),
        _ => Ok(()),
    }
}

/// Returns the result of a test whose input the library did not judge, because of `error`.
fn no_verdict(case: &Case, error: Error) -> CheckResult {
    if read_validity(case)? == Validity::Valid {
        return Err(case.failure("result", "valid", error));
    }
    Err(not_judged(error))
}

fn read_hash(case: &Case, name: &str) -> CheckResult<Hash> {
    hash_named(case.text(name)?)
}

/// Reads the hash of the mask generation function, which must be MGF1.
fn read_mgf1_hash(case: &Case) -> CheckResult<Hash> {
    if case.text("mgf")? != "MGF1" {
        return Err(case.unsupported("mask", "mgf"));
    }
    read_hash(case, "mgfSha")
}

fn check_pkcs1_verification(case: &Case) -> CheckResult {
    let hash = read_hash(case, "sha")?;
    check_verification(case, Signing::Pkcs1 { hash })
}

/// Signs the message again, unless the signature is invalid, and then verifies the signature.
fn check_pkcs1_generation(case: &Case) -> CheckResult {
    let hash = read_hash(case, "sha")?;
    let scheme = Signing::Pkcs1 { hash };

    // Here `acceptable` allows a library to refuse a weak key or hash, but not to sign differently.
    if read_validity(case)? != Validity::Invalid {
        let message = hex_bytes(case, "msg")?;
        let computed = private_key(case)?.sign(scheme, &message, &mut SysRng);
        case.expect_bytes("sig", &hex_bytes(case, "sig")?, computed)?;
    }
    check_verification(case, scheme)
}

fn check_pss_verification(case: &Case) -> CheckResult {
    let salt_len = usize::try_from(case.decimal("sLen")?).unwrap_or(usize::MAX);

    // RFC 8702 uses one SHAKE function as both the hash and the mask.
    if let Some(shake) = Shake::from_keyword(&case.keyword("sha")?)
        && case.text("mgf")? == case.text("sha")?
    {
        let scheme = Scheme::Pss {
            hash: PssFunction::FixedLengthShake(shake),
            mask: PssFunction::ExtendableShake(shake),
        };
        let message = hex_bytes(case, "msg")?;
        let signature = hex_bytes(case, "sig")?;
        let is_valid = scheme.verifies(public_key(case)?, &message, &signature, Some(salt_len));
        return expect_verdict(case, is_valid);
    }

    let scheme = Signing::Pss {
        hash: read_hash(case, "sha")?,
        mgf1_hash: read_mgf1_hash(case)?,
        salt: SaltLength::Exact(salt_len),
    };
    check_verification(case, scheme)
}

fn check_verification(case: &Case, scheme: Signing) -> CheckResult {
    let message = hex_bytes(case, "msg")?;
    let signature = hex_bytes(case, "sig")?;
    match public_key(case)?.verify(scheme, &message, &signature) {
        Ok(_) => expect_verdict(case, true),
        Err(Error::Signature) => expect_verdict(case, false),
        Err(error) => no_verdict(case, error),
    }
}

fn check_oaep_decryption(case: &Case) -> CheckResult {
    let scheme = Encryption::Oaep {
        hash: read_hash(case, "sha")?,
        mgf1_hash: read_mgf1_hash(case)?,
        label: hex_bytes(case, "label")?,
    };
    check_decryption(case, &scheme)
}

/// Checks the verdict on the ciphertext. If it is accepted, it must also give the message.
fn check_decryption(case: &Case, scheme: &Encryption) -> CheckResult {
    let ciphertext = hex_bytes(case, "ct")?;
    match decrypt(private_key(case)?, Some(scheme), &ciphertext) {
        Ok(Decrypted::Message(message)) => {
            expect_verdict(case, true)?;
            case.expect_bytes("msg", &hex_bytes(case, "msg")?, Ok::<_, Error>(message))
        }
        Ok(Decrypted::Substitute(_) | Decrypted::Rejected) => expect_verdict(case, false),
        Err(error) => no_verdict(case, error),
    }
}

/// Checks whether `value` is prime. It is in two's complement, and no negative number is prime.
fn check_primality(case: &Case) -> CheckResult {
    let number = case.unsigned("value")?;
    let first_digit = case.text("value")?.chars().find_map(|c| c.to_digit(16));
    let is_negative = first_digit.is_some_and(|digit| digit >= 8);

    let is_prime = !is_negative && passes_test(case, "value", &Test::new(Method::Auto), &number)?;
    expect_verdict(case, is_prime)
}
