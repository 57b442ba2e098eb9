//! Messages on standard error, and text that is safe to show.

use std::fmt::Display;
use std::io::{IsTerminal, stderr, stdin};
use std::path::{Path, is_separator};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::system;
use crate::cli::failure::Failure;
use crate::echo;
use crate::encoding::text::is_control;

/// How many of a command's errors may quote what they refuse.
const MOST_QUOTING_ERRORS: usize = 8;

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

/// Whether `text` looks like a key. This serves only to give good advice: no message relies on it to keep a secret.
pub fn is_key_text(text: &str) -> bool {
    // A token may have any three letters in it, and its header may be given a public key as `NAME:=JSON`.
    let is_for_token = text.contains("eyJ") && text.contains('.')
        || text.contains(":=") && !text.contains("\"d\"");
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    has(&["PRIVATE KEY--", "<RSAKeyValue>", "b3BlbnNzaC1rZXktdjE"])
        || !is_for_token && (has(&["\"kty\""]) || text.len() > 400 && has(&["MII"]))
}

/// Names a path in a message. Of the part that exists, each name is shortened by itself, so that a deep folder is
/// shown whole. The rest is shortened as one word, because it may be a key that was given in place of a path.
pub fn path_name(path: &Path) -> String {
    let whole = exact_path(path);
    if unknown_word(&whole) == whole {
        return whole;
    }

    let existing = path
        .ancestors()
        .find(|part| part.symlink_metadata().is_ok());
    let existing = existing.map(exact_path).unwrap_or_default();
    let Some(rest) = whole.strip_prefix(&existing) else {
        return unknown_word(&whole);
    };
    let mut shown = String::new();
    for part in existing.split_inclusive(is_separator) {
        let name = part.trim_end_matches(is_separator);
        shown += &echo::name(name);
        shown += &part[name.len()..];
    }
    shown + &unknown_word(rest)
}

/// Spells a path for a command in a hint. A path that a message may not show whole becomes `FILE`.
pub fn path_in_command(path: &Path) -> String {
    let name = path.to_string_lossy();
    if path_name(path) != exact_path(path) {
        "FILE".to_owned()
    } else if name.starts_with('-') {
        format!("./{name}")
    } else {
        name.into_owned()
    }
}

/// Like [`path_in_command`], and quoted for the shell.
pub fn path_word(path: &Path) -> String {
    shell_word(&path_in_command(path))
}

/// Shortens an argument that has no meaning here. Nothing after a scheme is shown, since other programs take
/// secrets in forms such as `pass:word` and `pkcs11:…`.
pub fn unknown_word(word: &str) -> String {
    match word.split_once(':') {
        // One letter is a drive of Windows.
        Some((scheme, rest)) if scheme.len() > 1 && !rest.is_empty() => {
            echo::shorten(&format!("{scheme}:…")).into_owned()
        }
        _ => echo::shorten(word).into_owned(),
    }
}

/// Names a path in a result. Control characters, and bytes that are not UTF-8, are spelled out.
pub fn exact_path(path: &Path) -> String {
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

fn is_interactive() -> bool {
    stdin().is_terminal() && stderr().is_terminal()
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

/// Prints an error with its hints.
///
/// Some commands go on after a bad line or argument. If the lines are those of a key, many short quotes would add
/// up to the whole of it, so only the first few errors have any. What is typed at a terminal is on the screen already.
pub fn report(failure: &Failure) {
    static QUOTING_ERRORS: AtomicUsize = AtomicUsize::new(0);
    if let Some(message) = &failure.without_quotes
        && QUOTING_ERRORS.fetch_add(1, Relaxed) >= MOST_QUOTING_ERRORS
        && !is_interactive()
    {
        return say("error", 31, message);
    }

    failure
        .message
        .iter()
        .for_each(|message| say("error", 31, message));
    if let Some(excerpt) = &failure.excerpt {
        for line in excerpt.iter() {
            write(&format!("    {}\n", printable(line)));
        }
    }
    failure.hints.iter().for_each(|hint| say("hint", 36, hint));
}

pub fn warn(message: impl Display) {
    say("warning", 33, &message.to_string());
}

pub fn note(message: impl Display) {
    say("note", 36, &message.to_string());
}
