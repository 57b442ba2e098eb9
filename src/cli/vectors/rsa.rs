//! RSA cases: signatures, ciphertexts, the raw operation and keys.

use getrandom::SysRng;

use super::case::{Case, Check, Checked, Miss};
use crate::cli::args::random::Source;
use crate::num::BigUint;
use crate::prime::Test;
use crate::rsa::{Encryption, Error, Hash, PrivateKey, PublicKey, SaltLength, Signing};

pub fn check(case: &Case) -> Option<Check> {
    let checks: [(&[&str], Check); 6] = [
        (&["CT"], ciphertext),
        (&["Msg", "Result"], verification),
        (&["Msg"], signature),
        (&["EM"], |case| raw(case, "EM", "S", !case.text("S")?.starts_with("FAIL"))),
        (&["c"], |case| raw(case, "c", "k", case.verdict("Result")?)),
        (&["p", "q", "d"], generated_key),
    ];
    checks
        .into_iter()
        .find(|(names, _)| case.has("n") && names.iter().all(|name| case.has(name)))
        .map(|(_, check)| check)
}

/// A key of a size that is never loaded is a skip. Any other refusal is a failure.
fn refused(case: &Case, error: Error) -> Miss {
    if matches!(error, Error::KeySize { .. }) {
        Miss::Skipped(error.to_string())
    } else {
        case.failure("n", "a valid key", error)
    }
}

fn public_key(case: &Case) -> Checked<PublicKey> {
    PublicKey::new(case.natural("n")?, case.natural("e")?).map_err(|error| refused(case, error))
}

fn private_key(case: &Case) -> Checked<PrivateKey> {
    let primes: Vec<_> = ["p", "q"]
        .into_iter()
        .filter(|name| case.has(name))
        .map(|name| case.bytes(name))
        .collect::<Checked<_>>()?;
    let primes: Vec<_> = primes.iter().map(Vec::as_slice).collect();
    let key = PrivateKey::new(public_key(case)?, &case.bytes("d")?, &primes)
        .map_err(|error| refused(case, error))?;
    let derived = key.crt_exponents().into_iter().chain(key.crt_coefficients());
    for (name, value) in ["dP", "dQ", "qInv"].into_iter().zip(derived).filter(|(name, _)| case.has(name)) {
        case.expect(name, Some(BigUint::from_be_bytes(&value)))?;
    }
    Ok(key)
}

/// The hash of the message, and the one under MGF1.
fn hashes(case: &Case) -> Checked<(Hash, Hash)> {
    let named = |name: &str| {
        Hash::from_name(name).ok_or_else(|| Miss::Skipped(format!("the hash {name} is not supported")))
    };
    Ok((named(case.text("SHAAlg")?)?, named(case.text("MGFAlg").or(case.text("SHAAlg"))?)?))
}

fn signing(case: &Case, salt: SaltLength) -> Checked<Signing> {
    let (hash, mgf1_hash) = hashes(case)?;
    match case.text("Padding").unwrap_or(if case.has("SaltVal") { "PSS" } else { "PKCS1" }) {
        "PSS" => Ok(Signing::Pss { hash, mgf1_hash, salt }),
        "PKCS1" => Ok(Signing::Pkcs1 { hash }),
        other => Err(Miss::Skipped(format!("the padding {other} is not supported"))),
    }
}

fn verification(case: &Case) -> Checked {
    let (scheme, expected) = (signing(case, SaltLength::Auto)?, case.verdict("Result")?);
    let (message, signature) = (case.bytes("Msg")?, case.bytes("S")?);
    let valid = match PublicKey::new(case.natural("n")?, case.natural("e")?) {
        // One way to spoil a case is to change its exponent, which may leave no key at all.
        Err(Error::Exponent(_)) => false,
        key => key.map_err(|error| refused(case, error))?.verify(scheme, &message, &signature).is_ok(),
    };
    if valid == expected {
        Ok(())
    } else {
        Err(case.failure("Result", case.text("Result")?, if valid { "P" } else { "F" }))
    }
}

/// Makes the signature again where the case gives all that this takes, and verifies it.
fn signature(case: &Case) -> Checked {
    let (scheme, message, signature) =
        (signing(case, SaltLength::Auto)?, case.bytes("Msg")?, case.bytes("S")?);
    let verified = public_key(case)?.verify(scheme, &message, &signature);
    if case.has("d") && (case.has("SaltVal") || matches!(scheme, Signing::Pkcs1 { .. })) {
        let mut salt = if case.has("SaltVal") { case.bytes("SaltVal")? } else { Vec::new() };
        // NIST writes an empty salt as 00.
        if salt == [0] && verified == Ok(signing(case, SaltLength::Exact(0))?) {
            salt.clear();
        }
        let scheme = signing(case, SaltLength::Exact(salt.len()))?;
        case.expect_bytes("S", private_key(case)?.sign(scheme, &message, &mut Source::Replay(salt.into())))?;
    }
    verified.map(drop).map_err(|error| case.failure("S", "a valid signature", error))
}

fn ciphertext(case: &Case) -> Checked {
    let scheme = match case.text("Padding").unwrap_or("PKCS1") {
        "OAEP" => {
            let (hash, mgf1_hash) = hashes(case)?;
            Encryption::Oaep {
                hash,
                mgf1_hash,
                label: if case.has("Label") { case.bytes("Label")? } else { Vec::new() },
            }
        }
        "PKCS1" => Encryption::Pkcs1,
        other => return Err(Miss::Skipped(format!("the padding {other} is not supported"))),
    };
    let key = private_key(case)?;
    if case.has("Seed") {
        case.expect_bytes(
            "CT",
            key.public_key().encrypt(
                &scheme,
                &case.bytes("Msg")?,
                &mut Source::Replay(case.bytes("Seed")?.into()),
            ),
        )?;
    }
    match key.decrypt(&scheme, &case.bytes("CT")?, &mut SysRng) {
        decrypted if !case.has("Result") || case.verdict("Result")? => case.expect_bytes("Msg", decrypted),
        Err(Error::Decryption) => Ok(()),
        other => Err(case.failure(
            "Result",
            "a refusal",
            other.map_or_else(|error| error.to_string(), hex::encode),
        )),
    }
}

fn raw(case: &Case, input: &str, output: &str, in_range: bool) -> Checked {
    let key = private_key(case)?;
    match key.raw_private_operation(&case.bytes(input)?, &mut SysRng) {
        Err(Error::OutOfRange) if !in_range => Ok(()),
        _ if !in_range => Err(case.failure(input, "a refusal", "an input in range")),
        result => case.expect(output, result.ok().map(|bytes| BigUint::from_be_bytes(&bytes))),
    }
}

fn generated_key(case: &Case) -> Checked {
    if let Some(other) =
        case.names().into_iter().find(|name| !["n", "e", "d", "p", "q", "COUNT"].contains(name))
    {
        return Err(Miss::Skipped(format!(
            "it makes its primes from {other}, by a method that is not supported"
        )));
    }
    for name in ["p", "q"] {
        if !Test::default().run(&case.natural(name)?, &mut SysRng).is_ok_and(|verdict| verdict.passed()) {
            return Err(case.failure(name, "a prime", "a composite"));
        }
    }
    let key = PrivateKey::from_primes(&case.natural("e")?, &case.bytes("p")?, &case.bytes("q")?)
        .map_err(|error| refused(case, error))?;
    case.expect("n", Some(key.public_key().modulus().clone()))?;
    case.expect("d", Some(BigUint::from_be_bytes(&key.private_exponent())))
}
