//! Reads and writes PKCS #1 (RFC 8017, A.1): the numbers of an RSA key as an ASN.1 sequence.
//!
//! ```text
//! RSAPublicKey = { n, e }
//! RSAPrivateKey = { version, n, e, d, p, q, dP, dQ, qInv, optional list of OtherPrimeInfo }
//! OtherPrimeInfo = { prime, exponent, coefficient }
//! ```
//!
//! Nothing in these sequences names an algorithm, so they are recognised by their shape. The
//! similar sequences of EC and DSA private keys are recognised too, to be named in an error.

use der::Encode;
use der::asn1::UintRef;
use pkcs1::{OtherPrimeInfo, RsaPrivateKeyRef, RsaPublicKeyRef};
use zeroize::Zeroizing;

use crate::encoding::ber::{Element, tag};
use crate::encoding::digits::WipedBytes;
use crate::keyfile::components::{self, ParseError, PrivateComponents, wiped_copy};
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::rsa::{PrivateKey, PublicKey};

const MALFORMED: Error = Error::Damaged("its RSA numbers are not valid DER");

/// The integers that start a private key, from the version to qInv.
const PRIVATE_KEY_INTEGERS: usize = 9;
/// The integers of a DSA private key: a version, p, q, g, and the public and the private number.
const DSA_KEY_INTEGERS: usize = 6;
/// An integer of up to this many bytes is taken for a count or an exponent, and not for a modulus.
const SHORT_INTEGER_LEN: usize = 8;
/// The longest integer in an ECDSA signature: the 66 bytes of the curve P-521, and a sign byte.
const LONGEST_ECDSA_INTEGER: usize = 67;

/// Reads `sequence` if it has the shape of a bare key.
pub(super) fn read(sequence: Element) -> Option<Entry> {
    let [first, second] = sequence.fields()?;
    let version = first.saturating_u64();
    let leading_integers = sequence
        .children()
        .take(PRIVATE_KEY_INTEGERS)
        .take_while(|field| field.tag == tag::INTEGER)
        .count();

    if version == Some(1) && second.is_octet_string() {
        return Some(Entry::unusable(None, Role::Private, Error::NotRsa("an EC")));
    }

    let is_dsa = version == Some(0)
        && leading_integers == DSA_KEY_INTEGERS
        && sequence.children().count() == DSA_KEY_INTEGERS
        && sequence.children_fill_content();
    if is_dsa {
        return Some(Entry::unusable(None, Role::Private, Error::NotRsa("a DSA")));
    }

    // The version is 0 for a key of two primes, and 1 for a key of more.
    let is_private = matches!(version, Some(0 | 1))
        && leading_integers >= 2
        && second.content.len() > SHORT_INTEGER_LEN;
    if is_private {
        let entry = parse_private(sequence, Format::Pkcs1)
            .unwrap_or_else(|error| Entry::unusable(Format::Pkcs1, Role::Private, error));
        return Some(entry);
    }

    if leading_integers == 2 && may_be_modulus_and_exponent(first, second) {
        let key = parse_public(sequence);
        return Some(Entry::public_or_unusable(Format::Pkcs1, key));
    }
    None
}

/// Tells a public key from an ECDSA signature, whose two integers are short and alike in length.
fn may_be_modulus_and_exponent(first: Element, second: Element) -> bool {
    let first_len = first.content.len();
    let second_len = second.content.len().max(SHORT_INTEGER_LEN);
    first_len > LONGEST_ECDSA_INTEGER || first_len > 2 * second_len
}

/// Reads the public key that is all of `der`, as SubjectPublicKeyInfo holds it.
pub(super) fn read_nested_public(der: &[u8]) -> Result<PublicKey, ParseError> {
    parse_public(Element::sequence(der).ok_or(MALFORMED)?)
}

/// Reads the private key that is all of `der`, as PKCS #8 holds it.
pub(super) fn read_nested_private(der: &[u8]) -> Result<Entry, ParseError> {
    parse_private(Element::sequence(der).ok_or(MALFORMED)?, Format::Pkcs8)
}

fn parse_public(sequence: Element) -> Result<PublicKey, ParseError> {
    let [n, e] = integers(sequence)?;
    let has_more_fields = sequence.children().nth(2).is_some();
    if has_more_fields {
        return Err(MALFORMED.into());
    }
    components::public_key(n, e)
}

