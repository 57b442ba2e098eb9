//! Residues modulo a number of any length, one at a time, on the scalar kernel.

use super::ring::{Gcd, Residues};
use crate::kernel::scalar;
use crate::limbs::compare::compare_vartime;
use crate::limbs::word::inverse;
use crate::num::BigUint;

/// Montgomery arithmetic on limbs. Elements are fully reduced, and as long as the modulus.
pub(crate) struct ScalarRing<'a> {
    n: &'a BigUint,
    /// −n⁻¹ mod 2⁶⁴.
    negated_inverse: u64,
    /// Space for a product before it is reduced.
    product: Vec<u64>,
}

impl<'a> ScalarRing<'a> {
    /// Prepares the modulus `n`, which is odd and above 1.
    pub(crate) fn new(n: &'a BigUint) -> Self {
        Self {
            n,
            negated_inverse: inverse(n.low_word()).wrapping_neg(),
            product: vec![0; 2 * n.limbs().len()],
        }
    }

    /// Returns `x` mod n as an element.
    pub(crate) fn residue(&self, x: &BigUint) -> Vec<u64> {
        let mut limbs = (x % self.n).limbs().to_vec();
        limbs.resize(self.n.limbs().len(), 0);
        limbs
    }

    /// Reduces a number below 2n, whose limbs are `x` and whose bit above those is `carry`.
    fn reduce_once(&self, x: &mut [u64], carry: bool) {
        if carry || compare_vartime(x, self.n.limbs()).is_ge() {
            scalar::sub(x, self.n.limbs(), false);
        }
    }

    /// Sets `out` to the Montgomery reduction of `self.product`.
    fn reduce_product(&mut self, out: &mut [u64]) {
        let carry = scalar::reduce(&mut self.product, self.n.limbs(), self.negated_inverse);
        out.copy_from_slice(&self.product[out.len()..]);
        self.reduce_once(out, carry);
    }
}

impl Residues for ScalarRing<'_> {
    type Element = Vec<u64>;
    type Number = BigUint;

    fn element(&self, value: impl Fn(usize) -> u64) -> Vec<u64> {
        self.residue(&value(0).into())
    }

    fn mul(&mut self, out: &mut Vec<u64>, a: &Vec<u64>, b: &Vec<u64>) {
        scalar::mul(&mut self.product, a, b);
        self.reduce_product(out);
    }

    fn square(&mut self, out: &mut Vec<u64>, a: &Vec<u64>) {
        scalar::square(&mut self.product, a);
        self.reduce_product(out);
    }

    fn add(&self, out: &mut Vec<u64>, a: &Vec<u64>, b: &Vec<u64>) {
        out.copy_from_slice(a);
        let carry = scalar::add(out, b, false);
        self.reduce_once(out, carry);
    }

    fn sub(&self, out: &mut Vec<u64>, a: &Vec<u64>, b: &Vec<u64>) {
        out.copy_from_slice(a);
        let borrow = scalar::sub(out, b, false);
        if borrow {
            scalar::add(out, self.n.limbs(), false);
        }
    }

    fn gcd(&self, x: &Vec<u64>) -> Gcd<BigUint> {
        Gcd::of(&BigUint::from_limbs(&x[..]), self.n)
    }
}
