//! What an expression comes to.

use super::error::{Error, Outcome};
use super::real::Real;
use crate::num::{BigInt, BigRational};

#[derive(Clone)]
pub enum Value {
    Exact(BigRational),
    /// Not known to be rational.
    Real(Real),
}

impl Value {
    pub fn of(number: impl Into<BigRational>) -> Self {
        Self::Exact(number.into())
    }

    pub fn exact(&self) -> Outcome<&BigRational> {
        match self {
            Self::Exact(number) => Ok(number),
            Self::Real(_) => Err(Error::new(
                "an exact number is needed, and this one is approximate",
            )
            .hint("round it with floor, ceil, round or approx")),
        }
    }

    pub fn integer(&self) -> Outcome<&BigInt> {
        let not_whole = || {
            Error::new("an integer is needed, and this is a fraction")
                .hint("round it with floor, ceil or round, or divide with //")
        };
        self.exact()?.as_integer().ok_or_else(not_whole)
    }
}
