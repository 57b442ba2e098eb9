//! Formats that have a signature or a ciphertext inside, and that are brought in place of the bare block.

use der::asn1::ObjectIdentifier;

use crate::encoding::ber::{Element, oid, tag};
use crate::search;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Framing {
    Token,
    EncryptedToken,
    SshSignature,
    CmsSignature,
    CmsEnvelope,
    Pgp,
    OpenSslEnc,
    EcdsaSignature,
    Envelope,
    Key,
    Decimal,
}

const CMS: [(ObjectIdentifier, Framing); 3] = [
    (oid("1.2.840.113549.1.7.2"), Framing::CmsSignature),
    (oid("1.2.840.113549.1.7.3"), Framing::CmsEnvelope),
    (oid("1.2.840.113549.1.9.16.1.23"), Framing::CmsEnvelope),
];

impl Framing {
    /// What it is, and what to do with one.
    pub(crate) fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Token => (
                "a whole JSON Web Token",
                "check it with `totient jwt verify`",
            ),
            Self::EncryptedToken => (
                "an encrypted JSON Web Token (JWE)",
                "open it with a JOSE library; totient does not read JWE",
            ),
            Self::SshSignature => ("an SSH signature", "check it with ssh-keygen's -Y verify"),
            Self::CmsSignature => (
                "a CMS (PKCS#7) signature or bundle",
                "check it with OpenSSL's cms -verify",
            ),
            Self::CmsEnvelope => (
                "a CMS (PKCS#7) encrypted message",
                "open it with OpenSSL's cms -decrypt",
            ),
            Self::Pgp => ("OpenPGP data", "use gpg with it"),
            Self::OpenSslEnc => (
                "the output of OpenSSL's enc",
                "it is under a passphrase, not a key: open it with OpenSSL's enc -d",
            ),
            Self::EcdsaSignature => ("an ECDSA or DSA signature", "totient works with RSA only"),
            Self::Envelope => (
                "an envelope",
                "an envelope is not signed; open it with `totient decrypt`",
            ),
            Self::Decimal => (
                "a number in decimal",
                "give its bytes, as many as the modulus has, in hex or base64",
            ),
            Self::Key => ("a key or a certificate", "the key comes after -k"),
        }
    }

    pub(super) fn of_bytes(bytes: &[u8]) -> Option<Self> {
        match bytes {
            _ if bytes.starts_with(b"SSHSIG\0") || bytes.starts_with(b"\0\0\0\x0crsa-sha2-") => {
                Some(Self::SshSignature)
            }
            _ if bytes.starts_with(b"Salted__") => Some(Self::OpenSslEnc),
            // An RSA signature's packet that is the whole file, or the packet with an RSA session key.
            &[0x89, high, low, 4, _, 1, ..]
                if usize::from(u16::from_be_bytes([high, low])) + 3 == bytes.len() =>
            {
                Some(Self::Pgp)
            }
            [0x85, 0..=4, _, 3, _, _, _, _, _, _, _, _, 1, ..] => Some(Self::Pgp),
            _ => {
                let sequence = Element::sequence(bytes).filter(|sequence| sequence.is_whole())?;
                let [first, second] = sequence.fields()?;
                let is_scalar = |field: Element| {
                    field.tag == tag::INTEGER && (19..=67).contains(&field.content.len())
                };
                first
                    .look_up(&CMS)
                    .or((is_scalar(first) && is_scalar(second)).then_some(Self::EcdsaSignature))
            }
        }
    }

    /// The token in compact form that starts `text`, and its length.
    pub(super) fn of_text(text: &str, previous: u8) -> Option<(usize, Self)> {
        search::token(text, previous).map(|token| {
            (
                token.len(),
                if token.matches('.').count() == 2 {
                    Self::Token
                } else {
                    Self::EncryptedToken
                },
            )
        })
    }
}
