//! Writing a key.

use std::path::{Path, PathBuf};

use rand::rngs::SysRng;
use zeroize::Zeroizing;

use super::key_advice::explain;
use super::key_in::Loaded;
use super::passphrase::Passphrase;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{encoding, terminal};
use crate::keyfile::{Error, Format, Key, Writer};
use crate::rsa::Usage;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum FormatName {
    Pkcs8,
    Spki,
    Pkcs1,
    Openssh,
    Jwk,
    Xml,
    Dkim,
    Pkcs12,
    Certificate,
}

#[derive(clap::Args)]
pub struct KeyOutArgs {
    /// Write the key to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The container [default: pkcs8 for a private key, spki for a public one]
    #[arg(long, value_name = "F", ignore_case = true)]
    pub format: Option<FormatName>,
    /// Write binary DER in place of PEM
    #[arg(long)]
    pub der: bool,
    /// The SSH comment, or the JWK's kid
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
    /// Replace a file that already exists
    #[arg(long)]
    force: bool,
}

impl KeyOutArgs {
    pub fn target(&self, path: Option<&Path>, private: bool) -> Outcome<Target> {
        Target::check(
            path,
            Content::Key {
                private,
                force: self.force,
            },
        )
    }

    /// Whether the format asked for holds only a public key.
    pub fn is_public_only(&self) -> bool {
        matches!(self.format, Some(FormatName::Spki | FormatName::Dkim))
    }

    pub fn admit_comment(&self) -> Outcome<()> {
        match (&self.comment, self.format) {
            (None, _) | (_, Some(FormatName::Openssh | FormatName::Jwk)) => Ok(()),
            _ => Err(Failure::new("this format has no place for a --comment")
                .hint("add --format openssh or jwk; an archive takes --name")),
        }
    }

    fn writer<'a>(&self, private: bool) -> Outcome<Writer<'a>> {
        self.admit_comment()?;
        let format = match self.format {
            Some(FormatName::Pkcs12 | FormatName::Certificate) => {
                return Err(Failure::new(
                    "that format needs a certificate, so only convert writes it",
                )
                .hint("see `totient convert --help`"));
            }
            Some(FormatName::Xml) => Format::Xml,
            Some(FormatName::Dkim) => Format::Dkim,
            Some(FormatName::Pkcs1) => Format::Pkcs1,
            Some(FormatName::Openssh) => Format::OpenSsh,
            Some(FormatName::Jwk) => Format::Jwk,
            Some(FormatName::Pkcs8) | None if private => Format::Pkcs8,
            _ => Format::Spki,
        };
        Ok(Writer::new(format).der(self.der))
    }

    /// Whether a private key that is yet to be made, and may be `protected`, can be written as asked.
    pub fn admit_new(&self, protected: bool) -> Outcome<()> {
        let writer = if protected {
            self.writer(true)?.passphrase(&[])
        } else {
            self.writer(true)?
        };
        writer.admit(true, Usage::Any).map_err(unwritable)
    }

    pub fn encode(
        &self,
        key: &Key,
        name: Option<&str>,
        passphrase: Option<&Passphrase>,
    ) -> Outcome<Zeroizing<Vec<u8>>> {
        let writer = self.writer(matches!(key, Key::Private(_)))?;
        let name = self
            .comment
            .as_deref()
            .or(name)
            .filter(|name| !name.is_empty());
        let writer = name.map_or(writer, |name| writer.name(name));
        let writer = passphrase.map_or(writer, |passphrase| writer.passphrase(passphrase));
        writer.write(key, &mut SysRng).map_err(unwritable)
    }
}

fn unwritable(error: Error) -> Failure {
    let hint = match &error {
        Error::CannotHold { what: "DER", .. } => "leave out --der",
        Error::CannotHold {
            what: "a passphrase",
            ..
        } => "choose --format pkcs8 or openssh; convert also takes --no-passphrase",
        Error::CannotHold { what, .. } if what.contains("restrictions") => {
            "leave out --format, or give --drop-restrictions"
        }
        Error::CannotHold { .. } => "leave out --format",
        _ => return explain(error),
    };
    Failure::new(error).hint(hint)
}

/// The flags for writing a key that was read from a file.
#[derive(clap::Args)]
pub struct RewriteArgs {
    #[command(flatten)]
    pub out: KeyOutArgs,
    /// Write an RSA-PSS key as a plain RSA key
    #[arg(long)]
    drop_restrictions: bool,
}

impl RewriteArgs {
    /// Writes `key`, which is the key of `file` or its public half.
    pub fn write(&self, loaded: &Loaded, key: Key, passphrase: Option<&Passphrase>) -> Outcome<()> {
        self.write_with(loaded, key, |key| {
            self.out
                .encode(key, loaded.file.name.as_deref(), passphrase)
        })
    }

    pub fn write_with(
        &self,
        Loaded { file, name, .. }: &Loaded,
        key: Key,
        encode: impl FnOnce(&Key) -> Outcome<Zeroizing<Vec<u8>>>,
    ) -> Outcome<()> {
        let private = matches!(key, Key::Private(_));
        let is_certified = matches!(
            file.format,
            Format::Certificate | Format::Request | Format::SshCertificate
        );
        let whole = file.alone
            && (private || matches!(file.key, Key::Public(_)) && !file.protected && !is_certified);
        let content = Content::Key {
            private,
            force: self.out.force,
        };
        let target =
            Target::check_rewrite(self.out.output.as_deref(), content, whole.then_some(name))?;
        let bytes = encode(&match key {
            Key::Private(key) if self.drop_restrictions => Key::Private(key.with_usage(Usage::Any)),
            Key::Public(key) if self.drop_restrictions => Key::Public(key.with_usage(Usage::Any)),
            key => key,
        })?;
        if !file.omitted.is_empty() {
            terminal::warn(format!("not carried over: {}", file.omitted.join(", ")));
        }
        encoding::stage_safely(target, &bytes)?.finish()
    }
}
