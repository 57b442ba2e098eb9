//! Chooses the paddings of a ciphertext from the user's request and from the scheme that the key's
//! file declares.

use super::conflict::{ConflictError, Setting};
use super::paddings::Paddings;
use crate::rsa::{Encryption, Hash, PublicKey};

/// A padding that a user can ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Padding {
    Oaep,
    Pkcs1,
    Unpadded,
}

/// What the user asked for. A field that is `None` is left to the key's file, or else to the
/// default.
#[derive(Debug, Default)]
pub(crate) struct Request {
    pub(crate) padding: Option<Padding>,
    /// OAEP's hash. It is also the hash under MGF1, unless `mgf1_hash` is set.
    pub(crate) hash: Option<Hash>,
    pub(crate) mgf1_hash: Option<Hash>,
    pub(crate) label: Option<Vec<u8>>,
}

/// The outcome of [`Request::choose`].
#[derive(Debug, PartialEq)]
pub(crate) struct Choice {
    pub(crate) paddings: Paddings,
    pub(crate) warning: Option<Warning>,
}

/// Something about a choice that the user should be told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Warning {
    /// RSA without a padding is not secure.
    Unpadded,
    /// The request overrides the scheme that the key's file declares.
    AgainstDeclared,
}

impl Request {
    /// Chooses the paddings for `key`, whose file declares the scheme `declared`, if any.
    pub(crate) fn choose(
        &self,
        key: &PublicKey,
        declared: Option<&Encryption>,
    ) -> Result<Choice, ConflictError> {
        if self.padding == Some(Padding::Unpadded) {
            Setting::NoPadding.excludes(self.first_oaep_setting())?;
            return Ok(Choice {
                paddings: Paddings::none(),
                warning: Some(Warning::Unpadded),
            });
        }
        if self.padding == Some(Padding::Pkcs1) {
            Setting::Pkcs1Padding.excludes(self.first_oaep_setting())?;
        }

        let default = Encryption::default();
        let preferred = self.applied_to(declared.unwrap_or(&default));
        let is_against_declared = declared.is_some_and(|declared| *declared != preferred);

        // The sender may have ignored what the key declares.
        let fallback = self.applied_to(&default);
        let fallback_fits = key.max_message_len(&fallback).is_ok();
        let schemes = if fallback != preferred && fallback_fits {
            vec![preferred, fallback]
        } else {
            vec![preferred]
        };

        Ok(Choice {
            paddings: Paddings::any_of(schemes),
            warning: is_against_declared.then_some(Warning::AgainstDeclared),
        })
    }

    /// Returns `base`, with each part that the request names replaced.
    fn applied_to(&self, base: &Encryption) -> Encryption {
        if self.padding == Some(Padding::Pkcs1) {
            return Encryption::Pkcs1;
        }
        match base {
            Encryption::Oaep {
                hash,
                mgf1_hash,
                label,
            } => Encryption::Oaep {
                hash: self.hash.unwrap_or(*hash),
                mgf1_hash: self.mgf1_hash.or(self.hash).unwrap_or(*mgf1_hash),
                label: self.label.as_ref().unwrap_or(label).clone(),
            },
            Encryption::Pkcs1 if self.asks_for_oaep() => self.applied_to(&Encryption::default()),
            Encryption::Pkcs1 => Encryption::Pkcs1,
        }
    }

    /// Whether the request names OAEP, or implies it by naming one of its parameters.
    fn asks_for_oaep(&self) -> bool {
        self.padding == Some(Padding::Oaep) || self.first_oaep_setting().is_some()
    }

    /// Returns the first setting of the request that only OAEP has a use for.
    fn first_oaep_setting(&self) -> Option<Setting> {
        if self.hash.is_some() {
            Some(Setting::Hash)
        } else if self.mgf1_hash.is_some() {
            Some(Setting::Mgf1Hash)
        } else if self.label.is_some() {
            Some(Setting::Label)
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schemes::testing::{KEY, SMALL_KEY};

    fn choose(request: &Request, declared: Option<Encryption>) -> Choice {
        request.choose(KEY.public_key(), declared.as_ref()).unwrap()
    }

    #[test]
    fn the_default_is_oaep_with_sha256_alone() {
        let choice = choose(&Request::default(), None);
        assert_eq!(choice.paddings.schemes(), [Encryption::oaep(Hash::Sha256)]);
        assert_eq!(choice.warning, None);
    }

    #[test]
    fn the_declared_scheme_comes_first_and_the_default_second() {
        for declared in [Encryption::Pkcs1, Encryption::oaep(Hash::Sha1)] {
            let choice = choose(&Request::default(), Some(declared.clone()));
            assert_eq!(choice.paddings.schemes(), [declared, Encryption::default()]);
            assert_eq!(choice.warning, None);
        }
    }

    #[test]
    fn a_default_that_does_not_fit_the_key_is_left_out() {
        let declared = Encryption::oaep(Hash::Sha1);
        let choice = Request::default().choose(SMALL_KEY.public_key(), Some(&declared));
        assert_eq!(choice.unwrap().paddings.schemes(), [declared]);
    }

    #[test]
    fn a_parameter_of_oaep_overrides_declared_pkcs1_with_a_warning() {
        let request = Request {
            hash: Some(Hash::Sha1),
            ..Request::default()
        };
        let choice = choose(&request, Some(Encryption::Pkcs1));
        assert_eq!(choice.paddings.schemes(), [Encryption::oaep(Hash::Sha1)]);
        assert_eq!(choice.warning, Some(Warning::AgainstDeclared));
    }

    #[test]
    fn no_padding_is_warned_of() {
        let request = Request {
            padding: Some(Padding::Unpadded),
            ..Request::default()
        };
        let choice = choose(&request, Some(Encryption::Pkcs1));
        assert_eq!(choice.paddings, Paddings::none());
        assert_eq!(choice.warning, Some(Warning::Unpadded));
    }

    #[test]
    fn only_oaep_takes_a_label() {
        for (padding, because_of) in [
            (Padding::Pkcs1, Setting::Pkcs1Padding),
            (Padding::Unpadded, Setting::NoPadding),
        ] {
            let request = Request {
                padding: Some(padding),
                label: Some(b"label".to_vec()),
                ..Request::default()
            };
            let conflict = ConflictError {
                meaningless: Setting::Label,
                because_of,
            };
            assert_eq!(request.choose(KEY.public_key(), None), Err(conflict));
        }
    }
}
