//! Why a signature failed, by what is inside it.
//!
//! This parses paddings loosely, which a verifier must never do. Nothing here can make a signature valid.

use super::block::{self, Block};
use super::framing::Framing;
use crate::encoding::ber::{Element, tag};
use crate::num::BigUint;
use crate::rsa::{Hash, PublicKey, SaltLength, Signing, Usage};

const MD5: Signing = Signing::Pkcs1 { hash: Hash::Md5 };

pub(crate) struct Diagnosis {
    /// For scripts: `format`, `length`, `key`, `padding`, `flags` or `data`.
    pub(crate) cause: &'static str,
    pub(crate) reason: String,
    pub(crate) hint: String,
}

fn diagnosis(cause: &'static str, reason: impl Into<String>, hint: impl Into<String>) -> Diagnosis {
    Diagnosis {
        cause,
        reason: reason.into(),
        hint: hint.into(),
    }
}

/// What a message is hashed with, if it can be had: not from a pipe that has been read, nor from a digest.
pub(crate) trait Message {
    fn digest(&mut self, hash: Hash) -> Option<Vec<u8>>;
    /// The message itself, if it is no longer than a block.
    fn content(&mut self) -> Option<Vec<u8>>;
}

/// No message is at hand.
pub(crate) struct Unknown;

impl Message for Unknown {
    fn digest(&mut self, _: Hash) -> Option<Vec<u8>> {
        None
    }

    fn content(&mut self) -> Option<Vec<u8>> {
        None
    }
}

/// A verification that failed.
pub(crate) struct Attempt<'a> {
    key: &'a PublicKey,
    /// The same key, so that a signature which its restrictions forbid can still be recognised.
    unrestricted: PublicKey,
    hash: Hash,
    message: &'a mut dyn Message,
}

impl<'a> Attempt<'a> {
    pub(crate) fn new(key: &'a PublicKey, hash: Hash, message: &'a mut dyn Message) -> Self {
        Self {
            key,
            unrestricted: key.clone().with_usage(Usage::Any),
            hash,
            message,
        }
    }

    pub(crate) fn diagnose(&mut self, block: &Block) -> Diagnosis {
        let framed = |framing: Framing| {
            diagnosis(
                "format",
                format!("it is {}, not a bare signature", framing.describe().0),
                framing.describe().1,
            )
        };
        match block {
            Block::Bytes(signature) if signature.len() == self.key.size() => {
                self.look_inside(signature)
            }
            Block::Bytes(signature) => self.wrong_length(signature),
            Block::Framed(framing) => framed(*framing),
            Block::Envelope(_) => framed(Framing::Envelope),
            Block::Undecodable => diagnosis("length", block::UNDECODABLE, "copy all of it again"),
            Block::Absent => diagnosis(
                "length",
                "it is text with no signature in it",
                "the signature comes after -s: raw, in hex or in base64",
            ),
        }
    }

    /// The same where no hash was expected, so that other bytes inside are other data.
    pub(crate) fn diagnose_bare(&mut self, block: &Block) -> Diagnosis {
        let inside = if let Block::Bytes(signature) = block {
            self.unrestricted.recover(signature).ok()
        } else {
            None
        };
        match inside
            .filter(|inside| digest_info(inside).is_none() && self.identify(inside).is_none())
        {
            Some(_) => diagnosis(
                "data",
                "it was made with this key, over different data",
                "`totient recover` prints what it holds",
            ),
            None => self.diagnose(block),
        }
    }

    fn wrong_length(&mut self, signature: &[u8]) -> Diagnosis {
        let size = self.key.size();
        let fact = block::describe_length(signature.len(), size);
        let (extra, cut) = signature.split_at(signature.len().saturating_sub(size));
        let padded = [&vec![0; size - cut.len()], cut].concat();
        let finding = if extra.iter().all(|&byte| byte == 0) && self.is_ours(&padded) {
            match extra {
                [] => {
                    ": it is this key's but for a leading zero byte, which some JavaScript libraries drop; RFC 8017 makes that invalid, so put it back"
                }
                _ => {
                    ": it is this key's but for a zero byte in front, as a signed integer has; take that off"
                }
            }
        } else if signature.len() > size && self.is_ours(&signature[..size]) {
            ": it starts with a signature by this key, and more follows"
        } else {
            ""
        };
        diagnosis(
            "length",
            "it has the wrong length",
            format!("{fact}{finding}"),
        )
    }

