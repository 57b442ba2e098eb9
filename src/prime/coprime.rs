//! Random numbers that have no factor in common with a given one.

use rand_core::TryCryptoRng;

use super::error::Error;
use crate::limbs::shift::limbs_for;
use crate::num::BigUint;
use crate::random::{Seed, Stream};

/// Uniform below a positive bound: draws that are too large are thrown away, not reduced.
pub(super) fn uniform_below(bound: &BigUint, stream: &mut Stream) -> BigUint {
    let bits = (bound - 1).bits();
    loop {
        let mut limbs = vec![0; limbs_for(bits)];
        stream.fill(&mut limbs, bits);
        let number = BigUint::from_limbs(limbs);
        if number < *bound {
            return number;
        }
    }
}

/// Uniform among the `count` numbers from `start` on that are coprime to `n`.
fn draw<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    start: &BigUint,
    count: &BigUint,
    rng: &mut R,
) -> Result<BigUint, Error> {
    let is_coprime = |candidate: &BigUint| candidate.gcd(n).is_one();
    // Drawing would never end if there were none. A scan meets the first within a few steps.
    let offsets = (0u64..)
        .map(BigUint::from)
        .take_while(|offset| offset < count);
    if n.is_zero() && !start.is_one()
        || !offsets
            .map(|offset| start + offset)
            .any(|candidate| is_coprime(&candidate))
    {
        return Err(Error::NoSuchNumber);
    }
    let mut stream = Seed::draw(rng)?.stream(0);
    std::iter::repeat_with(|| start + uniform_below(count, &mut stream))
        .find(is_coprime)
        .ok_or(Error::NoSuchNumber)
}

/// A number from 1 to `n` that is coprime to `n`, each as likely as any other.
///
/// # Errors
/// [`Error::NoSuchNumber`] if `n` is zero; [`Error::Random`].
pub fn random_coprime<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    rng: &mut R,
) -> Result<BigUint, Error> {
    draw(n, &BigUint::one(), n, rng)
}

/// A number of exactly `bits` bits that is coprime to `n`, each as likely as any other.
///
/// # Errors
/// [`Error::NoSuchNumber`], as for 6 and two bits; [`Error::Random`].
pub fn random_coprime_of_bits<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    bits: u64,
    rng: &mut R,
) -> Result<BigUint, Error> {
    let start = BigUint::one() << bits.checked_sub(1).ok_or(Error::NoSuchNumber)?;
    draw(n, &start, &start, rng)
}
