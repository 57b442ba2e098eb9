//! The flags that `csr` and `cert` share.

use std::path::PathBuf;

use super::key_in::{KeyInArgs, Purposed};
use super::padding::{SigningPadding, parse_hash};
use crate::certificate::{Application, Name, Subject, is_usual};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{encoding, terminal};
use crate::keyfile::Job;
use crate::keyfile::write::pem;
use crate::rsa::{Hash, PublicKey, SaltLength, Signing, Usage};

#[derive(clap::Args)]
pub struct ApplicationArgs {
    /// The private key
    #[arg(short, long)]
    key: PathBuf,
    /// A host, *.wildcard, IP address or e-mail address
    #[arg(value_name = "NAME", required_unless_present = "subject")]
    names: Vec<Name>,
    /// As in 'CN=example.org,O=Example' or '/O=Example/CN=example.org' [default: CN= the first NAME]
    #[arg(long)]
    subject: Option<Subject>,
    /// The padding; pkcs1 is PKCS#1 v1.5, which authorities expect [default: pkcs1]
    #[arg(long, ignore_case = true)]
    padding: Option<SigningPadding>,
    /// The hash: sha256, sha384 or sha512 [default: sha256]
    #[arg(long, value_name = "H", value_parser = parse_hash)]
    hash: Option<Hash>,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write binary DER in place of PEM
    #[arg(long)]
    der: bool,
    /// Replace a file even if it holds a private key
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl ApplicationArgs {
    /// Writes what `sign` makes, under `label`. `fallback` is the subject if none follows from the names.
    pub fn write(
        &self,
        label: &str,
        fallback: Subject,
        sign: impl FnOnce(&Application) -> Outcome<Vec<u8>>,
    ) -> Outcome {
        let Purposed { key, .. } = self.key_in.private(Job::Sign, &self.key, None)?;
        let (scheme, target) = (
            self.scheme(key.public_key())?,
            Target::check(
                self.output.as_deref(),
                Content::Public { force: self.force },
            )?,
        );
        let mut names = Vec::new();
        for name in &self.names {
            names.extend((!names.contains(name)).then(|| name.clone()));
        }
        if names.is_empty() {
            terminal::warn("it has no NAME, and TLS clients do not look for a host in the subject");
        }
        let subject = self
            .subject
            .clone()
            .or_else(|| Subject::after(&names))
            .unwrap_or(fallback);
        if subject.looks_reversed {
            terminal::note(
                "with commas the most specific part comes first; for OpenSSL's order write /C=…/CN=…",
            );
        }
        let der = sign(&Application {
            key: &key,
            scheme,
            subject,
            names: &names,
        })?;
        encoding::stage_safely(
            target,
            &if self.der {
                der
            } else {
                pem::encode(label, &der, 64).to_vec()
            },
        )?
        .finish()?;
        Ok(Answer::Yes)
    }

    /// A key that is restricted to PSS sets the defaults.
    fn scheme(&self, key: &PublicKey) -> Outcome<Signing> {
        let (hash, mgf1_hash, min_salt) = match key.usage() {
            Usage::PssWith {
                hash,
                mgf1_hash,
                min_salt,
            } => (self.hash.unwrap_or(hash), mgf1_hash, min_salt),
            _ => (
                self.hash.unwrap_or_default(),
                self.hash.unwrap_or_default(),
                0,
            ),
        };
        if hash == Hash::Md5 {
            return Err(
                Failure::new("certificates under MD5 have been forged").hint("leave out --hash")
            );
        }
        if !is_usual(hash) {
            terminal::warn(format!(
                "authorities and TLS clients may refuse {hash}; they all take sha256, sha384 and sha512"
            ));
        }
        Ok(match (self.padding, key.usage()) {
            (Some(SigningPadding::Pkcs1), _) | (None, Usage::Any) => Signing::Pkcs1 { hash },
            _ => Signing::Pss {
                hash,
                mgf1_hash,
                salt: SaltLength::Exact(hash.size().max(min_salt)),
            },
        })
    }
}
