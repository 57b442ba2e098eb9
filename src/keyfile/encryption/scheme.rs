//! Reads the password-based encryption schemes, and decrypts with them.
//!
//! An `AlgorithmIdentifier` names a scheme of one of three families:
//!
//! - PBES2 (RFC 8018), whose parameters name a derivation and a cipher, and hold the IV;
//! - PBES1 (RFC 8018), with one identifier for each pair of a hash and a cipher;
//! - those of PKCS #12 (RFC 7292), with one identifier for each cipher, and always SHA-1.
//!
//! The last two derive the IV from the passphrase, as they do the key.

use der::asn1::ObjectIdentifier;

use super::cipher::Cipher;
use super::derivation::{Derivation, MALFORMED, Material, read_iterations};
use super::hash::{KdfHash, MD5, SHA1};
use super::passphrase::Passphrase;
use crate::encoding::ber::{Element, oid, tag};
use crate::encoding::digits::WipedBytes;
use crate::keyfile::cost::Cost;
use crate::keyfile::error::Error;

const PBES2: ObjectIdentifier = oid("1.2.840.113549.1.5.13");
const RC2: ObjectIdentifier = oid("1.2.840.113549.3.2");
pub(crate) const PKCS12_TRIPLE_DES: ObjectIdentifier = oid("1.2.840.113549.1.12.1.3");

/// The ciphers of PBES2, but for RC2, whose key length is among its parameters.
const PBES2_CIPHERS: [(ObjectIdentifier, Cipher); 7] = [
    (oid("2.16.840.1.101.3.4.1.2"), Cipher::Aes128),
    (oid("2.16.840.1.101.3.4.1.22"), Cipher::Aes192),
    (oid("2.16.840.1.101.3.4.1.42"), Cipher::Aes256),
    (oid("2.16.840.1.101.3.4.1.6"), Cipher::Aes128Gcm),
    (oid("2.16.840.1.101.3.4.1.46"), Cipher::Aes256Gcm),
    (oid("1.2.840.113549.3.7"), Cipher::TripleDes),
    (oid("1.3.14.3.2.7"), Cipher::Des),
];

/// The schemes of PBES1, each with the hash for PBKDF1 and the cipher.
const PBES1_SCHEMES: [(ObjectIdentifier, (KdfHash, Cipher)); 4] = [
    (oid("1.2.840.113549.1.5.3"), (MD5, Cipher::Des)),
    (oid("1.2.840.113549.1.5.6"), (MD5, Cipher::Rc2 { bits: 64 })),
    (oid("1.2.840.113549.1.5.10"), (SHA1, Cipher::Des)),
    (
        oid("1.2.840.113549.1.5.11"),
        (SHA1, Cipher::Rc2 { bits: 64 }),
    ),
];

/// The schemes of PKCS #12, each with its cipher.
const PKCS12_CIPHERS: [(ObjectIdentifier, Cipher); 4] = [
    (PKCS12_TRIPLE_DES, Cipher::TripleDes),
    (oid("1.2.840.113549.1.12.1.4"), Cipher::TwoKeyTripleDes),
    (oid("1.2.840.113549.1.12.1.5"), Cipher::Rc2 { bits: 128 }),
    (oid("1.2.840.113549.1.12.1.6"), Cipher::Rc2 { bits: 40 }),
];

