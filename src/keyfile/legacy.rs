//! OpenSSL's older encrypted PEM, with a `DEK-Info` header. One round of MD5 stands between the
//! passphrase and the key, so it is read and never written.

use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, KeyInit, KeyIvInit};
use md5::{Digest, Md5};
use zeroize::Zeroizing;

use super::error::Error;
use super::key::{KeyFile, Request};
use super::{pbes2, pem};

pub(super) fn read(body: &str, request: Request) -> Result<KeyFile, Error> {
    const DAMAGED: Error = Error::Damaged("its DEK-Info header or its base64 is not valid");
    let (cipher, rest) =
        body.split_once("DEK-Info:").and_then(|(_, rest)| rest.split_once(',')).ok_or(DAMAGED)?;
    let (iv, digits) = rest.trim_start().split_once(char::is_whitespace).ok_or(DAMAGED)?;
    let (iv, mut data) = (hex::decode(iv).or(Err(DAMAGED))?, pem::decode_base64(digits).ok_or(DAMAGED)?);
    let decrypt = match &*cipher.trim().to_ascii_uppercase() {
        "AES-128-CBC" => decrypt::<aes::Aes128>,
        "AES-192-CBC" => decrypt::<aes::Aes192>,
        "AES-256-CBC" => decrypt::<aes::Aes256>,
        "DES-EDE3-CBC" => decrypt::<des::TdesEde3>,
        _ => return Err(Error::Unsupported("a cipher other than AES-CBC or 3DES")),
    };
    let key = derive(request.passphrase.ok_or(Error::PassphraseRequired)?, iv.get(..8).ok_or(DAMAGED)?);
    pbes2::decrypted(decrypt(&*key, &iv, &mut data).ok_or(Error::WrongPassphrase)?)
}

/// `EVP_BytesToKey` with MD5 and a count of one.
fn derive(passphrase: &[u8], salt: &[u8]) -> Zeroizing<[u8; 32]> {
    let mut key = Zeroizing::new([0; 32]);
    for start in [0, 16] {
        let digest =
            Md5::new().chain_update(&key[..start]).chain_update(passphrase).chain_update(salt).finalize();
        key[start..start + 16].copy_from_slice(&digest);
    }
    key
}

fn decrypt<'a, C: BlockCipherDecrypt + KeyInit>(
    key: &[u8],
    iv: &[u8],
    data: &'a mut [u8],
) -> Option<&'a [u8]> {
    cbc::Decryptor::<C>::new_from_slices(&key[..C::key_size()], iv).ok()?.decrypt_padded::<Pkcs7>(data).ok()
}
