//! Password-based encryption (PBE) of private keys, as in PKCS #5 (RFC 8018) and PKCS #12
//! (RFC 7292).
//!
//! A *scheme* pairs a key derivation function, which turns a passphrase and a salt into a key, with
//! a cipher. Many schemes are read, and few are written.
//!
//! | file | job |
//! | --- | --- |
//! | `scheme.rs` | reads the `AlgorithmIdentifier` of a scheme, and decrypts with that scheme |
//! | `derivation.rs` | the key derivations: PBKDF1, PBKDF2, scrypt and that of PKCS #12 |
//! | `hash.rs` | the hash functions that a derivation can name |
//! | `passphrase.rs` | the encodings in which programs feed a passphrase to a derivation |
//! | `cipher.rs` | the ciphers, and telling a wrong passphrase from a damaged file |
//! | `pbes2.rs` | encrypts with PBES2, the scheme that is written by default |
//!
//! The primitives come from crates, some of which panic on a parameter out of range. Every length
//! and count is therefore checked here first.

pub(super) mod cipher;
pub(super) mod derivation;
pub(super) mod hash;
pub(super) mod passphrase;
pub(super) mod pbes2;
pub(super) mod scheme;
