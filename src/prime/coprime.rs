//! Random numbers that have no factor in common with a given number.

use rand_core::TryCryptoRng;

use super::error::Error;
use crate::limbs::shift::limbs_for;
use crate::num::BigUint;
use crate::random::{Seed, Stream};

/// Draws a number from 1 to `n` that is coprime to `n`. Each is as likely as any other.
///
/// # Errors
/// Returns [`Error::NoSuchNumber`] if `n` is zero, and [`Error::Random`] if `rng` fails.
pub fn random_coprime<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    rng: &mut R,
) -> Result<BigUint, Error> {
    draw_coprime(n, &BigUint::one(), n, rng)
}

/// Draws a number of exactly `bits` bits that is coprime to `n`. Each is as likely as any other.
///
/// # Errors
/// Returns [`Error::NoSuchNumber`] if there is none, as for 6 and two bits, and [`Error::Random`]
/// if `rng` fails.
pub fn random_coprime_of_bits<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    bits: u64,
    rng: &mut R,
) -> Result<BigUint, Error> {
    if bits == 0 {
        return Err(Error::NoSuchNumber);
    }
    // There are 2^(bits−1) numbers of that length, and the least of them is 2^(bits−1).
    let least = BigUint::one() << (bits - 1);
    draw_coprime(n, &least, &least, rng)
}

/// Draws uniformly from those of the `count` numbers from `start` on that are coprime to `n`.
fn draw_coprime<R: TryCryptoRng + ?Sized>(
    n: &BigUint,
    start: &BigUint,
    count: &BigUint,
    rng: &mut R,
) -> Result<BigUint, Error> {
    // Without a coprime in the range, the loop below would never end.
    if !range_has_coprime(n, start, count) {
        return Err(Error::NoSuchNumber);
    }

    let mut stream = Seed::draw(rng)?.stream(0);
    loop {
        let candidate = start + uniform_below(count, &mut stream);
        if candidate.gcd(n).is_one() {
            return Ok(candidate);
        }
    }
}

/// Returns whether any of the `count` numbers from the positive `start` on is coprime to `n`.
fn range_has_coprime(n: &BigUint, start: &BigUint, count: &BigUint) -> bool {
    // Only 1 is coprime to zero. For any other n, a scan meets a coprime within a few steps.
    if n.is_zero() && !start.is_one() {
        return false;
    }
    (0u64..)
        .map(BigUint::from)
        .take_while(|offset| offset < count)
        .any(|offset| (start + offset).gcd(n).is_one())
}

/// Draws a uniform number below the positive `bound`. A draw that is too large is rejected, since
/// reducing it would favour small numbers.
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
