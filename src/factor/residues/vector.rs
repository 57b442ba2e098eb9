//! Residues modulo a number above a word, with one residue in each lane of the vector unit.
//!
//! The kernel does the arithmetic. It cuts a residue into *digits* of fewer than 64 bits, and an
//! element stores digit 0 of every lane, then digit 1 of every lane, and so on.

use super::ring::{Gcd, Residues};
use crate::kernel::vector::lanes::{AlignedWords, LaneArithmetic};
use crate::kernel::vector::residues;
use crate::limbs::word::inverse;
use crate::num::BigUint;

/// The kernel's vector arithmetic for one modulus.
pub(crate) struct VectorRing<'a> {
    n: &'a BigUint,
    kernel: Box<dyn LaneArithmetic>,
}

impl<'a> VectorRing<'a> {
    /// Prepares the odd modulus `n`. Returns `None` if `n` fits a word, or if the kernel has no
    /// vector arithmetic for its length.
    pub(crate) fn new(n: &'a BigUint) -> Option<Self> {
        if n.bits() <= 64 {
            return None;
        }
        let kernel = residues::lane_arithmetic(n.limbs(), n.bits(), inverse(n.low_word()))?;
        Some(Self { n, kernel })
    }

    /// Returns a number that is congruent modulo n to the residue in one lane of `x`.
    pub(super) fn value(&self, x: &AlignedWords, lane: usize) -> BigUint {
        let shape = self.kernel.shape();
        let digit_bits = shape.digit_bits as usize;
        let mut x = x.clone();
        self.kernel.leave(&mut x);

        // A digit may straddle two limbs.
        let mut limbs = vec![0; shape.digits * digit_bits / 64 + 2];
        for (i, digit_by_lane) in x.words().chunks_exact(shape.lanes).enumerate() {
            let position = i * digit_bits;
            let shifted = u128::from(digit_by_lane[lane]) << (position % 64);
            limbs[position / 64] |= shifted as u64;
            limbs[position / 64 + 1] |= (shifted >> 64) as u64;
        }
        BigUint::from_limbs(limbs)
    }
}

impl Residues for VectorRing<'_> {
    type Element = AlignedWords;
    type Number = BigUint;

    fn lanes(&self) -> usize {
        self.kernel.shape().lanes
    }

    fn element(&self, value: impl Fn(usize) -> u64) -> AlignedWords {
        let shape = self.kernel.shape();
        let mut words = Vec::with_capacity(shape.digits * shape.lanes);
        for digit in 0..shape.digits {
            for lane in 0..shape.lanes {
                words.push(shape.digit(&[value(lane)], digit));
            }
        }
        let mut x = AlignedWords::new(&words);
        self.kernel.enter(&mut x);
        x
    }

    fn mul(&mut self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        self.kernel.mul(out, a, b);
    }

    fn square(&mut self, out: &mut AlignedWords, a: &AlignedWords) {
        self.kernel.square(out, a);
    }

    fn add(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        self.kernel.add(out, a, b);
    }

    fn sub(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        self.kernel.sub(out, a, b);
    }

    fn gcd(&self, x: &AlignedWords) -> Gcd<BigUint> {
        // Nearly always no lane shares a prime with n, and one gcd of their product shows as much.
        let values: Vec<_> = (0..self.lanes()).map(|lane| self.value(x, lane)).collect();
        let mut product = BigUint::one();
        for value in &values {
            product = product * value % self.n;
        }
        let gcd = Gcd::of(&product, self.n);
        if gcd != Gcd::Modulus {
            return gcd;
        }

        // The lanes caught every prime between them, but one lane alone may have caught only some.
        for value in &values {
            if let Gcd::Proper(divisor) = Gcd::of(value, self.n) {
                return Gcd::Proper(divisor);
            }
        }
        Gcd::Modulus
    }
}
