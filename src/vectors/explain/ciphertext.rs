//! Decrypts step by step, and finds the step of RFC 8017 that an invalid ciphertext breaks.
//!
//! The private operation *opens* a ciphertext to a block as long as the modulus, which should be:
//!
//! ```text
//! PKCS #1 v1.5    00 ‖ 02 ‖ PS ‖ 00 ‖ message        PS is eight or more bytes, none of them zero
//! OAEP            00 ‖ masked seed ‖ masked DB       DB = hash(label) ‖ 00… ‖ 01 ‖ message
//! ```

use rand::rngs::SysRng;

use super::common::{DECRYPTER_RANGE_CLAUSE, Role, unusual_features, with_features};
use crate::num::BigUint;
use crate::rsa::pss::PssHash;
use crate::rsa::{Encryption, Error, Hash, PrivateKey};
use crate::vectors::outcome::Cause;

/// The fewest bytes in the padding string of PKCS #1 v1.5.
const MIN_PADDING_LEN: usize = 8;

/// What is wrong with a ciphertext.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Defect {
    /// The ciphertext is not as long as the modulus.
    Length,
    /// The ciphertext is not below the modulus.
    Range,
    /// The key is too short for OAEP with this hash, so that no ciphertext is valid.
    KeyTooShort,
    /// The block breaks several rules, as a random block does.
    NoPadding,
    FirstByte,
    /// Nothing marks the start of the message.
    NoSeparator,

    // The remaining defects of PKCS #1 v1.5.
    BlockType,
    ShortPadding,

    // The remaining defects of OAEP.
    LabelHash,
    ZeroPadding,
}

/// A ciphertext, with its key and the scheme under which it is to be decrypted.
pub struct Ciphertext<'a> {
    pub key: &'a PrivateKey,
    pub scheme: &'a Encryption,
    pub bytes: &'a [u8],
}

impl Ciphertext<'_> {
    /// Opens `number` modulo n. Unlike the library, this takes a number of any size.
    ///
    /// # Errors
    /// Fails only if the key's numbers do not fit together, or the system has no randomness.
    pub fn open(&self, number: &[u8]) -> Result<Vec<u8>, Error> {
        let residue = BigUint::from_be_bytes(number) % self.key.public_key().modulus();
        let block = self
            .key
            .raw_private_operation(&residue.to_be_bytes(), &mut SysRng)?;
        Ok(block.to_vec())
    }

    /// Returns the message, or the defect for which the standard rejects the ciphertext. `block` is
    /// what the ciphertext opens to.
    pub fn decode(&self, block: &[u8]) -> Result<Vec<u8>, Defect> {
        let public_key = self.key.public_key();
        if self.bytes.len() != public_key.size() {
            return Err(Defect::Length);
        }
        if BigUint::from_be_bytes(self.bytes) >= *public_key.modulus() {
            return Err(Defect::Range);
        }
        unpad(block, self.scheme)
    }

    /// Returns another scheme under which `block` is well formed, if there is one.
    pub fn other_scheme(&self, block: &[u8]) -> Option<Encryption> {
        let label = match self.scheme {
            Encryption::Oaep { label, .. } => label.as_slice(),
            Encryption::Pkcs1 => &[],
        };

        let mut schemes = Vec::new();
        for &hash in Hash::ALL {
            for &mgf1_hash in Hash::ALL {
                schemes.push(Encryption::Oaep {
                    hash,
                    mgf1_hash,
                    label: label.to_vec(),
                });
            }
        }
        // About one OAEP block in 400 happens to have the form of PKCS #1 v1.5 too.
        if unpad(block, self.scheme) == Err(Defect::NoPadding) {
            schemes.push(Encryption::Pkcs1);
        }

        schemes
            .into_iter()
            .find(|scheme| scheme != self.scheme && unpad(block, scheme).is_ok())
    }

    /// Returns the cause for a module that did not get `message` out of this valid ciphertext.
    pub fn wrongly_decrypted(&self, message: &[u8]) -> Cause {
        let public_key = self.key.public_key();
        let mut features = unusual_features(public_key, "ciphertext", self.bytes);
        features.extend(message_feature(self.key, self.scheme, message));
        features.extend(scheme_features(self.scheme));

        let clause = match self.scheme {
            Encryption::Oaep { .. } => "RFC 8017, 7.1.2",
            Encryption::Pkcs1 => "RFC 8017, 7.2.2",
        };
        Cause::new(clause, with_features("the ciphertext is valid", &features))
    }

    /// Describes the defect of a ciphertext that a module made or accepted. `block` is what the
    /// ciphertext opens to.
    pub fn cause(&self, block: &[u8], mut defect: Defect, role: Role) -> Cause {
        let mut finding = self.finding(defect);
        if !matches!(defect, Defect::Length | Defect::Range)
            && let Some(scheme) = self.other_scheme(block)
        {
            finding = format!("the ciphertext is padded as for {}", describe(&scheme));
            defect = Defect::NoPadding;
        }

        let clause = match (self.scheme, role) {
            (Encryption::Oaep { .. }, Role::Receiver) => oaep_decrypter_clause(defect),
            (Encryption::Oaep { .. }, Role::Sender) => oaep_encrypter_clause(defect),
            (Encryption::Pkcs1, Role::Receiver) => pkcs1_decrypter_clause(defect),
            (Encryption::Pkcs1, Role::Sender) => pkcs1_encrypter_clause(defect),
        };
        Cause::new(clause, finding)
    }

    /// Puts a defect into words.
    fn finding(&self, defect: Defect) -> String {
        let text = match defect {
            Defect::Length => {
                return format!(
                    "the ciphertext's length is {} bytes, but the modulus has {}",
                    self.bytes.len(),
                    self.key.public_key().size()
                );
            }
            Defect::Range => "the ciphertext is out of range, as it is not below the modulus",
            Defect::KeyTooShort => "the modulus is too short for the padding",
            Defect::NoPadding => "the ciphertext does not open to a padded block under this key",
            Defect::FirstByte => "the first byte of the block is not 00",
            Defect::NoSeparator if *self.scheme == Encryption::Pkcs1 => {
                "no 00 separates the padding string from the message"
            }
            Defect::NoSeparator => "no 01 separates the padding string from the message",
            Defect::BlockType => "the second byte of the block, its type, is not 02",
            Defect::ShortPadding => "the padding string has fewer than 8 bytes",
            Defect::LabelHash => "the hash in the block is not that of the label",
            Defect::ZeroPadding => "the padding string before the 01 is not all zeros",
        };
        text.to_owned()
    }
}

