//! What to tell someone whose file gave no key. A command in a hint works as it is printed.

use std::collections::HashSet;
use std::path::Path;

use zeroize::Zeroizing;

use crate::cli::failure::Failure;
use crate::cli::io::input::SMALL_FILE_LIMIT;
use crate::cli::io::terminal;
use crate::envelope::is_envelope;
use crate::keyfile::{
    CROWDED, Entry, Error, Format, Listing, NOT_BASE64, NOT_PLAIN, Reader, Refusal, foreign,
};

/// Why no key was loaded, for the program and for its user.
#[derive(Clone)]
pub struct Refused {
    pub error: Error,
    pub failure: Failure,
}

impl Refused {
    /// `path` has `content`. `beside` is the command's other input.
    pub fn new(
        refusal: Refusal,
        listing: Option<&Listing>,
        path: Option<&Path>,
        content: &[u8],
        beside: Option<&Path>,
    ) -> Self {
        let Refusal { error, culprit } = refusal;
        let is_one_of_several = listing.is_some_and(|listing| listing.entries.len() > 1);
        let mut failure = match (&error, listing) {
            (Error::NoKey, _) => no_key(content, beside),
            (Error::Choice { names }, Some(listing)) => unsettled(listing, names),
            (Error::Key(error), _) => error.clone().into(),
            _ => {
                let entry = listing.zip(culprit).map(|(listing, i)| &listing.entries[i]);
                Failure::new(&error).hints(way_out(
                    &error,
                    entry,
                    path.filter(|_| has_plain_armour(content)),
                ))
            }
        };
        if let Some((listing, i)) = listing
            .zip(culprit)
            .filter(|_| is_one_of_several && error != Error::PassphraseRequired)
        {
            failure = failure.at(listing.describe(i));
        }
        let may_choose = is_one_of_several || matches!(error, Error::Choice { .. });
        Self {
            failure: failure.hints(may_choose.then(|| how_to_choose(path))),
            error,
        }
    }

    pub fn at(self, name: &str) -> Self {
        Self {
            failure: self.failure.at(name),
            ..self
        }
    }
}

/// A path as one word of a command.
fn word(path: &Path) -> String {
    let name = path.to_string_lossy();
    terminal::shell_word(&if name.starts_with('-') {
        format!("./{name}")
    } else {
        name.into_owned()
    })
}

pub fn how_to_choose(path: Option<&Path>) -> String {
    let file = path.map_or(String::new(), |path| format!(" {}", word(path)));
    format!("`totient inspect{file} --all` lists its entries; --index or --kid takes one")
}

/// Whether any armour in `content` starts with a line of its own, as other programs need.
fn has_plain_armour(content: &[u8]) -> bool {
    let is_plain =
        |line: &str| line.starts_with("----") && line.ends_with("----") && !line.contains("END ");
    let mut starts = content
        .split(|&byte| byte == b'\n')
        .filter_map(|line| str::from_utf8(line).ok())
        .filter(|line| line.contains("BEGIN "));
    starts.all(|line| is_plain(line.trim_end()))
}

fn holds_key(path: &Path) -> bool {
    let is_small = path
        .metadata()
        .is_ok_and(|file| file.is_file() && file.len() <= SMALL_FILE_LIMIT as u64);
    let content = is_small
        .then(|| std::fs::read(path).ok())
        .flatten()
        .map(Zeroizing::new);
    content.is_some_and(|content| {
        Reader::new()
            .entries(&content)
            .is_ok_and(|entries| entries.iter().any(|entry| entry.error().is_none()))
    })
}

fn no_key(content: &[u8], beside: Option<&Path>) -> Failure {
    let failure = match content.trim_ascii() {
        [] => Failure::new(format!("{}: it is empty", Error::NoKey)),
        _ if is_envelope(content) => Failure::new("it is an envelope, not a key"),
        _ => Failure::new(Error::NoKey),
    };
    failure.hint(match beside.filter(|path| holds_key(path)) {
        Some(other) => format!(
            "{} holds a key, so the two look swapped: the key comes after -k",
            terminal::path_name(other)
        ),
        None if content.is_empty() => {
            "check the step that wrote it; the file after -k must hold the key".to_owned()
        }
        None => {
            "give -k a key or a certificate, as in PEM, DER, PKCS#12, OpenSSH, PuTTY, JWK or XML"
                .to_owned()
        }
    })
}

fn unsettled(listing: &Listing, names: &[String]) -> Failure {
    const MOST: usize = 20;
    let count = listing.entries.len();
    let message = match (listing.wanted_index(), listing.wanted_name()) {
        (Some(index), _) if index >= count => {
            format!("there is no entry {}: it has {count}", index + 1)
        }
        (_, Some(name)) if listing.named(name, &listing.all()).is_empty() => {
            format!("no key in it has the name or fingerprint '{name}'")
        }
        (_, Some(name)) => format!("it holds different keys under the name '{name}'"),
        _ => "it holds different keys".to_owned(),
    };
    let picks_one = |name: &&String| {
        let keys: HashSet<_> = listing
            .named(name, &listing.all())
            .into_iter()
            .filter_map(|i| listing.entries[i].numbers())
            .collect();
        keys.len() <= 1
    };
    let shown: Vec<_> = names
        .iter()
        .take(MOST)
        .filter(picks_one)
        .map(|name| name.chars().take(80).collect::<String>())
        .collect();
    let more = if names.len() > MOST { ", …" } else { "" };
    Failure::new(message).hints(
        (!shown.is_empty()).then(|| format!("give --kid with one of: {}{more}", shown.join(", "))),
    )
}

