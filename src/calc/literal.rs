//! Number literals: reading the digits of one number into an exact fraction.
//!
//! | form | examples |
//! | --- | --- |
//! | decimal, with an optional point and exponent | `97`, `0.5`, `1e23`, `2.5E-3`, `1.5 E60` |
//! | decimal in groups of three | `1,000,003`, `1'000'003`, `1 000 003` |
//! | with a prefix | `0xff`, `0o17`, `0b101`, `0x1.8` |
//! | with a radix from 2 to 36, as in Ada and VHDL | `16#ff`, `16#FF#` |
//!
//! In every form, `_` may stand between digits, and so may a `\` that continues the line. A literal
//! has no sign, because a sign is an operator.

use std::f64::consts::LOG2_10;

use super::error::{Error, LocatedError};
use super::limits::Limit;
use super::spelling::characters::{from_superscript, is_superscript};
use super::spelling::comment::{HashMeaning, hash_meaning};
use super::spelling::groups::grouped_len;
use crate::echo;
use crate::num::{BigInt, BigRational, BigUint};

/// What a comma between digits means at the place where a literal stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Commas {
    /// `1,000` is one number.
    GroupDigits,
    /// A comma ends the number, as it does between the arguments of a call.
    Separate,
}

/// A literal that has been read.
pub struct Literal {
    pub value: BigRational,
    /// The byte offset just after the literal.
    pub end: usize,
}

/// Reads the literal that starts at byte `start` of `text`.
pub fn read(
    text: &str,
    start: usize,
    commas: Commas,
    limit: Limit,
) -> Result<Literal, LocatedError> {
    let mut reader = LiteralReader {
        text,
        start,
        position: start,
        limit,
    };

    let prefix_radix = reader.take_prefix()?;
    let value = match prefix_radix {
        Some(radix) => reader.take_after_prefix(radix)?,
        None => reader.take_decimal(commas)?,
    };
    reader.check_end(prefix_radix.unwrap_or(10))?;

    Ok(Literal {
        value,
        end: reader.position,
    })
}

/// Parses an integer that is written wholly in superscript, such as `⁻¹²`.
pub fn parse_superscript(text: &str) -> Option<BigInt> {
    let mut ordinary = String::new();
    for c in text.chars() {
        ordinary.push(from_superscript(c)?);
    }
    ordinary.parse().ok()
}

/// Returns a hint to add `0x`, if `word` has only hex digits.
pub fn hex_hint(word: &str) -> Option<String> {
    if !word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    let shown = echo::shorten(word);
    Some(format!(
        "if the number is hex, add the prefix 0x: 0x{shown}"
    ))
}

/// A cursor within one literal. Its `take_` methods consume what they read.
struct LiteralReader<'a> {
    /// The whole expression, because the meaning of a `#` depends on what surrounds it.
    text: &'a str,
    /// The offset at which the literal starts.
    start: usize,
    /// The offset of the first byte that has not been read.
    position: usize,
    limit: Limit,
}

/// The part of a decimal literal after its `e`.
struct DecimalExponent {
    is_negative: bool,
    /// The absolute value, or `u32::MAX` if it is larger than that. No limit allows so much.
    magnitude: u32,
}

