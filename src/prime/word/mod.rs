//! Primality and modular arithmetic on machine words, without allocating. All numbers are public.
//!
//! - [`montgomery`] multiplies modulo a number of one word or two.
//! - [`small_primes`] is a table for trial division by the first odd primes.
//! - [`primality`] builds an exact test for a `u64` from those two.
//!
//! Factoring uses the same arithmetic and the same table.

pub(crate) mod montgomery;
mod primality;
pub(crate) mod small_primes;

#[cfg(feature = "cli")]
pub(crate) use primality::deciding_bases;
pub use primality::is_prime_u64;
pub(crate) use primality::verdict;
