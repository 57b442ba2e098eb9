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
