//! PuTTY's keys, of versions 2 and 3 (its manual, appendix C): headers and counted lines, under a MAC.

use argon2::{Algorithm, Argon2, Params, Version};
use zeroize::Zeroizing;

use super::openssh;
use crate::encoding::digits::{self, Bytes, span};
use crate::encoding::ssh_wire::Wire;
use crate::encoding::text;
use crate::keyfile::cost::Cost;
use crate::keyfile::encryption::cipher::Cipher;
use crate::keyfile::encryption::hashing::{SHA1, SHA256};
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::parts::Rejected;
use crate::limbs::mask::Mask;
use crate::rsa::PublicKey;
use crate::search::TextMatch;

const START: &[u8] = b"PuTTY-User-Key-File-";
const MALFORMED: Error = Error::Damaged("its PuTTY headers or lines are not valid");

/// Reads a file that is one PuTTY key from its exact bytes. The MAC covers the comment as it was written, so
/// a no-break space in it must not have become a plain one.
pub(crate) fn read_file(bytes: &[u8]) -> Option<Entry> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let (entry, rest) = read(bytes.trim_ascii_start())?;
    (entry.is_sound() && rest.trim_ascii().is_empty()).then_some(entry)
}

/// Reads the PuTTY key that starts `text`.
pub(crate) fn read_text(text: &str) -> Option<TextMatch<Entry>> {
    let (entry, rest) = read(text.as_bytes())?;
    Some(TextMatch::new(entry, text.len() - rest.len()))
}

/// Reads the key that starts `bytes`, and returns what follows its last line.
fn read(bytes: &[u8]) -> Option<(Entry, &[u8])> {
    let mut lines = Lines(bytes.strip_prefix(START)?);
    let unusable = |rejected| Entry::unusable(Format::Putty, Role::Private, rejected);
    let entry = match File::parse(&mut lines) {
        Ok(file) => Entry {
            may_be_encrypted: file.encryption != "none",
            ..file.into_entry().unwrap_or_else(unusable)
        },
        Err(error) => Entry {
            may_be_encrypted: true,
            ..unusable(error.into())
        },
    };
    Some((entry, lines.0))
}

/// What is left of the file.
struct Lines<'a>(&'a [u8]);

impl<'a> Lines<'a> {
    /// The next line that is not blank, without its indent.
    fn next(&mut self) -> Result<&'a [u8], Error> {
        let rest = self.0.trim_ascii_start();
        if rest.is_empty() {
            return Err(Error::Truncated);
        }
        let line;
        (line, self.0) = rest.split_at(span(rest, |byte| (byte != b'\n') & (byte != b'\r')));
        Ok(line)
    }

    /// The value of the next line, which must be the header `name`.
    fn header_bytes(&mut self, name: &str) -> Result<&'a [u8], Error> {
        let after_name = self.next()?.strip_prefix(name.as_bytes());
        let value = after_name
            .and_then(|rest| rest.strip_prefix(b":"))
            .ok_or(MALFORMED)?;
        Ok(value.strip_prefix(b" ").unwrap_or(value))
    }

    fn header(&mut self, name: &str) -> Result<&'a str, Error> {
        as_text(self.header_bytes(name)?)
    }

    fn number(&mut self, name: &str) -> Result<u32, Error> {
        self.header(name)?.trim().parse().or(Err(MALFORMED))
    }

    /// The base64 in as many lines as the header `name` says.
    fn blob(&mut self, name: &str) -> Result<Bytes, Error> {
        const MOST_LINES: u32 = 1024;
        let count = self.number(name)?.min(MOST_LINES);
        let start = self.0;
        for _ in 0..count {
            self.next()?;
        }
        let digits = as_text(&start[..start.len() - self.0.len()])?;
        let is_at_end = self.0.trim_ascii_start().is_empty();
        digits::base64(digits).ok_or(if is_at_end {
            Error::Truncated
        } else {
            MALFORMED
        })
    }
}

fn as_text(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).or(Err(MALFORMED))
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
    comment: Vec<u8>,
    public: Bytes,
    derivation: Derivation,
    private: Bytes,
    mac: Bytes,
}

impl File {
    fn parse(lines: &mut Lines) -> Result<Self, Error> {
        let (version, algorithm) = as_text(lines.next()?)?.split_once(':').ok_or(MALFORMED)?;
        if !["2", "3"].contains(&version) {
            return Err(Error::Unsupported(
                "a version of PuTTY's format other than 2 or 3",
            ));
        }
        let encryption = lines.header("Encryption")?.trim();
        let comment = lines.header_bytes("Comment")?;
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
        Ok(Self {
            algorithm: algorithm.trim().to_owned(),
            encryption: encryption.to_owned(),
            comment: comment.to_vec(),
            public,
            derivation,
            private,
            mac: digits::hex(mac).ok_or(MALFORMED)?,
        })
    }

    fn into_entry(self) -> Result<Entry, Rejected> {
        let public = openssh::public_half(&self.public)?;
        // The name is shown as text, like that of any other key.
        let name = text::decode(&self.comment);
        let entry = if self.encryption == "none" {
            self.open(b"", &public)
                .map_err(|error| Rejected::with_key(error, &public))?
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
        Ok(entry.commented(name.as_bytes()))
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

    /// The MAC covers the comment's bytes. In a file that has been decoded or copied as text, a comment in
    /// Latin-1 has become UTF-8, and the line may have gained blanks.
    fn is_authentic(&self, key: &[u8], private: &[u8]) -> bool {
        let as_latin1 = |text: &str| text.chars().map(|c| u8::try_from(c).ok()).collect();
        let latin1: Option<Vec<u8>> = str::from_utf8(&self.comment).ok().and_then(as_latin1);
        let as_text = text::decode(&self.comment);
        let comments = [
            Some(&self.comment[..]),
            latin1.as_deref(),
            Some(as_text.as_bytes()),
            Some(as_text.trim().as_bytes()),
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
