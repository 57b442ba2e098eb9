//! A derivation and a cipher, as an `AlgorithmIdentifier` names them: PBES2, PBES1, and PKCS #12's own.

use der::asn1::ObjectIdentifier;

use super::cipher::Cipher;
use super::derivation::{Derivation, MALFORMED, Material};
use super::hashing::{Hashing, MD5, SHA1};
use super::passphrase::Passphrase;
use crate::encoding::ber::{Element, oid, tag};
use crate::encoding::digits::Bytes;
use crate::keyfile::cost::Cost;
use crate::keyfile::error::Error;

const PBES2: ObjectIdentifier = oid("1.2.840.113549.1.5.13");
const RC2: ObjectIdentifier = oid("1.2.840.113549.3.2");
pub(crate) const PKCS12_TRIPLE_DES: ObjectIdentifier = oid("1.2.840.113549.1.12.1.3");

const PBES2_CIPHERS: [(ObjectIdentifier, Cipher); 7] = [
    (oid("2.16.840.1.101.3.4.1.2"), Cipher::Aes128),
    (oid("2.16.840.1.101.3.4.1.22"), Cipher::Aes192),
    (oid("2.16.840.1.101.3.4.1.42"), Cipher::Aes256),
    (oid("2.16.840.1.101.3.4.1.6"), Cipher::Aes128Gcm),
    (oid("2.16.840.1.101.3.4.1.46"), Cipher::Aes256Gcm),
    (oid("1.2.840.113549.3.7"), Cipher::TripleDes),
    (oid("1.3.14.3.2.7"), Cipher::Des),
];

const PBES1: [(ObjectIdentifier, (Hashing, Cipher)); 4] = [
    (oid("1.2.840.113549.1.5.3"), (MD5, Cipher::Des)),
    (oid("1.2.840.113549.1.5.6"), (MD5, Cipher::Rc2 { bits: 64 })),
    (oid("1.2.840.113549.1.5.10"), (SHA1, Cipher::Des)),
    (
        oid("1.2.840.113549.1.5.11"),
        (SHA1, Cipher::Rc2 { bits: 64 }),
    ),
];

const PKCS12_CIPHERS: [(ObjectIdentifier, Cipher); 4] = [
    (PKCS12_TRIPLE_DES, Cipher::TripleDes),
    (oid("1.2.840.113549.1.12.1.4"), Cipher::TwoKeyDes),
    (oid("1.2.840.113549.1.12.1.5"), Cipher::Rc2 { bits: 128 }),
    (oid("1.2.840.113549.1.12.1.6"), Cipher::Rc2 { bits: 40 }),
];

/// What is named and not read, by the start of its identifier.
const RARE: [(ObjectIdentifier, &str); 9] = [
    (oid("1.2.840.113549.1.12.1.1"), "the cipher RC4"),
    (oid("1.2.840.113549.1.12.1.2"), "the cipher RC4"),
    (oid("1.2.840.113549.1.5.1"), "a key derivation with MD2"),
    (oid("1.2.840.113549.1.5.4"), "a key derivation with MD2"),
    (oid("1.2.392.200011.61.1.1"), "the cipher Camellia"),
    (oid("1.2.410.200046.1.1"), "the cipher ARIA"),
    (oid("1.2.410.200004.1"), "the cipher SEED"),
    (oid("1.2.156.10197.1.104"), "the cipher SM4"),
    (oid("2.16.840.1.101.3.4.1"), "AES in a mode other than CBC"),
];

pub(crate) const RARE_CIPHER: &str = "a cipher other than AES, DES or RC2 in CBC mode";

fn rare(name: Element) -> Error {
    let known = RARE
        .iter()
        .find(|(start, _)| name.content.starts_with(start.as_bytes()));
    Error::Unsupported(known.map_or(RARE_CIPHER, |(_, name)| name))
}

/// Whether `name` is in the arcs where PKCS #5 and PKCS #12 keep their schemes.
pub(crate) fn is_scheme(name: Element) -> bool {
    [oid("1.2.840.113549.1.5"), oid("1.2.840.113549.1.12")]
        .iter()
        .any(|arc| name.content.starts_with(arc.as_bytes()))
}

