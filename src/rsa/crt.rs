//! The parts of a private key that serve the Chinese remainder theorem (CRT), and the checks that
//! they agree with n, e and d (RFC 8017, 3.2).
//!
//! With the CRT, the private operation works modulo each prime, and Garner's algorithm combines the
//! results. The primes are listed in one of two orders:
//!
//! - *PKCS #1 order*, as in key files: p, q, then any further primes.
//! - *Garner order*: q, p, then any further primes. Here each prime's coefficient is the inverse of
//!   the product of the primes before it, so that qInv = q⁻¹ mod p is no special case (see the note
//!   in RFC 8017, 5.1.2).
//!
//! The checks are constant time. They reveal the lengths of the primes, and which check fails.

use super::error::Error;
use super::public::PublicKey;
use crate::limbs::mask::Mask;
use crate::limbs::shift::limbs_for;
use crate::modular::{Barrett, Montgomery, Ring, power};
use crate::secret::Secret;

/// One factor of n, with what the CRT needs for it. The factor is a prime, unless the key came
/// without its primes: then n itself is the only factor.
#[derive(Clone)]
pub(super) struct CrtFactor {
    /// The factor, prepared for arithmetic modulo it.
    pub(super) modulus: Montgomery,
    /// d mod (prime − 1), or d itself if the factor is n.
    pub(super) exponent: Secret,
    /// The inverse, modulo this factor, of the product of the factors before it in Garner order.
    pub(super) coefficient: Secret,
}

/// The CRT values that a key file states, in big-endian bytes. A value that is stated is checked,
/// and one that is left out is derived.
#[derive(Default)]
pub(crate) struct StatedCrtValues<'a> {
    /// dP, dQ, then the exponent of each further prime.
    pub(crate) exponents: Vec<&'a [u8]>,
    /// qInv, then the coefficient of each further prime.
    pub(crate) coefficients: Vec<&'a [u8]>,
}

/// Refuses the key with the message `otherwise`, unless the secret condition `holds`.
pub(super) fn require(holds: Mask, otherwise: &'static str) -> Result<(), Error> {
    if holds.declassify("every usable key gives the same answer") {
        Ok(())
    } else {
        Err(Error::InvalidKey(otherwise))
    }
}

/// Turns PKCS #1 order into Garner order, and back.
pub(super) fn swap_p_and_q<T>(mut items: Vec<T>) -> Vec<T> {
    if items.len() >= 2 {
        items.swap(0, 1);
    }
    items
}

/// Prepares arithmetic modulo a number that is offered as a prime of the key. The number must be
/// odd and above 1, but is not tested for primality.
pub(super) fn prime_modulus(prime: &Secret) -> Result<Montgomery, Error> {
    require(prime.is_odd() & !prime.equals(&[1]), "a prime is even or 1")?;
    let bits = prime.declassify_bits("a key file shows the lengths of its primes");
    Ok(Montgomery::new(prime.resized(limbs_for(bits)), bits))
}

impl CrtFactor {
    /// Returns n as the only factor, for a key that has no primes.
    pub(super) fn whole_modulus(public: &PublicKey, d: &Secret) -> Result<Self, Error> {
        let modulus = Montgomery::public(public.modulus()).expect("n is odd");

        // Without the primes, the only test of d is to try it: (2ᵈ)ᵉ must be 2.
        let power = power::of_two(&modulus, &[d.limbs()], public.bits());
        let two_to_the_d = modulus.leave(&power).remove(0);
        let round_trip = public.public_operation(&two_to_the_d);
        require(round_trip.equals(&[2]), "d does not undo e")?;

        Ok(Self {
            modulus,
            exponent: d.clone(),
            coefficient: Secret::new(&[1], d.width()),
        })
    }

    /// Returns a factor for each of `primes`. The primes come in PKCS #1 order, and the factors are
    /// in Garner order.
    pub(super) fn for_primes(
        public: &PublicKey,
        d: &Secret,
        primes: Vec<Montgomery>,
        stated: &StatedCrtValues,
    ) -> Result<Vec<Self>, Error> {
        check_product(public, &primes)?;

        let stated_exponents = swap_p_and_q(stated.exponents.clone());
        let mut factors = Vec::with_capacity(primes.len());
        let mut product_before = Secret::new(&[1], 1);
        for (i, prime) in swap_p_and_q(primes).into_iter().enumerate() {
            let name = PrimeName::in_garner_order(i);
            let stated_exponent = stated_exponents.get(i).copied();
            let stated_coefficient = match name {
                // No prime comes before q, so its coefficient is 1, and no file states it.
                PrimeName::Q => Some(&[1][..]),
                PrimeName::P | PrimeName::Further => stated.coefficients.get(i - 1).copied(),
            };

            let exponent = crt_exponent(public, d, &prime, stated_exponent, name)?;
            let coefficient = crt_coefficient(&product_before, &prime, stated_coefficient, name)?;
            product_before = product_before.times(prime.modulus().limbs());
            factors.push(Self {
                modulus: prime,
                exponent,
                coefficient,
            });
        }
        Ok(factors)
    }
}

