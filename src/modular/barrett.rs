//! Barrett's reduction, in constant time, for any modulus m, odd or even.
//!
//! The quotient by m is estimated by multiplying with a stored reciprocal. The estimate is close
//! enough that a fixed number of masked subtractions completes the reduction. The modulus has n
//! limbs, and B stands for 2⁶⁴.

use super::ring::Ring;
use crate::kernel::scalar;
use crate::limbs::add::{double_mod_if, reduce_once};
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::num::BigUint;
use crate::secret::Secret;

/// A ring for one modulus whose top limb is not zero. Its elements are plain residues.
#[derive(Clone)]
pub(crate) struct Barrett {
    /// The modulus, padded to n + 1 limbs.
    modulus: Secret,
    /// μ = ⌊(B²ⁿ − 1)/m⌋, in n + 1 limbs. The textbook's ⌊B²ⁿ/m⌋ would need one limb more when
    /// m = Bⁿ⁻¹.
    reciprocal: Secret,
    /// 1 mod m, in n limbs.
    one: Buffer,
}

impl Barrett {
    /// Prepares a secret modulus of exactly `bits` bits.
    pub(crate) fn new(modulus: &Secret, bits: u64) -> Self {
        Self::with_reciprocal(modulus.limbs(), modulus.reciprocal(bits))
    }

    /// Prepares a public modulus, by a division that leaks it. Returns `None` for zero.
    pub(crate) fn new_vartime(modulus: &BigUint) -> Option<Self> {
        let n = modulus.limbs().len();
        let all_ones = BigUint::from_limbs(vec![u64::MAX; 2 * n]);
        let reciprocal = all_ones.checked_div(modulus)?;
        let reciprocal = Secret::new(reciprocal.limbs(), n + 1);
        Some(Self::with_reciprocal(modulus.limbs(), reciprocal))
    }

    fn with_reciprocal(modulus: &[u64], reciprocal: Secret) -> Self {
        // The modulus may be 1, and then 1 is not reduced.
        let mut one = Buffer::resized(&[1], modulus.len());
        reduce_once(&mut one, false, modulus);
        Self {
            modulus: Secret::new(modulus, modulus.len() + 1),
            reciprocal,
            one,
        }
    }

    /// Returns `value mod m`, for a value of any width.
    pub(crate) fn residue(&self, value: &[u64]) -> Secret {
        let n = self.one.len();
        let scratch = &mut *self.scratch();

        // Horner's rule in base Bⁿ: residue ← (residue·Bⁿ + digit) mod m.
        let mut residue = Secret::zero(n);
        for digit in value.chunks(n).rev() {
            scratch[..n].fill(0);
            scratch[..digit.len()].copy_from_slice(digit);
            scratch[n..2 * n].copy_from_slice(residue.limbs());
            self.reduce(residue.limbs_mut(), scratch);
        }
        residue
    }

    /// Sets `x = t mod m`, where t is the first 2n limbs of `scratch`.
    fn reduce(&self, x: &mut [u64], scratch: &mut [u64]) {
        let n = x.len();
        let modulus = self.modulus.limbs();
        let (t, product) = scratch.split_at_mut(2 * n);

        // Estimate the quotient as q = ⌊⌊t/Bⁿ⁻¹⌋·μ/Bⁿ⁺¹⌋. Each of the three roundings, μ's among
        // them, loses less than 1 of t/m, so q falls short of the true quotient by at most 2.
        scalar::mul(product, &t[n - 1..], self.reciprocal.limbs());
        let q = &product[n + 1..];

        // So t − q·m is below 3m, and only its low n + 1 limbs need computing.
        let remainder = &mut t[..=n];
        for (i, &q_limb) in q.iter().enumerate() {
            scalar::sub_mul(&mut remainder[i..], &modulus[..=n - i], q_limb);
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
        // 2n limbs for t, and 2n + 2 for the product with the reciprocal.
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
        let unpadded_modulus = &self.modulus.limbs()[..x.len()];
        double_mod_if(Mask::low_bit(bits[0]), x, unpadded_modulus);
    }
}
