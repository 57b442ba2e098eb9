//! PuTTY's keys, of versions 2 and 3 (its manual, appendix C): headers and counted lines, under a MAC.

use argon2::{Algorithm, Argon2, Params, Version};
use zeroize::Zeroizing;

use super::openssh;
use super::ssh_wire::Wire;
use crate::keyfile::cost::Cost;
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::lock::cipher::Cipher;
use crate::keyfile::lock::hashing::{SHA1, SHA256};
use crate::limbs::mask::Mask;
use crate::rsa::PublicKey;
use crate::wrapping::digits::{self, Bytes, span};

const START: &str = "PuTTY-User-Key-File-";
const MALFORMED: Error = Error::Damaged("its PuTTY headers or lines are not valid");

pub(crate) fn read(text: &str) -> Option<(usize, Entry)> {
    let mut lines = Lines(text.strip_prefix(START)?);
    let entry = File::parse(&mut lines).and_then(File::into_entry);
    Some((
        text.len() - lines.0.len(),
        entry.unwrap_or_else(|error| Entry::unusable(Format::Putty, Role::Private, error)),
    ))
}

/// What is left of the text.
struct Lines<'a>(&'a str);

impl<'a> Lines<'a> {
    fn next(&mut self) -> Result<&'a str, Error> {
        let rest = Some(self.0.trim_ascii_start())
            .filter(|rest| !rest.is_empty())
            .ok_or(Error::Truncated)?;
        let line;
        (line, self.0) = rest.split_at(rest.find('\n').unwrap_or(rest.len()));
        Ok(line)
    }

    fn header(&mut self, name: &str) -> Result<&'a str, Error> {
        let value = self
            .next()?
            .strip_prefix(name)
            .and_then(|rest| rest.strip_prefix(':'))
            .ok_or(MALFORMED)?;
        Ok(value.strip_prefix(' ').unwrap_or(value))
    }

    fn number(&mut self, name: &str) -> Result<u32, Error> {
        self.header(name)?.trim().parse().or(Err(MALFORMED))
    }

    fn blob(&mut self, name: &str) -> Result<Bytes, Error> {
        let (count, start) = (self.number(name)?.min(1024), self.0);
        (0..count).try_for_each(|_| self.next().map(drop))?;
        let digits = &start[..start.len() - self.0.len()];
        digits::base64(digits).ok_or(if self.0.trim().is_empty() {
            Error::Truncated
        } else {
            MALFORMED
        })
    }
}

enum Derivation {
    /// Two SHA-1 digests make the key, and a third the MAC's.
    Version2,
    /// Unless it is encrypted, version 3 has the empty key for its MAC.
    Plain,
    Argon2(Algorithm, Params, Bytes),
}

struct File {
    algorithm: String,
    encryption: String,
    comment: String,
    public: Bytes,
    derivation: Derivation,
    private: Bytes,
    mac: Bytes,
}

impl File {
    fn parse(lines: &mut Lines) -> Result<Self, Error> {
        let (version, algorithm) = lines.next()?.split_once(':').ok_or(MALFORMED)?;
        if !["2", "3"].contains(&version) {
            return Err(Error::Unsupported(
                "a version of PuTTY's format other than 2 or 3",
            ));
        }
        let (encryption, comment) = (lines.header("Encryption")?.trim(), lines.header("Comment")?);
        let public = lines.blob("Public-Lines")?;
        let derivation = match (version, encryption) {
            (_, other) if !["none", "aes256-cbc"].contains(&other) => {
                return Err(Error::Unsupported("a cipher other than AES-256-CBC"));
            }
            ("2", _) => Derivation::Version2,
            (_, "none") => Derivation::Plain,
            _ => argon2(lines)?,
        };
        let private = lines.blob("Private-Lines")?;
        let mac = lines.header("Private-MAC")?.trim_start();
        let mac = &mac[..span(mac.as_bytes(), |byte| byte.is_ascii_hexdigit())];
        if mac.len() < if version == "2" { 40 } else { 64 } {
            return Err(Error::Truncated);
        }
        let [algorithm, encryption, comment] =
            [algorithm.trim(), encryption, comment].map(str::to_owned);
        Ok(Self {
            algorithm,
            encryption,
            comment,
            public,
            derivation,
            private,
            mac: digits::hex(mac).ok_or(MALFORMED)?,
        })
    }

