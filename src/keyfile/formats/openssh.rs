//! Reads and writes OpenSSH's private keys (its PROTOCOL.key): `BEGIN OPENSSH PRIVATE KEY`.
//!
//! ```text
//! file = magic, cipher, derivation, its options, count of keys, public key, private section, tag
//! private section = check word, the same again, "ssh-rsa", n, e, d, qInv, p, q, comment, padding
//! ```
//!
//! Only the private section is ever encrypted, so the public key can be read without the
//! passphrase, but the comment cannot. The tag is there only with a cipher that authenticates.

use rand_core::TryCryptoRng;
use ssh_key::private::{KeypairData, RsaKeypair, RsaPrivateKey};
use ssh_key::public::RsaPublicKey;
use ssh_key::{Cipher, Kdf, Mpint};
use zeroize::Zeroizing;

use super::ssh_public::{self, MALFORMED};
use crate::encoding::digits::WipedBytes;
use crate::encoding::pem;
use crate::encoding::ssh_wire::WireReader;
use crate::keyfile::cause::Unwritable;
use crate::keyfile::components::{self, ParseError, PrivateComponents, wiped_copy};
use crate::keyfile::cost::Cost;
use crate::keyfile::entry::{Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::random;
use crate::rsa::{PrivateKey, PublicKey};

const MAGIC: &[u8] = b"openssh-key-v1\0";
/// The name of the cipher of a key that is not encrypted.
const NO_CIPHER: &[u8] = b"none";

/// The rounds of bcrypt with which a key is encrypted. This is twice what `ssh-keygen` used for a
/// decade, and above its present 24.
const BCRYPT_ROUNDS: u32 = 32;
const SALT_LEN: usize = 16;
/// The width of a line of base64, as `ssh-keygen` writes it.
const PEM_COLUMNS: usize = 70;

/// Reads `bytes` if they start as an OpenSSH private key does. Nothing is decrypted yet.
pub(crate) fn read(bytes: &[u8]) -> Option<Entry> {
    let fields = bytes.strip_prefix(MAGIC)?;
    let mut entry = parse(WireReader(fields)).unwrap_or_else(unusable);

    // The name of the cipher comes first, so it is known even for a key of another algorithm.
    let cipher_name = WireReader(fields).string();
    entry.may_be_encrypted = cipher_name != Some(NO_CIPHER);
    Some(entry)
}

fn unusable(reason: impl Into<ParseError>) -> Entry {
    Entry::unusable(Format::OpenSsh, Role::Private, reason)
}

/// Parses the fields after the magic.
fn parse(mut wire: WireReader) -> Result<Entry, ParseError> {
    let [cipher_name, kdf_name, kdf_options] = wire.strings().ok_or(Error::Truncated)?;
    let key_count = wire.uint32().ok_or(Error::Truncated)?;
    if key_count != 1 {
        return Err(Error::Unsupported("a count of keys other than one").into());
    }
    let public = parse_public_half(wire.string().ok_or(Error::Truncated)?)?;
    let private_section = wire.string().ok_or(Error::Truncated)?;

    if cipher_name == NO_CIPHER {
        return parse_private_section(private_section, &public).map_err(|error| match error {
            // With no passphrase to be wrong, check words that differ are damage.
            Error::WrongPassphrase => ParseError::with_key(MALFORMED, &public),
            error => ParseError::with_key(error, &public),
        });
    }

    let encrypted = EncryptedSection {
        cipher_name,
        kdf_name,
        kdf_options,
        ciphertext: private_section,
        tag: wire.0,
    };
    let lock = encrypted.lock(public.clone());
    Ok(Entry::locked(Format::OpenSsh, public, lock))
}

/// Parses the public key that a private key's file has in the clear. PuTTY's files have one too.
pub(super) fn parse_public_half(blob: &[u8]) -> Result<PublicKey, ParseError> {
    let entry = ssh_public::read(blob).ok_or(MALFORMED)?;
    match entry.error().cloned() {
        None => Ok(entry.public.ok_or(MALFORMED)?),
        // The file stated the length of the blob, so a blob that ends too soon is malformed.
        Some(Error::Truncated) => Err(MALFORMED.into()),
        Some(error) => Err(ParseError {
            error,
            numbers: entry.stated,
        }),
    }
}

/// An encrypted private section, with the fields of the file that say how to decrypt it.
struct EncryptedSection<'a> {
    cipher_name: &'a [u8],
    kdf_name: &'a [u8],
    kdf_options: &'a [u8],
    ciphertext: &'a [u8],
    /// The rest of the file, which is the tag if the cipher has one.
    tag: &'a [u8],
}

