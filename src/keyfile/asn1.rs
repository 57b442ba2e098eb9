//! The DER containers: PKCS #1, and PKCS #8 and SPKI around it.

use der::asn1::{BitStringRef, OctetStringRef, UintRef};
use der::referenced::OwnedToRef;
use der::{Decode, Encode};
use pkcs1::{OtherPrimeInfo, RsaPrivateKeyRef, RsaPublicKeyRef};
use pkcs8::PrivateKeyInfoRef;
use pkcs8::spki::SubjectPublicKeyInfoRef;
use zeroize::Zeroizing;

use super::algorithm;
use super::error::Error;
use super::key::{Format, Key, KeyFile};
use crate::num::BigUint;
use crate::rsa::{PrivateKey, PublicKey, Stated};

pub(super) fn public_key(n: &[u8], e: &[u8]) -> Result<PublicKey, Error> {
    Ok(PublicKey::new(BigUint::from_be_bytes(n), BigUint::from_be_bytes(e))?)
}

/// The key in `der`, or `None` if that has none of the four structures.
pub(super) fn read(der: &[u8]) -> Option<Result<KeyFile, Error>> {
    let (key, format) = if let Ok(info) = PrivateKeyInfoRef::from_der(der) {
        (read_pkcs8(info).map(Key::Private), Format::Pkcs8)
    } else if let Ok(info) = SubjectPublicKeyInfoRef::from_der(der) {
        (read_spki(info).map(Key::Public), Format::Spki)
    } else if let Ok(parts) = RsaPrivateKeyRef::from_der(der) {
        (read_private(&parts).map(Key::Private), Format::Pkcs1)
    } else {
        (read_public(RsaPublicKeyRef::from_der(der).ok()?).map(Key::Public), Format::Pkcs1)
    };
    Some(key.map(|key| KeyFile::new(key, format)))
}

fn read_pkcs8(info: PrivateKeyInfoRef) -> Result<PrivateKey, Error> {
    let usage = algorithm::usage(info.algorithm)?;
    let parts = RsaPrivateKeyRef::from_der(info.private_key.as_bytes())
        .or(Err(Error::Damaged("its RSA numbers are not valid DER")))?;
    Ok(read_private(&parts)?.with_usage(usage))
}

pub(super) fn read_spki(info: SubjectPublicKeyInfoRef) -> Result<PublicKey, Error> {
    let usage = algorithm::usage(info.algorithm)?;
    let parts = RsaPublicKeyRef::from_der(info.subject_public_key.raw_bytes())
        .or(Err(Error::Damaged("its RSA numbers are not valid DER")))?;
    Ok(read_public(parts)?.with_usage(usage))
}

fn read_public(parts: RsaPublicKeyRef) -> Result<PublicKey, Error> {
    public_key(parts.modulus.as_bytes(), parts.public_exponent.as_bytes())
}

fn read_private(parts: &RsaPrivateKeyRef) -> Result<PrivateKey, Error> {
    let (public, d) = (read_public(parts.public_key())?, parts.private_exponent.as_bytes());
    // Java writes zeros for the parts of a key that has only n, e and d.
    if parts.prime1.as_bytes() == [0] && parts.prime2.as_bytes() == [0] {
        return Ok(PrivateKey::new(public, d, &[])?);
    }
    let mut primes = vec![parts.prime1.as_bytes(), parts.prime2.as_bytes()];
    let exponents = vec![parts.exponent1.as_bytes(), parts.exponent2.as_bytes()];
    let mut stated = Stated { exponents, coefficients: vec![parts.coefficient.as_bytes()] };
    for other in parts.other_prime_infos.iter().flatten() {
        primes.push(other.prime.as_bytes());
        stated.exponents.push(other.exponent.as_bytes());
        stated.coefficients.push(other.coefficient.as_bytes());
    }
    Ok(PrivateKey::with_stated(public, d, &primes, &stated)?)
}

/// Encodes into memory of the exact size, so that growing leaves no copy behind.
pub(super) fn encode(value: &impl Encode) -> der::Result<Zeroizing<Vec<u8>>> {
    let mut der = Zeroizing::new(vec![0; value.encoded_len()?.try_into()?]);
    value.encode_to_slice(&mut der)?;
    Ok(der)
}

pub(super) fn pkcs1_public(key: &PublicKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (n, e) = (key.modulus().to_be_bytes(), key.exponent().to_be_bytes());
    encode(&RsaPublicKeyRef { modulus: UintRef::new(&n)?, public_exponent: UintRef::new(&e)? })
}

/// For a key that has its primes.
pub(super) fn pkcs1_private(key: &PrivateKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (n, e) = (key.public_key().modulus().to_be_bytes(), key.public_key().exponent().to_be_bytes());
    let (d, primes, exponents, coefficients) =
        (key.private_exponent(), key.primes(), key.crt_exponents(), key.crt_coefficients());
    let other = |i: usize| {
        let (prime, exponent) = (UintRef::new(&primes[i])?, UintRef::new(&exponents[i])?);
        Ok(OtherPrimeInfo { prime, exponent, coefficient: UintRef::new(&coefficients[i - 1])? })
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

pub(super) fn spki(key: &PublicKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (algorithm, inner) = (algorithm::identifier(key.usage())?, pkcs1_public(key)?);
    encode(&SubjectPublicKeyInfoRef {
        algorithm: algorithm.owned_to_ref(),
        subject_public_key: BitStringRef::from_bytes(&inner)?,
    })
}

pub(super) fn pkcs8(key: &PrivateKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (algorithm, inner) = (algorithm::identifier(key.public_key().usage())?, pkcs1_private(key)?);
    encode(&PrivateKeyInfoRef::new(algorithm.owned_to_ref(), OctetStringRef::new(&inner)?))
}
