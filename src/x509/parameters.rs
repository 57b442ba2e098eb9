//! What a key asks to have certified, and the two signed forms of that.

use der::Encode;
use der::asn1::ObjectIdentifier;
use rand_core::TryCryptoRng;

use super::name::Name;
use super::subject::Subject;
use crate::encoding::ber::{oid, tag};
use crate::encoding::der_writer;
use crate::keyfile::algorithm;
use crate::keyfile::certificate::{
    ALTERNATIVE_NAMES, AUTHORITY_KEY_ID, REQUESTED_EXTENSIONS, SUBJECT_KEY_ID,
};
use crate::keyfile::write::asn1;
use crate::random;
use crate::rsa::{Error, Hash, PrivateKey, SaltLength, Signing, Usage};

const KEY_USAGE: ObjectIdentifier = oid("2.5.29.15");
const BASIC_CONSTRAINTS: ObjectIdentifier = oid("2.5.29.19");
const EXTENDED_KEY_USAGE: ObjectIdentifier = oid("2.5.29.37");
const SERVER: ObjectIdentifier = oid("1.3.6.1.5.5.7.3.1");
const CLIENT: ObjectIdentifier = oid("1.3.6.1.5.5.7.3.2");
const EMAIL: ObjectIdentifier = oid("1.3.6.1.5.5.7.3.4");

/// v1.5 with each hash (RFC 8017, A.2.4; RFC 9688, 3.3).
const PKCS1: [(Hash, ObjectIdentifier); 11] = [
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

/// The hashes that TLS clients take in a certificate.
pub(crate) fn is_usual(hash: Hash) -> bool {
    matches!(hash, Hash::Sha256 | Hash::Sha384 | Hash::Sha512)
}

pub(crate) struct Application<'a> {
    pub(crate) key: &'a PrivateKey,
    /// With one of [`Hash::ALL`], and any salt of an exact length.
    pub(crate) scheme: Signing,
    pub(crate) subject: Subject,
    pub(crate) names: &'a [Name],
}

fn extension(kind: ObjectIdentifier, is_critical: bool, value: &[u8]) -> Vec<u8> {
    const TRUE: &[u8] = &[1, 1, 0xff];
    der_writer::sequence(&[
        &der_writer::oid(kind),
        if is_critical { TRUE } else { &[] },
        &der_writer::octets(value),
    ])
}

/// RFC 5280, 4.1.2.5: two digits of the year until 2049.
fn time(date: der::DateTime) -> Vec<u8> {
    let digits = date.to_string().replace(['-', ':', 'T'], "");
    if date.year() < 2050 {
        der_writer::element(0x17, &[&digits.as_bytes()[2..]])
    } else {
        der_writer::element(0x18, &[digits.as_bytes()])
    }
}

impl Application<'_> {
    /// PKCS #10 (RFC 2986, 4), in DER.
    pub(crate) fn request<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<Vec<u8>, Error> {
        let extensions = der_writer::sequence(&[&self.extensions()]);
        let attribute = der_writer::sequence(&[
            &der_writer::oid(REQUESTED_EXTENSIONS),
            &der_writer::set(vec![extensions]),
        ]);
        let attributes = der_writer::element(tag::context(0), &[&attribute]);
        self.sign(
            &[
                &der_writer::count(0),
                &self.subject.encode(),
                &self.public_key(),
                &attributes,
            ],
            rng,
        )
    }

    /// X.509 version 3 (RFC 5280, 4.1), in DER. It is no authority's, so trusting it trusts nothing else.
    pub(crate) fn self_signed<R: TryCryptoRng + ?Sized>(
        &self,
        validity: [der::DateTime; 2],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        // Positive, of a fixed length, and with 126 random bits.
        let mut serial = [0; 16];
        random::fill(rng, &mut serial)?;
        serial[0] = serial[0] & 0x3f | 0x40;

        let id = Hash::Sha1
            .digest(&asn1::pkcs1_public(self.key.public_key()).expect("every public key has DER"));
        let extensions = der_writer::sequence(&[
            &extension(BASIC_CONSTRAINTS, true, &der_writer::sequence(&[])),
            &self.extensions(),
            &extension(SUBJECT_KEY_ID, false, &der_writer::octets(&id)),
            &extension(
                AUTHORITY_KEY_ID,
                false,
                &der_writer::sequence(&[&der_writer::element(0x80, &[&id])]),
            ),
        ]);
        let (version, name) = (
            der_writer::element(tag::context(0), &[&der_writer::count(2)]),
            self.subject.encode(),
        );
        self.sign(
            &[
                &version,
                &der_writer::element(tag::INTEGER, &[&serial]),
                &self.algorithm(),
                &name,
                &der_writer::sequence(&[&validity.map(time).concat()]),
                &name,
                &self.public_key(),
                &der_writer::element(tag::context(3), &[&extensions]),
            ],
            rng,
        )
    }

    /// The usages and the names, one after another.
    fn extensions(&self) -> Vec<u8> {
        // digitalSignature, and for TLS 1.2's RSA key exchange keyEncipherment, each after its count of unused bits.
        let usage: &[u8] = if self.key.public_key().usage() == Usage::Any {
            &[5, 0xa0]
        } else {
            &[7, 0x80]
        };
        let has_email = self.names.iter().any(|name| matches!(name, Name::Email(_)));
        let purposes: Vec<_> = [SERVER, CLIENT]
            .into_iter()
            .chain(has_email.then_some(EMAIL))
            .flat_map(der_writer::oid)
            .collect();
        let mut extensions = extension(
            KEY_USAGE,
            true,
            &der_writer::element(tag::BIT_STRING, &[usage]),
        );
        extensions.extend(extension(
            EXTENDED_KEY_USAGE,
            false,
            &der_writer::sequence(&[&purposes]),
        ));
        if !self.names.is_empty() {
            let names: Vec<_> = self.names.iter().flat_map(Name::encode).collect();
            extensions.extend(extension(
                ALTERNATIVE_NAMES,
                self.subject.is_empty(),
                &der_writer::sequence(&[&names]),
            ));
        }
        extensions
    }

    fn public_key(&self) -> Vec<u8> {
        asn1::spki(self.key.public_key())
            .expect("every public key has an SPKI")
            .to_vec()
    }

    fn algorithm(&self) -> Vec<u8> {
        if let Signing::Pss {
            hash,
            mgf1_hash,
            salt: SaltLength::Exact(min_salt),
        } = self.scheme
        {
            // A signature's parameters are written as a key's restrictions are.
            let identifier = algorithm::identifier(Usage::PssWith {
                hash,
                mgf1_hash,
                min_salt,
            });
            return identifier
                .and_then(|identifier| identifier.to_der())
                .expect("every hash has an identifier");
        }
        let (_, name) = PKCS1
            .into_iter()
            .find(|&(hash, _)| hash == self.scheme.hash())
            .expect("every hash is listed");
        der_writer::sequence(&[&der_writer::oid(name), der_writer::NULL])
    }

    fn sign<R: TryCryptoRng + ?Sized>(
        &self,
        fields: &[&[u8]],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        let body = der_writer::sequence(fields);
        let signature = self.key.sign(self.scheme, &body, rng)?;
        Ok(der_writer::sequence(&[
            &body,
            &self.algorithm(),
            &der_writer::element(tag::BIT_STRING, &[&[0], &signature]),
        ]))
    }
}
