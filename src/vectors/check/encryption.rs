//! Ciphertexts.

use rand::rngs::SysRng;

use super::key::private_key;
use super::replay::Replay;
use super::scheme::{hash, mgf1_field};
use crate::rsa::{Encryption, Error};
use crate::vectors::case::Case;
use crate::vectors::outcome::Checked;

fn scheme(case: &Case) -> Checked<Encryption> {
    match &*case.word("Padding").unwrap_or("pkcs1".into()) {
        "oaep" => Ok(Encryption::Oaep {
            hash: hash(case, "SHAAlg")?,
            mgf1_hash: hash(case, mgf1_field(case))?,
            label: if case.has("Label") {
                case.bytes("Label")?
            } else {
                Vec::new()
            },
        }),
        "pkcs1" => Ok(Encryption::Pkcs1),
        _ => Err(case.unsupported("padding", "Padding")),
    }
}

/// Makes the ciphertext again where the case gives its seed, and decrypts it.
pub fn ciphertext(case: &Case) -> Checked {
    let (scheme, key, ciphertext) = (scheme(case)?, private_key(case)?, case.bytes("CT")?);
    if case.has("Seed") {
        let again = key.public_key().encrypt(
            &scheme,
            &case.bytes("Msg")?,
            &mut Replay(&case.bytes("Seed")?),
        );
        case.expect_bytes("CT", &ciphertext, again)?;
    }
    match key.decrypt(&scheme, &ciphertext, &mut SysRng) {
        decrypted if !case.has("Result") || case.verdict()? => {
            case.expect_bytes("Msg", &case.bytes("Msg")?, decrypted)
        }
        Err(Error::Decryption) => Ok(()),
        other => Err(case.failure(
            "Result",
            "a refusal",
            other.map_or_else(|error| error.to_string(), hex::encode),
        )),
    }
}
