//! Hints for people who type a command or flag that they know from OpenSSL, age or a calculator.
//!
//! Such a word is never accepted. The error's hint says what does the same job in totient.

use std::ffi::OsString;

use clap::Command;

use super::error::{CliError, CliResult};
use crate::{calc, echo};

/// Returns the hint for a subcommand that totient does not have, if it is a well-known one.
/// `words` is the whole command line.
pub fn hint_for_command(unknown: &str, words: &[OsString]) -> Option<String> {
    if let Some(ours) = counterpart_of_openssl_command(unknown) {
        return Some(format!("for `openssl {unknown}`, use {ours}"));
    }
    if let Some(ours) = command_for_synonym(unknown) {
        return Some(format!("use `totient {ours}`"));
    }

    // Some functions have a command of the same name, such as the `modpow` for `powmod`.
    let function = calc::find_similar(unknown)?;
    let name = function.name;
    if matches!(name, "gcd" | "modinv" | "modpow" | "isprime" | "nextprime") {
        return Some(format!("use `totient {name}`"));
    }
    let call = match short_numbers_after(unknown, words) {
        Some(numbers) => format!("{name}({})", numbers.join(", ")),
        None => function.signature(),
    };
    Some(format!("use the calculator: totient calc '{call}'"))
}

/// Returns the words after `command`, if there are any and all are short numbers. Only such words
/// are safe to repeat in a hint.
fn short_numbers_after<'a>(command: &str, words: &'a [OsString]) -> Option<Vec<&'a str>> {
    let position = words.iter().position(|word| word == command)?;
    let mut numbers = Vec::new();
    for word in &words[position + 1..] {
        let word = word.to_str()?;
        word.parse::<i64>().ok()?;
        numbers.push(word);
    }
    (!numbers.is_empty()).then_some(numbers)
}

fn counterpart_of_openssl_command(name: &str) -> Option<&'static str> {
    match name {
        "genrsa" | "genpkey" => Some("keygen"),
        "rsa" | "pkey" | "pkcs8" => Some("pubkey, inspect, convert or check"),
        "dgst" => Some("sign or verify"),
        "pkeyutl" | "rsautl" => Some("encrypt, decrypt, sign, verify or recover"),
        "req" => Some("csr or cert"),
        "x509" => Some("inspect or cert"),
        "pkcs12" | "pkcs7" => Some("convert"),
        "prime" => Some("isprime or genprime; to list primes, use primes"),
        _ => None,
    }
}

/// Maps a name that a command could have had to the name that it has.
fn command_for_synonym(name: &str) -> Option<&'static str> {
    match name {
        "genkey" | "gen-key" | "generate" | "generate-key" | "gen" | "newkey" | "new" => {
            Some("keygen")
        }
        "version" => Some("--version"),
        "info" | "show" | "fingerprint" => Some("inspect"),
        "enc" | "seal" | "e" => Some("encrypt"),
        "dec" | "open" | "d" => Some("decrypt"),
        "eval" | "bc" | "mod" => Some("calc"),
        "sieve" | "primesieve" | "primerange" => Some("primes"),
        "primepi" | "primecount" => Some("primes --total"),
        "gcdext" | "xgcd" | "egcd" | "bezout" => Some("gcd --extended"),
        _ => None,
    }
}

/// Returns the hint for a flag that totient does not have, if it is a well-known one. `command` is
/// the subcommand that the flag was given to, if any.
pub fn hint_for_flag(command: Option<&str>, unknown: &str) -> Option<String> {
    // After a subcommand, `-v` is more likely to mean "verbose".
    let asks_for_version =
        matches!(unknown, "--version" | "-V") || (unknown == "-v" && command.is_none());
    if asks_for_version {
        return Some("use `totient --version`".to_owned());
    }

    if command == Some("primes") && matches!(unknown, "-c" | "--count") {
        return Some("use --total to count the primes".to_owned());
    }

    // In any other subcommand, the flag is unlikely to come from age.
    if !matches!(command, None | Some("encrypt" | "decrypt")) {
        return None;
    }
    let advice = advice_for_age_flag(command, unknown)?;
    Some(format!("for age's {unknown}, use {advice}"))
}

