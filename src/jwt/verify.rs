//! Verifies a token, as a list of small checks.
//!
//! The header is checked first, since it says how to check the rest. Then the key is selected and
//! the signature verified. No claim is looked at until the signature holds.

use super::algorithm::Algorithm;
use super::keys::{self, Selection};
use super::object::Object;
use super::token::Token;
use super::verdict::{ValidationError, Warning};
use super::{claims, header};
use crate::keyfile::{ChoiceError, Key, KeyFile, Listing};

/// The fewest bits that RFC 7518, 3.3, allows a key.
const MIN_KEY_BITS: u64 = 2048;

/// The requirements for a token.
#[derive(Default)]
pub(crate) struct Policy<'a> {
    /// The only algorithm to accept. With `None`, any that suits the key is accepted.
    pub(crate) algorithm: Option<Algorithm>,
    /// The media type that `typ` must be, if any.
    pub(crate) token_type: Option<&'a str>,
    /// The value that `iss` must have, if any.
    pub(crate) issuer: Option<&'a str>,
    /// A value that `aud` must have or list, if any.
    pub(crate) audience: Option<&'a str>,
    /// The time at which the token must be valid, in seconds since 1970.
    pub(crate) now: f64,
    /// By how many seconds the issuer's clock may differ.
    pub(crate) leeway: f64,
    /// Whether a [`Warning`] makes the token not valid.
    pub(crate) is_strict: bool,
}

/// What is known of a token that has passed all the checks.
#[derive(Debug)]
pub(crate) struct Verified {
    /// The key that signed the token.
    pub(crate) key: KeyFile,
    pub(crate) warnings: Vec<Warning>,
}

/// A token whose header has been accepted. That needs no key, so it comes before any passphrase is
/// asked for.
pub(crate) struct Verifier<'a> {
    token: &'a Token,
    policy: &'a Policy<'a>,
    algorithm: Algorithm,
}

impl<'a> Verifier<'a> {
    /// Checks the header of `token`.
    pub(crate) fn new(token: &'a Token, policy: &'a Policy<'a>) -> Result<Self, ValidationError> {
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

    /// Makes the other checks, with a key from `keys`. The outer error says that `keys` gives no
    /// key to check with, and the inner one that the token is not valid.
    pub(crate) fn verify(
        &self,
        keys: &mut Listing,
    ) -> Result<Result<Verified, ValidationError>, ChoiceError> {
        Ok(match keys::select(keys, self.token, self.algorithm)? {
            Selection::Key(key) => self.verify_with(*key),
            Selection::Rejected(error) => Err(error),
        })
    }

    /// Checks the signature under `file`'s key, and then the claims.
    fn verify_with(&self, file: KeyFile) -> Result<Verified, ValidationError> {
        let public_key = file.key.public_key();
        keys::check_signature(self.token, self.algorithm, public_key, &file.purpose)?;
        self.check_claims()?;

        let mut warnings = self.warnings(&file);
        if self.policy.is_strict && !warnings.is_empty() {
            return Err(ValidationError::NotStrictlyValid(warnings.remove(0)));
        }
        Ok(Verified {
            key: file,
            warnings,
        })
    }

    /// Checks the claims. A payload that is no JSON object has none, so it fails only a check that
    /// asks for one.
    fn check_claims(&self) -> Result<(), ValidationError> {
        let policy = self.policy;
        let no_claims = Object::default();
        let claims = self.token.claims.as_ref().unwrap_or(&no_claims);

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

    /// Returns all the warnings about a token that the key in `file` has signed.
    fn warnings(&self, file: &KeyFile) -> Vec<Warning> {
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

        let bits = file.key.public_key().bits();
        if bits < MIN_KEY_BITS {
            warnings.push(Warning::ShortKey { bits });
        }
        let is_private = matches!(file.key, Key::Private(_));
        if let Some(objection) = file.purpose.objection_to_tokens(is_private) {
            warnings.push(Warning::KeyNotForVerifying(objection));
        }
        warnings
    }
}
