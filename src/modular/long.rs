//! Barrett's reduction for public moduli so long that products should not be quadratic.

use super::ring::Ring;
use crate::limbs::add::double_mod_if;
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::limbs::multiply::{ntt_threshold, product_vartime};
use crate::num::{BigUint, Divisor};

/// Not constant time, so it can only be made from a [`BigUint`]. Elements are the plain residues.
pub(super) struct Long {
    modulus: BigUint,
    divisor: Divisor,
    one: Buffer,
}

impl Long {
    /// Whether this is the fastest ring for a modulus of `bits` bits.
    pub(super) fn pays(bits: u64) -> bool {
        bits >= 64 * ntt_threshold() as u64
    }

    pub(super) fn new_vartime(modulus: &BigUint) -> Self {
        let divisor = Divisor::new(modulus.clone(), modulus.bits());
        Self {
            modulus: modulus.clone(),
            divisor,
            one: Buffer::resized(&[1], modulus.limbs().len()),
        }
    }

    fn reduce(&self, x: &mut [u64], product: Vec<u64>) {
        x.copy_from_slice(&Buffer::resized(
            self.divisor.divide(&BigUint::from_limbs(product)).1.limbs(),
            x.len(),
        ));
    }
}

impl Ring for Long {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        Buffer::zeroed(0)
    }

    fn mul(&self, x: &mut [u64], y: &[u64], _: &mut [u64]) {
        self.reduce(x, product_vartime(x, y));
    }

    fn square(&self, x: &mut [u64], _: &mut [u64]) {
        self.reduce(x, product_vartime(x, x));
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        double_mod_if(Mask::low_bit(bits[0]), x, self.modulus.limbs());
    }
}
