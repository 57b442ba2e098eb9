//! Numbers to coefficients, and back.
//!
//! The transforms give each coefficient of a product modulo four primes. Coefficients are as wide as keeps a sum of
//! their products below 2¹⁹².

use std::sync::LazyLock;

use super::crt::Basis;
use crate::kernel::ntt::{self, PRIMES, Residues};
use crate::kernel::widest;
use crate::limbs::shift::field;
use crate::limbs::word;

static BASIS: LazyLock<Basis> = LazyLock::new(|| Basis::new(PRIMES));

/// The bits in a coefficient, and the length of the transform.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    bits: u32,
    len: usize,
}

fn coefficients(limbs: usize, bits: u32) -> usize {
    (64 * limbs as u64).div_ceil(bits.into()) as usize
}

/// The widest coefficients of which a sum of so many products is in range.
fn most_bits(terms: usize) -> u32 {
    ((192 - terms.next_power_of_two().ilog2()) / 2).min(94)
}

impl Cut {
    /// For operands of up to so many limbs.
    pub(super) fn for_product(a: usize, b: usize) -> Self {
        let bits = most_bits(coefficients(a.min(b), 84));
        Self {
            bits,
            len: ntt::length(coefficients(a, bits) + coefficients(b, bits) - 1),
        }
    }

    /// For products modulo Bʷ − 1, where w is [`Self::width`] and at least `limbs`. A transform whose length is a
    /// power of two wraps around in just that way.
    pub(super) fn wrapping(limbs: usize) -> Self {
        let mut cuts = (6..).map(|level| Self {
            bits: most_bits(1 << level),
            len: 1 << level,
        });
        cuts.find(|cut| cut.width() >= limbs)
            .expect("the lengths have no end")
    }

    /// The limbs that the coefficients span.
    pub(super) fn width(self) -> usize {
        self.len * self.bits as usize / 64
    }

    pub(super) fn transform(self, limbs: &[u64]) -> Vec<Residues> {
        let (low, high) = (self.bits / 2, self.bits.div_ceil(2));
        let starts =
            (0..coefficients(limbs.len(), self.bits) as u64).map(|i| i * u64::from(self.bits));
        let parts = starts.map(|at| {
            [
                field(limbs, at + u64::from(low), high),
                field(limbs, at, low),
            ]
        });
        ntt::forward(parts, low, self.len)
    }

    /// Fills `out` with `a` times the number whose transform is `other`, or without one with its square.
    pub(super) fn multiply(self, out: &mut [u64], a: &[u64], other: Option<&[Residues]>) {
        let (mut values, basis) = (self.transform(a), &*BASIS);
        ntt::multiply_and_invert(
            &mut values,
            other,
            Residues::centred(PRIMES, |i| basis.inverses[i]),
        );
        widest(
            #[inline(always)]
            || self.join(out, &values, basis),
        );
    }

    /// Carries from each coefficient to the next, and packs the digits that this leaves.
    #[inline(always)]
    fn join(self, out: &mut [u64], values: &[Residues], basis: &Basis) {
        // `pending` has the `offset` bits that stand so far of limb `done`.
        let (mut carry, mut pending, mut offset, mut done) = (0, 0, 0, 0);
        for i in 0..coefficients(out.len(), self.bits) {
            let [low, middle, high] =
                basis.combine(values.get(i).copied().unwrap_or_default(), carry);
            // A digit is longer than a limb, and shorter than two.
            let digit = word::join(middle & ((1 << (self.bits - 64)) - 1), low);
            carry = word::join(high, middle) >> ((self.bits - 64) & 63);

            let above = digit >> 1 >> (63 - offset % 64);
            out[done] = pending | low << offset;
            if let Some(next) = out.get_mut(done + 1) {
                *next = above as u64;
            }
            let limbs = (offset + self.bits) / 64;
            pending = if limbs == 1 {
                above as u64
            } else {
                (above >> 64) as u64
            };
            (offset, done) = ((offset + self.bits) % 64, done + limbs as usize);
        }
    }
}
