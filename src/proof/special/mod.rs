//! Primality tests for a number N of special form: one whose *neighbour*, N − 1 or N + 1, is
//! largely a product of small primes.
//!
//! Each test is a proof, and costs about as much as a few modular powers. None leaves anything that
//! the certificate formats could hold.
//!
//! - `power_of_two` has the tests of Proth, Riesel and Lucas-Lehmer, for N = k·2ᵉ ± 1 with k < 2ᵉ.
//! - `factored` has those of Pocklington and Morrison, which use other small primes as well as 2.
//! - `neighbour` has the arithmetic modulo k·2ᵉ ± 1 that the tests share.
//! - `mersenne` has a faster squaring modulo 2ᵖ − 1, for the Lucas-Lehmer test.

mod factored;
mod mersenne;
mod neighbour;
mod power_of_two;

use super::work::ProgressCallback;
use crate::num::BigUint;

/// Returns whether an odd `n` above 2⁶⁴ is prime, or `None` if none of these tests can tell.
pub(super) fn is_prime(n: &BigUint, progress: ProgressCallback) -> Option<bool> {
    power_of_two::is_prime(n, progress).or_else(|| factored::is_prime(n))
}
