//! The one parser of numbers and expressions, and their evaluation.
//!
//! Text becomes [`lexer`] tokens, then a flat [`parser`] program, which a [`Session`] runs. Values are
//! exact fractions, or [`real`] numbers that can be computed to any precision.

mod arithmetic;
mod functions;
mod integer_functions;
mod lexer;
mod limits;
mod literal;
mod parser;
mod problem;
mod real;
mod session;
mod value;

pub use arithmetic::Arithmetic;
pub use functions::names;
pub use integer_functions::{factorial, factorial_argument, hailstone_step, modinv, modpow};
pub use limits::Limit;
pub use literal::is_grouped;
pub use problem::Problem;
pub use session::Session;
pub use value::Value;
