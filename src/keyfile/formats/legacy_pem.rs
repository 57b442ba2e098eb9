//! Reads OpenSSL's older encrypted PEM, which has a header such as
//! `DEK-Info: AES-128-CBC,<IV in hex>` before the base64 of an encrypted PKCS #1 key.
//!
//! Only one round of MD5 stands between the passphrase and the key, so this is never written.

use zeroize::Zeroizing;

use super::pkcs8;
use crate::encoding::digits::{self, WipedBytes};
use crate::encoding::pem::{Armour, ArmourError};
use crate::keyfile::cost::Cost;
use crate::keyfile::encryption::cipher::Cipher;
use crate::keyfile::encryption::hash::MD5;
use crate::keyfile::encryption::scheme::UNKNOWN_CIPHER;
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;

/// The salt of the key derivation is this many bytes from the start of the IV.
const SALT_LEN: usize = 8;

/// Reads a PEM block if it has a `DEK-Info` header. Nothing is decrypted yet.
pub(crate) fn read(armour: &Armour) -> Option<Entry> {
    let dek_info = armour.header("DEK-Info")?;

    let lock = match lock(&dek_info, armour) {
        Err(error @ (Error::Damaged(_) | Error::Truncated)) => {
            return Some(Entry::unusable(Format::Pkcs1, Role::Private, error));
        }
        lock => lock,
    };

    // Here alone the label must be believed, as all else is encrypted.
    if let Some(name) = other_algorithm(armour.label) {
        let mut entry = Entry::unusable(None, Role::Private, Error::NotRsa(name));
        entry.may_be_encrypted = true;
        return Some(entry);
    }
    Some(Entry::new(
        Format::Pkcs1,
        Role::Private,
        Content::Locked(lock),
    ))
}

/// Returns the words for [`Error::NotRsa`] if `label` is like `EC PRIVATE KEY`.
fn other_algorithm(label: &str) -> Option<&'static str> {
    if label.starts_with("EC ") {
        Some("an EC")
    } else if label.starts_with("DSA ") {
        Some("a DSA")
    } else {
        None
    }
}

/// Checks the cipher, the IV and the ciphertext, and returns the lock that decrypts them.
fn lock(dek_info: &str, armour: &Armour) -> Result<Lock, Error> {
    const MALFORMED: Error = Error::Damaged("its DEK-Info header is not valid");
    let ciphertext = match (&armour.content, armour.error()) {
        (Some(content), None) => content.clone(),
        (_, Some(ArmourError::Unclosed)) => return Err(Error::Truncated),
        _ => return Err(Error::Damaged("its base64 is not valid")),
    };

    let (cipher_name, iv_digits) = dek_info.split_once(',').unwrap_or((dek_info, ""));
    let cipher = cipher_named(cipher_name)?;
    let iv = digits::decode_hex(iv_digits).ok_or(MALFORMED)?;
    if iv.len() != cipher.iv_len() {
        return Err(MALFORMED);
    }
    cipher.check_length(&ciphertext)?;

    // The derivation computes two digests.
    Lock::new(Cost::iterations(2), move |passphrase| {
        let derived = derive(passphrase, &iv[..SALT_LEN]);
        let key = &derived[..cipher.key_len()];
        pkcs8::read_decrypted(cipher.decrypt(key, &iv, &ciphertext))
    })
}

/// Looks up a cipher by OpenSSL's name for it.
fn cipher_named(name: &str) -> Result<Cipher, Error> {
    match name.trim().to_ascii_uppercase().as_str() {
        "AES-128-CBC" => Ok(Cipher::Aes128),
        "AES-192-CBC" => Ok(Cipher::Aes192),
        "AES-256-CBC" => Ok(Cipher::Aes256),
        "DES-CBC" => Ok(Cipher::Des),
        "DES-EDE-CBC" => Ok(Cipher::TwoKeyTripleDes),
        "DES-EDE3-CBC" => Ok(Cipher::TripleDes),
        other if other.starts_with("CAMELLIA") => Err(Error::Unsupported("the cipher Camellia")),
        other if other.starts_with("ARIA") => Err(Error::Unsupported("the cipher ARIA")),
        _ => Err(UNKNOWN_CIPHER),
    }
}

/// Derives 32 bytes, which is enough for any key, by OpenSSL's `EVP_BytesToKey` with MD5 and a
/// count of one.
fn derive(passphrase: &[u8], salt: &[u8]) -> WipedBytes {
    let first = MD5.digest(&[passphrase, salt]);
    let second = MD5.digest(&[&first, passphrase, salt]);
    Zeroizing::new([&first[..], &second[..]].concat())
}
