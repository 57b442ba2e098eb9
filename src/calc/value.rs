//! The value of an expression.

use super::error::Error;
use super::real::Real;
use crate::num::{BigInt, BigRational};

/// The value of an expression, which is never rounded.
#[derive(Clone)]
pub enum Value {
    /// An integer or a fraction.
    Exact(BigRational),
    /// A number that is not known to be rational, such as √2. Messages call it approximate.
    Real(Real),
}

impl Value {
    /// Makes an exact value.
    pub fn of(number: impl Into<BigRational>) -> Self {
        Self::Exact(number.into())
    }

    /// Makes 1 for true and 0 for false.
    pub fn of_bool(is_true: bool) -> Self {
        Self::of(u8::from(is_true))
    }

    /// Returns the value as a fraction, or an error if it is not exact.
    pub fn exact(&self) -> Result<&BigRational, Error> {
        let Self::Exact(number) = self else {
            let error = Error::new("an exact number is needed, but this number is approximate");
            return Err(error.hint("round the number with floor, ceil, round or approx"));
        };
        Ok(number)
    }

    /// Returns the value as an integer, or an error if it is not an exact integer.
    pub fn integer(&self) -> Result<&BigInt, Error> {
        self.exact()?.as_integer().ok_or_else(|| {
            Error::new("an integer is needed, but this number is a fraction")
                .hint("round the number with floor, ceil or round, or divide with //")
        })
    }
}
