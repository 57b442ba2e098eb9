//! What `inspect` says of a key, as lines and as JSON.

use serde_json::{Map, Value, json};

use crate::cli::io::terminal::printable;
use crate::keyfile::{AlternativeName, Certificate, Fingerprints, Purpose};
use crate::rsa::{PublicKey, Usage};

#[derive(Default)]
pub struct Facts {
    lines: Vec<String>,
    pub object: Map<String, Value>,
}

impl Facts {
    /// For people only.
    pub fn line(&mut self, label: &str, value: impl Into<Option<String>>) {
        let line = |value: String| format!("{:14}{}", format!("{label}:"), printable(&value));
        self.lines.extend(value.into().map(line));
    }

    /// For scripts only.
    pub fn member(&mut self, name: &str, value: impl Into<Value>) {
        self.object.insert(name.to_owned(), value.into());
    }

    pub fn both(&mut self, name: &str, value: impl Into<Option<String>>) {
        let value = value.into();
        self.member(name, value.clone());
        self.line(&name.replace('_', " "), value);
    }

    pub fn text(&self) -> String {
        self.lines.join("\n")
    }

    pub fn key(&mut self, key: &PublicKey, purpose: &Purpose) {
        self.line("bits", key.bits().to_string());
        self.member("bits", key.bits());
        self.both("exponent", key.exponent().to_string());
        self.member("modulus", format!("{:x}", key.modulus()));
        let (words, object) = match key.usage() {
            Usage::Any => (None, Value::Null),
            Usage::PssWith {
                hash,
                mgf1_hash,
                min_salt,
            } => (
                Some(format!(
                    "PSS with {hash}, MGF1 with {mgf1_hash}, salt of {min_salt} bytes or more"
                )),
                json!({ "padding": "pss", "hash": hash.to_string(), "mgf1_hash": mgf1_hash.to_string(), "min_salt_len": min_salt }),
            ),
            Usage::Pss => (Some("PSS".to_owned()), json!({ "padding": "pss" })),
        };
        self.line("only for", words);
        self.member("restrictions", object);
        if purpose.algorithm.is_some() {
            self.both("alg", purpose.algorithm.clone());
        }
        let Fingerprints {
            ssh,
            spki_sha256,
            jwk,
        } = Fingerprints::of(key);
        self.member(
            "fingerprints",
            json!({ "ssh": ssh, "spki_sha256": spki_sha256, "jwk": jwk }),
        );
        self.line("ssh", ssh);
        self.line("spki_sha256", spki_sha256);
        self.line("jwk", jwk);
    }

    pub fn certificate(&mut self, certificate: &Certificate) {
        self.both("subject", certificate.subject.clone());
        self.both("issuer", certificate.issuer.clone());
        let names = certificate.alternative_names.iter();
        let names: Vec<_> = names.filter_map(AlternativeName::text).collect();
        self.list("alt_names", &names);
        self.both("not_before", certificate.not_before.clone());
        self.both("not_after", certificate.not_after.clone());
    }

    pub fn list(&mut self, name: &str, items: &[impl AsRef<str>]) {
        let items: Vec<_> = items.iter().map(AsRef::as_ref).collect();
        self.line(
            &name.replace('_', " "),
            (!items.is_empty()).then(|| items.join(", ")),
        );
        self.member(name, items);
    }
}
