//! Putting a key in a container.

use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::error::Error;
use super::key::{Format, Key};
use super::{asn1, pem};

/// Writes a key as the content of a file.
#[derive(Clone, Debug)]
#[must_use]
pub struct Writer {
    format: Format,
    der: bool,
}

impl Writer {
    /// A writer of `format` as text.
    pub fn new(format: Format) -> Self {
        Self { format, der: false }
    }

    /// Writes binary DER in place of PEM.
    pub fn der(self, der: bool) -> Self {
        Self { der, ..self }
    }

    /// The content of a file that holds `key`.
    ///
    /// # Errors
    /// If the format cannot hold the key.
    pub fn write<R: TryCryptoRng + ?Sized>(
        &self,
        key: &Key,
        _rng: &mut R,
    ) -> Result<Zeroizing<Vec<u8>>, Error> {
        let cannot = |what| Error::CannotHold { format: self.format, what };
        let (label, der) = match (self.format, key) {
            (Format::Pkcs8, Key::Private(key)) => ("PRIVATE KEY", asn1::pkcs8(key)),
            (Format::Pkcs1, Key::Private(key)) => ("RSA PRIVATE KEY", asn1::pkcs1_private(key)),
            (Format::Spki, Key::Public(key)) => ("PUBLIC KEY", asn1::spki(key)),
            (Format::Pkcs1, Key::Public(key)) => ("RSA PUBLIC KEY", asn1::pkcs1_public(key)),
            _ => return Err(cannot("this kind of key")),
        };
        let der = der.or(Err(cannot("these restrictions")))?;
        Ok(if self.der { der } else { pem::encode(label, &der) })
    }
}
