//! Writing a key.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use rand::rngs::SysRng;
use zeroize::Zeroizing;

use super::key_advice::explain;
use super::passphrase::Passphrase;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::output::{Content, Target};
use crate::keyfile::{Conversion, Error, Format, Key, Unwritable, Writer};
use crate::rsa::Usage;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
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

impl FormatName {
    fn format(self) -> Format {
        match self {
            Self::Pkcs8 => Format::Pkcs8,
            Self::Spki => Format::Spki,
            Self::Pkcs1 => Format::Pkcs1,
            Self::Openssh => Format::OpenSsh,
            Self::Jwk => Format::Jwk,
            Self::Xml => Format::Xml,
            Self::Dkim => Format::Dkim,
            Self::Pkcs12 => Format::Pkcs12,
            Self::Certificate => Format::Certificate,
        }
    }

    /// Whether `--format` can ask for `format`.
    pub fn exists_for(format: Format) -> bool {
        Self::value_variants()
            .iter()
            .any(|name| name.format() == format)
    }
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
    pub comment: Option<String>,
    /// Replace a file that already exists
    #[arg(long)]
    force: bool,
}

impl KeyOutArgs {
    pub fn target(&self, path: Option<&Path>, private: bool) -> Outcome<Target> {
        Target::check(path, self.content(private))
    }

    pub fn content(&self, private: bool) -> Content {
        Content::Key {
            private,
            force: self.force,
        }
    }

    /// The format in which a key that is `private` or not is written.
    pub fn format_for(&self, private: bool) -> Format {
        match self.format.map_or(Format::Pkcs8, FormatName::format) {
            // OpenSSH and Java call the public twin of PKCS #8 by that name too.
            Format::Pkcs8 if !private => Format::Spki,
            format => format,
        }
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
        let format = self.format_for(private);
        if matches!(format, Format::Pkcs12 | Format::Certificate) {
            return Err(
                Failure::new("that format needs a certificate, so only convert writes it")
                    .hint("see `totient convert --help`"),
            );
        }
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

    /// Encodes `key`, with what `conversion` has kept from its former file.
    pub fn encode(
        &self,
        key: &Key,
        conversion: &Conversion,
        passphrase: Option<&Passphrase>,
    ) -> Outcome<Zeroizing<Vec<u8>>> {
        let mut writer = self
            .writer(matches!(key, Key::Private(_)))?
            .jwk_members(&conversion.members)
            .dkim_tags(&conversion.dkim_tags);
        let name = self.comment.as_deref().or(conversion.name.as_deref());
        if let Some(name) = name.filter(|name| !name.is_empty()) {
            writer = writer.name(name);
        }
        if let Some(passphrase) = passphrase {
            writer = writer.passphrase(passphrase);
        }
        writer.write(key, &mut SysRng).map_err(unwritable)
    }
}

/// Turns an error from writing a key into a failure with a hint on which option to change.
fn unwritable(error: Error) -> Failure {
    let hint = match Unwritable::of(&error) {
        Some(Unwritable::Der) => "leave out --der",
        Some(Unwritable::Passphrase) => {
            "choose --format pkcs8 or openssh; convert also takes pkcs12, or --no-passphrase"
        }
        Some(Unwritable::PssRestrictions) => "leave out --format, or give --drop-restrictions",
        Some(_) => "leave out --format",
        None => return explain(error),
    };
    Failure::new(error).hint(hint)
}
