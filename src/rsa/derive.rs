//! Derives a whole private key from two primes and a public exponent, in constant time.
//!
//! The private exponent is the least that works, as FIPS 186-5, A.1.1, criterion 3 requires:
//! d = e⁻¹ mod λ, where λ = lcm(p − 1, q − 1) is Carmichael's function of n.

use super::crt::{StatedCrtValues, prime_modulus, require};
use super::error::Error;
use super::private::PrivateKey;
use super::public::PublicKey;
use crate::kernel::declassify;
use crate::limbs::mask::Mask;
use crate::limbs::shift::shift_right;
use crate::modular::Montgomery;
use crate::num::BigUint;
use crate::secret::Secret;

impl PrivateKey {
    /// Makes the key with these two primes, in big-endian bytes, and the least private exponent:
    /// d = e⁻¹ mod lcm(p−1, q−1). The primes are not tested for primality.
    ///
    /// # Errors
    /// Those of [`PublicKey::new`], and [`Error::InvalidKey`] if the primes and the exponent make
    /// no key.
    pub fn from_primes(exponent: &BigUint, p: &[u8], q: &[u8]) -> Result<Self, Error> {
        let p = Secret::from_be_bytes(p);
        let q = Secret::from_be_bytes(q);
        Self::derive(exponent, &p, &q)
    }

    /// Does the work of [`Self::from_primes`], on primes that are already numbers.
    pub(super) fn derive(e: &BigUint, p: &Secret, q: &Secret) -> Result<Self, Error> {
        let p_modulus = prime_modulus(p)?;
        let q_modulus = prime_modulus(q)?;

        let mut n = p.times(q.limbs());
        declassify(n.limbs_mut(), "the modulus is the public key");
        let public = PublicKey::new(BigUint::from_limbs(n.limbs()), e.clone())?;

        let width = p_modulus.modulus().width().max(q_modulus.modulus().width());
        let p_minus_1 = p.resized(width).minus(&[1]);
        let q_minus_1 = q.resized(width).minus(&[1]);
        let lambda = lcm(p_minus_1, q_minus_1);
        let d = private_exponent(e, &lambda)?;

        Self::assemble(
            public,
            &d,
            vec![p_modulus, q_modulus],
            &StatedCrtValues::default(),
        )
    }
}

/// Computes d = e⁻¹ mod λ.
///
/// With u = λ⁻¹ mod e, the number 1 + λ·(e − u) is 1 modulo λ and is a multiple of e, so it is e·d.
/// The only inverse to take is then modulo e, which unlike λ is odd, public and as a rule one limb.
fn private_exponent(e: &BigUint, lambda: &Secret) -> Result<Secret, Error> {
    let (u, exists) = inverse_mod_exponent(lambda, e);
    require(exists, "e has a factor in common with p − 1 or q − 1")?;

    let e_minus_u = Secret::from_limbs(e.limbs()).minus(u.limbs());
    let e_times_d = lambda.times(e_minus_u.limbs()).plus(&[1]);
    Ok(e_times_d.divided_exactly(e.limbs()))
}

/// Returns `value⁻¹ mod e`, and whether that inverse exists. `e` is a valid public exponent.
pub(super) fn inverse_mod_exponent(value: &Secret, e: &BigUint) -> (Secret, Mask) {
    let modulus = Montgomery::public(e).expect("e is odd and above 1");
    let reduced = modulus.residue(value.limbs());
    reduced.inverse_mod_odd(e.limbs())
}

/// Computes the least common multiple of two positive numbers of the same width, as
/// a·(b / gcd(a, b)).
fn lcm(a: Secret, b: Secret) -> Secret {
    debug_assert_eq!(a.width(), b.width());

    // The constant-time gcd needs an odd operand, so halve both numbers while both are even. That
    // leaves b / gcd as it is. The loop makes one pass for every bit, to hide how many were needed.
    let mut a_part = a.clone();
    let mut b_part = b;
    let mut half = Secret::zero(a.width());
    for _ in 0..64 * a.width() {
        let both_even = !(a_part.is_odd() | b_part.is_odd());
        for number in [a_part.limbs_mut(), b_part.limbs_mut()] {
            half.limbs_mut().copy_from_slice(number);
            shift_right(half.limbs_mut(), 1);
            both_even.copy(number, half.limbs());
        }
    }

    // At least one part is odd. Move it into `odd`, without revealing which it is.
    let mut odd = b_part.clone();
    let mut other = a_part;
    other.is_odd().swap(odd.limbs_mut(), other.limbs_mut());
    let gcd = other.gcd_with_odd(&odd);

    let cofactor = b_part.divided_exactly(gcd.limbs());
    a.times(cofactor.limbs())
}
