//! From a passphrase to a plaintext, in the ways of PKCS #5 and PKCS #12.
//!
//! The primitives come from crates, some of which panic on a parameter out of range. Every length and
//! count is checked here first.

pub(super) mod cipher;
pub(super) mod derivation;
pub(super) mod hashing;
pub(super) mod passphrase;
pub(super) mod pbes2;
pub(super) mod scheme;
