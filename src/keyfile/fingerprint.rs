//! The names by which other tools know a key.

use base64ct::{Base64Unpadded, Base64UrlUnpadded, Encoding};

use super::formats::{jwk, pkcs8};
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
                Hash::Sha256
                    .digest(&pkcs8::write_public(key).expect("every public key has an SPKI")),
            ),
            jwk: Base64UrlUnpadded::encode_string(&Hash::Sha256.digest(members.as_bytes())),
        }
    }
}

/// Whether `text` is one of the fingerprints of `key`. An entry with no key has no fingerprint.
pub(super) fn matches(key: Option<&PublicKey>, text: &str) -> bool {
    /// The length of a SHA-256 digest in base64 without padding.
    const SHORTEST_FINGERPRINT: usize = 43;
    let Some(key) = key else {
        return false;
    };
    if text.len() < SHORTEST_FINGERPRINT {
        return false;
    }

    let fingerprints = Fingerprints::of(key);
    // `openssl` prints a digest in capitals, with colons.
    let as_plain_hex = text.replace(':', "").to_ascii_lowercase();
    text == fingerprints.ssh
        || fingerprints.ssh.strip_prefix("SHA256:") == Some(text)
        || text == fingerprints.jwk
        || as_plain_hex == fingerprints.spki_sha256
}
