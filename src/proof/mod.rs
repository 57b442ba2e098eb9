//! Proofs of primality, and certificates that anyone can check.
//!
//! A certificate is a chain of steps, each of which shows that a number N is prime if a smaller one R is. The
//! last R is below 2⁶⁴, where [`is_prime_u64`](crate::prime::is_prime_u64) is exact. Everything here treats
//! its numbers as public.
//!
//! ```
//! use std::num::NonZeroUsize;
//! use totient::BigUint;
//! use totient::proof::{self, Format, Prover};
//!
//! let n = (BigUint::one() << 255) - 19;
//! assert!(Prover::new().is_prime(&n)?);
//!
//! let certificate = Prover::new().certify(&n, Format::Primo)?;
//! assert_eq!(proof::check(&certificate, NonZeroUsize::MIN)?, n);
//! # Ok::<(), proof::Error>(())
//! ```

mod arithmetic;
mod certificate;
mod check;
mod ecpp;
mod error;
mod format;
mod limits;
mod progress;
mod prover;
mod special;

pub use check::check;
pub use error::Error;
pub use format::Format;
#[cfg(feature = "cli")]
pub(crate) use limits::MAX_TEXT;
#[cfg(feature = "cli")]
pub(crate) use progress::Advance;
pub use prover::Prover;
