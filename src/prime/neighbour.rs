//! The primes on either side of a number.

use rand_core::TryCryptoRng;

use super::method::Test;
use super::probable_prime::MILLER_RABIN;
use super::powers::{Means, Round};
use super::search::sieve_limit;
use super::sieve::Sieve;
use crate::num::BigUint;
use crate::random::{RandomError, Seed};

/// The least prime above `n`, by the default [`Test`].
///
/// ```
/// let prime = totient::prime::next_prime(&u64::MAX.into(), &mut rand::rngs::SysRng)?;
/// assert_eq!(prime.to_string(), "18446744073709551629");
/// # Ok::<(), totient::RandomError>(())
/// ```
///
/// # Errors
/// If `rng` fails.
pub fn next_prime<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    rng: &mut R,
) -> Result<BigUint, RandomError> {
    let prime = first_prime(n, |n| Some(n + 1), &Seed::draw_non_secret(rng)?);
    Ok(prime.expect("there is no greatest prime"))
}

/// The greatest prime below `n`, by the default [`Test`], or `None` if `n` is 2 or less.
///
/// # Errors
/// If `rng` fails.
pub fn previous_prime<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    rng: &mut R,
) -> Result<Option<BigUint>, RandomError> {
    Ok(first_prime(
        n,
        |n| n.checked_sub(&BigUint::one()),
        &Seed::draw_non_secret(rng)?,
    ))
}

fn first_prime(n: &BigUint, step: fn(&BigUint) -> Option<BigUint>, seed: &Seed) -> Option<BigUint> {
    let (mut stream, two) = (seed.stream(0), BigUint::from(2u8));
    let mut is_prime =
        |n: &BigUint| Test::default().decide(std::slice::from_ref(n), &mut stream)[0].passed();
    let mut walk = std::iter::successors(step(n), step);
    if n.bits() <= 128 {
        return walk.find(is_prime);
    }
    // As in the search for a random prime: a sieve, then base 2 on as many as fill the lanes.
    let ways = Means::PLAIN.ways(n.bits());
    let sieve = Sieve::new(sieve_limit(n.bits(), ways, false));
    let mut survivors = walk.filter(|n| n.is_odd() && sieve.passes(&[n.limbs()]));
    loop {
        let batch: Vec<_> = survivors.by_ref().take(ways).collect();
        let passed = MILLER_RABIN.run(
            &batch
                .iter()
                .map(|n| Round { n, base: &two })
                .collect::<Vec<_>>(),
            Means::PLAIN,
        );
        if let Some((prime, _)) = batch
            .into_iter()
            .zip(passed)
            .find(|(n, passed)| *passed && is_prime(n))
        {
            return Some(prime);
        }
    }
}
