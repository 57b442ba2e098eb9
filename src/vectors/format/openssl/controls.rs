//! Works out the scheme of a stanza from OpenSSL's defaults, its key and its *controls*, which are
//! the `CtrlInit` and `Ctrl` fields.
//!
//! OpenSSL applies the controls in order, and refuses some of them in some states, such as a salt
//! length before the padding is PSS. Such a stanza has no scheme, and is skipped.

use super::operation::{Action, Interface, Operation};
use super::values::parse_hex;
use crate::echo;
use crate::rsa::{Encryption, Hash, PublicKey, SaltLength, Signing, Usage};
use crate::vectors::case::Case;
use crate::vectors::format::shared::fields::{hash_named, skip};
use crate::vectors::format::shared::signature::SignaturePadding;
use crate::vectors::outcome::{CheckError, CheckResult};

/// The hash of OAEP and of PSS if no control names one.
const DEFAULT_HASH: Hash = Hash::Sha1;

#[derive(Clone, Copy, PartialEq)]
enum Padding {
    Pkcs1,
    Pss,
    Oaep,
    None,
}

/// A value of the control `rsa_pss_saltlen`.
#[derive(Clone, Copy, PartialEq)]
enum Salt {
    Exact(usize),
    /// As long as the digest.
    Digest,
    Max,
    /// Any length when verifying, and the longest when signing.
    Auto,
    /// Any length when verifying. When signing, as long as the digest if that fits.
    AutoDigestMax,
}

/// One control, written as `name:value`.
#[derive(Clone, Copy)]
struct Control<'c> {
    name: &'c str,
    value: &'c str,
}

impl Control<'_> {
    /// Returns the skip that says of this control that it `is_wrong` in some way.
    fn skip(self, is_wrong: &str) -> CheckError {
        let name = echo::shorten(self.name);
        let value = echo::shorten(self.value);
        skip(format!("the control {name}:{value} {is_wrong}"))
    }

    fn unsupported(self) -> CheckError {
        self.skip("is not supported")
    }

    /// Skips the case unless this control `is_allowed` in the state that the stanza has reached.
    fn require(self, is_allowed: bool) -> CheckResult {
        if !is_allowed {
            return Err(self.skip("does not suit the operation, the key or the controls before it"));
        }
        Ok(())
    }
}

/// The parameters of an operation.
pub struct Settings {
    action: Action,
    usage: Usage,
    padding: Padding,
    hash: Option<Hash>,
    mgf1_hash: Option<Hash>,
    salt: Option<Salt>,
    label: Vec<u8>,
    /// Whether a bad v1.5 padding gives a substitute message, if a control says.
    pub implicit_rejection: Option<bool>,
}

impl Settings {
    /// Reads the parameters with which `operation` uses `key`.
    pub fn read(case: &Case, operation: &Operation, key: &PublicKey) -> CheckResult<Self> {
        let mut settings = Self::defaults(operation.action, key.usage());
        if let Some(name) = operation.hash_name {
            let hash = hash_named(name)?;
            if settings.hash.is_some_and(|of_key| of_key != hash) {
                return Err(skip("its RSA-PSS key is for another hash"));
            }
            settings.hash = Some(hash);
        } else if operation.interface == Interface::Message {
            return Err(skip("its algorithm names no hash"));
        }
        if operation.has_fixed_scheme {
            settings.padding = Padding::Pkcs1;
        }

        let controls = read_controls(case)?;
        for &control in &controls {
            control.require(!operation.has_fixed_scheme)?;
            settings.apply(control, operation)?;
        }

        // OpenSSL falls back on its default hash only in the course of applying a control.
        if settings.padding == Padding::Pss && settings.hash.is_none() && controls.is_empty() {
            return Err(skip("it names no hash for its RSA-PSS key"));
        }
        Ok(settings)
    }

    /// Returns the parameters before any control. An RSA-PSS key brings its own.
    fn defaults(action: Action, usage: Usage) -> Self {
        let mut settings = Self {
            action,
            usage,
            padding: Padding::Pkcs1,
            hash: None,
            mgf1_hash: None,
            salt: None,
            label: Vec::new(),
            implicit_rejection: None,
        };
        if usage != Usage::Any && action != Action::Decrypt {
            settings.padding = Padding::Pss;
        }
        if let Usage::PssWith {
            hash,
            mgf1_hash,
            min_salt,
        } = usage
        {
            settings.hash = Some(hash);
            settings.mgf1_hash = Some(mgf1_hash);
            settings.salt = Some(Salt::Exact(min_salt));
        }
        settings
    }

    fn apply(&mut self, control: Control, operation: &Operation) -> CheckResult {
        match control.name {
            "rsa_padding_mode" | "pad-mode" => self.set_padding(control)?,
            "rsa_pss_saltlen" | "saltlen" => self.set_salt(control)?,
            "digest" => {
                control.require(self.action != Action::Decrypt && self.padding != Padding::None)?;
                control.require(operation.hash_name.is_none())?;
                self.hash = Some(hash_named(control.value)?);
            }
            "rsa_mgf1_md" | "mgf1-digest" => {
                control.require(matches!(self.padding, Padding::Pss | Padding::Oaep))?;
                self.mgf1_hash = Some(hash_named(control.value)?);
            }
            "rsa_oaep_md" => {
                control.require(self.padding == Padding::Oaep)?;
                self.hash = Some(hash_named(control.value)?);
            }
            "rsa_oaep_label" => {
                control.require(self.padding == Padding::Oaep)?;
                self.label = parse_hex(control.value).ok_or_else(|| control.skip("is not hex"))?;
            }
            "rsa_pkcs1_implicit_rejection" | "implicit-rejection" => {
                control.require(self.action == Action::Decrypt)?;
                self.implicit_rejection = match control.value {
                    "0" => Some(false),
                    "1" => Some(true),
                    _ => return Err(control.unsupported()),
                };
            }
            _ => return Err(control.unsupported()),
        }
        Ok(())
    }

