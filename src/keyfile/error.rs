//! The error from reading or writing a key.
//!
//! Several variants carry a text for people. Code that must tell two causes apart matches on the
//! enums in `cause.rs`, and never on those texts.

use super::key::Format;
use crate::random::RandomError;
use crate::rsa;

/// Why a key was not read or written. The texts are for people, and none holds a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Nothing in the file looks like a key.
    #[error("no key was found in it")]
    NoKey,
    /// The file starts as a key does, and ends too soon.
    #[error("the key is truncated")]
    Truncated,
    /// The file is of a known kind, and is not well formed in the way that the text says.
    #[error("the key is damaged: {0}")]
    Damaged(&'static str),
    /// The key is for the named algorithm.
    #[error("it holds {0} key, not an RSA key")]
    NotRsa(&'static str),
    /// Not returned: PKCS #12 archives are read.
    #[error("it is a PKCS#12 archive, which is not supported")]
    Pkcs12,
    /// Not returned: PuTTY keys are read.
    #[error("it is a PuTTY key, which is not supported")]
    Putty,
    /// The file is OpenPGP data.
    #[error("it is an OpenPGP file, which is not supported")]
    Pgp,
    /// The file uses the named feature of its format.
    #[error("it uses {0}, which is not supported")]
    Unsupported(&'static str),
    /// The file is of the named format, which can hold an RSA key and is not read.
    #[error("it is {0}, which is not supported")]
    Foreign(&'static str),
    /// The text of the file leaves open which key it means, for the reason given.
    #[error("{0}")]
    Unclear(&'static str),
    /// The file marks the key as `@revoked`.
    #[error("the key is marked as revoked")]
    Revoked,
    /// The file holds a key and certificates, none of which is for that key.
    #[error("its key and its certificate do not match: they hold different keys")]
    Mismatch,
    /// Certificates were asked for, and the file has none.
    #[error("it holds no certificate")]
    NoCertificate,
    /// The file's wrappings are too deep, or too many for its size.
    #[error("it is over the limit on how deeply, and how often, text may be wrapped")]
    TooTangled,
    /// The file holds several keys and none was chosen, or the name or index given fits none.
    #[error("it is not clear which of its keys is meant")]
    Choice {
        /// The names that there are to choose from.
        names: Vec<String>,
    },
    /// The key is protected, and no passphrase was given.
    #[error("the key is protected by a passphrase")]
    PassphraseRequired,
    /// The passphrase does not open the key. No format tells that from an altered salt.
    #[error("the passphrase is wrong, unless the file was altered")]
    WrongPassphrase,
    /// Deriving the key from the passphrase would cost more than the named limit.
    #[error("its key derivation is above the limit of {0}")]
    TooCostly(&'static str),
    /// The format has no place for something that would be lost.
    #[error("the {format} format cannot hold {what}")]
    CannotHold {
        /// The format asked for.
        format: Format,
        /// What it cannot hold.
        what: &'static str,
    },
    /// The numbers in the file make no valid key.
    #[error(transparent)]
    Key(#[from] rsa::Error),
    /// The random source failed.
    #[error(transparent)]
    Random(#[from] RandomError),
}
