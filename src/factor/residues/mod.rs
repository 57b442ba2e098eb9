//! Arithmetic modulo the number that is being split, for Pollard's methods and the elliptic curves.
//!
//! [`ring`] defines the [`Residues`] trait, against which those methods are written. It has an
//! implementation for each size of modulus:
//!
//! - [`words`] for one word or two, without allocating;
//! - [`vector`] for moduli above a word, with one residue in each lane of the vector unit;
//! - [`limbs`] for any length, on the scalar kernel.
//!
//! The modulus is public, so nothing here is constant time or wiped.

mod limbs;
mod ring;
#[cfg(test)]
mod tests;
mod vector;
mod words;

pub(super) use limbs::ScalarRing;
pub(super) use ring::{Gcd, Residues};
pub(super) use vector::VectorRing;
pub(super) use words::WordPair;
