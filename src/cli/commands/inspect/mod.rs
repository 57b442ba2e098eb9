//! `totient inspect`.

mod facts;

use std::collections::BTreeSet;

use facts::Facts;
use zeroize::Zeroizing;

use crate::cli::args::key_advice::Refused;
use crate::cli::args::key_in::{self, KeyInArgs, SoleKeyArgs, Source};
use crate::cli::args::passphrase;
use crate::cli::failure::{Answer, Outcome};
use crate::cli::io::output::{self, Content, Target};
use crate::cli::io::terminal;
use crate::encoding::text;
use crate::keyfile::{
    AlternativeName, Certificate, Entry, EntryKind, Error, Format, Key, KeyFile, Listing, Purpose,
    Refusal,
};
use crate::rsa::PrivateKey;

/// Show what a key is, and its fingerprints
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient inspect key.pub")]
pub struct Args {
    #[command(flatten)]
    key: SoleKeyArgs,
    /// List every key and certificate in the file, and whatever was meant to be one
    #[arg(long, conflicts_with_all = ["show_secrets", "kid", "index"])]
    all: bool,
    /// Print JSON: one object, or with --all an object a line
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
        if self.all {
            return self.list();
        }
        let source = Source::read(self.key.path())?;
        let file = match self.key_in.try_load(&source, !self.show_secrets)?.file {
            Ok(file) => file,
            Err(refused) => return self.show_undersized(&source, refused),
        };
        key_in::warn_of_use(&source.name, &file, None);
        if let Some(certificate) = &file.certificate {
            note_unread_names(certificate);
        }
        let public = self.render(of_file(&file));
        let secrets = match &file.key {
            Key::Private(key) if self.show_secrets => secrets(key),
            _ => Vec::new(),
        };
        // Joined once, into memory that is wiped.
        let mut pieces = vec![if self.json {
            &public[..public.len() - 1]
        } else {
            &public
        }];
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
        Target::check(None, Content::Plaintext)?
            .write(Zeroizing::new(pieces.concat()).as_bytes())?;
        Ok(Answer::Yes)
    }

    /// Shows a key that was refused only because it is too small to use, as a textbook's is.
    fn show_undersized(&self, source: &Source, refused: Refused) -> Outcome {
        let Some(culprit) = refused.culprit else {
            return Err(refused.failure);
        };
        let Some(key) = culprit.undersized_key else {
            return Err(refused.failure);
        };
        if self.show_secrets {
            return Err(refused
                .failure
                .hint("--show-secrets needs a key of 512 bits or more"));
        }
        terminal::warn(format!(
            "{} is a {}-bit key, which is too small for any other command",
            source.name,
            key.bits()
        ));

        let mut facts = Facts::default();
        let kind = if culprit.is_private {
            "private"
        } else {
            "public"
        };
        facts.both("kind", kind.to_owned());
        facts.member("protected", false);
        facts.both("format", culprit.format.map(|format| format.to_string()));
        facts.both("name", culprit.own_name);
        facts.key(&key, &Purpose::default());
        output::print(self.render(facts))?;
        Ok(Answer::Yes)
    }

    fn render(&self, facts: Facts) -> String {
        if self.json {
            text::json(&facts.object.into())
        } else {
            facts.text()
        }
    }

    fn list(&self) -> Outcome {
        let source = Source::read(self.key.path())?;
        let describe = |listing: &mut Listing| {
            listing.open(&listing.all());
            // An archive's entries have no numbers until it is opened. A lone key's passphrase can wait.
            let is_shut = |entry: &Entry| {
                entry.format() == Some(Format::Pkcs12) && entry.kind() == EntryKind::Locked
            };
            match &listing.entries[..] {
                [] => Err(Error::NoKey.into()),
                [only] if only.error() == Some(&Error::WrongPassphrase) => {
                    Err(Refusal::from(Error::WrongPassphrase))
                }
                entries
                    if entries
                        .iter()
                        .any(|entry| is_shut(entry) && entry.error().is_none())
                        && passphrase::can_ask() =>
                {
                    Err(Error::PassphraseRequired.into())
                }
                entries => Ok(entries
                    .iter()
                    .zip(1..)
                    .map(|(entry, index)| self.render(of_entry(entry, index)))
                    .collect::<Vec<_>>()),
            }
        };
        let entries = self
            .key_in
            .unlock(&source, true, describe)?
            .file
            .map_err(|refused| refused.failure)?;
        output::print(entries.join(if self.json { "\n" } else { "\n\n" }))?;
        Ok(Answer::Yes)
    }
}

/// Says that `alt_names` is not the whole list, if a name is of a type whose value is not read.
fn note_unread_names(certificate: &Certificate) {
    let mut types = BTreeSet::new();
    for name in &certificate.alternative_names {
        if let AlternativeName::Unread(name_type) = name {
            types.insert(*name_type);
        }
    }
    if !types.is_empty() {
        let types = Vec::from_iter(types).join(", ");
        terminal::note(format!(
            "alternative names of these types are not shown: {types}"
        ));
    }
}

fn of_file(file: &KeyFile) -> Facts {
    let mut facts = Facts::default();
    // A protected OpenSSH key is private even when only its public half was read.
    let kind = if file.protected || matches!(file.key, Key::Private(_)) {
        "private"
    } else {
        "public"
    };
    facts.line(
        "kind",
        format!(
            "{kind}{}",
            if file.protected {
                ", protected by a passphrase"
            } else {
                ""
            }
        ),
    );
    facts.member("kind", kind);
    facts.member("protected", file.protected);
    facts.both("format", file.format.to_string());
    facts.both("name", file.name.clone());
    facts.key(file.key.public_key(), &file.purpose);
    file.certificate
        .iter()
        .for_each(|certificate| facts.certificate(certificate));
    facts
}

fn of_entry(entry: &Entry, index: usize) -> Facts {
    let mut facts = Facts::default();
    facts.line("index", index.to_string());
    facts.member("index", index);
    facts.both("kind", entry.kind().to_string());
    facts.member("protected", entry.protected);
    facts.both("format", entry.format().map(|format| format.to_string()));
    facts.both("place", entry.place());
    facts.member("name", entry.name.clone());
    facts.list("names", &entry.names());
    facts.both("problem", entry.error().map(Error::to_string));
    if let Some(key) = entry
        .public_key()
        .cloned()
        .or_else(|| entry.undersized_key())
    {
        facts.key(&key, &entry.purpose);
    }
    entry
        .certificate
        .iter()
        .for_each(|certificate| facts.certificate(certificate));
    facts
}

/// The private parts in hex, under the names that JWK and RFC 8017 give them.
fn secrets(key: &PrivateKey) -> Vec<(String, Zeroizing<String>)> {
    let named = |first: &[&str], letter: char, parts: Vec<Zeroizing<Vec<u8>>>| {
        let names = first
            .iter()
            .map(|name| name.to_string())
            .chain((3..).map(|i| format!("{letter}{i}")));
        names
            .zip(parts)
            .map(|(name, part)| (name, hex_digits(&part)))
            .collect::<Vec<_>>()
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
