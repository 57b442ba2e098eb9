//! Primality tests, and the generation of primes and coprimes.

pub(crate) mod rounds;
pub(crate) mod search;
mod sieve;
