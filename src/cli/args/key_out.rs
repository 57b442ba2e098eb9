//! Writing a key.

use std::path::{Path, PathBuf};

use getrandom::SysRng;
use zeroize::Zeroizing;

use super::key_in::{Loaded, explain};
use super::passphrase::Passphrase;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{encoding, terminal};
use crate::keyfile::{Error, Format, Key, Writer};
use crate::rsa::Usage;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum FormatName {
    Pkcs8,
    Spki,
    Pkcs1,
    Openssh,
    Jwk,
}

#[derive(clap::Args)]
pub struct KeyOutArgs {
    /// Write the key to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The container [default: pkcs8 for a private key, spki for a public one]
    #[arg(long, value_name = "F", ignore_case = true)]
    format: Option<FormatName>,
    /// Write binary DER in place of PEM
    #[arg(long)]
    der: bool,
    /// Replace a file that already exists
    #[arg(long)]
    force: bool,
}

impl KeyOutArgs {
    pub fn target(&self, path: Option<&Path>, private: bool) -> Outcome<Target> {
        Target::check(path, Content::Key { private, force: self.force })
    }

    /// Whether the format asked for holds only a public key.
    pub fn is_public_only(&self) -> bool {
        self.format == Some(FormatName::Spki)
    }

    pub fn encode(
        &self,
        key: &Key,
        name: Option<&str>,
        passphrase: Option<&Passphrase>,
    ) -> Outcome<Zeroizing<Vec<u8>>> {
        let format = match (self.format, key) {
            (Some(FormatName::Pkcs1), _) => Format::Pkcs1,
            (Some(FormatName::Openssh), _) => Format::OpenSsh,
            (Some(FormatName::Jwk), _) => Format::Jwk,
            (Some(FormatName::Spki), _) | (_, Key::Public(_)) => Format::Spki,
            _ => Format::Pkcs8,
        };
        let writer = Writer::new(format).der(self.der);
        let writer = name.map_or(writer, |name| writer.name(name));
        passphrase.map_or(writer, |passphrase| writer.passphrase(passphrase)).write(key, &mut SysRng).map_err(
            |error| {
                let hint = match &error {
                    Error::CannotHold { what: "DER", .. } => "leave out --der",
                    Error::CannotHold { what: "a passphrase", .. } => {
                        "choose --format pkcs8 or openssh; convert also takes --no-passphrase"
                    }
                    Error::CannotHold { what, .. } if what.contains("restrictions") => {
                        "leave out --format, or give --drop-restrictions"
                    }
                    Error::CannotHold { .. } => "leave out --format",
                    _ => return explain(error),
                };
                Failure::new(error).hint(hint)
            },
        )
    }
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
    pub fn write(
        &self,
        Loaded { file, name, .. }: &Loaded,
        key: Key,
        passphrase: Option<&Passphrase>,
    ) -> Outcome<()> {
        let private = matches!(key, Key::Private(_));
        let whole = file.alone
            && (private
                || matches!(file.key, Key::Public(_))
                    && !file.protected
                    && !matches!(file.format, Format::Certificate | Format::Request));
        let content = Content::Key { private, force: self.out.force };
        let target = Target::check_rewrite(self.out.output.as_deref(), content, whole.then_some(name))?;
        let key = match key {
            Key::Private(key) if self.drop_restrictions => Key::Private(key.with_usage(Usage::Any)),
            Key::Public(key) if self.drop_restrictions => Key::Public(key.with_usage(Usage::Any)),
            key => key,
        };
        let bytes = self.out.encode(&key, file.name.as_deref(), passphrase)?;
        if !file.omitted.is_empty() {
            terminal::warn(format!("not carried over: {}", file.omitted.join(", ")));
        }
        encoding::stage_safely(target, &bytes)?.finish()
    }
}
