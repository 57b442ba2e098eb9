//! What to tell someone whose file gave no key. A command in a hint works as it is printed.

use std::collections::HashSet;
use std::path::Path;

use zeroize::Zeroizing;

use crate::cli::failure::Failure;
use crate::cli::io::input::SMALL_FILE_LIMIT;
use crate::cli::io::terminal::{self, path_word};
use crate::echo;
use crate::envelope::is_envelope;
use crate::keyfile::{
    Cause, Entry, Error, ForeignFormat, Format, Leftover, Listing, Naming, Radix, Reader, Refusal,
};
use crate::rsa;

/// Why no key was loaded, for the program and for its user.
#[derive(Clone)]
pub struct Refused {
    pub error: Error,
    pub failure: Failure,
    /// The entry that the error is about, if it is about one.
    pub culprit: Option<Box<Culprit>>,
}

/// What a command may still want to know of an entry that was refused.
#[derive(Clone)]
pub struct Culprit {
    pub names: Vec<String>,
    /// The name that belongs to the key, such as its comment.
    pub own_name: Option<String>,
    pub format: Option<Format>,
    pub is_private: bool,
    /// Its key, if that is valid and has under 512 bits. Only `inspect` takes such a key.
    pub undersized_key: Option<rsa::PublicKey>,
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
        let entry = listing.zip(culprit).map(|(listing, i)| &listing.entries[i]);
        let undersized = entry.and_then(Entry::undersized_key);
        let mut failure = match (&error, listing, &undersized) {
            (Error::NoKey, ..) => no_key(content, listing, beside),
            (Error::Choice { names }, Some(listing), _) => unsettled(listing, names),
            (.., Some(small)) => too_small(small.bits()),
            (Error::Key(error), ..) => error.clone().into(),
            _ => {
                let path = path.filter(|_| has_plain_armour(content));
                Failure::new(&error).hints(way_out(&error, entry, path))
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
            culprit: entry.map(|entry| Box::new(Culprit::of(entry))),
        }
    }

    pub fn at(self, name: &str) -> Self {
        Self {
            failure: self.failure.at(name),
            ..self
        }
    }
}

impl Culprit {
    fn of(entry: &Entry) -> Self {
        Self {
            names: entry.names().into_iter().map(str::to_owned).collect(),
            own_name: entry.name.clone(),
            format: entry.format(),
            is_private: entry.may_be_private(),
            undersized_key: entry.undersized_key(),
        }
    }
}

fn too_small(bits: u64) -> Failure {
    Failure::new(format!("the key is too small to use: it has {bits} bits, and the least is 512"))
        .hint("`totient inspect` shows it, and `totient modpow` does textbook RSA; `totient keygen` makes a real key")
}

/// Says what to do about text that looks like key material and is no key.
fn leftover_hint(listing: &Listing) -> Option<&'static str> {
    listing.leftovers().iter().find_map(|found| match &*found.item {
        Leftover::Number(number) if number.radix != Radix::Base64 && number.naming != Naming::Other => Some(
            "it has a long number with no name; if that is a modulus, write n = … on one line and e = … on the next",
        ),
        Leftover::Fragment => Some("it has a part of a key; copy the whole file again, from its first line to its last"),
        _ => None,
    })
}

pub fn how_to_choose(path: Option<&Path>) -> String {
    let file = path.map_or(String::new(), |path| format!(" {}", path_word(path)));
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

/// Lists the entries of a file that the user may have named by mistake. A file that cannot be read has none.
pub fn entries_in(path: &Path) -> Vec<Entry> {
    let is_small = path
        .metadata()
        .is_ok_and(|file| file.is_file() && file.len() <= SMALL_FILE_LIMIT as u64);
    if !is_small {
        return Vec::new();
    }
    let content = Zeroizing::new(std::fs::read(path).unwrap_or_default());
    Reader::new().entries(&content).unwrap_or_default()
}

fn holds_key(path: &Path) -> bool {
    entries_in(path).iter().any(|entry| entry.error().is_none())
}

fn no_key(content: &[u8], listing: Option<&Listing>, beside: Option<&Path>) -> Failure {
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
        None => listing
            .and_then(leftover_hint)
            .unwrap_or("give -k a key or a certificate, as in PEM, DER, PKCS#12, OpenSSH, PuTTY, JWK or XML")
            .to_owned(),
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
            format!(
                "no key in it has the name or fingerprint '{}'",
                echo::shorten(name)
            )
        }
        (_, Some(name)) => format!(
            "it holds different keys under the name '{}'",
            echo::name(name)
        ),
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
        .map(|name| echo::name(name))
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
    if let Some(hint) = Cause::of(error).and_then(hint_for_cause) {
        return Some(hint.to_owned());
    }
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
        Error::Pgp | Error::Foreign(_) | Error::Unsupported(_) | Error::TooCostly(_) => {
            return conversion(error, entry?, path);
        }
        _ => "copy the whole file again, from its first line to its last",
    };
    Some(hint.to_owned())
}

fn hint_for_cause(cause: Cause) -> Option<&'static str> {
    match cause {
        Cause::NumberNotPlain => Some("write each as its digits alone, as in e = 65537"),
        Cause::NumberNotBase64 => {
            Some("in this format 65537 is AQAB; decimal and hex go on lines of n = … and e = …")
        }
        Cause::ExponentOwner => Some("write e = … on the line after each n = …"),
        Cause::SshTypeMismatch => {
            Some("the line was edited or put together wrongly; ask the key's owner for it again")
        }
        Cause::TooManyDerivations => Some("choose one key, and only that is opened"),
        Cause::ExponentBase | Cause::CommentedOut | Cause::Foreign(_) => None,
    }
}

/// The command that writes the key again, in a form that loads.
fn conversion(error: &Error, entry: &Entry, path: Option<&Path>) -> Option<String> {
    const LEGACY: &str = "-provider legacy -provider default";
    // Another program reads the file only if nothing is wrapped around the key.
    let path = path.filter(|_| entry.is_unwrapped());
    let file = path.map_or("FILE".to_owned(), path_word);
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
        path_word(Path::new(
            &names
                .into_iter()
                .find(|name| !Path::new(name).exists())
                .unwrap_or_default(),
        ))
    };
    let pem = fresh("pem");
    let foreign = match Cause::of(error) {
        Some(Cause::Foreign(format)) => Some(format),
        _ => None,
    };
    let command = match (foreign, entry.format()) {
        (Some(ForeignFormat::PrivateBlob), _) => {
            format!("openssl rsa -inform MSBLOB -in {file} -out {pem}")
        }
        (Some(ForeignFormat::PublicBlob), _) => {
            format!("openssl rsa -pubin -inform MSBLOB -in {file} -out {pem}")
        }
        (Some(ForeignFormat::Pvk), _) => {
            format!("openssl rsa {LEGACY} -inform PVK -in {file} -out {pem}")
        }
        (Some(store @ (ForeignFormat::Jks | ForeignFormat::Jceks)), _) => {
            let kind = if store == ForeignFormat::Jks {
                "jks"
            } else {
                "jceks"
            };
            format!(
                "keytool -importkeystore -srckeystore {file} -srcstoretype {kind} -destkeystore {} -deststoretype pkcs12",
                fresh("p12")
            )
        }
        (Some(ForeignFormat::SshCom), _) | (_, Some(Format::Putty)) => {
            format!("puttygen {file} -O private-openssh-new -o {pem}")
        }
        (Some(ForeignFormat::Ssh1), _) => {
            format!("puttygen {file} -O text -o {}", fresh("txt"))
        }
        _ if *error == Error::Pgp => format!(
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
