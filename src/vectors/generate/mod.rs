//! Generates questions for a module, in the layout of NIST's ACVP.
//!
//! No answers are kept. When the module has answered, `check` works each answer out again from the
//! question, and `explain` finds the rule that a wrong answer breaks. So the questions need not
//! show which of them are valid, and they do not: each group is shuffled, and each unusual message
//! comes with both a valid and an invalid signature.
//!
//! - `signatures`, `ciphertexts` and `numbers` make the questions that have a right verdict.
//! - `requests` makes the questions that ask the module to sign, to encrypt or to make a key.
//! - `keys` makes the keys, `group` holds the questions that share a key and a scheme, and `random`
//!   derives all choices from the seed.
//! - `position` says where in a block a flaw goes, and `transit` changes a finished signature or
//!   ciphertext.
//!
//! A seed must give the same questions in every release. Every random draw in this folder is part
//! of that promise, and so is the order of the draws. Add a new kind of question as a new mode.

mod ciphertexts;
mod group;
mod keys;
mod numbers;
mod position;
mod random;
mod requests;
mod signatures;
#[cfg(test)]
mod tests;
mod transit;

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;

use serde_json::{Value, json};

use crate::parallel;
use group::{Group, GroupMaker};
use keys::Keys;
use random::Random;

/// The sizes of key, in bits, for which questions can be made.
pub const KEY_BITS: RangeInclusive<u64> = 1024..=8192;

/// The text with which [`questions`] always start, once they are printed with indentation.
pub const FILE_START: &str = "[\n  {\n    \"algorithm\": \"RSA\",\n    \"exactLengths\": true,";

/// A kind of question. Each becomes one vector set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    SigVer,
    SigGen,
    KeyGen,
    Decrypt,
    Encrypt,
    Primality,
}

impl Mode {
    pub const ALL: [Self; 6] = [
        Self::SigVer,
        Self::SigGen,
        Self::KeyGen,
        Self::Decrypt,
        Self::Encrypt,
        Self::Primality,
    ];

    /// Returns the name of the mode, as the `mode` of a vector set has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::SigVer => "sigVer",
            Self::SigGen => "sigGen",
            Self::KeyGen => "keyGen",
            Self::Decrypt => "decrypt",
            Self::Encrypt => "encrypt",
            Self::Primality => "primality",
        }
    }

    /// Returns the `revision` of the vector set. A harness for ACVP expects NIST's in NIST's modes.
    fn revision(self) -> &'static str {
        match self {
            Self::Decrypt | Self::Encrypt => "RFC8017",
            _ => "FIPS186-5",
        }
    }

    /// Returns a maker for each group of questions of this mode, for one size of key.
    fn group_makers<'a>(self, keys: &'a Keys) -> Vec<GroupMaker<'a>> {
        match self {
            Self::SigVer => signatures::verification_groups(keys),
            Self::SigGen => requests::signing_groups(keys.bits),
            Self::KeyGen => requests::key_generation_groups(keys.bits),
            Self::Decrypt => ciphertexts::decryption_groups(keys),
            Self::Encrypt => requests::encryption_groups(keys),
            Self::Primality => numbers::primality_groups(keys.bits),
        }
    }
}

/// Returns an array with a vector set for each of `modes`. Each set covers all of `sizes`, which
/// must be in [`KEY_BITS`], and must be even for key generation.
///
/// The questions of a mode do not depend on the other modes, or on the number of threads.
pub fn questions(modes: &[Mode], sizes: &[u64], seed: &[u8], threads: NonZeroUsize) -> Value {
    debug_assert!(sizes.iter().all(|bits| KEY_BITS.contains(bits)));
    let keys_by_size: Vec<Keys> = sizes
        .iter()
        .map(|&bits| Keys::new(bits, seed, threads))
        .collect();

    let mut sets = Vec::new();
    for &mode in modes {
        let mut groups = Vec::new();
        for keys in &keys_by_size {
            groups.extend(make_groups(mode, keys, seed, threads));
        }
        sets.push(vector_set(mode, set_id(mode, sizes, seed), groups));
    }
    Value::Array(sets)
}

/// Makes the groups of one mode for one size of key, each from a random stream of its own.
fn make_groups(mode: Mode, keys: &Keys, seed: &[u8], threads: NonZeroUsize) -> Vec<Group> {
    let makers: Vec<_> = mode.group_makers(keys).into_iter().enumerate().collect();
    parallel::map(threads, &makers, |(index, make)| {
        let purpose = format!("{} {} group {index}", mode.name(), keys.bits);
        let mut random = Random::new(seed, &purpose);
        let mut group = make(&mut random);
        random.shuffle(&mut group.tests);
        group
    })
}

/// Returns the `vsId` of a set. It depends on everything that the questions depend on, so that
/// answers to other questions are reported as such, and not as wrong.
fn set_id(mode: Mode, sizes: &[u64], seed: &[u8]) -> usize {
    let sizes: Vec<String> = sizes.iter().map(u64::to_string).collect();
    let mut random = Random::new(seed, &format!("vsId {}", sizes.join(",")));

    // The last digit keeps the ids of different modes apart.
    10 * random.in_range(100_000..=999_999) + mode as usize
}

/// Numbers the groups and their tests, and puts them into a vector set.
fn vector_set(mode: Mode, id: usize, groups: Vec<Group>) -> Value {
    let mut test_ids = 1..;
    let mut numbered_groups = Vec::new();
    for (group, group_id) in groups.into_iter().zip(1..) {
        let mut tests = group.tests;
        for (test, test_id) in tests.iter_mut().zip(&mut test_ids) {
            test["tcId"] = json!(test_id);
        }

        let mut members = group.members;
        members["tgId"] = json!(group_id);
        members["tests"] = Value::Array(tests);
        numbered_groups.push(members);
    }

    json!({
        "vsId": id,
        "algorithm": "RSA",
        "mode": mode.name(),
        "revision": mode.revision(),
        "isSample": false,
        "exactLengths": true,
        "testGroups": numbered_groups,
    })
}
