//! The innermost loops of the arithmetic, in a version for each kind of CPU.
//!
//! A *kernel* is the set of loops for one level of CPU features, from plain Rust up to AVX-512
//! IFMA. A process chooses its kernel once, and the layers above call safe functions that dispatch
//! to it.
//!
//! | module | contents | running time |
//! | --- | --- | --- |
//! | [`scalar`] | sums, products and Montgomery reduction on 64-bit limbs | constant |
//! | [`vector`] | Montgomery multiplication on SIMD registers | constant, except in `lanes` |
//! | [`ntt`] | number-theoretic transforms, for very long products | variable |
//! | [`sieve`] | the inner loops of the quadratic sieve | variable |
//!
//! "Constant" means that the time depends on the lengths of the operands and on nothing else. The
//! variable-time loops are for public numbers only.
//!
//! The other files support those four:
//!
//! - [`choice`] detects the CPU's features and chooses the kernel.
//! - [`barrier`], [`carry`] and [`unroll`] keep the optimiser from adding branches or from
//!   reshaping a hot loop.
//! - [`widest`](mod@widest) compiles ordinary loops again for wider vectors.
//! - [`prefetch`](mod@prefetch) fetches memory into the cache ahead of its use.
//! - [`secrecy`] marks values as secret or public, and `valgrind` passes the marks to Valgrind in
//!   the build that checks for timing leaks.

#![allow(unsafe_code)]

mod barrier;
pub(crate) mod carry;
mod choice;
pub(crate) mod ntt;
mod prefetch;
pub(crate) mod scalar;
mod secrecy;
pub(crate) mod sieve;
mod unroll;
#[cfg(totient_taint)]
pub(crate) mod valgrind;
pub(crate) mod vector;
mod widest;

pub(crate) use barrier::{fence, opaque};
#[cfg(test)]
pub(crate) use choice::Kernel;
pub use choice::{UnknownKernel, kernel_name};
pub(crate) use prefetch::prefetch;
pub(crate) use secrecy::{classify, declassify, declassify_word};
pub(crate) use widest::with_widest_vectors;
