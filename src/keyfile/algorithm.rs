//! Reads and writes the `AlgorithmIdentifier` of a key in PKCS #8 and SubjectPublicKeyInfo.
//!
//! The identifier says whether the key is RSA at all. RFC 4055 adds two identifiers that tie an RSA
//! key to a padding. That of PSS is a restriction which the key carries with it, as its [`Usage`].
//! That of OAEP is taken only as a recommendation, in a [`Purpose`].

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
/// The mask generation function of PSS and OAEP.
const MGF1: ObjectIdentifier = oid("1.2.840.113549.1.1.8");

/// Other algorithms, each with the words that name it in [`Error::NotRsa`].
const OTHER_ALGORITHMS: [(ObjectIdentifier, &str); 8] = [
    (oid("1.2.840.10045.2.1"), "an EC"),
    (oid("1.2.840.10040.4.1"), "a DSA"),
    (oid("1.2.840.113549.1.3.1"), "a Diffie-Hellman"),
    (oid("1.2.840.10046.2.1"), "a Diffie-Hellman"),
    (oid("1.3.101.110"), "an X25519"),
    (oid("1.3.101.111"), "an X448"),
    (oid("1.3.101.112"), "an Ed25519"),
    (oid("1.3.101.113"), "an Ed448"),
];

// The parameters of PSS and of OAEP are sequences of optional fields, each under a numbered tag.
// The first two fields are the same in both.
const HASH_FIELD: u8 = 0;
const MASK_FIELD: u8 = 1;
const PSS_SALT_LEN_FIELD: u8 = 2;
const PSS_TRAILER_FIELD: u8 = 3;
const OAEP_LABEL_FIELD: u8 = 2;

// What a field that is left out stands for. DER must leave such a value out.
const DEFAULT_HASH: Hash = Hash::Sha1;
const DEFAULT_SALT_LEN: u64 = 20;
/// This is also the only trailer that PSS defines.
const DEFAULT_TRAILER: u64 = 1;

/// Reads the identifier of a key. Returns what the key is restricted to, and what is only
/// recommended for it. A key of another algorithm is [`Error::NotRsa`].
pub(super) fn read(identifier: Element) -> Result<(Usage, Purpose), Error> {
    let (algorithm, parameters) = identifier
        .algorithm()
        .ok_or(Error::Damaged("it names no algorithm"))?;

    if algorithm.is_oid(RSA) || algorithm.is_oid(RSA_X500) {
        return Ok((Usage::Any, Purpose::default()));
    }

    if algorithm.is_oid(RSA_OAEP) {
        let scheme = parameters.map(read_oaep_parameters).transpose()?;
        return Ok((Usage::Any, Purpose::oaep(scheme)));
    }

    if algorithm.is_oid(RSA_PSS) {
        const UNKNOWN: Error = Error::Unsupported("RSA-PSS restrictions of an unknown kind");
        let usage = match parameters {
            Some(parameters) => read_pss_parameters(parameters).ok_or(UNKNOWN)?,
            None => Usage::Pss,
        };
        return Ok((usage, Purpose::default()));
    }

    let name = algorithm.look_up(&OTHER_ALGORITHMS);
    Err(Error::NotRsa(name.unwrap_or("another algorithm's")))
}

/// Reads `RSASSA-PSS-params` (RFC 4055, 3.1). Returns `None` if any of it is not understood.
fn read_pss_parameters(parameters: Element) -> Option<Usage> {
    let Hashes { hash, mgf1_hash } = read_hashes(parameters)?;

    let salt_len = match field(parameters, PSS_SALT_LEN_FIELD) {
        Some(integer) => integer.saturating_u64()?,
        None => DEFAULT_SALT_LEN,
    };
    if let Some(trailer) = field(parameters, PSS_TRAILER_FIELD)
        && trailer.saturating_u64() != Some(DEFAULT_TRAILER)
    {
        return None;
    }

    Some(Usage::PssWith {
        hash,
        mgf1_hash,
        min_salt: salt_len.try_into().ok()?,
    })
}

/// Reads `RSAES-OAEP-params` (RFC 4055, 4.1).
fn read_oaep_parameters(parameters: Element) -> Result<Encryption, Error> {
    let Hashes { hash, mgf1_hash } =
        read_hashes(parameters).ok_or(Error::Unsupported("OAEP parameters of an unknown kind"))?;

    // The field is an `AlgorithmIdentifier`, whose parameter is the label.
    let label = match field(parameters, OAEP_LABEL_FIELD).and_then(Element::algorithm) {
        Some((_, Some(label))) => label.content.to_vec(),
        _ => Vec::new(),
    };
    Ok(Encryption::Oaep {
        hash,
        mgf1_hash,
        label,
    })
}

