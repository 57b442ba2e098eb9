//! Normalising the many ways in which people and programs write a number.
//!
//! A number may be pasted from a web page, a spreadsheet, an RFC or another program's output.
//! Everything that reads a number passes its text through this module first, so a spelling means
//! the same in an argument, a file and a list.
//!
//! - [`characters`] maps other scripts' digits and typographic signs to ASCII, and drops colours.
//! - [`hex_dump`] recognises a long hex number as OpenSSL and the RFCs lay it out.
//! - [`groups`] recognises digits in groups, such as `1,000,003`.
//! - [`comment`] decides what a `#` means.
//! - [`rounded`] warns about a spelling that is valid, but may not be the number that was meant.
//!
//! This file removes the quotes or the type name around a number, and ties the steps together.

pub(super) mod characters;
pub(super) mod comment;
pub(super) mod groups;
pub(super) mod hex_dump;
mod rounded;

use std::borrow::Cow;

pub use characters::{is_operator, leading_digits, plain};
pub use rounded::misreading_warning;

/// The pairs of quotes that may surround a number: those of a string in JSON or Python, and the
/// `="…"` with which a spreadsheet's cell keeps all its digits.
const QUOTES: [(&str, &str); 3] = [("\"", "\""), ("'", "'"), ("=\"", "\"")];

/// Rewrites the text of one number or program into the form that the lexer reads.
///
/// This makes the characters [`plain`], removes any quotes, and turns a hex dump into `0x…`.
pub fn normalise(text: &str) -> Cow<'_, str> {
    let text = plain(text);
    let bare = unwrap_number(&text);
    if let Some(hex) = hex_dump::to_literal(bare) {
        return Cow::Owned(hex);
    }
    if bare.len() < text.len() {
        return Cow::Owned(bare.to_owned());
    }
    text
}

/// Whether the number at the end of `line` must continue on the next line. That is so after the `\`
/// that bc prints, and after the last colon of a line of OpenSSL's bytes.
pub fn continues_on_next_line(line: &str) -> bool {
    if line.ends_with('\\') {
        return true;
    }
    let line = line.trim();
    line.ends_with(':') && hex_dump::is_colon_bytes(line)
}

/// Removes the [`QUOTES`] or the Python type name around `text`, if there are any.
pub(super) fn unwrap_number(text: &str) -> &str {
    if !text.trim_end().ends_with(['"', '\'']) {
        return strip_python_type(text).unwrap_or(text);
    }
    for (open, close) in QUOTES {
        if let Some(rest) = text.trim().strip_prefix(open)
            && let Some(inside) = rest.strip_suffix(close)
        {
            return inside.trim();
        }
    }
    text
}

/// Returns the number in `np.int64(7)` or `mpz(7)`, which is how Python shows the integers of NumPy
/// and gmpy2.
fn strip_python_type(text: &str) -> Option<&str> {
    let (type_name, number) = text.trim().strip_suffix(')')?.split_once('(')?;
    let is_integer_type =
        type_name == "mpz" || type_name.starts_with("np.int") || type_name.starts_with("np.uint");
    let is_integer = characters::has_only_digits(characters::strip_sign(number));
    (is_integer_type && is_integer).then_some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_normalised(cases: &[(&str, &str)]) {
        for (text, expected) in cases {
            assert_eq!(normalise(text), *expected, "{text:?}");
        }
    }

    #[test]
    fn digits_and_signs_become_ascii() {
        assert_normalised(&[
            ("９７＋１", "97+1"),
            ("٩٧", "97"),
            ("९७", "97"),
            ("1’000", "1'000"),
            ("\u{200e}9\u{ad}7", "97"),
            ("\x1b[1;31m97\x1b[0m", "97"),
            // The right-to-left override stays, for the lexer to refuse.
            ("\u{202e}97", "\u{202e}97"),
        ]);
    }

    #[test]
    fn a_group_space_stays_only_within_a_number() {
        assert_normalised(&[
            ("1\u{a0}000\u{a0}003", "1\u{a0}000\u{a0}003"),
            ("2\u{a0}3\u{a0}5", "2 3 5"),
            ("2\u{2009}3", "2\u{2009}3"),
            ("2\u{2009}+\u{2003}3", "2 + 3"),
        ]);
    }

    #[test]
    fn quotes_and_python_types_are_removed() {
        for text in ["\"7\"", " ' 7 ' ", "=\"7\"", "“7”", "np.int64(7)", "mpz(7)"] {
            assert_eq!(normalise(text), "7");
        }
        for text in ["abs(7)", "mpz(7+1)", "\"7'"] {
            assert_eq!(normalise(text), text);
        }
    }

    #[test]
    fn a_hex_dump_becomes_a_literal() {
        assert_normalised(&[
            ("00:c3:5f:01", "0x00c35f01"),
            ("modulus:\n    00:c3:\n    5f:01 # note\n", "0x00c35f01"),
            ("Modulus=C35F01", "0xC35F01"),
            ("0x7FFF FFFF\n  0001", "0x7FFFFFFF0001"),
        ]);
    }

    #[test]
    fn what_may_not_be_one_hex_number_is_left_alone() {
        for text in [
            "12:30:45",
            "00:c3:5f:01:",
            "0x1234 5678",
            "7FFFFFFF FFFFFFFF",
            "Modulus=C3\n5F",
        ] {
            assert_eq!(normalise(text), text);
        }
    }

    #[test]
    fn a_backslash_or_the_colon_after_a_byte_continues_a_line() {
        assert!(continues_on_next_line("123\\"));
        assert!(continues_on_next_line("  00:c3: "));
        assert!(!continues_on_next_line("00:c3"));
        assert!(!continues_on_next_line("modulus:"));
    }

    #[test]
    fn only_a_likely_misreading_gets_a_warning() {
        for text in [
            "2.000",
            "-17.000 # note",
            "2.30584E+18",
            "1e+23",
            "1.2345e10",
        ] {
            assert!(misreading_warning(text).is_some(), "{text}");
        }
        for text in [
            "2.0",
            "1234.000",
            "1e23",
            "2.5e9",
            "1.2345E+4",
            "0x1e+5",
            "97",
        ] {
            assert_eq!(misreading_warning(text), None, "{text}");
        }
    }
}
