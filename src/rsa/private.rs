//! The private key (RFC 8017, 3.2): how it is put together from its numbers, and taken apart again.
//!
//! The operations of the key are in `raw.rs`, `encryption.rs` and `signature.rs`.

use std::fmt;
use std::sync::{Arc, OnceLock};

use zeroize::Zeroizing;

use super::crt::{CrtFactor, StatedCrtValues, prime_modulus, require, swap_p_and_q};
use super::error::Error;
use super::public::PublicKey;
use super::scheme::Usage;
use crate::modular::{Montgomery, Ring};
use crate::secret::Secret;

/// The most primes of a key. No tool writes so many, and a bound keeps the work on a hostile file
/// small.
const MAX_PRIMES: usize = 16;

/// An RSA private key. Its secret parts are wiped on drop and left out of `Debug`.
///
/// Every private operation is constant time and blinded, and its result is checked with the public
/// exponent before it is released.
///
/// ```
/// use totient::rsa::{KeyGenerator, PrivateKey};
///
/// let key = KeyGenerator::new(2048).generate(&mut rand::rngs::SysRng)?;
/// let d = key.private_exponent();
/// let primes = key.primes();
/// let again = PrivateKey::new(key.public_key().clone(), &d, &[&primes[0], &primes[1]])?;
/// assert_eq!(again.crt_coefficients(), key.crt_coefficients());
/// # Ok::<(), totient::rsa::Error>(())
/// ```
#[derive(Clone)]
pub struct PrivateKey {
    pub(super) public: PublicKey,
    /// The private exponent, with as many limbs as n.
    pub(super) d: Secret,
    /// The primes in the order that Garner's algorithm takes them: q, p, then any others. A key
    /// without primes has n as its only factor.
    pub(super) factors: Vec<CrtFactor>,
    /// Arithmetic modulo all the factors at once, with a slot for each. It is set up at the first
    /// operation.
    pub(super) ring: OnceLock<Arc<dyn Ring>>,
}

impl PrivateKey {
    /// Makes the key with private exponent `d` and these `primes`, all in big-endian bytes. With no
    /// primes the key still works, at a quarter of the speed.
    ///
    /// The parts are checked against each other; the primes are not tested for primality.
    ///
    /// # Errors
    /// [`Error::InvalidKey`], naming the relation that fails.
    pub fn new(public: PublicKey, d: &[u8], primes: &[&[u8]]) -> Result<Self, Error> {
        Self::with_crt_values(public, d, primes, &StatedCrtValues::default())
    }

    /// Does what [`Self::new`] does, and also checks the CRT values that a key file states.
    pub(crate) fn with_crt_values(
        public: PublicKey,
        d: &[u8],
        primes: &[&[u8]],
        stated: &StatedCrtValues,
    ) -> Result<Self, Error> {
        if primes.len() == 1 || primes.len() > MAX_PRIMES {
            return Err(Error::InvalidKey(
                "the number of primes is not from 2 to 16",
            ));
        }

        let mut moduli = Vec::with_capacity(primes.len());
        for prime in primes {
            moduli.push(prime_modulus(&Secret::from_be_bytes(prime))?);
        }
        Self::assemble(public, &Secret::from_be_bytes(d), moduli, stated)
    }

    /// Checks the parts of a key against each other, and makes the key. `primes` has p before q,
    /// and may be empty.
    pub(super) fn assemble(
        public: PublicKey,
        d: &Secret,
        primes: Vec<Montgomery>,
        stated: &StatedCrtValues,
    ) -> Result<Self, Error> {
        let n = public.modulus().limbs();
        let is_zero = d.equals(&[]);
        require(d.is_below(n) & !is_zero, "d is not between 0 and n")?;
        let d = d.resized(n.len());

        let factors = if primes.is_empty() {
            vec![CrtFactor::whole_modulus(&public, &d)?]
        } else {
            CrtFactor::for_primes(&public, &d, primes, stated)?
        };
        Ok(Self {
            public,
            d,
            factors,
            ring: OnceLock::new(),
        })
    }

    /// Returns the same key, with its usage set to `usage`.
    pub fn with_usage(self, usage: Usage) -> Self {
        Self {
            public: self.public.with_usage(usage),
            ..self
        }
    }

    /// Returns the public half of the key.
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    /// Returns d, in big-endian bytes as long as the modulus.
    pub fn private_exponent(&self) -> Zeroizing<Vec<u8>> {
        self.d.to_be_bytes(self.public.size())
    }

    /// Returns p, q and any further primes, in big-endian bytes. The list is empty for a key
    /// without primes.
    pub fn primes(&self) -> Vec<Zeroizing<Vec<u8>>> {
        swap_p_and_q(self.export(|factor| factor.modulus.modulus()))
    }

    /// Returns d mod (prime − 1) for each prime: dP, dQ and so on. Each is in big-endian bytes, as
    /// long as its prime.
    pub fn crt_exponents(&self) -> Vec<Zeroizing<Vec<u8>>> {
        swap_p_and_q(self.export(|factor| &factor.exponent))
    }

    /// Returns qInv, then the coefficient of each further prime (RFC 8017, 3.2), in big-endian
    /// bytes.
    pub fn crt_coefficients(&self) -> Vec<Zeroizing<Vec<u8>>> {
        // The first factor is q. Its coefficient is always 1, and is no part of a key.
        let coefficients = self.export(|factor| &factor.coefficient);
        coefficients.into_iter().skip(1).collect()
    }

    /// Returns one `part` of each prime's factor, q first, in big-endian bytes as long as the
    /// prime.
    fn export(&self, part: impl Fn(&CrtFactor) -> &Secret) -> Vec<Zeroizing<Vec<u8>>> {
        let has_primes = self.factors.len() > 1;
        if !has_primes {
            return Vec::new();
        }

        let mut parts = Vec::with_capacity(self.factors.len());
        for factor in &self.factors {
            let prime_len = factor.modulus.bits().div_ceil(8) as usize;
            parts.push(part(factor).to_be_bytes(prime_len));
        }
        parts
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivateKey")
            .field("public", &self.public)
            .finish_non_exhaustive()
    }
}
