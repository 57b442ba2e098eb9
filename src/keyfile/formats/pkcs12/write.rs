//! Writing PKCS #12 (RFC 7292), laid out as OpenSSL does: an encrypted safe of certificates, then a plain
//! safe with the encrypted key, under a MAC.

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
use crate::keyfile::encryption::derivation::{self, Material};
use crate::keyfile::encryption::hashing::{self, Hashing};
use crate::keyfile::encryption::passphrase::Passphrase;
use crate::keyfile::encryption::pbes2;
use crate::keyfile::encryption::scheme::PKCS12_TRIPLE_DES;
use crate::keyfile::error::Error;
use crate::keyfile::formats::pkcs8;
use crate::random;
use crate::rsa::{Hash, PrivateKey};

/// Any one of the three derivations lets a passphrase be guessed, so all have this count. It is the most
/// that .NET takes by default.
const ITERATIONS: u32 = 300_000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Profile {
    /// PBES2 with AES-256, and a MAC with SHA-256.
    Modern,
    /// 3DES and SHA-1 throughout, for older macOS, Android and Windows.
    Legacy,
}

pub(crate) struct Archive<'a> {
    pub(crate) key: &'a PrivateKey,
    /// In DER, the key's own first.
    pub(crate) certificates: &'a [&'a [u8]],
    pub(crate) name: Option<&'a str>,
    pub(crate) passphrase: &'a str,
    pub(crate) profile: Profile,
}

fn typed(kind: ObjectIdentifier, content: &[u8], attributes: &[u8]) -> Vec<u8> {
    der_writer::sequence(&[
        &der_writer::oid(kind),
        &der_writer::element(tag::context(0), &[content]),
        attributes,
    ])
}

impl Archive<'_> {
    pub(crate) fn write<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<Vec<u8>, Error> {
        let attributes = self.attributes();
        let bag = |(i, der): (usize, &&[u8])| {
            typed(
                CERTIFICATE_BAG,
                &typed(X509_CERTIFICATE, &der_writer::octets(der), &[]),
                if i == 0 { &attributes } else { &[] },
            )
        };
        let bags = self
            .certificates
            .iter()
            .enumerate()
            .flat_map(bag)
            .collect::<Vec<_>>();
        let (scheme, data) = self.encrypt(&der_writer::sequence(&[&bags]), rng)?;
        let content = der_writer::sequence(&[
            &der_writer::oid(DATA),
            &scheme,
            &der_writer::element(0x80, &[&data]),
        ]);
        let certificates = typed(
            ENCRYPTED_DATA,
            &der_writer::sequence(&[&der_writer::count(0), &content]),
            &[],
        );

        let recovered = self
            .key
            .primes()
            .is_empty()
            .then(|| self.key.recover_primes_vartime())
            .transpose()?;
        let plain = pkcs8::write_private(recovered.as_ref().unwrap_or(self.key))
            .expect("a key is far shorter than the longest DER");
        let (scheme, data) = self.encrypt(&plain, rng)?;
        let bag = typed(
            SHROUDED_KEY_BAG,
            &der_writer::sequence(&[&scheme, &der_writer::octets(&data)]),
            &attributes,
        );
        let key = typed(
            DATA,
            &der_writer::octets(&der_writer::sequence(&[&bag])),
            &[],
        );

        let safes = der_writer::sequence(&[&certificates, &key]);
        Ok(der_writer::sequence(&[
            &der_writer::count(3),
            &typed(DATA, &der_writer::octets(&safes), &[]),
            &self.mac(&safes, rng)?,
        ]))
    }

    /// What the key and its certificate share, by which readers pair them.
    fn attributes(&self) -> Vec<u8> {
        let attribute = |kind, value: Vec<u8>| {
            der_writer::sequence(&[&der_writer::oid(kind), &der_writer::set(vec![value])])
        };
        let wide = |name: &str| {
            der_writer::element(
                tag::BMP_STRING,
                &[&name
                    .encode_utf16()
                    .flat_map(u16::to_be_bytes)
                    .collect::<Vec<_>>()],
            )
        };
        let id = attribute(
            LOCAL_KEY_ID,
            der_writer::octets(&Hash::Sha1.digest(self.certificates[0])),
        );
        der_writer::set(
            self.name
                .map(|name| attribute(FRIENDLY_NAME, wide(name)))
                .into_iter()
                .chain([id])
                .collect(),
        )
    }

    fn derive(
        &self,
        hashing: Hashing,
        salt: &[u8],
        material: Material,
        len: usize,
    ) -> Zeroizing<Vec<u8>> {
        let (mut key, standard) = (
            Zeroizing::new(vec![0; len]),
            Passphrase::spellings(self.passphrase.as_bytes()).remove(0),
        );
        derivation::pkcs12(
            hashing,
            &standard.wide,
            salt,
            ITERATIONS,
            material,
            &mut key,
        );
        key
    }

    /// The `AlgorithmIdentifier`, and the ciphertext.
    fn encrypt<R: TryCryptoRng + ?Sized>(
        &self,
        plain: &[u8],
        rng: &mut R,
    ) -> Result<(Vec<u8>, Vec<u8>), Error> {
        if self.profile == Profile::Modern {
            return pbes2::encrypt(plain, self.passphrase.as_bytes(), ITERATIONS, rng);
        }
        let mut salt = [0; 8];
        random::fill(rng, &mut salt)?;
        let (key, iv) = (
            self.derive(hashing::SHA1, &salt, Material::Key, 24),
            self.derive(hashing::SHA1, &salt, Material::Iv, 8),
        );
        let cipher = cbc::Encryptor::<des::TdesEde3>::new_from_slices(&key, &iv)
            .expect("these are the lengths of 3DES");
        let mut buffer = Zeroizing::new([plain, &[0; 8]].concat());
        let data = cipher
            .encrypt_padded::<Pkcs7>(&mut buffer, plain.len())
            .expect("there is room for the padding");
        let parameters = der_writer::sequence(&[
            &der_writer::octets(&salt),
            &der_writer::count(ITERATIONS.into()),
        ]);
        Ok((
            der_writer::sequence(&[&der_writer::oid(PKCS12_TRIPLE_DES), &parameters]),
            data.to_vec(),
        ))
    }

    fn mac<R: TryCryptoRng + ?Sized>(&self, safes: &[u8], rng: &mut R) -> Result<Vec<u8>, Error> {
        let (hash, hashing, mut salt) = match self.profile {
            Profile::Modern => (Hash::Sha256, hashing::SHA256, vec![0; 16]),
            Profile::Legacy => (Hash::Sha1, hashing::SHA1, vec![0; 8]),
        };
        random::fill(rng, &mut salt)?;
        let value = (hashing.hmac)(
            &self.derive(hashing, &salt, Material::Mac, hashing.size),
            safes,
        );
        let identifier = der_writer::sequence(&[
            &der_writer::element(tag::OID, &[hash.oid()]),
            der_writer::NULL,
        ]);
        let info = der_writer::sequence(&[&identifier, &der_writer::octets(&value)]);
        Ok(der_writer::sequence(&[
            &info,
            &der_writer::octets(&salt),
            &der_writer::count(ITERATIONS.into()),
        ]))
    }
}
