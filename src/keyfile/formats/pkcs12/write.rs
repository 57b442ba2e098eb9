//! Writes a PKCS #12 archive of one key and its certificates. `mod.rs` describes safes and bags.
//!
//! The layout is OpenSSL's: an encrypted safe with the certificates, then a plain safe with the
//! shrouded key, and a MAC over both. The key is encrypted before it reaches `der_writer`, which
//! does not wipe its buffers.

use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockModeEncrypt, KeyIvInit};
use der::asn1::ObjectIdentifier;
use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::oids::{
    CERTIFICATE_BAG, DATA, ENCRYPTED_DATA, FRIENDLY_NAME, LOCAL_KEY_ID, SHROUDED_KEY_BAG,
    X509_CERTIFICATE,
};
use crate::encoding::ber::tag;
use crate::encoding::der_writer;
use crate::keyfile::encryption::cipher::Cipher;
use crate::keyfile::encryption::derivation::{Material, pkcs12_kdf};
use crate::keyfile::encryption::hash::{self, KdfHash};
use crate::keyfile::encryption::passphrase::Passphrase;
use crate::keyfile::encryption::pbes2::{self, Ciphertext};
use crate::keyfile::encryption::scheme::PKCS12_TRIPLE_DES;
use crate::keyfile::error::Error;
use crate::keyfile::formats::pkcs8;
use crate::random;
use crate::rsa::{Hash, PrivateKey};

/// The iterations of every key derivation: for the certificates, the key and the MAC. Any one of
/// the three lets a passphrase be guessed, so all have this count. It is the most that .NET takes
/// by default.
const ITERATIONS: u32 = 300_000;

const MODERN_SALT_LEN: usize = 16;
const LEGACY_SALT_LEN: usize = 8;

/// The algorithms with which an archive is protected.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Profile {
    /// PBES2 with AES-256, and a MAC with SHA-256.
    Modern,
    /// Triple DES and SHA-1 throughout, for older macOS, Android and Windows.
    Legacy,
}

/// The contents of an archive that is to be written.
pub(crate) struct Archive<'a> {
    pub(crate) key: &'a PrivateKey,
    /// The certificates in DER. There must be at least one, and the first must be the key's own.
    pub(crate) certificates: &'a [&'a [u8]],
    /// The friendly name of the key and of its certificate.
    pub(crate) name: Option<&'a str>,
    pub(crate) passphrase: &'a str,
    pub(crate) profile: Profile,
}

