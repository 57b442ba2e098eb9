//! SSH public keys as text: a line of a `.pub`, `authorized_keys` or `known_hosts` file, and RFC 4716.
//!
//! A line is `[@marker] [options or hosts] type base64 [comment]` (sshd(8)). It has one key. The options
//! and the comment are free text, and whatever looks like a key in them is not one.

use super::ssh_public;
use crate::encoding::digits::{self, Bytes, span};
use crate::encoding::examined::count_examined;
use crate::encoding::pem::{Armour, Flaw};
use crate::encoding::ssh_wire::Wire;
use crate::keyfile::cause::Cause;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::parts::Rejected;
use crate::keyfile::warning::{Omission, Warning};
use crate::rsa::PublicKey;
use crate::search::TextMatch;
use base64ct::{Base64, Encoding};

/// How the base64 of every key starts, since the length of its type is a small number.
const START: &str = "AAAA";
const RSA_START: &str = "AAAAB3NzaC1yc2E";
/// More digits than the largest key has.
const MOST_DIGITS: usize = 1 << 14;
const MALFORMED: Error = Error::Damaged("its SSH encoding is not valid");

/// The fields of a line before its key.
struct Head<'a> {
    marker: Option<&'a str>,
    hosts_or_options: Option<&'a str>,
    key_type: &'a str,
    /// The length of the text before the type.
    type_start: usize,
    /// The text from the key's first digit on.
    rest: &'a str,
}

impl<'a> Head<'a> {
    /// Reads the fields that start `text`. Within a word, only the type can start a line.
    fn parse(text: &'a str, after_blank: bool) -> Option<Self> {
        let mut marker = None;
        let mut hosts_or_options = None;
        let mut rest = text;
        loop {
            if let Some((key_type, key)) = split_type(rest) {
                return Some(Self {
                    marker,
                    hosts_or_options,
                    key_type,
                    type_start: text.len() - rest.len(),
                    rest: key,
                });
            }
            if !after_blank || hosts_or_options.is_some() {
                return None;
            }
            let word;
            (word, rest) = split_field(rest)?;
            if marker.is_none() && (word.ends_with("@revoked") || word.ends_with("@cert-authority"))
            {
                marker = Some(word);
            } else {
                hosts_or_options = Some(word);
            }
        }
    }

    /// Gives `entry` what these fields say about it.
    fn apply_to(&self, entry: &mut Entry) {
        let mut fields = self.marker.iter().chain(&self.hosts_or_options);
        entry.revoked = fields.any(|field| field.ends_with("@revoked"));

        let Some(hosts) = self.hosts_or_options.or(self.marker) else {
            return;
        };
        entry.omitted.push(Omission::HostsOrOptions);
        if hosts.contains(['"', '=']) {
            return;
        }
        let names = hosts.split(',').map(|host| host.trim_end_matches(':'));
        entry
            .aliases
            .extend(names.filter(|host| host.len() > 1).map(str::to_owned));
    }
}

/// Reads the line that starts `text`. `after_blank` says whether that is at the start of a word.
pub(crate) fn read_line(text: &str, after_blank: bool) -> Option<TextMatch<Entry>> {
    let head = Head::parse(text, after_blank)?;
    let (mut entry, digits_len) = read_digits(head.rest);
    let (digits, after) = head.rest.split_at(digits_len);
    let comment = &after[..after.find('\n').unwrap_or(after.len())];
    count_examined(comment.len());

    if comment.starts_with(['\\', '%', '&']) {
        // The key runs into an escape, so the line is not yet as it was written.
        entry = Entry::unusable(Format::OpenSsh, Role::Public, MALFORMED);
    }
    if let (Some(key), Some(format)) = (&entry.public, entry.format) {
        if !ssh_public::is_same_type(head.key_type, format) {
            let rejected = Rejected::with_key(Cause::SshTypeMismatch.error(), key);
            entry = Entry::unusable(format, Role::Public, rejected);
        } else if has_wrong_padding(digits) {
            entry.warnings.push(Warning::WrongPadding);
        }
    }
    if has_joined_line(comment) {
        entry.warnings.push(Warning::JoinedLine);
    }
    entry = entry.commented(name_in(comment).as_bytes());
    head.apply_to(&mut entry);

    let comment_start = text.len() - after.len();
    let len = comment_start + comment.len();
    let free_text = vec![0..head.type_start, comment_start..len];
    Some(TextMatch {
        item: entry,
        len,
        free_text,
    })
}

