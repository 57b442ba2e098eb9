//! The checks for every task but key generation, which is in `keygen`.
//!
//! - `arithmetic` checks identities of integer arithmetic.
//! - `primality` checks the verdicts of primality tests.
//! - `encryption` checks OAEP and PKCS #1 v1.5 ciphertexts.
//! - `module_encryption` judges a module's decryptions and encryptions.
//! - `signature` checks the making and the verification of signatures.
//! - `primitive` checks the private operation without padding.
//!
//! These files support them:
//!
//! - `key` builds the RSA key of a case.
//! - `decryption` decrypts, and tells a message from an implicit rejection.
//! - `scheme` reads the hash and the signature scheme of a case.
//! - `shake` and `x931` implement the signature schemes that NIST tests and the library lacks.
//! - `replay` feeds the salt or seed of a case to the library in place of random bytes.

pub mod arithmetic;
pub mod decryption;
pub mod encryption;
pub mod key;
pub mod module_encryption;
pub mod primality;
pub mod primitive;
pub mod replay;
pub mod scheme;
pub mod shake;
pub mod signature;
pub mod x931;
