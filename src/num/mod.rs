//! Floor 3: numbers of any length, for public values. Everything here takes variable time and
//! wipes nothing.

mod bitwise;
mod convert;
mod division;
mod euclid;
mod factorial;
mod float;
mod gcd;
mod int;
mod jacobi;
mod newton;
mod operators;
mod radix;
mod rational;
mod root;
mod rounding;
mod text;
mod tree;
mod uint;

pub use convert::OutOfRange;
pub use gcd::ExtendedGcd;
pub use int::BigInt;
pub(crate) use newton::Divisor;
pub use rational::BigRational;
pub use text::ParseError;
pub(crate) use tree::{ProductTree, product, product_of_small};
pub use uint::BigUint;
