//! What the readers of both formats share: size limits, the syntax of integers, and errors.
//!
//! A function that does not know its line fails with just the reason, as a `String`. Its caller
//! adds the line with [`unreadable`].

use crate::num::{BigInt, BigUint};
use crate::proof::error::Error;

/// The most steps that a certificate may have.
pub(super) const MAX_STEPS: usize = 8192;

/// The most bits that a number in a certificate may have.
const MAX_BITS: u64 = 32768;

/// The most digits of a number within [`MAX_BITS`]. A decimal or hex digit is worth over three
/// bits.
const MAX_DIGITS: u64 = MAX_BITS / 3;

const HEX_PREFIXES: [&str; 3] = ["$", "0x", "0X"];

/// Returns the error for a fault on `line`, which is counted from 1.
pub(super) fn unreadable(line: usize, reason: impl Into<String>) -> Error {
    Error::Unreadable {
        line,
        reason: reason.into(),
    }
}

pub(super) fn too_many_steps() -> String {
    format!("the certificate is over the limit of {MAX_STEPS} steps")
}

fn too_many_bits() -> String {
    format!("a number is over the limit of {MAX_BITS} bits")
}

/// Parses an integer in decimal, or in hex after `$` or `0x`. A minus sign goes before the prefix.
pub(super) fn parse_integer(text: &str) -> Result<BigInt, String> {
    match text.strip_prefix('-') {
        Some(unsigned) => Ok(-BigInt::from(parse_unsigned(unsigned)?)),
        None => Ok(BigInt::from(parse_unsigned(text)?)),
    }
}

fn parse_unsigned(text: &str) -> Result<BigUint, String> {
    let hex_digits = HEX_PREFIXES
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix));
    let (digits, radix) = match hex_digits {
        Some(digits) => (digits, 16),
        None => (text, 10),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("expected an integer, such as 31, $1F or 0x1F".into());
    }

    // Count the digits first, so that no time goes into converting a huge number.
    let significant_digits = digits.trim_start_matches('0').len() as u64;
    if significant_digits > MAX_DIGITS {
        return Err(too_many_bits());
    }
    match BigUint::from_str_radix(digits, radix) {
        Ok(value) if value.bits() <= MAX_BITS => Ok(value),
        _ => Err(too_many_bits()),
    }
}

/// Converts an integer that stands for N, the number to be proved prime, which cannot be negative.
pub(super) fn to_candidate(n: BigInt) -> Result<BigUint, String> {
    n.try_into().map_err(|_| "N is negative".into())
}
