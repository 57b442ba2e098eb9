//! The digits of one number in a text, and which base they are in.
//!
//! A text rarely says whether its digits are decimal, hex or base64, so the base is worked out from
//! which digits there are and how they are written. The number may be a prime or a private
//! exponent, so every copy of the digits is wiped.

use zeroize::Zeroizing;

use crate::encoding::digits::{self, WipedBytes};
use crate::keyfile::cause::Cause;
use crate::keyfile::error::Error;
use crate::secret::Secret;

const NOT_PLAIN: Error = Cause::NumberNotPlain.error();

/// More digits than the largest key has in any base.
const MAX_DIGITS: usize = 10_000;
/// The fewest digits of a *long* number. Hex of this length has no letter in it once in 10^8 times,
/// so a long number without one is decimal. The components of any real key are longer.
const MIN_LONG_DIGITS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Base {
    /// Only 0 to 9, with nothing to mark them as hex. A short exponent may still be hex.
    Decimal,
    Hex,
    Base64,
    /// The text is no number, or is one that runs on into something else.
    Invalid,
}

/// The value that a text assigns to a name.
#[derive(Clone)]
pub(super) struct Value {
    /// The digits without prefix or separators, or the text itself if the base is `Invalid`.
    digits: Zeroizing<String>,
    base: Base,
}

impl Value {
    /// Reads `text` as a number in whichever base fits. If none does, the value is invalid.
    pub(super) fn new(text: &str) -> Self {
        let trimmed = text.trim();
        Self::parse_decimal_or_hex(trimmed)
            .or_else(|| Self::parse_base64(trimmed))
            .unwrap_or_else(|| Self::invalid(text))
    }

    /// Makes the value for a `text` that is no number.
    pub(super) fn invalid(text: &str) -> Self {
        Self {
            digits: Zeroizing::new(text.to_owned()),
            base: Base::Invalid,
        }
    }

    /// Makes the value for a number in big-endian `bytes`.
    pub(super) fn from_bytes(bytes: &[u8]) -> Self {
        let mut buffer = Zeroizing::new(vec![0; 2 * bytes.len()]);
        let hex = base16ct::lower::encode_str(bytes, &mut buffer).expect("there is room for them");
        Self {
            digits: Zeroizing::new(hex.to_owned()),
            base: Base::Hex,
        }
    }

    fn parse_decimal_or_hex(text: &str) -> Option<Self> {
        let after_hex_prefix = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
        let body = after_hex_prefix.unwrap_or(text);
        // Python 2 and JavaScript mark a long integer with a letter.
        let body = body.strip_suffix(['L', 'n']).unwrap_or(body);

        let digits = without_separators(body, &[':', '\\', '_']);
        if digits.is_empty() || !all_bytes(&digits, u8::is_ascii_hexdigit) {
            return None;
        }

        let is_hex = after_hex_prefix.is_some()
            || is_written_as_bytes(text)
            || !all_bytes(&digits, u8::is_ascii_digit);
        let base = if is_hex { Base::Hex } else { Base::Decimal };
        Some(Self { digits, base })
    }

    fn parse_base64(text: &str) -> Option<Self> {
        let digits = without_separators(text, &['=']);
        if !digits.bytes().all(digits::is_base64) || !is_likely_base64(&digits) {
            return None;
        }
        Some(Self {
            digits,
            base: Base::Base64,
        })
    }

    /// Takes digits for hex if they have a long run of zeros.
    ///
    /// `openssl rsa -modulus` prints hex with no prefix. If a modulus has such a run, its hex may
    /// have no letter in it, while a modulus in decimal has no such run.
    pub(super) fn prefer_hex_if_patterned(&mut self) {
        if self.base == Base::Decimal && self.digits.contains("0000000000000000") {
            self.base = Base::Hex;
        }
    }

    /// Whether the value is 65537, in any of the ways in which that is written.
    pub(super) fn is_usual_exponent(&self) -> bool {
        let digits = self.digits.trim_start_matches('0');
        match self.base {
            Base::Decimal => digits == "65537" || digits == "10001",
            Base::Hex => digits == "10001",
            Base::Base64 => digits == "AQAB",
            Base::Invalid => false,
        }
    }

    /// Whether two exponents are surely the same number.
    pub(super) fn is_same_exponent(&self, other: &Self) -> bool {
        let is_same_text = self.base == other.base && self.digits == other.digits;
        is_same_text || (self.is_usual_exponent() && other.is_usual_exponent())
    }

    /// Whether the value is as long as a component of a real key. An invalid value counts if it is
    /// mostly hex digits, so that a spoilt number is reported.
    pub(super) fn is_long(&self) -> bool {
        if self.digits.len() < MIN_LONG_DIGITS {
            return false;
        }
        if self.base != Base::Invalid {
            return true;
        }
        let hex_digits = self.digits.bytes().filter(u8::is_ascii_hexdigit).count();
        2 * hex_digits > self.digits.len()
    }

    /// Whether the value is a programming language's word for no value.
    pub(super) fn is_absent(&self) -> bool {
        ["null", "None", "nil", "undefined"]
            .iter()
            .any(|word| self.digits.eq_ignore_ascii_case(word))
    }

    pub(super) fn is_decimal(&self) -> bool {
        self.base == Base::Decimal
    }

