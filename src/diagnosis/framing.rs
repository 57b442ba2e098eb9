//! Recognises the formats that people bring in place of a bare RSA signature or ciphertext.
//!
//! Most of them are *framings*: they hold a signature or a ciphertext, with more around it. None is
//! read here. The aim is only to name the format, so that the user can turn to the right tool.

use std::ops::RangeInclusive;

use der::asn1::ObjectIdentifier;

use crate::encoding::ber::{Element, oid, tag};

/// A format that is not a bare RSA signature or ciphertext.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Framing {
    /// A signed JSON Web Token.
    Token,
    /// An encrypted JSON Web Token (JWE).
    EncryptedToken,
    SshSignature,
    /// Signed data in the Cryptographic Message Syntax (CMS, also called PKCS #7).
    CmsSignature,
    /// Encrypted data in CMS.
    CmsEnvelope,
    Pgp,
    /// The output of `openssl enc`, which is encrypted under a passphrase.
    OpenSslEnc,
    /// An ECDSA or DSA signature in DER.
    EcdsaSignature,
    /// An envelope in the age format.
    Envelope,
    /// A key or a certificate.
    Key,
    /// A number in decimal digits.
    Decimal,
}

/// The content types that a CMS message starts with.
const CMS_CONTENT_TYPES: [(ObjectIdentifier, Framing); 3] = [
    (oid("1.2.840.113549.1.7.2"), Framing::CmsSignature), // signedData
    (oid("1.2.840.113549.1.7.3"), Framing::CmsEnvelope),  // envelopedData
    (oid("1.2.840.113549.1.9.16.1.23"), Framing::CmsEnvelope), // authEnvelopedData
];

/// The lengths in bytes of r and s in a DSA or ECDSA signature: numbers of 160 to 521 bits, with a
/// byte to spare on either side.
const SCALAR_LEN: RangeInclusive<usize> = 19..=67;

impl Framing {
    /// Recognises a binary format.
    pub(super) fn of_bytes(bytes: &[u8]) -> Option<Self> {
        // The format of `ssh-keygen -Y sign`, or a signature as the SSH protocol sends it, which
        // starts with the length and the name of its algorithm.
        if bytes.starts_with(b"SSHSIG\0") || bytes.starts_with(b"\0\0\0\x0crsa-sha2-") {
            return Some(Self::SshSignature);
        }
        if bytes.starts_with(b"Salted__") {
            return Some(Self::OpenSslEnc);
        }
        if is_pgp_packet(bytes) {
            return Some(Self::Pgp);
        }
        Self::of_asn1(bytes)
    }

    /// Recognises the formats that are an ASN.1 SEQUENCE of two fields.
    fn of_asn1(bytes: &[u8]) -> Option<Self> {
        let sequence = Element::sequence(bytes)?;
        if !sequence.children_fill_content() {
            return None;
        }
        let [first, second] = sequence.fields()?;

        if let Some(cms) = first.look_up(&CMS_CONTENT_TYPES) {
            return Some(cms);
        }
        if is_scalar(first) && is_scalar(second) {
            return Some(Self::EcdsaSignature);
        }
        None
    }

    /// Classifies a JSON Web Token in compact form. A signed token has three parts, and an
    /// encrypted one has five.
    pub(super) fn of_token(token: &str) -> Self {
        if token.split('.').count() == 3 {
            Self::Token
        } else {
            Self::EncryptedToken
        }
    }
}

/// Whether `bytes` start with an OpenPGP packet that holds an RSA signature or an RSA-encrypted
/// session key. Either has a header of three bytes: its tag, and the length of its body.
fn is_pgp_packet(bytes: &[u8]) -> bool {
    const HEADER_LEN: usize = 3;
    const SIGNATURE_TAG: u8 = 0x89;
    const SESSION_KEY_TAG: u8 = 0x85;
    const RSA: u8 = 1;

    match *bytes {
        // Version 4, the type of signature, the algorithm. The packet must be the whole file.
        [SIGNATURE_TAG, len_high, len_low, 4, _, RSA, ..] => {
            let body_len = usize::from(u16::from_be_bytes([len_high, len_low]));
            HEADER_LEN + body_len == bytes.len()
        }
        // A short body, with version 3, a key ID of eight bytes, and the algorithm.
        [
            SESSION_KEY_TAG,
            0..=4,
            _,
            3,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            RSA,
            ..,
        ] => true,
        _ => false,
    }
}

/// Whether `field` could be r or s of a DSA or ECDSA signature.
fn is_scalar(field: Element) -> bool {
    field.tag == tag::INTEGER && SCALAR_LEN.contains(&field.content.len())
}
