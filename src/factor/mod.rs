//! Integer factorisation.
//!
//! A [`Factorizer`] tries its methods in order of cost: trial division, Fermat's method, Pollard's
//! rho and p − 1, the elliptic curve method (ECM), and the self-initialising quadratic sieve
//! (SIQS). It returns a [`Factorization`].
//!
//! Numbers are treated as public. Sixty digits take under a second, eighty about a minute. Past a
//! hundred digits, only small factors can be found. Every RSA key in use is far longer than that.
//!
//! ```
//! use totient::BigUint;
//! use totient::factor::Factorizer;
//!
//! let n = ((BigUint::one() << 67) - 1) * 8;
//! let factors = Factorizer::new().factor(&n).unwrap();
//! assert_eq!(
//!     factors.primes(),
//!     [(2u8.into(), 3), (193_707_721u32.into(), 1), (761_838_257_287u64.into(), 1)]
//! );
//! assert!(factors.unfactored().is_empty());
//! ```

#![cfg_attr(
    not(feature = "cli"),
    allow(
        dead_code,
        unused_imports,
        reason = "only the program shows the stages"
    )
)]

// - `factorizer` is the entry point, and `factorization` is its result.
// - `strategy` decides which method to try next, with the schedule of curves in `levels`. `words`
//   does the same without allocating for numbers of up to 128 bits.
// - `progress` lets a caller follow the work and stop it.
// - `trial`, `perfect_power`, `fermat`, `rho`, `p_minus_1`, `ecm` and `siqs` are the methods.
// - `residues` is the modular arithmetic on which rho, p − 1 and ECM run.
// - `unit_group` computes the totient, Carmichael's function and orders from a factorisation.

mod ecm;
mod factorization;
mod factorizer;
mod fermat;
mod levels;
mod p_minus_1;
mod perfect_power;
mod progress;
mod residues;
mod rho;
mod siqs;
mod strategy;
mod trial;
pub(crate) mod unit_group;
mod words;

#[doc(hidden)]
pub use ecm::time_curves;
pub use factorization::Factorization;
pub use factorizer::Factorizer;
pub(crate) use factorizer::factor_monitored;
pub(crate) use progress::{Deadline, ProgressMonitor, Stage};
pub(crate) use siqs::MAX_SIEVE_DIGITS;
pub(crate) use strategy::Effort;
pub(crate) use words::factor_word;