    /// Whether this key made `signature`, whatever it is over.
    fn is_ours(&mut self, signature: &[u8]) -> bool {
        self.recognise(signature).is_some()
    }

    fn look_inside(&mut self, signature: &[u8]) -> Diagnosis {
        if let Some(diagnosis) = self.recognise(signature) {
            return diagnosis;
        }
        let reversed: Vec<_> = signature.iter().rev().copied().collect();
        if self.is_ours(&reversed) {
            let reason = "it was made with this key, and its bytes are reversed, as Windows CryptoAPI writes them";
            return diagnosis("format", reason, "reverse the order of its bytes");
        }
        diagnosis(
            "key",
            "under this key it has no known padding, so it was made with another key or has been altered",
            "compare the fingerprints that `totient inspect` shows for the signer's key and for this one",
        )
    }

    /// What is amiss with a signature that this key made. Noise has none of these forms.
    fn recognise(&mut self, signature: &[u8]) -> Option<Diagnosis> {
        let block = self.key.raw_public_operation(signature).ok()?;
        self.standard(signature)
            .or_else(|| self.nonstandard(&block))
    }

    /// PSS or v1.5, with other settings or over other data.
    fn standard(&mut self, signature: &[u8]) -> Option<Diagnosis> {
        let (mut likeliest, mut untried) = (None, None);
        let is_md5 = |payload: Vec<u8>| {
            self.unrestricted
                .verify_digest(MD5, &payload[payload.len().saturating_sub(16)..], signature)
                .is_ok()
        };
        let md5 = self
            .unrestricted
            .recover(signature)
            .is_ok_and(is_md5)
            .then_some(MD5);
        for scheme in self
            .unrestricted
            .signature_schemes(signature)
            .into_iter()
            .chain(md5)
        {
            let digest = self
                .message
                .digest(scheme.hash())
                .filter(|digest| digest.len() == scheme.hash().size());
            if let Some(digest) = &digest
                && self
                    .unrestricted
                    .verify_digest(scheme, digest, signature)
                    .is_ok()
            {
                return Some(match self.key.verify_digest(scheme, digest, signature) {
                    Ok(_) => diagnosis(
                        "flags",
                        "it was made with other settings",
                        format!("it passes with {}", flags(scheme)),
                    ),
                    Err(_) => diagnosis(
                        "flags",
                        format!(
                            "it was made with {}, which the key's restrictions forbid",
                            flags(scheme)
                        ),
                        "to accept it, verify with the key that `totient pubkey --drop-restrictions` writes",
                    ),
                });
            }
            if self.is_beyond_chance(scheme) {
                likeliest = likeliest.or(Some(scheme));
                untried = untried.or(digest.is_none().then_some(scheme));
            }
        }
        Some(match (likeliest?, untried) {
            (likeliest, Some(scheme)) if likeliest.hash() != self.hash => diagnosis(
                "flags",
                "it was made with this key, and another hash",
                format!("try {}", flags(scheme)),
            ),
            _ => diagnosis(
                "data",
                "it was made with this key, over different data",
                "the data has changed or is the wrong file; line endings and a final newline count",
            ),
        })
    }

    /// PSS with the longest salt has only two fixed bytes, which noise shows under one of the many pairs of
    /// hashes once in a thousand times. So that counts only under the hash that was asked for.
    fn is_beyond_chance(&self, scheme: Signing) -> bool {
        let Signing::Pss {
            hash,
            mgf1_hash,
            salt: SaltLength::Exact(salt),
        } = scheme
        else {
            return true;
        };
        salt + hash.size() + 5 < self.key.size() || (hash, mgf1_hash) == (self.hash, self.hash)
    }

