//! Chooses the schemes of a signature from the user's request, the key's restrictions, and the
//! scheme that the key's file declares.

use super::conflict::{ConflictError, Setting};
use crate::rsa::{Hash, PublicKey, SaltLength, Signing, Usage};

/// A padding that a user can ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Padding {
    Pss,
    Pkcs1,
}

/// How the message is to be hashed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hashing {
    With(Hash),
    /// The message is not hashed, and itself stands inside the signature: a *bare* signature.
    Bare,
}

/// What the user asked for. A field that is `None` is left to the key, or else to the default.
#[derive(Debug, Default)]
pub(crate) struct Request {
    pub(crate) padding: Option<Padding>,
    pub(crate) hashing: Option<Hashing>,
    pub(crate) mgf1_hash: Option<Hash>,
    pub(crate) salt: Option<SaltLength>,
    /// Whether the input is the digest of the message.
    pub(crate) prehashed: bool,
}

/// The outcome of [`Request::choose`].
#[derive(Debug, PartialEq)]
pub(crate) struct Choice {
    /// The schemes that a signature may have, in the order in which to try them. Never empty.
    pub(super) schemes: Vec<Signing>,
    /// The scheme that the key's file declares.
    pub(super) declared: Option<Signing>,
    pub(crate) warning: Option<Warning>,
}

/// How a request departs from the scheme that the key's file declares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Warning {
    /// The request sets the salt of a declared PSS, which RFC 7518 fixes at `declared_len` bytes.
    SaltAgainstDeclared { declared_len: usize },
    /// The request overrides the declared scheme in some other way.
    AgainstDeclared,
}

impl Choice {
    /// Returns the scheme to sign with.
    pub(crate) fn preferred(&self) -> Signing {
        self.schemes[0]
    }

    /// Returns the hashes that the schemes need, starting with that of the preferred scheme.
    pub(crate) fn hashes(&self) -> Vec<Hash> {
        // Only the first scheme can have another hash than the rest, so equal hashes are adjacent.
        let mut hashes: Vec<_> = self.schemes.iter().map(|scheme| scheme.hash()).collect();
        hashes.dedup();
        hashes
    }
}

impl Request {
    /// Whether the request is for a bare signature. Such a signature has the padding of
    /// PKCS #1 v1.5 and no digest, so any setting for PSS or for a digest is a conflict.
    pub(crate) fn is_bare(&self) -> Result<bool, ConflictError> {
        if self.hashing != Some(Hashing::Bare) {
            return Ok(false);
        }

        let meaningless = if self.padding == Some(Padding::Pss) {
            Some(Setting::PssPadding)
        } else if let Some(setting) = self.first_pss_setting() {
            Some(setting)
        } else {
            self.prehashed.then_some(Setting::Prehashed)
        };
        Setting::NoHash.excludes(meaningless)?;
        Ok(true)
    }

    /// Chooses the schemes for `key`, whose file declares the scheme `declared`, if any.
    pub(crate) fn choose(
        &self,
        key: &PublicKey,
        declared: Option<Signing>,
    ) -> Result<Choice, ConflictError> {
        if self.padding == Some(Padding::Pkcs1) {
            Setting::Pkcs1Padding.excludes(self.first_pss_setting())?;
        }

        let mut schemes = self.allowed(key.usage(), Hash::default());
        let mut warning = None;
        if let Some(declared) = declared {
            let preferred = self.nearest_to(declared, key.usage());
            warning = self.departure(preferred, declared);

            // The other schemes stay, since the signer may have ignored what the key declares.
            schemes.retain(|&scheme| scheme != preferred);
            schemes.insert(0, preferred);
        }
        Ok(Choice {
            schemes,
            declared,
            warning,
        })
    }

    /// Returns the one or two schemes that the request allows, PSS before PKCS #1 v1.5.
    ///
    /// A hash that the request leaves open is taken from the key's restrictions, if they name
    /// one, and else is `default_hash`.
    fn allowed(&self, usage: Usage, default_hash: Hash) -> Vec<Signing> {
        let hash = match (self.hashing, usage) {
            (Some(Hashing::With(hash)), _) | (_, Usage::PssWith { hash, .. }) => hash,
            _ => default_hash,
        };
        let default_mgf1_hash = match usage {
            Usage::PssWith { mgf1_hash, .. } => mgf1_hash,
            _ => hash,
        };

        let pss = Signing::Pss {
            hash,
            mgf1_hash: self.mgf1_hash.unwrap_or(default_mgf1_hash),
            salt: self.salt.unwrap_or_default(),
        };
        let pkcs1 = Signing::Pkcs1 { hash };
        match self.padding {
            Some(Padding::Pss) => vec![pss],
            Some(Padding::Pkcs1) => vec![pkcs1],
            None if self.salt.is_some() || usage != Usage::Any => vec![pss],
            None => vec![pss, pkcs1],
        }
    }

