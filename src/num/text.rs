//! Parses and formats integers.
//!
//! This file deals with signs, invalid characters and the standard traits. `radix.rs` converts the
//! digits themselves.

use std::fmt;
use std::str::FromStr;

use super::int::BigInt;
use super::radix::Radix;
use super::uint::BigUint;

/// The error when a text cannot be parsed as an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// There are no digits.
    #[error("there are no digits")]
    Empty,
    /// The character at this byte offset is not a digit of the radix.
    #[error("invalid digit at offset {0}")]
    InvalidDigit(usize),
    /// The radix is not from 2 to 36.
    #[error("the radix must be from 2 to 36")]
    InvalidRadix,
}

/// Parses the digits of `text`, which follow a sign of `sign_len` bytes.
fn parse_magnitude(text: &str, sign_len: usize, radix: u32) -> Result<BigUint, ParseError> {
    let converter = Radix::new(radix).ok_or(ParseError::InvalidRadix)?;

    let digits = &text.as_bytes()[sign_len..];
    if digits.is_empty() {
        return Err(ParseError::Empty);
    }

    // Most text is decimal. A check that never stops early runs on many bytes at once.
    let is_decimal = digits
        .iter()
        .fold(true, |all, digit| all & digit.is_ascii_digit());
    let is_known_valid = is_decimal && radix >= 10;
    let is_invalid = |&digit: &u8| !char::from(digit).is_digit(radix);
    if !is_known_valid && let Some(index) = digits.iter().position(is_invalid) {
        return Err(ParseError::InvalidDigit(sign_len + index));
    }

    Ok(converter.parse(digits))
}

impl BigUint {
    /// Parses an optional `+` followed by digits in `radix`, which is from 2 to 36. Letters may be
    /// in either case.
    ///
    /// # Errors
    /// Fails if the radix is out of range, if there are no digits, or if the text holds anything
    /// else, such as a space or the prefix `0x`.
    pub fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseError> {
        let sign_len = if text.starts_with('+') { 1 } else { 0 };
        parse_magnitude(text, sign_len, radix)
    }

    /// Returns the digits of the number in `radix`, in lower case and with no prefix. Returns
    /// `None` unless `radix` is from 2 to 36.
    pub fn to_str_radix(&self, radix: u32) -> Option<String> {
        Some(Radix::new(radix)?.format(self))
    }
}

impl BigInt {
    /// Parses an optional `+` or `-` followed by digits in `radix`, which is from 2 to 36. Letters
    /// may be in either case.
    ///
    /// # Errors
    /// Fails if the radix is out of range, if there are no digits, or if the text holds anything
    /// else, such as a space or the prefix `0x`.
    pub fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseError> {
        let sign_len = if text.starts_with(['+', '-']) { 1 } else { 0 };
        let magnitude = parse_magnitude(text, sign_len, radix)?;
        Ok(Self::from_parts(text.starts_with('-'), magnitude))
    }

    /// Returns the digits of the number in `radix`, in lower case and after a `-` if the number is
    /// negative. Returns `None` unless `radix` is from 2 to 36.
    pub fn to_str_radix(&self, radix: u32) -> Option<String> {
        let digits = self.magnitude().to_str_radix(radix)?;
        if self.is_negative() {
            Some(format!("-{digits}"))
        } else {
            Some(digits)
        }
    }
}

impl FromStr for BigUint {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::from_str_radix(text, 10)
    }
}

impl FromStr for BigInt {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::from_str_radix(text, 10)
    }
}

/// How one of the formatting traits writes a number.
struct Notation {
    radix: u32,
    /// The prefix for the `#` flag.
    prefix: &'static str,
    upper_case: bool,
}

impl Notation {
    const DECIMAL: Self = Self::lower_case(10, "");
    const BINARY: Self = Self::lower_case(2, "0b");
    const OCTAL: Self = Self::lower_case(8, "0o");
    const LOWER_HEX: Self = Self::lower_case(16, "0x");
    const UPPER_HEX: Self = Self {
        upper_case: true,
        ..Self::LOWER_HEX
    };

    const fn lower_case(radix: u32, prefix: &'static str) -> Self {
        Self {
            radix,
            prefix,
            upper_case: false,
        }
    }

    /// Writes a sign and a magnitude. Unlike a primitive integer, a negative number is written like
    /// this in every radix, and never in two's complement.
    fn write(
        &self,
        f: &mut fmt::Formatter<'_>,
        negative: bool,
        magnitude: &BigUint,
    ) -> fmt::Result {
        let mut digits = magnitude.to_str_radix(self.radix).ok_or(fmt::Error)?;
        if self.upper_case {
            digits.make_ascii_uppercase();
        }
        f.pad_integral(!negative, self.prefix, &digits)
    }
}

/// Implements one formatting trait for both integer types.
macro_rules! impl_format {
    ($Trait:ident, $notation:expr) => {
        impl fmt::$Trait for BigUint {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                $notation.write(f, false, self)
            }
        }

        impl fmt::$Trait for BigInt {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                $notation.write(f, self.is_negative(), self.magnitude())
            }
        }
    };
}

impl_format!(Display, Notation::DECIMAL);
impl_format!(Debug, Notation::DECIMAL);
impl_format!(Binary, Notation::BINARY);
impl_format!(Octal, Notation::OCTAL);
impl_format!(LowerHex, Notation::LOWER_HEX);
impl_format!(UpperHex, Notation::UPPER_HEX);
