//! Picks out *leftovers*: key material that no format accounts for.
//!
//! The search passes this module all the text and bytes in which it found no entry. Two things are
//! picked out: long numbers, any of which may be a modulus, and fragments that only a key or a
//! certificate has. An audit checks the first kind and reports the second, so that nothing is
//! missed in silence.

use std::ops::{Range, RangeInclusive};

use zeroize::Zeroizing;

use crate::encoding::digits::{self, count_leading, is_base64};
use crate::encoding::quoted;

/// Something that looks like key material, and is no entry.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) enum Leftover {
    /// A long number with no key around it.
    Number(LooseNumber),
    /// A part of a key or a certificate.
    Fragment,
    /// A long number with a few characters in it that are no digits.
    MalformedNumber,
    /// A private key of the `age` program.
    AgeIdentity,
}

/// A number as long as a modulus. It may be a secret, such as a prime.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct LooseNumber {
    /// The digits alone, with no prefix or separator.
    pub(crate) digits: Zeroizing<String>,
    pub(crate) radix: Radix,
    /// Whether the digits were in groups or on several lines, so that they may not be one number at
    /// all.
    pub(crate) is_grouped: bool,
    /// What the name before the digits says, if there is one.
    pub(crate) name_hint: NameHint,
}

/// What the name of a long number says about whether it is a modulus. The variants run from the
/// least doubt to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NameHint {
    /// The number has no name, or one that says nothing against it.
    Nothing,
    /// The name is a letter that usually stands for something else, but that may also be a mere
    /// label.
    LikelyOther,
    /// The number is no modulus.
    Other,
}

impl NameHint {
    /// Judges the name that a number is assigned to.
    pub(crate) fn of(name: &str) -> Self {
        const LETTERS: [&str; 10] = ["c", "ct", "d", "g", "m", "p", "q", "s", "x", "y"];
        const WORDS: [&str; 12] = [
            "ciphertext",
            "digest",
            "generator",
            "hash",
            "message",
            "msg",
            "phi",
            "plaintext",
            "prime",
            "sha512",
            "sig",
            "signature",
        ];
        let is_among = |names: &[&str]| names.iter().any(|known| name.eq_ignore_ascii_case(known));
        if is_among(&WORDS) {
            Self::Other
        } else if is_among(&LETTERS) {
            Self::LikelyOther
        } else {
            Self::Nothing
        }
    }

    /// Judges the text `before` a number, which may end with a name or a label.
    fn before(before: &str) -> Self {
        /// How many bytes before the number a label is looked for.
        const REACH: usize = 80;
        // A certificate's dump has `Signature Value:`, or only `Signature Algorithm: …`, on the
        // line before.
        let near = &before[before.ceil_char_boundary(before.len().saturating_sub(REACH))..];
        let last_line = near
            .trim_ascii_end()
            .rsplit('\n')
            .next()
            .unwrap_or_default();
        let labels = ["Signature Value:", "Signature Algorithm:"];
        if labels
            .iter()
            .any(|label| last_line.trim_ascii_start().starts_with(label))
        {
            return Self::Other;
        }
        quoted::assigned_name(before.as_bytes()).map_or(Self::Nothing, Self::of)
    }
}

/// The base that a [`LooseNumber`] is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Radix {
    Decimal,
    Hex,
    Base64,
}

impl Radix {
    /// Returns how many digits a modulus of 512 to 32768 bits has, with a sign byte. In base64, a
    /// modulus of under 1024 bits is not looked for.
    fn lengths(self) -> RangeInclusive<usize> {
        match self {
            Self::Decimal => 154..=9865,
            Self::Hex => 128..=8194,
            Self::Base64 => 171..=5464,
        }
    }
}

/// The DER of the identifier `rsaEncryption`.
const RSA_IDENTIFIER: &[u8] = b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01";

