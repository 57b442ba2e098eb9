//! Floor 1: CPU-specific inner loops, their portable twins, and the choice between them.
//!
//! This is the only floor with `unsafe`. Every loop but the transforms, which are for public numbers, takes a time that depends on the lengths
//! of its operands and on nothing else.

#![allow(unsafe_code)]

mod choice;
pub(crate) mod ntt;
mod opaque;
pub(crate) mod scalar;
#[cfg(totient_audit)]
pub(crate) mod valgrind;
pub(crate) mod vector;

#[cfg(test)]
pub(crate) use choice::Kernel;
pub use choice::{UnknownKernel, kernel_name};
pub(crate) use opaque::{classify, declassify, declassify_word, opaque};
