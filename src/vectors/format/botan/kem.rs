//! Checks RSA-KEM (ISO 18033-2), in which `C0` is the unpadded encryption of a random number, and
//! the shared key `K` is derived from that number. `R` is the output of Botan's random generator.

use super::scheme::{Algorithm, parse_hash};
use super::values::read_block;
use crate::num::BigUint;
use crate::rsa::PublicKey;
use crate::vectors::case::Case;
use crate::vectors::check::decryption::{Decrypted, decrypt};
use crate::vectors::format::shared::fields::{hex_bytes, skip};
use crate::vectors::format::shared::key::private_key;
use crate::vectors::outcome::{CheckError, CheckResult};

/// Decrypts `C0`, and checks that the number in it gives `K` and comes from `R`.
pub fn check(case: &Case) -> CheckResult {
    let kdf = Algorithm::parse(case.text("KDF")?);
    let (first_counter, hash): (u32, _) = match (kdf.name, &kdf.arguments[..]) {
        ("KDF1-18033", [hash]) => (0, parse_hash(hash)?),
        ("KDF2", [hash]) => (1, parse_hash(hash)?),
        _ => return Err(case.unsupported("key derivation", "KDF")),
    };
    let key = private_key(case)?;
    let ciphertext = read_block(case, "C0", key.public_key())?;
    let shared_key = hex_bytes(case, "K")?;
    if shared_key.is_empty() {
        return Err(skip("its K is empty"));
    }

    let secret = decrypt(key, None, &ciphertext)
        .and_then(Decrypted::into_message)
        .map_err(|error| case.failure("C0", "a valid ciphertext", error))?;

    // Both functions join the digests of the secret and a rising counter.
    let mut derived = Vec::new();
    let mut counter = first_counter;
    while derived.len() < shared_key.len() {
        derived.extend(hash.digest(&[&secret[..], &counter.to_be_bytes()].concat()));
        counter += 1;
    }
    derived.truncate(shared_key.len());
    case.expect_bytes("K", &shared_key, Ok::<_, &str>(derived))?;

    if case.has("R") {
        expect_secret_from_random_bytes(case, key.public_key(), &secret)?;
    }
    Ok(())
}

/// Checks that `secret` is `R`, or is `R` + 1 as in the versions of Botan that add the lower bound
/// of the range to the number that they draw.
fn expect_secret_from_random_bytes(case: &Case, key: &PublicKey, secret: &[u8]) -> CheckResult {
    let random_bytes = hex_bytes(case, "R")?;
    let random = BigUint::from_be_bytes(&random_bytes);
    let number = BigUint::from_be_bytes(secret);
    if number == random || number == &random + 1 {
        return Ok(());
    }

    // From such bytes Botan drops the top bits, or draws a second number.
    if random_bytes.len() != key.size() || random >= *key.modulus() {
        return Err(CheckError::PartlyChecked(
            "its K was checked, but not its R, which is not one number below the modulus".into(),
        ));
    }
    Err(case.failure("R", hex::encode(random_bytes), hex::encode(secret)))
}
