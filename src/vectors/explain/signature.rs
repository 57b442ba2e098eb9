//! Finds the step of RFC 8017 that an invalid signature breaks.
//!
//! The public operation *opens* a signature to a block as long as the modulus, which should be:
//!
//! ```text
//! PKCS #1 v1.5    00 ‖ 01 ‖ ff… ‖ 00 ‖ DigestInfo        the DigestInfo ends in the digest
//! PSS             masked DB ‖ H ‖ bc                     DB = 00… ‖ 01 ‖ salt
//! ```

use super::common::{Role, VERIFIER_RANGE_CLAUSE, unusual_features, with_features};
use crate::rsa::pss::{Pss, PssHash as _};
use crate::rsa::{Hash, PublicKey, SaltLength, Signing, digest_info};
use crate::vectors::check::scheme::Scheme;
use crate::vectors::check::shake::PssFunction;
use crate::vectors::outcome::Cause;

/// The fewest bytes of a PKCS #1 v1.5 block that are not the `DigestInfo`.
const PKCS1_OVERHEAD: usize = 11;

/// A message and its supposed signature, with the scheme under which that is to be verified.
pub struct SignedMessage {
    pub scheme: Scheme,
    /// The length in bytes that PSS's salt must have, if the case states one.
    pub salt_len: Option<usize>,
    pub message: Vec<u8>,
    pub signature: Vec<u8>,
}

/// What is wrong with a signature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Defect {
    /// The signature is not as long as the modulus.
    Length,
    /// The signature is not below the modulus.
    Range,
    /// The key is too short for the scheme, so that no signature is valid.
    KeyTooShort,
    /// The signature is valid, but under this other scheme.
    OtherScheme(Signing),
    /// The padding is right, but is for another message.
    Digest,
    /// The block breaks several rules, as a random block does.
    NoPadding,

    // The remaining defects of PKCS #1 v1.5.
    FirstByte,
    BlockType,
    PaddingByte,
    ZeroSeparator,
    DigestInfo,
    TrailingBytes,

    // The remaining defects of PSS.
    /// The block is longer than an encoded message may be.
    EncodedLength,
    Trailer,
    LeftmostBits,
    ZeroPadding,
    SaltSeparator,
    /// The signature is valid with a salt of this other length.
    SaltLength(usize),
}

impl SignedMessage {
    /// Whether the signature is valid, with a salt of the stated length.
    pub fn verifies(&self, key: &PublicKey) -> bool {
        self.verifies_with_salt_len(key, self.salt_len)
    }

    /// Whether the signature is valid with a salt of `salt_len` bytes, or for `None` of any length.
    pub fn verifies_with_salt_len(&self, key: &PublicKey, salt_len: Option<usize>) -> bool {
        self.scheme
            .verifies(key, &self.message, &self.signature, salt_len)
    }

    /// Returns the salt inside a PSS signature that is well formed.
    pub fn salt(&self, key: &PublicKey) -> Option<Vec<u8>> {
        let block = key.raw_public_operation(&self.signature).ok()?;
        let (salt, _) = self.scheme.pss(key)?.decode(&block)?;
        Some(salt)
    }

    /// Returns the defect of a signature that does not verify. X9.31 is not looked into.
    pub fn defect(&self, key: &PublicKey) -> Option<Defect> {
        if matches!(self.scheme, Scheme::X931(_)) {
            return None;
        }
        if self.signature.len() != key.size() {
            return Some(Defect::Length);
        }
        let Ok(block) = key.raw_public_operation(&self.signature) else {
            return Some(Defect::Range);
        };

        let defect = match self.scheme {
            Scheme::Pkcs1(hash) => pkcs1_defect(&block, hash, &self.message),
            _ => self.pss_defect(key, &self.scheme.pss(key)?, &block),
        };
        if defect == Defect::KeyTooShort || matches!(defect, Defect::SaltLength(_)) {
            return Some(defect);
        }
        Some(self.other_scheme(key).map_or(defect, Defect::OtherScheme))
    }

    /// Returns a scheme of the library under which the signature is valid, if there is one.
    fn other_scheme(&self, key: &PublicKey) -> Option<Signing> {
        key.signature_schemes(&self.signature)
            .into_iter()
            .find(|&scheme| key.verify(scheme, &self.message, &self.signature).is_ok())
    }

