//! PKCS #1 (RFC 8017, A.1): the bare numbers of a key. The like of it for EC and DSA is named.

use crate::encoding::ber::{Element, tag};
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::parts::{self, Parts, Rejected};
use crate::rsa::PrivateKey;
use crate::rsa::PublicKey;
use der::Encode;
use der::asn1::UintRef;
use pkcs1::{OtherPrimeInfo, RsaPrivateKeyRef, RsaPublicKeyRef};
use zeroize::Zeroizing;

const MALFORMED: Error = Error::Damaged("its RSA numbers are not valid DER");

pub(super) fn read(sequence: Element) -> Option<Entry> {
    let other = |name| Some(Entry::unusable(None, Role::Private, Error::NotRsa(name)));
    let [first, second] = sequence.fields()?;
    let integers = sequence
        .children()
        .take(10)
        .take_while(|field| field.tag == tag::INTEGER)
        .count();
    match (integers, first.count()) {
        (1, Some(1)) if second.is_octet_string() => other("an EC"),
        (6, Some(0)) if sequence.children().count() == 6 && sequence.is_whole() => other("a DSA"),
        (2.., Some(0 | 1)) if second.content.len() > 8 => {
            Some(Entry::private(Format::Pkcs1, private(sequence)))
        }
        // The two numbers of an ECDSA signature are short, and alike in length.
        (2, _)
            if first.content.len() > 67
                || first.content.len() > 2 * second.content.len().max(8) =>
        {
            Some(Entry::public(Format::Pkcs1, public(sequence)))
        }
        _ => None,
    }
}

fn integers<const N: usize>(sequence: Element<'_>) -> Result<[&[u8]; N], Error> {
    let fields = sequence
        .fields::<N>()
        .filter(|fields| fields.iter().all(|field| field.tag == tag::INTEGER));
    fields
        .filter(|_| sequence.is_whole())
        .map(|fields| fields.map(|field| field.content))
        .ok_or(MALFORMED)
}

/// The sequence that is all of the string inside another container.
pub(super) fn inner(string: &[u8]) -> Result<Element<'_>, Rejected> {
    Ok(Element::sequence(string).ok_or(MALFORMED)?)
}

pub(super) fn public(sequence: Element) -> Result<PublicKey, Rejected> {
    let [n, e] = integers(sequence)?;
    if sequence.children().nth(2).is_some() {
        return Err(MALFORMED.into());
    }
    parts::public_key(n, e)
}

pub(super) fn private(sequence: Element) -> Result<(PublicKey, Parts), Rejected> {
    let [_version, n, e, d, p, q, dp, dq, qinv] = integers(sequence)?;
    let (public, mut parts) = (
        parts::public_key(n, e)?,
        Parts {
            d: Some(parts::copy(d)),
            ..Parts::default()
        },
    );
    // Java writes zeros for the parts of a key that has only n, e and d.
    if p == [0] && q == [0] {
        return Ok((public, parts));
    }
    parts.primes.extend([p, q].map(parts::copy));
    parts.exponents.extend([dp, dq].map(parts::copy));
    parts.coefficients.push(parts::copy(qinv));
    for other in sequence
        .children()
        .nth(9)
        .map(Element::children)
        .unwrap_or_default()
    {
        let [prime, exponent, coefficient] = integers(other)?.map(parts::copy);
        parts.primes.push(prime);
        parts.exponents.push(exponent);
        parts.coefficients.push(coefficient);
    }
    Ok((public, parts))
}

/// Encodes into memory of the exact size, so that growing leaves no copy behind.
pub(super) fn encode(value: &impl Encode) -> der::Result<Zeroizing<Vec<u8>>> {
    let mut der = Zeroizing::new(vec![0; value.encoded_len()?.try_into()?]);
    value.encode_to_slice(&mut der)?;
    Ok(der)
}

pub(crate) fn write_public(key: &PublicKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (n, e) = (key.modulus().to_be_bytes(), key.exponent().to_be_bytes());
    encode(&RsaPublicKeyRef {
        modulus: UintRef::new(&n)?,
        public_exponent: UintRef::new(&e)?,
    })
}

/// For a key that has its primes.
pub(crate) fn write_private(key: &PrivateKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (n, e) = (
        key.public_key().modulus().to_be_bytes(),
        key.public_key().exponent().to_be_bytes(),
    );
    let (d, primes, exponents, coefficients) = (
        key.private_exponent(),
        key.primes(),
        key.crt_exponents(),
        key.crt_coefficients(),
    );
    let other = |i: usize| {
        let (prime, exponent) = (UintRef::new(&primes[i])?, UintRef::new(&exponents[i])?);
        Ok(OtherPrimeInfo {
            prime,
            exponent,
            coefficient: UintRef::new(&coefficients[i - 1])?,
        })
    };
    let others: Vec<_> = (2..primes.len()).map(other).collect::<der::Result<_>>()?;
    encode(&RsaPrivateKeyRef {
        modulus: UintRef::new(&n)?,
        public_exponent: UintRef::new(&e)?,
        private_exponent: UintRef::new(&d)?,
        prime1: UintRef::new(&primes[0])?,
        prime2: UintRef::new(&primes[1])?,
        exponent1: UintRef::new(&exponents[0])?,
        exponent2: UintRef::new(&exponents[1])?,
        coefficient: UintRef::new(&coefficients[0])?,
        other_prime_infos: Some(others).filter(|others| !others.is_empty()),
    })
}
