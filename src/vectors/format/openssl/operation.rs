//! Reads what a stanza does, from its *heading*: the first field after any conditions.

use super::stanza::CONDITIONS;
use crate::echo;
use crate::vectors::case::Case;
use crate::vectors::format::shared::fields::{require_known_fields, skip};
use crate::vectors::outcome::CheckResult;

/// What is done with the key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Sign,
    Verify,
    /// Recover the signed bytes from a signature.
    Recover,
    Decrypt,
    /// Compare a private key with a public key.
    CompareKeys,
}

/// The family of OpenSSL's functions that a stanza tests. It decides the layout of the stanza.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interface {
    /// The heading names the key, and perhaps an algorithm. The input is not hashed.
    Direct,
    /// The heading names an algorithm and the key. The input is a message.
    Message,
    /// The heading names the hash, and `Key` names the key. The message may come in pieces.
    Digest,
    /// As `Digest`, with the message in one piece.
    OneShotDigest,
}

/// Each heading that can be RSA.
const HEADINGS: [(&str, Action, Interface); 12] = [
    ("Sign", Action::Sign, Interface::Direct),
    ("Verify", Action::Verify, Interface::Direct),
    ("VerifyRecover", Action::Recover, Interface::Direct),
    ("Decrypt", Action::Decrypt, Interface::Direct),
    ("PrivPubKeyPair", Action::CompareKeys, Interface::Direct),
    ("Sign-Message", Action::Sign, Interface::Message),
    ("Verify-Message", Action::Verify, Interface::Message),
    ("Verify-Message-Public", Action::Verify, Interface::Message),
    ("DigestSign", Action::Sign, Interface::Digest),
    ("DigestVerify", Action::Verify, Interface::Digest),
    ("OneShotDigestSign", Action::Sign, Interface::OneShotDigest),
    (
        "OneShotDigestVerify",
        Action::Verify,
        Interface::OneShotDigest,
    ),
];

/// The fields that describe an expected error. `Function` and `Reason` hold OpenSSL's own wording
/// of that error, and are not compared.
const ERROR_FIELDS: &[&str] = &["Result", "Function", "Reason"];

/// The operation of a stanza.
pub struct Operation<'c> {
    /// The name of the heading.
    pub heading: &'c str,
    pub action: Action,
    pub interface: Interface,
    /// The name of the key. For a comparison, it is two names with a colon between them.
    pub key_name: &'c str,
    /// Whether a public key of that name is taken in preference to a private key.
    pub takes_public_key: bool,
    /// The name of the hash, if the heading fixes it.
    pub hash_name: Option<&'c str>,
    /// Whether the heading names a whole algorithm such as `RSA-SHA256`, which takes no controls.
    pub has_fixed_scheme: bool,
}

impl<'c> Operation<'c> {
    /// Reads the operation of `case`. Any stanza that is not understood in full is a skip.
    pub fn read(case: &'c Case) -> CheckResult<Self> {
        let mut fields = case.fields.iter();
        let Some(field) = fields.find(|field| !CONDITIONS.contains(&field.name)) else {
            return Err(skip("it names no operation"));
        };
        let Some(&(heading, action, interface)) = HEADINGS.iter().find(|row| row.0 == field.name)
        else {
            let name = echo::shorten(field.name);
            return Err(skip(format!(
                "a {name} stanza is not an RSA signature, decryption or key pair"
            )));
        };
        require_default_provider(case)?;

        let is_public_operation = matches!(action, Action::Verify | Action::Recover);
        let mut operation = Self {
            heading,
            action,
            interface,
            key_name: &field.value,
            takes_public_key: is_public_operation && heading != "Verify-Message",
            hash_name: None,
            has_fixed_scheme: false,
        };
        if matches!(interface, Interface::Digest | Interface::OneShotDigest) {
            operation.hash_name = Some(&field.value);
            operation.key_name = case.text("Key")?;
        } else if !matches!(action, Action::Decrypt | Action::CompareKeys) {
            operation.split_off_algorithm()?;
        }
        Ok(operation)
    }

    /// Reads the algorithm in a heading such as `Sign = RSA-SHA256:Alice`, if there is one.
    fn split_off_algorithm(&mut self) -> CheckResult {
        let Some((algorithm, key_name)) = self.key_name.split_once(':') else {
            return Ok(());
        };
        self.key_name = key_name;
        if algorithm == "RSA" {
            return Ok(());
        }

        let after_prefix = algorithm.strip_prefix("RSA-");
        self.hash_name = after_prefix.or_else(|| algorithm.strip_suffix("WithRSAEncryption"));
        if self.hash_name.is_none() {
            let algorithm = echo::shorten(algorithm);
            return Err(skip(format!("the algorithm {algorithm} is not supported")));
        }
        self.has_fixed_scheme = true;
        Ok(())
    }

    /// Skips the case if it has a field that this operation does not take.
    pub fn require_known_fields(&self, case: &Case) -> CheckResult {
        let mut single = vec![self.heading];
        let mut repeatable = CONDITIONS.to_vec();
        if self.action != Action::CompareKeys {
            single.extend(["Input", "Output"]);
            repeatable.extend(["Ctrl", "CtrlInit"]);
        }
        if matches!(self.interface, Interface::Digest | Interface::OneShotDigest) {
            single.push("Key");
        }
        if self.interface == Interface::Digest {
            repeatable.extend(["Input", "Count", "Ncopy"]);
        }
        require_known_fields(case, &[&single, ERROR_FIELDS], &repeatable)
    }

    /// Returns the `Result` that says that the operation rejected its input.
    pub fn rejection_result(&self) -> &'static str {
        match (self.action, self.interface) {
            (Action::Verify, _) => "VERIFY_ERROR",
            (Action::CompareKeys, _) => "KEYPAIR_MISMATCH",
            (_, Interface::Direct | Interface::Message) => "KEYOP_ERROR",
            (_, Interface::Digest) => "DIGESTSIGNFINAL_ERROR",
            (_, Interface::OneShotDigest) => "DIGESTSIGN_ERROR",
        }
    }

    /// Returns the `Result` that says that the operation gave other bytes than `Output`.
    pub fn mismatch_result(&self) -> Option<&'static str> {
        match (self.action, self.interface) {
            (Action::Verify | Action::CompareKeys, _) => None,
            (_, Interface::Direct | Interface::Message) => Some("KEYOP_MISMATCH"),
            (_, Interface::Digest | Interface::OneShotDigest) => Some("SIGNATURE_MISMATCH"),
        }
    }

    /// Returns the `Result` that says that an RSA-PSS key forbids the operation or its scheme.
    pub fn restriction_result(&self) -> Option<&'static str> {
        match self.action {
            Action::Sign | Action::Verify => Some("PKEY_CTRL_ERROR"),
            Action::Decrypt => Some("KEYOP_INIT_ERROR"),
            Action::Recover | Action::CompareKeys => None,
        }
    }
}

/// Skips a stanza that the default provider does not run. `FIPSversion` needs no check, because it
/// applies only when the FIPS provider is loaded.
fn require_default_provider(case: &Case) -> CheckResult {
    for field in &case.fields {
        let mut providers = field.value.split_whitespace();
        if field.name == "Availablein" && !providers.any(|provider| provider == "default") {
            let providers = echo::shorten(&field.value);
            return Err(skip(format!(
                "it is only for OpenSSL's provider {providers}"
            )));
        }
    }
    Ok(())
}
