//! What can go wrong.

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
    #[error("the key is damaged or truncated: {0}")]
    Damaged(&'static str),
    /// The key is for the named algorithm.
    #[error("it holds {0} key, not an RSA key")]
    NotRsa(&'static str),
    /// The file is a PKCS #12 archive.
    #[error("it is a PKCS#12 archive, which is not supported")]
    Pkcs12,
    /// The file is a PuTTY key.
    #[error("it is a PuTTY key, which is not supported")]
    Putty,
    /// The file is OpenPGP data.
    #[error("it is an OpenPGP file, which is not supported")]
    Pgp,
    /// The file uses the named feature of its format.
    #[error("it uses {0}, which is not supported")]
    Unsupported(&'static str),
    /// The file holds several keys and none, or none of these, was chosen.
    #[error("it holds different keys, or none of the name given")]
    Choice {
        /// The names that there are to choose from.
        names: Vec<String>,
    },
    /// The key is protected, and no passphrase was given.
    #[error("the key is protected by a passphrase")]
    PassphraseRequired,
    /// The passphrase does not open the key.
    #[error("the passphrase is wrong")]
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