    /// Goes through 8.1.2, step 2.c, and through 9.1.2.
    fn pss_defect(&self, key: &PublicKey, pss: &Pss<PssFunction>, block: &[u8]) -> Defect {
        let encoded_len = pss.bits.div_ceil(8) as usize;
        let hash_len = pss.hash.size();
        let min_len = (hash_len + 2).saturating_add(self.salt_len.unwrap_or(0));
        if encoded_len < min_len {
            return Defect::KeyTooShort; // step 3
        }
        if self.verifies_with_salt_len(key, None)
            && let Some(salt) = self.salt(key)
        {
            return Defect::SaltLength(salt.len());
        }

        let mut defects = Vec::new();
        let (excess, encoded) = block.split_at(block.len() - encoded_len);
        if excess.iter().any(|&byte| byte != 0) {
            defects.push(Defect::EncodedLength);
        }
        if encoded[encoded_len - 1] != 0xbc {
            defects.push(Defect::Trailer); // step 4
        }

        let (masked_db, h) = encoded[..encoded_len - 1].split_at(encoded_len - hash_len - 1);
        let usable_bits = 0xff >> (8 * encoded_len as u64 - pss.bits);
        if masked_db[0] & !usable_bits != 0 {
            defects.push(Defect::LeftmostBits); // step 6
        }

        let mut db = masked_db.to_vec();
        pss.mgf1_hash.mask(&mut db, h); // steps 7 and 8
        db[0] &= usable_bits; // step 9

        let separator = match self.salt_len {
            Some(salt_len) => db.len() - salt_len - 1,
            None => db.iter().position(|&byte| byte != 0).unwrap_or(0),
        };
        if db[..separator].iter().any(|&byte| byte != 0) {
            defects.push(Defect::ZeroPadding); // step 10
        }
        if db[separator] != 1 {
            defects.push(Defect::SaltSeparator); // step 10
        }

        let salt = &db[separator + 1..]; // step 11
        if pss.salted_hash(&pss.hash.digest(&self.message), salt) != h {
            defects.push(Defect::Digest); // steps 12 to 14
        }
        only_defect(&defects)
    }

    /// Returns the cause for a module that rejected this signature, although it is valid.
    pub fn wrongly_rejected(&self, key: &PublicKey) -> Option<Cause> {
        let clause = match self.scheme {
            Scheme::Pkcs1(_) => "RFC 8017, 8.2.2",
            Scheme::Pss { .. } => "RFC 8017, 8.1.2",
            Scheme::X931(_) => return None,
        };

        let mut features = unusual_features(key, "signature", &self.signature);
        if self.message.is_empty() {
            features.push("the message is empty".to_owned());
        }
        if let Scheme::Pss { hash, .. } = self.scheme
            && let Some(salt_len) = self.salt_len
            && salt_len != hash.size()
        {
            features.push(format!("the salt has {salt_len} bytes"));
        }
        let finding = with_features("the signature is valid", &features);
        Some(Cause::new(clause, finding))
    }

    /// Describes the defect of a signature that a module made or accepted.
    pub fn cause(&self, key: &PublicKey, role: Role) -> Option<Cause> {
        let defect = self.defect(key)?;
        let clause = match (self.scheme, role) {
            (Scheme::Pkcs1(_), Role::Receiver) => pkcs1_verifier_clause(defect),
            (Scheme::Pkcs1(_), Role::Sender) => pkcs1_signer_clause(defect),
            (_, Role::Receiver) => pss_verifier_clause(defect),
            (_, Role::Sender) => pss_signer_clause(defect),
        };
        Some(Cause::new(clause, self.finding(key, defect)))
    }

    /// Puts a defect into words.
    fn finding(&self, key: &PublicKey, defect: Defect) -> String {
        let text = match defect {
            Defect::Length => {
                return format!(
                    "the signature's length is {} bytes, but the modulus has {}",
                    self.signature.len(),
                    key.size()
                );
            }
            Defect::OtherScheme(scheme) => {
                return format!("the signature was made with {}", describe(scheme));
            }
            Defect::SaltLength(len) => {
                return format!("the salt's length is {len}, which is not the stated length");
            }
            Defect::Range => "the signature is out of range, as it is not below the modulus",
            Defect::KeyTooShort => "the modulus is too short for the padding",
            Defect::Digest => "the hash in the signature is not that of the message",
            Defect::NoPadding => "the signature does not open to a padded block under this key",
            Defect::FirstByte => "the first byte of the block is not 00",
            Defect::BlockType => "the second byte of the block, its type, is not 01",
            Defect::PaddingByte => "the padding string has a byte that is not ff",
            Defect::ZeroSeparator => "no 00 separates the padding string from the DigestInfo",
            Defect::DigestInfo => "the DigestInfo around the digest is not that of the hash",
            Defect::TrailingBytes => "more bytes follow the DigestInfo",
            Defect::EncodedLength => "the signature opens to a number of more than emLen bytes",
            Defect::Trailer => "the trailer byte is not bc",
            Defect::LeftmostBits => "the leftmost bits of maskedDB are not zero",
            Defect::ZeroPadding => "the padding string before the salt is not all zeros",
            Defect::SaltSeparator => "no 01 separates the padding string from the salt",
        };
        text.to_owned()
    }
}

/// Names a scheme with its parameters.
pub fn describe(scheme: Signing) -> String {
    match scheme {
        Signing::Pkcs1 { hash } => format!("PKCS #1 v1.5 and {hash}"),
        Signing::Pss {
            hash,
            mgf1_hash,
            salt: SaltLength::Exact(len),
        } => format!("PSS, {hash}, MGF1 with {mgf1_hash} and a salt of {len} bytes"),
        Signing::Pss {
            hash, mgf1_hash, ..
        } => format!("PSS, {hash} and MGF1 with {mgf1_hash}"),
    }
}

