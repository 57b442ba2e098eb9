//! Warnings for spellings that have one definite value, which may well not be the one meant.
//!
//! There are two. `2.000` is 2, but in many countries it is how two thousand is written. And
//! `2.30584E+18` is an integer, but is probably a longer number that a spreadsheet has rounded.

use super::characters::{has_only_digits, strip_sign};
use super::comment::strip_comment;
use super::groups::GROUP_LEN;
use crate::echo;

/// With this many digits after the point, a float is more likely printed by a program than typed.
const MIN_PRINTED_PLACES: usize = 4;

/// The longest text that is taken for a rounded float.
const MAX_FLOAT_LEN: usize = 60;

/// The parts of a decimal literal such as `2.5e9`. A part that is absent is empty.
struct Decimal<'a> {
    whole: &'a str,
    fraction: &'a str,
    /// All the text after the `e`, which need not be a number.
    exponent: &'a str,
}

/// Returns a warning if `text`, which has been read as an integer, may have meant another number.
pub fn misreading_warning(text: &str) -> Option<String> {
    let mut lines = text.lines().map(|line| strip_comment(line).trim());
    let written = lines.find(|line| !line.is_empty())?;
    let decimal = Decimal::parse(strip_sign(written))?;

    if decimal.could_be_thousands() {
        let whole = decimal.whole;
        return Some(format!(
            "{written} is read as {whole}; if the point groups digits, leave it out"
        ));
    }
    if decimal.looks_rounded() && written.len() <= MAX_FLOAT_LEN {
        let shown = echo::shorten(written);
        return Some(format!(
            "{shown} is how a spreadsheet rounds a number, so digits may be lost; \
             they are read as zeros"
        ));
    }
    None
}

impl<'a> Decimal<'a> {
    /// Splits `text` into its parts. Returns `None` unless the mantissa is digits with at most one
    /// point.
    fn parse(text: &'a str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, ""));
        // PARI/GP prints a space after a mantissa that has a point.
        let around_point = mantissa.trim_end().split_once('.');
        let (whole, fraction) = around_point.unwrap_or((mantissa, ""));

        if !has_only_digits(whole) || !has_only_digits(fraction) {
            return None;
        }
        Some(Self {
            whole,
            fraction,
            exponent,
        })
    }

    /// Whether the point could be a thousands separator. Only `.000` matters here, because any
    /// other group would not have been read as an integer.
    fn could_be_thousands(&self) -> bool {
        let is_first_group =
            (1..=GROUP_LEN).contains(&self.whole.len()) && !self.whole.starts_with('0');
        is_first_group && self.fraction == "000" && self.exponent.is_empty()
    }

    /// Whether this looks like a float that a program has printed with too few digits.
    fn looks_rounded(&self) -> bool {
        let Ok(exponent) = self.exponent.parse::<usize>() else {
            return false;
        };
        let is_padded_with_zeros = exponent > self.fraction.len();

        // People write 1e23 and 2.5e9. A program signs the exponent, or prints many places.
        let is_from_program =
            self.exponent.starts_with('+') || self.fraction.len() >= MIN_PRINTED_PLACES;
        is_padded_with_zeros && is_from_program
    }
}
