//! Judges a module's answers in the modes `decrypt` and `encrypt`.
//!
//! Each question has a private key and a scheme. The module gets a ciphertext `ct` and answers with
//! the message `pt`, or the reverse. To report an error, it answers `testPassed: false` instead.

use std::collections::BTreeSet;

use rand::rngs::SysRng;

use super::encryption::{open, read_scheme};
use super::key::private_key;
use crate::rsa::Encryption;
use crate::vectors::case::Case;
use crate::vectors::explain::Role;
use crate::vectors::explain::ciphertext::{
    Ciphertext, Defect, message_length_clause, wrongly_refused,
};
use crate::vectors::outcome::{Cause, CheckResult};

/// The names by which the checks know `ct` and `pt`. They come from CAVP's test of RSADP.
const CIPHERTEXT: &str = "c";
const PLAINTEXT: &str = "k";

/// A message that has this many bytes in a row in common with a block was taken from that block.
const MIN_SHARED_LEN: usize = 8;

/// Checks that the module decrypted a valid ciphertext, or rejected an invalid one.
pub fn check_decryption(case: &Case) -> CheckResult {
    let ciphertext = Ciphertext {
        scheme: &read_scheme(case)?,
        key: &private_key(case)?,
        bytes: &case.key_sized_bytes(CIPHERTEXT)?,
    };
    let answer = read_output(case, PLAINTEXT)?;

    let block = open(case, &ciphertext)?;
    match (ciphertext.decode(&block), answer) {
        (Ok(message), answer) => expect_message(case, &ciphertext, &message, answer),
        (Err(_), None) => Ok(()),
        (Err(defect), Some(answer)) => {
            if is_implicit_rejection(&ciphertext, &block, defect, &answer) {
                return Ok(());
            }
            let failure = case.disagreement(PLAINTEXT, shown(&answer), "a refusal");
            Err(failure.because(ciphertext.cause(&block, defect, Role::Receiver)))
        }
    }
}

/// Checks that the module's `answer` to a valid ciphertext is its `message`.
fn expect_message(
    case: &Case,
    ciphertext: &Ciphertext,
    message: &[u8],
    answer: Option<Vec<u8>>,
) -> CheckResult {
    let failure = match answer {
        Some(answer) if answer == message => return Ok(()),
        Some(answer) => case.disagreement(PLAINTEXT, shown(&answer), shown(message)),
        None => case.disagreement("Result", "false", "true"),
    };
    Err(failure.because(ciphertext.wrongly_decrypted(message)))
}

/// Whether `answer` is a meaningless message, which a decrypter may return in place of an error if
/// the padding is PKCS #1 v1.5. `block` is what the invalid ciphertext opens to.
///
/// Modules derive that message in different ways, so any message will do that was not taken from
/// the block.
fn is_implicit_rejection(
    ciphertext: &Ciphertext,
    block: &[u8],
    defect: Defect,
    answer: &[u8],
) -> bool {
    let Ciphertext { key, scheme, bytes } = *ciphertext;
    if *scheme != Encryption::Pkcs1 {
        return false;
    }
    if let Ok(substitute) = key.decrypt(scheme, bytes, &mut SysRng)
        && *substitute == answer
    {
        return true;
    }

    // A search for the separator that runs off the end of the block leaves little or nothing.
    if defect == Defect::NoSeparator && block.ends_with(answer) {
        return false;
    }
    // A module that does not check the length may have read only the start of a long ciphertext.
    if bytes.len() > block.len()
        && let Ok(first_block) = ciphertext.open(&bytes[..block.len()])
        && share_bytes(&first_block, answer)
    {
        return false;
    }
    !share_bytes(block, answer)
}

/// Whether `message` has [`MIN_SHARED_LEN`] bytes in a row that are in `block` too. Zeros do
/// not count, because a module may return those for every invalid ciphertext.
fn share_bytes(block: &[u8], message: &[u8]) -> bool {
    let pieces: BTreeSet<&[u8]> = block.windows(MIN_SHARED_LEN).collect();
    message
        .windows(MIN_SHARED_LEN)
        .any(|piece| piece != [0; MIN_SHARED_LEN] && pieces.contains(piece))
}

/// Checks that the module's ciphertext holds the message, or that it refused a message that is too
/// long.
pub fn check_encryption(case: &Case) -> CheckResult {
    let scheme = read_scheme(case)?;
    let key = private_key(case)?;
    let message = case.key_sized_bytes(PLAINTEXT)?;
    let max_len = key.public_key().max_message_len(&scheme);
    let fits = max_len.is_ok_and(|max_len| message.len() <= max_len);

    match (read_output(case, CIPHERTEXT)?, fits) {
        (None, false) => Ok(()),
        (None, true) => {
            let failure = case.disagreement("Result", "false", "true");
            Err(failure.because(wrongly_refused(&key, &scheme, &message)))
        }
        (Some(_), false) => {
            let finding = "the message is too long for the key";
            let failure = case.disagreement(CIPHERTEXT, "a ciphertext", "a refusal");
            Err(failure.because(Cause::new(message_length_clause(&scheme), finding)))
        }
        (Some(bytes), true) => {
            let ciphertext = Ciphertext {
                key: &key,
                scheme: &scheme,
                bytes: &bytes,
            };
            expect_encryption_of(case, &ciphertext, &message)
        }
    }
}

/// Checks that a module's `ciphertext` is valid, and holds `message`.
fn expect_encryption_of(case: &Case, ciphertext: &Ciphertext, message: &[u8]) -> CheckResult {
    let block = open(case, ciphertext)?;
    let cause = match ciphertext.decode(&block) {
        Ok(decrypted) if decrypted == message => return Ok(()),
        Ok(_) | Err(Defect::ShortPadding)
            if *ciphertext.scheme == Encryption::Pkcs1 && has_zero_in_padding(&block, message) =>
        {
            let finding = "the padding string has a zero byte";
            Cause::new("RFC 8017, 7.2.1, step 2.a", finding)
        }
        Ok(_) => {
            let clause = match ciphertext.scheme {
                Encryption::Oaep { .. } => "RFC 8017, 7.1.1, step 2.c",
                Encryption::Pkcs1 => "RFC 8017, 7.2.1, step 2.b",
            };
            Cause::new(clause, "the ciphertext holds another message")
        }
        Err(defect) => ciphertext.cause(&block, defect, Role::Sender),
    };
    let failure = case.failure(
        CIPHERTEXT,
        "an encryption of the message",
        "one that is not",
    );
    Err(failure.because(cause))
}

/// Whether a PKCS #1 v1.5 `block` ends in its separator and `message`, but has an earlier zero that
/// a decrypter takes for the separator.
fn has_zero_in_padding(block: &[u8], message: &[u8]) -> bool {
    let padding = block[2..]
        .strip_suffix(message)
        .and_then(|before_message| before_message.strip_suffix(&[0]));
    padding.is_some_and(|padding| padding.contains(&0))
}

/// Reads the module's output from field `name`, or returns `None` if the module reported an error.
fn read_output(case: &Case, name: &str) -> CheckResult<Option<Vec<u8>>> {
    if case.has("Result") && !case.stated_verdict()? {
        return Ok(None);
    }
    if !case.has(name) && case.answer.is_some() {
        let expected = r#"a value, or "testPassed": false for an error"#;
        return Err(case.failure(name, expected, "none"));
    }
    Ok(Some(case.key_sized_bytes(name)?))
}

/// Returns a message as a report shows it.
fn shown(message: &[u8]) -> String {
    if message.is_empty() {
        return "an empty message".to_owned();
    }
    hex::encode(message)
}
