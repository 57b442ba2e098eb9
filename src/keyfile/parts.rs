//! The numbers of a key as a file gives them, before any is checked.

use super::error::Error;
use crate::num::BigUint;
use crate::rsa::{PrivateKey, PublicKey, Stated};
use crate::wrapping::digits::Bytes;

/// Big-endian and unsigned, so a missing sign byte and extra zeros are both harmless.
pub(super) fn public_key(n: &[u8], e: &[u8]) -> Result<PublicKey, Error> {
    Ok(PublicKey::new(
        BigUint::from_be_bytes(n),
        BigUint::from_be_bytes(e),
    )?)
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
