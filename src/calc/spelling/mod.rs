//! Normalising the many ways in which people and programs write a number.
//!
//! A number may be pasted from a web page, a spreadsheet, an RFC or another program's output.
//! Everything that reads a number passes its text through this module first, so a spelling means the
//! same in an argument, a file and a list.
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

pub use characters::{is_operator, plain};
pub use rounded::doubt;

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