impl EncryptedSection<'_> {
    /// Checks the fields, and returns the lock that decrypts the private half of `public`.
    fn lock(&self, public: PublicKey) -> Result<Lock, Error> {
        let cipher = self
            .cipher()
            .ok_or(Error::Unsupported("a cipher that OpenSSH no longer has"))?;
        let (kdf, cost) = self.kdf()?;
        let tag = if cipher.has_tag() {
            Some(self.tag.try_into().map_err(|_| Error::Truncated)?)
        } else {
            None
        };
        if !self.ciphertext.len().is_multiple_of(cipher.block_size()) {
            return Err(MALFORMED);
        }

        let ciphertext = self.ciphertext.to_vec();
        Lock::new(cost, move |passphrase| {
            // bcrypt refuses an empty passphrase, which no key has.
            let Ok((key, iv)) = kdf.derive_key_and_iv(cipher, passphrase) else {
                return unusable(Error::WrongPassphrase);
            };
            let iv = Zeroizing::new(iv);

            let mut section = Zeroizing::new(ciphertext.clone());
            if cipher.decrypt(&key, &iv, &mut section, tag).is_err() {
                return unusable(Error::WrongPassphrase);
            }
            parse_private_section(&section, &public).unwrap_or_else(unusable)
        })
    }

    /// Returns the cipher, if it is one that the `ssh-key` crate decrypts with.
    fn cipher(&self) -> Option<Cipher> {
        let name = str::from_utf8(self.cipher_name).ok()?;
        let cipher = Cipher::new(name).ok()?;
        // `Cipher::is_some` is false for the cipher "none".
        cipher.is_some().then_some(cipher)
    }

    /// Returns the key derivation and its cost.
    fn kdf(&self) -> Result<(Kdf, Cost), Error> {
        if self.kdf_name != b"bcrypt" {
            return Err(Error::Unsupported("a key derivation other than bcrypt"));
        }
        let mut options = WireReader(self.kdf_options);
        let salt = options.string().ok_or(MALFORMED)?.to_vec();
        let rounds = options.uint32().ok_or(MALFORMED)?;
        if salt.is_empty() || rounds == 0 {
            return Err(MALFORMED);
        }
        Ok((Kdf::Bcrypt { salt, rounds }, Cost::bcrypt(rounds)))
    }
}

/// Parses a private section that is in the clear, and that must belong to `public`. The padding
/// after the comment may have any length.
fn parse_private_section(section: &[u8], public: &PublicKey) -> Result<Entry, Error> {
    let mut wire = WireReader(section);

    // Two equal words show that the passphrase is right.
    let check = wire.uint32().ok_or(MALFORMED)?;
    let repeated_check = wire.uint32().ok_or(MALFORMED)?;
    if check != repeated_check {
        return Err(Error::WrongPassphrase);
    }

    let [key_type, n, e, d, qinv, p, q, comment] = wire.strings().ok_or(MALFORMED)?;
    if key_type != b"ssh-rsa" {
        return Err(MALFORMED);
    }
    let is_same_key = components::public_key(n, e).is_ok_and(|key| key == *public);
    if !is_same_key {
        return Err(Error::Damaged(
            "its public and private halves are of different keys",
        ));
    }

    let secrets = private_components(d, p, q, qinv);
    Ok(Entry::private(Format::OpenSsh, public.clone(), secrets).with_comment(comment))
}

/// Copies the four secret numbers that OpenSSH and PuTTY store. Neither has the CRT exponents.
pub(super) fn private_components(d: &[u8], p: &[u8], q: &[u8], qinv: &[u8]) -> PrivateComponents {
    PrivateComponents {
        d: Some(wiped_copy(d)),
        primes: vec![wiped_copy(p), wiped_copy(q)],
        exponents: Vec::new(),
        coefficients: vec![wiped_copy(qinv)],
    }
}

/// Writes `key`, which must have its primes, as PEM. With a `passphrase` it is encrypted with
/// bcrypt and AES-256 in CTR mode.
pub(crate) fn write<R: TryCryptoRng + ?Sized>(
    key: &PrivateKey,
    comment: &str,
    passphrase: Option<&[u8]>,
    rng: &mut R,
) -> Result<WipedBytes, Error> {
    if key.primes().len() > 2 {
        return Err(Unwritable::MultiPrime.error(Format::OpenSsh));
    }

    let encoded = match passphrase {
        Some(passphrase) => {
            let mut salt = vec![0; SALT_LEN];
            let mut check = [0; 4];
            random::fill(rng, &mut salt)?;
            random::fill(rng, &mut check)?;
            encode_encrypted(key, comment, passphrase, salt, u32::from_be_bytes(check))
        }
        None => to_ssh_key(key, comment).and_then(|file| file.to_bytes()),
    };
    let bytes = encoded.map_err(|_| Unwritable::RefusedBySshEncoder.error(Format::OpenSsh))?;
    Ok(pem::encode("OPENSSH PRIVATE KEY", &bytes, PEM_COLUMNS))
}

/// Encodes an encrypted key. `check` is the word that starts its private section twice.
fn encode_encrypted(
    key: &PrivateKey,
    comment: &str,
    passphrase: &[u8],
    salt: Vec<u8>,
    check: u32,
) -> ssh_key::Result<WipedBytes> {
    let kdf = Kdf::Bcrypt {
        salt,
        rounds: BCRYPT_ROUNDS,
    };
    let plain = to_ssh_key(key, comment)?;
    let encrypted = plain.encrypt_with(Cipher::Aes256Ctr, kdf, check, passphrase)?;
    encrypted.to_bytes()
}

/// Converts a key of two primes to the type of the `ssh-key` crate.
fn to_ssh_key(key: &PrivateKey, comment: &str) -> ssh_key::Result<ssh_key::PrivateKey> {
    let e = Mpint::from_bytes(&key.public_key().exponent().to_be_bytes())?;
    let n = Mpint::from_bytes(&key.public_key().modulus().to_be_bytes())?;
    let public = RsaPublicKey::new(e, n)?;

    // An `Mpint` is not wiped on drop, but the `RsaPrivateKey` that takes these over is.
    let primes = key.primes();
    let d = Mpint::from_bytes(&key.private_exponent())?;
    let qinv = Mpint::from_bytes(&key.crt_coefficients()[0])?;
    let p = Mpint::from_bytes(&primes[0])?;
    let q = Mpint::from_bytes(&primes[1])?;
    let private = RsaPrivateKey::new(d, qinv, p, q)?;

    let pair = RsaKeypair::new(public, private)?;
    ssh_key::PrivateKey::new(KeypairData::Rsa(pair), comment)
}
