//! Suggests the command of another program that converts a key which totient does not read.
//!
//! The command is only printed in a hint, never run. It must work as it is printed, so file names
//! are quoted for the shell, and its output gets a name that no file has.

use std::path::{Path, PathBuf};

use crate::cli::io::terminal::path_word;
use crate::keyfile::{Cause, Entry, Error, ForeignFormat, Format};

/// The flags with which OpenSSL 3 accepts old ciphers.
const LEGACY_PROVIDERS: &str = "-provider legacy -provider default";

/// Returns a hint on converting `entry`, which was refused with `error`. `path` is its file, if
/// that has a name.
pub fn conversion_hint(error: &Error, entry: &Entry, path: Option<&Path>) -> String {
    // Another program reads the file only if nothing is wrapped around the key.
    let usable_path = if entry.is_unwrapped() { path } else { None };
    let input = usable_path.unwrap_or(Path::new("FILE"));
    let Some(command) = conversion_command(error, entry, input) else {
        return "export the key as PKCS#8 or PKCS#12 from the program that made it".to_owned();
    };

    let action = match error {
        Error::Pgp => "export the public key",
        Error::TooCostly(_) => {
            "if you trust the file, protect the key again with the usual number of rounds"
        }
        _ => "convert the key",
    };
    match usable_path {
        Some(_) => format!("{action}: {command}"),
        None => {
            format!(
                "put the key in a FILE with no encoding or text around it, and {action}: {command}"
            )
        }
    }
}

fn conversion_command(error: &Error, entry: &Entry, input: &Path) -> Option<String> {
    if let Some(Cause::Foreign(format)) = Cause::of(error)
        && let Some(command) = command_for_foreign_format(format, input)
    {
        return Some(command);
    }

    let file = path_word(input);
    if *error == Error::Pgp {
        let fingerprint =
            format!("gpg --with-colons --show-keys {file} | grep -m 1 ^fpr | cut -d : -f 10");
        let output = unused_name(input, "pub");
        return Some(format!(
            "gpg --import {file} && gpg --export-ssh-key $({fingerprint})! > {output}"
        ));
    }

    // The format is one that totient reads, but its cipher is unsupported or too expensive.
    let pem = unused_name(input, "pem");
    match entry.format()? {
        Format::Putty => Some(format!("puttygen {file} -O private-openssh-new -o {pem}")),
        Format::Pkcs8 | Format::Pkcs1 if entry.protected => Some(format!(
            "openssl pkey {LEGACY_PROVIDERS} -in {file} -aes256 -out {pem}"
        )),
        Format::Pkcs12 => Some(format!("openssl pkcs12 -legacy -in {file} -out {pem}")),
        Format::OpenSsh => Some(format!("ssh-keygen -p -a 32 -Z aes256-ctr -f {file}")),
        _ => None,
    }
}

fn command_for_foreign_format(format: ForeignFormat, input: &Path) -> Option<String> {
    let file = path_word(input);
    let pem = unused_name(input, "pem");
    let command = match format {
        ForeignFormat::PrivateBlob => format!("openssl rsa -inform MSBLOB -in {file} -out {pem}"),
        ForeignFormat::PublicBlob => {
            format!("openssl rsa -pubin -inform MSBLOB -in {file} -out {pem}")
        }
        ForeignFormat::Pvk => {
            format!("openssl rsa {LEGACY_PROVIDERS} -inform PVK -in {file} -out {pem}")
        }
        ForeignFormat::Jks => keytool_command("jks", input),
        ForeignFormat::Jceks => keytool_command("jceks", input),
        ForeignFormat::SshCom => format!("puttygen {file} -O private-openssh-new -o {pem}"),
        ForeignFormat::Ssh1 => format!("puttygen {file} -O text -o {}", unused_name(input, "txt")),
        _ => return None,
    };
    Some(command)
}

fn keytool_command(store_type: &str, input: &Path) -> String {
    let file = path_word(input);
    let output = unused_name(input, "p12");
    format!(
        "keytool -importkeystore -srckeystore {file} -srcstoretype {store_type} \
         -destkeystore {output} -deststoretype pkcs12"
    )
}

/// Returns the first of `INPUT.EXTENSION`, `INPUT.2.EXTENSION` and so on that does not exist,
/// quoted for the shell.
fn unused_name(input: &Path, extension: &str) -> String {
    let input = input.display();
    let mut name = PathBuf::from(format!("{input}.{extension}"));
    let mut number = 1;
    while name.exists() {
        number += 1;
        name = PathBuf::from(format!("{input}.{number}.{extension}"));
    }
    path_word(&name)
}
