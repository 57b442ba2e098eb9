//! Finding the key in a file.

use super::error::Error;
use super::key::KeyFile;
use super::{asn1, pem};
use crate::text;

/// Reads a key from the content of a file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {}

impl Reader {
    /// A reader.
    pub fn new() -> Self {
        Self::default()
    }

    /// The key in `content`.
    ///
    /// # Errors
    /// If there is none.
    pub fn read(&self, content: &[u8]) -> Result<KeyFile, Error> {
        if let Some(file) = asn1::read(content) {
            return file;
        }
        let text = text::decode(content);
        let blocks = pem::blocks(&text)?;
        let block = blocks.iter().find(|block| block.label.ends_with("KEY")).ok_or(Error::NoKey)?;
        asn1::read(&pem::decode_base64(block.body).ok_or(Error::Damaged("its base64"))?)
            .ok_or(Error::NoKey)?
    }
}
