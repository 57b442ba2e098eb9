//! Reads PuTTY's private keys (`.ppk`) of versions 2 and 3. See appendix C of PuTTY's manual.
//!
//! ```text
//! PuTTY-User-Key-File-3: ssh-rsa
//! Encryption: aes256-cbc
//! Comment: …
//! Public-Lines: 6           then 6 lines of base64 with an SSH public key
//! Key-Derivation: Argon2id  then its parameters; only in an encrypted key of version 3
//! Private-Lines: 14         then 14 lines of base64 with d, p, q and qInv, perhaps encrypted
//! Private-MAC: …            in hex
//! ```
//!
//! The MAC covers the algorithm, the encryption, the comment and both keys. It is there, and is
//! checked, even if the key is not encrypted.

use std::ops::{Range, RangeFrom};

use argon2::{Algorithm, Argon2, Params};
use zeroize::Zeroizing;

use super::openssh;
use crate::encoding::digits::{self, WipedBytes, count_leading};
use crate::encoding::ssh_wire::WireReader;
use crate::encoding::text;
use crate::keyfile::components::ParseError;
use crate::keyfile::cost::Cost;
use crate::keyfile::encryption::cipher::Cipher;
use crate::keyfile::encryption::hash::{KdfHash, SHA1, SHA256};
use crate::keyfile::entry::{Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::limbs::mask::Mask;
use crate::rsa::PublicKey;
use crate::search::TextMatch;

/// The start of the first line, up to the version.
const START: &[u8] = b"PuTTY-User-Key-File-";
const MALFORMED: Error = Error::Damaged("its PuTTY headers or lines are not valid");

// Where each secret is in the bytes that `Derivation::derive` returns.
const CIPHER_KEY: Range<usize> = 0..32;
const IV: Range<usize> = 32..48;
const MAC_KEY: RangeFrom<usize> = 48..;

/// Reads a file that is one well-formed PuTTY key and nothing else, from its exact bytes. The MAC
/// covers the comment as it was written, so a no-break space in it must not have become a plain
/// one.
pub(crate) fn read_file(bytes: &[u8]) -> Option<Entry> {
    const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
    let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    let (entry, rest) = read(bytes.trim_ascii_start())?;
    if !entry.is_well_formed() || !rest.trim_ascii().is_empty() {
        return None;
    }
    Some(entry)
}

/// Reads the PuTTY key that starts `text`.
pub(crate) fn read_text(text: &str) -> Option<TextMatch<Entry>> {
    let (entry, rest) = read(text.as_bytes())?;
    Some(TextMatch::new(entry, text.len() - rest.len()))
}

/// Reads the key that starts `bytes`. Returns its entry, and what follows the last line read.
fn read(bytes: &[u8]) -> Option<(Entry, &[u8])> {
    let mut lines = Lines {
        rest: bytes.strip_prefix(START)?,
    };
    let entry = match PuttyFile::parse(&mut lines) {
        Ok(file) => Entry {
            may_be_encrypted: file.is_encrypted(),
            ..file.into_entry().unwrap_or_else(unusable)
        },
        Err(error) => Entry {
            may_be_encrypted: true,
            ..unusable(error)
        },
    };
    Some((entry, lines.rest))
}

fn unusable(reason: impl Into<ParseError>) -> Entry {
    Entry::unusable(Format::Putty, Role::Private, reason)
}

/// A cursor over the lines of a file.
struct Lines<'a> {
    rest: &'a [u8],
}

impl<'a> Lines<'a> {
    /// Takes the next line that is not blank, and returns it without its indent.
    fn next(&mut self) -> Result<&'a [u8], Error> {
        let start = self.rest.trim_ascii_start();
        if start.is_empty() {
            return Err(Error::Truncated);
        }
        let len = count_leading(start, |byte| (byte != b'\n') & (byte != b'\r'));
        let (line, rest) = start.split_at(len);
        self.rest = rest;
        Ok(line)
    }

    /// Takes the next line, which must be the header `name`, and returns its value.
    fn header_bytes(&mut self, name: &str) -> Result<&'a [u8], Error> {
        let line = self.next()?;
        let after_name = line.strip_prefix(name.as_bytes()).ok_or(MALFORMED)?;
        let value = after_name.strip_prefix(b":").ok_or(MALFORMED)?;
        Ok(value.strip_prefix(b" ").unwrap_or(value))
    }

    /// Takes the header `name`, whose value must be text.
    fn header(&mut self, name: &str) -> Result<&'a str, Error> {
        as_text(self.header_bytes(name)?)
    }

    /// Takes the header `name`, whose value must be a number.
    fn number(&mut self, name: &str) -> Result<u32, Error> {
        self.header(name)?.trim().parse().map_err(|_| MALFORMED)
    }

    /// Takes the header `name` and as many lines as it states, and decodes their base64.
    fn base64_lines(&mut self, name: &str) -> Result<WipedBytes, Error> {
        /// More lines than the largest key has.
        const MAX_LINES: u32 = 1024;
        let count = self.number(name)?.min(MAX_LINES);

        let start = self.rest;
        for _ in 0..count {
            self.next()?;
        }
        let len = start.len() - self.rest.len();

        match digits::decode_base64(as_text(&start[..len])?) {
            Some(decoded) => Ok(decoded),
            None if self.rest.trim_ascii_start().is_empty() => Err(Error::Truncated),
            None => Err(MALFORMED),
        }
    }
}

