//! The `blocklist.dat` of badkeys, which lists keys whose private half is known.
//!
//! It is records of 16 bytes, in order: the first 15 of SHA-256 over a modulus, big-endian and without
//! leading zeros, and the number of the list that the key came from.

use std::fmt;

use crate::num::BigUint;
use crate::rsa::Hash;

const RECORD: usize = 16;
const DIGEST: usize = 15;

pub(crate) struct Blocklist(Vec<u8>);

/// That a key is on the list with this number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Listed(pub(crate) u8);

impl fmt::Display for Listed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the key is in the blocklist, on list {}", self.0)
    }
}

impl Blocklist {
    /// The error says why `bytes` are no blocklist. A search in one that is out of order would miss keys.
    pub(crate) fn new(bytes: Vec<u8>) -> Result<Self, &'static str> {
        match bytes.as_chunks::<RECORD>() {
            ([], []) => Err("it is empty"),
            (_, [_, ..]) => Err("its length is not a multiple of 16 bytes"),
            (records, _) if !records.is_sorted_by_key(|record| &record[..DIGEST]) => {
                Err("its records are not in order")
            }
            _ => Ok(Self(bytes)),
        }
    }

    pub(crate) fn find(&self, modulus: &BigUint) -> Option<Listed> {
        let (records, digest) = (
            self.0.as_chunks::<RECORD>().0,
            Hash::Sha256.digest(&modulus.to_be_bytes()),
        );
        let at = records
            .binary_search_by(|record| record[..DIGEST].cmp(&digest[..DIGEST]))
            .ok()?;
        Some(Listed(records[at][DIGEST]))
    }
}
