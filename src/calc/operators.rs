//! What each operator of the expression language computes.
//!
//! The symbols and their precedence are in [`parser`](super::parser). Bitwise operators and shifts
//! treat an integer as two's complement of unlimited width, as Python does.

use super::arithmetic::Arithmetic;
use super::error::Error;
use super::integer_functions::{bit_position, factorial, primorial, shift_left};
use super::value::Value;

/// An operator with one operand, written before or after that operand.
#[derive(Clone, Copy, Debug)]
pub enum UnaryOperator {
    Plus,
    Negate,
    BitNot,
    Factorial,
    /// `n#`, the product of the primes up to n.
    Primorial,
}

impl UnaryOperator {
    pub fn apply(self, arithmetic: &mut Arithmetic, x: &Value) -> Result<Value, Error> {
        let result = match self {
            Self::Plus => x.clone(),
            Self::Negate => arithmetic.negate(x),
            Self::BitNot => Value::of(!x.integer()?),
            Self::Factorial => Value::of(factorial(x.integer()?, arithmetic.limit)?),
            Self::Primorial => Value::of(primorial(x.integer()?, arithmetic.limit)?),
        };
        Ok(result)
    }
}

/// An operator that stands between two operands. A comparison gives 1 or 0.
#[derive(Clone, Copy, Debug)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    /// Exact division, which may give a fraction.
    Divide,
    /// Division that rounds down.
    FloorDivide,
    /// The remainder of [`Self::FloorDivide`], which has the sign of the divisor.
    Remainder,
    Power,
    BitAnd,
    BitOr,
    ShiftLeft,
    ShiftRight,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

impl BinaryOperator {
    pub fn apply(self, arithmetic: &mut Arithmetic, x: &Value, y: &Value) -> Result<Value, Error> {
        let result = match self {
            Self::Add => arithmetic.add(x, y)?,
            Self::Subtract => arithmetic.subtract(x, y)?,
            Self::Multiply => arithmetic.multiply(x, y)?,
            Self::Divide => arithmetic.divide(x, y)?,
            Self::FloorDivide => arithmetic.floor_divide(x, y)?.quotient,
            Self::Remainder => arithmetic.floor_divide(x, y)?.remainder,
            Self::Power => arithmetic.power(x, y)?,

            Self::BitAnd => Value::of(x.integer()? & y.integer()?),
            Self::BitOr => Value::of(x.integer()? | y.integer()?),
            Self::ShiftLeft => Value::of(shift_left(x.integer()?, y.integer()?, arithmetic.limit)?),
            Self::ShiftRight => Value::of(x.integer()? >> bit_position(y.integer()?)?),

            Self::Less => Value::of_bool(arithmetic.compare(x, y)?.is_lt()),
            Self::LessOrEqual => Value::of_bool(arithmetic.compare(x, y)?.is_le()),
            Self::Greater => Value::of_bool(arithmetic.compare(x, y)?.is_gt()),
            Self::GreaterOrEqual => Value::of_bool(arithmetic.compare(x, y)?.is_ge()),
            Self::Equal => Value::of_bool(arithmetic.compare(x, y)?.is_eq()),
            Self::NotEqual => Value::of_bool(arithmetic.compare(x, y)?.is_ne()),
        };
        Ok(result)
    }
}

#[cfg(test)]
mod tests {
    use crate::calc::testing::{assert_errors, assert_results};

    #[test]
    fn division_and_shifts_round_down() {
        // The results are Python's.
        assert_results(&[
            ("-7 // 2", "-4"),
            ("-7 % 3", "2"),
            ("7 % -3", "-2"),
            ("(7/2) // (4/3)", "2"),
            ("(7/2) % (4/3)", "5/6"),
            ("-5 >> 1", "-3"),
        ]);
    }

    #[test]
    fn each_comparison_gives_one_or_zero() {
        assert_results(&[
            ("1 < 2; 2 < 2; 3 < 2", "1 0 0"),
            ("1 <= 2; 2 <= 2; 3 <= 2", "1 1 0"),
            ("1 > 2; 2 > 2; 3 > 2", "0 0 1"),
            ("1 >= 2; 2 >= 2; 3 >= 2", "0 1 1"),
            ("1 == 2; 2 == 2; 3 == 2", "0 1 0"),
            ("1 != 2; 2 != 2; 3 != 2", "1 0 1"),
        ]);
    }

    #[test]
    fn factorials_and_primorials() {
        // The results are PARI/GP's.
        assert_results(&[
            ("0!; 20!", "1 2432902008176640000"),
            ("1#; 30#", "1 6469693230"),
        ]);
    }

    #[test]
    fn an_operand_outside_the_domain_is_reported_at_the_operator() {
        assert_errors(&[
            ("1 / 0", 2, "division by zero"),
            ("1 % 0", 2, "division by zero"),
            ("1.5 & 1", 4, "a fraction"),
            ("pi | 1", 3, "approximate"),
            ("1 << -1", 2, "negative"),
            ("(-1)!", 4, "negative"),
        ]);
    }
}
