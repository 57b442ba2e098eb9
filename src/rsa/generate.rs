//! Generates keys from random probable primes, after FIPS 186-5, A.1.1 and A.1.3.
//!
//! [`crate::prime::search`] draws the candidates and sieves them. This file tells the search which
//! primes suit a key, and makes the key from two of them.
//!
//! The work on a prime that is kept is constant time. The rejection of a candidate may show, since
//! a rejected candidate says nothing about the next, which is drawn afresh.

use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;

use super::check::are_close;
use super::derive::inverse_mod_exponent;
use super::error::Error;
use super::private::PrivateKey;
use super::public::{MAX_EXPONENT_BITS, MIN_BITS, MIN_STRONG_BITS, MIN_STRONG_EXPONENT};
use crate::limbs::mask::Mask;
use crate::limbs::shift::bit_field;
use crate::modular::Montgomery;
use crate::num::BigUint;
use crate::prime::rounds::miller_rabin;
use crate::prime::search::{self, PrimeCriteria};
use crate::random::{Seed, Stream};
use crate::secret::Secret;

/// The most bits of a modulus that is generated.
const MAX_BITS: u64 = 16384;

const DEFAULT_EXPONENT: u32 = 65537;

/// Generates RSA keys of a chosen size.
///
/// A key depends only on the size, the exponent and the random source: a seeded source gives the
/// same key on every machine, with any number of threads and in every release.
///
/// ```
/// use totient::rsa::KeyGenerator;
///
/// let threads = std::thread::available_parallelism()?;
/// let key = KeyGenerator::new(3072).threads(threads).generate(&mut rand::rngs::SysRng)?;
/// assert_eq!(key.public_key().bits(), 3072);
/// assert!(KeyGenerator::new(1024).generate(&mut rand::rngs::SysRng).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct KeyGenerator {
    bits: u64,
    exponent: BigUint,
    allow_weak: bool,
    threads: NonZeroUsize,
}

impl KeyGenerator {
    /// Makes a generator for a modulus of exactly `bits` bits, from 2048 to 16384. By default it
    /// uses the exponent 65537, and one thread.
    pub fn new(bits: u64) -> Self {
        Self {
            bits,
            exponent: DEFAULT_EXPONENT.into(),
            allow_weak: false,
            threads: NonZeroUsize::MIN,
        }
    }

    /// Sets the public exponent: odd, at least 65537 and below 2²⁵⁶.
    pub fn exponent(self, exponent: BigUint) -> Self {
        Self { exponent, ..self }
    }

    /// Permits sizes from 512 bits and exponents from 3.
    pub fn allow_weak(self, allow_weak: bool) -> Self {
        Self { allow_weak, ..self }
    }

    /// Searches for the primes on this many threads.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// Generates a key.
    ///
    /// # Errors
    /// [`Error::KeySize`] or [`Error::Exponent`] if a setting is out of range, and
    /// [`Error::Random`].
    pub fn generate<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<PrivateKey, Error> {
        self.check_size()?;
        self.check_exponent()?;

        loop {
            let seed = Seed::draw(rng)?;
            let primes = search::find(self, self.prime_bits(), 2, &seed, self.threads);
            let [p, q] = primes.try_into().expect("two primes were asked for");
            if let Some(key) = self.key_from_pair(p, q)? {
                return Ok(key);
            }
        }
    }

    fn check_size(&self) -> Result<(), Error> {
        let min = if self.allow_weak {
            MIN_BITS
        } else {
            MIN_STRONG_BITS
        };
        if !(min..=MAX_BITS).contains(&self.bits) {
            return Err(Error::KeySize {
                bits: self.bits,
                min,
                max: MAX_BITS,
            });
        }
        Ok(())
    }

    fn check_exponent(&self) -> Result<(), Error> {
        let (min, rule) = if self.allow_weak {
            (3, "odd, at least 3 and below 2^256")
        } else {
            (MIN_STRONG_EXPONENT, "odd, at least 65537 and below 2^256")
        };
        let e = &self.exponent;
        if !e.is_odd() || *e < min.into() || e.bits() > MAX_EXPONENT_BITS {
            return Err(Error::Exponent(rule));
        }
        Ok(())
    }

    fn prime_bits(&self) -> u64 {
        self.bits.div_ceil(2)
    }

    /// Makes the key of two accepted primes. Returns `None` if the primes are too close (A.1.3,
    /// step 5.5) or d is too small (A.1.1, criterion 3). The odds of either are about 2⁻¹⁰⁰ or
    /// less.
    fn key_from_pair(&self, mut p: Secret, mut q: Secret) -> Result<Option<PrivateKey>, Error> {
        const REASON: &str = "a pair of primes that fails is thrown away";

        if are_close(&p, &q, self.bits).declassify(REASON) {
            return Ok(None);
        }

        // By convention p is the greater prime.
        p.is_below(q.limbs()).swap(p.limbs_mut(), q.limbs_mut());
        let key = PrivateKey::derive(&self.exponent, &p, &q)?;
        if key.has_small_private_exponent().declassify(REASON) {
            return Ok(None);
        }
        Ok(Some(key))
    }
}

impl PrimeCriteria for KeyGenerator {
    /// Makes the candidate 3 modulo 4, as [`miller_rabin`] needs, and accepts it if it lies between
    /// the square roots of 2^(bits−1) and 2^bits. The product of two such primes has exactly the
    /// wanted length (A.1.3, steps 4.4 and 5.4).
    fn shape(&self, candidate: &mut [u64]) -> bool {
        /// ⌊√2·2⁶³⌋: the leading 64 bits of the square root of any odd power of two.
        const SQRT_2: u64 = 0xb504_f333_f9de_6484;

        candidate[0] |= 3;

        // One of the two bounds is a power of two, which the candidate's length already satisfies.
        // The other is the lower bound if `bits` is even, and the upper bound if `bits` is odd.
        let leading_bits = bit_field(candidate, self.prime_bits() - 64, 64);
        let in_range = if self.bits.is_multiple_of(2) {
            Mask::less(SQRT_2, leading_bits)
        } else {
            Mask::less(leading_bits, SQRT_2)
        };
        in_range.declassify("a candidate out of range is thrown away")
    }

    /// Accepts a candidate p if gcd(p − 1, e) = 1 and p is probably prime (A.1.3, step 4.5).
    fn confirm(&self, candidate: &Montgomery, stream: &mut Stream) -> bool {
        let p_minus_1 = candidate.modulus().clone().minus(&[1]);
        let (_, is_coprime) = inverse_mod_exponent(&p_minus_1, &self.exponent);
        if !is_coprime.declassify("a candidate that does not suit e is thrown away") {
            return false;
        }
        miller_rabin(candidate, miller_rabin_rounds(candidate.bits()), stream)
    }
}

/// Returns how many rounds of Miller-Rabin a prime of `bits` bits needs, by FIPS 186-5, table B.1.
///
/// The table's counts hold for random candidates only. Below the sizes in the table, 50 rounds
/// bound the error by 2⁻¹⁰⁰ for any candidate at all.
fn miller_rabin_rounds(bits: u64) -> usize {
    match bits {
        1536.. => 4,
        1024.. => 5,
        _ => 50,
    }
}
