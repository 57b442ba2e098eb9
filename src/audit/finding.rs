//! What can be wrong with a key of a fleet.

use super::blocklist::Listed;
use crate::rsa::{self, Finding};

/// None holds a factor that a key's owner would want kept.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Problem {
    /// What `check` finds.
    Weak(Finding),
    /// The modulus has fewer bits than the audit asks for.
    ShortModulus {
        min_bits: u64,
    },
    /// The modulus has far too few or too many set bits.
    BiasedModulus,
    /// A private key of any algorithm is not encrypted.
    PrivateKey,
    /// Numbers that make no key.
    Invalid(rsa::Error),
    Blocklisted(Listed),
    /// With the key at this index in the fleet.
    SharedPrime(usize),
    /// With the key at this index, whose exponent is another.
    SharedModulus(usize),
}

impl Problem {
    /// The name that scripts know it by.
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
            Self::SharedPrime(_) => "shared-prime",
            Self::SharedModulus(_) => "shared-modulus",
        }
    }

    /// In words. Those of a problem with an [`Self::other`] key lead up to its name.
    pub(crate) fn text(&self) -> String {
        match self {
            // `check` says which, and a report may be passed around.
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
            Self::Blocklisted(listed) => listed.to_string(),
            Self::SharedPrime(_) => "the modulus shares a prime with".to_owned(),
            Self::SharedModulus(_) => "the modulus stands under another exponent in".to_owned(),
        }
    }

    pub(crate) fn other(&self) -> Option<usize> {
        match *self {
            Self::SharedPrime(other) | Self::SharedModulus(other) => Some(other),
            _ => None,
        }
    }
}
