//! [`Secret`], the integer type for private values such as a key's primes and exponents.
//!
//! Everything here runs in constant time: no branch, memory address or variable-time instruction
//! depends on a value. Only the widths of the operands, counted in 64-bit limbs, are public.
//!
//! - `integer` defines the type, with its conversions, comparisons, sums and products.
//! - `divide` adds the reciprocal and exact division.
//! - `gcd` adds the greatest common divisor and the modular inverse.

#![deny(clippy::integer_division_remainder_used)]

mod divide;
mod gcd;
mod integer;

pub(crate) use integer::Secret;
