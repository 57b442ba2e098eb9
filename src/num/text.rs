//! Integers as text: signs, characters and the formatting traits.

use std::fmt;
use std::str::FromStr;

use super::int::BigInt;
use super::radix::Radix;
use super::uint::BigUint;

/// Why a text is not a number.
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

/// Reads the digits of `text` from `start` on.
fn parse(text: &str, start: usize, radix: u32) -> Result<BigUint, ParseError> {
    let base = Radix::new(radix).ok_or(ParseError::InvalidRadix)?;
    let digits = text
        .as_bytes()
        .get(start..)
        .filter(|digits| !digits.is_empty())
        .ok_or(ParseError::Empty)?;
    match digits
        .iter()
        .position(|&digit| !char::from(digit).is_digit(radix))
    {
        Some(offset) => Err(ParseError::InvalidDigit(start + offset)),
        None => Ok(base.read(digits)),
    }
}

impl BigUint {
    /// Reads an optional `+` and digits in `radix`, from 2 to 36, in either letter case.
    ///
    /// # Errors
    /// Anything else in the text, spaces and prefixes included.
    pub fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseError> {
        parse(text, usize::from(text.starts_with('+')), radix)
    }

    /// The digits in lower case, with no prefix, or `None` unless `radix` is from 2 to 36.
    pub fn to_str_radix(&self, radix: u32) -> Option<String> {
        Some(Radix::new(radix)?.write(self))
    }
}

impl BigInt {
    /// Reads an optional sign and digits in `radix`, from 2 to 36, in either letter case.
    ///
    /// # Errors
    /// Anything else in the text, spaces and prefixes included.
    pub fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseError> {
        let magnitude = parse(text, usize::from(text.starts_with(['+', '-'])), radix)?;
        Ok(Self::signed(text.starts_with('-'), magnitude))
    }

    /// The digits in lower case, after `-` if negative, or `None` unless `radix` is from 2 to 36.
    pub fn to_str_radix(&self, radix: u32) -> Option<String> {
        let digits = self.magnitude().to_str_radix(radix)?;
        Some(if self.is_negative() {
            format!("-{digits}")
        } else {
            digits
        })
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

/// A negative number is shown as a sign and a magnitude in every radix.
macro_rules! formats {
    ($($Trait:ident: $radix:literal, $prefix:literal, $case:expr;)*) => {$(
        impl fmt::$Trait for BigUint {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad_integral(true, $prefix, &self.to_str_radix($radix).map($case).ok_or(fmt::Error)?)
            }
        }

        impl fmt::$Trait for BigInt {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let digits = self.magnitude().to_str_radix($radix).map($case).ok_or(fmt::Error)?;
                f.pad_integral(!self.is_negative(), $prefix, &digits)
            }
        }
    )*};
}

formats! {
    Display: 10, "", String::from;
    Debug: 10, "", String::from;
    Binary: 2, "0b", String::from;
    Octal: 8, "0o", String::from;
    LowerHex: 16, "0x", String::from;
    UpperHex: 16, "0x", |digits| digits.to_ascii_uppercase();
}
