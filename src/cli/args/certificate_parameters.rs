//! The flags that `csr` and `cert` share.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::key_advice::entries_in;
use super::key_in::{KeyInArgs, Purposed};
use super::padding::{SigningPadding, parse_hash};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{encoding, terminal};
use crate::echo;
use crate::encoding::pem;
use crate::keyfile::{Entry, Job};
use crate::rsa::{Hash, PublicKey, SaltLength, Signing, Usage};
use crate::x509::{Application, Name, Subject, is_usual};

#[derive(clap::Args)]
pub struct ApplicationArgs {
    /// The private key
    #[arg(short, long)]
    key: PathBuf,
    /// A host, *.wildcard, IP address or e-mail address
    #[arg(value_name = "NAME", required_unless_present = "subject")]
    names: Vec<String>,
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
        let names = self.names()?;
        let Purposed { key, .. } = self.key_in.private(Job::Sign, &self.key, None)?;
        let (scheme, target) = (
            self.scheme(key.public_key())?,
            Target::check(
                self.output.as_deref(),
                Content::Public { force: self.force },
            )?,
        );
        if self.names.is_empty() {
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

    /// Returns the alternative names, each once: the arguments, and then any e-mail address in the subject, which
    /// RFC 5280, 4.1.2.6, wants among them.
    fn names(&self) -> Outcome<Vec<Name>> {
        let mut names = Vec::new();
        for argument in &self.names {
            names.push(parse_name(argument)?);
        }
        for address in self.subject.iter().flat_map(Subject::email_addresses) {
            match format!("email:{address}").parse() {
                Ok(name) => names.push(name),
                Err(_) => terminal::warn(format!(
                    "the subject's emailAddress '{}' is not a plain address, so it is not among the alternative names",
                    echo::shorten(address)
                )),
            }
        }

        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        Ok(names)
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

fn parse_name(argument: &str) -> Outcome<Name> {
    let path = Path::new(argument);
    // A file may well be called after the host that its certificate is for.
    let entries = entries_in(path);
    let is_certificate = |entry: &Entry| entry.subject().is_some();
    let is_for_argument = |entry: &Entry| entry.names().contains(&argument);
    if entries.iter().any(is_certificate) && !entries.iter().any(is_for_argument) {
        let file = terminal::path_word(path);
        return Err(Failure::new(format!(
            "{} is a file with a certificate or a request, and NAME must be a host or an address",
            terminal::path_name(path)
        ))
        .hint(format!(
            "there is no --from yet to copy its names; `totient inspect {file}` lists them"
        ))
        .hint("if a host of that name is meant, write DNS: before it"));
    }

    argument.parse().map_err(|reason| {
        Failure::new(format!(
            "'{}' cannot be a NAME: {reason}",
            echo::shorten(argument)
        ))
        .hint("a NAME is a host, a *.wildcard, an IP address or an e-mail address")
    })
}
