//! Finds the step of a standard that a signature, a ciphertext or a supposed prime breaks.
//!
//! The library gives one verdict and no reason, because a reason would help an attacker. The keys
//! in a vector file are public, so the code here follows RFC 8017 step by step, takes variable
//! time, and says which step fails. A report uses that to name the check that a module left out.
//!
//! A damaged value opens to a random block, which breaks nearly every rule. So a rule is named only
//! if it is the one rule that the block breaks.

pub mod ciphertext;
mod common;
pub mod primality;
pub mod signature;

pub use common::{DECRYPTER_RANGE_CLAUSE, Role};
