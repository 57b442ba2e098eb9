//! Floor 4: arithmetic modulo a fixed number. Barrett and Montgomery reduction stand behind one
//! trait, [`Ring`], and the powers are written once over it.

#![deny(clippy::integer_division_remainder_used)]

mod barrett;
mod joint;
mod long;
mod medium;
mod modulus;
mod montgomery;
pub(crate) mod power;
pub(crate) mod public;
mod ring;
mod serial;
mod vector;

pub(crate) use barrett::Barrett;
pub(crate) use joint::{best_ways, joint};
pub use modulus::Modulus;
pub(crate) use montgomery::Montgomery;
pub use public::Reduction;
pub(crate) use ring::Ring;