/// The two hashes that the parameters of PSS and of OAEP both start with.
struct Hashes {
    hash: Hash,
    mgf1_hash: Hash,
}

/// Checks the structure of PSS or OAEP parameters, and reads their hashes.
fn read_hashes(parameters: Element) -> Option<Hashes> {
    // A field that is not understood must not pass for one that is left out.
    let is_well_formed = parameters.tag == tag::SEQUENCE
        && parameters.children_fill_content()
        && parameters.children().all(is_known_field);
    if !is_well_formed {
        return None;
    }

    let hash = match field(parameters, HASH_FIELD) {
        Some(identifier) => read_hash(identifier)?,
        None => DEFAULT_HASH,
    };
    let mgf1_hash = match field(parameters, MASK_FIELD) {
        Some(identifier) => read_mgf1_hash(identifier)?,
        None => DEFAULT_HASH,
    };
    Some(Hashes { hash, mgf1_hash })
}

/// Whether `field` has one of the tags `[0]` to `[3]`, and a value under it.
fn is_known_field(field: Element) -> bool {
    let known_tags = tag::context(HASH_FIELD)..=tag::context(PSS_TRAILER_FIELD);
    known_tags.contains(&field.tag) && field.children().next().is_some()
}

/// Returns the value under the tag `[number]` in `parameters`.
fn field(parameters: Element<'_>, number: u8) -> Option<Element<'_>> {
    let mut fields = parameters.children();
    let tagged = fields.find(|field| field.tag == tag::context(number))?;
    tagged.children().next()
}

/// Reads the `AlgorithmIdentifier` of a hash.
fn read_hash(identifier: Element) -> Option<Hash> {
    let (algorithm, _) = identifier.algorithm()?;
    let mut hashes = Hash::ALL.iter().copied();
    hashes.find(|hash| hash.oid() == algorithm.content)
}

/// Reads the `AlgorithmIdentifier` of MGF1, whose parameter is the identifier of its hash.
fn read_mgf1_hash(identifier: Element) -> Option<Hash> {
    let (algorithm, parameter) = identifier.algorithm()?;
    if !algorithm.is_oid(MGF1) {
        return None;
    }
    read_hash(parameter?)
}

/// `RSASSA-PSS-params` (RFC 4055, 3.1), for writing. The type in the `pkcs1` crate cannot state a
/// salt of over 255 bytes.
#[derive(Sequence)]
struct PssParameters {
    #[asn1(context_specific = "0", optional = "true")]
    hash: Option<AlgorithmIdentifierOwned>,
    #[asn1(context_specific = "1", optional = "true")]
    mask: Option<AlgorithmIdentifier<AlgorithmIdentifierOwned>>,
    #[asn1(context_specific = "2", optional = "true")]
    salt_len: Option<u64>,
    #[asn1(context_specific = "3", optional = "true")]
    trailer: Option<u8>,
}

impl PssParameters {
    /// Builds the parameters, and leaves out each field that has its default value.
    fn new(hash: Hash, mgf1_hash: Hash, salt_len: u64) -> der::Result<Self> {
        let mut parameters = Self {
            hash: None,
            mask: None,
            salt_len: None,
            trailer: None,
        };
        if hash != DEFAULT_HASH {
            parameters.hash = Some(hash_identifier(hash)?);
        }
        if mgf1_hash != DEFAULT_HASH {
            parameters.mask = Some(AlgorithmIdentifier {
                oid: MGF1,
                parameters: Some(hash_identifier(mgf1_hash)?),
            });
        }
        if salt_len != DEFAULT_SALT_LEN {
            parameters.salt_len = Some(salt_len);
        }
        Ok(parameters)
    }
}

fn hash_identifier(hash: Hash) -> der::Result<AlgorithmIdentifierOwned> {
    Ok(AlgorithmIdentifier {
        oid: ObjectIdentifier::from_bytes(hash.oid())?,
        parameters: Some(Any::null()),
    })
}

/// Builds the identifier of an RSA key that is restricted to `usage`.
pub(crate) fn identifier(usage: Usage) -> der::Result<AlgorithmIdentifierOwned> {
    match usage {
        Usage::Any => Ok(AlgorithmIdentifier {
            oid: RSA,
            parameters: Some(Any::null()),
        }),
        Usage::Pss => Ok(AlgorithmIdentifier {
            oid: RSA_PSS,
            parameters: None,
        }),
        Usage::PssWith {
            hash,
            mgf1_hash,
            min_salt,
        } => {
            let parameters = PssParameters::new(hash, mgf1_hash, min_salt as u64)?;
            Ok(AlgorithmIdentifier {
                oid: RSA_PSS,
                parameters: Some(Any::encode_from(&parameters)?),
            })
        }
    }
}
