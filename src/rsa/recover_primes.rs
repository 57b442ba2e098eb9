//! Recovers the primes of a key that came with only n, e and d.
//!
//! This is the usual probabilistic method. e·d − 1 is a multiple of the order of every base g
//! modulo n. Write it as 2ᵗ·r with r odd, and square gʳ again and again. Within t squarings the
//! power is 1 modulo every prime. For at least half of all bases it gets there modulo some primes
//! before others, and at that moment gcd(power − 1, n) is a proper factor of n.

use super::error::Error;
use super::private::PrivateKey;
use crate::num::BigUint;
use crate::prime;
use crate::random::Seed;

/// How many bases are tried in all, before the key is taken to be invalid.
const MAX_BASES: u64 = 128;

impl PrivateKey {
    /// Returns the same key with its primes, which follow from n, e and d.
    ///
    /// This is the one operation on a private key that uses the arithmetic for public values: its
    /// time depends on d and the primes, and its working memory is not wiped. It is meant for a
    /// conversion that is done once.
    ///
    /// # Errors
    /// [`Error::InvalidKey`] if n is not a product of distinct primes that suit d.
    pub fn recover_primes_vartime(&self) -> Result<Self, Error> {
        let d = BigUint::from_limbs(self.d.limbs());
        let order_multiple = OrderMultiple::new(d * self.public.exponent() - 1);
        let mut bases = (0..MAX_BASES).map(pseudorandom_base);

        // There may be more than two primes, so keep splitting until every factor is prime.
        let mut unsplit = vec![self.public.modulus().clone()];
        let mut primes = Vec::new();
        while let Some(n) = unsplit.pop() {
            if prime::passes_bpsw(&n) {
                primes.push(n);
                continue;
            }
            let factor = bases
                .find_map(|base| order_multiple.find_factor(&n, &base))
                .ok_or(Error::InvalidKey("no primes follow from n, e and d"))?;
            unsplit.push(&n / &factor);
            unsplit.push(factor);
        }

        // By convention the greatest prime comes first.
        primes.sort_unstable();
        let encoded: Vec<_> = primes.iter().rev().map(BigUint::to_be_bytes).collect();
        let encoded: Vec<_> = encoded.iter().map(Vec::as_slice).collect();
        Self::new(self.public.clone(), &self.private_exponent(), &encoded)
    }
}

/// Returns the base with this index in a fixed sequence of numbers of 256 bits. Small bases would
/// not do, because two primes can be constructed to behave alike for all of them.
fn pseudorandom_base(index: u64) -> BigUint {
    let mut limbs = [0; 4];
    Seed::public().stream(index).fill(&mut limbs, u64::MAX);
    BigUint::from_limbs(limbs)
}

/// A multiple of the order of every base, as `odd_part`·2^`twos`.
struct OrderMultiple {
    odd_part: BigUint,
    twos: u64,
}

impl OrderMultiple {
    fn new(multiple: BigUint) -> Self {
        let twos = multiple.trailing_zeros().unwrap_or(0);
        Self {
            odd_part: multiple >> twos,
            twos,
        }
    }

    /// Tries to find a proper factor of `n` with one base.
    fn find_factor(&self, n: &BigUint, base: &BigUint) -> Option<BigUint> {
        let mut power = base.mod_pow(&self.odd_part, n)?;
        for _ in 0..self.twos {
            // Adding n keeps the difference from going below zero.
            let factor = (&power + n - 1).gcd(n);
            if factor == *n {
                // The power has reached 1 modulo all the primes at once.
                return None;
            }
            if !factor.is_one() {
                return Some(factor);
            }
            power = &power * &power % n;
        }
        None
    }
}
