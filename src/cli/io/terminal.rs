//! Messages on standard error, and text that is safe to show.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::path::Path;

use crate::cli::failure::Failure;
use crate::text::is_control;

/// `text` with its control characters spelled out.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_control(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// Whether `text` looks like a private key, and so must never be quoted in a message.
pub fn is_key_text(text: &str) -> bool {
    ["PRIVATE KEY--", "\"kty\"", "<RSAKeyValue>", "b3BlbnNzaC1rZXktdjE"]
        .iter()
        .any(|mark| text.contains(mark))
        || text.len() > 400 && text.contains("MII")
}

/// A path as text that is safe to show. Bytes that are not UTF-8 are spelled out too.
pub fn path_name(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", printable(chunk.valid()), chunk.invalid().escape_ascii())).collect()
}

fn say(kind: &str, colour: u8, message: &str) {
    let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let terminal = stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    let kind =
        if wanted && terminal { format!("\x1b[1;{colour}m{kind}:\x1b[0m") } else { format!("{kind}:") };
    // There is nowhere left to report a failure of standard error.
    let _ = stderr().write_all(format!("{kind} {}\n", printable(message)).as_bytes());
}

pub fn report(failure: &Failure) {
    failure.message.iter().for_each(|message| say("error", 31, message));
    failure.excerpt.iter().for_each(|line| drop(writeln!(stderr(), "    {}", printable(line))));
    failure.hints.iter().for_each(|hint| say("hint", 36, hint));
}

pub fn warn(message: impl Display) {
    say("warning", 33, &message.to_string());
}

pub fn note(message: impl Display) {
    say("note", 36, &message.to_string());
}
