//! Reading keys, signatures and ciphertexts in the forms that users really have them in: written by
//! other programs, pasted into documents, mangled on the way, or mixed with other keys.
//!
//! Most tests start from the files of [`Shell::with_key`], write that key in another form to a file
//! called `file`, and expect to get the original back. This module holds the helpers they share.

mod choosing;
mod embedded;
mod encodings;
mod errors;
mod formats;
mod limits;
mod metadata;
mod numbers;
mod signatures;
mod tools;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::Value;

use crate::shell::Shell;

/// Prints a certificate request for `key`, or a self-signed certificate if `-x509` is added.
const OPENSSL_REQ: &str = "openssl req -new -subj /CN=test -key key";

/// Returns a shell like [`Shell::with_key`] that also has a second key, as `other` and `other.pub`.
fn shell_with_two_keys() -> Shell {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o other --pub-out other.pub");
    shell
}

/// Asserts that `file`, read with `flags`, converts to the PEM text in the file named `original`.
/// That is usually `key` for a private key and `pub` for a public one.
#[track_caller]
fn assert_loads_as(shell: &Shell, original: &str, flags: &str) {
    let converted = shell.ok(&format!("totient convert file --no-passphrase {flags}"));
    assert_eq!(
        converted,
        shell.text(original).trim_end(),
        "{}",
        String::from_utf8_lossy(&shell.read("file"))
    );
}

/// Runs `script` and saves all that it prints as `file`.
#[track_caller]
fn save_output(shell: &Shell, script: &str) {
    shell.ok(&format!("({script}) > file"));
}

/// Returns the key in `file` as a JSON Web Key (JWK).
fn jwk(shell: &Shell, file: &str) -> Value {
    let text = shell.ok(&format!("totient convert {file} --format jwk"));
    serde_json::from_str(&text).unwrap()
}

/// Returns the big-endian bytes of the number that `jwk` calls `name`.
fn jwk_bytes(jwk: &Value, name: &str) -> Vec<u8> {
    let digits = jwk[name].as_str().unwrap();
    BASE64_URL_SAFE_NO_PAD.decode(digits).unwrap()
}

/// Returns the public key in `file` as an `ssh-rsa` line, without a newline.
fn ssh_line(shell: &Shell, file: &str) -> String {
    shell.ok(&format!("totient pubkey {file} --format openssh"))
}

/// Returns what `inspect --json` says about `file`.
fn inspect(shell: &Shell, file: &str) -> Value {
    let text = shell.ok(&format!("totient inspect {file} --json"));
    serde_json::from_str(&text).unwrap()
}
