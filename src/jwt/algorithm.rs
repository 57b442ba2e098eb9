//! The six RSA signatures of RFC 7518, 3.3 and 3.5.

use crate::keyfile::Purpose;
use crate::rsa::{PublicKey, SaltLength, Signing, Usage};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Algorithm(&'static str);

impl Algorithm {
    pub(crate) const NAMES: [&str; 6] = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512"];

    /// Letter case counts.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::NAMES
            .into_iter()
            .find(|&known| known == name)
            .map(Self)
    }

    pub(crate) fn name(self) -> &'static str {
        self.0
    }

    /// A salt is exactly as long as its hash.
    pub(crate) fn scheme(self) -> Signing {
        match Purpose::named(self.0)
            .signing
            .expect("each name is a signature's")
        {
            Signing::Pss {
                hash, mgf1_hash, ..
            } => Signing::Pss {
                hash,
                mgf1_hash,
                salt: SaltLength::Exact(hash.size()),
            },
            other => other,
        }
    }

    /// Whether the key's restrictions and its `alg`, if it has them, allow this.
    pub(crate) fn suits(self, key: &PublicKey, purpose: &Purpose) -> bool {
        let is_allowed = match (key.usage(), self.scheme()) {
            (Usage::Any, _) | (Usage::Pss, Signing::Pss { .. }) => true,
            (
                Usage::PssWith {
                    hash,
                    mgf1_hash,
                    min_salt,
                },
                Signing::Pss { hash: ours, .. },
            ) => hash == ours && mgf1_hash == ours && min_salt <= ours.size(),
            _ => false,
        };
        is_allowed
            && purpose
                .algorithm
                .as_deref()
                .is_none_or(|name| name == self.0)
    }

    /// The key's own, or else RS256.
    pub(crate) fn default_for(key: &PublicKey, purpose: &Purpose) -> Self {
        Self::NAMES
            .map(Self)
            .into_iter()
            .find(|algorithm| algorithm.suits(key, purpose))
            .unwrap_or(Self("RS256"))
    }
}
