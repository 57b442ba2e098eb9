//! Arithmetic for proofs. None of it assumes that a modulus is prime.

mod lanes;
mod points;

pub(super) use lanes::Lanes;
pub(super) use points::Point;
