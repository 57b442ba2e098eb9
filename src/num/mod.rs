//! Integers and fractions of any size, for public values.
//!
//! Everything here takes variable time and wipes nothing, so private values belong in `secret`
//! instead. A number is stored as *limbs*: its digits in base 2⁶⁴, least significant first. The
//! loops over limbs are in the `limbs` module.
//!
//! | files | contents |
//! | --- | --- |
//! | `uint`, `int`, `rational` | The three number types, with their basic arithmetic |
//! | `operators` | The operator traits of all three types |
//! | `bitwise` | Bit operations, and two's complement |
//! | `division`, `newton` | Division, and its algorithm for very long numbers |
//! | `gcd`, `euclid` | Greatest common divisors and inverses, and Euclid's algorithm behind them |
//! | `root`, `jacobi`, `factorial` | Integer roots, the Jacobi symbol and factorials |
//! | `tree` | Products of many numbers, and remainders modulo many numbers |
//! | `convert` | Conversion to and from primitive integers and bytes |
//! | `text`, `radix` | Parsing and formatting, and the conversion of digits behind them |
//! | `float`, `rounding` | Fractions to and from floats, and the rounding of fractions |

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
pub(crate) use newton::BarrettDivisor;
pub use rational::BigRational;
pub use text::ParseError;
pub(crate) use tree::{ProductTree, product, product_of_small};
pub use uint::BigUint;