fn after_blanks(text: &str) -> &str {
    &text[span(text.as_bytes(), |byte| byte == b' ' || byte == b'\t')..]
}

/// Splits off the field that starts `text`, in which blanks may be quoted, and the blanks after it.
fn split_field(text: &str) -> Option<(&str, &str)> {
    let bytes = text.as_bytes();
    let mut is_quoted = false;
    let mut at = 0;
    loop {
        at += span(&bytes[at..], |byte| {
            !matches!(byte, b'\n' | b'\\' | b'"' | b' ' | b'\t')
        });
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

/// If `text` starts with a type and what may be its key, returns the type and the text from the key on.
fn split_type(text: &str) -> Option<(&str, &str)> {
    const LONGEST_TYPE: usize = 64;
    const SHORTEST_KEY: usize = 40;
    let near = &text.as_bytes()[..text.len().min(LONGEST_TYPE + 1)];
    let (name, rest) = text.split_at(span(near, |byte| {
        byte.is_ascii_alphanumeric() || b"-@.".contains(&byte)
    }));
    if !ssh_public::is_type(name.as_bytes()) {
        return None;
    }

    // A fold may come right after the type.
    let key = after_blanks(after_blanks(rest).strip_prefix('\n').unwrap_or(rest));
    if key.len() == rest.len() {
        return None;
    }
    let is_key = key.starts_with(START)
        || !rest.starts_with('\n') && span(key.as_bytes(), is_digit) >= SHORTEST_KEY;
    is_key.then_some((name, key))
}

/// OpenSSH takes base64 only with exactly the padding that it needs.
fn has_wrong_padding(word: &str) -> bool {
    if word.len().is_multiple_of(4) && !word.ends_with("===") {
        return false;
    }
    // Digits that were folded or cut short, or whose `+` became spaces, are not as OpenSSH got them anyway.
    !word.contains([' ', '\n'])
        && digits::base64(word).is_some_and(|wire| ssh_public::is_whole(&wire))
}

/// Whether a comment has a key in it that no sentence leads up to. Then two lines were likely joined.
fn has_joined_line(comment: &str) -> bool {
    let is_mention = |before: &str| {
        let words = before.trim_end_matches(['"', '\'']).strip_suffix(' ');
        words.is_some_and(|words| {
            words.ends_with(|c: char| c.is_alphabetic() || c == ':' || c == '=')
        })
    };
    let mut keys = comment.match_indices("ssh-rsa AAAA");
    split_type(comment).is_some() || keys.any(|(at, _)| !is_mention(&comment[..at]))
}

/// The name of the key in the rest of its line.
fn name_in(comment: &str) -> &str {
    if !comment.starts_with([' ', '\t']) {
        return "";
    }
    // The quote that closes a string of several lines is no part of the last line.
    match comment.strip_suffix(['"', '\'']) {
        Some(name) if !name.contains(['"', '\'']) => name,
        _ => comment,
    }
}

/// Reads the key whose digits start `text`, and returns how long they are. The key's encoding says where it
/// ends, so it may be folded, have spaces that were once `+`, or run straight into the next line.
fn read_digits(text: &str) -> (Entry, usize) {
    let len = span(text.as_bytes(), is_digit);
    if let Some(entry) = whole_key(digits::base64(&text[..len])) {
        return (entry, len);
    }
    folded_key(text, len)
        .or_else(|| key_before_joined_line(&text[..len]))
        .or_else(|| key_with_spaces(text))
        .unwrap_or_else(|| (flawed(&text[..len]), len))
}

fn whole_key(wire: Option<Bytes>) -> Option<Entry> {
    ssh_public::read(&wire.filter(|wire| ssh_public::is_whole(wire))?)
}

/// Reads a key that goes on over the following lines. Its first line ends at `first_end`.
fn folded_key(text: &str, first_end: usize) -> Option<(Entry, usize)> {
    let mut ends = Vec::new();
    let mut end = first_end;
    while end < MOST_DIGITS && !text[..end].ends_with('=') {
        let Some(line) = after_blanks(&text[end..])
            .strip_prefix('\n')
            .map(after_blanks)
        else {
            break;
        };
        let word_len = span(line.as_bytes(), is_digit);
        if word_len == 0 || split_type(line).is_some() {
            break;
        }
        end = text.len() - line.len() + word_len;
        ends.push(end);
    }
    // At most the first word of the next entry, or of some prose, has been taken along.
    let mut likely_ends = ends.into_iter().rev().take(3);
    likely_ends.find_map(|end| Some((whole_key(digits::base64(&text[..end]))?, end)))
}

/// Reads an RSA key whose `word` has the type of the next line at its end, as `cat` leaves it when a file has
/// no comment and no final newline.
fn key_before_joined_line(word: &str) -> Option<(Entry, usize)> {
    let len = rsa_digits(word)?;
    let next = word.get(len..)?.trim_start_matches('=');
    if !ssh_public::is_type(next.as_bytes()) {
        return None;
    }
    Some((
        whole_key(digits::base64(&word[..len]))?,
        word.len() - next.len(),
    ))
}

/// Reads an RSA key in which each `+` has become a space.
fn key_with_spaces(text: &str) -> Option<(Entry, usize)> {
    let near = &text.as_bytes()[..text.len().min(MOST_DIGITS)];
    let line = &text[..span(near, |byte| is_digit(byte) || byte == b' ')];
    let len = rsa_digits(line)?;
    let entry = whole_key(digits::base64_with_spaces(line.get(..len)?))?;
    Some((entry, len + span(&text.as_bytes()[len..], is_digit)))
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
    let mut entry = key.commented(armour.header("Comment").unwrap_or_default().as_bytes());
    entry.format = format;
    if armour.has_header_besides("Comment") {
        entry.omitted.push(Omission::SshHeaders);
    }
    Some(entry)
}

/// The comment loses its control characters, which could start a line of their own.
pub(crate) fn write_line(key: &PublicKey, comment: &str) -> String {
    let line = format!(
        "ssh-rsa {} {}",
        Base64::encode_string(&key.ssh_wire()),
        comment.replace(crate::encoding::text::is_control, " ")
    );
    format!("{}\n", line.trim_end())
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::keyfile::tests::{KEYS, fixture, only_entry, public};

    fn line(index: usize) -> String {
        public(index, Format::OpenSsh, "").trim().to_owned()
    }

    #[test]
    fn each_field_of_a_line_is_read() {
        let entry = only_entry(&format!("@revoked a.example,[b]:22 {} old key ", line(0)));
        assert_eq!(entry.names(), ["old key", "a.example", "[b]:22"]);
        assert_eq!(entry.error(), Some(&Error::Revoked));

        let entry = only_entry(&format!("command=\"echo \\\"a b\\\"\",no-pty {}", line(0)));
        assert_eq!(entry.public_key(), Some(KEYS[0].public_key()));
        assert!(entry.names().is_empty() && entry.warnings.is_empty());
    }

    #[test]
    fn the_type_must_be_that_of_the_key() {
        let certificate = String::from_utf8(fixture("public.ssh-certificate")).unwrap();
        let types = [
            "ssh-ed25519",
            "ssh-dss",
            "ecdsa-sha2-nistp256",
            "ssh-rsa-cert-v01@openssh.com",
        ];
        let mislabelled = types.map(|name| line(0).replace("ssh-rsa", name));
        for text in mislabelled
            .into_iter()
            .chain([certificate.replace("-cert-v01@openssh.com", "")])
        {
            for text in [format!("Here it is:\n{text}"), text] {
                assert_eq!(
                    only_entry(&text).error(),
                    Some(&Cause::SshTypeMismatch.error()),
                    "{text}"
                );
            }
        }
        assert_eq!(
            only_entry(&line(0).replace("ssh-rsa", "rsa-sha2-256")).error(),
            None
        );
    }

    #[test]
    fn wrong_padding_is_warned_of() {
        let padded = String::from_utf8(fixture("public.ssh")).unwrap();
        assert!(only_entry(&padded).warnings.is_empty());
        for text in [
            padded.replace('=', ""),
            padded.replacen('=', "==", 1),
            line(0) + "=",
        ] {
            assert_eq!(
                only_entry(&text).warnings,
                [Warning::WrongPadding],
                "{text}"
            );
        }
    }

    #[test]
    fn a_joined_line_gives_its_first_key_and_a_warning() {
        for seam in ["", " me@host", " "] {
            let entry = only_entry(&[line(0), line(1)].join(seam));
            assert_eq!(entry.public_key(), Some(KEYS[0].public_key()));
            assert_eq!(entry.warnings, [Warning::JoinedLine], "{seam:?}");
        }
    }
}