/// What an error message calls a prime.
#[derive(Clone, Copy)]
enum PrimeName {
    P,
    Q,
    Further,
}

impl PrimeName {
    fn in_garner_order(index: usize) -> Self {
        match index {
            0 => Self::Q,
            1 => Self::P,
            _ => Self::Further,
        }
    }
}

/// Checks that n is the product of `primes`.
fn check_product(public: &PublicKey, primes: &[Montgomery]) -> Result<(), Error> {
    const MISMATCH: &str = "n is not the product of the primes";

    // Primes that are far too long are refused by their lengths, before any work is spent on them.
    // A prime of b bits is at least 2^(b − 1).
    let least_log2: u64 = primes.iter().map(|prime| prime.bits() - 1).sum();
    if least_log2 >= public.bits() {
        return Err(Error::InvalidKey(MISMATCH));
    }

    let mut product = Secret::new(&[1], 1);
    for prime in primes {
        product = product.times(prime.modulus().limbs());
    }
    require(product.equals(public.modulus().limbs()), MISMATCH)
}

/// Computes d mod (prime − 1). Checks that this is the inverse of e, and that it equals the
/// `stated` value, if there is one.
fn crt_exponent(
    public: &PublicKey,
    d: &Secret,
    prime: &Montgomery,
    stated: Option<&[u8]>,
    name: PrimeName,
) -> Result<Secret, Error> {
    // Barrett reduction, because prime − 1 is even and Montgomery's needs an odd modulus.
    let group_order = Barrett::new(&prime.modulus().clone().minus(&[1]), prime.bits());
    let exponent = group_order.residue(d.limbs());

    let e_times_d = exponent.times(public.exponent().limbs());
    let is_inverse = group_order.residue(e_times_d.limbs()).equals(&[1]);
    let not_inverse = match name {
        PrimeName::P => "e·d is not 1 modulo p − 1",
        PrimeName::Q => "e·d is not 1 modulo q − 1",
        PrimeName::Further => "e·d is not 1 modulo a further prime − 1",
    };
    require(is_inverse, not_inverse)?;

    if let Some(stated) = stated {
        let agrees = Secret::from_be_bytes(stated).equals(exponent.limbs());
        let disagreement = match name {
            PrimeName::P => "dP is not d modulo p − 1",
            PrimeName::Q => "dQ is not d modulo q − 1",
            PrimeName::Further => "a further exponent is not d modulo its prime − 1",
        };
        require(agrees, disagreement)?;
    }
    Ok(exponent)
}

/// Returns the inverse of `product_before` modulo `prime`. A `stated` inverse is checked by one
/// multiplication, which is much cheaper than computing it.
fn crt_coefficient(
    product_before: &Secret,
    prime: &Montgomery,
    stated: Option<&[u8]>,
    name: PrimeName,
) -> Result<Secret, Error> {
    let modulus = prime.modulus();
    let reduced = prime.residue(product_before.limbs());

    let Some(stated) = stated else {
        let (inverse, exists) = reduced.inverse_mod_odd(modulus.limbs());
        require(exists, "the primes are not distinct")?;
        return Ok(inverse);
    };

    // The range is checked on `stated`, because resizing may drop its high limbs.
    let stated = Secret::from_be_bytes(stated);
    let coefficient = stated.resized(modulus.width());
    let is_in_range = stated.is_below(modulus.limbs());
    let is_inverse = prime.product(&reduced, &coefficient).equals(&[1]);
    let not_inverse = match name {
        PrimeName::P => "qInv is not the inverse of q modulo p",
        PrimeName::Q | PrimeName::Further => {
            "a further coefficient is not the inverse of the primes before it"
        }
    };
    require(is_in_range & is_inverse, not_inverse)?;
    Ok(coefficient)
}
