//! The components of an RSA key as a file states them: n, e, d, the primes and the CRT values.
//!
//! Every format's parser ends here. The public components are checked at once, by [`public_key`].
//! The private ones are only copied, into [`PrivateComponents`], and are checked once the key is
//! chosen. A parser that fails returns a [`ParseError`].

use super::error::Error;
use crate::encoding::digits::WipedBytes;
use crate::num::BigUint;
use crate::rsa::{PrivateKey, PublicKey, StatedCrtValues};

/// The modulus and exponent of an entry that is no usable key. An audit still compares the modulus.
#[derive(Clone)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(super) struct StatedNumbers {
    pub(super) modulus: BigUint,
    /// The public exponent, or `None` if that could not be read.
    pub(super) exponent: Option<BigUint>,
}

/// The reason why a parser made no key, with the public numbers that it had read by then.
#[derive(Clone)]
pub(super) struct ParseError {
    pub(super) error: Error,
    pub(super) numbers: Option<Box<StatedNumbers>>,
}

impl ParseError {
    pub(super) fn with_numbers(error: Error, modulus: BigUint, exponent: Option<BigUint>) -> Self {
        let numbers = Some(Box::new(StatedNumbers { modulus, exponent }));
        Self { error, numbers }
    }

    /// Makes the error for a file whose public `key` is valid, and that is wrong in another way.
    pub(super) fn with_key(error: Error, key: &PublicKey) -> Self {
        Self::with_numbers(error, key.modulus().clone(), Some(key.exponent().clone()))
    }
}

impl From<Error> for ParseError {
    fn from(error: Error) -> Self {
        Self {
            error,
            numbers: None,
        }
    }
}

/// Makes a public key from big-endian, unsigned numbers. A missing sign byte and extra leading
/// zeros are both harmless.
pub(super) fn public_key(n: &[u8], e: &[u8]) -> Result<PublicKey, ParseError> {
    let modulus = BigUint::from_be_bytes(n);
    let exponent = BigUint::from_be_bytes(e);
    PublicKey::new(modulus.clone(), exponent.clone())
        .map_err(|error| ParseError::with_numbers(error.into(), modulus, Some(exponent)))
}

/// Copies `number` into memory that is wiped on drop.
pub(super) fn wiped_copy(number: &[u8]) -> WipedBytes {
    WipedBytes::new(number.to_vec())
}

/// The secret numbers of a key in big-endian bytes, unchecked. Each list is in the order of
/// PKCS #1. The CRT values are those for computing by the Chinese remainder theorem.
#[derive(Default)]
pub(super) struct PrivateComponents {
    /// The private exponent, which may be left out if there are exactly two primes.
    pub(super) d: Option<WipedBytes>,
    pub(super) primes: Vec<WipedBytes>,
    /// The CRT exponents, one for each prime. If the list is empty, they are derived.
    pub(super) exponents: Vec<WipedBytes>,
    /// The CRT coefficients, one fewer than the primes. If the list is empty, they are derived.
    pub(super) coefficients: Vec<WipedBytes>,
}

impl PrivateComponents {
    /// Drops all the CRT values unless the file gives every one of them, so that they are derived.
    pub(super) fn without_partial_crt(self) -> Self {
        let is_complete = self.exponents.len() == self.primes.len()
            && self.coefficients.len() + 1 == self.primes.len();
        if is_complete {
            return self;
        }
        Self {
            d: self.d,
            primes: self.primes,
            ..Self::default()
        }
    }

    /// Returns a digest of all the numbers, by which an audit knows a key that it has tested
    /// already.
    #[cfg(feature = "cli")]
    pub(super) fn digest(&self, public: &PublicKey) -> [u8; 32] {
        use sha2::{Digest, Sha256};

        let mut hasher = Sha256::new();
        hasher.update(public.ssh_wire());
        // Each list and number follows its length, so that different keys give different input.
        for list in [
            self.d.as_slice(),
            &self.primes,
            &self.exponents,
            &self.coefficients,
        ] {
            hasher.update(list.len().to_be_bytes());
            for number in list {
                hasher.update(number.len().to_be_bytes());
                hasher.update(number);
            }
        }
        hasher.finalize().into()
    }

    /// Checks the components against each other and against `public`, and builds the private key.
    pub(super) fn to_private_key(&self, public: PublicKey) -> Result<PrivateKey, Error> {
        let derived_d;
        let d = match (&self.d, &self.primes[..]) {
            (Some(d), _) => d,
            (None, [p, q]) => {
                derived_d = PrivateKey::from_primes(public.exponent(), p, q)?.private_exponent();
                &derived_d
            }
            (None, _) => return Err(Error::Unclear("it gives neither d nor exactly two primes")),
        };

        let primes = as_slices(&self.primes);
        let crt_values = StatedCrtValues {
            exponents: as_slices(&self.exponents),
            coefficients: as_slices(&self.coefficients),
        };
        Ok(PrivateKey::with_crt_values(
            public,
            d,
            &primes,
            &crt_values,
        )?)
    }
}

fn as_slices(numbers: &[WipedBytes]) -> Vec<&[u8]> {
    numbers.iter().map(|number| number.as_slice()).collect()
}
