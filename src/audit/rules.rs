//! The checks that an audit makes on one public key, without regard to the other keys.

use super::blocklist::Blocklist;
use super::finding::AuditFinding;
use crate::num::BigUint;
use crate::rsa::{Finding, PublicKey};

/// The settings of the checks.
pub(crate) struct Rules<'a> {
    /// A modulus with fewer bits than this is reported.
    pub(crate) min_bits: u64,
    pub(crate) blocklist: Option<&'a Blocklist>,
}

impl Rules<'_> {
    /// Returns what is wrong with `key`. The caller tests whether the modulus is prime, because
    /// that slow test is faster on many keys at once.
    pub(super) fn check(&self, key: &PublicKey, modulus_is_prime: bool) -> Vec<AuditFinding> {
        let mut findings = Vec::new();
        if key.bits() < self.min_bits {
            findings.push(AuditFinding::ShortModulus {
                min_bits: self.min_bits,
            });
        }

        for finding in key.check_given_primality(modulus_is_prime) {
            // The key's own check has a fixed threshold for a short modulus, which `min_bits`
            // replaces.
            if finding != Finding::ShortModulus {
                findings.push(AuditFinding::Weak(finding));
            }
        }

        // A prime is no product of primes, random or not, and has its own finding.
        if !modulus_is_prime && is_biased(key.modulus()) {
            findings.push(AuditFinding::BiasedModulus);
        }
        if let Some(blocklist) = self.blocklist
            && let Some(found) = blocklist.find(key.modulus())
        {
            findings.push(AuditFinding::Blocklisted(found));
        }
        findings
    }
}

/// Whether `modulus` has far too few or too many set bits to be a product of random primes.
///
/// Such a product has about half of its bits set, with a standard deviation of √bits / 2. The limit
/// is seven deviations, which a sound modulus exceeds with odds of about 2^-38. At 2048 bits that
/// means under 866 set bits or over 1182.
fn is_biased(modulus: &BigUint) -> bool {
    const DEVIATIONS: u64 = 7;

    // This is |ones - bits / 2| > DEVIATIONS · √bits / 2, doubled and squared to stay in integers.
    let bits = modulus.bits();
    let twice_the_excess = (2 * modulus.count_ones()).abs_diff(bits);
    twice_the_excess.pow(2) > DEVIATIONS.pow(2) * bits
}
