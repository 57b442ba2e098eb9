//! The two kinds of key, and the formats that they come in.

use std::fmt;

use crate::rsa::{PrivateKey, PublicKey};

/// An RSA key, private or public.
#[derive(Clone, Debug)]
pub enum Key {
    /// A private key, which includes its public half.
    Private(PrivateKey),
    /// A public key alone.
    Public(PublicKey),
}

impl Key {
    /// Returns the public key, or the public half of the private key.
    pub fn public_key(&self) -> &PublicKey {
        match self {
            Self::Private(key) => key.public_key(),
            Self::Public(key) => key,
        }
    }
}

/// A format that holds a key.
///
/// Every format can be read. A [`Writer`](super::Writer) writes `Pkcs8`, `Spki`, `Pkcs1`,
/// `OpenSsh`, `Jwk`, `Xml` and `Dkim`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// PKCS #8, for a private key: `BEGIN PRIVATE KEY`.
    Pkcs8,
    /// SubjectPublicKeyInfo, for a public key: `BEGIN PUBLIC KEY`.
    Spki,
    /// PKCS #1: `BEGIN RSA PRIVATE KEY` or `BEGIN RSA PUBLIC KEY`.
    Pkcs1,
    /// OpenSSH: `BEGIN OPENSSH PRIVATE KEY`, or an `ssh-rsa` line.
    OpenSsh,
    /// A JSON Web Key (RFC 7517), alone or in a set.
    Jwk,
    /// An SSH public key by RFC 4716: `BEGIN SSH2 PUBLIC KEY`.
    Rfc4716,
    /// .NET's `<RSAKeyValue>`.
    Xml,
    /// An X.509 certificate. Only its key is read; nothing else in it is checked.
    Certificate,
    /// A PKCS #10 certificate request. Only its key is read; nothing else in it is checked.
    Request,
    /// A PKCS #12 archive: `.p12` or `.pfx`.
    Pkcs12,
    /// A PuTTY key of version 2 or 3: `.ppk`.
    Putty,
    /// An OpenSSH certificate. Only its key and its name are read.
    SshCertificate,
    /// The parts of a key as numbers: `n = …`, or the output of `openssl rsa -text`.
    Numbers,
    /// A DKIM record, as a zone file has it. It is read as the SubjectPublicKeyInfo inside.
    Dkim,
}

/// Writes the name in lower case, as `pkcs8` or `openssh`.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pkcs8 => "pkcs8",
            Self::Spki => "spki",
            Self::Pkcs1 => "pkcs1",
            Self::OpenSsh => "openssh",
            Self::Jwk => "jwk",
            Self::Rfc4716 => "rfc4716",
            Self::Xml => "xml",
            Self::Certificate => "certificate",
            Self::Request => "request",
            Self::Pkcs12 => "pkcs12",
            Self::Putty => "putty",
            Self::SshCertificate => "ssh-certificate",
            Self::Numbers => "numbers",
            Self::Dkim => "dkim",
        })
    }
}