/// Compares `block` with the PKCS #1 v1.5 encoding of `message` (9.2), part by part.
fn pkcs1_defect(block: &[u8], hash: Hash, message: &[u8]) -> Defect {
    let digest = hash.digest(message);
    let info = digest_info(hash, &digest);
    if block.len() < info.len() + PKCS1_OVERHEAD {
        return Defect::KeyTooShort;
    }

    // If the padding is well formed but has another length, the parts are not where they should be.
    if let Some(payload) = pkcs1_payload(block)
        && payload.len() != info.len()
    {
        if payload.starts_with(&info) {
            return Defect::TrailingBytes;
        }
        return Defect::DigestInfo;
    }

    let separator = block.len() - info.len() - 1;
    let digest_start = block.len() - digest.len();
    let has_only_ff = block[2..separator].iter().all(|&byte| byte == 0xff);
    let has_info_header = info.starts_with(&block[separator + 1..digest_start]);
    let rules = [
        (block[0] == 0, Defect::FirstByte),
        (block[1] == 1, Defect::BlockType),
        (has_only_ff, Defect::PaddingByte),
        (block[separator] == 0, Defect::ZeroSeparator),
        (has_info_header, Defect::DigestInfo),
        (block[digest_start..] == digest, Defect::Digest),
    ];

    let mut defects = Vec::new();
    for (holds, defect) in rules {
        if !holds {
            defects.push(defect);
        }
    }
    only_defect(&defects)
}

/// Returns what follows `00 ‖ 01 ‖ ff… ‖ 00`, if `block` starts in that way.
fn pkcs1_payload(block: &[u8]) -> Option<&[u8]> {
    let after_type = block.strip_prefix(&[0, 1])?;
    let padding_len = after_type.iter().position(|&byte| byte != 0xff)?;
    after_type[padding_len..].strip_prefix(&[0])
}

/// Returns the one defect in the list. Several defects mean that the block is not padded at all.
fn only_defect(defects: &[Defect]) -> Defect {
    match defects {
        [defect] => *defect,
        _ => Defect::NoPadding,
    }
}

fn pkcs1_verifier_clause(defect: Defect) -> &'static str {
    match defect {
        Defect::Length => "RFC 8017, 8.2.2, step 1",
        Defect::Range => VERIFIER_RANGE_CLAUSE,
        Defect::KeyTooShort => "RFC 8017, 8.2.2, step 3",
        _ => "RFC 8017, 8.2.2, step 4",
    }
}

fn pkcs1_signer_clause(defect: Defect) -> &'static str {
    match defect {
        Defect::Length => "RFC 8017, 8.2.1, step 2.c",
        Defect::Range => "RFC 8017, 5.2.1",
        Defect::KeyTooShort => "RFC 8017, 9.2, step 3",
        Defect::Digest => "RFC 8017, 9.2, step 1",
        Defect::DigestInfo => "RFC 8017, 9.2, step 2",
        Defect::PaddingByte => "RFC 8017, 9.2, step 4",
        Defect::NoPadding | Defect::OtherScheme(_) => "RFC 8017, 8.2.1",
        _ => "RFC 8017, 9.2, step 5",
    }
}

fn pss_verifier_clause(defect: Defect) -> &'static str {
    match defect {
        Defect::Length => "RFC 8017, 8.1.2, step 1",
        Defect::Range => VERIFIER_RANGE_CLAUSE,
        Defect::EncodedLength => "RFC 8017, 8.1.2, step 2.c",
        Defect::KeyTooShort => "RFC 8017, 9.1.2, step 3",
        Defect::Trailer => "RFC 8017, 9.1.2, step 4",
        Defect::LeftmostBits => "RFC 8017, 9.1.2, step 6",
        Defect::ZeroPadding | Defect::SaltSeparator | Defect::SaltLength(_) => {
            "RFC 8017, 9.1.2, step 10"
        }
        Defect::Digest => "RFC 8017, 9.1.2, step 14",
        _ => "RFC 8017, 9.1.2",
    }
}

fn pss_signer_clause(defect: Defect) -> &'static str {
    match defect {
        Defect::Length => "RFC 8017, 8.1.1, step 2.c",
        Defect::Range => "RFC 8017, 5.2.1",
        Defect::KeyTooShort => "RFC 8017, 9.1.1, step 3",
        Defect::SaltLength(_) => "RFC 8017, 9.1.1, step 4",
        Defect::Digest => "RFC 8017, 9.1.1, step 6",
        Defect::ZeroPadding => "RFC 8017, 9.1.1, step 7",
        Defect::SaltSeparator => "RFC 8017, 9.1.1, step 8",
        Defect::LeftmostBits => "RFC 8017, 9.1.1, step 11",
        Defect::Trailer => "RFC 8017, 9.1.1, step 12",
        _ => "RFC 8017, 9.1.1",
    }
}
