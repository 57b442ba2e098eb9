//! OpenSSL's older encrypted PEM, with a `DEK-Info` header. One round of MD5 stands between the
//! passphrase and the key, so it is read and never written.

use zeroize::Zeroizing;

use super::pkcs8;
use crate::encoding::digits::{self, Bytes};
use crate::encoding::pem::{Armour, Flaw};
use crate::keyfile::cost::Cost;
use crate::keyfile::encryption::cipher::Cipher;
use crate::keyfile::encryption::hashing::MD5;
use crate::keyfile::encryption::scheme::RARE_CIPHER;
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;

pub(crate) fn read(armour: &Armour) -> Option<Entry> {
    let header = armour.header("DEK-Info")?;
    // Here alone the label must be believed, as all else is encrypted.
    let other = [("EC ", "an EC"), ("DSA ", "a DSA")]
        .into_iter()
        .find(|(start, _)| armour.label.starts_with(start));
    Some(match (lock(&header, armour), other) {
        (Err(error @ (Error::Damaged(_) | Error::Truncated)), _) => {
            Entry::unusable(Format::Pkcs1, Role::Private, error)
        }
        (_, Some((_, name))) => Entry {
            may_be_encrypted: true,
            ..Entry::unusable(None, Role::Private, Error::NotRsa(name))
        },
        (lock, None) => Entry::new(Format::Pkcs1, Role::Private, Content::Locked(lock)),
    })
}

fn lock(header: &str, armour: &Armour) -> Result<Lock, Error> {
    const MALFORMED: Error = Error::Damaged("its DEK-Info header is not valid");
    let data = match (&armour.content, armour.flaw()) {
        (Some(data), None) => data.clone(),
        (_, Some(Flaw::Unclosed)) => return Err(Error::Truncated),
        _ => return Err(Error::Damaged("its base64 is not valid")),
    };
    let (name, iv) = header.split_once(',').unwrap_or((header, ""));
    let cipher = match &*name.trim().to_ascii_uppercase() {
        "AES-128-CBC" => Cipher::Aes128,
        "AES-192-CBC" => Cipher::Aes192,
        "AES-256-CBC" => Cipher::Aes256,
        "DES-CBC" => Cipher::Des,
        "DES-EDE-CBC" => Cipher::TwoKeyDes,
        "DES-EDE3-CBC" => Cipher::TripleDes,
        name if name.starts_with("CAMELLIA") => {
            return Err(Error::Unsupported("the cipher Camellia"));
        }
        name if name.starts_with("ARIA") => return Err(Error::Unsupported("the cipher ARIA")),
        _ => return Err(Error::Unsupported(RARE_CIPHER)),
    };
    let iv = digits::hex(iv)
        .filter(|iv| iv.len() == cipher.iv_len())
        .ok_or(MALFORMED)?;
    cipher.admit(&data)?;
    Lock::new(Cost::iterations(2), move |passphrase| {
        pkcs8::decrypted(cipher.decrypt(
            &derive(passphrase, &iv[..8])[..cipher.key_len()],
            &iv,
            &data,
        ))
    })
}

/// `EVP_BytesToKey` with MD5 and a count of one.
fn derive(passphrase: &[u8], salt: &[u8]) -> Bytes {
    let first = (MD5.iterate)(&[passphrase, salt], 1);
    Zeroizing::new([&first[..], &(MD5.iterate)(&[&first, passphrase, salt], 1)].concat())
}
