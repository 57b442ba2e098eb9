//! Reads Botan's `.vec` files for RSA and for primality.
//!
//! ```text
//! [PSS(SHA-256)]      a section, which names the scheme and discards all earlier values
//! E = 65537           numbers are in decimal, or in hex after 0x
//! P = 0xD9…
//! Q = 0xC5…
//! Msg = 616263        bytes are in hex
//! Signature = 3A…     the last field of the layout, which ends the case
//! ```
//!
//! Botan knows the *layout* of a file, which is its list of fields, from the name of the file. Here
//! the layout of each case follows from the field that ends it.
//!
//! - `cases` groups the lines into cases, with the values that they inherit.
//! - `values` parses numbers and builds keys.
//! - `scheme` parses the names of schemes.
//! - `signature`, `encryption` and `kem` have the checks for RSA.

mod cases;
mod encryption;
mod kem;
mod scheme;
mod signature;
mod values;

use self::cases::{Entry, Layout, entries};
use self::values::{read_key, read_number};
use super::shared::fields::{require_known_fields, skip};
use super::shared::key::LoadedKey;
use crate::prime::{Method, Test};
use crate::vectors::case::{Case, Check};
use crate::vectors::check::primality::passes_test;
use crate::vectors::outcome::CheckResult;
use crate::vectors::task::{Job, Task};

/// Whether `text` has a case in one of Botan's layouts for RSA or for primality.
pub fn is_vec_file(text: &str) -> bool {
    entries(text).any(|entry| match entry.layout {
        Ok(Layout::Primality) => true,
        Ok(_) => cases::has_whole_key(&entry.case),
        Err(_) => false,
    })
}

/// Returns a job for each case of `text`.
pub fn jobs(text: &str) -> impl Iterator<Item = Job<'_>> {
    let mut last_key = None;
    entries(text).map(move |mut entry| {
        if entry.has_new_key {
            last_key = None;
        }
        let task = prepare(&mut entry, &mut last_key);
        Job {
            case: entry.case,
            task,
        }
    })
}

/// Gives the case of `entry` its key and returns its task, or else the error that it ends in. The
/// key is built only if `last_key` does not hold it yet.
fn prepare(entry: &mut Entry, last_key: &mut Option<LoadedKey>) -> CheckResult<Task> {
    let layout = entry.layout.clone().map_err(skip)?;
    let case = &mut entry.case;
    require_known_fields(case, layout.fields(), &[])?;

    let check: Check = match layout {
        Layout::Primality => return Ok(Task::SelfContained(check_primality)),
        Layout::Signature => signature::check,
        Layout::InvalidSignature => signature::check_invalid,
        Layout::Encryption | Layout::Decryption => encryption::check,
        Layout::Kem => kem::check,
    };
    let key = last_key.get_or_insert_with(|| read_key(case)).clone()?;
    case.keys = vec![key];
    Ok(Task::SelfContained(check))
}

/// Checks that `X` is prime if its section is `[Prime]`, and is not prime otherwise.
fn check_primality(case: &Case) -> CheckResult {
    let number = read_number(case, "X")?;
    let test = Test::new(Method::Auto);
    let is_prime = !number.is_negative() && passes_test(case, "X", &test, number.magnitude())?;

    let should_be_prime = case.text(cases::SECTION)? == "Prime";
    match (should_be_prime, is_prime) {
        (true, false) => Err(case.failure("X", "a prime", "a number that is not prime")),
        (false, true) => Err(case.failure("X", "a number that is not prime", "a prime")),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::Status::{Passed, Skipped};
    use crate::vectors::testing::{E, MESSAGE, N, PKCS1_SIGNATURE, failed, run};

    #[test]
    fn the_files_of_other_algorithms_are_not_recognised() {
        assert!(is_vec_file("E = 3\nN = 5\nMsg = 00\nSignature = 00\n"));
        assert!(!is_vec_file("P = 3\nQ = 5\nG = 2\nX = 1\nSignature = 00\n"));
        assert!(!is_vec_file("[Square]\nX = 4\n"));
    }

    #[test]
    fn the_section_says_whether_a_number_is_prime() {
        let text = "[Prime]\nX = 0x11\nX = 15\nX = -7\n[NonPrime]\nX = 1\nX = 11\n";
        let expected = [Passed, failed("X"), failed("X"), Passed, failed("X")];
        assert_eq!(run(text), expected);
    }

    #[test]
    fn a_scheme_is_never_guessed() {
        let key = format!("E = 0x{E}\nN = 0x{N}\n");
        let signed = format!("Msg = {MESSAGE}\nSignature = {PKCS1_SIGNATURE}\n");
        let text = format!("Padding = EMSA3(SHA-256)\n{key}{signed}{signed}{key}{signed}");
        assert_eq!(run(&text), [Passed, Passed, Skipped]);
    }

    #[test]
    fn a_changed_part_of_a_key_is_used() {
        let signed = format!("Msg = {MESSAGE}\nSignature = {PKCS1_SIGNATURE}\n");
        let text = format!("[EMSA3(SHA-256)]\nE = 0x{E}\nN = 0x{N}\n{signed}E = 3\n{signed}");
        assert_eq!(run(&text), [Passed, failed("Signature")]);
    }
}
