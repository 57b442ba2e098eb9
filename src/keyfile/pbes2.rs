//! PKCS #8 under a passphrase.

use der::Decode;
use der::asn1::OctetStringRef;
use pkcs8::EncryptedPrivateKeyInfoRef;
use pkcs8::pkcs5::{self, pbes2};
use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::asn1;
use super::error::Error;
use super::key::{KeyFile, Request};
use crate::random;

/// OWASP's figure for PBKDF2 with HMAC-SHA-256. Unlike scrypt, every reader of PKCS #8 has it.
const ITERATIONS: u32 = 600_000;

const UNSUPPORTED: Error = Error::Unsupported("a kind of encryption other than PBES2 with AES or 3DES");

pub(super) fn read(der: &[u8], request: Request) -> Result<KeyFile, Error> {
    const MANY_ITERATIONS: Error = Error::TooCostly("10,000,000 PBKDF2 iterations");
    let info = EncryptedPrivateKeyInfoRef::from_der(der).or(Err(UNSUPPORTED))?;
    match &info.encryption_algorithm.pbes2().ok_or(UNSUPPORTED)?.kdf {
        pbes2::Kdf::Pbkdf2(pbkdf2) if pbkdf2.iteration_count > 10_000_000 => return Err(MANY_ITERATIONS),
        pbes2::Kdf::Scrypt(scrypt) => {
            let cost = u128::from(scrypt.cost_parameter).max(128)
                * u128::from(scrypt.block_size)
                * u128::from(scrypt.parallelization);
            if cost > 1 << 23 {
                return Err(Error::TooCostly("2^23 for scrypt's N·r·p"));
            }
        }
        _ => {}
    }
    let mut buffer = Zeroizing::new(info.encrypted_data.as_bytes().to_vec());
    match info
        .encryption_algorithm
        .decrypt_in_place(request.passphrase.ok_or(Error::PassphraseRequired)?, &mut buffer)
    {
        Ok(der) => decrypted(der),
        Err(pkcs5::Error::DecryptFailed | pkcs5::Error::EncryptFailed) => Err(Error::WrongPassphrase),
        Err(_) => Err(UNSUPPORTED),
    }
}

/// The key in what a passphrase has opened. One wrong passphrase in 256 gets this far.
pub(super) fn decrypted(der: &[u8]) -> Result<KeyFile, Error> {
    Ok(KeyFile { protected: true, ..asn1::read(der).ok_or(Error::WrongPassphrase)?? })
}

pub(super) fn protect<R: TryCryptoRng + ?Sized>(
    der: &[u8],
    passphrase: &[u8],
    rng: &mut R,
) -> Result<Zeroizing<Vec<u8>>, Error> {
    let (mut salt, mut iv) = ([0; 16], [0; 16]);
    random::fill(rng, &mut salt)?;
    random::fill(rng, &mut iv)?;
    let mut buffer = Zeroizing::new([der, &[0; 16]].concat());
    let mut encrypt = || {
        let parameters = pbes2::Parameters::generate_pbkdf2_sha256_aes256cbc(ITERATIONS, &salt, iv).ok()?;
        let encrypted_data =
            OctetStringRef::new(parameters.encrypt_in_place(passphrase, &mut buffer, der.len()).ok()?)
                .ok()?;
        asn1::encode(&EncryptedPrivateKeyInfoRef { encryption_algorithm: parameters.into(), encrypted_data })
            .ok()
    };
    Ok(encrypt().expect("the parameters are valid, and the buffer has room for the padding"))
}
