//! The public [`Writer`], which checks that a format can hold a key and then calls its encoder.
//!
//! The encoders are in `formats/`, each beside its parser. They write strictly what the parsers
//! read loosely.

use std::fmt;

use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::cause::Unwritable;
use super::error::Error;
use super::formats::{dkim, jwk, openssh, pkcs1, pkcs8, ssh_text, xml};
use super::jwk_member::Member;
use super::key::{Format, Key};
use super::purpose::jwk_algorithm_for;
use crate::encoding::pem;
use crate::rsa::{PrivateKey, PublicKey, Usage};

/// The width of a line of base64 in PEM (RFC 7468).
const PEM_COLUMNS: usize = 64;

/// Writes a key as the content of a file.
///
/// Anything that the format cannot hold is an error, and is never dropped. Only a name is left out
/// where the format has no place for one.
#[derive(Clone, Copy)]
#[must_use]
pub struct Writer<'a> {
    format: Format,
    der: bool,
    passphrase: Option<&'a [u8]>,
    name: Option<&'a str>,
    jwk_members: &'a [Member],
    dkim_tags: &'a [String],
}

impl<'a> Writer<'a> {
    /// Makes a writer of `format`, which writes text and uses no passphrase.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            der: false,
            passphrase: None,
            name: None,
            jwk_members: &[],
            dkim_tags: &[],
        }
    }

    /// Writes binary DER in place of PEM.
    pub fn der(self, der: bool) -> Self {
        Self { der, ..self }
    }

    /// Protects a private key: in PKCS #8 with PBKDF2 and AES-256, in OpenSSH's format with bcrypt.
    pub fn passphrase(self, passphrase: &'a [u8]) -> Self {
        Self {
            passphrase: Some(passphrase),
            ..self
        }
    }

    /// Sets an SSH key's comment or a JWK's `kid`.
    pub fn name(self, name: &'a str) -> Self {
        Self {
            name: Some(name),
            ..self
        }
    }

    /// Sets further members of a JWK.
    #[cfg(feature = "cli")]
    pub(crate) fn jwk_members(self, jwk_members: &'a [Member]) -> Self {
        Self {
            jwk_members,
            ..self
        }
    }

    /// Sets further tags of a DKIM record, each as `name=value`.
    #[cfg(feature = "cli")]
    pub(crate) fn dkim_tags(self, dkim_tags: &'a [String]) -> Self {
        Self { dkim_tags, ..self }
    }

    /// Returns the content of a file that holds `key`. `rng` is used only with a passphrase.
    ///
    /// Every format but JWK needs the primes. If the key has none, they are first found by
    /// [`recover_primes_vartime`](crate::rsa::PrivateKey::recover_primes_vartime).
    ///
    /// # Errors
    /// [`Error::CannotHold`], [`Error::Key`] or [`Error::Random`].
    pub fn write<R: TryCryptoRng + ?Sized>(
        &self,
        key: &Key,
        rng: &mut R,
    ) -> Result<Zeroizing<Vec<u8>>, Error> {
        let is_private = matches!(key, Key::Private(_));
        self.check_can_hold(is_private, key.public_key().usage())?;

        match key {
            Key::Public(key) => self.write_public(key),
            Key::Private(key) if key.primes().is_empty() && self.format != Format::Jwk => {
                self.write_private(&key.recover_primes_vartime()?, rng)
            }
            Key::Private(key) => self.write_private(key, rng),
        }
    }

    fn write_public(&self, key: &PublicKey) -> Result<Zeroizing<Vec<u8>>, Error> {
        let content = match self.format {
            Format::Spki => self.der_or_pem("PUBLIC KEY", pkcs8::write_public(key)),
            Format::Pkcs1 => self.der_or_pem("RSA PUBLIC KEY", pkcs1::write_public(key)),
            Format::OpenSsh => ssh_text::write_line(key, self.comment())
                .into_bytes()
                .into(),
            Format::Jwk => jwk::write_public(key, self.name, self.jwk_members),
            Format::Xml => xml::write_public(key),
            Format::Dkim => dkim::write(key, self.dkim_tags).into(),
            _ => return Err(Unwritable::PublicKey.error(self.format)),
        };
        Ok(content)
    }

    /// Writes a private key, which must have its primes unless the format is JWK.
    fn write_private<R: TryCryptoRng + ?Sized>(
        &self,
        key: &PrivateKey,
        rng: &mut R,
    ) -> Result<Zeroizing<Vec<u8>>, Error> {
        let content = match self.format {
            Format::Pkcs8 => match self.passphrase {
                Some(passphrase) => {
                    let der = pkcs8::write_encrypted(key, passphrase, rng)?;
                    self.der_or_pem("ENCRYPTED PRIVATE KEY", der)
                }
                None => self.der_or_pem("PRIVATE KEY", pkcs8::write_private(key)),
            },
            Format::Pkcs1 => self.der_or_pem("RSA PRIVATE KEY", pkcs1::write_private(key)),
            Format::OpenSsh => openssh::write(key, self.comment(), self.passphrase, rng)?,
            Format::Jwk => jwk::write_private(key, self.name, self.jwk_members),
            Format::Xml => xml::write_private(key)?,
            _ => return Err(Unwritable::PrivateKey.error(self.format)),
        };
        Ok(content)
    }

    fn comment(&self) -> &str {
        self.name.unwrap_or("")
    }

    /// Returns `der` as it is if binary output was asked for, and otherwise as PEM with `label`.
    fn der_or_pem(&self, label: &str, der: Zeroizing<Vec<u8>>) -> Zeroizing<Vec<u8>> {
        if self.der {
            return der;
        }
        pem::encode(label, &der, PEM_COLUMNS)
    }

    /// Checks that the format can hold this writer's options and a key that is restricted to
    /// `usage`. The key itself is not needed, so a caller can check before it generates one.
    pub(crate) fn check_can_hold(&self, is_private: bool, usage: Usage) -> Result<(), Error> {
        let format = self.format;

        let is_always_text = matches!(
            format,
            Format::OpenSsh | Format::Jwk | Format::Xml | Format::Dkim
        );
        if self.der && is_always_text {
            return Err(Unwritable::Der.error(format));
        }

        let can_encrypt = is_private && matches!(format, Format::Pkcs8 | Format::OpenSsh);
        if self.passphrase.is_some() && !can_encrypt {
            return Err(Unwritable::Passphrase.error(format));
        }

        let can_state_usage = match format {
            Format::Pkcs8 | Format::Spki => true,
            Format::Jwk => jwk_algorithm_for(usage).is_some(),
            _ => false,
        };
        if usage != Usage::Any && !can_state_usage {
            return Err(Unwritable::PssRestrictions.error(format));
        }

        if is_private && matches!(format, Format::Spki | Format::Dkim) {
            return Err(Unwritable::PrivateKey.error(format));
        }
        Ok(())
    }
}

/// Leaves out the passphrase.
impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("format", &self.format)
            .field("der", &self.der)
            .finish_non_exhaustive()
    }
}