impl<'a> LiteralReader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// Returns the part of the literal that has been read.
    fn consumed(&self) -> &'a str {
        &self.text[self.start..self.position]
    }

    /// Moves on to the start of `rest`, which must be a suffix of the text.
    fn skip_to(&mut self, rest: &str) {
        self.position = self.text.len() - rest.len();
    }

    /// Takes `0x`, `0o`, `0b` or a radix with its `#`, if one comes next, and returns the radix.
    fn take_prefix(&mut self) -> Result<Option<u32>, LocatedError> {
        let digit = |byte: u8| u32::from(byte - b'0');
        let (radix, prefix_len) = match *self.rest().as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, 2),
            [b'0', b'o' | b'O', ..] => (8, 2),
            [b'0', b'b' | b'B', ..] => (2, 2),
            // Without a letter or digit after it, the `#` would be a primorial or a comment.
            [ones @ b'0'..=b'9', b'#', next, ..] if next.is_ascii_alphanumeric() => {
                (digit(ones), 2)
            }
            [tens @ b'0'..=b'9', ones @ b'0'..=b'9', b'#', next, ..]
                if next.is_ascii_alphanumeric() =>
            {
                (10 * digit(tens) + digit(ones), 3)
            }
            _ => return Ok(None),
        };

        if !(2..=36).contains(&radix) {
            let error = Error::new(format!("there is no radix {radix}"))
                .hint("use a radix from 2 to 36, as in 16#ff");
            return Err(error.at(self.position));
        }
        self.position += prefix_len;
        Ok(Some(radix))
    }

    /// Takes the digits after a prefix, and the closing `#` of `16#FF#` if there is one.
    fn take_after_prefix(&mut self, radix: u32) -> Result<BigRational, LocatedError> {
        let prefix_has_hash = self.consumed().ends_with('#');
        let value = self.take_mantissa(radix, String::new())?;

        if prefix_has_hash
            && self.rest().starts_with('#')
            && !matches!(hash_meaning(self.text, self.position), HashMeaning::Comment)
        {
            self.position += 1;
        }
        Ok(value)
    }

    /// Takes a decimal literal, with any groups, point and exponent.
    fn take_decimal(&mut self, commas: Commas) -> Result<BigRational, LocatedError> {
        let leading_digits = self.take_groups(commas);
        let mantissa = self.take_mantissa(10, leading_digits)?;
        let Some(exponent) = self.take_exponent() else {
            return Ok(mantissa);
        };

        self.check_estimate(f64::from(exponent.magnitude) * LOG2_10)?;
        let power = BigRational::from(10).pow(exponent.magnitude);
        if exponent.is_negative {
            Ok(mantissa / power)
        } else {
            Ok(mantissa * power)
        }
    }

    /// Takes digits in groups of three, if they come next, and returns them without separators.
    fn take_groups(&mut self, commas: Commas) -> String {
        let Some(len) = grouped_len(self.rest()) else {
            return String::new();
        };
        let groups = &self.rest()[..len];
        if commas == Commas::Separate && groups.contains(',') {
            return String::new();
        }
        self.position += len;
        groups.chars().filter(char::is_ascii_digit).collect()
    }

    /// Takes digits with at most one point, and returns their value. `digits` holds any leading
    /// digits that have been taken already.
    fn take_mantissa(
        &mut self,
        radix: u32,
        mut digits: String,
    ) -> Result<BigRational, LocatedError> {
        self.take_digits(radix, &mut digits);
        let whole_len = digits.len();
        if self.rest().starts_with('.') {
            self.position += 1;
            self.take_digits(radix, &mut digits);
        }
        let places = (digits.len() - whole_len) as u32;

        self.check_estimate((digits.len() as f64 - 1.0) * f64::from(radix).log2())?;
        // Only valid digits were taken, so this fails only if there are none.
        let Ok(numerator) = BigUint::from_str_radix(&digits, radix) else {
            let error = Error::new(format!("a digit of base {radix} must follow"));
            return Err(error.hint("complete the number").at(self.position));
        };
        Ok(BigRational::from(numerator) / BigRational::from(radix).pow(places))
    }

    /// Takes digits and appends them to `digits`. Skips each `_` or line continuation that has a
    /// digit after it.
    fn take_digits(&mut self, radix: u32, digits: &mut String) {
        loop {
            let rest = self.rest();
            let is_digit = |byte: &u8| char::from(*byte).is_digit(radix);
            let run_len = rest.bytes().take_while(is_digit).count();
            digits.push_str(&rest[..run_len]);
            self.position += run_len;

            match strip_digit_separator(self.rest()) {
                Some(next) if next.starts_with(|c: char| c.is_digit(radix)) => self.skip_to(next),
                _ => return,
            }
        }
    }

    /// Takes an exponent such as `e23` or `E-3`, if one comes next.
    fn take_exponent(&mut self) -> Option<DecimalExponent> {
        let signed = match self.rest().strip_prefix(" E") {
            // PARI/GP prints a float with a space before its exponent: `1.5 E60`.
            Some(signed) if self.consumed().contains('.') => signed,
            _ => self.rest().strip_prefix(['e', 'E'])?,
        };
        let unsigned = signed.strip_prefix(['+', '-', '−']).unwrap_or(signed);
        let after = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &unsigned[..unsigned.len() - after.len()];

        // `1e` and `1e5f` have no exponent. They are more likely hex without its prefix.
        if digits.is_empty() || after.starts_with(char::is_alphabetic) {
            return None;
        }
        self.skip_to(after);
        Some(DecimalExponent {
            is_negative: signed.starts_with(['-', '−']),
            magnitude: digits.parse().unwrap_or(u32::MAX),
        })
    }

    /// Refuses the literal if it would have about `log2_value` bits, and that is over the limit.
    fn check_estimate(&self, log2_value: f64) -> Result<(), LocatedError> {
        self.limit
            .check_estimate(log2_value)
            .map_err(|error| error.at(self.start))
    }

    /// Refuses a letter, digit, `_` or point straight after the literal, as in `0b12` or `1.2.3`.
    fn check_end(&self, radix: u32) -> Result<(), LocatedError> {
        let Some(next) = self.rest().chars().next() else {
            return Ok(());
        };
        let is_letter_or_digit = next.is_alphanumeric() && !is_superscript(next);
        if !is_letter_or_digit && next != '_' && next != '.' {
            return Ok(());
        }

        let error = Error::new(format!("'{next}' is not a digit of base {radix}"));
        let error = if next == '.' {
            error.hint("write at most one point in a number, and group digits with _ or commas")
        } else if radix == 10
            && let Some(hint) = hex_hint(self.first_word())
        {
            error.hint(hint)
        } else {
            error.hint("remove the character, or put an operator before it")
        };
        Err(error.at(self.position))
    }

    /// Returns the run of letters and digits at the start of the literal.
    fn first_word(&self) -> &'a str {
        let mut words = self.text[self.start..].split(|c: char| !c.is_alphanumeric());
        words.next().unwrap_or("")
    }
}

