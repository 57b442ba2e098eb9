//! Reads and writes SSH public keys as text: a line of a `.pub`, `authorized_keys` or `known_hosts`
//! file. It also reads the armour of RFC 4716.
//!
//! A line is `[@marker] [options or hosts] type base64 [comment]` (sshd(8)), and has one key. The
//! base64 decodes to a *blob*, which `ssh_public.rs` parses. The options and the comment are free
//! text, and whatever looks like a key in them is not the line's key.
//!
//! Lines get mangled when they are pasted, so a key is also read if it is folded over several
//! lines, if each `+` has become a space, or if the next line is joined to it.

use super::ssh_public::{self, MALFORMED, MAX_TYPE_LEN};
use crate::encoding::digits::{self, WipedBytes, count_leading};
use crate::encoding::examined::count_examined;
use crate::encoding::pem::{Armour, ArmourError};
use crate::encoding::ssh_wire::WireReader;
use crate::encoding::text;
use crate::keyfile::cause::Cause;
use crate::keyfile::components::ParseError;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::key::Format;
use crate::keyfile::warning::{Omission, Warning};
use crate::rsa::PublicKey;
use crate::search::TextMatch;
use base64ct::{Base64, Encoding};

/// The start of every blob in base64, since the length of its type is a small number.
const BLOB_START: &str = "AAAA";
/// The start of an `ssh-rsa` blob in base64.
const RSA_BLOB_START: &str = "AAAAB3NzaC1yc2E";
/// More digits of base64 than the largest key has.
const MAX_DIGITS: usize = 1 << 14;

/// The fields of a line before its key.
struct LeadingFields<'a> {
    /// `@revoked` or `@cert-authority`, in `known_hosts`.
    marker: Option<&'a str>,
    hosts_or_options: Option<&'a str>,
    key_type: &'a str,
    /// The length of the text before the type.
    type_start: usize,
    /// The text from the key's first digit on.
    rest: &'a str,
}

