//! Arithmetic and primality on machine words.

mod primality;

pub use primality::is_prime_u64;
pub(super) use primality::verdict;
