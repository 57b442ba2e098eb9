//! From two primes to a whole key, in constant time.

use super::crt::{Stated, prime_ring, require};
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
    /// The key with these two primes, in big-endian bytes, and the least private exponent:
    /// d = e⁻¹ mod lcm(p−1, q−1). The primes are not tested for primality.
    ///
    /// # Errors
    /// As [`PublicKey::new`], and [`Error::InvalidKey`] if the primes and the exponent make no key.
    pub fn from_primes(exponent: &BigUint, p: &[u8], q: &[u8]) -> Result<Self, Error> {
        Self::derive(
            exponent,
            &Secret::from_be_bytes(p),
            &Secret::from_be_bytes(q),
        )
    }

    pub(super) fn derive(e: &BigUint, p: &Secret, q: &Secret) -> Result<Self, Error> {
        let primes = vec![prime_ring(p)?, prime_ring(q)?];
        let mut n = p.times(q.limbs());
        declassify(n.limbs_mut(), "the modulus is the public key");
        let public = PublicKey::new(BigUint::from_limbs(n.limbs()), e.clone())?;

        let width = primes[0].modulus().width().max(primes[1].modulus().width());
        let lambda = lcm(p.resized(width).minus(&[1]), q.resized(width).minus(&[1]));
        // With u = λ⁻¹ mod e, the number 1 + λ·(e − u) is a multiple of e and is 1 modulo λ. So the
        // only inverse to take is modulo e, which is odd, public and as a rule one limb.
        let (u, exists) = inverse_mod_exponent(&lambda, e);
        require(exists, "e has a factor in common with p − 1 or q − 1")?;
        let multiple = lambda
            .times(Secret::from_limbs(e.limbs()).minus(u.limbs()).limbs())
            .plus(&[1]);
        Self::assemble(
            public,
            &multiple.divided_exactly(e.limbs()),
            primes,
            &Stated::default(),
        )
    }
}

/// `value⁻¹ mod e` for a valid public exponent, and whether it exists.
pub(super) fn inverse_mod_exponent(value: &Secret, e: &BigUint) -> (Secret, Mask) {
    Montgomery::public(e)
        .expect("e is odd and above 1")
        .residue(value.limbs())
        .inverse_mod_odd(e.limbs())
}

/// The least common multiple of two positive numbers of the same width.
fn lcm(a: Secret, mut b: Secret) -> Secret {
    // Halve both while both are even, which keeps b/gcd and leaves one of them odd.
    let (mut reduced, mut half) = (a.clone(), a.clone());
    for _ in 0..64 * a.width() {
        let both_even = !(reduced.is_odd() | b.is_odd());
        for number in [reduced.limbs_mut(), b.limbs_mut()] {
            half.limbs_mut().copy_from_slice(number);
            shift_right(half.limbs_mut(), 1);
            both_even.copy(number, half.limbs());
        }
    }
    let mut odd = b.clone();
    reduced.is_odd().swap(odd.limbs_mut(), reduced.limbs_mut());
    a.times(
        b.divided_exactly(reduced.gcd_with_odd(&odd).limbs())
            .limbs(),
    )
}
