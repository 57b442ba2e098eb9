//! Words that people bring from other tools, and what does their work here.

use std::ffi::OsString;

use clap::Command;

use super::failure::{Failure, Outcome};
use crate::echo;

/// Commands of `openssl`, and ours.
const OPENSSL_COMMANDS: [(&[&str], &str); 8] = [
    (&["genrsa", "genpkey"], "keygen"),
    (
        &["rsa", "pkey", "pkcs8"],
        "pubkey, inspect, convert or check",
    ),
    (&["dgst"], "sign or verify"),
    (
        &["pkeyutl", "rsautl"],
        "encrypt, decrypt, sign, verify or recover",
    ),
    (&["req"], "csr or cert"),
    (&["x509"], "inspect or cert"),
    (&["pkcs12", "pkcs7"], "convert"),
    (&["prime"], "isprime or genprime"),
];

/// Other names that a command could have had, and the words that do it.
const SYNONYMS: [(&[&str], &str); 6] = [
    (
        &[
            "genkey",
            "gen-key",
            "generate",
            "generate-key",
            "gen",
            "newkey",
            "new",
        ],
        "keygen",
    ),
    (&["version"], "--version"),
    (&["info", "show", "fingerprint"], "inspect"),
    (&["enc", "seal", "e"], "encrypt"),
    (&["dec", "open", "d"], "decrypt"),
    (&["eval", "bc"], "calc"),
];

/// Flags of `openssl` without their hyphen, the long flag that a command needs to have for the advice to
/// hold, and the advice. The first that holds is given.
const OPENSSL_FLAGS: [(&[&str], &str, &str); 17] = [
    (&["out"], "output", "write -o FILE"),
    (&["in"], "help", "name the input without a flag"),
    (
        &["inkey", "key", "sign", "verify", "prverify"],
        "key",
        "write -k KEY",
    ),
    (
        &["pubin", "certin", "inform", "keyform"],
        "help",
        "leave it out: a key is recognised by its content",
    ),
    (&["pubout"], "pub-out", "write --pub-out FILE"),
    (
        &["pubout", "RSAPublicKey_out"],
        "format",
        "`totient pubkey` writes the public key",
    ),
    (&["outform"], "der", "write --der, or nothing for PEM"),
    (
        &["passout", "aes128", "aes256", "des3"],
        "protect",
        "--protect asks for a passphrase",
    ),
    (
        &["passin", "pass"],
        "passphrase-file",
        "write --passphrase-file F or --passphrase-env VAR",
    ),
    (&["subj"], "subject", "write --subject"),
    (
        &["addext"],
        "subject",
        "give each host or address as an argument",
    ),
    (
        &["new", "x509", "nodes"],
        "subject",
        "leave it out: csr makes a request, and cert a certificate",
    ),
    (&["sigfile"], "signature", "write -s FILE"),
    (
        &["sha1", "sha224", "sha256", "sha384", "sha512", "digest"],
        "hash",
        "write --hash NAME, as in --hash sha256",
    ),
    (
        &["sigopt", "pkeyopt", "oaep", "pkcs"],
        "padding",
        "write --padding, --hash or --mgf1-hash",
    ),
    (
        &["hex", "binary", "base64"],
        "encoding",
        "write --encoding hex, base64 or raw",
    ),
    (
        &["text", "noout", "modulus"],
        "kid",
        "`totient inspect` describes a key",
    ),
];

/// Flags of `age`, the command in which we have an answer to them, and that answer.
const AGE_FLAGS: [(&[&str], &str, &str); 4] = [
    (
        &["-r", "-R", "--recipient", "--recipients-file"],
        "encrypt",
        "-k with the file of an RSA key, and --envelope",
    ),
    (
        &["-i", "--identity"],
        "decrypt",
        "-k with the file of the private key",
    ),
    (&["-a"], "encrypt", "--envelope --armor"),
    (
        &["-d", "--decrypt", "-e", "--encrypt"],
        "",
        "`totient decrypt` or `totient encrypt --envelope`",
    ),
];

/// The hint for a command that we do not have.
pub fn command(unknown: &str) -> Option<String> {
    let ours = |table: &[(&[&str], &'static str)]| {
        table
            .iter()
            .find(|(theirs, _)| theirs.contains(&unknown))
            .map(|row| row.1)
    };
    let of_openssl =
        ours(&OPENSSL_COMMANDS).map(|ours| format!("for `openssl {unknown}`, use {ours}"));
    of_openssl.or_else(|| ours(&SYNONYMS).map(|ours| format!("use `totient {ours}`")))
}

/// The hint for a flag that `command`, or the program itself, does not have.
pub fn flag(command: Option<&Command>, unknown: &str) -> Option<String> {
    let name = command.map(Command::get_name);
    if matches!(unknown, "-v" | "--version" | "-V") && name.is_none_or(|_| unknown != "-v") {
        return Some("use `totient --version`".to_owned());
    }
    let (_, needs, ours) = AGE_FLAGS
        .iter()
        .find(|(theirs, ..)| theirs.contains(&unknown))?;
    match name {
        Some(name) if name == *needs => Some(format!("for age's {unknown}, use {ours}")),
        None | Some("encrypt" | "decrypt") => {
            let command = if needs.is_empty() {
                String::new()
            } else {
                format!("`totient {needs}` and ")
            };
            Some(format!("for age's {unknown}, use {command}{ours}"))
        }
        Some(_) => None,
    }
}

/// Refuses a long flag that has one hyphen, as OpenSSL's do. `-out` would pass for `-o ut`.
pub fn refuse_single_hyphens(command: &Command, words: &[OsString]) -> Outcome<()> {
    // In the calculator, `-hex` is minus whatever has that name.
    if command.get_name() == "calc" {
        return Ok(());
    }
    let has = |long: &str| {
        long == "help"
            || command
                .get_arguments()
                .any(|flag| flag.get_long() == Some(long))
    };
    let flags = words.iter().skip(1).take_while(|word| *word != "--");
    for name in flags.filter_map(|word| word.to_str()?.strip_prefix('-')?.split('=').next()) {
        let theirs = OPENSSL_FLAGS
            .iter()
            .find(|(theirs, needs, _)| theirs.contains(&name) && has(needs));
        let hint = match theirs {
            _ if has(name) => format!("write --{name}"),
            Some((.., advice)) => format!("for OpenSSL's -{name}, {advice}"),
            None if name.starts_with("out") && has("output") => {
                "write -o FILE, with a space".to_owned()
            }
            None => continue,
        };
        let name = echo::shorten(name);
        return Err(Failure::new(format!("there is no flag -{name}")).hint(hint));
    }
    Ok(())
}
