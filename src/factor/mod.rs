//! The prime factors of an integer.
//!
//! Numbers are treated as public. Sixty digits take about a second and eighty take minutes; past a hundred, only
//! small factors can be found. No RSA key in use is anywhere near.
//!
//! ```
//! use totient::BigUint;
//! use totient::factor::Factorizer;
//!
//! let n = ((BigUint::one() << 67) - 1) * 8;
//! let factors = Factorizer::new().factor(&n).unwrap();
//! assert_eq!(factors.primes(), [(2u8.into(), 3), (193_707_721u32.into(), 1), (761_838_257_287u64.into(), 1)]);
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

mod ecm;
mod factorization;
mod factorizer;
mod fermat;
mod strategy;
mod levels;
mod p_minus_1;
mod perfect_power;
mod residues;
mod rho;
mod siqs;
mod trial;
pub(crate) mod unit_group;
mod progress;
mod words;

#[doc(hidden)]
pub use ecm::time_curves;
pub use factorization::Factorization;
pub use factorizer::Factorizer;
pub(crate) use factorizer::factor_watched;
pub(crate) use strategy::Effort;
pub(crate) use siqs::REACH_DIGITS;
pub(crate) use progress::{Deadline, Stage, Watch};
pub(crate) use words::factor_word;