    fn set_padding(&mut self, control: Control) -> CheckResult {
        self.padding = match control.value {
            "pkcs1" => Padding::Pkcs1,
            "pss" => Padding::Pss,
            // OpenSSL accepts the misspelling.
            "oaep" | "oeap" => Padding::Oaep,
            "none" => Padding::None,
            _ => return Err(control.unsupported()),
        };
        control.require(match self.padding {
            Padding::Pkcs1 => true,
            Padding::Pss => matches!(self.action, Action::Sign | Action::Verify),
            Padding::Oaep => self.action == Action::Decrypt,
            Padding::None => self.hash.is_none() && self.usage == Usage::Any,
        })
    }

    fn set_salt(&mut self, control: Control) -> CheckResult {
        let salt = match control.value {
            "digest" | "-1" => Salt::Digest,
            "auto" | "-2" => Salt::Auto,
            "max" | "-3" => Salt::Max,
            "auto-digestmax" | "-4" => Salt::AutoDigestMax,
            digits => Salt::Exact(digits.parse().map_err(|_| control.unsupported())?),
        };
        control.require(self.padding == Padding::Pss)?;

        if let Usage::PssWith { hash, min_salt, .. } = self.usage {
            control.require(match salt {
                Salt::Exact(len) => len >= min_salt,
                Salt::Digest => hash.size() >= min_salt,
                Salt::Max => true,
                Salt::Auto | Salt::AutoDigestMax => self.action == Action::Sign,
            })?;
        }
        self.salt = Some(salt);
        Ok(())
    }

    /// Returns the scheme of a decryption, or `None` if it has no padding.
    pub fn encryption(&self) -> Option<Encryption> {
        let hash = self.hash.unwrap_or(DEFAULT_HASH);
        match self.padding {
            Padding::None => None,
            Padding::Oaep => Some(Encryption::Oaep {
                hash,
                mgf1_hash: self.mgf1_hash.unwrap_or(hash),
                label: self.label.clone(),
            }),
            Padding::Pkcs1 | Padding::Pss => Some(Encryption::Pkcs1),
        }
    }

    /// Returns the padding of a signature by `key`.
    pub fn signature_padding(&self, key: &PublicKey) -> SignaturePadding {
        match (self.padding, self.hash) {
            (Padding::None, _) => SignaturePadding::Raw,
            (Padding::Pss, _) => self.pss(key, self.salt.unwrap_or(Salt::AutoDigestMax)),
            (_, Some(hash)) => SignaturePadding::Standard(Signing::Pkcs1 { hash }),
            (_, None) => SignaturePadding::Bare,
        }
    }

    /// Returns the padding with which OpenSSL signed before version 3.1, if that differs. Its
    /// default salt was the longest.
    pub fn older_signature_padding(&self, key: &PublicKey) -> Option<SignaturePadding> {
        if self.padding != Padding::Pss || self.salt.is_some() {
            return None;
        }
        Some(self.pss(key, Salt::Auto))
    }

    fn pss(&self, key: &PublicKey, salt: Salt) -> SignaturePadding {
        let hash = self.hash.unwrap_or(DEFAULT_HASH);

        // The encoded message holds the salt, the digest and two more bytes (RFC 8017, 9.1.1).
        let encoded_len = (key.bits() - 1).div_ceil(8) as usize;
        let digest_fits_as_salt = 2 * hash.size() + 2 <= encoded_len;

        let salt = match salt {
            Salt::Exact(len) => SaltLength::Exact(len),
            Salt::Auto | Salt::AutoDigestMax if self.action == Action::Verify => SaltLength::Auto,
            Salt::Digest => SaltLength::Exact(hash.size()),
            Salt::AutoDigestMax if digest_fits_as_salt => SaltLength::Exact(hash.size()),
            Salt::Max | Salt::Auto | Salt::AutoDigestMax => SaltLength::Max,
        };
        SignaturePadding::Standard(Signing::Pss {
            hash,
            mgf1_hash: self.mgf1_hash.unwrap_or(hash),
            salt,
        })
    }
}

/// Returns the controls of `case`, in the order in which OpenSSL applies them.
fn read_controls<'c>(case: &'c Case) -> CheckResult<Vec<Control<'c>>> {
    let mut controls: Vec<Control> = Vec::new();
    for field_name in ["CtrlInit", "Ctrl"] {
        for field in case.fields.iter().filter(|field| field.name == field_name) {
            let Some((name, value)) = field.value.split_once(':') else {
                return Err(skip(format!("its {field_name} is not `name:value`")));
            };

            // In OpenSSL the first value can have an effect even after the second replaces it.
            let control = Control { name, value };
            let mut earlier = controls.iter();
            if earlier.any(|other| other.name == name && other.value != value) {
                return Err(control.skip("replaces an earlier one"));
            }
            controls.push(control);
        }
    }
    Ok(controls)
}
