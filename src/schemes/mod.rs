//! Chooses the schemes with which the program encrypts, decrypts, signs and verifies.
//!
//! A *scheme* is a padding together with its parameters: an [`Encryption`](crate::rsa::Encryption)
//! or a [`Signing`](crate::rsa::Signing). Each part of a scheme comes from the first of these
//! sources that names it:
//!
//! 1. the user's *request*;
//! 2. the scheme that the key's file *declares*, as the `alg` member of a JSON Web Key does;
//! 3. the defaults.
//!
//! Version 0.1 ignored what a key declares, and what that version wrote must stay readable. So a
//! ciphertext or a signature is also tried under the schemes that the request and the defaults
//! give by themselves.
//!
//! - `conflict`: the error for a request that contradicts itself.
//! - `encryption`: chooses the paddings of a ciphertext.
//! - `paddings`: encrypts a message of one or more blocks with the chosen padding.
//! - `signing`: chooses the schemes of a signature.
//! - `verification`: tries a signature under each chosen scheme.
//!
//! Errors and warnings are enums here. `cli/` turns them into sentences.

pub(crate) mod conflict;
pub(crate) mod encryption;
pub(crate) mod paddings;
pub(crate) mod signing;
#[cfg(test)]
mod testing;
pub(crate) mod verification;
