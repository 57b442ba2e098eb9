//! The header: the file key wrapped for each recipient, under a MAC that the file key gives.

use std::io::{BufRead, Read};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD as BASE64;
use hkdf::Hkdf;
use hmac::{Hmac, KeyInit, Mac};
use rand_core::TryCryptoRng;
use sha2::Sha256;
use zeroize::Zeroizing;

use super::error::Error;
use crate::rsa::{self, Encryption, Hash, PrivateKey, PublicKey};

pub(super) const MAGIC: &str = "age-encryption.org/";
const VERSION: &str = "age-encryption.org/v1\n";
const COLUMNS: usize = 64;
const LIMIT: usize = 4 << 20;
pub(super) const FILE_KEY_LEN: usize = 16;

pub(super) fn derive_key(file_key: &[u8], salt: &[u8], purpose: &str) -> Zeroizing<[u8; 32]> {
    let mut key = Zeroizing::new([0; 32]);
    Hkdf::<Sha256>::new(Some(salt), file_key)
        .expand(purpose.as_bytes(), &mut *key)
        .expect("HKDF gives 32 bytes");
    key
}

/// `text` is the header up to and including its `---`.
fn mac(file_key: &[u8], text: &[u8]) -> Hmac<Sha256> {
    Hmac::new_from_slice(&*derive_key(file_key, &[], "header"))
        .expect("HMAC takes a key of any length")
        .chain_update(text)
}

fn scheme() -> Encryption {
    Encryption::Oaep {
        hash: Hash::Sha256,
        mgf1_hash: Hash::Sha256,
        label: b"age-encryption.org/v1/ssh-rsa".to_vec(),
    }
}

/// The first line of a stanza for `key`, less its `-> `.
fn arguments(key: &PublicKey) -> String {
    format!(
        "ssh-rsa {}",
        BASE64.encode(&Hash::Sha256.digest(&key.ssh_wire())[..4])
    )
}

pub(super) fn write<R: TryCryptoRng + ?Sized>(
    file_key: &[u8],
    recipients: &[PublicKey],
    rng: &mut R,
) -> Result<String, Error> {
    let mut text = VERSION.to_owned();
    for key in recipients {
        if key.bits() < 2048 {
            return Err(Error::WeakKey);
        }
        let body = BASE64.encode(key.encrypt(&scheme(), file_key, rng)?);
        text += &format!("-> {}\n", arguments(key));
        // A line that is not full ends the body, so the last may be empty.
        for start in (0..=body.len()).step_by(COLUMNS) {
            text.extend([&body[start..body.len().min(start + COLUMNS)], "\n"]);
        }
    }
    text += "---";
    text += &format!(
        " {}\n",
        BASE64.encode(mac(file_key, text.as_bytes()).finalize().into_bytes())
    );
    if recipients.is_empty() || text.len() > LIMIT {
        Err(Error::Recipients)
    } else {
        Ok(text)
    }
}

pub(super) struct Header {
    /// The arguments and the body of each.
    stanzas: Vec<(String, Vec<u8>)>,
    authenticated: Vec<u8>,
    mac: Vec<u8>,
}

impl Header {
    /// Reads by the grammar alone, which gives each header one spelling.
    pub(super) fn read(input: &mut impl BufRead) -> Result<Self, Error> {
        const MALFORMED: Error = Error::Damaged("its header is not well formed");
        let mut text = Vec::new();
        let mut next_line = || {
            let start = text.len();
            input
                .take((LIMIT - start) as u64)
                .read_until(b'\n', &mut text)
                .map_err(Error::reading)?;
            let unended = if text.len() == LIMIT {
                "its header is over the limit of 4 MiB"
            } else {
                "its header is cut short"
            };
            let line = text[start..]
                .strip_suffix(b"\n")
                .ok_or(Error::Damaged(unended))?;
            String::from_utf8(line.to_vec()).or(Err(MALFORMED))
        };
        match &*next_line()? {
            line if line == VERSION.trim_end() => {}
            line if line.ends_with('\r') => {
                return Err(Error::Damaged(
                    "its line endings were changed, as by a transfer in text mode",
                ));
            }
            _ => return Err(Error::Damaged("it is not of version 1")),
        }
        let mut stanzas = Vec::new();
        let last = loop {
            let line = next_line()?;
            let Some(arguments) = line.strip_prefix("-> ") else {
                break line;
            };
            let mut body = String::new();
            let last_len = loop {
                let line = next_line()?;
                body += &line;
                if line.len() != COLUMNS {
                    break line.len();
                }
            };
            let is_argument =
                |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_graphic());
            let body = BASE64
                .decode(body)
                .ok()
                .filter(|_| last_len < COLUMNS && arguments.split(' ').all(is_argument));
            stanzas.push((arguments.to_owned(), body.ok_or(MALFORMED)?));
        };
        let digits = last.strip_prefix("--- ").ok_or(MALFORMED)?;
        text.truncate(text.len() - " \n".len() - digits.len());
        Ok(Self {
            stanzas,
            authenticated: text,
            mac: BASE64.decode(digits).or(Err(MALFORMED))?,
        })
    }

    /// The file key, once it has proved the header whole. Stanzas of other kinds are passed over.
    pub(super) fn unwrap<R: TryCryptoRng + ?Sized>(
        &self,
        key: &PrivateKey,
        rng: &mut R,
    ) -> Result<Zeroizing<Vec<u8>>, Error> {
        let (wanted, mut outcome) = (arguments(key.public_key()), Error::NotForThisKey);
        // Two keys can share a tag by chance. Many that do are there to waste our time.
        for (_, body) in self
            .stanzas
            .iter()
            .filter(|(arguments, _)| *arguments == wanted)
            .take(16)
        {
            match key.decrypt(&scheme(), body, rng) {
                Ok(file_key)
                    if file_key.len() == FILE_KEY_LEN
                        && mac(&file_key, &self.authenticated)
                            .verify_slice(&self.mac)
                            .is_ok() =>
                {
                    return Ok(file_key);
                }
                Ok(_) | Err(rsa::Error::Decryption) => {
                    outcome = Error::Damaged("its header was altered")
                }
                Err(other) => return Err(other.into()),
            }
        }
        Err(outcome)
    }
}
