//! The `AlgorithmIdentifier` of a key: which algorithm, and for RSA-PSS, which restrictions.

use der::Sequence;
use der::asn1::{Any, ObjectIdentifier};
use pkcs8::spki::{AlgorithmIdentifier, AlgorithmIdentifierOwned};

use super::error::Error;
use super::purpose::Purpose;
use crate::encoding::ber::{Element, oid, tag};
use crate::rsa::{Encryption, Hash, Usage};

const RSA: ObjectIdentifier = pkcs1::ALGORITHM_OID;
/// X.500's name for RSA, which the oldest certificates have.
const RSA_X500: ObjectIdentifier = oid("2.5.8.1.1");
const RSA_OAEP: ObjectIdentifier = oid("1.2.840.113549.1.1.7");
const RSA_PSS: ObjectIdentifier = oid("1.2.840.113549.1.1.10");
const MGF1: ObjectIdentifier = oid("1.2.840.113549.1.1.8");

const OTHERS: [(ObjectIdentifier, &str); 8] = [
    (oid("1.2.840.10045.2.1"), "an EC"),
    (oid("1.2.840.10040.4.1"), "a DSA"),
    (oid("1.2.840.113549.1.3.1"), "a Diffie-Hellman"),
    (oid("1.2.840.10046.2.1"), "a Diffie-Hellman"),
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

/// What the identifier of an RSA key restricts it to, and what it only recommends.
pub(super) fn read(identifier: Element) -> Result<(Usage, Purpose), Error> {
    const UNKNOWN: Error = Error::Unsupported("RSA-PSS restrictions of an unknown kind");
    let (name, parameters) = identifier
        .algorithm()
        .ok_or(Error::Damaged("it names no algorithm"))?;
    match parameters {
        _ if name.is(RSA) || name.is(RSA_X500) => Ok((Usage::Any, Purpose::default())),
        _ if name.is(RSA_OAEP) => {
            Ok((Usage::Any, Purpose::oaep(parameters.map(oaep).transpose()?)))
        }
        None if name.is(RSA_PSS) => Ok((Usage::Pss, Purpose::default())),
        Some(parameters) if name.is(RSA_PSS) => {
            Ok((pss(parameters).ok_or(UNKNOWN)?, Purpose::default()))
        }
        _ => Err(Error::NotRsa(
            name.look_up(&OTHERS).unwrap_or("another algorithm's"),
        )),
    }
}

fn field(parameters: Element<'_>, number: u8) -> Option<Element<'_>> {
    parameters
        .children()
        .find(|field| field.tag == tag::context(number))?
        .children()
        .next()
}

/// The first two fields, which PSS and OAEP share: the hash, and the hash under MGF1.
fn hashes(parameters: Element) -> Option<(Hash, Hash)> {
    let hash = |identifier: Element| {
        let (name, _) = identifier.algorithm()?;
        Hash::ALL
            .iter()
            .copied()
            .find(|hash| hash.oid() == name.content)
    };
    let mask = |identifier: Element| {
        hash(
            identifier
                .algorithm()
                .filter(|(name, _)| name.is(MGF1))?
                .1?,
        )
    };
    // A field that is not understood must not pass for one that is left out.
    let is_known = |field: Element| {
        (0..4).any(|number| field.tag == tag::context(number)) && field.fields::<1>().is_some()
    };
    let well_formed = parameters.tag == tag::SEQUENCE
        && parameters.is_whole()
        && parameters.children().all(is_known);
    well_formed.then_some(())?;
    Some((
        field(parameters, 0).map_or(Some(DEFAULT_HASH), hash)?,
        field(parameters, 1).map_or(Some(DEFAULT_HASH), mask)?,
    ))
}

fn pss(parameters: Element) -> Option<Usage> {
    let (hash, mgf1_hash) = hashes(parameters)?;
    let min_salt = field(parameters, 2)
        .map_or(Some(DEFAULT_SALT), Element::count)?
        .try_into()
        .ok()?;
    let trailer = field(parameters, 3).map_or(Some(1), Element::count)?;
    (trailer == 1).then_some(Usage::PssWith {
        hash,
        mgf1_hash,
        min_salt,
    })
}

/// `RSAES-OAEP-params` (RFC 4055, 4.1).
fn oaep(parameters: Element) -> Result<Encryption, Error> {
    let (hash, mgf1_hash) =
        hashes(parameters).ok_or(Error::Unsupported("OAEP parameters of an unknown kind"))?;
    let label = field(parameters, 2).and_then(|source| source.algorithm()?.1);
    Ok(Encryption::Oaep {
        hash,
        mgf1_hash,
        label: label.map_or(Vec::new(), |label| label.content.to_vec()),
    })
}

pub(crate) fn identifier(usage: Usage) -> der::Result<AlgorithmIdentifierOwned> {
    let (hash, mgf1_hash, min_salt) = match usage {
        Usage::Any => {
            return Ok(AlgorithmIdentifier {
                oid: RSA,
                parameters: Some(Any::null()),
            });
        }
        Usage::Pss => {
            return Ok(AlgorithmIdentifier {
                oid: RSA_PSS,
                parameters: None,
            });
        }
        Usage::PssWith {
            hash,
            mgf1_hash,
            min_salt,
        } => (hash, mgf1_hash, min_salt),
    };
    let named = |hash: Hash| -> der::Result<_> {
        let oid = ObjectIdentifier::from_bytes(hash.oid())?;
        Ok((hash != DEFAULT_HASH).then(|| AlgorithmIdentifier {
            oid,
            parameters: Some(Any::null()),
        }))
    };
    let parameters = PssParameters {
        hash: named(hash)?,
        mask: named(mgf1_hash)?.map(|hash| AlgorithmIdentifier {
            oid: MGF1,
            parameters: Some(hash),
        }),
        salt: Some(min_salt as u64).filter(|&salt| salt != DEFAULT_SALT),
        trailer: None,
    };
    Ok(AlgorithmIdentifier {
        oid: RSA_PSS,
        parameters: Some(Any::encode_from(&parameters)?),
    })
}