/// Names a scheme with its hashes.
pub fn describe(scheme: &Encryption) -> String {
    match scheme {
        Encryption::Oaep {
            hash, mgf1_hash, ..
        } => format!("OAEP, {hash} and MGF1 with {mgf1_hash}"),
        Encryption::Pkcs1 => "PKCS #1 v1.5".to_owned(),
    }
}

/// Returns the cause for a module that refused to encrypt `message`, although it fits.
pub fn wrongly_refused(key: &PrivateKey, scheme: &Encryption, message: &[u8]) -> Cause {
    let mut features = unusual_features(key.public_key(), "message", &[]);
    features.extend(message_feature(key, scheme, message));
    features.extend(scheme_features(scheme));
    let finding = with_features("the message fits the key", &features);
    Cause::new(message_length_clause(scheme), finding)
}

/// Returns the step at which an encrypter checks that the message fits the key.
pub fn message_length_clause(scheme: &Encryption) -> &'static str {
    match scheme {
        Encryption::Oaep { .. } => "RFC 8017, 7.1.1, step 1.b",
        Encryption::Pkcs1 => "RFC 8017, 7.2.1, step 1",
    }
}

/// Says what is unusual about `message`, if anything is.
fn message_feature(key: &PrivateKey, scheme: &Encryption, message: &[u8]) -> Option<String> {
    let feature = if message.is_empty() {
        "the message is empty"
    } else if key.public_key().max_message_len(scheme) == Ok(message.len()) {
        "the message is the longest that fits"
    } else if message[0] == 0 {
        "the message starts with a zero byte"
    } else {
        return None;
    };
    Some(feature.to_owned())
}

/// Lists the parameters of `scheme` that many modules lack.
fn scheme_features(scheme: &Encryption) -> Vec<String> {
    let mut features = Vec::new();
    if let Encryption::Oaep {
        hash,
        mgf1_hash,
        label,
    } = scheme
    {
        if hash != mgf1_hash {
            features.push(format!("the hash is {hash} but MGF1 uses {mgf1_hash}"));
        }
        if !label.is_empty() {
            features.push("there is a label".to_owned());
        }
    }
    features
}

/// Takes the message out of `block`.
fn unpad(block: &[u8], scheme: &Encryption) -> Result<Vec<u8>, Defect> {
    match scheme {
        Encryption::Oaep {
            hash,
            mgf1_hash,
            label,
        } => unpad_oaep(block, *hash, *mgf1_hash, label),
        Encryption::Pkcs1 => unpad_pkcs1(block),
    }
}

