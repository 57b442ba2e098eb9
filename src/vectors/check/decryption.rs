//! Decrypts a ciphertext, and says whether the library accepted it.
//!
//! With PKCS #1 v1.5 the library never reports a bad padding. It returns a *substitute* message
//! instead, which is called implicit rejection. A case that expects a rejection therefore needs a
//! second look at the padded block. That look is not constant time, which suits only test keys.

use std::fmt;
use std::num::NonZeroUsize;

use rand::rngs::SysRng;

use crate::rsa::{Encryption, Error, PrivateKey};
use crate::vectors::explain::ciphertext::unpad_pkcs1;

/// A substitute of at least this many bytes never equals the end of its block by chance.
const MIN_DISTINCT_LEN: usize = 8;

/// What the library made of a ciphertext.
#[derive(Debug, PartialEq)]
pub enum Decrypted {
    /// The library accepted the ciphertext, which holds this message.
    Message(Vec<u8>),
    /// The padding is bad, and the library returned these bytes in place of a message.
    Substitute(Vec<u8>),
    /// The library rejected the ciphertext with an error.
    Rejected,
}

impl Decrypted {
    /// Returns the message, or the error of a library that has no implicit rejection.
    pub fn into_message(self) -> Result<Vec<u8>, Error> {
        match self {
            Self::Message(message) => Ok(message),
            Self::Substitute(_) | Self::Rejected => Err(Error::Decryption),
        }
    }
}

impl fmt::Display for Decrypted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Message(message) => write!(f, "the message '{}'", hex::encode(message)),
            Self::Substitute(_) => f.write_str("an implicit rejection"),
            Self::Rejected => f.write_str("a rejection"),
        }
    }
}

/// Decrypts one block, which has no padding if `scheme` is `None`. An error means that the library
/// did not get as far as judging the ciphertext.
pub fn decrypt(
    key: &PrivateKey,
    scheme: Option<&Encryption>,
    ciphertext: &[u8],
) -> Result<Decrypted, Error> {
    let result = match scheme {
        Some(scheme) => key.decrypt(scheme, ciphertext, &mut SysRng),
        None if ciphertext.len() > key.public_key().size() => Err(Error::Decryption),
        None => key.decrypt_blocks(&[], ciphertext, NonZeroUsize::MIN, &mut SysRng),
    };
    let output = match result {
        Ok(output) => output.to_vec(),
        Err(Error::Decryption) => return Ok(Decrypted::Rejected),
        Err(error) => return Err(error),
    };
    if scheme != Some(&Encryption::Pkcs1) {
        return Ok(Decrypted::Message(output));
    }

    // If the library returned the end of a bad block, it accepted that block, and must not get the
    // credit for a rejection.
    let block = key.raw_private_operation(ciphertext, &mut SysRng)?;
    let comes_from_block = output.len() >= MIN_DISTINCT_LEN && block.ends_with(&output);
    if unpad_pkcs1(&block).is_ok() || comes_from_block {
        return Ok(Decrypted::Message(output));
    }
    Ok(Decrypted::Substitute(output))
}
