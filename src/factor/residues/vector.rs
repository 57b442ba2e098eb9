//! Moduli above a word, with a residue in each lane of the vector unit.

use super::ring::{Gcd, Residues};
use crate::kernel::vector::lanes::{Aligned, Lanes, Shape};
use crate::kernel::vector::residues;
use crate::limbs::word::inverse;
use crate::num::BigUint;

pub(crate) struct Vector<'a> {
    n: &'a BigUint,
    lanes: Box<dyn Lanes>,
}

impl<'a> Vector<'a> {
    /// For odd `n`. `None` if the kernel has no lanes for its length.
    pub(crate) fn new(n: &'a BigUint) -> Option<Self> {
        let lanes = || residues::modulo(n.limbs(), n.bits(), inverse(n.low_word()));
        Some(Self {
            n,
            lanes: (n.bits() > 64).then(lanes)??,
        })
    }

    pub(super) fn value(&self, x: &Aligned, lane: usize) -> BigUint {
        let Shape {
            lanes,
            digits,
            digit_bits,
        } = self.lanes.shape();
        let (mut x, mut limbs) = (x.clone(), vec![0; digits * digit_bits as usize / 64 + 2]);
        self.lanes.leave(&mut x);
        for (digit, bit) in x
            .words()
            .chunks_exact(lanes)
            .zip((0..).step_by(digit_bits as usize))
        {
            let placed = u128::from(digit[lane]) << (bit % 64);
            limbs[bit / 64] |= placed as u64;
            limbs[bit / 64 + 1] |= (placed >> 64) as u64;
        }
        BigUint::from_limbs(limbs)
    }
}

impl Residues for Vector<'_> {
    type Element = Aligned;
    type Number = BigUint;

    fn lanes(&self) -> usize {
        self.lanes.shape().lanes
    }

    fn element(&self, value: impl Fn(usize) -> u64) -> Aligned {
        let shape = self.lanes.shape();
        let word = |at: usize| shape.digit(&[value(at % shape.lanes)], at / shape.lanes);
        let mut x = Aligned::new(
            &(0..shape.digits * shape.lanes)
                .map(word)
                .collect::<Vec<_>>(),
        );
        self.lanes.enter(&mut x);
        x
    }

    fn mul(&mut self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        self.lanes.mul(out, a, b);
    }

    fn square(&mut self, out: &mut Aligned, a: &Aligned) {
        self.lanes.square(out, a);
    }

    fn add(&self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        self.lanes.add(out, a, b);
    }

    fn sub(&self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        self.lanes.sub(out, a, b);
    }

    fn gcd(&self, x: &Aligned) -> Gcd<BigUint> {
        // Nearly always no lane has anything, and one gcd of their product shows as much.
        let values: Vec<_> = (0..self.lanes()).map(|lane| self.value(x, lane)).collect();
        match Gcd::of(
            &values
                .iter()
                .fold(BigUint::one(), |product, x| product * x % self.n),
            self.n,
        ) {
            Gcd::All => values
                .iter()
                .find_map(|x| Gcd::of(x, self.n).proper())
                .map_or(Gcd::All, Gcd::Proper),
            gcd => gcd,
        }
    }
}
