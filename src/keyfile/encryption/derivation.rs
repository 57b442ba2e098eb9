//! Key derivations, with parameters that have been checked.

use der::asn1::ObjectIdentifier;
use zeroize::Zeroizing;

use super::hashing::{self, Hashing};
use super::passphrase::Passphrase;
use crate::encoding::ber::{Element, oid, tag};
use crate::encoding::digits::Bytes;
use crate::keyfile::cost::Cost;
use crate::keyfile::error::Error;

const PBKDF2: ObjectIdentifier = oid("1.2.840.113549.1.5.12");
const SCRYPT: ObjectIdentifier = oid("1.3.6.1.4.1.11591.4.11");

pub(crate) const MALFORMED: Error =
    Error::Damaged("the parameters of its encryption are not valid");

/// What PKCS #12's derivation is asked for (RFC 7292, B.3).
#[derive(Clone, Copy)]
pub(crate) enum Material {
    Key = 1,
    Iv = 2,
    Mac = 3,
}

#[derive(Clone, Copy)]
enum Method {
    Pbkdf1(Hashing, u32),
    Pbkdf2(Hashing, u32),
    Pkcs12(Hashing, u32),
    Scrypt(scrypt::Params),
}

pub(crate) struct Derivation {
    method: Method,
    salt: Vec<u8>,
    pub(crate) cost: Cost,
    /// The length of key that the file states, if it does.
    pub(crate) key_len: Option<u64>,
}

impl Derivation {
    fn iterated(
        method: impl FnOnce(u32) -> Method,
        salt: Element,
        count: Option<u64>,
    ) -> Result<Self, Error> {
        let count = count.filter(|&count| count > 0).ok_or(MALFORMED)?;
        let cost = Cost::iterations(count).admit()?;
        Ok(Self {
            method: method(count as u32),
            salt: read_salt(salt)?,
            cost,
            key_len: None,
        })
    }

    /// RFC 8018, 5.1. It gives no more than one digest.
    pub(super) fn pbkdf1(
        hashing: Hashing,
        salt: Element,
        count: Option<u64>,
    ) -> Result<Self, Error> {
        Self::iterated(|count| Method::Pbkdf1(hashing, count), salt, count)
    }

    pub(crate) fn pkcs12(
        hashing: Hashing,
        salt: Element,
        count: Option<u64>,
    ) -> Result<Self, Error> {
        Self::iterated(|count| Method::Pkcs12(hashing, count), salt, count)
    }

    /// One that an `AlgorithmIdentifier` names, as in PBES2.
    pub(crate) fn read(identifier: Element) -> Result<Self, Error> {
        match identifier.algorithm().ok_or(MALFORMED)? {
            (name, parameters) if name.is(PBKDF2) => Self::pbkdf2(parameters.ok_or(MALFORMED)?),
            (name, parameters) if name.is(SCRYPT) => Self::scrypt(parameters.ok_or(MALFORMED)?),
            _ => Err(Error::Unsupported(
                "a key derivation other than PBKDF2 or scrypt",
            )),
        }
    }

    /// RFC 8018, A.2.
    fn pbkdf2(parameters: Element) -> Result<Self, Error> {
        const UNKNOWN: Error =
            Error::Unsupported("PBKDF2 with a hash other than MD5, SHA-1 or SHA-2");
        let [salt, count] = parameters.fields().ok_or(MALFORMED)?;
        let optional = |tag: u8| parameters.children().skip(2).find(|field| field.tag == tag);
        let hashing = match optional(tag::SEQUENCE) {
            Some(hmac) => hmac
                .algorithm()
                .ok_or(MALFORMED)?
                .0
                .look_up(&hashing::BY_HMAC)
                .ok_or(UNKNOWN)?,
            None => hashing::SHA1,
        };
        let derivation =
            Self::iterated(|count| Method::Pbkdf2(hashing, count), salt, count.count())?;
        Ok(Self {
            key_len: optional(tag::INTEGER).and_then(Element::count),
            ..derivation
        })
    }

    /// RFC 7914, 7.1.
    fn scrypt(parameters: Element) -> Result<Self, Error> {
        let [salt, n, r, p] = parameters.fields().ok_or(MALFORMED)?;
        let [Some(n @ 2..), Some(r @ 1..), Some(p @ 1..)] = [n, r, p].map(Element::count) else {
            return Err(MALFORMED);
        };
        let cost = Cost::scrypt(n, r, p).admit()?;
        let checked = scrypt::Params::new(n.ilog2() as u8, r as u32, p as u32)
            .ok()
            .filter(|_| n.is_power_of_two());
        let key_len = parameters.children().nth(4).and_then(Element::count);
        Ok(Self {
            method: Method::Scrypt(checked.ok_or(MALFORMED)?),
            salt: read_salt(salt)?,
            cost,
            key_len,
        })
    }

    /// Whether it takes the passphrase's wide form.
    pub(crate) fn is_wide(&self) -> bool {
        matches!(self.method, Method::Pkcs12(..))
    }

    /// `len` bytes, of which there are at most 128.
    pub(crate) fn derive(&self, passphrase: &Passphrase, material: Material, len: usize) -> Bytes {
        let (mut key, salt, narrow) = (
            Zeroizing::new(vec![0; len]),
            &self.salt[..],
            &passphrase.bytes[..],
        );
        match self.method {
            // The key is the first 8 bytes, and the IV the next 8.
            Method::Pbkdf1(hashing, count) => {
                let start = if matches!(material, Material::Iv) {
                    8
                } else {
                    0
                };
                key.copy_from_slice(
                    &(hashing.iterate)(&[narrow, salt], count.into())[start..start + len],
                );
            }
            Method::Pbkdf2(hashing, count) => (hashing.pbkdf2)(narrow, salt, count, &mut key),
            Method::Pkcs12(hashing, count) => {
                pkcs12(hashing, &passphrase.wide, salt, count, material, &mut key)
            }
            Method::Scrypt(parameters) => {
                scrypt::scrypt(narrow, salt, &parameters, &mut key).expect("a key is not empty")
            }
        }
        key
    }
}

fn read_salt(salt: Element) -> Result<Vec<u8>, Error> {
    salt.is_octet_string()
        .then(|| salt.octets())
        .flatten()
        .map(|salt| salt.to_vec())
        .ok_or(MALFORMED)
}

/// RFC 7292, B.2.
pub(crate) fn pkcs12(
    hashing: Hashing,
    wide: &[u8],
    salt: &[u8],
    count: u32,
    material: Material,
    key: &mut [u8],
) {
    let v = hashing.block_size;
    let diversifier = vec![material as u8; v]; // 1
    let mut input = Zeroizing::new(Vec::with_capacity(salt.len() + wide.len() + 2 * v));
    for part in [salt, wide] {
        input.extend(part.iter().cycle().take(part.len().next_multiple_of(v))); // 2 to 4
    }
    for chunk in key.chunks_mut(hashing.size) {
        let digest = (hashing.iterate)(&[&diversifier, &input], count.into()); // 6A
        chunk.copy_from_slice(&digest[..chunk.len()]); // 7, 8
        for block in input.chunks_mut(v) {
            // 6B, 6C: add the digest, repeated to fill the block, and one.
            let mut carry = 1;
            for (i, byte) in block.iter_mut().enumerate().rev() {
                carry += u16::from(*byte) + u16::from(digest[i % digest.len()]);
                (*byte, carry) = (carry as u8, carry >> 8);
            }
        }
    }
}
