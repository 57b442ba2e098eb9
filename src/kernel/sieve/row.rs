//! How the sieve's primes lie in memory.

/// Primes in a row.
pub(crate) const WIDTH: usize = 16;

/// A value for each of sixteen neighbouring primes, which rise from the first. All are below 2³¹.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Row(pub(crate) [u32; WIDTH]);

/// The two places from which each prime strikes.
pub(crate) type Roots = [Row; 2];

/// A prime divides a word just if that word times its `inverse` modulo 2³² is at most its `greatest` quotient.
#[derive(Clone, Copy)]
pub(crate) struct Divisors {
    pub(crate) primes: Row,
    pub(crate) inverses: Row,
    pub(crate) greatest: Row,
}
