//! SSH public keys as text: a line of a `.pub`, `authorized_keys` or `known_hosts` file, and RFC 4716.
//!
//! A line is `[@marker] [options or hosts] type base64 [comment]` (sshd(8)). It has one key. The options
//! and the comment are free text, and whatever looks like a key in them is not one.

use super::ssh_public;
use super::ssh_wire::Wire;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::wrapping::digits::{self, span};
use crate::wrapping::{Armour, Flaw};

/// How the base64 of every key starts, since the length of its type is a small number.
const START: &str = "AAAA";
const RSA_START: &str = "AAAAB3NzaC1yc2E";
const MALFORMED: Error = Error::Damaged("its SSH encoding is not valid");

fn after_blanks(text: &str) -> &str {
    text.trim_start_matches([' ', '\t'])
}

/// The field that starts `text`, in which blanks may be quoted, and what follows its blanks.
fn field(text: &str) -> Option<(&str, &str)> {
    let (bytes, mut at, mut is_quoted) = (text.as_bytes(), 0, false);
    loop {
        match bytes[at..] {
            [] | [b'\n', ..] => return None,
            [b'\\', b'"', ..] => at += 1,
            [b'"', ..] => is_quoted = !is_quoted,
            [b' ' | b'\t', ..] if !is_quoted => {
                return Some((&text[..at], after_blanks(&text[at..])));
            }
            _ => {}
        }
        at += 1;
    }
}

fn is_digit(byte: u8) -> bool {
    digits::is_base64(byte) || byte == b'='
}

/// If `text` starts with a type and what may be its key, the text from the key on.
fn after_type(text: &str) -> Option<&str> {
    let name = &text.as_bytes()[..text.len().min(65)];
    let name = &name[..span(name, |byte| {
        byte.is_ascii_alphanumeric() || b"-@.".contains(&byte)
    })];
    let rest = Some(&text[name.len()..]).filter(|_| ssh_public::is_type(name))?;
    // A fold may come right after the type.
    let key = after_blanks(after_blanks(rest).strip_prefix('\n').unwrap_or(rest));
    let is_key =
        key.starts_with(START) || !rest.starts_with('\n') && span(key.as_bytes(), is_digit) >= 40;
    (is_key && key.len() < rest.len()).then_some(key)
}

/// The line that starts `text`, and its length. Within a word, only the type can start one.
pub(crate) fn read_line(text: &str, after_blank: bool) -> Option<(usize, Entry)> {
    let (mut before, mut rest) = (Vec::new(), text);
    let key = loop {
        if let Some(key) = after_type(rest) {
            break key;
        }
        let may_go_on = before.is_empty() || before.len() == 1 && is_marker(before[0]);
        let word;
        (word, rest) = (after_blank && may_go_on).then(|| field(rest))??;
        before.push(word);
    };
    let (mut entry, after) = unfold(key);
    let comment = &after[..after.find('\n').unwrap_or(after.len())];
    if comment.starts_with(['\\', '%', '&']) {
        // The key runs into an escape, so the line is not yet as it was written.
        entry = Entry::unusable(Format::OpenSsh, Role::Public, MALFORMED);
    }
    // A sentence may mention a key. After anything else, it is likely a list that has lost its line breaks.
    let is_mention = |before: &str| {
        before
            .trim_end_matches(['"', '\''])
            .strip_suffix(' ')
            .is_some_and(|words| words.ends_with(|c: char| c.is_alphabetic() || ":=".contains(c)))
    };
    if comment
        .match_indices("ssh-rsa AAAA")
        .any(|(at, _)| !is_mention(&comment[..at]))
    {
        entry.warnings.push(
            "another key stands in the comment of its line, and was passed over; give each key a line"
                .to_owned(),
        );
    }
    // The quote that closes a string of several lines is no part of the last.
    let name = if comment.starts_with([' ', '\t']) {
        comment
    } else {
        ""
    };
    let name = name
        .strip_suffix(['"', '\''])
        .filter(|rest| !rest.contains(['"', '\'']))
        .unwrap_or(name);
    entry = entry.commented(name.as_bytes());
    entry.revoked = before.iter().any(|word| word.ends_with("@revoked"));
    if let Some(hosts) = before.last() {
        entry
            .omitted
            .push("the hosts or the options before the key".to_owned());
        if !hosts.contains(['"', '=']) {
            entry.aliases.extend(
                hosts
                    .split(',')
                    .map(|host| host.trim_end_matches(':'))
                    .filter(|host| host.len() > 1)
                    .map(str::to_owned),
            );
        }
    }
    Some((text.len() - after.len() + comment.len(), entry))
}