/// A ciphertext, with all that it takes to open it but the passphrase.
pub(crate) struct Sealed {
    derivation: Derivation,
    cipher: Cipher,
    /// `None` if it is derived.
    iv: Option<Vec<u8>>,
    data: Bytes,
}

impl Sealed {
    pub(crate) fn read(identifier: Element, data: Element) -> Result<Self, Error> {
        let (name, parameters) = identifier.algorithm().ok_or(MALFORMED)?;
        let fields = || parameters.and_then(Element::fields).ok_or(MALFORMED);
        let (derivation, cipher, iv) = if name.is(PBES2) {
            let [derivation, encryption] = fields()?;
            let (cipher, iv) = pbes2_cipher(encryption)?;
            (Derivation::read(derivation)?, cipher, Some(iv))
        } else if let Some((hashing, cipher)) = name.look_up(&PBES1) {
            let [salt, count] = fields()?;
            (
                Derivation::pbkdf1(hashing, salt, count.count())?,
                cipher,
                None,
            )
        } else {
            let (cipher, [salt, count]) = (
                name.look_up(&PKCS12_CIPHERS).ok_or_else(|| rare(name))?,
                fields()?,
            );
            (Derivation::pkcs12(SHA1, salt, count.count())?, cipher, None)
        };
        if derivation
            .key_len
            .is_some_and(|len| len != cipher.key_len() as u64)
        {
            return Err(MALFORMED);
        }
        let data = data
            .octets()
            .ok_or(Error::Damaged("its encrypted part is not valid BER"))?;
        cipher.admit(&data).map(|()| Self {
            derivation,
            cipher,
            iv,
            data,
        })
    }

    pub(crate) fn cost(&self) -> Cost {
        self.derivation.cost
    }

    /// The sequence inside, under the first of `spellings` that fits.
    pub(crate) fn open(&self, spellings: &[Passphrase]) -> Result<Bytes, Error> {
        // Two spellings that differ only in the form that this scheme does not take are one try.
        let is_wide = self.derivation.is_wide();
        let is_new = |&(i, spelling): &(usize, &Passphrase)| {
            let first = &spellings[0];
            let differs = if is_wide {
                spelling.wide != first.wide
            } else {
                spelling.bytes != first.bytes
            };
            i == 0 || differs
        };
        let open = |passphrase: &Passphrase| {
            let derive = |material, len| self.derivation.derive(passphrase, material, len);
            let iv = self
                .iv
                .clone()
                .map_or_else(|| derive(Material::Iv, self.cipher.iv_len()), Bytes::new);
            self.cipher.decrypt(
                &derive(Material::Key, self.cipher.key_len()),
                &iv,
                &self.data,
            )
        };
        let tries = spellings.iter().enumerate().filter(is_new);
        let mut results = tries.map(|(_, spelling)| open(spelling));
        results
            .find(|result| !matches!(result, Err(Error::WrongPassphrase)))
            .unwrap_or(Err(Error::WrongPassphrase))
    }
}

/// The cipher and its IV (RFC 8018, B.2; RFC 5084, 3.2).
fn pbes2_cipher(identifier: Element) -> Result<(Cipher, Vec<u8>), Error> {
    let (name, parameters) = identifier.algorithm().ok_or(MALFORMED)?;
    let (cipher, iv) = match (name.look_up(&PBES2_CIPHERS), parameters) {
        (Some(cipher @ (Cipher::Aes128Gcm | Cipher::Aes256Gcm)), Some(both))
            if both.tag == tag::SEQUENCE =>
        {
            (cipher, both.children().next())
        }
        (Some(cipher), iv) => (cipher, iv),
        (None, Some(both)) if name.is(RC2) => {
            let [version, iv] = both.fields().ok_or(MALFORMED)?;
            let bits = match version.count() {
                Some(160) => 40,
                Some(120) => 64,
                Some(58) => 128,
                _ => return Err(Error::Unsupported("RC2 with an unusual length of key")),
            };
            (Cipher::Rc2 { bits }, Some(iv))
        }
        (None, _) => return Err(rare(name)),
    };
    let iv = iv
        .and_then(Element::octets)
        .filter(|iv| iv.len() == cipher.iv_len());
    Ok((
        cipher,
        iv.ok_or(Error::Damaged(
            "its IV does not have the length that its cipher needs",
        ))?
        .to_vec(),
    ))
}