fn as_text(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).map_err(|_| MALFORMED)
}

/// The way from the passphrase to the keys of the cipher and of the MAC.
enum Derivation {
    /// Version 2 uses SHA-1. If the key is not encrypted, the passphrase is empty.
    Version2,
    /// Version 3 derives nothing for a key that is not encrypted, and its MAC has the empty key.
    Version3Plain,
    Version3Argon2 {
        algorithm: Algorithm,
        parameters: Params,
        salt: WipedBytes,
    },
}

impl Derivation {
    /// Parses the header `Key-Derivation` and the parameters after it.
    fn parse_argon2(lines: &mut Lines) -> Result<Self, Error> {
        let algorithm = match lines.header("Key-Derivation")?.trim() {
            "Argon2d" => Algorithm::Argon2d,
            "Argon2i" => Algorithm::Argon2i,
            "Argon2id" => Algorithm::Argon2id,
            _ => return Err(Error::Unsupported("a key derivation other than Argon2")),
        };
        let memory = lines.number("Argon2-Memory")?;
        let passes = lines.number("Argon2-Passes")?;
        let lanes = lines.number("Argon2-Parallelism")?;
        // The crate multiplies the count of lanes by eight before it checks it.
        if lanes > Params::MAX_P_COST {
            return Err(MALFORMED);
        }
        let salt = digits::decode_hex(lines.header("Argon2-Salt")?).ok_or(MALFORMED)?;

        Ok(Self::Version3Argon2 {
            algorithm,
            parameters: Params::new(memory, passes, lanes, None).map_err(|_| MALFORMED)?,
            salt,
        })
    }

    fn cost(&self) -> Cost {
        match self {
            Self::Version3Argon2 { parameters, .. } => {
                Cost::argon2(parameters.m_cost(), parameters.t_cost())
            }
            // Version 2 computes three digests.
            Self::Version2 | Self::Version3Plain => Cost::iterations(3),
        }
    }

    fn mac_hash(&self) -> KdfHash {
        match self {
            Self::Version2 => SHA1,
            Self::Version3Plain | Self::Version3Argon2 { .. } => SHA256,
        }
    }

    /// Derives [`CIPHER_KEY`], [`IV`] and [`MAC_KEY`], one after the other.
    fn derive(&self, passphrase: &[u8]) -> Result<WipedBytes, Error> {
        match self {
            Self::Version2 => {
                // The cipher's key is the start of two digests, each of a counter and the
                // passphrase. The IV is zero.
                let first = SHA1.digest(&[&0u32.to_be_bytes(), passphrase]);
                let second = SHA1.digest(&[&1u32.to_be_bytes(), passphrase]);
                let rest_of_key = &second[..CIPHER_KEY.end - first.len()];
                let iv = [0; IV.end - IV.start];
                let mac_key = SHA1.digest(&[b"putty-private-key-file-mac-key", passphrase]);
                Ok(Zeroizing::new(
                    [&first[..], rest_of_key, &iv, &mac_key].concat(),
                ))
            }
            Self::Version3Plain => Ok(Zeroizing::new(vec![0; MAC_KEY.start])),
            Self::Version3Argon2 {
                algorithm,
                parameters,
                salt,
            } => {
                let mut derived = Zeroizing::new(vec![0; MAC_KEY.start + SHA256.digest_len]);
                Argon2::new(*algorithm, argon2::Version::V0x13, parameters.clone())
                    .hash_password_into(passphrase, salt, &mut derived)
                    .map_err(|_| MALFORMED)?;
                Ok(derived)
            }
        }
    }
}

/// The fields of a file, decoded but not yet decrypted or checked against the MAC.
struct PuttyFile {
    algorithm: String,
    /// Either `none` or `aes256-cbc`.
    encryption: String,
    comment: Vec<u8>,
    public_blob: WipedBytes,
    derivation: Derivation,
    private_blob: WipedBytes,
    mac: WipedBytes,
}

