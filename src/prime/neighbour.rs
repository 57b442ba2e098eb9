//! The nearest primes above and below a number.

use rand_core::TryCryptoRng;

use super::bpsw;
use super::execution::Execution;
use super::method::Test;
use super::search::sieve_limit;
use super::sieve::Sieve;
use crate::num::BigUint;
use crate::random::{RandomError, Seed};

/// Numbers of up to this many bits are tested one by one, without building a sieve.
const MAX_BITS_WITHOUT_SIEVE: u64 = 128;

/// Returns the least prime above `n`, as judged by the default [`Test`].
///
/// ```
/// let prime = totient::prime::next_prime(&u64::MAX.into(), &mut rand::rngs::SysRng)?;
/// assert_eq!(prime.to_string(), "18446744073709551629");
/// # Ok::<(), totient::RandomError>(())
/// ```
///
/// # Errors
/// Fails if `rng` fails.
pub fn next_prime<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    rng: &mut R,
) -> Result<BigUint, RandomError> {
    let seed = Seed::draw_non_secret(rng)?;
    let prime = first_prime(n, |n| Some(n + 1), &seed);
    Ok(prime.expect("there is no greatest prime"))
}

/// Returns the greatest prime below `n`, as judged by the default [`Test`], or `None` if `n` is 2
/// or less.
///
/// # Errors
/// Fails if `rng` fails.
pub fn previous_prime<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    rng: &mut R,
) -> Result<Option<BigUint>, RandomError> {
    let seed = Seed::draw_non_secret(rng)?;
    Ok(first_prime(n, |n| n.checked_sub(&BigUint::one()), &seed))
}

/// Applies `step` again and again, beginning from `start`, and returns the first prime that it
/// reaches. Returns `None` if `step` does so first.
fn first_prime(
    start: &BigUint,
    step: fn(&BigUint) -> Option<BigUint>,
    seed: &Seed,
) -> Option<BigUint> {
    let test = Test::default();
    let mut stream = seed.stream(0);
    let mut candidates = std::iter::successors(step(start), step);
    if start.bits() <= MAX_BITS_WITHOUT_SIEVE {
        return candidates.find(|n| test.passes(n, &mut stream));
    }

    // Trial division comes first, then a test to base 2 on as many survivors as fill a ring, and
    // only then the full test. From so long a start, the steps cannot run out before a prime.
    let slots = Execution::DEFAULT.slots(start.bits());
    let sieve = Sieve::new(sieve_limit(start.bits(), slots));
    let mut survivors = candidates.filter(|n| n.is_odd() && sieve.passes(&[n.limbs()]));
    loop {
        let batch: Vec<_> = survivors.by_ref().take(slots).collect();
        let limbs: Vec<_> = batch.iter().map(BigUint::limbs).collect();
        let passed_base_2 = bpsw::pass_base_2(&limbs, Execution::DEFAULT);

        for (n, passed) in batch.into_iter().zip(passed_base_2) {
            if passed && test.passes(&n, &mut stream) {
                return Some(n);
            }
        }
    }
}
