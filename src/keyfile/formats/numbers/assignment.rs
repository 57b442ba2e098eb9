//! The left side of an assignment: the names that the numbers of a key go by, and the syntax of
//! `name =`.

use super::literal::skip;
use crate::encoding::digits::count_leading;

/// The longest name of a component, with its punctuation.
const MAX_NAME_LEN: usize = 24;

/// One of the numbers of a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Component {
    N,
    E,
    D,
    /// The prime with this index: p is 0, and q is 1.
    Prime(u8),
    /// A value for the Chinese remainder theorem, such as dP. These are derived again, and not
    /// read.
    CrtValue,
    /// Shows that the numbers are those of a discrete logarithm, and not of RSA.
    Generator,
}

impl Component {
    /// Returns the component that `name` stands for, whatever its letter case and punctuation, and
    /// with or without `rsa` before it.
    pub(super) fn named(name: &str) -> Option<Self> {
        if name.len() > MAX_NAME_LEN {
            return None;
        }

        // A stack buffer, because `name` may be a fragment of a private key.
        let mut letters = [0; MAX_NAME_LEN];
        let mut len = 0;
        for byte in name.bytes().filter(u8::is_ascii_alphanumeric) {
            letters[len] = byte.to_ascii_lowercase();
            len += 1;
        }
        let letters = &letters[..len];

        let component = match letters.strip_prefix(b"rsa").unwrap_or(letters) {
            b"n" | b"modulus" | b"publicmodulus" => Self::N,
            b"e" | b"exp" | b"pubexp" | b"exponent" | b"publicexponent" => Self::E,
            b"d" | b"privateexponent" => Self::D,
            b"p" | b"primep" | b"privatep" => Self::Prime(0),
            b"q" | b"primeq" | b"privateq" => Self::Prime(1),
            // `prime1` to `prime9`, and `r3` to `r9`, which count from 1.
            &[b'p', b'r', b'i', b'm', b'e', digit @ b'1'..=b'9'] | &[b'r', digit @ b'3'..=b'9'] => {
                Self::Prime(digit - b'1')
            }
            b"g" | b"generator" => Self::Generator,
            other if is_crt_value(other) => Self::CrtValue,
            _ => return None,
        };
        Some(component)
    }
}

/// Whether `name` is what JWK, .NET or OpenSSL calls a CRT value. `exponent` is here for OpenSSL's
/// `exponent1` and `exponent2`. Without a digit it is e, which the caller has matched already.
fn is_crt_value(name: &[u8]) -> bool {
    let stem = match name {
        [stem @ .., b'1'..=b'9'] => stem,
        _ => name,
    };
    matches!(
        stem,
        b"dp"
            | b"dq"
            | b"qi"
            | b"qinv"
            | b"inverseq"
            | b"dmp"
            | b"dmq"
            | b"iqmp"
            | b"exponent"
            | b"coefficient"
    )
}

/// The start of an assignment.
pub(super) struct Assignment<'a> {
    /// The name, without any `key.` before it.
    pub(super) name: &'a str,
    /// The text after the `=` or `:`.
    pub(super) rest: &'a str,
}

impl<'a> Assignment<'a> {
    /// Reads the `name =`, `name :=` or `name:` that starts `text`. A name is one word, or two such
    /// as `public exponent`.
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        /// The most bytes that are read as a name.
        const REACH: usize = 32;
        let start = &text.as_bytes()[..text.len().min(REACH)];
        let is_name_byte = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.';

        let mut len = count_leading(start, is_name_byte);
        if len == 0 {
            return None;
        }
        let first_word = &text[..len];
        let is_adjective =
            first_word.eq_ignore_ascii_case("public") || first_word.eq_ignore_ascii_case("private");
        if is_adjective && start.get(len) == Some(&b' ') {
            len += 1 + count_leading(&start[len + 1..], is_name_byte);
        }

        let after_name = without_size(&text[len..]);
        let operator = skip(after_name, b" \t");
        let rest = operator
            .strip_prefix(":=")
            .or_else(|| operator.strip_prefix(['=', ':']))?;
        let name = text[..len].rsplit('.').next()?;
        Some(Self { name, rest })
    }

    /// Reads an assignment to a component of a key after up to three other words, as in
    /// `const int e = 3`. Returns the text from the name on, too.
    pub(super) fn parse_after_type(mut text: &'a str) -> Option<(Self, &'a str)> {
        const MAX_WORDS: usize = 3;
        for _ in 0..MAX_WORDS {
            let word_len = count_leading(text.as_bytes(), |byte| byte.is_ascii_alphanumeric());
            text = text[word_len..].strip_prefix(' ')?;
            if let Some(assignment) = Self::parse(text)
                && Component::named(assignment.name).is_some()
            {
                return Some((assignment, text));
            }
        }
        None
    }
}

/// Skips a size after a name, as in `Modulus (2048 bits):`, which a viewer of certificates prints.
fn without_size(text: &str) -> &str {
    let Some(size) = text.strip_prefix(" (") else {
        return text;
    };
    let digits = count_leading(size.as_bytes(), |byte| byte.is_ascii_digit());
    size[digits..].strip_prefix(" bits)").unwrap_or(text)
}
