//! The public [`Reader`], which reads one key from a file, or lists all that the file holds.

use std::fmt;

use super::entry::Entry;
use super::error::Error;
use super::key_file::KeyFile;
use super::listing::{Listing, ReadOptions};

/// Reads a key from the content of a file.
///
/// Of a private key and its certificates, the private key is taken; of several certificates, the
/// first. Among other keys, one must be chosen by [`Self::name`] or [`Self::index`]. A key that
/// could have been meant is never passed over without an error or one of [`KeyFile::warnings`].
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Reader<'a> {
    options: ReadOptions<'a>,
}

impl<'a> Reader<'a> {
    /// Makes a reader that has no passphrase, and takes the one key that a file means.
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens a protected key with this passphrase. A key that is not protected is read all the
    /// same.
    pub fn passphrase(mut self, passphrase: &'a [u8]) -> Self {
        self.options.passphrase = Some(passphrase);
        self
    }

    /// Takes only the key with this name: one of its [`Entry::names`], or of its
    /// [`Fingerprints`](super::Fingerprints).
    pub fn name(mut self, name: &'a str) -> Self {
        self.options.name = Some(name);
        self
    }

    /// Takes only the key at this index, from 0, in [`Self::entries`].
    pub fn index(mut self, index: usize) -> Self {
        self.options.index = Some(index);
        self
    }

    /// Says that the public half will do. A protected OpenSSH or PuTTY key then needs no
    /// passphrase.
    pub fn public_suffices(mut self, public_suffices: bool) -> Self {
        self.options.public_suffices = public_suffices;
        self
    }

    /// Reads and validates the key in `content`.
    ///
    /// # Errors
    /// Any [`Error`] but `CannotHold` and `Random`. After [`Error::PassphraseRequired`], ask for
    /// one and read again.
    pub fn read(&self, content: &[u8]) -> Result<KeyFile, Error> {
        let mut listing = self.list(content)?;
        listing.choose().map_err(|failed| failed.error)
    }

    /// Lists everything in `content` that is a key or was meant to be one, in order. No key is
    /// decrypted or validated. The passphrase serves only to list a PKCS #12 archive, which without
    /// it is one locked entry.
    ///
    /// ```
    /// use totient::keyfile::{EntryKind, Reader};
    ///
    /// let set = br#"{"keys": [{"kty": "EC", "kid": "new"}, {"kty": "RSA", "kid": "old"}]}"#;
    /// let entries = Reader::new().entries(set)?;
    /// assert_eq!((entries[0].kind(), entries[0].names()[0]), (EntryKind::OtherAlgorithm, "new"));
    /// assert_eq!(
    ///     (entries[1].kind(), &*entries[1].place()),
    ///     (EntryKind::Damaged, "line 1, .keys[1]")
    /// );
    /// # Ok::<(), totient::keyfile::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::TooTangled`]. What is wrong with a single entry is in its own [`Entry::error`].
    pub fn entries(&self, content: &[u8]) -> Result<Vec<Entry>, Error> {
        Ok(self.list(content)?.entries)
    }

    /// Reads the entries of `content`, for a policy to choose among under this reader's options.
    pub(crate) fn list(&self, content: &[u8]) -> Result<Listing<'a>, Error> {
        Listing::new(content, self.options)
    }
}

/// Leaves out the passphrase.
impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("name", &self.options.name)
            .field("index", &self.options.index)
            .finish_non_exhaustive()
    }
}
