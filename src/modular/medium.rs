//! Montgomery's reduction for odd public moduli that are long enough for Karatsuba's method, and too short for
//! transforms.
//!
//! It finds the whole quotient at once, as q = t/m mod R. Then q·m and t have the same lower half, and t/R is the
//! difference of their upper halves. With its lower half known, q·m is needed only modulo R − 1.

use super::long::Long;
use super::ring::Ring;
use crate::limbs::add::{add_vartime, double_mod_if, negate, sub_vartime};
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::limbs::multiply::mul_vartime;
use crate::limbs::{partial, word};
use crate::num::BigUint;
use crate::secret::Secret;

/// Not constant time, so it can only be made from a [`BigUint`]. R is Bⁿ, for a length n that halves evenly
/// several times.
pub(super) struct Medium {
    modulus: BigUint,
    /// m, in n limbs.
    padded: Buffer,
    /// m⁻¹ mod R.
    inverse: Vec<u64>,
    one: Buffer,
}

/// The inverse of an odd number modulo B to its length, by Newton's x·(2 − m·x).
fn inverse(m: &[u64]) -> Vec<u64> {
    let (mut x, scratch) = (
        vec![word::inverse(m[0])],
        &mut vec![0; partial::scratch_len(m.len())],
    );
    while x.len() < m.len() {
        let len = m.len().min(2 * x.len());
        x.resize(len, 0);
        let mut factor = vec![0; len];
        partial::low(&mut factor, &m[..len], &x, scratch);
        negate(&mut factor);
        add_vartime(&mut factor, &[2]);
        let last = x.clone();
        partial::low(&mut x, &last, &factor, scratch);
    }
    x
}

/// `value·Bⁿ mod m`, in n limbs.
fn times_r(value: &[u64], modulus: &BigUint, n: usize) -> Buffer {
    Buffer::resized(
        (BigUint::from_limbs(value) << (64 * n as u64))
            .divided_by(modulus)
            .1
            .limbs(),
        n,
    )
}

impl Medium {
    /// Whether this is the fastest scalar ring for an odd modulus of `bits` bits.
    pub(super) fn pays(bits: u64) -> bool {
        bits >= 7680 && !Long::pays(bits)
    }

    pub(super) fn new_vartime(modulus: &BigUint) -> Self {
        let n = modulus.limbs().len().next_multiple_of(8);
        let padded = Buffer::resized(modulus.limbs(), n);
        Self {
            modulus: modulus.clone(),
            inverse: inverse(&padded),
            one: times_r(&[1], modulus, n),
            padded,
        }
    }

    /// `x = t/R mod m`, where t is the first 2n limbs of `scratch`, and is below m·R.
    fn reduce(&self, x: &mut [u64], scratch: &mut [u64]) {
        let (t, scratch) = scratch.split_at_mut(2 * x.len());
        let ((low, high), (multiple, scratch)) =
            (t.split_at(x.len()), scratch.split_at_mut(x.len()));
        partial::low(x, low, &self.inverse, scratch);
        partial::cyclic(multiple, x, &self.padded, scratch);
        // What is left is the upper half of q·m. That is below m, so R − 1 can only stand for zero.
        partial::sub_cyclic(multiple, 0, low);
        x.copy_from_slice(high);
        if multiple.iter().any(|&limb| limb != u64::MAX) && sub_vartime(x, multiple) {
            add_vartime(x, &self.padded);
        }
    }
}

impl Ring for Medium {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        Buffer::zeroed(3 * self.one.len() + partial::scratch_len(self.one.len()))
    }

    fn enter(&self, values: &[&[u64]]) -> Buffer {
        times_r(values[0], &self.modulus, self.one.len())
    }

    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        let (mut value, mut scratch) = (vec![0; x.len()], self.scratch());
        scratch[..x.len()].copy_from_slice(x);
        self.reduce(&mut value, &mut scratch);
        vec![Secret::from_limbs(&value[..self.modulus.limbs().len()])]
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
        double_mod_if(Mask::low_bit(bits[0]), x, &self.padded);
    }
}