impl<'a> LeadingFields<'a> {
    /// Reads the fields that start `text`, if a type and a key follow them. Unless `text`
    /// `starts_word`, it must start with the type.
    fn parse(text: &'a str, starts_word: bool) -> Option<Self> {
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
            if !starts_word || hosts_or_options.is_some() {
                return None;
            }

            let (word, after_word) = split_field(rest)?;
            rest = after_word;
            let is_marker = word.ends_with("@revoked") || word.ends_with("@cert-authority");
            if is_marker && marker.is_none() {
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
        let are_options = hosts.contains(['"', '=']);
        if are_options {
            return;
        }
        for host in hosts.split(',') {
            let host = host.trim_end_matches(':');
            if host.len() > 1 {
                entry.aliases.push(host.to_owned());
            }
        }
    }
}

/// Reads the SSH line that starts `text`, if one does. `starts_word` says that white space or
/// nothing comes before `text`.
pub(crate) fn read_line(text: &str, starts_word: bool) -> Option<TextMatch<Entry>> {
    let fields = LeadingFields::parse(text, starts_word)?;
    let (mut entry, digits_len) = read_digits(fields.rest);
    let (digits, after) = fields.rest.split_at(digits_len);
    let comment = &after[..after.find('\n').unwrap_or(after.len())];
    count_examined(comment.len());

    if comment.starts_with(['\\', '%', '&']) {
        // The key runs into an escape, so the line is not yet as it was written.
        entry = Entry::unusable(Format::OpenSsh, Role::Public, MALFORMED);
    }
    if let (Some(key), Some(format)) = (&entry.public, entry.format) {
        if !ssh_public::line_type_matches(fields.key_type, format) {
            let error = ParseError::with_key(Cause::SshTypeMismatch.error(), key);
            entry = Entry::unusable(format, Role::Public, error);
        } else if has_wrong_padding(digits) {
            entry.warnings.push(Warning::WrongPadding);
        }
    }
    if has_joined_line(comment) {
        entry.warnings.push(Warning::JoinedLine);
    }
    entry = entry.with_comment(name_in(comment).as_bytes());
    fields.apply_to(&mut entry);

    let comment_start = text.len() - after.len();
    let len = comment_start + comment.len();
    let free_text = vec![0..fields.type_start, comment_start..len];
    Some(TextMatch {
        item: entry,
        len,
        free_text,
    })
}

fn skip_blanks(text: &str) -> &str {
    &text[count_leading(text.as_bytes(), |byte| byte == b' ' || byte == b'\t')..]
}

/// Splits `text` into the field that starts it, in which blanks may be quoted, and what follows the
/// blanks after that field. Returns `None` if the line ends first.
fn split_field(text: &str) -> Option<(&str, &str)> {
    let bytes = text.as_bytes();
    let mut is_quoted = false;
    let mut at = 0;
    loop {
        at += count_leading(&bytes[at..], |byte| {
            !matches!(byte, b'\n' | b'\\' | b'"' | b' ' | b'\t')
        });
        match bytes[at..] {
            [] | [b'\n', ..] => return None,
            [b'\\', b'"', ..] => at += 1,
            [b'"', ..] => is_quoted = !is_quoted,
            [b' ' | b'\t', ..] if !is_quoted => {
                return Some((&text[..at], skip_blanks(&text[at..])));
            }
            _ => {}
        }
        at += 1;
    }
}

fn is_base64_or_padding(byte: u8) -> bool {
    digits::is_base64(byte) || byte == b'='
}

/// If `text` starts with a type and what may be its key, returns the type and the text from the key
/// on.
fn split_type(text: &str) -> Option<(&str, &str)> {
    /// A word that does not start as a blob does must be this long to be taken for a damaged key.
    const MIN_KEY_DIGITS: usize = 40;

    let near = &text.as_bytes()[..text.len().min(MAX_TYPE_LEN + 1)];
    let type_len = count_leading(near, |byte| {
        byte.is_ascii_alphanumeric() || b"-@.".contains(&byte)
    });
    let (key_type, after_type) = text.split_at(type_len);
    if !ssh_public::is_type(key_type.as_bytes()) {
        return None;
    }

    // The line may be folded right after the type.
    let next_line = skip_blanks(after_type).strip_prefix('\n');
    let key = skip_blanks(next_line.unwrap_or(after_type));
    let has_separator = key.len() < after_type.len();
    if !has_separator {
        return None;
    }

    let is_key = key.starts_with(BLOB_START)
        || (!after_type.starts_with('\n')
            && count_leading(key.as_bytes(), is_base64_or_padding) >= MIN_KEY_DIGITS);
    is_key.then_some((key_type, key))
}

/// Whether `word` is a whole blob with too few or too many `=` signs. OpenSSH takes base64 only
/// with exactly the padding that it needs.
fn has_wrong_padding(word: &str) -> bool {
    if word.len().is_multiple_of(4) && !word.ends_with("===") {
        return false;
    }
    // Digits that were folded or cut short, or whose `+` became spaces, are not as OpenSSH got them
    // anyway.
    !word.contains([' ', '\n'])
        && digits::decode_base64(word).is_some_and(|blob| ssh_public::is_whole(&blob))
}

/// Whether a comment has a key in it that no sentence leads up to. Then two lines were likely
/// joined.
fn has_joined_line(comment: &str) -> bool {
    let mut keys = comment.match_indices("ssh-rsa AAAA");
    split_type(comment).is_some() || keys.any(|(at, _)| !leads_up_to_key(&comment[..at]))
}

/// Whether `text` ends as prose before a key does: with a word, a colon or `=`, then a space, and
/// perhaps an opening quote.
fn leads_up_to_key(text: &str) -> bool {
    let Some(words) = text.trim_end_matches(['"', '\'']).strip_suffix(' ') else {
        return false;
    };
    words.ends_with(|c: char| c.is_alphabetic() || c == ':' || c == '=')
}

/// Returns the name of the key, given the rest of its line.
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

/// Reads the key whose base64 starts `text`. Returns its entry and the length of the base64.
///
/// The lengths inside a blob say where it ends, so the base64 may be folded, have spaces that were
/// once `+`, or run straight into the next line.
fn read_digits(text: &str) -> (Entry, usize) {
    let len = count_leading(text.as_bytes(), is_base64_or_padding);
    if let Some(entry) = read_whole_blob(digits::decode_base64(&text[..len])) {
        return (entry, len);
    }
    folded_key(text, len)
        .or_else(|| key_before_joined_line(&text[..len]))
        .or_else(|| key_with_spaces(text))
        .unwrap_or_else(|| (read_broken_key(&text[..len]), len))
}

/// Reads the outcome of decoding some base64, if that is exactly one blob.
fn read_whole_blob(decoded: Option<WipedBytes>) -> Option<Entry> {
    let blob = decoded?;
    if !ssh_public::is_whole(&blob) {
        return None;
    }
    ssh_public::read(&blob)
}

/// Reads a key that goes on over the following lines. Its first line ends at `first_end`.
fn folded_key(text: &str, first_end: usize) -> Option<(Entry, usize)> {
    let mut ends = Vec::new();
    let mut end = first_end;
    while end < MAX_DIGITS && !text[..end].ends_with('=') {
        let Some(line) = skip_blanks(&text[end..]).strip_prefix('\n') else {
            break;
        };
        let line = skip_blanks(line);
        let word_len = count_leading(line.as_bytes(), is_base64_or_padding);
        if word_len == 0 || split_type(line).is_some() {
            break;
        }
        end = text.len() - line.len() + word_len;
        ends.push(end);
    }

    // The loop may have taken along the first word of the next entry, or of some prose, so the
    // last few ends are tried.
    for &end in ends.iter().rev().take(3) {
        if let Some(entry) = read_whole_blob(digits::decode_base64(&text[..end])) {
            return Some((entry, end));
        }
    }
    None
}

/// Reads an RSA key whose `word` has the type of the next line at its end, as `cat` leaves it when
/// a file has no comment and no final newline.
fn key_before_joined_line(word: &str) -> Option<(Entry, usize)> {
    let len = rsa_digit_count(word)?;
    let next = word.get(len..)?.trim_start_matches('=');
    if !ssh_public::is_type(next.as_bytes()) {
        return None;
    }
    let entry = read_whole_blob(digits::decode_base64(&word[..len]))?;
    Some((entry, word.len() - next.len()))
}

/// Reads an RSA key in which each `+` has become a space.
fn key_with_spaces(text: &str) -> Option<(Entry, usize)> {
    let near = &text.as_bytes()[..text.len().min(MAX_DIGITS)];
    let line = &text[..count_leading(near, |byte| is_base64_or_padding(byte) || byte == b' ')];
    let len = rsa_digit_count(line)?;
    let entry = read_whole_blob(digits::decode_base64_with_spaces(line.get(..len)?))?;
    Some((
        entry,
        len + count_leading(&text.as_bytes()[len..], is_base64_or_padding),
    ))
}

/// Works out how many digits, without padding, the `ssh-rsa` key that starts `line` has.
fn rsa_digit_count(line: &str) -> Option<usize> {
    /// These digits hold 27 bytes: the type, an e of up to 8 bytes, and the length of n.
    const HEADER_DIGITS: usize = 36;
    /// Each of the three strings follows its length in four bytes.
    const LENGTHS_LEN: usize = 3 * 4;

    let header = line.get(..HEADER_DIGITS)?;
    if !header.starts_with(RSA_BLOB_START) {
        return None;
    }
    let header = digits::decode_base64_with_spaces(header)?;
    let mut wire = WireReader(&header);
    let [key_type, e] = wire.strings()?;
    let n_len = wire.uint32()? as usize;

    // Base64 has four digits for every three bytes.
    let blob_len = (LENGTHS_LEN + key_type.len() + e.len()).checked_add(n_len)?;
    Some(blob_len.checked_mul(4)?.div_ceil(3))
}

/// Makes the entry for base64 that is no whole blob. Its start still tells the type of the key, and
/// a certificate that is cut short still has its key.
fn read_broken_key(word: &str) -> Entry {
    let unpadded = word.trim_end_matches('=');
    let whole_groups = &unpadded[..unpadded.len() / 4 * 4];
    let blob = digits::decode_base64(unpadded).or_else(|| digits::decode_base64(whole_groups));

    if let Some(blob) = blob
        && let Some(entry) = ssh_public::read(&blob)
        && (entry.error().is_some() || entry.format == Some(Format::SshCertificate))
    {
        return entry;
    }
    Entry::unusable(Format::OpenSsh, Role::Public, MALFORMED)
}

/// Reads `armour` if it is a public key by RFC 4716: `BEGIN SSH2 PUBLIC KEY`.
pub(crate) fn read_rfc4716(armour: &Armour) -> Option<Entry> {
    if armour.label != "SSH2 PUBLIC KEY" {
        return None;
    }
    let entry = ssh_public::read(armour.content.as_ref()?)?;
    if !entry.is_well_formed() && armour.error() != Some(ArmourError::Unclosed) {
        return None;
    }

    let comment = armour.header("Comment").unwrap_or_default();
    let mut entry = entry.with_comment(comment.as_bytes());
    // A certificate keeps its own format.
    if entry.format == Some(Format::OpenSsh) {
        entry.format = Some(Format::Rfc4716);
    }
    if armour.has_header_besides("Comment") {
        entry.omitted.push(Omission::SshHeaders);
    }
    Some(entry)
}

/// Writes `key` as one line. Each control character in `comment` becomes a space, since it could
/// start a line of its own.
pub(crate) fn write_line(key: &PublicKey, comment: &str) -> String {
    let blob = Base64::encode_string(&key.ssh_wire());
    let comment = comment.replace(text::is_control, " ");
    let line = format!("ssh-rsa {blob} {comment}");
    format!("{}\n", line.trim_end())
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::keyfile::error::Error;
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