/// Text that is found only in an encoded key or certificate. The tests derive each from real keys.
const MARKS: [&str; 24] = [
    // The RSA identifier, in the three alignments of base64 and in hex.
    "KoZIhvcNAQEB",
    "qhkiG9w0BAQE",
    "qGSIb3DQEBAQ",
    "2a864886f70d010101",
    "2A864886F70D010101",
    // The version field of a certificate.
    "gAwIBAgI",
    // The start of a PKCS #1 private key, and of a public key of each usual size.
    "IBAAKC",
    "IBAAKB",
    "IBAAJB",
    "MIGJAoGBA",
    "MIIBCgKCAQEA",
    "MIIBigKCAYEA",
    "MIICCgKCAgEA",
    // `ssh-rsa`, its certificate, and `openssh-key-v1`.
    "AAAAB3NzaC1yc2E",
    "AAAAHHNzaC1yc2E",
    "b3BlbnNzaC1rZXktdjE",
    // A second layer of base64, over `ssh-rsa AAAA`, over `{"kty":"RSA` and over each PEM label.
    "c3NoLXJzYSBBQUFB",
    "eyJrdHkiOiJSU0",
    "LS0tLS1CRUdJTiBSU0Eg",
    "LS0tLS1CRUdJTiBQUklW",
    "LS0tLS1CRUdJTiBQVUJM",
    "LS0tLS1CRUdJTiBDRVJU",
    "LS0tLS1CRUdJTiBPUEVO",
    "LS0tLS1CRUdJTiBFTkNS",
];

/// The widths at which programs fold digits into lines.
const LINE_WIDTHS: Range<usize> = 16..100;

/// Looks for the start of an RSA key in binary data: in an SPKI or PKCS #8, in PKCS #1, or as SSH
/// sends it.
pub(super) fn in_bytes(bytes: &[u8]) -> Option<Leftover> {
    let has_key = (0..bytes.len()).any(|at| starts_key(&bytes[at..]));
    has_key.then_some(Leftover::Fragment)
}

/// Whether `bytes` start with something that only an RSA key has. In DER, 0x30 is a sequence, 0x02
/// an integer and 0x06 an identifier, and 0x81 or 0x82 announces a length of one or two bytes.
#[inline]
fn starts_key(bytes: &[u8]) -> bool {
    match bytes {
        [0x06, 0x09, ..] => {
            // After the identifier and a NULL, an SPKI has a bit string, and PKCS #8 has an octet
            // string with a sequence in it. A signature has the identifier too, but no structure in
            // the string after it.
            let after = bytes.strip_prefix(RSA_IDENTIFIER).unwrap_or_default();
            matches!(
                after,
                [0x05, 0, 0x03, ..] | [0x05, 0, 0x04, 0x82, _, _, 0x30, 0x82, ..]
            )
        }
        // A private key in PKCS #1: a sequence, the version 0, and a long integer.
        [0x30, 0x82, _, _, 0x02, 0x01, 0, 0x02, 0x81 | 0x82, ..] => true,
        // A public key in PKCS #1 with e = 65537, of 2048 bits or a multiple of 1024 more.
        [0x30, 0x82, _, 0x0a | 0x8a, 0x02, 0x82, _, 0x01 | 0x81, ..] => true,
        // SSH's name for the type after its length, and the start of the exponent's length.
        [0, 0, 0, 7, rest @ ..] => rest.starts_with(b"ssh-rsa\0\0\0"),
        _ => false,
    }
}

/// Lists the leftovers in `text`, in their order.
pub(super) fn in_text(text: &str) -> Vec<(Range<usize>, Leftover)> {
    let mut found = Vec::new();
    // The text from here on has not been searched for numbers yet.
    let mut searched = 0;
    let mut at = 0;
    while let Some(block) = next_block(text, at) {
        at = block.end;
        let Some(leftover) = in_block(text, &block) else {
            continue;
        };
        found.extend(numbers(text, searched..block.start));
        searched = block.end;
        found.push((block, leftover));
    }
    found.extend(numbers(text, searched..text.len()));
    found
}

