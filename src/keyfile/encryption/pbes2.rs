//! Writing under a passphrase: PBES2 with PBKDF2, HMAC-SHA-256 and AES-256-CBC.

use der::Encode;
use pkcs8::pkcs5::{EncryptionScheme, pbes2};
use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use crate::encoding::der_writer;
use crate::keyfile::error::Error;
use crate::random;

/// OWASP's figure for PBKDF2 with HMAC-SHA-256. Unlike scrypt, every reader of PKCS #8 has it.
const ITERATIONS: u32 = 600_000;

/// `EncryptedPrivateKeyInfo`.
pub(crate) fn protect<R: TryCryptoRng + ?Sized>(
    der: &[u8],
    passphrase: &[u8],
    rng: &mut R,
) -> Result<Zeroizing<Vec<u8>>, Error> {
    let (scheme, data) = encrypt(der, passphrase, ITERATIONS, rng)?;
    Ok(der_writer::sequence(&[&scheme, &der_writer::octets(&data)]).into())
}

/// The `AlgorithmIdentifier`, and the ciphertext.
pub(crate) fn encrypt<R: TryCryptoRng + ?Sized>(
    plain: &[u8],
    passphrase: &[u8],
    iterations: u32,
    rng: &mut R,
) -> Result<(Vec<u8>, Vec<u8>), Error> {
    let (mut salt, mut iv) = ([0; 16], [0; 16]);
    random::fill(rng, &mut salt)?;
    random::fill(rng, &mut iv)?;
    let mut buffer = Zeroizing::new([plain, &[0; 16]].concat());
    let mut encrypt = || {
        let parameters =
            pbes2::Parameters::generate_pbkdf2_sha256_aes256cbc(iterations, &salt, iv).ok()?;
        let data = parameters
            .encrypt_in_place(passphrase, &mut buffer, plain.len())
            .ok()?
            .to_vec();
        Some((EncryptionScheme::from(parameters).to_der().ok()?, data))
    };
    Ok(encrypt().expect("the parameters are valid, and the buffer has room for the padding"))
}