    fn nonstandard(&mut self, block: &[u8]) -> Option<Diagnosis> {
        let made = |how: String, hint: &str| {
            diagnosis(
                "padding",
                format!("it was made with this key, but {how}"),
                hint,
            )
        };
        let filled = |start: &[u8], filler: u8| {
            let rest = block.strip_prefix(start)?;
            let len = rest.iter().take_while(|&&byte| byte == filler).count();
            (len >= 6).then_some(&rest[len..])
        };
        if let Some([0, payload @ ..]) = filled(&[0, 1], 0xff) {
            let hint = match self.message.content().as_deref() == Some(payload) {
                true => "it passes with --padding pkcs1 --hash none",
                false => {
                    "`totient recover` prints what it holds; with --hash none, those bytes are the message"
                }
            };
            return Some(made(self.payload(payload), hint));
        }
        // X9.31 signs with the lesser of a root and its negative.
        let negated = (self.key.modulus() - BigUint::from_be_bytes(block)).to_be_bytes();
        let is_x931 = |block: &[u8]| {
            block.starts_with(&[0x6b, 0xbb, 0xbb, 0xbb, 0xbb]) && block.ends_with(&[0xcc])
        };
        if is_x931(block) || is_x931(&negated) {
            return Some(made(
                "it has the padding of ANSI X9.31".to_owned(),
                "have the signer use PSS or PKCS#1 v1.5",
            ));
        }
        // Anyone can make the roots of 0 and 1, and of small powers.
        let bare = filled(&[], 0).filter(|bare| bare.len() >= 16)?;
        let what = self.identify(bare)?;
        Some(made(
            format!("it has no padding around {what}"),
            "`totient recover --padding none` prints its block",
        ))
    }

    /// What stands where v1.5 has its `DigestInfo`.
    fn payload(&mut self, payload: &[u8]) -> String {
        let Some((name, has_null, digest, rest)) = digest_info(payload) else {
            let what = self
                .identify(payload)
                .unwrap_or_else(|| format!("{} bytes of other data", payload.len()));
            return format!("it holds {what}, with no DigestInfo to name a hash");
        };
        match Hash::ALL
            .iter()
            .chain(&[Hash::Md5])
            .find(|hash| hash.oid() == name.content)
        {
            None => match der::asn1::ObjectIdentifier::from_bytes(name.content) {
                Ok(oid) => format!("its hash, {oid}, is not supported"),
                Err(_) => "its DigestInfo names no hash".to_owned(),
            },
            Some(hash) if digest.len() != hash.size() => {
                format!(
                    "its DigestInfo names {hash} and holds {} bytes",
                    digest.len()
                )
            }
            Some(_) if !rest.is_empty() => "other bytes follow its DigestInfo".to_owned(),
            Some(hash) if !has_null => {
                format!("its DigestInfo for {hash} lacks the NULL that RFC 8017 requires")
            }
            Some(hash) => {
                format!("its DigestInfo for {hash} is not in the one encoding that RFC 8017 allows")
            }
        }
    }

    /// What `bytes` are to the message, if they are anything.
    fn identify(&mut self, bytes: &[u8]) -> Option<String> {
        if self.message.content().as_deref() == Some(bytes) {
            return Some("the message itself".to_owned());
        }
        let mut fitting = Hash::ALL
            .iter()
            .copied()
            .chain([Hash::Md5])
            .filter(|hash| hash.size() == bytes.len());
        let hash = fitting.find(|&hash| self.message.digest(hash).as_deref() == Some(bytes))?;
        Some(format!("the bare {hash} digest of the message"))
    }
}

/// The name of the hash, whether NULL follows that, the digest, and any bytes after the whole.
fn digest_info(payload: &[u8]) -> Option<(Element<'_>, bool, &[u8], &[u8])> {
    let (info, rest) = Element::split(payload).ok()?;
    let [identifier, digest] = info.tagged(tag::SEQUENCE)?.fields()?;
    let has_null = identifier.children().nth(1).is_some();
    Some((
        identifier.algorithm()?.0,
        has_null,
        digest.tagged(tag::OCTET_STRING)?.content,
        rest,
    ))
}

/// The flags that select `scheme`.
pub(crate) fn flags(scheme: Signing) -> String {
    let Signing::Pss {
        hash,
        mgf1_hash,
        salt,
    } = scheme
    else {
        return format!("--padding pkcs1 --hash {}", scheme.hash());
    };
    let mask = if mgf1_hash == hash {
        String::new()
    } else {
        format!(" --mgf1-hash {mgf1_hash}")
    };
    let salt = if let SaltLength::Exact(len) = salt {
        format!(" --salt-len {len}")
    } else {
        String::new()
    };
    format!("--padding pss --hash {hash}{mask}{salt}")
}
