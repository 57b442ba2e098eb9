//! Finding the key in a file, and choosing where there are several.

use std::fmt;

use super::error::Error;
use super::key::{Format, Key, KeyFile, Request};
use super::{binary, jwk, legacy, pem, ssh, xml};
use crate::num::BigUint;
use crate::text;

/// Reads a key from the content of a file.
///
/// Of a private key and its certificates, the private key is taken; of a chain of certificates, the
/// first. Among other keys, one must be chosen by [`Self::name`].
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Reader<'a>(Request<'a>);

/// Each thing in a file that is a key or was meant to be one.
type Found = Vec<Result<KeyFile, Error>>;

impl<'a> Reader<'a> {
    /// A reader with no passphrase.
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens a protected key with this passphrase. A key that is not protected is read all the same.
    pub fn passphrase(self, passphrase: &'a [u8]) -> Self {
        Self(Request { passphrase: Some(passphrase), ..self.0 })
    }

    /// Takes only the key with this `kid` or SSH comment.
    pub fn name(self, name: &'a str) -> Self {
        Self(Request { name: Some(name), ..self.0 })
    }

    /// Says that the public half will do. A protected OpenSSH key then needs no passphrase.
    pub fn public_suffices(self, public_suffices: bool) -> Self {
        Self(Request { public_suffices, ..self.0 })
    }

    /// The key in `content`.
    ///
    /// # Errors
    /// Any [`Error`] but `CannotHold` and `Random`. After [`Error::PassphraseRequired`], ask for one and
    /// read again.
    pub fn read(&self, content: &[u8]) -> Result<KeyFile, Error> {
        self.choose(self.search(content, true)?)
    }

    /// With `unwrap`, base64 around a whole file is taken off too.
    fn search(&self, content: &[u8], unwrap: bool) -> Result<Found, Error> {
        if let Some(found) = binary::read(content, self.0) {
            return Ok(vec![found]);
        }
        let text = text::decode(content);
        if text.contains("PuTTY-User-Key-File-") {
            return Err(Error::Putty);
        }
        if let Some(found) = jwk::read(&text).or_else(|| xml::read(&text).map(|found| vec![found])) {
            return Ok(found);
        }
        let blocks = pem::blocks(&text)?;
        let found: Found =
            blocks.iter().filter_map(|block| self.read_block(block)).chain(ssh::read_lines(&text)).collect();
        match pem::bare(&text).filter(|_| unwrap && found.is_empty()) {
            Some(inner) => self.search(&inner, false),
            None => Ok(found),
        }
    }

    /// A label says only what is no key at all, and how the lines around the base64 are written.
    fn read_block(&self, block: &pem::Block) -> Option<Result<KeyFile, Error>> {
        let body = pem::unescape(block.body);
        match block.label {
            label if label.starts_with("PGP") => Some(Err(Error::Pgp)),
            label if label.ends_with("PARAMETERS") || label.starts_with("AGE") || label.ends_with("CRL") => {
                None
            }
            "SSH2 PUBLIC KEY" => Some(ssh::read_rfc4716(block.body, &body)),
            _ if body.contains("DEK-Info:") => Some(legacy::read(&body, self.0)),
            _ => match pem::decode_base64(&body) {
                Some(bytes) => binary::read(&bytes, self.0)
                    .or(Some(Err(Error::Damaged("its content is of no known structure")))),
                None => Some(Err(Error::Damaged("its base64 is not valid"))),
            },
        }
    }

    fn choose(&self, mut found: Found) -> Result<KeyFile, Error> {
        let choice = |found: &Found| Error::Choice {
            names: found.iter().flatten().filter_map(|file| file.name.clone()).collect(),
        };
        let alone = found.len() == 1;
        if let Some(name) = self.0.name
            && found.iter().any(Result::is_ok)
        {
            let unmatched = choice(&found);
            found.retain(|file| file.as_ref().is_ok_and(|file| file.name.as_deref() == Some(name)));
            if found.is_empty() {
                return Err(unmatched);
            }
        }
        // In a list, keys of other algorithms are someone else's.
        let is_listed =
            |file: &KeyFile| matches!(file.format, Format::Jwk | Format::OpenSsh | Format::Rfc4716);
        if found.iter().flatten().any(is_listed) {
            found.retain(|file| !matches!(file, Err(Error::NotRsa(_))));
        }
        // Beside a private key, any certificate may be its own. Otherwise the first is the one that is meant,
        // and an issuer's must not stand in for it if it cannot be read.
        let (ambiguous, own) = (
            choice(&found),
            found.iter().flatten().find(|file| matches!(file.key, Key::Private(_))).map(numbers),
        );
        let is_certificate = |file: &Result<KeyFile, Error>| {
            file.as_ref().map_or_else(
                |error| matches!(error, Error::NotRsa(_)),
                |file| file.format == Format::Certificate,
            )
        };
        let (mut certificates, mut found): (Found, Found) = found.into_iter().partition(is_certificate);
        let matching =
            certificates.iter().position(|file| file.as_ref().is_ok_and(|file| Some(numbers(file)) == own));
        if !certificates.is_empty() {
            found.push(certificates.swap_remove(matching.unwrap_or(0)));
        }
        let files = found.into_iter().collect::<Result<Vec<_>, _>>()?;
        if files.iter().any(|file| numbers(file) != numbers(&files[0])) {
            return Err(ambiguous);
        }
        let file =
            files.into_iter().min_by_key(|file| matches!(file.key, Key::Public(_))).ok_or(Error::NoKey)?;
        Ok(KeyFile { alone, ..file })
    }
}

/// What makes two keys the same, whatever their restrictions.
fn numbers(file: &KeyFile) -> [BigUint; 2] {
    [file.key.public_key().modulus(), file.key.public_key().exponent()].map(BigUint::clone)
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("name", &self.0.name).finish_non_exhaustive()
    }
}
