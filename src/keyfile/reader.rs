//! Reading a key, or listing all that a file holds.

use std::fmt;

use super::entry::Entry;
use super::error::Error;
use super::key_file::KeyFile;
use super::listing::{Listing, Request};

/// Reads a key from the content of a file.
///
/// Of a private key and its certificates, the private key is taken; of several certificates, the first.
/// Among other keys, one must be chosen by [`Self::name`] or [`Self::index`]. A key that could have been
/// meant is never passed over without an error or one of [`KeyFile::warnings`].
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Reader<'a>(Request<'a>);

impl<'a> Reader<'a> {
    /// A reader with no passphrase.
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens a protected key with this passphrase. A key that is not protected is read all the same.
    pub fn passphrase(self, passphrase: &'a [u8]) -> Self {
        Self(Request {
            passphrase: Some(passphrase),
            ..self.0
        })
    }

    /// Takes only the key with this name: one of its [`Entry::names`], or of its
    /// [`Fingerprints`](super::Fingerprints).
    pub fn name(self, name: &'a str) -> Self {
        Self(Request {
            name: Some(name),
            ..self.0
        })
    }

    /// Takes only the key at this index, from 0, in [`Self::entries`].
    pub fn index(self, index: usize) -> Self {
        Self(Request {
            index: Some(index),
            ..self.0
        })
    }

    /// Says that the public half will do. A protected OpenSSH or PuTTY key then needs no passphrase.
    pub fn public_suffices(self, public_suffices: bool) -> Self {
        Self(Request {
            public_suffices,
            ..self.0
        })
    }

    /// The key in `content`.
    ///
    /// # Errors
    /// Any [`Error`] but `CannotHold` and `Random`. After [`Error::PassphraseRequired`], ask for one and
    /// read again.
    pub fn read(&self, content: &[u8]) -> Result<KeyFile, Error> {
        self.list(content)?
            .choose()
            .map_err(|refusal| refusal.error)
    }

    /// Everything in `content` that is a key or was meant to be one, in order. No key is decrypted or
    /// validated. The passphrase serves only to list a PKCS #12 archive, which without it is one locked entry.
    ///
    /// ```
    /// use totient::keyfile::{EntryKind, Reader};
    ///
    /// let set = br#"{"keys": [{"kty": "EC", "kid": "new"}, {"kty": "RSA", "kid": "old"}]}"#;
    /// let entries = Reader::new().entries(set)?;
    /// assert_eq!((entries[0].kind(), entries[0].names()[0]), (EntryKind::OtherAlgorithm, "new"));
    /// assert_eq!((entries[1].kind(), &*entries[1].place()), (EntryKind::Damaged, "line 1, .keys[1]"));
    /// # Ok::<(), totient::keyfile::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::TooTangled`]. The trouble with any one entry is its own [`Entry::error`].
    pub fn entries(&self, content: &[u8]) -> Result<Vec<Entry>, Error> {
        Ok(self.list(content)?.entries)
    }

    pub(crate) fn list(&self, content: &[u8]) -> Result<Listing<'a>, Error> {
        Listing::new(content, self.0)
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("name", &self.0.name)
            .field("index", &self.0.index)
            .finish_non_exhaustive()
    }
}
