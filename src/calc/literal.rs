//! The spellings of a number.

use super::error::Problem;
use super::limits::Limit;
use super::spelling::characters::{is_superscript, lowered};
use super::spelling::comment::{Mark, mark};
use super::spelling::groups::grouped_len;
use crate::echo;
use crate::num::{BigInt, BigRational, BigUint};

/// The hint for a word that is neither a number nor a name.
pub fn hex_hint(word: &str) -> Option<String> {
    let shown = echo::shorten(word);
    word.bytes()
        .all(|byte| byte.is_ascii_hexdigit())
        .then(|| format!("if it is hex, it needs the prefix 0x: 0x{shown}"))
}

/// The exponent that `text`, which is all superscripts, stands for.
pub fn raised(text: &str) -> Option<BigInt> {
    text.chars()
        .map(lowered)
        .collect::<Option<String>>()?
        .parse()
        .ok()
}

/// A literal being read from `text`.
struct Literal<'a> {
    text: &'a str,
    start: usize,
    at: usize,
    limit: Limit,
}

/// Reads the number at `start`; returns it and its end. Where a comma could be separating arguments,
/// `commas` is false.
pub fn read(
    text: &str,
    start: usize,
    commas: bool,
    limit: Limit,
) -> Result<(BigRational, usize), Problem> {
    let mut literal = Literal {
        text,
        start,
        at: start,
        limit,
    };
    let (radix, value) = match literal.prefix()? {
        Some(radix) => (radix, literal.prefixed(radix)?),
        None => (10, literal.decimal(commas)?),
    };
    let is_stray = |&c: &char| c.is_alphanumeric() && !is_superscript(c) || c == '_' || c == '.';
    match literal.rest().chars().next().filter(is_stray) {
        Some(stray) => Err(literal.stray(stray, radix)),
        None => Ok((value, literal.at)),
    }
}

impl Literal<'_> {
    fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    /// Takes `0x`, `0o`, `0b` or `R#`.
    fn prefix(&mut self) -> Result<Option<u32>, Problem> {
        let digit = |byte: u8| u32::from(byte - b'0');
        let (radix, len) = match *self.rest().as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, 2),
            [b'0', b'o' | b'O', ..] => (8, 2),
            [b'0', b'b' | b'B', ..] => (2, 2),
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
            return Err(Problem::new(
                self.at,
                format!("there is no radix {radix}"),
                "a radix is from 2 to 36, as in 16#ff",
            ));
        }
        self.at += len;
        Ok(Some(radix))
    }

    /// Takes digits, passing over underscores and bc's `\` at the end of a line between them.
    fn digits(&mut self, radix: u32, digits: &mut String) {
        loop {
            let run = self
                .rest()
                .bytes()
                .take_while(|&byte| char::from(byte).is_digit(radix))
                .count();
            digits.push_str(&self.rest()[..run]);
            self.at += run;
            let continued = || {
                self.rest()
                    .strip_prefix('\\')?
                    .trim_start_matches([' ', '\t'])
                    .strip_prefix('\n')
            };
            let next = self
                .rest()
                .strip_prefix('_')
                .or_else(|| continued().map(str::trim_start));
            match next.filter(|next| next.starts_with(|c: char| c.is_digit(radix))) {
                Some(next) => self.at = self.text.len() - next.len(),
                None => return,
            }
        }
    }

    /// Takes digits with at most one point, after `digits`.
    fn mantissa(&mut self, radix: u32, mut digits: String) -> Result<BigRational, Problem> {
        self.digits(radix, &mut digits);
        let whole = digits.len();
        if self.rest().starts_with('.') {
            self.at += 1;
            self.digits(radix, &mut digits);
        }
        self.admit((digits.len() as f64 - 1.0) * f64::from(radix).log2())?;
        let Ok(value) = BigUint::from_str_radix(&digits, radix) else {
            return Err(Problem::new(
                self.at,
                format!("a digit of base {radix} must follow"),
                "complete the number",
            ));
        };
        Ok(BigRational::from(value) / BigRational::from(radix).pow((digits.len() - whole) as u32))
    }

    /// Takes the digits after a prefix, and the second `#` of Ada's and VHDL's `16#FF#`.
    fn prefixed(&mut self, radix: u32) -> Result<BigRational, Problem> {
        let has_mark = self.text[..self.at].ends_with('#');
        let value = self.mantissa(radix, String::new())?;
        if has_mark
            && self.rest().starts_with('#')
            && !matches!(mark(self.text, self.at), Mark::Comment)
        {
            self.at += 1;
        }
        Ok(value)
    }

    fn decimal(&mut self, commas: bool) -> Result<BigRational, Problem> {
        let len =
            grouped_len(self.rest()).filter(|&len| commas || !self.rest()[..len].contains(','));
        let len = len.unwrap_or(0);
        let leading = self.rest()[..len].matches(char::is_numeric).collect();
        self.at += len;
        let mantissa = self.mantissa(10, leading)?;

        // PARI puts a space before the exponent of a float.
        let spaced = self
            .rest()
            .strip_prefix(" E")
            .filter(|_| self.text[self.start..self.at].contains('.'));
        let Some(signed) = spaced.or(self.rest().strip_prefix(['e', 'E'])) else {
            return Ok(mantissa);
        };
        let unsigned = signed.strip_prefix(['+', '-', '−']).unwrap_or(signed);
        let after = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
        if after.len() == unsigned.len() || after.starts_with(char::is_alphabetic) {
            return Ok(mantissa);
        }
        let exponent = unsigned[..unsigned.len() - after.len()]
            .parse()
            .unwrap_or(u32::MAX);
        self.admit(f64::from(exponent) * std::f64::consts::LOG2_10)?;
        let (power, negative) = (
            BigRational::from(10).pow(exponent),
            signed.starts_with(['-', '−']),
        );
        self.at = self.text.len() - after.len();
        Ok(if negative {
            mantissa / power
        } else {
            mantissa * power
        })
    }

    fn admit(&self, log2: f64) -> Result<(), Problem> {
        self.limit.admit(log2).map_err(|error| Problem {
            offset: self.start,
            error,
        })
    }

    fn stray(&self, stray: char, radix: u32) -> Problem {
        let word = self.text[self.start..]
            .split(|c: char| !c.is_alphanumeric())
            .next()
            .unwrap_or("");
        let hint = match stray {
            '.' => "a number has one point at most; group digits with _ or commas".to_owned(),
            _ => hex_hint(word)
                .filter(|_| radix == 10)
                .unwrap_or("remove it, or put an operator before it".to_owned()),
        };
        Problem::new(
            self.at,
            format!("'{stray}' is not a digit of base {radix}"),
            hint,
        )
    }
}
