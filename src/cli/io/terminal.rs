//! Messages on standard error, and text that is safe to show.

use std::fmt::Display;
use std::io::{IsTerminal, stderr};
use std::path::Path;

use super::system;
use crate::cli::failure::Failure;
use crate::text::is_control;

/// `text` with its control characters spelled out.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_control(c) {
            shown.extend(c.escape_default())
        } else {
            shown.push(c)
        }
    }
    shown
}

/// Whether `text` looks like a private key, and so must never be quoted in a message.
pub fn is_key_text(text: &str) -> bool {
    // A token may have any three letters in it, and its header may be given a public key as `NAME:=JSON`.
    let is_for_token = text.contains("eyJ") && text.contains('.')
        || text.contains(":=") && !text.contains("\"d\"");
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    has(&["PRIVATE KEY--", "<RSAKeyValue>", "b3BlbnNzaC1rZXktdjE"])
        || !is_for_token && (has(&["\"kty\""]) || text.len() > 400 && has(&["MII"]))
}

/// A path as text that is safe to show. Bytes that are not UTF-8 are spelled out too.
pub fn path_name(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks
        .map(|chunk| {
            format!(
                "{}{}",
                printable(chunk.valid()),
                chunk.invalid().escape_ascii()
            )
        })
        .collect()
}

/// `text` as one word of a shell's command, for a hint.
pub fn shell_word(text: &str) -> String {
    let is_bare = !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "@_-+.,/:".contains(c));
    if is_bare {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

fn write(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = system::write_all(stderr(), text.as_bytes());
}

fn is_capable() -> bool {
    stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Starts afresh on a line that may hold `^C` or a spinner.
pub fn clear_line() {
    write(if is_capable() { "\r\x1b[K" } else { "\n" });
}

fn say(kind: &str, colour: u8, message: &str) {
    let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let kind = if wanted && is_capable() {
        format!("\x1b[1;{colour}m{kind}:\x1b[0m")
    } else {
        format!("{kind}:")
    };
    write(&format!("{kind} {}\n", printable(message)));
}

pub fn report(failure: &Failure) {
    failure
        .message
        .iter()
        .for_each(|message| say("error", 31, message));
    failure
        .excerpt
        .iter()
        .for_each(|line| write(&format!("    {}\n", printable(line))));
    failure.hints.iter().for_each(|hint| say("hint", 36, hint));
}

pub fn warn(message: impl Display) {
    say("warning", 33, &message.to_string());
}

pub fn note(message: impl Display) {
    say("note", 36, &message.to_string());
}
