//! What an audit can find wrong with a key, and how each finding is named and worded.

use super::blocklist::BlocklistMatch;
use crate::rsa::{self, Finding};

/// One thing that is wrong with a key. No finding holds a factor that the key's owner would want
/// kept secret.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum AuditFinding {
    /// A weakness that the key's own check finds, as `totient check` does.
    Weak(Finding),
    /// The modulus has fewer bits than the audit asks for.
    ShortModulus { min_bits: u64 },
    /// The modulus has far too few or too many set bits.
    BiasedModulus,
    /// A private key of any algorithm is not encrypted.
    PrivateKey,
    /// The numbers make no valid key.
    Invalid(rsa::Error),
    /// The key is in the blocklist, so its private half is known.
    Blocklisted(BlocklistMatch),
    /// The modulus shares a prime with that of the key at the index `other` in the inventory.
    SharedPrime { other: usize },
    /// The key at the index `other` in the inventory has the same modulus and another exponent.
    SharedModulus { other: usize },
}

impl AuditFinding {
    /// Returns the name by which scripts know the finding.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Weak(Finding::ShortModulus) | Self::ShortModulus { .. } => "short-modulus",
            Self::Weak(Finding::SmallExponent) => "small-exponent",
            Self::Weak(Finding::LargeExponent) => "large-exponent",
            Self::Weak(Finding::SmallFactor(_)) => "small-factor",
            Self::Weak(Finding::PrimeModulus) => "prime-modulus",
            Self::Weak(Finding::PerfectPower(_)) => "perfect-power",
            Self::Weak(Finding::ClosePrimes) => "close-primes",
            Self::Weak(Finding::CompositePrime(_)) => "composite-prime",
            Self::Weak(Finding::SmallPrivateExponent) => "small-private-exponent",
            Self::Weak(Finding::Roca) => "roca",
            Self::BiasedModulus => "biased-modulus",
            Self::PrivateKey => "private-key",
            Self::Invalid(_) => "invalid-key",
            Self::Blocklisted(_) => "blocklisted",
            Self::SharedPrime { .. } => "shared-prime",
            Self::SharedModulus { .. } => "shared-modulus",
        }
    }

    /// Describes the finding in words. If it involves another key ([`Self::other_key`]), the words
    /// stop where the caller is to name that key.
    pub(crate) fn description(&self) -> String {
        match self {
            // The factor is left out, because a report may be passed around. `totient check` shows
            // it.
            Self::Weak(Finding::SmallFactor(_)) => "the modulus has a factor below 2^16".to_owned(),
            Self::Weak(finding) => finding.to_string(),
            Self::ShortModulus { min_bits } => {
                format!("the modulus has fewer than {min_bits} bits")
            }
            Self::BiasedModulus => {
                "the modulus has far too few or too many set bits to come from random primes"
                    .to_owned()
            }
            Self::PrivateKey => "it is a private key that is not encrypted".to_owned(),
            Self::Invalid(error) => error.to_string(),
            Self::Blocklisted(found) => found.to_string(),
            Self::SharedPrime { .. } => "the modulus shares a prime with".to_owned(),
            Self::SharedModulus { .. } => "the modulus stands under another exponent in".to_owned(),
        }
    }

    /// Returns the index in the inventory of the other key that the finding involves, if there is
    /// one.
    pub(crate) fn other_key(&self) -> Option<usize> {
        match *self {
            Self::SharedPrime { other } | Self::SharedModulus { other } => Some(other),
            _ => None,
        }
    }
}
