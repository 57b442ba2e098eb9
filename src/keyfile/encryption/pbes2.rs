//! Encrypts under a passphrase with PBES2 (RFC 8018), using PBKDF2, HMAC-SHA-256 and AES-256-CBC.
//!
//! PBKDF2 is chosen over scrypt because every reader of PKCS #8 has it.

use der::Encode;
use pkcs8::pkcs5::{EncryptionScheme, pbes2};
use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use crate::keyfile::error::Error;
use crate::random;

const SALT_LEN: usize = 16;
const AES_BLOCK_LEN: usize = 16;

/// A ciphertext, with the scheme that made it.
pub(crate) struct Ciphertext {
    /// The `AlgorithmIdentifier` of the scheme in DER, with its salt and other parameters.
    pub(crate) scheme: Vec<u8>,
    pub(crate) data: Vec<u8>,
}

/// Encrypts `plaintext` with a fresh salt and IV, and this many `iterations` of PBKDF2.
pub(crate) fn encrypt<R: TryCryptoRng + ?Sized>(
    plaintext: &[u8],
    passphrase: &[u8],
    iterations: u32,
    rng: &mut R,
) -> Result<Ciphertext, Error> {
    let mut salt = [0; SALT_LEN];
    let mut iv = [0; AES_BLOCK_LEN];
    random::fill(rng, &mut salt)?;
    random::fill(rng, &mut iv)?;
    let parameters = pbes2::Parameters::generate_pbkdf2_sha256_aes256cbc(iterations, &salt, iv)
        .expect("the parameters are valid");

    // The padding takes up to one more block.
    let mut buffer = Zeroizing::new([plaintext, &[0; AES_BLOCK_LEN]].concat());
    let data = parameters
        .encrypt_in_place(passphrase, &mut buffer, plaintext.len())
        .expect("the buffer has room for the padding")
        .to_vec();

    let scheme = EncryptionScheme::from(parameters)
        .to_der()
        .expect("the parameters are valid");
    Ok(Ciphertext { scheme, data })
}
