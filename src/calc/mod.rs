//! The calculator: reading numbers, lists and expressions from text, and evaluating them.
//!
//! Every number that the program takes from a user comes through this module, so a notation means
//! the same in every command. Text passes through these stages:
//!
//! 1. [`list`] cuts a list of numbers into items. A single expression skips this stage.
//! 2. [`spelling`] rewrites the many ways to write a number into the one that the lexer reads.
//! 3. [`lexer`] turns the text into tokens, with [`literal`] to read each number.
//! 4. [`parser`] turns the tokens into a [`program`] for a stack machine.
//! 5. [`session`] runs the program and keeps the variables.
//!
//! The result is a [`Value`]: an exact fraction, or a [`real`] number that can be computed to any
//! precision. These files compute with values:
//!
//! - [`operators`] and [`functions`] say what each operator and each named function does.
//!   [`modulo`] has the operator `mod`, and [`synonyms`] the names that other programs use.
//! - [`arithmetic`] has the operations that take exact and real values alike.
//! - [`integer_functions`], [`residues`], [`binomial`] and [`logarithm`] have the longer functions.
//! - [`limits`] refuses a result that would be too large, before any work is spent on it.
//!
//! [`error`] has the errors of all stages. Every number is treated as public: nothing here runs in
//! constant time or wipes its memory.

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
mod modulo;
mod operators;
mod parser;
mod program;
mod real;
mod residues;
mod session;
pub mod spelling;
mod synonyms;
#[cfg(test)]
mod testing;
mod value;

pub use arithmetic::Arithmetic;
pub use error::{Cause, Error, LocatedError};
pub use functions::{all_functions, find_similar};
pub use integer_functions::{factorial, factorial_argument, hailstone_step, modinv, modpow};
pub use limits::Limit;
pub use parser::MOD;
pub use session::Session;
pub use value::Value;
