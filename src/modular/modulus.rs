//! [`Modulus`], the crate's public interface to modular arithmetic, and [`BigUint::mod_pow`].

use std::fmt;
use std::sync::Arc;

use super::power;
use super::public::{Reduction, fastest};
use super::ring::Ring;
use crate::limbs::buffer::Buffer;
use crate::num::BigUint;

/// A positive modulus, prepared once for many operations.
///
/// The operations are not constant time, so use them only on public values.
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
    /// Prepares `value` as a modulus.
    ///
    /// Returns `None` if `value` is zero, or if it is even and `reduction` is
    /// [`Reduction::Montgomery`].
    pub fn new(value: &BigUint, reduction: Reduction) -> Option<Self> {
        if value.is_zero() {
            return None;
        }
        if reduction == Reduction::Montgomery && !value.is_odd() {
            return None;
        }
        Some(Self {
            value: value.clone(),
            ring: fastest(&[value], reduction).into(),
        })
    }

    /// Returns the modulus as a number.
    pub fn value(&self) -> &BigUint {
        &self.value
    }

    /// Returns `a·b` modulo this modulus. The operands may have any size.
    pub fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let mut product = self.enter(a);
        let factor = self.enter(b);
        let mut scratch = self.ring.scratch();
        self.ring.mul(&mut product, &factor, &mut scratch);
        self.leave(&product)
    }

    /// Returns `base` to the power `exponent`, modulo this modulus. 0⁰ counts as 1.
    pub fn pow(&self, base: &BigUint, exponent: &BigUint) -> BigUint {
        let base = self.enter(base);
        let power = power::public_vartime(&*self.ring, &base, exponent.limbs());
        self.leave(&power)
    }

    /// Converts a number of any size to an element of the ring.
    fn enter(&self, value: &BigUint) -> Buffer {
        let (_, residue) = value.div_rem_nonzero(&self.value);
        self.ring.enter(&[residue.limbs()])
    }

    /// Converts an element of the ring to a number below the modulus.
    fn leave(&self, element: &[u64]) -> BigUint {
        let values = self.ring.leave(element);
        BigUint::from_limbs(values[0].limbs())
    }
}

impl fmt::Debug for Modulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Modulus").field(&self.value).finish()
    }
}

impl BigUint {
    /// Returns `self` to the power `exponent` modulo `modulus`, or `None` if `modulus` is zero.
    ///
    /// For many powers with one modulus, a [`Modulus`] saves preparing it each time.
    pub fn mod_pow(&self, exponent: &Self, modulus: &Self) -> Option<Self> {
        let modulus = Modulus::new(modulus, Reduction::Auto)?;
        Some(modulus.pow(self, exponent))
    }
}
