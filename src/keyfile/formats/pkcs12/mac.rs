//! Reads and checks the MAC of a PKCS #12 archive.
//!
//! The MAC is an HMAC of the safes under a key that is derived from the passphrase. In RFC 7292 the
//! derivation is the one of PKCS #12. RFC 9579 adds PBMAC1, whose parameters name another.
//!
//! ```text
//! MacData = { { algorithm, value }, salt, optional iteration count }
//! ```

use std::ops::RangeInclusive;

use der::asn1::ObjectIdentifier;

use crate::encoding::ber::{Element, oid};
use crate::encoding::digits::WipedBytes;
use crate::keyfile::cost::Cost;
use crate::keyfile::encryption::derivation::{Derivation, Material, read_iterations};
use crate::keyfile::encryption::hash::{self, KdfHash};
use crate::keyfile::encryption::passphrase::Passphrase;
use crate::keyfile::error::Error;
use crate::limbs::mask::Mask;

/// The error for a malformed structure anywhere in an archive.
pub(super) const MALFORMED: Error = Error::Damaged("its PKCS#12 structure is not valid");
const UNKNOWN_HASH: Error = Error::Unsupported("a MAC with a hash other than MD5, SHA-1 or SHA-2");

const PBMAC1: ObjectIdentifier = oid("1.2.840.113549.1.5.14");
/// The lengths that the key of PBMAC1 may have: from a digest of SHA-1 to one of SHA-512.
const PBMAC1_KEY_LENS: RangeInclusive<u64> = 20..=64;

/// The MAC that an archive states, with the parameters to compute it again.
pub(super) struct Mac {
    hash: KdfHash,
    derivation: Derivation,
    key_len: usize,
    value: WipedBytes,
}

impl Mac {
    /// Reads `MacData`.
    pub(super) fn read(mac_data: Element) -> Result<Self, Error> {
        let [digest_info, salt] = mac_data.fields().ok_or(MALFORMED)?;
        let [identifier, value] = digest_info.fields().ok_or(MALFORMED)?;
        let (algorithm, parameters) = identifier.algorithm().ok_or(MALFORMED)?;
        let value = value.octets().ok_or(MALFORMED)?;

        if algorithm.is_oid(PBMAC1) {
            return Self::read_pbmac1(parameters.ok_or(MALFORMED)?, value);
        }

        let hash = algorithm
            .look_up(&hash::BY_DIGEST_OID)
            .ok_or(UNKNOWN_HASH)?;
        let iterations = match mac_data.children().nth(2) {
            Some(field) => read_iterations(field)?,
            None => 1,
        };
        Ok(Self {
            hash,
            derivation: Derivation::pkcs12(hash, salt, iterations)?,
            key_len: hash.digest_len,
            value,
        })
    }

    /// Reads the parameters of PBMAC1, which replace the salt and the iteration count of `MacData`.
    fn read_pbmac1(parameters: Element, value: WipedBytes) -> Result<Self, Error> {
        let [derivation, hmac] = parameters.fields().ok_or(MALFORMED)?;
        let (algorithm, _) = hmac.algorithm().ok_or(MALFORMED)?;
        let hash = algorithm.look_up(&hash::BY_HMAC_OID).ok_or(UNKNOWN_HASH)?;

        let derivation = Derivation::read(derivation)?;
        let key_len = derivation.key_len.ok_or(MALFORMED)?;
        if !PBMAC1_KEY_LENS.contains(&key_len) {
            return Err(MALFORMED);
        }
        Ok(Self {
            hash,
            derivation,
            key_len: key_len as usize,
            value,
        })
    }

    /// Returns the cost of one call of [`Self::matches`].
    pub(super) fn cost(&self) -> Cost {
        self.derivation.cost
    }

    /// Whether this is the MAC of `safes` under `passphrase`. The comparison takes constant time.
    pub(super) fn matches(&self, passphrase: &Passphrase, safes: &[u8]) -> bool {
        let key = self
            .derivation
            .derive(passphrase, Material::Mac, self.key_len);
        let value = self.hash.hmac(&key, safes);
        value.len() == self.value.len()
            && Mask::all_equal(&value, &self.value).declassify("whether a passphrase is right")
    }
}
