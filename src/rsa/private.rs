//! The private key and its parts.

use std::fmt;
use std::sync::{Arc, OnceLock};

use zeroize::Zeroizing;

use super::crt::{KeyPrime, Stated, exchange_first_two, prime_ring, require};
use super::error::Error;
use super::public::PublicKey;
use super::scheme::Usage;
use crate::modular::{Montgomery, Ring};
use crate::secret::Secret;

/// More primes than any tool writes. A bound keeps the work on a hostile file small.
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
/// let (d, primes) = (key.private_exponent(), key.primes());
/// let again = PrivateKey::new(key.public_key().clone(), &d, &[&primes[0], &primes[1]])?;
/// assert_eq!(again.crt_coefficients(), key.crt_coefficients());
/// # Ok::<(), totient::rsa::Error>(())
/// ```
#[derive(Clone)]
pub struct PrivateKey {
    pub(super) public: PublicKey,
    /// As wide as n.
    pub(super) d: Secret,
    /// The primes in the order that Garner's algorithm takes them: q, p, then any others. A key
    /// without primes has n as its only factor.
    pub(super) factors: Vec<KeyPrime>,
    /// A way for each factor.
    pub(super) ring: OnceLock<Arc<dyn Ring>>,
}

impl PrivateKey {
    /// The key with private exponent `d` and these `primes`, all in big-endian bytes. With no
    /// primes, the key works, at a quarter of the speed.
    ///
    /// The parts are checked against each other; the primes are not tested for primality.
    ///
    /// # Errors
    /// [`Error::InvalidKey`], naming the relation that fails.
    pub fn new(public: PublicKey, d: &[u8], primes: &[&[u8]]) -> Result<Self, Error> {
        Self::with_stated(public, d, primes, &Stated::default())
    }

    pub(crate) fn with_stated(
        public: PublicKey,
        d: &[u8],
        primes: &[&[u8]],
        stated: &Stated,
    ) -> Result<Self, Error> {
        if primes.len() == 1 || primes.len() > MAX_PRIMES {
            return Err(Error::InvalidKey(
                "the number of primes is not from 2 to 16",
            ));
        }
        let primes: Result<_, _> = primes
            .iter()
            .map(|prime| prime_ring(&Secret::from_be_bytes(prime)))
            .collect();
        Self::assemble(public, &Secret::from_be_bytes(d), primes?, stated)
    }

    pub(super) fn assemble(
        public: PublicKey,
        d: &Secret,
        primes: Vec<Montgomery>,
        stated: &Stated,
    ) -> Result<Self, Error> {
        let n = public.modulus().limbs();
        require(d.is_below(n) & !d.equals(&[]), "d is not between 0 and n")?;
        let d = d.resized(n.len());
        let factors = match primes.is_empty() {
            true => vec![KeyPrime::whole(&public, &d)?],
            false => KeyPrime::all(&public, &d, primes, stated)?,
        };
        Ok(Self {
            public,
            d,
            factors,
            ring: OnceLock::new(),
        })
    }

    /// The same key, for this usage.
    pub fn with_usage(self, usage: Usage) -> Self {
        Self {
            public: self.public.with_usage(usage),
            ..self
        }
    }

    /// The public half.
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    /// d, in big-endian bytes as long as the modulus.
    pub fn private_exponent(&self) -> Zeroizing<Vec<u8>> {
        self.d.to_be_bytes(self.public.size())
    }

    /// p, q and any further primes, in big-endian bytes. None for a key without primes.
    pub fn primes(&self) -> Vec<Zeroizing<Vec<u8>>> {
        exchange_first_two(self.export(|factor| factor.modulus.modulus()))
    }

    /// d modulo each prime less one: dP, dQ and so on, each as long as its prime.
    pub fn crt_exponents(&self) -> Vec<Zeroizing<Vec<u8>>> {
        exchange_first_two(self.export(|factor| &factor.exponent))
    }

    /// qInv, then the coefficient of each further prime (RFC 8017, 3.2).
    pub fn crt_coefficients(&self) -> Vec<Zeroizing<Vec<u8>>> {
        self.export(|factor| &factor.coefficient)
            .into_iter()
            .skip(1)
            .collect()
    }

    fn export(&self, part: impl Fn(&KeyPrime) -> &Secret) -> Vec<Zeroizing<Vec<u8>>> {
        let primes = if self.factors.len() > 1 {
            &self.factors[..]
        } else {
            &[]
        };
        primes
            .iter()
            .map(|factor| part(factor).to_be_bytes(factor.modulus.bits().div_ceil(8) as usize))
            .collect()
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivateKey")
            .field("public", &self.public)
            .finish_non_exhaustive()
    }
}
