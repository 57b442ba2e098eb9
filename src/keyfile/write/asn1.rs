//! Writing the DER containers: PKCS #1, and PKCS #8 and SPKI around it.

use der::Encode;
use der::asn1::{BitStringRef, OctetStringRef, UintRef};
use der::referenced::OwnedToRef;
use pkcs1::{OtherPrimeInfo, RsaPrivateKeyRef, RsaPublicKeyRef};
use pkcs8::PrivateKeyInfoRef;
use pkcs8::spki::SubjectPublicKeyInfoRef;
use zeroize::Zeroizing;

use crate::keyfile::algorithm;
use crate::rsa::{PrivateKey, PublicKey};

/// Encodes into memory of the exact size, so that growing leaves no copy behind.
fn encode(value: &impl Encode) -> der::Result<Zeroizing<Vec<u8>>> {
    let mut der = Zeroizing::new(vec![0; value.encoded_len()?.try_into()?]);
    value.encode_to_slice(&mut der)?;
    Ok(der)
}

pub(crate) fn pkcs1_public(key: &PublicKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (n, e) = (key.modulus().to_be_bytes(), key.exponent().to_be_bytes());
    encode(&RsaPublicKeyRef {
        modulus: UintRef::new(&n)?,
        public_exponent: UintRef::new(&e)?,
    })
}

/// For a key that has its primes.
pub(super) fn pkcs1_private(key: &PrivateKey) -> der::Result<Zeroizing<Vec<u8>>> {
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

pub(crate) fn spki(key: &PublicKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (algorithm, inner) = (algorithm::identifier(key.usage())?, pkcs1_public(key)?);
    encode(&SubjectPublicKeyInfoRef {
        algorithm: algorithm.owned_to_ref(),
        subject_public_key: BitStringRef::from_bytes(&inner)?,
    })
}

pub(super) fn pkcs8(key: &PrivateKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (algorithm, inner) = (
        algorithm::identifier(key.public_key().usage())?,
        pkcs1_private(key)?,
    );
    encode(&PrivateKeyInfoRef::new(
        algorithm.owned_to_ref(),
        OctetStringRef::new(&inner)?,
    ))
}