fn advice_for_age_flag(given_command: Option<&str>, flag: &str) -> Option<String> {
    let (right_command, our_flags) = match flag {
        "-r" | "-R" | "--recipient" | "--recipients-file" => {
            ("encrypt", "-k with the file of an RSA key, and --envelope")
        }
        "-i" | "--identity" => ("decrypt", "-k with the file of the private key"),
        "-a" => ("encrypt", "--envelope --armor"),
        "-d" | "--decrypt" | "-e" | "--encrypt" => {
            return Some("`totient decrypt` or `totient encrypt --envelope`".to_owned());
        }
        _ => return None,
    };
    if given_command == Some(right_command) {
        return Some(our_flags.to_owned());
    }
    Some(format!("`totient {right_command}` and {our_flags}"))
}

/// Refuses a long flag that is written with one hyphen, as OpenSSL's are.
///
/// This has to run before clap's parser, which would accept `-out` as `-o ut`.
pub fn refuse_single_hyphens(command: &Command, words: &[OsString]) -> CliResult<()> {
    // In the calculator, `-hex` is the negative of a variable called `hex`.
    if command.get_name() == "calc" {
        return Ok(());
    }

    for word in words.iter().skip(1).take_while(|word| *word != "--") {
        let Some(flag) = word.to_str().and_then(|text| text.strip_prefix('-')) else {
            continue;
        };
        let name = flag.split_once('=').map_or(flag, |(name, _value)| name);
        if let Some(hint) = hint_for_single_hyphen(command, name) {
            let name = echo::shorten(name);
            return Err(CliError::new(format!("there is no flag -{name}")).hint(hint));
        }
    }
    Ok(())
}

/// Returns a hint if `-name` was meant as a long flag.
fn hint_for_single_hyphen(command: &Command, name: &str) -> Option<String> {
    if has_long_flag(command, name) {
        return Some(format!("write --{name}"));
    }
    if let Some(advice) = advice_for_openssl_flag(command, name) {
        return Some(format!("for OpenSSL's -{name}, {advice}"));
    }
    if name.starts_with("out") && has_long_flag(command, "output") {
        return Some("write -o FILE, with a space before the file name".to_owned());
    }
    None
}

/// Says what replaces OpenSSL's `-name`. Advice is given only to a command that it would work for,
/// which is told by the flags that the command has.
fn advice_for_openssl_flag(command: &Command, name: &str) -> Option<&'static str> {
    let has = |long| has_long_flag(command, long);
    let advice = match name {
        "out" if has("output") => "write -o FILE",
        "in" => "name the input without a flag",
        "inkey" | "key" | "sign" | "verify" | "prverify" if has("key") => "write -k KEY",
        "pubin" | "certin" | "inform" | "keyform" => {
            "leave it out, because totient recognises a key by its content"
        }
        "pubout" if has("pub-out") => "write --pub-out FILE",
        "pubout" | "RSAPublicKey_out" if has("format") => {
            "use `totient pubkey`, which writes the public key"
        }
        "outform" if has("der") => "write --der for DER, or leave the flag out for PEM",
        "passout" | "aes128" | "aes256" | "des3" if has("protect") => {
            "write --protect, which asks for a passphrase"
        }
        "passin" | "pass" if has("passphrase-file") => {
            "write --passphrase-file FILE or --passphrase-env VARIABLE"
        }
        "subj" if has("subject") => "write --subject",
        "addext" if has("subject") => "give each host or address as an argument",
        "new" | "x509" | "nodes" if has("subject") => {
            "leave it out; `totient csr` makes a request, and `totient cert` makes a certificate"
        }
        "sigfile" if has("signature") => "write -s FILE",
        "sha1" | "sha224" | "sha256" | "sha384" | "sha512" | "digest" if has("hash") => {
            "write --hash NAME, as in --hash sha256"
        }
        "sigopt" | "pkeyopt" | "oaep" | "pkcs" if has("padding") => {
            "write --padding, --hash or --mgf1-hash"
        }
        "hex" | "binary" | "base64" if has("encoding") => "write --encoding hex, base64 or raw",
        "text" | "noout" | "modulus" if has("kid") => {
            "use `totient inspect`, which describes a key"
        }
        _ => return None,
    };
    Some(advice)
}

fn has_long_flag(command: &Command, name: &str) -> bool {
    command
        .get_arguments()
        .any(|argument| argument.get_long() == Some(name))
}
