//! Barrett's reduction for public moduli so long that products use the number-theoretic transform
//! (NTT).
//!
//! The reduction itself is [`BarrettDivisor`]'s, which divides by multiplying with a stored
//! reciprocal.

use super::ring::Ring;
use crate::limbs::add::double_mod_if;
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::limbs::multiply::{ntt_threshold, product_vartime};
use crate::num::{BarrettDivisor, BigUint};

/// A ring for one modulus, odd or even, whose elements are plain residues.
///
/// It is not constant time, so it can only be made from a [`BigUint`].
pub(super) struct Long {
    modulus: BigUint,
    divisor: BarrettDivisor,
    one: Buffer,
}

impl Long {
    /// Returns whether this is the fastest scalar ring for a modulus of `bits` bits.
    pub(super) fn is_fastest_for(bits: u64) -> bool {
        bits >= 64 * ntt_threshold() as u64
    }

    /// Prepares a public modulus above 1.
    pub(super) fn new_vartime(modulus: &BigUint) -> Self {
        Self {
            modulus: modulus.clone(),
            divisor: BarrettDivisor::new(modulus.clone(), modulus.bits()),
            one: Buffer::resized(&[1], modulus.limbs().len()),
        }
    }

    /// Sets `x = product mod m`.
    fn reduce(&self, x: &mut [u64], product: Vec<u64>) {
        let (_, remainder) = self.divisor.divide(&BigUint::from_limbs(product));
        let padded = Buffer::resized(remainder.limbs(), x.len());
        x.copy_from_slice(&padded);
    }
}

impl Ring for Long {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        // The products allocate for themselves.
        Buffer::zeroed(0)
    }

    fn mul(&self, x: &mut [u64], y: &[u64], _scratch: &mut [u64]) {
        self.reduce(x, product_vartime(x, y));
    }

    fn square(&self, x: &mut [u64], _scratch: &mut [u64]) {
        self.reduce(x, product_vartime(x, x));
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        double_mod_if(Mask::low_bit(bits[0]), x, self.modulus.limbs());
    }
}
