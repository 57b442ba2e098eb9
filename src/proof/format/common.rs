//! What the two readers share: numbers, and refusals.

use crate::num::{BigInt, BigUint};
use crate::proof::error::Error;
use crate::proof::limits::{MAX_BITS, MAX_STEPS};

pub(super) fn unreadable(line: usize, reason: impl Into<String>) -> Error {
    Error::Unreadable {
        line,
        reason: reason.into(),
    }
}

pub(super) fn too_many_steps() -> String {
    format!("the certificate is over the limit of {MAX_STEPS} steps")
}

/// Decimal, or hex after `$` or `0x`, with any minus sign first.
pub(super) fn integer(text: &str) -> Result<BigInt, String> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let hex = ["$", "0x", "0X"]
        .into_iter()
        .find_map(|prefix| unsigned.strip_prefix(prefix));
    let (digits, radix) = hex.map_or((unsigned, 10), |digits| (digits, 16));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("expected an integer, such as 31, $1F or 0x1F".into());
    }
    // No digit is worth less than three bits.
    let magnitude = (digits.trim_start_matches('0').len() as u64 <= MAX_BITS / 3)
        .then(|| BigUint::from_str_radix(digits, radix).ok())
        .flatten()
        .filter(|magnitude| magnitude.bits() <= MAX_BITS)
        .ok_or_else(|| format!("a number is over the limit of {MAX_BITS} bits"))?;
    Ok(if text.starts_with('-') {
        -BigInt::from(magnitude)
    } else {
        magnitude.into()
    })
}

pub(super) fn candidate(n: BigInt) -> Result<BigUint, String> {
    n.try_into().map_err(|_| "N is negative".into())
}