    /// Whether the value is a number in decimal or hex that cannot be an encoded key of its own.
    pub(super) fn is_plain(&self) -> bool {
        /// The start in hex of a DER sequence of 128 bytes or more.
        const DER_START: &str = "308";
        matches!(self.base, Base::Decimal | Base::Hex) && !self.digits.starts_with(DER_START)
    }

    /// Decodes the number into big-endian bytes.
    pub(super) fn number(&self) -> Result<WipedBytes, Error> {
        if self.digits.len() > MAX_DIGITS {
            return Err(Error::Unsupported("a number of over 10,000 digits"));
        }
        match self.base {
            Base::Decimal => Ok(self.decode_decimal()),
            Base::Hex => Ok(self.decode_hex()),
            Base::Base64 => digits::decode_base64(&self.digits).ok_or(NOT_PLAIN),
            Base::Invalid => Err(NOT_PLAIN),
        }
    }

    /// Returns each public exponent that the value can mean. There are two for digits such as 17,
    /// which could be decimal or hex. `is_in_decimal` says that the key's n or p is in decimal, and
    /// then e is taken to be so too.
    pub(super) fn possible_exponents(&self, is_in_decimal: bool) -> Result<Vec<WipedBytes>, Error> {
        let digits = self.digits.as_str();
        let is_unambiguous =
            self.base != Base::Decimal || self.is_long() || digits.len() == 1 || digits == "65537";
        if is_unambiguous {
            return Ok(vec![self.number()?]);
        }

        // 10001 is 65537 in hex, and is taken for that even beside a decimal n. Only hex is written
        // with a leading zero.
        if digits == "10001" || digits.starts_with('0') {
            return Ok(vec![self.decode_hex()]);
        }
        if is_in_decimal {
            return Ok(vec![self.decode_decimal()]);
        }
        Ok(vec![self.decode_decimal(), self.decode_hex()])
    }

    fn decode_hex(&self) -> WipedBytes {
        let padding = if self.digits.len().is_multiple_of(2) {
            ""
        } else {
            "0"
        };
        let whole_bytes = Zeroizing::new([padding, &self.digits].concat());
        digits::decode_hex(&whole_bytes).expect("the digits were checked")
    }

    /// Decodes decimal by Horner's rule, in time that depends on the number of digits alone.
    fn decode_decimal(&self) -> WipedBytes {
        /// The most decimal digits that always fit in a limb of 64 bits.
        const DIGITS_PER_LIMB: usize = 19;
        let width = self.digits.len().div_ceil(DIGITS_PER_LIMB);

        let mut value = Secret::zero(width);
        for chunk in self.digits.as_bytes().chunks(DIGITS_PER_LIMB) {
            let mut limb = 0;
            for digit in chunk {
                // The low four bits of an ASCII digit are its value.
                limb = 10 * limb + u64::from(digit & 0xf);
            }
            let scale = 10u64.pow(chunk.len() as u32);
            value = value.times(&[scale]).resized(width).plus(&[limb]);
        }
        value.to_be_bytes(8 * width)
    }
}

/// Copies `text` without white space and `separators`, into memory that never grows and is wiped.
fn without_separators(text: &str, separators: &[char]) -> Zeroizing<String> {
    let mut digits = Zeroizing::new(String::with_capacity(text.len() + 1));
    for c in text.chars() {
        if !c.is_ascii_whitespace() && !separators.contains(&c) {
            digits.push(c);
        }
    }
    digits
}

/// Whether every byte of `digits` passes `test`. This does not stop early, so its time does not
/// show where a secret number has its first letter.
fn all_bytes(digits: &str, test: fn(&u8) -> bool) -> bool {
    digits.bytes().fold(true, |all, byte| all & test(&byte))
}

/// Whether some byte of `digits` passes `test`. Like [`all_bytes`], this does not stop early.
fn any_byte(digits: &str, test: fn(&u8) -> bool) -> bool {
    digits.bytes().fold(false, |any, byte| any | test(&byte))
}

/// Whether `text` is written as a dump of bytes is: `01:00:01` or `01 00 01`.
fn is_written_as_bytes(text: &str) -> bool {
    text.contains(':') || matches!(text.as_bytes(), [_, _, b' ', _, _, b' ', ..])
}

/// Whether `digits`, which are all of the base64 alphabet, are meant as base64.
fn is_likely_base64(digits: &str) -> bool {
    /// Base64 of up to this length is too short to judge by its variety.
    const MAX_SHORT_LEN: usize = 8;
    if digits.len() <= MAX_SHORT_LEN {
        // The usual exponents start with a capital, as `AQAB` and `Aw` do.
        return digits.starts_with(|c: char| c.is_ascii_uppercase());
    }

    // A slip in decimal or hex must not make base64 of it. Real base64 has letters beyond those of
    // hex in both cases, and well over a quarter of its digits are not hex digits.
    let has_lower_case = any_byte(digits, |byte| matches!(byte, b'g'..=b'z'));
    let has_upper_case = any_byte(digits, |byte| matches!(byte, b'G'..=b'Z'));
    let beyond_hex = digits.bytes().filter(|byte| !byte.is_ascii_hexdigit());
    has_lower_case && has_upper_case && 4 * beyond_hex.count() > digits.len()
}
