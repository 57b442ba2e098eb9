//! Proofs of primality, and certificates that anyone can check.
//!
//! A [`Prover`] proves a number prime, and can write the proof as a certificate. [`check()`]
//! verifies a certificate, much faster and without trusting whoever wrote it.
//!
//! A certificate is a chain of steps. Each step shows that a number N is prime if a smaller number
//! R is, and R is the next step's N. The last R is below 2⁶⁴, where
//! [`is_prime_u64`](crate::prime::is_prime_u64) is exact. The prover finds its steps by Atkin and
//! Morain's elliptic curve primality proving (ECPP).
//!
//! Nothing here runs in constant time, so do not give it the primes of a private key.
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

// The parts of this module:
//
// - `certificate` holds a certificate as data, and `format` reads and writes it as text.
// - `check` verifies a certificate, with the curve arithmetic of `arithmetic`. It uses nothing from
//   the provers.
// - `prover` chooses between two provers: `special`, for numbers such as 2ᵖ − 1, and `ecpp`, for
//   any number. `work` has their size limit and their progress callback.
// - `error` has the one error type.
mod arithmetic;
mod certificate;
mod check;
mod ecpp;
mod error;
mod format;
mod prover;
mod special;
mod work;

pub use check::check;
pub use error::Error;
pub use format::Format;
#[cfg(feature = "cli")]
pub(crate) use format::MAX_CERTIFICATE_BYTES;
pub use prover::Prover;
#[cfg(feature = "cli")]
pub(crate) use prover::is_far_too_long;
#[cfg(feature = "cli")]
pub(crate) use work::ProgressCallback;
