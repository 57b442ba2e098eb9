//! Reads the `blocklist.dat` of the badkeys project, which lists keys whose private half is known.
//!
//! The file is a sorted series of 16-byte records, one for each key:
//!
//! - The first 15 bytes are the start of the SHA-256 digest of the modulus. The modulus is hashed
//!   as big-endian bytes without leading zeros.
//! - The last byte is the number of the list that the key came from.

use std::fmt;

use crate::num::BigUint;
use crate::rsa::Hash;

const RECORD_LEN: usize = 16;
/// How many bytes of the digest a record has.
const DIGEST_LEN: usize = 15;

type Record = [u8; RECORD_LEN];

/// A blocklist whose records are known to be whole and sorted.
pub(crate) struct Blocklist {
    bytes: Vec<u8>,
}

/// The reason why a file is no blocklist.
#[derive(Debug, thiserror::Error)]
pub(crate) enum BlocklistError {
    #[error("it is empty")]
    Empty,
    #[error("its length is not a multiple of {RECORD_LEN} bytes")]
    PartialRecord,
    #[error("its records are not in order")]
    Unsorted,
}

/// Says that a key is in the blocklist.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BlocklistMatch {
    /// The number that badkeys gives to the list that the key came from.
    pub(crate) list_number: u8,
}

impl fmt::Display for BlocklistMatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the key is in the blocklist, on list {}",
            self.list_number
        )
    }
}

impl Blocklist {
    /// Takes the content of a `blocklist.dat`, and checks its form.
    pub(crate) fn new(bytes: Vec<u8>) -> Result<Self, BlocklistError> {
        if bytes.is_empty() {
            return Err(BlocklistError::Empty);
        }
        if !bytes.len().is_multiple_of(RECORD_LEN) {
            return Err(BlocklistError::PartialRecord);
        }

        let blocklist = Self { bytes };
        // A binary search among records that are out of order would silently miss keys.
        if !blocklist.records().is_sorted_by_key(digest_in) {
            return Err(BlocklistError::Unsorted);
        }
        Ok(blocklist)
    }

    /// Looks up the key that has `modulus`.
    pub(crate) fn find(&self, modulus: &BigUint) -> Option<BlocklistMatch> {
        let digest = Hash::Sha256.digest(&modulus.to_be_bytes());
        let wanted = &digest[..DIGEST_LEN];

        let records = self.records();
        let index = records.binary_search_by_key(&wanted, digest_in).ok()?;
        Some(BlocklistMatch {
            list_number: records[index][DIGEST_LEN],
        })
    }

    fn records(&self) -> &[Record] {
        let (records, _) = self.bytes.as_chunks();
        records
    }
}

fn digest_in(record: &Record) -> &[u8] {
    &record[..DIGEST_LEN]
}
