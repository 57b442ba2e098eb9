//! The factors of a private key, and the relations that their values must satisfy.

use super::error::Error;
use super::public::PublicKey;
use crate::limbs::mask::Mask;
use crate::limbs::shift::limbs_for;
use crate::modular::{Barrett, Montgomery, Ring, power};
use crate::secret::Secret;

/// One prime of a key, with what the Chinese remainder theorem needs.
#[derive(Clone)]
pub(super) struct KeyPrime {
    pub(super) modulus: Montgomery,
    /// d mod (prime − 1).
    pub(super) exponent: Secret,
    /// The inverse of the product of the factors before this one.
    pub(super) coefficient: Secret,
}

/// The CRT values that a key file states, in the order of PKCS #1. Those left out are derived.
#[derive(Default)]
pub(crate) struct Stated<'a> {
    pub(crate) exponents: Vec<&'a [u8]>,
    pub(crate) coefficients: Vec<&'a [u8]>,
}

/// Refuses the key unless `holds`.
pub(super) fn require(holds: Mask, otherwise: &'static str) -> Result<(), Error> {
    if holds.declassify("every usable key gives the same answer") {
        Ok(())
    } else {
        Err(Error::InvalidKey(otherwise))
    }
}

/// Turns the order of PKCS #1 into Garner's, and back.
pub(super) fn exchange_first_two<T>(mut items: Vec<T>) -> Vec<T> {
    if let [p, q, ..] = &mut items[..] {
        std::mem::swap(p, q);
    }
    items
}

/// The ring of a number that is offered as a prime of the key.
pub(super) fn prime_ring(prime: &Secret) -> Result<Montgomery, Error> {
    require(prime.is_odd() & !prime.equals(&[1]), "a prime is even or 1")?;
    let bits = prime.declassify_bits("a key file shows the lengths of its primes");
    Ok(Montgomery::new(prime.resized(limbs_for(bits)), bits))
}

impl KeyPrime {
    /// n as the only factor. Without primes, the one test of d is to try it.
    pub(super) fn whole(public: &PublicKey, d: &Secret) -> Result<Self, Error> {
        let modulus = Montgomery::public(public.modulus()).expect("n is odd");
        let power = power::of_two(&modulus, &[d.limbs()], public.bits());
        require(
            public.apply(&modulus.leave(&power)[0]).equals(&[2]),
            "d does not undo e",
        )?;
        Ok(Self {
            modulus,
            exponent: d.clone(),
            coefficient: Secret::new(&[1], d.width()),
        })
    }

    /// A factor for each of `primes`, which come in the order of PKCS #1 and leave in Garner's.
    pub(super) fn all(
        public: &PublicKey,
        d: &Secret,
        primes: Vec<Montgomery>,
        stated: &Stated,
    ) -> Result<Vec<Self>, Error> {
        const NOT_N: &str = "n is not the product of the primes";
        if primes.iter().map(|prime| prime.bits() - 1).sum::<u64>() >= public.bits() {
            return Err(Error::InvalidKey(NOT_N));
        }
        let product = primes.iter().fold(Secret::new(&[1], 1), |product, prime| {
            product.times(prime.modulus().limbs())
        });
        require(product.equals(public.modulus().limbs()), NOT_N)?;

        let stated_exponents = exchange_first_two(stated.exponents.clone());
        let (mut factors, mut before) = (Vec::with_capacity(primes.len()), Secret::new(&[1], 1));
        for (i, modulus) in exchange_first_two(primes).into_iter().enumerate() {
            let exponent =
                Self::exponent(public, d, &modulus, stated_exponents.get(i).copied(), i)?;
            let stated = if i == 0 {
                Some(&[1][..])
            } else {
                stated.coefficients.get(i - 1).copied()
            };
            let coefficient = Self::coefficient(&before, &modulus, stated, i)?;
            before = before.times(modulus.modulus().limbs());
            factors.push(Self {
                modulus,
                exponent,
                coefficient,
            });
        }
        Ok(factors)
    }

    fn exponent(
        public: &PublicKey,
        d: &Secret,
        prime: &Montgomery,
        stated: Option<&[u8]>,
        i: usize,
    ) -> Result<Secret, Error> {
        const NOT_INVERSE: [&str; 3] = [
            "e·d is not 1 modulo q − 1",
            "e·d is not 1 modulo p − 1",
            "e·d is not 1 modulo a further prime − 1",
        ];
        const NOT_RESIDUE: [&str; 3] = [
            "dQ is not d modulo q − 1",
            "dP is not d modulo p − 1",
            "a further exponent is not d modulo its prime − 1",
        ];
        let order = Barrett::new(&prime.modulus().clone().minus(&[1]), prime.bits());
        let exponent = order.residue(d.limbs());
        require(
            order
                .residue(exponent.times(public.exponent().limbs()).limbs())
                .equals(&[1]),
            NOT_INVERSE[i.min(2)],
        )?;
        if let Some(stated) = stated {
            require(
                Secret::from_be_bytes(stated).equals(exponent.limbs()),
                NOT_RESIDUE[i.min(2)],
            )?;
        }
        Ok(exponent)
    }

    fn coefficient(
        before: &Secret,
        prime: &Montgomery,
        stated: Option<&[u8]>,
        i: usize,
    ) -> Result<Secret, Error> {
        let (before, modulus) = (prime.residue(before.limbs()), prime.modulus());
        let Some(stated) = stated.map(Secret::from_be_bytes) else {
            let (inverse, exists) = before.inverse_mod_odd(modulus.limbs());
            return require(exists, "the primes are not distinct").map(|()| inverse);
        };
        let coefficient = stated.resized(modulus.width());
        let holds =
            stated.is_below(modulus.limbs()) & prime.product(&before, &coefficient).equals(&[1]);
        let relation = if i == 1 {
            "qInv is not the inverse of q modulo p"
        } else {
            "a further coefficient is not the inverse of the primes before it"
        };
        require(holds, relation).map(|()| coefficient)
    }
}