/// Finds the next word of base64 from `at` on that is at least as long as a folded line.
fn next_long_word(bytes: &[u8], mut at: usize) -> Option<Range<usize>> {
    loop {
        let start = at + count_leading(&bytes[at..], |byte| !is_base64(byte));
        if start == bytes.len() {
            return None;
        }
        at = start + count_leading(&bytes[start..], is_base64);
        if at - start >= LINE_WIDTHS.start {
            return Some(start..at);
        }
    }
}

/// Finds the next block from `at` on: a long word of base64, with any lines that it is folded into.
/// Those have one width, and a shorter line is the last.
fn next_block(text: &str, at: usize) -> Option<Range<usize>> {
    let bytes = text.as_bytes();
    let mut block = next_long_word(bytes, at)?;

    let mut width = block.len();
    let mut is_second_line = true;
    while LINE_WIDTHS.contains(&width) && bytes.get(block.end) == Some(&b'\n') {
        let start = block.end + 1 + count_leading(&bytes[block.end + 1..], |byte| byte == b' ');
        let line_width = count_leading(&bytes[start..], is_base64);
        // The first line may be short, if something stood before it or its start is lost.
        if is_second_line && LINE_WIDTHS.contains(&line_width) {
            width = width.max(line_width);
        }
        is_second_line = false;

        // A dash is a digit of base64url, but at the start of a line it is taken for `-----END`.
        if line_width == 0 || line_width > width || bytes[start] == b'-' {
            break;
        }
        block.end = start + line_width;
        if line_width < width {
            break;
        }
    }
    Some(block)
}

/// Returns the leftover that the base64 at `block` in `text` is, if it is one.
fn in_block(text: &str, block: &Range<usize>) -> Option<Leftover> {
    const MIN_FRAGMENT_LEN: usize = 32;
    let digits = &text[block.clone()];
    if digits.len() < MIN_FRAGMENT_LEN {
        return None;
    }
    if is_age_identity(digits) {
        return Some(Leftover::AgeIdentity);
    }
    if MARKS.iter().any(|mark| digits.contains(mark)) || starts_end_marker(&text[block.end..]) {
        return Some(Leftover::Fragment);
    }

    // A word with a number in hex or decimal in it is left to `numbers`.
    let is_base64_number = Radix::Base64.lengths().contains(&digits.len())
        && !digits.contains('\n')
        && !is_mostly_hex(digits);
    if !is_base64_number {
        return None;
    }
    Some(Leftover::Number(LooseNumber {
        digits: Zeroizing::new(digits.to_owned()),
        radix: Radix::Base64,
        is_grouped: false,
        name_hint: NameHint::before(&text[..block.start]),
    }))
}

/// Whether `word` is a private key of `age`: its prefix and 58 digits of Bech32.
fn is_age_identity(word: &str) -> bool {
    let digits = word.strip_prefix("AGE-SECRET-KEY-1");
    digits.is_some_and(|digits| digits.len() >= 58)
}

/// Whether `text` starts with the last line of a key's armour, after any padding.
fn starts_end_marker(text: &str) -> bool {
    /// Enough bytes for the padding and the line.
    const REACH: usize = 80;
    let text = &text[..text.floor_char_boundary(REACH)];
    let Some(rest) = text
        .trim_start_matches(['=', '\n', ' '])
        .strip_prefix("-----END ")
    else {
        return false;
    };
    let label = rest.split('-').next().unwrap_or(rest);
    label.ends_with("KEY") || label.ends_with("CERTIFICATE")
}

/// Whether three quarters of `word` are hex digits, and a third decimal ones. In random base64
/// those shares are a third and a sixth. The second test keeps out base64 for zeros, which is all
/// `A`.
fn is_mostly_hex(word: &str) -> bool {
    let hex = word.bytes().filter(u8::is_ascii_hexdigit).count();
    let decimal = word.bytes().filter(u8::is_ascii_digit).count();
    hex == word.len() || (4 * hex >= 3 * word.len() && 3 * decimal >= word.len())
}

