//! Chooses the signature scheme of a certificate or a request, and encodes its identifier.

use der::Encode;
use der::asn1::ObjectIdentifier;

use crate::encoding::ber::oid;
use crate::encoding::der_writer;
use crate::keyfile::algorithm;
use crate::rsa::{Hash, PublicKey, SaltLength, Signing, Usage};

/// The identifier of PKCS #1 v1.5 signatures with each hash (RFC 8017, A.2.4; RFC 9688, 3.3).
const PKCS1_IDENTIFIERS: [(Hash, ObjectIdentifier); 11] = [
    (Hash::Sha1, oid("1.2.840.113549.1.1.5")),
    (Hash::Sha256, oid("1.2.840.113549.1.1.11")),
    (Hash::Sha384, oid("1.2.840.113549.1.1.12")),
    (Hash::Sha512, oid("1.2.840.113549.1.1.13")),
    (Hash::Sha224, oid("1.2.840.113549.1.1.14")),
    (Hash::Sha512_224, oid("1.2.840.113549.1.1.15")),
    (Hash::Sha512_256, oid("1.2.840.113549.1.1.16")),
    (Hash::Sha3_224, oid("2.16.840.1.101.3.4.3.13")),
    (Hash::Sha3_256, oid("2.16.840.1.101.3.4.3.14")),
    (Hash::Sha3_384, oid("2.16.840.1.101.3.4.3.15")),
    (Hash::Sha3_512, oid("2.16.840.1.101.3.4.3.16")),
];

/// The paddings that a certificate's signature can have.
#[derive(Clone, Copy)]
pub(crate) enum SignaturePadding {
    /// PKCS #1 v1.5, which certificate authorities expect.
    Pkcs1,
    Pss,
}

/// The hash is MD5, which must not sign a certificate.
#[derive(Debug, thiserror::Error)]
#[error("MD5 is not allowed, because certificates signed with MD5 have been forged")]
pub(crate) struct ForgeableHashError;

/// Returns the scheme with which `key` is to sign, given the padding and the hash that were asked
/// for, if any were.
///
/// The defaults are PKCS #1 v1.5 and SHA-256, but a key that is restricted to PSS sets its own.
pub(crate) fn choose_scheme(
    key: &PublicKey,
    padding: Option<SignaturePadding>,
    hash: Option<Hash>,
) -> Result<Signing, ForgeableHashError> {
    let (hash, mgf1_hash, min_salt) = match key.usage() {
        Usage::PssWith {
            hash: hash_of_key,
            mgf1_hash,
            min_salt,
        } => (hash.unwrap_or(hash_of_key), mgf1_hash, min_salt),
        _ => {
            let hash = hash.unwrap_or_default();
            (hash, hash, 0)
        }
    };
    if hash == Hash::Md5 {
        return Err(ForgeableHashError);
    }

    let default_padding = if key.usage() == Usage::Any {
        SignaturePadding::Pkcs1
    } else {
        SignaturePadding::Pss
    };
    let scheme = match padding.unwrap_or(default_padding) {
        SignaturePadding::Pkcs1 => Signing::Pkcs1 { hash },
        SignaturePadding::Pss => Signing::Pss {
            hash,
            mgf1_hash,
            salt: SaltLength::Exact(hash.size().max(min_salt)),
        },
    };
    Ok(scheme)
}

/// Whether all certificate authorities and TLS clients take `hash` in a certificate.
pub(crate) fn is_widely_accepted(hash: Hash) -> bool {
    matches!(hash, Hash::Sha256 | Hash::Sha384 | Hash::Sha512)
}

/// Encodes the `AlgorithmIdentifier` of a scheme that [`choose_scheme`] has returned.
pub(super) fn encode_identifier(scheme: Signing) -> Vec<u8> {
    if let Signing::Pss {
        hash,
        mgf1_hash,
        salt: SaltLength::Exact(salt_len),
    } = scheme
    {
        // The parameters of a PSS signature have the same encoding as the restrictions of a key.
        let parameters = Usage::PssWith {
            hash,
            mgf1_hash,
            min_salt: salt_len,
        };
        return algorithm::identifier(parameters)
            .and_then(|identifier| identifier.to_der())
            .expect("every hash has an identifier");
    }

    let (_, identifier) = PKCS1_IDENTIFIERS
        .into_iter()
        .find(|&(hash, _)| hash == scheme.hash())
        .expect("every hash is listed");
    der_writer::sequence(&[&der_writer::oid(identifier), der_writer::NULL])
}
