//! A group of questions, and the way in which ACVP writes their values.

use serde_json::{Value, json};

use super::random::Random;
use crate::num::BigUint;
use crate::rsa::{Encryption, Hash, PrivateKey, PublicKey};

/// A function that makes a group. The groups of a set are made in parallel.
pub type GroupMaker<'a> = Box<dyn Fn(&mut Random) -> Group + Sync + 'a>;

/// Questions that share their parameters. The group and its tests are not yet numbered.
pub struct Group {
    /// A JSON object with the parameters.
    pub members: Value,
    /// A JSON object for each question.
    pub tests: Vec<Value>,
}

impl Group {
    /// Makes a group of ACVP's type AFT, in which the questions give all the inputs.
    pub fn with_given_inputs(tests: Vec<Value>) -> Self {
        Self {
            members: json!({ "testType": "AFT" }),
            tests,
        }
    }

    /// Makes a group of ACVP's type GDT, in which the module generates a key of `bits` bits.
    pub fn with_generated_key(bits: u64, tests: Vec<Value>) -> Self {
        Self {
            members: json!({ "testType": "GDT", "modulo": bits }),
            tests,
        }
    }

    /// Adds a parameter.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.members[name] = value.into();
        self
    }

    pub fn with_public_key(self, key: &PublicKey) -> Self {
        self.with("modulo", key.bits())
            .with("n", hex_number(key.modulus()))
            .with("e", hex_number(key.exponent()))
    }

    /// Adds every number of a key, under the names that ACVP uses for them.
    pub fn with_private_key(self, key: &PrivateKey) -> Self {
        let number = |bytes: &[u8]| hex_number(&BigUint::from_be_bytes(bytes));
        let primes = key.primes();
        let exponents = key.crt_exponents();

        self.with_public_key(key.public_key())
            .with("d", number(&key.private_exponent()))
            .with("p", number(&primes[0]))
            .with("q", number(&primes[1]))
            .with("dmp1", number(&exponents[0]))
            .with("dmq1", number(&exponents[1]))
            .with("iqmp", number(&key.crt_coefficients()[0]))
    }

    /// Adds the parameters of PKCS #1 v1.5 signatures.
    pub fn with_pkcs1_signatures(self, hash: Hash) -> Self {
        self.with("sigType", "pkcs1v1.5")
            .with("hashAlg", hash_name(hash))
    }

    /// Adds the parameters of PSS. In ACVP, MGF1 always uses the hash of the message.
    pub fn with_pss(self, hash: Hash, salt_len: usize) -> Self {
        self.with("sigType", "pss")
            .with("hashAlg", hash_name(hash))
            .with("maskFunction", "mgf1")
            .with("saltLen", salt_len)
    }

    pub fn with_encryption(self, scheme: &Encryption) -> Self {
        match scheme {
            Encryption::Pkcs1 => self.with("encType", "pkcs1v1.5"),
            Encryption::Oaep {
                hash,
                mgf1_hash,
                label,
            } => self
                .with("encType", "oaep")
                .with("hashAlg", hash_name(*hash))
                .with("mgfHashAlg", hash_name(*mgf1_hash))
                .with("label", hex::encode_upper(label)),
        }
    }
}

/// Writes a number as whole bytes in hex. Zero is one byte.
pub fn hex_number(number: &BigUint) -> String {
    let digits = format!("{number:X}");
    if digits.len().is_multiple_of(2) {
        return digits;
    }
    format!("0{digits}")
}

/// Returns ACVP's name for one of the hashes that the questions use.
fn hash_name(hash: Hash) -> &'static str {
    match hash {
        Hash::Sha1 => "SHA-1",
        Hash::Sha256 => "SHA2-256",
        Hash::Sha384 => "SHA2-384",
        Hash::Sha512 => "SHA2-512",
        _ => unreachable!("no question uses {hash}"),
    }
}
