//! The digits of one number, and which base they are in.

use zeroize::Zeroizing;

use crate::encoding::digits::{self, Bytes};
use crate::keyfile::cause::Cause;
use crate::keyfile::error::Error;
use crate::secret::Secret;

const NOT_PLAIN: Error = Cause::NumberNotPlain.error();

/// More than the largest key has in any base.
const MAX_DIGITS: usize = 10_000;
/// Hex of this length has no letter in it once in 10^8 times. The parts of any key are longer.
const SURELY_DECIMAL: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Base {
    /// Only 0 to 9, with nothing to mark them as hex.
    Digits,
    Hex,
    Base64,
    /// No number, or one that runs on into something else.
    Invalid,
}

#[derive(Clone)]
pub(super) struct Value {
    digits: Zeroizing<String>,
    base: Base,
}

impl Value {
    pub(super) fn new(text: &str) -> Self {
        Self::parse(text.trim()).unwrap_or_else(|| Self::invalid(text))
    }

    pub(super) fn invalid(text: &str) -> Self {
        Self {
            digits: Zeroizing::new(text.to_owned()),
            base: Base::Invalid,
        }
    }

    pub(super) fn of_bytes(bytes: &[u8]) -> Self {
        let mut digits = Zeroizing::new(vec![0; 2 * bytes.len()]);
        let digits =
            base16ct::lower::encode_str(bytes, &mut digits).expect("there is room for them");
        Self {
            digits: Zeroizing::new(digits.to_owned()),
            base: Base::Hex,
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let unprefixed = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
        let kept = |text: &str, dropped: &[char]| {
            let mut digits = Zeroizing::new(String::with_capacity(text.len() + 1));
            digits.extend(
                text.chars()
                    .filter(|c| !c.is_ascii_whitespace() && !dropped.contains(c)),
            );
            digits
        };
        // Python 2 and JavaScript mark a long integer with a letter.
        let unmarked = unprefixed.unwrap_or(text);
        let digits = kept(
            unmarked.strip_suffix(['L', 'n']).unwrap_or(unmarked),
            &[':', '\\', '_'],
        );
        let all = |is_digit: fn(&u8) -> bool| {
            digits
                .as_bytes()
                .iter()
                .fold(!digits.is_empty(), |all, byte| all & is_digit(byte))
        };
        let is_in_pairs = text.contains(':')
            || text.as_bytes().get(2) == Some(&b' ') && text.as_bytes().get(5) == Some(&b' ');
        if all(u8::is_ascii_hexdigit) {
            let is_marked = unprefixed.is_some() || is_in_pairs || !all(u8::is_ascii_digit);
            return Some(Self {
                digits,
                base: if is_marked { Base::Hex } else { Base::Digits },
            });
        }
        // A slip in decimal or hex must not make base64 of it. Real base64 has letters of both cases.
        let digits = kept(text, &['=']);
        let is_varied = digits.contains(|c| matches!(c, 'g'..='z'))
            && digits.contains(|c| matches!(c, 'G'..='Z'));
        let beyond_hex = digits
            .bytes()
            .filter(|byte| !byte.is_ascii_hexdigit())
            .count();
        let is_base64 = digits.bytes().all(digits::is_base64)
            && if digits.len() > 8 {
                is_varied && 4 * beyond_hex > digits.len()
            } else {
                digits.starts_with(|c: char| c.is_ascii_uppercase())
            };
        is_base64.then_some(Self {
            digits,
            base: Base::Base64,
        })
    }

    /// `openssl rsa -modulus` prints hex with no prefix. If a modulus has a long run of zeros, that hex may
    /// have no letter in it, while a modulus in decimal has no such run.
    pub(super) fn prefer_hex_if_patterned(&mut self) {
        if self.base == Base::Digits && self.digits.contains("0000000000000000") {
            self.base = Base::Hex;
        }
    }

    /// Whether it is 65537, in any of the ways in which that is written.
    pub(super) fn is_usual_exponent(&self) -> bool {
        matches!(
            (self.base, self.digits.trim_start_matches('0')),
            (Base::Digits, "65537" | "10001") | (Base::Hex, "10001") | (Base::Base64, "AQAB")
        )
    }

    /// Whether two exponents are surely the same number.
    pub(super) fn is_written_like(&self, other: &Self) -> bool {
        let is_same_text = self.base == other.base && self.digits == other.digits;
        is_same_text || self.is_usual_exponent() && other.is_usual_exponent()
    }

    /// Whether it is as long as a part of a key, and even if it is spoilt, mostly digits.
    pub(super) fn is_long(&self) -> bool {
        let hex_digits = self.digits.bytes().filter(u8::is_ascii_hexdigit).count();
        self.digits.len() >= SURELY_DECIMAL
            && (self.base != Base::Invalid || 2 * hex_digits > self.digits.len())
    }

    /// Whether it is a language's word for no value.
    pub(super) fn is_absent(&self) -> bool {
        ["null", "None", "nil", "undefined"]
            .iter()
            .any(|word| self.digits.eq_ignore_ascii_case(word))
    }

    pub(super) fn is_decimal(&self) -> bool {
        self.base == Base::Digits
    }

    /// Whether it is a number that can be no key of its own, in DER or otherwise.
    pub(super) fn is_plain(&self) -> bool {
        matches!(self.base, Base::Digits | Base::Hex) && !self.digits.starts_with("308")
    }

    /// In big-endian bytes.
    pub(super) fn number(&self) -> Result<Bytes, Error> {
        if self.digits.len() > MAX_DIGITS {
            return Err(Error::Unsupported("a number of over 10,000 digits"));
        }
        match self.base {
            Base::Digits => Ok(self.decimal()),
            Base::Hex => Ok(self.hex()),
            Base::Base64 => digits::base64(&self.digits).ok_or(NOT_PLAIN),
            Base::Invalid => Err(NOT_PLAIN),
        }
    }

    /// Each public exponent that it can mean. A leading zero marks hex, and so does 10001.
    pub(super) fn exponents(&self, among_decimals: bool) -> Result<Vec<Bytes>, Error> {
        Ok(match &self.digits[..] {
            digits
                if self.base != Base::Digits
                    || self.is_long()
                    || digits.len() == 1
                    || digits == "65537" =>
            {
                vec![self.number()?]
            }
            digits if digits == "10001" || digits.starts_with('0') => vec![self.hex()],
            _ if among_decimals => vec![self.decimal()],
            _ => vec![self.decimal(), self.hex()],
        })
    }

    fn hex(&self) -> Bytes {
        let even = Zeroizing::new([&"0"[..self.digits.len() % 2], &self.digits].concat());
        digits::hex(&even).expect("the digits were checked")
    }

    /// By Horner's rule, in time that depends on the number of digits alone.
    fn decimal(&self) -> Bytes {
        const CHUNK: usize = 19;
        let width = self.digits.len().div_ceil(CHUNK);
        let mut value = Secret::zero(width);
        for chunk in self.digits.as_bytes().chunks(CHUNK) {
            let word = chunk
                .iter()
                .fold(0, |word, digit| 10 * word + u64::from(digit & 0xf));
            value = value
                .times(&[10u64.pow(chunk.len() as u32)])
                .resized(width)
                .plus(&[word]);
        }
        value.to_be_bytes(8 * width)
    }
}
