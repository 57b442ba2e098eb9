//! The numbers of a key as a file gives them, before any is checked.

use super::error::Error;
use crate::encoding::digits::Bytes;
use crate::num::BigUint;
use crate::rsa::{PrivateKey, PublicKey, Stated};

/// The modulus and exponent of an entry that is no usable key. An audit still compares the modulus.
#[derive(Clone)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(super) struct StatedNumbers {
    pub(super) modulus: BigUint,
    /// `None` if the file's exponent could not be read.
    pub(super) exponent: Option<BigUint>,
}

/// Why a parser made no key, with the numbers that it had read by then.
#[derive(Clone)]
pub(super) struct Rejected {
    pub(super) error: Error,
    pub(super) numbers: Option<Box<StatedNumbers>>,
}

impl Rejected {
    pub(super) fn with_numbers(error: Error, modulus: BigUint, exponent: Option<BigUint>) -> Self {
        let numbers = Some(Box::new(StatedNumbers { modulus, exponent }));
        Self { error, numbers }
    }

    /// For a file whose public key is valid, and that is wrong in another way.
    pub(super) fn with_key(error: Error, key: &PublicKey) -> Self {
        Self::with_numbers(error, key.modulus().clone(), Some(key.exponent().clone()))
    }
}

impl From<Error> for Rejected {
    fn from(error: Error) -> Self {
        Self {
            error,
            numbers: None,
        }
    }
}

/// Makes a key from big-endian, unsigned numbers. A missing sign byte and extra zeros are both harmless.
pub(super) fn public_key(n: &[u8], e: &[u8]) -> Result<PublicKey, Rejected> {
    let [modulus, exponent] = [n, e].map(BigUint::from_be_bytes);
    PublicKey::new(modulus.clone(), exponent.clone())
        .map_err(|error| Rejected::with_numbers(error.into(), modulus, Some(exponent)))
}

pub(super) fn copy(number: &[u8]) -> Bytes {
    number.to_vec().into()
}

/// In the order of PKCS #1.
#[derive(Default)]
pub(super) struct Parts {
    /// May be left out if there are two primes.
    pub(super) d: Option<Bytes>,
    pub(super) primes: Vec<Bytes>,
    /// Either list may be empty, and is then derived.
    pub(super) exponents: Vec<Bytes>,
    pub(super) coefficients: Vec<Bytes>,
}

impl Parts {
    /// For a format whose CRT values are all there, or all to be ignored.
    pub(super) fn whole_or_derived(self) -> Self {
        let is_whole = self.exponents.len() == self.primes.len()
            && self.coefficients.len() + 1 == self.primes.len();
        if is_whole {
            self
        } else {
            Self {
                d: self.d,
                primes: self.primes,
                ..Self::default()
            }
        }
    }

    /// A digest of all the numbers, by which an audit knows a key that it has tested already.
    #[cfg(feature = "cli")]
    pub(super) fn digest(&self, public: &PublicKey) -> [u8; 32] {
        use sha2::{Digest, Sha256};

        let mut hasher = Sha256::new();
        hasher.update(public.ssh_wire());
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

    pub(super) fn assemble(&self, public: PublicKey) -> Result<PrivateKey, Error> {
        let [primes, exponents, coefficients] = [&self.primes, &self.exponents, &self.coefficients]
            .map(|list| list.iter().map(|number| &number[..]).collect::<Vec<_>>());
        let d = match (&self.d, &primes[..]) {
            (Some(d), _) => d,
            (None, [p, q]) => &PrivateKey::from_primes(public.exponent(), p, q)?.private_exponent(),
            (None, _) => return Err(Error::Unclear("it gives neither d nor exactly two primes")),
        };
        Ok(PrivateKey::with_stated(
            public,
            d,
            &primes,
            &Stated {
                exponents,
                coefficients,
            },
        )?)
    }
}