impl Archive<'_> {
    /// Returns the archive in DER. If the key lacks its primes, they are recovered first.
    pub(crate) fn write<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<Vec<u8>, Error> {
        const VERSION: u64 = 3;
        let attributes = self.attributes();
        let certificate_safe = self.certificate_safe(&attributes, rng)?;
        let key_safe = self.key_safe(&attributes, rng)?;

        let safes = der_writer::sequence(&[&certificate_safe, &key_safe]);
        let mac_data = self.mac_data(&safes, rng)?;
        Ok(der_writer::sequence(&[
            &der_writer::integer(VERSION),
            &typed(DATA, &der_writer::octet_string(&safes)),
            &mac_data,
        ]))
    }

    /// Encodes the attributes that the bags of the key and of its certificate share, by which
    /// readers pair the two.
    fn attributes(&self) -> Vec<u8> {
        let mut attributes = Vec::new();
        if let Some(name) = self.name {
            let utf16: Vec<u8> = name.encode_utf16().flat_map(u16::to_be_bytes).collect();
            let value = der_writer::element(tag::BMP_STRING, &[&utf16]);
            attributes.push(attribute(FRIENDLY_NAME, value));
        }
        let key_id = Hash::Sha1.digest(self.certificates[0]);
        attributes.push(attribute(LOCAL_KEY_ID, der_writer::octet_string(&key_id)));
        der_writer::set(attributes)
    }

    /// Encodes the encrypted safe, with a bag for each certificate. Only the first has
    /// `attributes`.
    fn certificate_safe<R: TryCryptoRng + ?Sized>(
        &self,
        attributes: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        const VERSION: u64 = 0;
        /// The tag `[0]` in place of that of an octet string.
        const ENCRYPTED_CONTENT_TAG: u8 = 0x80;

        let mut bags = Vec::new();
        for (i, der) in self.certificates.iter().enumerate() {
            let certificate = typed(X509_CERTIFICATE, &der_writer::octet_string(der));
            let attributes = if i == 0 { attributes } else { &[] };
            bags.extend(bag(CERTIFICATE_BAG, &certificate, attributes));
        }
        let ciphertext = self.encrypt(&der_writer::sequence(&[&bags]), rng)?;

        let content = der_writer::sequence(&[
            &der_writer::oid(DATA),
            &ciphertext.scheme,
            &der_writer::element(ENCRYPTED_CONTENT_TAG, &[&ciphertext.data]),
        ]);
        let encrypted_data = der_writer::sequence(&[&der_writer::integer(VERSION), &content]);
        Ok(typed(ENCRYPTED_DATA, &encrypted_data))
    }

    /// Encodes the plain safe, with one bag for the shrouded key.
    fn key_safe<R: TryCryptoRng + ?Sized>(
        &self,
        attributes: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        let plaintext = if self.key.primes().is_empty() {
            pkcs8::write_private(&self.key.recover_primes_vartime()?)
        } else {
            pkcs8::write_private(self.key)
        };
        let ciphertext = self.encrypt(&plaintext, rng)?;

        let shrouded_key = pkcs8::encrypted_private_key_info(&ciphertext);
        let bags = der_writer::sequence(&[&bag(SHROUDED_KEY_BAG, &shrouded_key, attributes)]);
        Ok(typed(DATA, &der_writer::octet_string(&bags)))
    }

    /// Encrypts `plaintext` with the scheme of the profile, and a fresh salt.
    fn encrypt<R: TryCryptoRng + ?Sized>(
        &self,
        plaintext: &[u8],
        rng: &mut R,
    ) -> Result<Ciphertext, Error> {
        match self.profile {
            Profile::Modern => {
                pbes2::encrypt(plaintext, self.passphrase.as_bytes(), ITERATIONS, rng)
            }
            Profile::Legacy => {
                let mut salt = [0; LEGACY_SALT_LEN];
                random::fill(rng, &mut salt)?;
                Ok(self.encrypt_with_triple_des(plaintext, &salt))
            }
        }
    }

    /// Encrypts by the scheme of PKCS #12 with SHA-1 and Triple DES in CBC mode.
    fn encrypt_with_triple_des(&self, plaintext: &[u8], salt: &[u8]) -> Ciphertext {
        const BLOCK_LEN: usize = 8;
        let key = self.derive(hash::SHA1, salt, Material::Key, Cipher::TripleDes.key_len());
        let iv = self.derive(hash::SHA1, salt, Material::Iv, BLOCK_LEN);
        let cipher = cbc::Encryptor::<des::TdesEde3>::new_from_slices(&key, &iv)
            .expect("these are the lengths of 3DES");

        // The padding takes up to one more block.
        let mut buffer = Zeroizing::new([plaintext, &[0; BLOCK_LEN]].concat());
        let data = cipher
            .encrypt_padded::<Pkcs7>(&mut buffer, plaintext.len())
            .expect("there is room for the padding")
            .to_vec();

        let parameters = der_writer::sequence(&[
            &der_writer::octet_string(salt),
            &der_writer::integer(ITERATIONS.into()),
        ]);
        let scheme = der_writer::sequence(&[&der_writer::oid(PKCS12_TRIPLE_DES), &parameters]);
        Ciphertext { scheme, data }
    }

    /// Computes the MAC of `safes` with a fresh salt, and encodes it as `MacData`.
    fn mac_data<R: TryCryptoRng + ?Sized>(
        &self,
        safes: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        let (hash, hash_oid, salt_len) = match self.profile {
            Profile::Modern => (hash::SHA256, Hash::Sha256.oid(), MODERN_SALT_LEN),
            Profile::Legacy => (hash::SHA1, Hash::Sha1.oid(), LEGACY_SALT_LEN),
        };
        let mut salt = vec![0; salt_len];
        random::fill(rng, &mut salt)?;

        let key = self.derive(hash, &salt, Material::Mac, hash.digest_len);
        let value = hash.hmac(&key, safes);

        let identifier = der_writer::sequence(&[
            &der_writer::element(tag::OID, &[hash_oid]),
            der_writer::NULL,
        ]);
        let digest_info = der_writer::sequence(&[&identifier, &der_writer::octet_string(&value)]);
        Ok(der_writer::sequence(&[
            &digest_info,
            &der_writer::octet_string(&salt),
            &der_writer::integer(ITERATIONS.into()),
        ]))
    }

    /// Derives `len` bytes of `material` from the passphrase, by the derivation of PKCS #12.
    fn derive(
        &self,
        hash: KdfHash,
        salt: &[u8],
        material: Material,
        len: usize,
    ) -> Zeroizing<Vec<u8>> {
        // The standard's encoding comes first, as the passphrase is UTF-8.
        let encodings = Passphrase::encodings(self.passphrase.as_bytes());
        let utf16 = &encodings[0].utf16;

        let mut output = Zeroizing::new(vec![0; len]);
        pkcs12_kdf(hash, utf16, salt, ITERATIONS, material, &mut output);
        output
    }
}

/// Encodes `value` with its type, as a `ContentInfo` or the certificate in a bag has it.
fn typed(kind: ObjectIdentifier, value: &[u8]) -> Vec<u8> {
    // That is the encoding of a bag without attributes.
    bag(kind, value, &[])
}

/// Encodes a bag. `attributes` is an encoded set, or is empty.
fn bag(kind: ObjectIdentifier, value: &[u8], attributes: &[u8]) -> Vec<u8> {
    der_writer::sequence(&[
        &der_writer::oid(kind),
        &der_writer::element(tag::context(0), &[value]),
        attributes,
    ])
}

/// Encodes an attribute of a bag, with one value.
fn attribute(kind: ObjectIdentifier, value: Vec<u8>) -> Vec<u8> {
    der_writer::sequence(&[&der_writer::oid(kind), &der_writer::set(vec![value])])
}
