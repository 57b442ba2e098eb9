//! What reading a file gives.

use super::certificate::Certificate;
use super::key::{Format, Key};
use super::purpose::Purpose;
use super::warning::Warning;

/// A key, with what its file said about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub struct KeyFile {
    /// The key.
    pub key: Key,
    /// The container that it was in.
    pub format: Format,
    /// Whether the file is protected by a passphrase.
    pub protected: bool,
    /// Whether the file holds no other key or certificate.
    pub alone: bool,
    /// An SSH key's comment, a JWK's `kid` or a PKCS #12 friendly name. It may hold any characters,
    /// controls too.
    pub name: Option<String>,
    /// What else the file says about the key's use, which [`Self::key`] does not carry. For people.
    pub omitted: Vec<String>,
    /// What a person should know before trusting that this is the key they meant: another key that was
    /// passed over, or a part that was assumed. The texts may hold any characters.
    pub warnings: Vec<String>,
    /// What [`Self::warnings`] was made from.
    pub(crate) typed_warnings: Vec<Warning>,
    /// Whether a warning is about another entry.
    pub(crate) passed_over: bool,
    /// The index of the entry that the key was taken from.
    pub(crate) entry: usize,
    pub(crate) purpose: Purpose,
    pub(crate) certificate: Option<Certificate>,
}
