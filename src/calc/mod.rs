//! Floor 8: the one reader of numbers, lists and expressions, and their evaluation.
//!
//! A [`list`] is cut into items, and the [`spelling`] of each is made plain. That text becomes [`lexer`]
//! tokens, then a flat [`parser`] program, which a [`Session`] runs. Values are exact fractions, or [`real`]
//! numbers that can be computed to any precision.

mod arithmetic;
mod binomial;
mod error;
mod functions;
mod integer_functions;
mod lexer;
mod limits;
pub mod list;
mod literal;
mod logarithm;
mod parser;
mod real;
mod residues;
mod session;
pub mod spelling;
mod value;

pub use arithmetic::Arithmetic;
pub use error::{Error, Problem};
pub use functions::names;
pub use integer_functions::{factorial, factorial_argument, hailstone_step, modinv, modpow};
pub use limits::Limit;
pub use session::Session;
pub use value::Value;
