//! What the explanations of signatures and of ciphertexts have in common.

use crate::num::BigUint;
use crate::rsa::PublicKey;

/// The step of RSAVP1 that rejects a signature which is not below the modulus.
pub const VERIFIER_RANGE_CLAUSE: &str = "RFC 8017, 5.2.2, step 1";

/// The step of RSADP that rejects a ciphertext which is not below the modulus.
pub const DECRYPTER_RANGE_CLAUSE: &str = "RFC 8017, 5.1.2, step 1";

/// The part that a module played, which decides the clause that applies to it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The module signed or encrypted.
    Sender,
    /// The module verified or decrypted.
    Receiver,
}

/// Lists what is unusual about `key` and about `value`, a valid signature or ciphertext under it.
/// `noun` says which of the two the value is.
pub fn unusual_features(key: &PublicKey, noun: &str, value: &[u8]) -> Vec<String> {
    let mut features = Vec::new();
    if !key.bits().is_multiple_of(8) {
        features.push(format!("the modulus has {} bits", key.bits()));
    }
    if *key.exponent() < BigUint::from(65537u32) {
        features.push(format!("e is {}", key.exponent()));
    }
    if value.first() == Some(&0) {
        features.push(format!("the {noun} starts with a zero byte"));
    }
    features
}

/// Joins a `statement` that a value is valid to its unusual `features`, if it has any.
pub fn with_features(statement: &str, features: &[String]) -> String {
    if features.is_empty() {
        return statement.to_owned();
    }
    format!("{statement}; in this case {}", features.join(" and "))
}
