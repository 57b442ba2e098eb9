//! Finds the step of a standard that a signature, a ciphertext or a supposed prime breaks.
//!
//! The library gives one verdict and no reason, because a reason would help an attacker. The keys
//! in a vector file are public, so the code here follows RFC 8017 step by step, takes variable
//! time, and says which step fails. A report uses that to name the check that a module left out.
//!
//! A damaged value opens to a random block, which breaks nearly every rule. So a rule is named only
//! if it is the one rule that the block breaks.

pub mod ciphertext;
pub mod primality;
pub mod signature;

use crate::num::BigUint;
use crate::rsa::PublicKey;

/// The step of RSAVP1 that rejects a signature which is not below the modulus.
const VERIFIER_RANGE_CLAUSE: &str = "RFC 8017, 5.2.2, step 1";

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
fn unusual_features(key: &PublicKey, noun: &str, value: &[u8]) -> Vec<String> {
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
fn with_features(statement: &str, features: &[String]) -> String {
    if features.is_empty() {
        return statement.to_owned();
    }
    format!("{statement}; in this case {}", features.join(" and "))
}
