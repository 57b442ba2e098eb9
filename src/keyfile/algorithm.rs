//! The `AlgorithmIdentifier` of a key: which algorithm, and for RSA-PSS, which restrictions.

use der::asn1::{Any, ObjectIdentifier};
use der::{Sequence, Tag, Tagged};
use pkcs8::spki::{AlgorithmIdentifier, AlgorithmIdentifierOwned, AlgorithmIdentifierRef};

use super::error::Error;
use crate::rsa::{Hash, Usage};

const fn oid(dotted: &str) -> ObjectIdentifier {
    ObjectIdentifier::new_unwrap(dotted)
}

const RSA: ObjectIdentifier = pkcs1::ALGORITHM_OID;
const RSA_PSS: ObjectIdentifier = oid("1.2.840.113549.1.1.10");
const MGF1: ObjectIdentifier = oid("1.2.840.113549.1.1.8");

const OTHERS: [(ObjectIdentifier, &str); 7] = [
    (oid("1.2.840.10045.2.1"), "an EC"),
    (oid("1.2.840.10040.4.1"), "a DSA"),
    (oid("1.2.840.113549.1.3.1"), "a Diffie-Hellman"),
    (oid("1.3.101.110"), "an X25519"),
    (oid("1.3.101.111"), "an X448"),
    (oid("1.3.101.112"), "an Ed25519"),
    (oid("1.3.101.113"), "an Ed448"),
];

/// `RSASSA-PSS-params` (RFC 4055, 3.1). The `pkcs1` crate's stops at salts of 255 bytes.
#[derive(Sequence)]
struct PssParameters {
    #[asn1(context_specific = "0", optional = "true")]
    hash: Option<AlgorithmIdentifierOwned>,
    #[asn1(context_specific = "1", optional = "true")]
    mask: Option<AlgorithmIdentifier<AlgorithmIdentifierOwned>>,
    #[asn1(context_specific = "2", optional = "true")]
    salt: Option<u64>,
    #[asn1(context_specific = "3", optional = "true")]
    trailer: Option<u8>,
}

/// What a field that is left out stands for. DER must leave such a value out.
const DEFAULT_HASH: Hash = Hash::Sha1;
const DEFAULT_SALT: u64 = 20;

pub(super) fn usage(algorithm: AlgorithmIdentifierRef) -> Result<Usage, Error> {
    const UNKNOWN: Error = Error::Unsupported("RSA-PSS restrictions of an unknown kind");
    let parameters: PssParameters =
        match (algorithm.oid, algorithm.parameters.filter(|any| any.tag() != Tag::Null)) {
            (RSA, _) => return Ok(Usage::Any),
            (RSA_PSS, None) => return Ok(Usage::Pss),
            (RSA_PSS, Some(parameters)) => parameters.decode_as().or(Err(UNKNOWN))?,
            (other, _) => {
                let known = OTHERS.iter().find(|(oid, _)| *oid == other);
                return Err(Error::NotRsa(known.map_or("another algorithm's", |(_, name)| name)));
            }
        };
    let hash = |named: Option<AlgorithmIdentifierOwned>| match named {
        Some(named) => {
            Hash::ALL.iter().copied().find(|hash| hash.oid() == named.oid.as_bytes()).ok_or(UNKNOWN)
        }
        None => Ok(DEFAULT_HASH),
    };
    if parameters.trailer.unwrap_or(1) != 1 || parameters.mask.as_ref().is_some_and(|mask| mask.oid != MGF1) {
        return Err(UNKNOWN);
    }
    Ok(Usage::PssWith {
        hash: hash(parameters.hash)?,
        mgf1_hash: hash(parameters.mask.and_then(|mask| mask.parameters))?,
        min_salt: parameters.salt.unwrap_or(DEFAULT_SALT).try_into().or(Err(UNKNOWN))?,
    })
}

pub(super) fn identifier(usage: Usage) -> der::Result<AlgorithmIdentifierOwned> {
    let (hash, mgf1_hash, min_salt) = match usage {
        Usage::Any => return Ok(AlgorithmIdentifier { oid: RSA, parameters: Some(Any::null()) }),
        Usage::Pss => return Ok(AlgorithmIdentifier { oid: RSA_PSS, parameters: None }),
        Usage::PssWith { hash, mgf1_hash, min_salt } => (hash, mgf1_hash, min_salt),
    };
    let named = |hash: Hash| -> der::Result<_> {
        let oid = ObjectIdentifier::from_bytes(hash.oid())?;
        Ok((hash != DEFAULT_HASH).then(|| AlgorithmIdentifier { oid, parameters: Some(Any::null()) }))
    };
    let parameters = PssParameters {
        hash: named(hash)?,
        mask: named(mgf1_hash)?.map(|hash| AlgorithmIdentifier { oid: MGF1, parameters: Some(hash) }),
        salt: Some(min_salt as u64).filter(|&salt| salt != DEFAULT_SALT),
        trailer: None,
    };
    Ok(AlgorithmIdentifier { oid: RSA_PSS, parameters: Some(Any::encode_from(&parameters)?) })
}