/// The algorithms that are named in an error but not read. Each identifier also stands for all
/// those that start with it.
const UNSUPPORTED: [(ObjectIdentifier, &str); 9] = [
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

/// The error for a cipher that is not known even by name.
pub(crate) const UNKNOWN_CIPHER: Error =
    Error::Unsupported("a cipher other than AES, DES or RC2 in CBC mode");

/// Whether the object identifier `algorithm` is one of those that PKCS #5 or PKCS #12 assigns, and
/// so may name a scheme.
pub(crate) fn is_scheme(algorithm: Element) -> bool {
    const PKCS5: ObjectIdentifier = oid("1.2.840.113549.1.5");
    const PKCS12: ObjectIdentifier = oid("1.2.840.113549.1.12");
    has_prefix(algorithm, PKCS5) || has_prefix(algorithm, PKCS12)
}

fn has_prefix(algorithm: Element, prefix: ObjectIdentifier) -> bool {
    algorithm.content.starts_with(prefix.as_bytes())
}

/// Returns the error for an algorithm that is not read, with its name if that is known.
fn unsupported(algorithm: Element) -> Error {
    for (prefix, name) in UNSUPPORTED {
        if has_prefix(algorithm, prefix) {
            return Error::Unsupported(name);
        }
    }
    UNKNOWN_CIPHER
}

/// A scheme with its parameters.
struct Scheme {
    derivation: Derivation,
    cipher: Cipher,
    /// The IV that the file states, or `None` if the IV is derived from the passphrase.
    iv: Option<Vec<u8>>,
}

impl Scheme {
    /// Reads the `AlgorithmIdentifier` of a scheme.
    fn read(identifier: Element) -> Result<Self, Error> {
        let (algorithm, parameters) = identifier.algorithm().ok_or(MALFORMED)?;
        // In all three families the parameters are a sequence of two fields.
        let fields = parameters.and_then(Element::fields);

        if algorithm.is_oid(PBES2) {
            let [derivation, encryption] = fields.ok_or(MALFORMED)?;
            return Self::read_pbes2(derivation, encryption);
        }

        if let Some((hash, cipher)) = algorithm.look_up(&PBES1_SCHEMES) {
            let [salt, iterations] = fields.ok_or(MALFORMED)?;
            return Ok(Self {
                derivation: Derivation::pbkdf1(hash, salt, read_iterations(iterations)?)?,
                cipher,
                iv: None,
            });
        }

        if let Some(cipher) = algorithm.look_up(&PKCS12_CIPHERS) {
            let [salt, iterations] = fields.ok_or(MALFORMED)?;
            return Ok(Self {
                derivation: Derivation::pkcs12(SHA1, salt, read_iterations(iterations)?)?,
                cipher,
                iv: None,
            });
        }

        Err(unsupported(algorithm))
    }

    /// Reads the two `AlgorithmIdentifier`s that are the parameters of PBES2.
    fn read_pbes2(derivation: Element, encryption: Element) -> Result<Self, Error> {
        const WRONG_IV: Error =
            Error::Damaged("its IV does not have the length that its cipher needs");

        let (cipher, iv_field) = read_pbes2_cipher(encryption)?;
        let iv = iv_field.and_then(Element::octets).ok_or(WRONG_IV)?;
        if iv.len() != cipher.iv_len() {
            return Err(WRONG_IV);
        }

        let derivation = Derivation::read(derivation)?;
        if let Some(stated_len) = derivation.key_len
            && stated_len != cipher.key_len() as u64
        {
            return Err(MALFORMED);
        }

        Ok(Self {
            derivation,
            cipher,
            iv: Some(iv.to_vec()),
        })
    }

    fn decrypt(&self, passphrase: &Passphrase, ciphertext: &[u8]) -> Result<WipedBytes, Error> {
        let derive = |material, len| self.derivation.derive(passphrase, material, len);
        let iv = match &self.iv {
            Some(stated) => WipedBytes::new(stated.clone()),
            None => derive(Material::Iv, self.cipher.iv_len()),
        };
        let key = derive(Material::Key, self.cipher.key_len());
        self.cipher.decrypt(&key, &iv, ciphertext)
    }
}

/// Reads the `AlgorithmIdentifier` of a PBES2 cipher (RFC 8018, B.2; RFC 5084, 3.2). Returns the
/// cipher, and the field that should hold its IV.
fn read_pbes2_cipher(identifier: Element) -> Result<(Cipher, Option<Element>), Error> {
    let (algorithm, parameters) = identifier.algorithm().ok_or(MALFORMED)?;

    if let Some(cipher) = algorithm.look_up(&PBES2_CIPHERS) {
        // The parameters of GCM are a sequence that starts with the nonce. Otherwise they are the
        // IV itself.
        let iv = match parameters {
            Some(list) if cipher.is_gcm() && list.tag == tag::SEQUENCE => list.children().next(),
            _ => parameters,
        };
        return Ok((cipher, iv));
    }

    if algorithm.is_oid(RC2)
        && let Some(parameters) = parameters
    {
        // The "version" is the standard's code for the effective length of the key.
        let [version, iv] = parameters.fields().ok_or(MALFORMED)?;
        let bits = match version.saturating_u64() {
            Some(160) => 40,
            Some(120) => 64,
            Some(58) => 128,
            _ => return Err(Error::Unsupported("RC2 with an unusual length of key")),
        };
        return Ok((Cipher::Rc2 { bits }, Some(iv)));
    }

    Err(unsupported(algorithm))
}

/// A ciphertext, with everything that is needed to decrypt it but the passphrase.
pub(crate) struct Encrypted {
    scheme: Scheme,
    ciphertext: WipedBytes,
}

impl Encrypted {
    /// Reads the `AlgorithmIdentifier` of a scheme, and the string that is encrypted with it.
    pub(crate) fn read(identifier: Element, string: Element) -> Result<Self, Error> {
        let scheme = Scheme::read(identifier)?;
        let ciphertext = string
            .octets()
            .ok_or(Error::Damaged("its encrypted part is not valid BER"))?;
        scheme.cipher.check_length(&ciphertext)?;
        Ok(Self { scheme, ciphertext })
    }

    /// Returns the cost of the scheme's key derivation.
    pub(crate) fn cost(&self) -> Cost {
        self.scheme.derivation.cost
    }

    /// Decrypts the ASN.1 sequence inside, with the first of the `encodings` of a passphrase that
    /// is not wrong.
    pub(crate) fn decrypt(&self, encodings: &[Passphrase]) -> Result<WipedBytes, Error> {
        let derivation = &self.scheme.derivation;
        for (i, encoding) in encodings.iter().enumerate() {
            // An encoding may differ from the first only in the form that this scheme ignores.
            let repeats_first =
                i > 0 && derivation.input(encoding) == derivation.input(&encodings[0]);
            if repeats_first {
                continue;
            }
            match self.scheme.decrypt(encoding, &self.ciphertext) {
                Err(Error::WrongPassphrase) => {}
                result => return result,
            }
        }
        Err(Error::WrongPassphrase)
    }
}
