//! The names by which other tools know a key.

use base64ct::{Base64Unpadded, Base64UrlUnpadded, Encoding};

use super::write::{asn1, jwk};
use crate::rsa::{Hash, PublicKey};

/// Three SHA-256 fingerprints of one key.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fingerprints {
    /// As `ssh-keygen -l` prints it: `SHA256:` and base64.
    pub ssh: String,
    /// Of the SPKI in DER, in hex. Unlike the other two, it covers any RSA-PSS restrictions.
    pub spki_sha256: String,
    /// The JWK thumbprint of RFC 7638, in base64url.
    pub jwk: String,
}

impl Fingerprints {
    /// The fingerprints of `key`.
    pub fn of(key: &PublicKey) -> Self {
        let [e, n] =
            [key.exponent(), key.modulus()].map(|number| jwk::digits(&number.to_be_bytes()));
        let members = format!(r#"{{"e":"{}","kty":"RSA","n":"{}"}}"#, *e, *n);
        Self {
            ssh: format!(
                "SHA256:{}",
                Base64Unpadded::encode_string(&Hash::Sha256.digest(&key.ssh_wire()))
            ),
            spki_sha256: hex::encode(
                Hash::Sha256.digest(&asn1::spki(key).expect("every public key has an SPKI")),
            ),
            jwk: Base64UrlUnpadded::encode_string(&Hash::Sha256.digest(members.as_bytes())),
        }
    }
}
