//! Random public primes of an exact length.
//!
//! A prime of up to 64 bits is drawn directly. A longer prime comes from [`search`], which also
//! finds the primes of RSA keys.

use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;

use super::error::Error;
use super::method::Test;
use super::search::{self, PrimeCriteria};
use super::word::is_prime_u64;
use crate::modular::Montgomery;
use crate::num::BigUint;
use crate::random::{Seed, Stream};

/// The search for an ordinary prime shorter than this is over before a thread has started.
const MIN_BITS_FOR_THREADS: u64 = 512;

/// A generator of random primes.
///
/// Every prime of the chosen length and kind is equally likely, and the result has passed the
/// default [`Test`]. A seeded source gives the same prime on every machine, with any number of
/// threads and in every release.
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
    /// Creates a generator for primes of exactly `bits` bits, which searches on one thread.
    pub fn new(bits: u64) -> Self {
        Self {
            bits,
            safe: false,
            threads: NonZeroUsize::MIN,
        }
    }

    /// Asks for a safe prime, which is a prime p for which (p−1)/2 is prime too.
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
    /// Returns [`Error::NoSuchNumber`] for fewer than 2 bits, or fewer than 3 for a safe prime, and
    /// [`Error::Random`] if `rng` fails.
    pub fn generate<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<BigUint, Error> {
        // The least prime is 2, and the least safe prime is 5.
        let min_bits = if self.safe { 3 } else { 2 };
        if self.bits < min_bits {
            return Err(Error::NoSuchNumber);
        }

        let seed = Seed::draw(rng)?;
        if self.bits <= 64 {
            return Ok(self.generate_word(&mut seed.stream(0)).into());
        }

        let threads = if self.bits < MIN_BITS_FOR_THREADS && !self.safe {
            NonZeroUsize::MIN
        } else {
            self.threads
        };
        let primes = search::find(self, self.bits, 1, &seed, threads);
        Ok(BigUint::from_limbs(primes[0].limbs()))
    }

    /// Makes a prime of up to 64 bits. Even numbers are drawn too, so that 2 can come out.
    fn generate_word(&self, stream: &mut Stream) -> u64 {
        let top_bit = 1 << (self.bits - 1);
        loop {
            let mut low_bits = [0];
            stream.fill(&mut low_bits, self.bits - 1);
            let candidate = top_bit | low_bits[0];
            if is_prime_u64(candidate) && (!self.safe || is_prime_u64(candidate / 2)) {
                return candidate;
            }
        }
    }
}

impl PrimeCriteria for PrimeGenerator {
    fn is_safe(&self) -> bool {
        self.safe
    }

    fn shape(&self, candidate: &mut [u64]) -> bool {
        if self.safe {
            // (p−1)/2 must be odd, so p is 3 modulo 4.
            candidate[0] |= 0b10;
        }
        true
    }

    fn confirm(&self, candidate: &Montgomery, stream: &mut Stream) -> bool {
        let test = Test::default();
        let n = BigUint::from_limbs(candidate.modulus().limbs());
        if self.safe && !test.passes(&(&n >> 1), stream) {
            return false;
        }
        test.passes(&n, stream)
    }
}
