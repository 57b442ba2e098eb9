//! Verifies a token, as a list of small checks.
//!
//! The header is checked first, since it says how to check the rest. Then the key is selected and the
//! signature verified. No claim is looked at until the signature holds.

use super::algorithm::Algorithm;
use super::keys::{self, Selection};
use super::token::Token;
use super::verdict::{Rejection, Warning};
use super::{claims, header};
use crate::keyfile::{Key, KeyFile, Listing, Refusal};

/// The fewest bits that RFC 7518, 3.3, allows a key.
const MIN_KEY_BITS: u64 = 2048;

/// The requirements for a token.
#[derive(Default)]
pub(crate) struct Policy<'a> {
    /// The only algorithm to accept. With `None`, any that suits the key is accepted.
    pub(crate) algorithm: Option<Algorithm>,
    pub(crate) token_type: Option<&'a str>,
    pub(crate) issuer: Option<&'a str>,
    pub(crate) audience: Option<&'a str>,
    /// The time, in seconds since 1970.
    pub(crate) now: f64,
    /// By how many seconds the issuer's clock may differ.
    pub(crate) leeway: f64,
    /// Whether a [`Warning`] makes the token not valid.
    pub(crate) is_strict: bool,
}

/// A token that is valid.
#[derive(Debug)]
pub(crate) struct Verified {
    /// The key that signed it.
    pub(crate) key: KeyFile,
    pub(crate) warnings: Vec<Warning>,
}

/// A token whose header has been accepted. That needs no key, so it comes before any passphrase is asked for.
pub(crate) struct Verifier<'a> {
    token: &'a Token,
    policy: &'a Policy<'a>,
    algorithm: Algorithm,
}

impl<'a> Verifier<'a> {
    pub(crate) fn new(token: &'a Token, policy: &'a Policy<'a>) -> Result<Self, Rejection> {
        let algorithm = header::check_algorithm(&token.header, policy.algorithm)?;
        header::check_no_extension(&token.header)?;
        header::check_payload_is_encoded(&token.header)?;
        if let Some(expected) = policy.token_type {
            header::check_type(&token.header, expected)?;
        }
        Ok(Self {
            token,
            policy,
            algorithm,
        })
    }

    /// Makes the other checks, with a key from `keys`. The outer error says that `keys` gives no key to check
    /// with, and the inner one that the token is not valid.
    pub(crate) fn verify(
        &self,
        keys: &mut Listing,
    ) -> Result<Result<Verified, Rejection>, Refusal> {
        Ok(match keys::select(keys, self.token, self.algorithm)? {
            Selection::Key(key) => self.verify_with(*key),
            Selection::Rejected(rejection) => Err(rejection),
        })
    }

    fn verify_with(&self, key: KeyFile) -> Result<Verified, Rejection> {
        keys::check_signature(
            self.token,
            self.algorithm,
            key.key.public_key(),
            &key.purpose,
        )?;
        self.check_claims()?;

        let mut warnings = self.warnings(&key);
        if self.policy.is_strict && !warnings.is_empty() {
            return Err(Rejection::NotStrictlyValid(warnings.remove(0)));
        }
        Ok(Verified { key, warnings })
    }

    /// A payload that is no JSON object has no claims, so it fails only a check that asks for one.
    fn check_claims(&self) -> Result<(), Rejection> {
        let policy = self.policy;
        let none = Default::default();
        let claims = self.token.claims.as_ref().unwrap_or(&none);

        claims::check_expiry(claims, policy.now, policy.leeway)?;
        claims::check_not_before(claims, policy.now, policy.leeway)?;
        if let Some(expected) = policy.issuer {
            claims::check_issuer(claims, expected)?;
        }
        if let Some(expected) = policy.audience {
            claims::check_audience(claims, expected)?;
        }
        Ok(())
    }

    fn warnings(&self, key: &KeyFile) -> Vec<Warning> {
        let mut warnings = header::wrong_types(&self.token.header);
        match &self.token.claims {
            None => warnings.push(Warning::NoClaims),
            Some(claims) => {
                warnings.extend(claims::wrong_types(claims));
                if claims.get("exp").is_none() {
                    warnings.push(Warning::NoExpiry);
                }
                if claims.get("aud").is_some() && self.policy.audience.is_none() {
                    warnings.push(Warning::UncheckedAudience);
                }
            }
        }

        let bits = key.key.public_key().bits();
        if bits < MIN_KEY_BITS {
            warnings.push(Warning::ShortKey { bits });
        }
        let is_private = matches!(key.key, Key::Private(_));
        if let Some(objection) = key.purpose.objection_to_tokens(is_private) {
            warnings.push(Warning::KeyNotForVerifying(objection));
        }
        warnings
    }
}
