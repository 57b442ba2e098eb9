//! `totient inspect`.

use std::path::PathBuf;

use serde_json::{Value, json};
use zeroize::Zeroizing;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::failure::{Answer, Outcome};
use crate::cli::io::output::{Content, Target};
use crate::cli::io::terminal::printable;
use crate::keyfile::{Fingerprints, Key, KeyFile};
use crate::rsa::{PrivateKey, Usage};
use crate::text;

/// Show what a key is, and its fingerprints
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient inspect key.pub")]
pub struct Args {
    /// A key or a certificate [default: standard input]
    key: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Print the private parts too, in hex
    #[arg(long)]
    show_secrets: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let file = self.key_in.load(self.key.as_deref(), !self.show_secrets)?.file;
        let public = if self.json { text::json(&to_json(&file)) } else { to_text(&file) };
        let secrets = match &file.key {
            Key::Private(key) if self.show_secrets => secrets(key),
            _ => Vec::new(),
        };
        // Joined once, into memory that is wiped.
        let mut pieces = vec![if self.json { &public[..public.len() - 1] } else { &public }];
        for (name, digits) in &secrets {
            let digits = digits.trim_start_matches('0');
            let padding = &"             "[name.len()..];
            pieces.extend(if self.json {
                [",\"", name, "\":\"", digits, "\""]
            } else {
                ["\n", name, ":", padding, digits]
            });
        }
        pieces.push(if self.json { "}\n" } else { "\n" });
        Target::check(None, Content::Plaintext)?.write(Zeroizing::new(pieces.concat()).as_bytes())?;
        Ok(Answer::Yes)
    }
}

/// A protected OpenSSH key is private even when only its public half was read.
fn kind(file: &KeyFile) -> &'static str {
    if file.protected || matches!(file.key, Key::Private(_)) { "private" } else { "public" }
}

fn to_text(file: &KeyFile) -> String {
    let (key, fingerprints) = (file.key.public_key(), Fingerprints::of(file.key.public_key()));
    let restrictions = match key.usage() {
        Usage::Any => None,
        Usage::PssWith { hash, mgf1_hash, min_salt } => {
            Some(format!("PSS with {hash}, MGF1 with {mgf1_hash}, salt of {min_salt} bytes or more"))
        }
        _ => Some("PSS".to_owned()),
    };
    let lines = [
        (
            "kind:",
            Some(format!(
                "{}{}",
                kind(file),
                if file.protected { ", protected by a passphrase" } else { "" }
            )),
        ),
        ("format:", Some(file.format.to_string())),
        ("name:", file.name.as_deref().map(printable)),
        ("bits:", Some(key.bits().to_string())),
        ("exponent:", Some(key.exponent().to_string())),
        ("only for:", restrictions),
        ("ssh:", Some(fingerprints.ssh)),
        ("spki_sha256:", Some(fingerprints.spki_sha256)),
        ("jwk:", Some(fingerprints.jwk)),
    ];
    lines
        .into_iter()
        .filter_map(|(label, value)| Some(format!("{label:14}{}", value?)))
        .collect::<Vec<_>>()
        .join("\n")
}

fn to_json(file: &KeyFile) -> Value {
    let (key, Fingerprints { ssh, spki_sha256, jwk, .. }) =
        (file.key.public_key(), Fingerprints::of(file.key.public_key()));
    let restrictions = match key.usage() {
        Usage::Any => Value::Null,
        Usage::PssWith { hash, mgf1_hash, min_salt } => {
            json!({ "padding": "pss", "hash": hash.to_string(), "mgf1_hash": mgf1_hash.to_string(), "min_salt_len": min_salt })
        }
        _ => json!({ "padding": "pss" }),
    };
    json!({
        "kind": kind(file),
        "format": file.format.to_string(),
        "protected": file.protected,
        "name": file.name,
        "bits": key.bits(),
        "exponent": key.exponent().to_string(),
        "modulus": format!("{:x}", key.modulus()),
        "restrictions": restrictions,
        "fingerprints": { "ssh": ssh, "spki_sha256": spki_sha256, "jwk": jwk },
    })
}

/// The private parts in hex, under the names that JWK and RFC 8017 give them.
fn secrets(key: &PrivateKey) -> Vec<(String, Zeroizing<String>)> {
    let named = |first: &[&str], letter: char, parts: Vec<Zeroizing<Vec<u8>>>| {
        let names = first.iter().map(|name| name.to_string()).chain((3..).map(|i| format!("{letter}{i}")));
        names.zip(parts).map(|(name, part)| (name, hex_digits(&part))).collect::<Vec<_>>()
    };
    let parts = [
        named(&["d"], 'd', vec![key.private_exponent()]),
        named(&["p", "q"], 'r', key.primes()),
        named(&["dp", "dq"], 'd', key.crt_exponents()),
        named(&["qi"], 't', key.crt_coefficients()),
    ];
    parts.into_iter().flatten().collect()
}

fn hex_digits(bytes: &[u8]) -> Zeroizing<String> {
    let mut digits = vec![0; 2 * bytes.len()];
    hex::encode_to_slice(bytes, &mut digits).expect("there are two digits for each byte");
    Zeroizing::new(String::from_utf8(digits).expect("digits are ASCII"))
}
