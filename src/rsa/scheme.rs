//! The choices that both ends of an exchange must agree on.

use super::error::Error;
use super::hash::Hash;

/// A padding for encryption. The default is OAEP with SHA-256 and no label.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encryption {
    /// RSAES-OAEP.
    Oaep {
        /// Hashes the label, and sets the length of the seed.
        hash: Hash,
        /// The hash under the mask generation function.
        mgf1_hash: Hash,
        /// Bound to the ciphertext, but not sent with it.
        label: Vec<u8>,
    },
    /// RSAES-PKCS1-v1_5, for old peers. Decryption uses implicit rejection: a wrong key or a bad
    /// padding gives meaningless bytes, not an error.
    Pkcs1,
}

impl Encryption {
    /// OAEP with `hash` in both places and no label.
    pub fn oaep(hash: Hash) -> Self {
        Self::Oaep {
            hash,
            mgf1_hash: hash,
            label: Vec::new(),
        }
    }
}

impl Default for Encryption {
    fn default() -> Self {
        Self::oaep(Hash::default())
    }
}

/// A signature scheme. The default is PSS with SHA-256 and [`SaltLength::Auto`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signing {
    /// RSASSA-PSS.
    Pss {
        /// Hashes the message.
        hash: Hash,
        /// The hash under the mask generation function.
        mgf1_hash: Hash,
        /// The length of the salt.
        salt: SaltLength,
    },
    /// RSASSA-PKCS1-v1_5, which is deterministic.
    Pkcs1 {
        /// Hashes the message.
        hash: Hash,
    },
}

impl Signing {
    /// PSS with `hash` in both places and [`SaltLength::Auto`].
    pub fn pss(hash: Hash) -> Self {
        Self::Pss {
            hash,
            mgf1_hash: hash,
            salt: SaltLength::Auto,
        }
    }

    /// The hash that makes the message's digest.
    pub fn hash(self) -> Hash {
        let (Self::Pss { hash, .. } | Self::Pkcs1 { hash }) = self;
        hash
    }
}

impl Default for Signing {
    fn default() -> Self {
        Self::pss(Hash::default())
    }
}

/// The length of a PSS salt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SaltLength {
    /// Signing uses the length of the hash, or the key's minimum if that is more. Verifying takes
    /// any length that the key allows.
    #[default]
    Auto,
    /// As long as the key has room for.
    Max,
    /// This many bytes.
    Exact(usize),
}

/// What a key may be used for, as its file states it (RFC 4055). Every operation honours it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Usage {
    /// Anything.
    #[default]
    Any,
    /// PSS signatures only.
    Pss,
    /// PSS signatures with these parameters only.
    PssWith {
        /// The hash of the message.
        hash: Hash,
        /// The hash under the mask generation function.
        mgf1_hash: Hash,
        /// The shortest salt, in bytes.
        min_salt: usize,
    },
}

impl Usage {
    pub(crate) fn permit_encryption(self) -> Result<(), Error> {
        if self == Self::Any {
            Ok(())
        } else {
            Err(Error::Restricted)
        }
    }

    /// The shortest salt allowed, if the scheme's padding and hashes are.
    pub(super) fn permit_signing(self, scheme: Signing) -> Result<usize, Error> {
        match (self, scheme) {
            (Self::Any, _) | (Self::Pss, Signing::Pss { .. }) => Ok(0),
            (
                Self::PssWith {
                    hash,
                    mgf1_hash,
                    min_salt,
                },
                Signing::Pss {
                    hash: asked,
                    mgf1_hash: mgf1_asked,
                    ..
                },
            ) if (hash, mgf1_hash) == (asked, mgf1_asked) => Ok(min_salt),
            _ => Err(Error::Restricted),
        }
    }
}
