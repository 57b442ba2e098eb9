//! Checks the cases that have a `Msg` and a `Ciphertext`.

use super::scheme::{parse_encryption_scheme, scheme_name};
use super::values::read_block;
use crate::rsa::Encryption;
use crate::vectors::case::Case;
use crate::vectors::check::decryption::{Decrypted, decrypt};
use crate::vectors::check::encryption::random_len;
use crate::vectors::check::replay::ReplayRng;
use crate::vectors::format::shared::fields::hex_bytes;
use crate::vectors::format::shared::key::{private_key, public_key};
use crate::vectors::outcome::{CheckError, CheckResult};

/// Decrypts the ciphertext, and encrypts the message again unless that takes an unknown `Nonce`.
pub fn check(case: &Case) -> CheckResult {
    let scheme = parse_encryption_scheme(scheme_name(case)?)?;
    let key = private_key(case)?;
    let ciphertext = read_block(case, "Ciphertext", key.public_key())?;
    let message = match scheme {
        Some(_) => hex_bytes(case, "Msg")?,
        None => read_block(case, "Msg", key.public_key())?,
    };

    match decrypt(key, scheme.as_ref(), &ciphertext) {
        Ok(Decrypted::Message(decrypted)) => {
            case.expect_bytes("Msg", &message, Ok::<_, &str>(decrypted))?;
        }
        Ok(rejection) => return Err(case.failure("Ciphertext", "a valid ciphertext", rejection)),
        Err(error) => return Err(case.failure("Ciphertext", "a valid ciphertext", error)),
    }

    match scheme {
        None => {
            let encrypted = key.public_key().raw_public_operation(&message);
            case.expect_bytes("Ciphertext", &ciphertext, encrypted)
        }
        Some(scheme) if case.has("Nonce") => {
            expect_same_ciphertext(case, &scheme, &message, &ciphertext)
        }
        Some(_) => Ok(()),
    }
}

/// Checks that encrypting `message`, with the `Nonce` as the random bytes, gives `ciphertext`.
fn expect_same_ciphertext(
    case: &Case,
    scheme: &Encryption,
    message: &[u8],
    ciphertext: &[u8],
) -> CheckResult {
    let key = public_key(case)?;
    let nonce = hex_bytes(case, "Nonce")?;
    let random_len = random_len(key, scheme, message);
    let Some(random) = nonce.get(..random_len) else {
        let expected = format!("{random_len} random bytes");
        return Err(case.failure("Nonce", expected, format!("{} bytes", nonce.len())));
    };

    // The padding has no zeros, and Botan's versions differ in how they replace one.
    if *scheme == Encryption::Pkcs1 && random.contains(&0) {
        return Err(CheckError::PartlyChecked(
            "it was decrypted, but not encrypted again, because its Nonce has a zero byte".into(),
        ));
    }
    let encrypted = key.encrypt(scheme, message, &mut ReplayRng::new(random));
    case.expect_bytes("Ciphertext", ciphertext, encrypted)
}
