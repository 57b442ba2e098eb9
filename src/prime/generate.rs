//! Random primes of an exact length.

use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;

use super::error::Error;
use super::method::Test;
use super::search::{self, Wanted};
use super::word::is_prime_u64;
use crate::modular::Montgomery;
use crate::num::BigUint;
use crate::random::{Seed, Stream};

/// The choices for a random prime. Every prime of the length and kind is equally likely, and has
/// passed the default [`Test`].
///
/// A seeded source gives the same prime on every machine, with any number of threads and in every
/// release.
///
/// ```
/// use totient::prime::PrimeGenerator;
///
/// let p = PrimeGenerator::new(256).safe(true).generate(&mut rand::rngs::SysRng)?;
/// assert_eq!((p.bits(), p % 12), (256, 11u32.into()));
/// # Ok::<(), totient::prime::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PrimeGenerator {
    bits: u64,
    safe: bool,
    threads: NonZeroUsize,
}

impl PrimeGenerator {
    /// For primes of exactly `bits` bits, on one thread.
    pub fn new(bits: u64) -> Self {
        Self {
            bits,
            safe: false,
            threads: NonZeroUsize::MIN,
        }
    }

    /// Asks for a safe prime: one where (p−1)/2 is prime too.
    pub fn safe(self, safe: bool) -> Self {
        Self { safe, ..self }
    }

    /// Searches on up to this many threads.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// Makes a prime.
    ///
    /// # Errors
    /// [`Error::NoSuchNumber`] below 2 bits, or 3 for a safe prime; [`Error::Random`].
    pub fn generate<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<BigUint, Error> {
        if self.bits < 2 + u64::from(self.safe) {
            return Err(Error::NoSuchNumber);
        }
        let seed = Seed::draw(rng)?;
        if self.bits <= 64 {
            return Ok(self.word(&mut seed.stream(0)).into());
        }
        // A short search is over before a thread has started.
        let threads = if self.bits < 512 && !self.safe {
            NonZeroUsize::MIN
        } else {
            self.threads
        };
        Ok(BigUint::from_limbs(
            search::find(self, self.bits, 1, &seed, threads)[0].limbs(),
        ))
    }

    fn word(&self, stream: &mut Stream) -> u64 {
        loop {
            let mut low = [0];
            stream.fill(&mut low, self.bits - 1);
            let candidate = 1 << (self.bits - 1) | low[0];
            if is_prime_u64(candidate) && (!self.safe || is_prime_u64(candidate / 2)) {
                return candidate;
            }
        }
    }
}

impl Wanted for PrimeGenerator {
    fn is_safe(&self) -> bool {
        self.safe
    }

    fn shape(&self, candidate: &mut [u64]) -> bool {
        candidate[0] |= u64::from(self.safe) << 1;
        true
    }

    fn confirm(&self, candidate: &Montgomery, stream: &mut Stream) -> bool {
        let n = BigUint::from_limbs(candidate.modulus().limbs());
        let mut passes = |n: BigUint| Test::default().decide(&[n], stream)[0].passed();
        (!self.safe || passes(&n >> 1)) && passes(n)
    }
}
