//! Barrett's reduction, for any modulus.
//!
//! The quotient by m is estimated with a product by a stored reciprocal, and the estimate is close
//! enough for a fixed number of corrections.

use super::ring::Ring;
use crate::kernel::scalar;
use crate::limbs::add::{double_mod_if, reduce_once};
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::num::BigUint;
use crate::secret::Secret;

/// A modulus of n limbs, the top one not zero. Elements are the plain residues.
#[derive(Clone)]
pub(crate) struct Barrett {
    /// m, in n + 1 limbs.
    modulus: Secret,
    /// μ = ⌊(B²ⁿ − 1)/m⌋, in n + 1 limbs. The textbook ⌊B²ⁿ/m⌋ takes one more for m = Bⁿ⁻¹.
    reciprocal: Secret,
    /// 1 mod m.
    one: Buffer,
}

impl Barrett {
    /// For a secret modulus of exactly `bits` bits.
    pub(crate) fn new(modulus: &Secret, bits: u64) -> Self {
        Self::with_reciprocal(modulus.limbs(), modulus.reciprocal(bits))
    }

    /// For a public modulus, which it leaks. `None` if that is zero.
    pub(crate) fn new_vartime(modulus: &BigUint) -> Option<Self> {
        let n = modulus.limbs().len();
        let reciprocal = BigUint::from_limbs(vec![u64::MAX; 2 * n]).checked_div(modulus)?;
        Some(Self::with_reciprocal(
            modulus.limbs(),
            Secret::new(reciprocal.limbs(), n + 1),
        ))
    }

    fn with_reciprocal(modulus: &[u64], reciprocal: Secret) -> Self {
        let mut one = Buffer::resized(&[1], modulus.len());
        reduce_once(&mut one, false, modulus);
        Self {
            modulus: Secret::new(modulus, modulus.len() + 1),
            reciprocal,
            one,
        }
    }

    /// `value mod m`, for a value of any width.
    pub(crate) fn residue(&self, value: &[u64]) -> Secret {
        // Horner's rule in base Bⁿ.
        let (n, scratch) = (self.one.len(), &mut *self.scratch());
        let mut residue = Secret::zero(n);
        for digit in value.chunks(n).rev() {
            scratch[..n].fill(0);
            scratch[..digit.len()].copy_from_slice(digit);
            scratch[n..2 * n].copy_from_slice(residue.limbs());
            self.reduce(residue.limbs_mut(), scratch);
        }
        residue
    }

    /// `x = t mod m`, where t is the first 2n limbs of `scratch`.
    fn reduce(&self, x: &mut [u64], scratch: &mut [u64]) {
        let (n, modulus) = (x.len(), self.modulus.limbs());
        let (t, estimate) = scratch.split_at_mut(2 * n);
        // q = ⌊⌊t/Bⁿ⁻¹⌋·μ/Bⁿ⁺¹⌋. Each of the three roundings loses less than 1 of t/m, so q falls
        // short of the true quotient by at most 2, and t − q·m < 3m is known from n + 1 limbs.
        scalar::mul(estimate, &t[n - 1..], self.reciprocal.limbs());
        let remainder = &mut t[..=n];
        for (i, &q) in estimate[n + 1..].iter().enumerate() {
            scalar::sub_mul(&mut remainder[i..], &modulus[..=n - i], q);
        }
        reduce_once(remainder, false, modulus);
        reduce_once(remainder, false, modulus);
        x.copy_from_slice(&remainder[..n]);
    }
}

impl Ring for Barrett {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        Buffer::zeroed(4 * self.one.len() + 2)
    }

    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
        scalar::mul(&mut scratch[..2 * x.len()], x, y);
        self.reduce(x, scratch);
    }

    fn square(&self, x: &mut [u64], scratch: &mut [u64]) {
        scalar::square(&mut scratch[..2 * x.len()], x);
        self.reduce(x, scratch);
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        double_mod_if(Mask::low_bit(bits[0]), x, &self.modulus.limbs()[..x.len()]);
    }
}
