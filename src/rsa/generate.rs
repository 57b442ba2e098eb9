//! Key generation from random probable primes, after FIPS 186-5, A.1.1 and A.1.3.

use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;

use super::check::are_close;
use super::derive::inverse_mod_exponent;
use super::error::Error;
use super::private::PrivateKey;
use crate::limbs::mask::Mask;
use crate::limbs::shift::field;
use crate::modular::Montgomery;
use crate::num::BigUint;
use crate::prime::rounds::miller_rabin;
use crate::prime::search::{self, Wanted};
use crate::random::{Seed, Stream};
use crate::secret::Secret;

/// The choices for a new key.
///
/// The key depends only on these choices and on the random source: a seeded source gives the same
/// key on every machine, with any number of threads and in every release.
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
    /// For a modulus of exactly `bits` bits, from 2048 to 16384, with exponent 65537, on one thread.
    pub fn new(bits: u64) -> Self {
        Self {
            bits,
            exponent: 65537u32.into(),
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

    /// Makes a key.
    ///
    /// # Errors
    /// [`Error::KeySize`], [`Error::Exponent`] or [`Error::Random`].
    pub fn generate<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<PrivateKey, Error> {
        let (bits, min, max) = (self.bits, if self.allow_weak { 512 } else { 2048 }, 16384);
        if !(min..=max).contains(&bits) {
            return Err(Error::KeySize { bits, min, max });
        }
        let (least, rule) = match self.allow_weak {
            true => (3u32, "odd, at least 3 and below 2^256"),
            false => (65537, "odd, at least 65537 and below 2^256"),
        };
        if !self.exponent.is_odd() || self.exponent < least.into() || self.exponent.bits() > 256 {
            return Err(Error::Exponent(rule));
        }
        loop {
            let primes = search::find(self, self.prime_bits(), 2, &Seed::draw(rng)?, self.threads);
            let [p, q] = primes.try_into().expect("two primes were asked for");
            if let Some(key) = self.complete(p, q)? {
                return Ok(key);
            }
        }
    }

    fn prime_bits(&self) -> u64 {
        self.bits.div_ceil(2)
    }

    /// The key of two accepted primes, unless they are too close (A.1.3, step 5.5) or d is too small
    /// (A.1.1, criterion 3). The odds of either are about 2⁻¹⁰⁰ or less.
    fn complete(&self, mut p: Secret, mut q: Secret) -> Result<Option<PrivateKey>, Error> {
        const REASON: &str = "a pair of primes that fails is thrown away";
        if are_close(&p, &q, self.bits).declassify(REASON) {
            return Ok(None);
        }
        p.is_below(q.limbs()).swap(p.limbs_mut(), q.limbs_mut());
        Ok(Some(PrivateKey::derive(&self.exponent, &p, &q)?)
            .filter(|key| !key.has_small_exponent().declassify(REASON)))
    }
}

impl Wanted for KeyGenerator {
    /// Both primes lie between the square roots of 2^(bits−1) and 2^bits, which gives the modulus
    /// its exact length (A.1.3, steps 4.4 and 5.4). Both are 3 modulo 4, as [`miller_rabin`] needs.
    fn shape(&self, candidate: &mut [u64]) -> bool {
        /// ⌊√2·2⁶³⌋.
        const SQRT_2: u64 = 0xb504_f333_f9de_6484;
        candidate[0] |= 3;
        let top = field(candidate, self.prime_bits() - 64, 64);
        let in_range = if self.bits & 1 == 0 {
            Mask::less(SQRT_2, top)
        } else {
            Mask::less(top, SQRT_2)
        };
        in_range.declassify("a candidate out of range is thrown away")
    }

    fn confirm(&self, candidate: &Montgomery, stream: &mut Stream) -> bool {
        // FIPS 186-5, table B.1. These counts hold for random candidates only. Below the sizes of
        // the table, 50 rounds bound the error by 2⁻¹⁰⁰ for any candidate at all.
        let rounds = match candidate.bits() {
            1536.. => 4,
            1024.. => 5,
            _ => 50,
        };
        let (_, coprime) =
            inverse_mod_exponent(&candidate.modulus().clone().minus(&[1]), &self.exponent);
        coprime.declassify("a candidate that does not suit e is thrown away")
            && miller_rabin(candidate, rounds, stream)
    }
}