/// For an error that is about no file.
pub fn explain(error: Error) -> Failure {
    match error {
        Error::Key(error) => error.into(),
        Error::Random(error) => error.into(),
        _ => Failure::new(&error).hints(way_out(&error, None, None)),
    }
}

fn way_out(error: &Error, entry: Option<&Entry>, path: Option<&Path>) -> Option<String> {
    let hint = match error {
        Error::NotRsa(_) => "totient works with RSA only; make such a key with `totient keygen`",
        Error::Revoked => "ask its owner for the key that replaces it",
        Error::Mismatch => "find the certificate that was issued for this key",
        Error::WrongPassphrase => {
            "try again; in a passphrase file, all but the final newline counts"
        }
        Error::PassphraseRequired => "give --passphrase-file F or --passphrase-env VAR",
        Error::TooTangled => "put the key in a file of its own",
        Error::NoCertificate => "`totient cert` makes a self-signed one",
        Error::Unclear(_) => "edit the file, or give the key in another form",
        _ if *error == NOT_PLAIN => "write each as its digits alone, as in e = 65537",
        _ if *error == NOT_BASE64 => {
            "in this format 65537 is AQAB; decimal and hex go on lines of n = … and e = …"
        }
        _ if *error == CROWDED => "choose one key, and only that is opened",
        Error::Pgp | Error::Foreign(_) | Error::Unsupported(_) | Error::TooCostly(_) => {
            return conversion(error, entry?, path);
        }
        _ => "copy the whole file again, from its first line to its last",
    };
    Some(hint.to_owned())
}

/// The command that writes the key again, in a form that loads.
fn conversion(error: &Error, entry: &Entry, path: Option<&Path>) -> Option<String> {
    const LEGACY: &str = "-provider legacy -provider default";
    // Another program reads the file only if nothing is wrapped around the key.
    let path = path.filter(|_| entry.is_unwrapped());
    let file = path.map_or("FILE".to_owned(), word);
    let fresh = |ending: &str| {
        let names = (1..).map(|n| {
            format!(
                "{}{}.{ending}",
                path.unwrap_or(Path::new("FILE")).display(),
                if n > 1 {
                    format!(".{n}")
                } else {
                    String::new()
                }
            )
        });
        word(Path::new(
            &names
                .into_iter()
                .find(|name| !Path::new(name).exists())
                .unwrap_or_default(),
        ))
    };
    let pem = fresh("pem");
    let command = match (error, entry.format()) {
        (Error::Foreign(foreign::PRIVATE_BLOB), _) => {
            format!("openssl rsa -inform MSBLOB -in {file} -out {pem}")
        }
        (Error::Foreign(foreign::PUBLIC_BLOB), _) => {
            format!("openssl rsa -pubin -inform MSBLOB -in {file} -out {pem}")
        }
        (Error::Foreign(foreign::PVK), _) => {
            format!("openssl rsa {LEGACY} -inform PVK -in {file} -out {pem}")
        }
        (Error::Foreign(store @ (foreign::JKS | foreign::JCEKS)), _) => {
            let kind = if *store == foreign::JKS {
                "jks"
            } else {
                "jceks"
            };
            format!(
                "keytool -importkeystore -srckeystore {file} -srcstoretype {kind} -destkeystore {} -deststoretype pkcs12",
                fresh("p12")
            )
        }
        (Error::Foreign(foreign::SSH_COM), _) | (_, Some(Format::Putty)) => {
            format!("puttygen {file} -O private-openssh-new -o {pem}")
        }
        (Error::Foreign(foreign::SSH_1), _) => {
            format!("puttygen {file} -O text -o {}", fresh("txt"))
        }
        (Error::Pgp, _) => format!(
            "gpg --import {file} && gpg --export-ssh-key $(gpg --with-colons --show-keys {file} | grep -m 1 ^fpr | cut -d : -f 10)! > {}",
            fresh("pub")
        ),
        (_, Some(Format::Pkcs8 | Format::Pkcs1)) if entry.protected => {
            format!("openssl pkey {LEGACY} -in {file} -aes256 -out {pem}")
        }
        (_, Some(Format::Pkcs12)) => format!("openssl pkcs12 -legacy -in {file} -out {pem}"),
        (_, Some(Format::OpenSsh)) => format!("ssh-keygen -p -a 32 -Z aes256-ctr -f {file}"),
        _ => {
            return Some("have the program that made it export it as PKCS#8 or PKCS#12".to_owned());
        }
    };
    let action = match error {
        Error::Pgp => "take its public half",
        Error::TooCostly(_) => "if you trust it, write it again at a usual cost",
        _ => "convert it",
    };
    let first = if path.is_some() {
        ""
    } else {
        "put it in a FILE with no encoding or text around it, and "
    };
    Some(format!("{first}{action}: {command}"))
}
