//! The ways that people and programs write a number, brought to the one that the lexer reads.
//!
//! Whatever reads a number starts here, so a spelling means the same wherever it comes from.

pub(super) mod characters;
pub(super) mod comment;
pub(super) mod hex_dump;
pub(super) mod groups;
mod rounded;

use std::borrow::Cow;

pub use characters::{is_operator, plain};
pub use rounded::doubt;

/// The text of one number or program, in plain characters and without what was put around it.
pub fn normalise(text: &str) -> Cow<'_, str> {
    let text = plain(text);
    let bare = unquoted(&text);
    match hex_dump::as_hex(bare) {
        Some(hex) => hex.into(),
        None if bare.len() < text.len() => bare.to_owned().into(),
        None => text,
    }
}

/// Whether the next line must hold more of the number that ends this one.
pub fn goes_on(line: &str) -> bool {
    line.ends_with('\\') || line.trim_end().ends_with(':') && hex_dump::is_bytes(line.trim())
}

/// A string of JSON or Python, or a spreadsheet's cell. `="…"` is how a cell keeps all its digits.
pub(super) fn unquoted(text: &str) -> &str {
    if !text.trim_end().ends_with(['"', '\'']) {
        return untyped(text).unwrap_or(text);
    }
    let within = |open: &str, close: char| text.trim().strip_prefix(open)?.strip_suffix(close);
    within("\"", '"')
        .or_else(|| within("'", '\''))
        .or_else(|| within("=\"", '"'))
        .map_or(text, str::trim)
}

/// The digits of `np.int64(7)` or `mpz(7)`, which is how Python shows the integers of NumPy and gmpy2.
fn untyped(text: &str) -> Option<&str> {
    let (kind, digits) = text.trim().strip_suffix(')')?.split_once('(')?;
    let is_integer = kind == "mpz"
        || ["np.int", "np.uint"]
            .iter()
            .any(|name| kind.starts_with(name));
    (is_integer
        && groups::unsigned(digits)
            .bytes()
            .all(|byte| byte.is_ascii_digit()))
    .then_some(digits)
}