impl PuttyFile {
    /// Parses the lines of a file, from just after [`START`].
    fn parse(lines: &mut Lines) -> Result<Self, Error> {
        let (version, algorithm) = as_text(lines.next()?)?.split_once(':').ok_or(MALFORMED)?;
        if !matches!(version, "2" | "3") {
            return Err(Error::Unsupported(
                "a version of PuTTY's format other than 2 or 3",
            ));
        }
        let encryption = lines.header("Encryption")?.trim();
        let comment = lines.header_bytes("Comment")?;
        let public_blob = lines.base64_lines("Public-Lines")?;

        if !matches!(encryption, "none" | "aes256-cbc") {
            return Err(Error::Unsupported("a cipher other than AES-256-CBC"));
        }
        let derivation = match (version, encryption) {
            ("2", _) => Derivation::Version2,
            (_, "none") => Derivation::Version3Plain,
            _ => Derivation::parse_argon2(lines)?,
        };
        let private_blob = lines.base64_lines("Private-Lines")?;

        // Other text may follow the digits of the MAC on its line.
        let mac_line = lines.header("Private-MAC")?.trim_start();
        let digit_count = count_leading(mac_line.as_bytes(), |byte| byte.is_ascii_hexdigit());
        if digit_count < 2 * derivation.mac_hash().digest_len {
            return Err(Error::Truncated);
        }
        let mac = digits::decode_hex(&mac_line[..digit_count]).ok_or(MALFORMED)?;

        Ok(Self {
            algorithm: algorithm.trim().to_owned(),
            encryption: encryption.to_owned(),
            comment: comment.to_vec(),
            public_blob,
            derivation,
            private_blob,
            mac,
        })
    }

    fn is_encrypted(&self) -> bool {
        self.encryption != "none"
    }

    /// Makes the entry for the key, which is locked if the key is encrypted.
    fn into_entry(self) -> Result<Entry, ParseError> {
        let public = openssh::parse_public_half(&self.public_blob)?;
        // The name is shown as text, like that of any other key.
        let name = text::decode(&self.comment);

        let entry = if self.is_encrypted() {
            Cipher::Aes256.check_length(&self.private_blob)?;
            let lock = self.into_lock(public.clone());
            Entry::locked(Format::Putty, public, lock)
        } else {
            self.open(b"", &public)
                .map_err(|error| ParseError::with_key(error, &public))?
        };
        Ok(entry.with_comment(name.as_bytes()))
    }

    fn into_lock(self, public: PublicKey) -> Result<Lock, Error> {
        Lock::new(self.derivation.cost(), move |passphrase| {
            self.open(passphrase, &public).unwrap_or_else(unusable)
        })
    }

    /// Decrypts the private half of `public` if it is encrypted, and checks the MAC.
    fn open(&self, passphrase: &[u8], public: &PublicKey) -> Result<Entry, Error> {
        let derived = self.derivation.derive(passphrase)?;
        let plaintext = if self.is_encrypted() {
            Cipher::Aes256.decrypt_cbc(&derived[CIPHER_KEY], &derived[IV], &self.private_blob)
        } else {
            self.private_blob.clone()
        };
        let numbers = WireReader(&plaintext).strings();

        if !self.is_authentic(&derived[MAC_KEY], &plaintext) {
            // A wrong passphrase gives noise, which does not parse as four numbers.
            if self.is_encrypted() && numbers.is_none() {
                return Err(Error::WrongPassphrase);
            }
            return Err(Error::Damaged(
                "its MAC does not match, so its comment or its numbers were altered",
            ));
        }

        let [d, p, q, qinv] = numbers.ok_or(MALFORMED)?;
        let secrets = openssh::private_components(d, p, q, qinv);
        Ok(Entry::private(Format::Putty, public.clone(), secrets))
    }

    /// Whether the MAC matches, with the comment in any form that it may have had at first.
    ///
    /// The MAC covers the comment's bytes. In a file that has been decoded or copied as text, a
    /// comment in Latin-1 has become UTF-8, and the line may have gained blanks.
    fn is_authentic(&self, mac_key: &[u8], plaintext: &[u8]) -> bool {
        let latin1 = utf8_to_latin1(&self.comment);
        let decoded = text::decode(&self.comment);

        let mut comments = vec![&self.comment[..]];
        comments.extend(latin1.as_deref());
        comments.push(decoded.as_bytes());
        comments.push(decoded.trim().as_bytes());

        comments
            .into_iter()
            .any(|comment| self.mac_matches(mac_key, comment, plaintext))
    }

    /// Whether the MAC matches with this `comment`. The comparison takes constant time.
    fn mac_matches(&self, mac_key: &[u8], comment: &[u8], plaintext: &[u8]) -> bool {
        let fields = [
            self.algorithm.as_bytes(),
            self.encryption.as_bytes(),
            comment,
            &self.public_blob,
            plaintext,
        ];

        // Each field follows its length in four bytes. The message holds the private key, so it
        // has room from the start.
        let len = fields.iter().map(|field| 4 + field.len()).sum();
        let mut message = Zeroizing::new(Vec::with_capacity(len));
        for field in fields {
            message.extend((field.len() as u32).to_be_bytes());
            message.extend_from_slice(field);
        }

        let mac = self.derivation.mac_hash().hmac(mac_key, &message);
        mac.len() == self.mac.len()
            && Mask::all_equal(&mac, &self.mac).declassify("whether a file is whole")
    }
}

/// Converts `bytes` to Latin-1, if they are UTF-8 and Latin-1 has all their characters.
fn utf8_to_latin1(bytes: &[u8]) -> Option<Vec<u8>> {
    let text = str::from_utf8(bytes).ok()?;
    text.chars().map(|c| u8::try_from(c).ok()).collect()
}
