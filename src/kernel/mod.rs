//! Floor 1: CPU-specific inner loops, their portable twins, and the choice between them.
//!
//! Every loop but the transforms and those for factoring, which are for public numbers, takes a time
//! that depends on the lengths of its operands and on nothing else.

#![allow(unsafe_code)]

pub(crate) mod carry;
mod choice;
pub(crate) mod ntt;
mod barrier;
pub(crate) mod scalar;
pub(crate) mod sieve;
mod unroll;
#[cfg(totient_taint)]
pub(crate) mod valgrind;
pub(crate) mod vector;
mod widest;

#[cfg(test)]
pub(crate) use choice::Kernel;
pub use choice::{UnknownKernel, kernel_name};
pub(crate) use barrier::{classify, declassify, declassify_word, fence, opaque};
pub(crate) use widest::widest;
