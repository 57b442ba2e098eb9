//! What a key file holds.

use std::fmt;

use super::certificate::Certificate;
use super::purpose::Purpose;
use crate::rsa::{PrivateKey, PublicKey};

/// A key of either kind.
#[derive(Clone, Debug)]
pub enum Key {
    /// A private key, which includes its public half.
    Private(PrivateKey),
    /// A public key alone.
    Public(PublicKey),
}

impl Key {
    /// The public key, or the public half of the private one.
    pub fn public_key(&self) -> &PublicKey {
        match self {
            Self::Private(key) => key.public_key(),
            Self::Public(key) => key,
        }
    }
}

/// A container for a key. All can be read. A [`Writer`](super::Writer) writes the first five, XML and DKIM.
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
    /// A PKCS #10 certificate request, likewise.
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

/// The name in lower case, as `pkcs8` or `openssh`.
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

/// A key, with what its file said about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub struct KeyFile {
    /// The key.
    pub key: Key,
    /// The container that it was in.
    pub format: Format,
    /// Whether the file is protected by a passphrase.
    pub protected: bool,
    /// Whether the file holds no other key or certificate.
    pub alone: bool,
    /// An SSH key's comment, a JWK's `kid` or a PKCS #12 friendly name. It may hold any characters,
    /// controls too.
    pub name: Option<String>,
    /// What else the file says about the key's use, which [`Self::key`] does not carry. For people.
    pub omitted: Vec<String>,
    /// What a person should know before trusting that this is the key they meant: another key that was
    /// passed over, or a part that was assumed. The texts may hold any characters.
    pub warnings: Vec<String>,
    /// Whether a warning is about another entry.
    pub(crate) passed_over: bool,
    /// Whether the file also has certificates.
    pub(crate) is_certified: bool,
    pub(crate) purpose: Purpose,
    pub(crate) certificate: Option<Certificate>,
}