fn is_marker(word: &str) -> bool {
    word.ends_with("@revoked") || word.ends_with("@cert-authority")
}

/// The key whose digits start `text`, and the text after them. Its encoding says where it ends, so it
/// may go on over the following lines, or past spaces that were once `+`.
fn unfold(text: &str) -> (Entry, &str) {
    const LONGEST: usize = 1 << 14;
    let word_end = |start: usize| start + span(&text.as_bytes()[start..], is_digit);
    let mut ends = vec![word_end(0)];
    let whole = |digits: Option<digits::Bytes>| {
        digits
            .filter(|wire| ssh_public::is_whole(wire))
            .and_then(|wire| ssh_public::read(&wire))
    };
    if let Some(entry) = whole(digits::base64(&text[..ends[0]])) {
        return (entry, &text[ends[0]..]);
    }
    while let Some(&end) = ends
        .last()
        .filter(|&&end| end < LONGEST && !text[..end].ends_with('='))
    {
        let Some(next) = after_blanks(&text[end..])
            .strip_prefix('\n')
            .map(after_blanks)
        else {
            break;
        };
        if after_type(next).is_some() || !next.bytes().next().is_some_and(is_digit) {
            break;
        }
        ends.push(word_end(text.len() - next.len()));
    }
    // At most the first word of the next entry, or of some prose, has been taken along.
    let folded = ends[1..]
        .iter()
        .rev()
        .take(3)
        .find_map(|&end| Some((whole(digits::base64(&text[..end]))?, end)));
    let spaced = || {
        let line = &text[..span(&text.as_bytes()[..text.len().min(LONGEST)], |byte| {
            is_digit(byte) || byte == b' '
        })];
        let end = rsa_digits(line)?;
        Some((
            whole(digits::base64_with_spaces(line.get(..end)?))?,
            word_end(end),
        ))
    };
    let (entry, end) = folded
        .or_else(spaced)
        .unwrap_or_else(|| (flawed(&text[..ends[0]]), ends[0]));
    (entry, &text[end..])
}

/// How many digits an `ssh-rsa` key has, by the lengths in its first 36.
fn rsa_digits(line: &str) -> Option<usize> {
    let start = digits::base64_with_spaces(
        line.get(..36)
            .filter(|start| start.starts_with(RSA_START))?,
    )?;
    let mut wire = Wire(&start);
    let ([name, e], n_len) = (wire.strings()?, wire.word()? as usize);
    Some(
        ((12 + name.len() + e.len())
            .checked_add(n_len)?
            .checked_mul(4)?)
        .div_ceil(3),
    )
}

/// What is wrong with digits that are no whole key. Their start still tells the type.
fn flawed(word: &str) -> Entry {
    let digits = word.trim_end_matches('=');
    let wire = digits::base64(digits).or_else(|| digits::base64(&digits[..digits.len() / 4 * 4]));
    match wire.and_then(|wire| ssh_public::read(&wire)) {
        Some(entry) if entry.error().is_some() || entry.format == Some(Format::SshCertificate) => {
            entry
        }
        _ => Entry::unusable(Format::OpenSsh, Role::Public, MALFORMED),
    }
}

pub(crate) fn read_rfc4716(armour: &Armour) -> Option<Entry> {
    let key =
        (armour.label == "SSH2 PUBLIC KEY").then(|| ssh_public::read(armour.content.as_ref()?))?;
    let key = key.filter(|key| key.is_sound() || armour.flaw() == Some(Flaw::Unclosed))?;
    let format = key.format.map(|format| {
        if format == Format::OpenSsh {
            Format::Rfc4716
        } else {
            format
        }
    });
    Some(Entry {
        format,
        ..key.commented(armour.header("Comment").unwrap_or_default().as_bytes())
    })
}
