//! Spellings that have one value, which may well not be the one that was meant.

use super::comment::uncommented;
use super::groups::unsigned;
use crate::echo;

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A warning about `text`, which has been read as an integer.
pub fn doubt(text: &str) -> Option<String> {
    let written = text
        .lines()
        .map(|line| uncommented(line).trim())
        .find(|line| !line.is_empty())?;
    let (mantissa, exponent) = unsigned(written)
        .split_once(['e', 'E'])
        .unwrap_or((unsigned(written), ""));
    let (whole, fraction) = mantissa
        .trim_end()
        .split_once('.')
        .unwrap_or((mantissa, ""));
    if !is_digits(whole) || !is_digits(fraction) {
        return None;
    }
    if exponent.is_empty() {
        let could_be_thousands =
            fraction == "000" && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        return could_be_thousands.then(|| {
            format!("{written} is read as {whole}; if the point groups digits, leave it out")
        });
    }
    // People write 1e23 and 2.5e9. A program that prints a float signs the exponent, or gives many places.
    let printed = exponent.starts_with('+') || fraction.len() >= 4;
    let is_padded = exponent.parse::<usize>().ok()? > fraction.len();
    (printed && is_padded && written.len() <= 60).then(|| {
        format!(
            "{} is how a spreadsheet rounds a number, so digits may be lost; they are read as zeros",
            echo::shorten(written)
        )
    })
}
