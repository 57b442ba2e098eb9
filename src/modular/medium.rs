//! Montgomery's reduction for odd public moduli of medium length: long enough for Karatsuba's
//! multiplication, and too short for number-theoretic transforms.
//!
//! With R = Bⁿ and B = 2⁶⁴, an element is x·R mod m, and a product t must be divided by R modulo m.
//! The usual reduction does that a limb at a time, in quadratic time. This one finds the whole
//! quotient at once, as q = t·m⁻¹ mod R. Then q·m and t have the same lower half, so (t − q·m)/R is
//! the difference of their upper halves.
//!
//! Neither product is needed in full. For q the lower half is enough. And as the lower half of q·m
//! is known, its upper half follows from q·m modulo R − 1, which is the sum of the two halves.

use super::long::Long;
use super::ring::Ring;
use crate::limbs::add::{add_vartime, double_mod_if, negate, sub_vartime};
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::limbs::multiply::mul_vartime;
use crate::limbs::{partial, word};
use crate::num::BigUint;
use crate::secret::Secret;

/// The length of modulus from which this ring beats the limb-by-limb reduction.
const MIN_BITS: u64 = 7680;

/// The length n is rounded up to a multiple of this, because a product modulo R − 1 is fast only
/// while n halves evenly.
const LIMBS_MULTIPLE: usize = 8;

/// A ring for one odd modulus m. It is not constant time, so it can only be made from a
/// [`BigUint`].
pub(super) struct Medium {
    modulus: BigUint,
    /// The modulus, padded to n limbs.
    padded_modulus: Buffer,
    /// m⁻¹ mod R.
    inverse: Vec<u64>,
    /// R mod m, which is 1 in Montgomery form.
    one: Buffer,
}

/// Returns the inverse of the odd `m` modulo Bⁿ, where n is the length of `m`.
///
/// Each step of Newton's iteration, x ← x·(2 − m·x), doubles the number of correct limbs.
fn inverse_mod_r(m: &[u64]) -> Vec<u64> {
    let mut x = vec![word::inverse(m[0])];
    let mut scratch = vec![0; partial::scratch_len(m.len())];
    while x.len() < m.len() {
        let len = m.len().min(2 * x.len());
        x.resize(len, 0);

        // correction = 2 − m·x
        let mut correction = vec![0; len];
        partial::low(&mut correction, &m[..len], &x, &mut scratch);
        negate(&mut correction);
        add_vartime(&mut correction, &[2]);

        let previous = x.clone();
        partial::low(&mut x, &previous, &correction, &mut scratch);
    }
    x
}

/// Returns `value·Bⁿ mod m`, in n limbs.
fn to_montgomery_form(value: &[u64], modulus: &BigUint, n: usize) -> Buffer {
    let shifted = BigUint::from_limbs(value) << (64 * n as u64);
    let (_, remainder) = shifted.div_rem_nonzero(modulus);
    Buffer::resized(remainder.limbs(), n)
}

impl Medium {
    /// Returns whether this is the fastest scalar ring for an odd modulus of `bits` bits.
    pub(super) fn is_fastest_for(bits: u64) -> bool {
        bits >= MIN_BITS && !Long::is_fastest_for(bits)
    }

    /// Prepares an odd public modulus.
    pub(super) fn new_vartime(modulus: &BigUint) -> Self {
        let n = modulus.limbs().len().next_multiple_of(LIMBS_MULTIPLE);
        let padded_modulus = Buffer::resized(modulus.limbs(), n);
        Self {
            modulus: modulus.clone(),
            inverse: inverse_mod_r(&padded_modulus),
            one: to_montgomery_form(&[1], modulus, n),
            padded_modulus,
        }
    }

    /// Sets `x = t/R mod m`, where t is the first 2n limbs of `scratch` and is below m·R.
    fn reduce(&self, x: &mut [u64], scratch: &mut [u64]) {
        let n = x.len();
        let (t, scratch) = scratch.split_at_mut(2 * n);
        let (t_low, t_high) = t.split_at(n);
        let (qm_high, scratch) = scratch.split_at_mut(n);

        // q = t·m⁻¹ mod R. Until the result is ready, `x` has room for q.
        let q = &mut *x;
        partial::low(q, t_low, &self.inverse, scratch);

        // Modulo R − 1, q·m is the sum of its halves, and its lower half is that of t.
        partial::cyclic(qm_high, q, &self.padded_modulus, scratch);
        partial::sub_cyclic(qm_high, 0, t_low);

        // The upper half of q·m is below m, so a result of R − 1 can only stand for zero.
        x.copy_from_slice(t_high);
        if qm_high.iter().all(|&limb| limb == u64::MAX) {
            return;
        }
        let is_negative = sub_vartime(x, qm_high);
        if is_negative {
            add_vartime(x, &self.padded_modulus);
        }
    }
}

impl Ring for Medium {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        // 2n limbs for t, n for the upper half of q·m, and the rest for the partial products.
        let n = self.one.len();
        Buffer::zeroed(3 * n + partial::scratch_len(n))
    }

    fn enter(&self, values: &[&[u64]]) -> Buffer {
        to_montgomery_form(values[0], &self.modulus, self.one.len())
    }

    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        let mut value = vec![0; x.len()];
        let mut scratch = self.scratch();
        scratch[..x.len()].copy_from_slice(x);
        self.reduce(&mut value, &mut scratch);

        let unpadded = &value[..self.modulus.limbs().len()];
        vec![Secret::from_limbs(unpadded)]
    }

    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
        mul_vartime(&mut scratch[..2 * x.len()], x, y);
        self.reduce(x, scratch);
    }

    fn square(&self, x: &mut [u64], scratch: &mut [u64]) {
        mul_vartime(&mut scratch[..2 * x.len()], x, x);
        self.reduce(x, scratch);
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        double_mod_if(Mask::low_bit(bits[0]), x, &self.padded_modulus);
    }
}