    fn into_entry(self) -> Result<Entry, Error> {
        let (public, comment) = (openssh::public_half(&self.public)?, self.comment.clone());
        let entry = if self.encryption == "none" {
            self.open(b"", &public)?
        } else {
            Cipher::Aes256.admit(&self.private)?;
            let cost = match &self.derivation {
                Derivation::Argon2(_, parameters, _) => {
                    Cost::argon2(parameters.m_cost(), parameters.t_cost())
                }
                _ => Cost::iterations(3),
            };
            let half = public.clone();
            let lock = Lock::new(cost, move |passphrase| {
                self.open(passphrase, &half)
                    .unwrap_or_else(|error| Entry::unusable(Format::Putty, Role::Private, error))
            });
            Entry {
                public: Some(public),
                ..Entry::new(Format::Putty, Role::Private, Content::Locked(lock))
            }
        };
        Ok(entry.commented(comment.as_bytes()))
    }

    /// The cipher's key, its IV, then the MAC's key.
    fn derive(&self, passphrase: &[u8]) -> Result<Bytes, Error> {
        let sha1 = |prefix: &[u8]| (SHA1.iterate)(&[prefix, passphrase], 1);
        Ok(Zeroizing::new(match &self.derivation {
            Derivation::Version2 => [
                &sha1(&[0; 4])[..],
                &sha1(&[0, 0, 0, 1])[..12],
                &[0; 16],
                &sha1(b"putty-private-key-file-mac-key"),
            ]
            .concat(),
            Derivation::Plain => vec![0; 48],
            Derivation::Argon2(algorithm, parameters, salt) => {
                let (argon2, mut keys) = (
                    Argon2::new(*algorithm, Version::V0x13, parameters.clone()),
                    vec![0; 80],
                );
                argon2
                    .hash_password_into(passphrase, salt, &mut keys)
                    .or(Err(MALFORMED))?;
                keys
            }
        }))
    }

    fn open(&self, passphrase: &[u8], public: &PublicKey) -> Result<Entry, Error> {
        let keys = self.derive(passphrase)?;
        let is_plain = self.encryption == "none";
        let private = if is_plain {
            self.private.clone()
        } else {
            Cipher::Aes256.decrypt_blocks(&keys[..32], &keys[32..48], &self.private)
        };
        let numbers = Wire(&private).strings();
        match (self.is_authentic(&keys[48..], &private), numbers) {
            (true, Some(numbers)) => Ok(Entry::private(
                Format::Putty,
                Ok((public.clone(), openssh::ssh_parts(numbers))),
            )),
            (true, None) => Err(MALFORMED),
            // Noise does not parse as four numbers.
            (false, None) if !is_plain => Err(Error::WrongPassphrase),
            (false, _) => Err(Error::Damaged(
                "its MAC does not match, so its comment or its numbers were altered",
            )),
        }
    }

    /// The MAC covers the comment's bytes. If they were not UTF-8, they have been read as Latin-1.
    fn is_authentic(&self, key: &[u8], private: &[u8]) -> bool {
        let latin1: Option<Vec<u8>> = self.comment.chars().map(|c| u8::try_from(c).ok()).collect();
        let comments = [
            Some(self.comment.as_bytes()),
            latin1.as_deref(),
            Some(self.comment.trim().as_bytes()),
        ];
        let hashing = if matches!(self.derivation, Derivation::Version2) {
            SHA1
        } else {
            SHA256
        };
        comments.into_iter().flatten().any(|comment| {
            let fields = [
                self.algorithm.as_bytes(),
                self.encryption.as_bytes(),
                comment,
                &self.public,
                private,
            ];
            let mut message = Zeroizing::new(Vec::with_capacity(
                fields.iter().map(|field| 4 + field.len()).sum(),
            ));
            for field in fields {
                message.extend((field.len() as u32).to_be_bytes());
                message.extend_from_slice(field);
            }
            let mac = (hashing.hmac)(key, &message);
            mac.len() == self.mac.len()
                && Mask::all_equal(&mac, &self.mac).declassify("whether a file is whole")
        })
    }
}

fn argon2(lines: &mut Lines) -> Result<Derivation, Error> {
    let algorithm = match lines.header("Key-Derivation")?.trim() {
        "Argon2d" => Algorithm::Argon2d,
        "Argon2i" => Algorithm::Argon2i,
        "Argon2id" => Algorithm::Argon2id,
        _ => return Err(Error::Unsupported("a key derivation other than Argon2")),
    };
    let (memory, passes) = (
        lines.number("Argon2-Memory")?,
        lines.number("Argon2-Passes")?,
    );
    // The crate multiplies the count of lanes by eight before it checks it.
    let lanes = Some(lines.number("Argon2-Parallelism")?)
        .filter(|&lanes| lanes <= Params::MAX_P_COST)
        .ok_or(MALFORMED)?;
    let salt = digits::hex(lines.header("Argon2-Salt")?).ok_or(MALFORMED)?;
    Ok(Derivation::Argon2(
        algorithm,
        Params::new(memory, passes, lanes, None).or(Err(MALFORMED))?,
        salt,
    ))
}