    /// Returns the scheme to prefer for a key that declares the scheme `declared`.
    ///
    /// The declared hash takes the place of the default one. A key that declares PSS is also
    /// restricted to PSS, so if both paddings are allowed, the declared one is PKCS #1 v1.5. That
    /// is preferred, unless the request has a parameter of PSS.
    fn nearest_to(&self, declared: Signing, usage: Usage) -> Signing {
        match self.allowed(usage, declared.hash())[..] {
            [only] => only,
            [pss, _] if self.mgf1_hash.is_some() => pss,
            [_, pkcs1] => pkcs1,
            _ => unreachable!("a request allows one scheme or two"),
        }
    }

    /// Says how `preferred` departs from `declared`, if it does.
    fn departure(&self, preferred: Signing, declared: Signing) -> Option<Warning> {
        if conforms(preferred, declared) {
            return None;
        }
        let both_are_pss = matches!(
            (preferred, declared),
            (Signing::Pss { .. }, Signing::Pss { .. })
        );
        if both_are_pss && self.salt.is_some() && preferred.hash() == declared.hash() {
            return Some(Warning::SaltAgainstDeclared {
                declared_len: declared.hash().size(),
            });
        }
        Some(Warning::AgainstDeclared)
    }

    /// Returns the first setting of the request that only PSS has a use for.
    fn first_pss_setting(&self) -> Option<Setting> {
        if self.mgf1_hash.is_some() {
            Some(Setting::Mgf1Hash)
        } else if self.salt.is_some() {
            Some(Setting::SaltLength)
        } else {
            None
        }
    }
}

/// Whether `scheme` is the `declared` scheme.
///
/// A declared PSS has [`SaltLength::Auto`], which there stands for a salt as long as the hash.
pub(super) fn conforms(scheme: Signing, declared: Signing) -> bool {
    let Signing::Pss {
        hash,
        mgf1_hash,
        salt: SaltLength::Exact(salt_len),
    } = scheme
    else {
        return scheme == declared;
    };
    let with_auto_salt = Signing::Pss {
        hash,
        mgf1_hash,
        salt: SaltLength::Auto,
    };
    salt_len == hash.size() && with_auto_salt == declared
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schemes::testing::KEY;

    const PS256: Signing = Signing::Pss {
        hash: Hash::Sha256,
        mgf1_hash: Hash::Sha256,
        salt: SaltLength::Auto,
    };
    const RS256: Signing = Signing::Pkcs1 { hash: Hash::Sha256 };
    const RS384: Signing = Signing::Pkcs1 { hash: Hash::Sha384 };

    fn choose(request: &Request, declared: Option<Signing>) -> Choice {
        request.choose(KEY.public_key(), declared).unwrap()
    }

    fn with_salt(len: usize) -> Request {
        Request {
            salt: Some(SaltLength::Exact(len)),
            ..Request::default()
        }
    }

    #[test]
    fn the_default_prefers_pss_and_accepts_pkcs1() {
        let choice = choose(&Request::default(), None);
        assert_eq!(choice.schemes, [PS256, RS256]);
        assert_eq!(choice.hashes(), [Hash::Sha256]);
        assert_eq!(choice.warning, None);
    }

    #[test]
    fn the_declared_scheme_comes_before_the_defaults() {
        let choice = choose(&Request::default(), Some(RS384));
        assert_eq!(choice.schemes, [RS384, PS256, RS256]);
        assert_eq!(choice.hashes(), [Hash::Sha384, Hash::Sha256]);
        assert_eq!(choice.warning, None);
    }

    #[test]
    fn the_restrictions_of_a_key_supply_the_hashes() {
        let key = KEY.public_key().clone().with_usage(Usage::PssWith {
            hash: Hash::Sha384,
            mgf1_hash: Hash::Sha1,
            min_salt: 20,
        });
        let expected = Signing::Pss {
            hash: Hash::Sha384,
            mgf1_hash: Hash::Sha1,
            salt: SaltLength::Auto,
        };
        let choice = Request::default().choose(&key, None).unwrap();
        assert_eq!(choice.schemes, [expected]);
    }

    #[test]
    fn a_departure_from_the_declared_scheme_is_warned_of() {
        assert_eq!(choose(&with_salt(32), Some(PS256)).warning, None);
        assert_eq!(
            choose(&with_salt(20), Some(PS256)).warning,
            Some(Warning::SaltAgainstDeclared { declared_len: 32 })
        );
        assert_eq!(
            choose(&with_salt(32), Some(RS256)).warning,
            Some(Warning::AgainstDeclared)
        );
    }

    #[test]
    fn only_pss_takes_a_salt() {
        let pkcs1 = Request {
            padding: Some(Padding::Pkcs1),
            ..with_salt(32)
        };
        let conflict = pkcs1.choose(KEY.public_key(), None).unwrap_err();
        assert_eq!(conflict.meaningless, Setting::SaltLength);
        assert_eq!(conflict.because_of, Setting::Pkcs1Padding);

        let bare = Request {
            hashing: Some(Hashing::Bare),
            ..with_salt(32)
        };
        let conflict = bare.is_bare().unwrap_err();
        assert_eq!(conflict.meaningless, Setting::SaltLength);
        assert_eq!(conflict.because_of, Setting::NoHash);
    }
}