/// Goes through 7.1.2, steps 1.c and 3.
fn unpad_oaep(block: &[u8], hash: Hash, mgf1_hash: Hash, label: &[u8]) -> Result<Vec<u8>, Defect> {
    let hash_len = hash.size();
    if block.len() < 2 * hash_len + 2 {
        return Err(Defect::KeyTooShort);
    }

    let mut unmasked = block[1..].to_vec();
    let (seed, db) = unmasked.split_at_mut(hash_len); // b
    PssHash::mask(mgf1_hash, seed, db); // c, d
    PssHash::mask(mgf1_hash, db, seed); // e, f
    let (label_hash, rest) = db.split_at(hash_len); // g

    let mut defects = Vec::new();
    if block[0] != 0 {
        defects.push(Defect::FirstByte);
    }
    if label_hash != hash.digest(label) {
        defects.push(Defect::LabelHash);
    }
    let Some(separator) = rest.iter().position(|&byte| byte == 1) else {
        defects.push(Defect::NoSeparator);
        return Err(only_defect(&defects));
    };
    if rest[..separator].iter().any(|&byte| byte != 0) {
        defects.push(Defect::ZeroPadding);
    }

    if !defects.is_empty() {
        return Err(only_defect(&defects));
    }
    Ok(rest[separator + 1..].to_vec())
}

/// Takes the message out of a PKCS #1 v1.5 block (7.2.2, step 3).
pub fn unpad_pkcs1(block: &[u8]) -> Result<Vec<u8>, Defect> {
    let mut defects = Vec::new();
    if block[0] != 0 {
        defects.push(Defect::FirstByte);
    }
    if block[1] != 2 {
        defects.push(Defect::BlockType);
    }

    let rest = &block[2..];
    let Some(padding_len) = rest.iter().position(|&byte| byte == 0) else {
        defects.push(Defect::NoSeparator);
        return Err(only_defect(&defects));
    };
    if padding_len < MIN_PADDING_LEN {
        defects.push(Defect::ShortPadding);
    }

    if !defects.is_empty() {
        return Err(only_defect(&defects));
    }
    Ok(rest[padding_len + 1..].to_vec())
}

/// Returns the one defect in the list. Several defects mean that the block is not padded at all.
fn only_defect(defects: &[Defect]) -> Defect {
    match defects {
        [defect] => *defect,
        _ => Defect::NoPadding,
    }
}

fn oaep_decrypter_clause(defect: Defect) -> &'static str {
    match defect {
        Defect::Length => "RFC 8017, 7.1.2, step 1.b",
        Defect::KeyTooShort => "RFC 8017, 7.1.2, step 1.c",
        Defect::Range => DECRYPTER_RANGE_CLAUSE,
        Defect::NoPadding => "RFC 8017, 7.1.2, step 3",
        _ => "RFC 8017, 7.1.2, step 3.g",
    }
}

fn oaep_encrypter_clause(defect: Defect) -> &'static str {
    match defect {
        Defect::Length => "RFC 8017, 7.1.1, step 3.c",
        Defect::Range => "RFC 8017, 5.1.1",
        Defect::LabelHash => "RFC 8017, 7.1.1, step 2.a",
        Defect::ZeroPadding => "RFC 8017, 7.1.1, step 2.b",
        Defect::NoSeparator => "RFC 8017, 7.1.1, step 2.c",
        Defect::FirstByte => "RFC 8017, 7.1.1, step 2.i",
        _ => "RFC 8017, 7.1.1, step 2",
    }
}

fn pkcs1_decrypter_clause(defect: Defect) -> &'static str {
    match defect {
        Defect::Length => "RFC 8017, 7.2.2, step 1",
        Defect::Range => DECRYPTER_RANGE_CLAUSE,
        _ => "RFC 8017, 7.2.2, step 3",
    }
}

fn pkcs1_encrypter_clause(defect: Defect) -> &'static str {
    match defect {
        Defect::Length => "RFC 8017, 7.2.1, step 3.c",
        Defect::Range => "RFC 8017, 5.1.1",
        Defect::ShortPadding => "RFC 8017, 7.2.1, step 2.a",
        _ => "RFC 8017, 7.2.1, step 2",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pkcs1_block_has_a_prefix_eight_bytes_and_a_separator() {
        let unpad = |prefix: [u8; 2], padding_len, rest: &[u8]| {
            unpad_pkcs1(&[&prefix[..], &vec![7; padding_len], rest].concat())
        };
        assert_eq!(unpad([0, 2], 8, &[0, 0, 5]), Ok(vec![0, 5]));
        assert_eq!(unpad([0, 2], 7, &[0, 7, 0]), Err(Defect::ShortPadding));
        assert_eq!(unpad([0, 2], 9, &[]), Err(Defect::NoSeparator));
        assert_eq!(unpad([0, 1], 8, &[0]), Err(Defect::BlockType));
        assert_eq!(unpad([1, 2], 8, &[0]), Err(Defect::FirstByte));
        assert_eq!(unpad([1, 1], 8, &[0]), Err(Defect::NoPadding));
    }
}
