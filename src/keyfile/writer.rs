//! Putting a key in a container.

use std::fmt;

use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::cause::Unwritable;
use super::encryption::pbes2;
use super::error::Error;
use super::formats::{dkim, jwk, openssh, pkcs1, pkcs8, ssh_text, xml};
use super::jwk_member::Member;
use super::key::{Format, Key};
use super::purpose::restriction_name;
use crate::encoding::pem;
use crate::rsa::Usage;

/// Writes a key as the content of a file. What a format cannot hold is an error, never dropped; only a
/// name is left out where there is no place for one.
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
    /// A writer of `format`, as text and with no passphrase.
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

    /// The content of a file that holds `key`. `rng` is used only with a passphrase.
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
        self.admit(matches!(key, Key::Private(_)), key.public_key().usage())?;
        let recovered;
        let key = match key {
            Key::Private(key) if key.primes().is_empty() && self.format != Format::Jwk => {
                recovered = Key::Private(key.recover_primes_vartime()?);
                &recovered
            }
            key => key,
        };
        let comment = self.name.unwrap_or("");
        let (label, der) = match (self.format, key) {
            (Format::Jwk, _) => return Ok(jwk::write(key, self.name, self.jwk_members)),
            (Format::OpenSsh, Key::Public(key)) => {
                return Ok(ssh_text::write_line(key, comment).into_bytes().into());
            }
            (Format::OpenSsh, Key::Private(key)) if key.primes().len() > 2 => {
                return Err(self.cannot_hold(Unwritable::MultiPrime));
            }
            (Format::OpenSsh, Key::Private(key)) => {
                return openssh::write(key, comment, self.passphrase, rng);
            }
            (Format::Xml, _) => {
                return xml::write(key).ok_or(self.cannot_hold(Unwritable::MultiPrimeOrUnbalanced));
            }
            (Format::Dkim, Key::Public(key)) => {
                let spki = pkcs8::write_public(key).expect("every public key has an SPKI");
                return Ok(dkim::write(&spki, self.dkim_tags).into());
            }
            (Format::Pkcs8, Key::Private(key)) => ("PRIVATE KEY", pkcs8::write_private(key)),
            (Format::Pkcs1, Key::Private(key)) => ("RSA PRIVATE KEY", pkcs1::write_private(key)),
            (Format::Spki, Key::Public(key)) => ("PUBLIC KEY", pkcs8::write_public(key)),
            (Format::Pkcs1, Key::Public(key)) => ("RSA PUBLIC KEY", pkcs1::write_public(key)),
            (_, Key::Private(_)) => return Err(self.cannot_hold(Unwritable::PrivateKey)),
            (_, Key::Public(_)) => return Err(self.cannot_hold(Unwritable::PublicKey)),
        };
        let der = der.expect("a key is far shorter than the longest DER");
        let (label, der) = match self.passphrase {
            Some(passphrase) => (
                "ENCRYPTED PRIVATE KEY",
                pbes2::protect(&der, passphrase, rng)?,
            ),
            None => (label, der),
        };
        Ok(if self.der {
            der
        } else {
            pem::encode(label, &der, 64)
        })
    }

    /// What can be told of a key before it is made: whether the format holds one that is `private` or not,
    /// and has this `usage`.
    pub(crate) fn admit(&self, private: bool, usage: Usage) -> Result<(), Error> {
        let format = self.format;
        let holds_usage = matches!(format, Format::Pkcs8 | Format::Spki)
            || format == Format::Jwk && restriction_name(usage).is_some();
        let holds_passphrase = private && matches!(format, Format::Pkcs8 | Format::OpenSsh);
        match () {
            () if self.der
                && matches!(
                    format,
                    Format::OpenSsh | Format::Jwk | Format::Xml | Format::Dkim
                ) =>
            {
                Err(self.cannot_hold(Unwritable::Der))
            }
            () if self.passphrase.is_some() && !holds_passphrase => {
                Err(self.cannot_hold(Unwritable::Passphrase))
            }
            () if usage != Usage::Any && !holds_usage => {
                Err(self.cannot_hold(Unwritable::PssRestrictions))
            }
            () if private && matches!(format, Format::Spki | Format::Dkim) => {
                Err(self.cannot_hold(Unwritable::PrivateKey))
            }
            () => Ok(()),
        }
    }

    fn cannot_hold(&self, what: Unwritable) -> Error {
        what.error(self.format)
    }
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("format", &self.format)
            .field("der", &self.der)
            .finish_non_exhaustive()
    }
}