/// Lists the numbers in hex or decimal in `text[within]`.
fn numbers(text: &str, within: Range<usize>) -> Vec<(Range<usize>, Leftover)> {
    let text = &text[..within.end];
    let mut found = Vec::new();
    let mut at = within.start;
    loop {
        at += count_leading(&text.as_bytes()[at..], |byte| !byte.is_ascii_alphanumeric());
        if at == text.len() {
            return found;
        }
        let range = at..end_of_groups(text, at);
        at = range.end;

        // Of the three bases, hex has the fewest digits.
        if range.len() < *Radix::Hex.lengths().start() {
            continue;
        }
        let name_hint = NameHint::before(&text[..range.start]);
        if let Some(leftover) = number(&text[range.clone()], name_hint) {
            found.push((range, leftover));
        }
    }
}

/// Finds the end of the word at `start`. If the word is a short group of hex digits, the groups of
/// the same width that follow it are included, and a shorter one on a line of its own.
fn end_of_groups(text: &str, start: usize) -> usize {
    let bytes = text.as_bytes();
    let word_end =
        |start: usize| start + count_leading(&bytes[start..], |byte| byte.is_ascii_alphanumeric());
    let is_hex =
        |range: Range<usize>| !range.is_empty() && bytes[range].iter().all(u8::is_ascii_hexdigit);

    let mut end = word_end(start);
    let width = end - start;
    if width >= LINE_WIDTHS.end || !is_hex(start..end) {
        return end;
    }
    loop {
        let next = end + count_leading(&bytes[end..], |byte| b": \t\n\\".contains(&byte));
        let line_breaks = text[end..next].matches('\n').count();
        let next_end = word_end(next);
        let is_last_line = line_breaks == 1
            && next_end - next < width
            && bytes.get(next_end).is_none_or(|&byte| byte == b'\n');
        let fits = next_end - next == width || is_last_line;
        if line_breaks > 1 || !is_hex(next..next_end) || !fits {
            return end;
        }
        end = next_end;
        if is_last_line {
            return end;
        }
    }
}

/// Reads a word, or a row of groups, as a number.
fn number(written: &str, name_hint: NameHint) -> Option<Leftover> {
    let unprefixed = written
        .strip_prefix("0x")
        .or_else(|| written.strip_prefix("0X"));
    // Python 2 and JavaScript mark a long integer with a letter.
    let body = unprefixed.unwrap_or(written).trim_end_matches(['L', 'n']);
    let mut digits = Zeroizing::new(String::with_capacity(body.len()));
    digits.extend(body.chars().filter(char::is_ascii_alphanumeric));

    if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        let is_malformed = Radix::Hex.lengths().contains(&digits.len()) && is_mostly_hex(&digits);
        return is_malformed.then_some(Leftover::MalformedNumber);
    }
    if is_key_in_hex(&digits) {
        return Some(Leftover::Fragment);
    }
    // One digit over and over is padding, or base64 for zeros.
    let first_digit = digits.bytes().next();
    if digits.bytes().all(|byte| Some(byte) == first_digit) {
        return None;
    }
    let is_decimal = unprefixed.is_none()
        && !body.contains(':')
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    let radix = if is_decimal {
        Radix::Decimal
    } else {
        Radix::Hex
    };
    if !radix.lengths().contains(&digits.len()) {
        return None;
    }
    Some(Leftover::Number(LooseNumber {
        is_grouped: digits.len() < body.len(),
        digits,
        radix,
        name_hint,
    }))
}

/// Whether the first of these hex `digits` stand for the start of a key, in binary or as text.
fn is_key_in_hex(digits: &str) -> bool {
    /// How many digits are decoded.
    const REACH: usize = 256;
    let whole_bytes = digits.len().min(REACH) / 2;
    let Some(bytes) = digits::decode_hex(&digits[..2 * whole_bytes]) else {
        return false;
    };
    let has_mark =
        |text: &str| text.contains("-----BEGIN ") || MARKS.iter().any(|mark| text.contains(mark));
    in_bytes(&bytes).is_some() || str::from_utf8(&bytes).is_ok_and(has_mark)
}
