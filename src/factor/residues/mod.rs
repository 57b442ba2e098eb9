//! Arithmetic modulo the number to be split: in one word, in two, in limbs, and in the lanes of the vector unit.

mod limbs;
mod ring;
#[cfg(test)]
mod tests;
mod vector;
mod words;

pub(super) use limbs::Limbs;
pub(super) use ring::{Gcd, Residues};
pub(super) use vector::Vector;
pub(super) use words::{OneWord, Pair, TwoWords};
