//! Checks the cases that end in a `Signature` or an `InvalidSignature`.

use super::scheme::{SignatureScheme, parse_hash, parse_signature_scheme, pss, scheme_name};
use super::values::read_block;
use crate::rsa::{Error, Hash, PublicKey, SaltLength, Signing};
use crate::vectors::case::Case;
use crate::vectors::check::x931::X931;
use crate::vectors::dialect::Dialect;
use crate::vectors::format::shared::fields::{hex_bytes, not_judged, skip};
use crate::vectors::format::shared::key::{private_key, public_key};
use crate::vectors::format::shared::signature::{SignaturePadding, open_signature};
use crate::vectors::outcome::CheckResult;

/// The last byte of an X9.31 block.
const X931_TRAILER: u8 = 0xcc;

/// Verifies the `Signature`, and makes it again if the key is private.
pub fn check(case: &Case) -> CheckResult {
    match case.text("Valid").unwrap_or("1") {
        "1" => {}
        "0" => return expect_rejection(case, "Signature"),
        _ => return Err(case.unsupported("verdict", "Valid")),
    }

    let key = public_key(case)?;
    let signature = read_block(case, "Signature", key)?;
    let message = hex_bytes(case, "Msg")?;
    let scheme = read_scheme(case, &message, &signature)?;

    if case.has("P") {
        expect_same_signature(case, scheme, &message, &signature)?;
    }
    verify(key, scheme, &message, &signature)?
        .map_err(|error| case.failure("Signature", "a valid signature", error))
}

/// Checks that the `InvalidSignature` is rejected.
pub fn check_invalid(case: &Case) -> CheckResult {
    expect_rejection(case, "InvalidSignature")
}

fn expect_rejection(case: &Case, name: &str) -> CheckResult {
    let signature = hex_bytes(case, name)?;
    let message = hex_bytes(case, "Msg")?;
    let scheme = read_scheme(case, &message, &signature)?;

    match verify(public_key(case)?, scheme, &message, &signature)? {
        Ok(()) => Err(case.failure(name, "an invalid signature", "a valid one")),
        Err(Error::Signature | Error::DigestLength { .. }) => Ok(()),
        Err(error) => Err(not_judged(error)),
    }
}

/// Reads the scheme that the case names, or else the one that its `Hash` and `Nonce` stand for.
fn read_scheme(case: &Case, message: &[u8], signature: &[u8]) -> CheckResult<SignatureScheme> {
    let name = scheme_name(case);
    if name.is_ok() || !case.has("Hash") {
        return parse_signature_scheme(name?);
    }

    let hash = parse_hash(case.text("Hash")?)?;
    let salt_len = hex_bytes(case, "Nonce")?.len();
    let padding = pss(hash, SaltLength::Exact(salt_len));

    // `rsa_pss_raw` has the same fields as `rsa_pss`, but its `Msg` is a digest. Only the signature
    // can tell a digest from a message of the same length.
    let key = public_key(case)?;
    if padding.verify(key, message, signature).is_ok() {
        return Ok(SignatureScheme::Unhashed(padding));
    }
    Ok(SignatureScheme::Hashed(hash, padding))
}

/// Signs `message`, and checks that this gives `signature`. The salt is the `Nonce`, or else the
/// salt that the signature holds.
fn expect_same_signature(
    case: &Case,
    scheme: SignatureScheme,
    message: &[u8],
    signature: &[u8],
) -> CheckResult {
    let key = private_key(case)?;
    let (padding, input) = match scheme {
        SignatureScheme::Hashed(hash, padding) => {
            (padding, digest(key.public_key(), hash, padding, message)?)
        }
        SignatureScheme::Unhashed(padding) => (padding, message.to_vec()),
        // Only one signature is valid, so verifying it is enough.
        SignatureScheme::X931(_) => return Ok(()),
    };

    let salt = if case.has("Nonce") {
        read_salt(case, padding)?
    } else {
        padding.salt_of(key.public_key(), signature)
    };
    case.expect_bytes("Signature", signature, padding.sign(key, &input, &salt))
}

/// Reads the `Nonce`, which is the output of Botan's random generator, and so starts with any salt.
fn read_salt(case: &Case, padding: SignaturePadding) -> CheckResult<Vec<u8>> {
    let salt_len = match padding {
        SignaturePadding::Standard(Signing::Pss {
            salt: SaltLength::Exact(len),
            ..
        }) => len,
        SignaturePadding::Standard(Signing::Pss { hash, .. }) => hash.size(),
        _ => 0,
    };

    let mut nonce = hex_bytes(case, "Nonce")?;
    if nonce.len() < salt_len {
        let expected = format!("a salt of {salt_len} bytes");
        return Err(case.failure("Nonce", expected, format!("{} bytes", nonce.len())));
    }
    nonce.truncate(salt_len);
    Ok(nonce)
}

/// Returns the library's verdict on `signature`, or a skip if the library can give none.
fn verify(
    key: &PublicKey,
    scheme: SignatureScheme,
    message: &[u8],
    signature: &[u8],
) -> CheckResult<Result<(), Error>> {
    match scheme {
        SignatureScheme::Hashed(hash, padding) => {
            let digest = digest(key, hash, padding, message)?;
            Ok(padding.verify(key, &digest, signature))
        }
        SignatureScheme::Unhashed(padding) => Ok(padding.verify(key, message, signature)),
        SignatureScheme::X931(hash) if is_valid_x931(key, hash, message, signature)? => Ok(Ok(())),
        SignatureScheme::X931(_) => Ok(Err(Error::Signature)),
    }
}

/// Hashes `message`. EMSA1, which has no padding, would cut a digest that does not fit the key.
fn digest(
    key: &PublicKey,
    hash: Hash,
    padding: SignaturePadding,
    message: &[u8],
) -> CheckResult<Vec<u8>> {
    if padding == SignaturePadding::Raw && hash.size() >= key.size() {
        return Err(skip("EMSA1 with a truncated digest is not supported"));
    }
    Ok(hash.digest(message))
}

/// Whether `signature` is valid under Botan's form of X9.31, in which a signature s is never
/// replaced with n − s.
fn is_valid_x931(
    key: &PublicKey,
    hash: Hash,
    message: &[u8],
    signature: &[u8],
) -> CheckResult<bool> {
    let Some(x931) = X931::new(hash, Dialect::Plain) else {
        return Err(skip(format!("X9.31 with {hash} is not supported")));
    };
    // Botan's blocks differ from NIST's in these two situations.
    if message.is_empty() {
        return Err(skip("X9.31 with an empty message is not supported"));
    }
    if !key.bits().is_multiple_of(8) {
        return Err(skip("X9.31 needs a key of a whole number of bytes"));
    }

    let block = open_signature(key, signature).unwrap_or_default();
    Ok(block.ends_with(&[X931_TRAILER]) && x931.verify(key, message, signature).is_some())
}
