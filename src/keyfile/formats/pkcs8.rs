//! Reads and writes PKCS #8 (RFC 5958), plain and encrypted, and its public twin
//! SubjectPublicKeyInfo (SPKI; RFC 5280, 4.1.2.7).
//!
//! Each wraps a key in PKCS #1 with an `AlgorithmIdentifier`, which `algorithm.rs` interprets.
//!
//! ```text
//! SubjectPublicKeyInfo = { algorithm, bit string with RSAPublicKey }
//! PrivateKeyInfo = { version, algorithm, octet string with RSAPrivateKey, [0] attributes }
//! EncryptedPrivateKeyInfo = { encryption scheme, octet string with encrypted PrivateKeyInfo }
//! ```

use der::asn1::{BitStringRef, OctetStringRef};
use der::referenced::OwnedToRef;
use pkcs8::PrivateKeyInfoRef;
use pkcs8::spki::SubjectPublicKeyInfoRef;
use rand_core::TryCryptoRng;

use super::pkcs1::{self, FITS_IN_DER, to_wiped_der};
use crate::encoding::ber::{Element, tag};
use crate::encoding::der_writer;
use crate::encoding::digits::WipedBytes;
use crate::keyfile::algorithm;
use crate::keyfile::components::ParseError;
use crate::keyfile::encryption::passphrase::Passphrase;
use crate::keyfile::encryption::pbes2::{self, Ciphertext};
use crate::keyfile::encryption::scheme::{self, Encrypted};
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::purpose::Purpose;
use crate::keyfile::warning::Omission;
use crate::rsa::{PrivateKey, PublicKey, Usage};

/// The iterations with which a key is encrypted: OWASP's figure for PBKDF2 with HMAC-SHA-256.
const ITERATIONS: u32 = 600_000;

/// Reads `sequence` if it has the shape of `SubjectPublicKeyInfo`.
pub(super) fn read_public(sequence: Element) -> Option<Entry> {
    let [identifier, bit_string] = sequence.fields()?;
    if identifier.algorithm().is_none() || bit_string.tag != tag::BIT_STRING {
        return None;
    }
    let (_unused_bits, nested) = bit_string.content.split_first()?;

    let (usage, purpose) = match algorithm::read(identifier) {
        Ok(stated) => stated,
        Err(error) => return Some(Entry::unusable(Format::Spki, Role::Public, error)),
    };
    let entry = Entry::public_or_unusable(Format::Spki, pkcs1::read_nested_public(nested));
    Some(with_algorithm(entry, usage, purpose))
}

/// Reads `sequence` if it has the shape of `PrivateKeyInfo`.
pub(super) fn read_private(sequence: Element) -> Option<Entry> {
    let [version, identifier, string] = sequence.fields()?;
    if version.saturating_u64()? > 1
        || identifier.algorithm().is_none()
        || !string.is_octet_string()
    {
        return None;
    }
    let nested = string.octets()?;

    let mut entry = match algorithm::read(identifier) {
        Ok((usage, purpose)) => {
            let entry = pkcs1::read_nested_private(&nested).unwrap_or_else(unusable_private);
            with_algorithm(entry, usage, purpose)
        }
        Err(error) => unusable_private(error),
    };

    let has_attributes = sequence
        .children()
        .any(|field| field.tag == tag::context(0) && !field.content.is_empty());
    if has_attributes {
        entry.omitted.push(Omission::Pkcs8Attributes);
    }
    Some(entry)
}

fn unusable_private(reason: impl Into<ParseError>) -> Entry {
    Entry::unusable(Format::Pkcs8, Role::Private, reason)
}

/// Gives `entry` what its `AlgorithmIdentifier` says about the key.
fn with_algorithm(mut entry: Entry, usage: Usage, purpose: Purpose) -> Entry {
    entry.public = entry.public.map(|key| key.with_usage(usage));
    if let Some(name) = &purpose.algorithm {
        entry.omitted.push(Omission::Identifier(name.clone()));
    }
    entry.purpose = purpose;
    entry
}

