//! Formatting the calculator's results, as `--digits`, `--radix`, `--hex` and `--byte-list` ask.

use crate::calc::{Arithmetic, Error, Value};
use crate::num::{BigInt, BigUint};

/// The number of digits after the point for an approximate result, unless `--digits` is given.
const DEFAULT_PLACES: u32 = 50;

/// How results are written.
pub enum Notation {
    Positional(Positional),
    /// A sign and bytes, least significant first, as in `{+, 1, 2}`. Only an integer has this form.
    ByteList,
}

impl Notation {
    /// Formats `value`. `arithmetic` computes its digits if it is a real number.
    pub fn format(&self, arithmetic: &mut Arithmetic, value: &Value) -> Result<String, Error> {
        match self {
            Self::Positional(positional) => positional.format(arithmetic, value),
            Self::ByteList => Ok(format_byte_list(value.integer()?)),
        }
    }
}

fn format_byte_list(n: &BigInt) -> String {
    let mut text = String::from(if n.is_negative() { "{-" } else { "{+" });
    for byte in n.magnitude().to_le_bytes() {
        text += &format!(", {byte}");
    }
    text + "}"
}

/// Ordinary digits in some radix.
pub struct Positional {
    /// The radix, from 2 to 36.
    pub radix: u32,
    /// The text between the sign and the digits.
    pub prefix: &'static str,
    /// The number of digits after the point. If this is `None`, an exact fraction is written `p/q`.
    pub places: Option<u32>,
}

impl Positional {
    /// Returns about how many bits are in so many digits.
    pub fn bits_in(&self, digits: u32) -> u64 {
        (f64::from(digits) * f64::from(self.radix).log2()) as u64
    }

    fn format(&self, arithmetic: &mut Arithmetic, value: &Value) -> Result<String, Error> {
        if let Value::Exact(fraction) = value {
            if let Some(integer) = fraction.as_integer() {
                return Ok(self.format_integer(integer));
            }
            if self.places.is_none() {
                let numerator = self.format_integer(fraction.numerator());
                let denominator = self.format_integer(&fraction.denominator().clone().into());
                return Ok(format!("{numerator}/{denominator}"));
            }
        }

        // Round value·radix^places to the nearest integer, and put a point into its digits.
        let places = self.places.unwrap_or(DEFAULT_PLACES);
        let scale = BigUint::from(self.radix).pow(places);
        let scaled = arithmetic.decide(value, self.bits_in(places), |x| x.round_scaled(&scale))?;
        let digits = scaled.to_str_with_point(places, self.radix);
        Ok(self.with_prefix(digits.expect("the radix is from 2 to 36")))
    }

    fn format_integer(&self, n: &BigInt) -> String {
        let digits = n.to_str_radix(self.radix);
        self.with_prefix(digits.expect("the radix is from 2 to 36"))
    }

    /// Inserts the prefix after the sign of `digits`, if they have one.
    fn with_prefix(&self, mut digits: String) -> String {
        let sign_len = if digits.starts_with('-') { 1 } else { 0 };
        digits.insert_str(sign_len, self.prefix);
        digits
    }
}
