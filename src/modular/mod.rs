//! Arithmetic modulo a fixed number.
//!
//! Several reduction algorithms implement one trait, [`Ring`], and exponentiation is written once
//! over that trait. A ring can hold several moduli, one per *slot*, and computes on all of them at
//! once. Numbers are slices of 64-bit limbs, and B stands for 2⁶⁴ throughout.
//!
//! The constant-time rings, which may hold secrets:
//!
//! - `barrett`: Barrett's reduction, for any one modulus.
//! - `montgomery`: Montgomery's reduction, for one odd modulus.
//! - `serial`: several odd moduli, one after the other on the scalar kernel.
//! - `vector`: one or more odd moduli, side by side on the CPU's vector unit.
//!
//! The variable-time rings, for one long public modulus:
//!
//! - `medium`: Montgomery's reduction on Karatsuba products.
//! - `long`: Barrett's reduction on products by number-theoretic transform (NTT).
//!
//! Around them:
//!
//! - `ring` defines the trait, and [`power`] has the exponentiations.
//! - `packed` lays moduli out for a vector kernel, for `vector` and for the primality proofs.
//! - `joint` picks the fastest constant-time ring, and [`public`] the fastest for public moduli.
//! - `modulus` wraps a ring in [`Modulus`], the type that the crate exports.

// A division instruction takes a time that depends on its operands.
#![deny(clippy::integer_division_remainder_used)]

mod barrett;
mod joint;
mod long;
mod medium;
mod modulus;
mod montgomery;
mod packed;
pub(crate) mod power;
pub(crate) mod public;
mod ring;
mod serial;
mod vector;

pub(crate) use barrett::Barrett;
pub(crate) use joint::{best_slot_count, joint};
pub use modulus::Modulus;
pub(crate) use montgomery::Montgomery;
pub(crate) use packed::PackedModuli;
pub use public::Reduction;
pub(crate) use ring::Ring;
