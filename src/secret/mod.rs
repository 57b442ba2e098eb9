//! Floor 3: the integer for private values.
//!
//! No branch, address or instruction of variable time here depends on a value; only on widths.

#![deny(clippy::integer_division_remainder_used)]

mod divide;
mod gcd;
mod integer;

pub(crate) use integer::Secret;