/// Reads `sequence` if it has the shape of `EncryptedPrivateKeyInfo`. Nothing is decrypted yet.
pub(super) fn read_encrypted(sequence: Element) -> Option<Entry> {
    let entry = match parse_encrypted(sequence)?.and_then(lock) {
        Err(error @ Error::Damaged(_)) => unusable_private(error),
        // A key whose scheme is unsupported or too costly still counts as a protected one.
        lock => Entry::new(Format::Pkcs8, Role::Private, Content::Locked(lock)),
    };
    Some(entry)
}

fn lock(encrypted: Encrypted) -> Result<Lock, Error> {
    Lock::new(encrypted.cost(), move |passphrase| {
        read_decrypted(encrypted.decrypt(&Passphrase::encodings(passphrase)))
    })
}

/// Parses `EncryptedPrivateKeyInfo`. Returns `None` if `sequence` does not have that shape, and an
/// error if it does but could not be decrypted with any passphrase.
pub(super) fn parse_encrypted(sequence: Element) -> Option<Result<Encrypted, Error>> {
    let [identifier, string] = sequence.fields()?;
    let (algorithm, _) = identifier.algorithm()?;
    if !scheme::is_scheme(algorithm) || !string.is_octet_string() {
        return None;
    }
    Some(Encrypted::read(identifier, string))
}

/// Turns the outcome of a decryption into an entry. The plaintext may be PKCS #8 or PKCS #1.
pub(super) fn read_decrypted(plaintext: Result<WipedBytes, Error>) -> Entry {
    plaintext
        .and_then(|plaintext| parse_plaintext(&plaintext))
        .unwrap_or_else(|error| Entry::unusable(None, Role::Private, error))
}

fn parse_plaintext(plaintext: &[u8]) -> Result<Entry, Error> {
    const ALTERED: Error =
        Error::Damaged("the passphrase opens it, but what is inside is no whole key");
    let sequence = Element::sequence(plaintext).ok_or(ALTERED)?;
    read_private(sequence)
        .or_else(|| pkcs1::read(sequence))
        .ok_or(ALTERED)
}

/// Writes `key` as the DER of `SubjectPublicKeyInfo`.
pub(crate) fn write_public(key: &PublicKey) -> WipedBytes {
    encode_public(key).expect(FITS_IN_DER)
}

/// Writes `key`, which must have its primes, as the DER of `PrivateKeyInfo`.
pub(crate) fn write_private(key: &PrivateKey) -> WipedBytes {
    encode_private(key).expect(FITS_IN_DER)
}

/// Encrypts `key`, which must have its primes, as the DER of `EncryptedPrivateKeyInfo`.
pub(crate) fn write_encrypted<R: TryCryptoRng + ?Sized>(
    key: &PrivateKey,
    passphrase: &[u8],
    rng: &mut R,
) -> Result<WipedBytes, Error> {
    let ciphertext = pbes2::encrypt(&write_private(key), passphrase, ITERATIONS, rng)?;
    Ok(encrypted_private_key_info(&ciphertext).into())
}

/// Wraps an encrypted `PrivateKeyInfo` as the DER of `EncryptedPrivateKeyInfo`.
pub(super) fn encrypted_private_key_info(ciphertext: &Ciphertext) -> Vec<u8> {
    der_writer::sequence(&[
        &ciphertext.scheme,
        &der_writer::octet_string(&ciphertext.data),
    ])
}

/// Does the work of [`write_public`], with the errors that the `der` crate declares.
fn encode_public(key: &PublicKey) -> der::Result<WipedBytes> {
    let identifier = algorithm::identifier(key.usage())?;
    let nested = pkcs1::write_public(key);
    to_wiped_der(&SubjectPublicKeyInfoRef {
        algorithm: identifier.owned_to_ref(),
        subject_public_key: BitStringRef::from_bytes(&nested)?,
    })
}

fn encode_private(key: &PrivateKey) -> der::Result<WipedBytes> {
    let identifier = algorithm::identifier(key.public_key().usage())?;
    let nested = pkcs1::write_private(key);
    let info = PrivateKeyInfoRef::new(identifier.owned_to_ref(), OctetStringRef::new(&nested)?);
    to_wiped_der(&info)
}