/// Parses `RSAPrivateKey` into an entry of the given `format`.
fn parse_private(sequence: Element, format: Format) -> Result<Entry, ParseError> {
    let [_version, n, e, d, p, q, dp, dq, qinv] = integers(sequence)?;
    let public = components::public_key(n, e)?;
    let mut secrets = PrivateComponents {
        d: Some(wiped_copy(d)),
        ..PrivateComponents::default()
    };

    // Java writes zeros for the other numbers of a key that has only n, e and d.
    if p == [0] && q == [0] {
        return Ok(Entry::private(format, public, secrets));
    }

    secrets.primes = vec![wiped_copy(p), wiped_copy(q)];
    secrets.exponents = vec![wiped_copy(dp), wiped_copy(dq)];
    secrets.coefficients = vec![wiped_copy(qinv)];
    if let Some(other_primes) = sequence.children().nth(PRIVATE_KEY_INTEGERS) {
        for info in other_primes.children() {
            let [prime, exponent, coefficient] = integers(info)?;
            secrets.primes.push(wiped_copy(prime));
            secrets.exponents.push(wiped_copy(exponent));
            secrets.coefficients.push(wiped_copy(coefficient));
        }
    }
    Ok(Entry::private(format, public, secrets))
}

/// Returns the bytes of the `N` integers that start `sequence`, which must be well formed to its
/// end.
fn integers<const N: usize>(sequence: Element<'_>) -> Result<[&[u8]; N], Error> {
    let fields: [Element; N] = sequence.fields().ok_or(MALFORMED)?;
    let are_integers = fields.iter().all(|field| field.tag == tag::INTEGER);
    if !are_integers || !sequence.children_fill_content() {
        return Err(MALFORMED);
    }
    Ok(fields.map(|field| field.content))
}

/// The reason why encoding a key as DER cannot fail.
pub(super) const FITS_IN_DER: &str = "a key is far shorter than the longest DER";

/// Writes `key` as the DER of `RSAPublicKey`.
pub(crate) fn write_public(key: &PublicKey) -> WipedBytes {
    encode_public(key).expect(FITS_IN_DER)
}

/// Writes `key`, which must have its primes, as the DER of `RSAPrivateKey`.
pub(crate) fn write_private(key: &PrivateKey) -> WipedBytes {
    encode_private(key).expect(FITS_IN_DER)
}

/// Does the work of [`write_public`], with the errors that the `der` crate declares.
fn encode_public(key: &PublicKey) -> der::Result<WipedBytes> {
    let n = key.modulus().to_be_bytes();
    let e = key.exponent().to_be_bytes();
    to_wiped_der(&RsaPublicKeyRef {
        modulus: UintRef::new(&n)?,
        public_exponent: UintRef::new(&e)?,
    })
}

fn encode_private(key: &PrivateKey) -> der::Result<WipedBytes> {
    let n = key.public_key().modulus().to_be_bytes();
    let e = key.public_key().exponent().to_be_bytes();
    let d = key.private_exponent();
    let primes = key.primes();
    let exponents = key.crt_exponents();
    let coefficients = key.crt_coefficients();

    // The first two primes share one coefficient, so that list is one behind the others.
    let mut other_primes = Vec::new();
    for i in 2..primes.len() {
        other_primes.push(OtherPrimeInfo {
            prime: UintRef::new(&primes[i])?,
            exponent: UintRef::new(&exponents[i])?,
            coefficient: UintRef::new(&coefficients[i - 1])?,
        });
    }
    let other_prime_infos = if other_primes.is_empty() {
        None
    } else {
        Some(other_primes)
    };

    to_wiped_der(&RsaPrivateKeyRef {
        modulus: UintRef::new(&n)?,
        public_exponent: UintRef::new(&e)?,
        private_exponent: UintRef::new(&d)?,
        prime1: UintRef::new(&primes[0])?,
        prime2: UintRef::new(&primes[1])?,
        exponent1: UintRef::new(&exponents[0])?,
        exponent2: UintRef::new(&exponents[1])?,
        coefficient: UintRef::new(&coefficients[0])?,
        other_prime_infos,
    })
}

/// Encodes `value` into wiped memory of the exact size, so that growing leaves no copy behind.
pub(super) fn to_wiped_der(value: &impl Encode) -> der::Result<WipedBytes> {
    let len: usize = value.encoded_len()?.try_into()?;
    let mut der = Zeroizing::new(vec![0; len]);
    value.encode_to_slice(&mut der)?;
    Ok(der)
}
