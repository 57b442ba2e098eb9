//! The result of reading a file: the chosen key, with what the file said about it.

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
    /// The format that the key was in.
    pub format: Format,
    /// Whether the file is protected by a passphrase.
    pub protected: bool,
    /// Whether the file holds no other key or certificate.
    pub alone: bool,
    /// An SSH key's comment, a JWK's `kid` or a PKCS #12 friendly name. It may hold any characters,
    /// controls too.
    pub name: Option<String>,
    /// Descriptions, for people, of what else the file says about the key's use, and
    /// [`Self::key`] does not carry.
    pub omitted: Vec<String>,
    /// What a person should know before trusting that this is the key they meant: another key that
    /// was passed over, or a part that was assumed. The texts may hold any characters.
    pub warnings: Vec<String>,
    /// The values that [`Self::warnings`] was made from, for code to match on.
    pub(crate) typed_warnings: Vec<Warning>,
    /// Whether a warning is about another entry.
    pub(crate) passed_over: bool,
    /// The index of the entry that the key was taken from.
    pub(crate) entry: usize,
    /// What the file says that the key is for.
    pub(crate) purpose: Purpose,
    /// The X.509 certificate or request that the key was taken from, if it was.
    pub(crate) certificate: Option<Certificate>,
}
