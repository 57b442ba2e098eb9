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
//! | `jacobi`, `reciprocity` | The Jacobi symbol, and how it follows the steps of Euclid's algorithm |
//! | `root`, `factorial` | Integer roots and factorials |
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
mod reciprocity;
mod root;
mod rounding;
mod text;
mod tree;
mod uint;

pub use convert::OutOfRange;
pub use gcd::ExtendedGcd;
pub use int::BigInt;
pub(crate) use jacobi::jacobi_u64;
pub(crate) use newton::BarrettDivisor;
#[cfg(feature = "cli")]
pub(crate) use radix::append_decimal_limbs;
pub use rational::BigRational;
pub use text::ParseError;
pub(crate) use tree::{ProductTree, product, product_of_small};
pub use uint::BigUint;