/// Returns what follows the `_` or the line continuation that `text` starts with. bc prints a long
/// number with a `\` at the end of each line.
fn strip_digit_separator(text: &str) -> Option<&str> {
    if let Some(rest) = text.strip_prefix('_') {
        return Some(rest);
    }
    let line_end = text.strip_prefix('\\')?.trim_start_matches([' ', '\t']);
    let next_line = line_end.strip_prefix('\n')?;
    Some(next_line.trim_start())
}

#[cfg(test)]
mod tests {
    use crate::calc::testing::{assert_errors, assert_results, error_of};

    #[test]
    fn decimals_are_exact() {
        assert_results(&[
            ("007", "7"),
            ("0.1; .5; 7.", "1/10 1/2 7"),
            ("1e23", "100000000000000000000000"),
            ("2.5E-3", "1/400"),
            ("1.5 E3", "1500"),
        ]);
    }

    #[test]
    fn a_prefix_gives_the_radix() {
        assert_results(&[
            ("0xff; 0XFF; 0o17; 0b101", "255 255 15 5"),
            ("16#ff; 16#FF#; 2#101; 36#zz", "255 255 5 1295"),
            ("0x1.8", "3/2"),
            ("0x1e3", "483"),
        ]);
    }

    #[test]
    fn separators_between_digits_are_skipped() {
        for text in [
            "1_000_003",
            "1,000,003",
            "1'000'003",
            "1 000 003",
            "1000\\\n003",
        ] {
            assert_results(&[(text, "1000003")]);
        }
        assert_results(&[("1,000.5", "2001/2"), ("0xff_ff", "65535")]);
    }

    #[test]
    fn a_malformed_literal_is_refused() {
        assert_errors(&[
            ("0x", 2, "must follow"),
            ("0b12", 3, "not a digit of base 2"),
            ("1.2.3", 3, "not a digit"),
            ("1_", 1, "not a digit"),
            ("37#a", 0, "no radix 37"),
            ("1,000'000", 5, "no meaning"),
        ]);
    }

    #[test]
    fn hex_without_a_prefix_is_no_exponent() {
        assert!(error_of("1e5f").error.hints[0].contains("0x1e5f"));
    }
}
