//! The public face of this floor.

use std::fmt;
use std::sync::Arc;

use super::power;
use super::public::{Reduction, fastest};
use super::ring::Ring;
use crate::limbs::buffer::Buffer;
use crate::num::BigUint;

/// A positive modulus, prepared for many operations on public values.
///
/// ```
/// use totient::{BigUint, Modulus, Reduction};
///
/// let modulus = Modulus::new(&BigUint::from(1000u32), Reduction::Barrett).unwrap();
/// assert_eq!(modulus.pow(&7u32.into(), &222u32.into()), BigUint::from(49u32));
/// assert!(Modulus::new(modulus.value(), Reduction::Montgomery).is_none());
/// ```
#[derive(Clone)]
pub struct Modulus {
    value: BigUint,
    ring: Arc<dyn Ring>,
}

impl Modulus {
    /// Prepares `value`. `None` if it is zero, or even with [`Reduction::Montgomery`].
    pub fn new(value: &BigUint, reduction: Reduction) -> Option<Self> {
        let fits = value.is_odd() || !value.is_zero() && reduction != Reduction::Montgomery;
        fits.then(|| Self {
            value: value.clone(),
            ring: fastest(&[value], reduction).into(),
        })
    }

    /// The modulus itself.
    pub fn value(&self) -> &BigUint {
        &self.value
    }

    /// `a·b`, reduced.
    pub fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let mut product = self.enter(a);
        self.ring
            .mul(&mut product, &self.enter(b), &mut self.ring.scratch());
        self.leave(&product)
    }

    /// `base` to the power `exponent`, reduced. 0⁰ is 1.
    pub fn pow(&self, base: &BigUint, exponent: &BigUint) -> BigUint {
        self.leave(&power::public_vartime(
            &*self.ring,
            &self.enter(base),
            exponent.limbs(),
        ))
    }

    fn enter(&self, value: &BigUint) -> Buffer {
        self.ring.enter(&[value.divided_by(&self.value).1.limbs()])
    }

    fn leave(&self, x: &[u64]) -> BigUint {
        BigUint::from_limbs(self.ring.leave(x)[0].limbs())
    }
}

impl fmt::Debug for Modulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Modulus").field(&self.value).finish()
    }
}

impl BigUint {
    /// The number to the power `exponent`, modulo `modulus`, or `None` if that is zero.
    pub fn mod_pow(&self, exponent: &Self, modulus: &Self) -> Option<Self> {
        Some(Modulus::new(modulus, Reduction::Auto)?.pow(self, exponent))
    }
}
