//! What the methods need from an arithmetic.

use crate::num::BigUint;

/// What residues have in common with the modulus.
#[derive(Debug, PartialEq)]
pub(crate) enum Gcd<N> {
    One,
    Proper(N),
    /// Every prime was caught at once, which tells nothing.
    All,
}

impl<N> Gcd<N> {
    pub(crate) fn proper(self) -> Option<N> {
        if let Self::Proper(divisor) = self {
            Some(divisor)
        } else {
            None
        }
    }
}

impl Gcd<BigUint> {
    pub(crate) fn of(x: &BigUint, n: &BigUint) -> Self {
        match x.gcd(n) {
            gcd if gcd.is_one() => Self::One,
            gcd if gcd == *n => Self::All,
            gcd => Self::Proper(gcd),
        }
    }
}

/// Residues modulo an odd number, one in each lane.
///
/// A product is Montgomery's, with a factor 1/R. Nothing is converted to make up for that: the methods' formulas
/// are homogeneous or do not care, and a gcd does not see a unit. A sum or a difference need not be reduced, so
/// it may be multiplied and may not be added to.
pub(crate) trait Residues {
    type Element: Clone;
    type Number;

    fn lanes(&self) -> usize {
        1
    }

    /// The element with `value(lane)` in each lane.
    fn element(&self, value: impl Fn(usize) -> u64) -> Self::Element;
    fn mul(&mut self, out: &mut Self::Element, a: &Self::Element, b: &Self::Element);
    fn add(&self, out: &mut Self::Element, a: &Self::Element, b: &Self::Element);
    fn sub(&self, out: &mut Self::Element, a: &Self::Element, b: &Self::Element);
    /// A proper divisor, if any lane has one.
    fn gcd(&self, x: &Self::Element) -> Gcd<Self::Number>;

    #[inline(always)]
    fn square(&mut self, out: &mut Self::Element, a: &Self::Element) {
        self.mul(out, a, a);
    }

    /// `x = x·y`, by way of `spare`.
    #[inline(always)]
    fn scale(&mut self, x: &mut Self::Element, y: &Self::Element, spare: &mut Self::Element) {
        self.mul(spare, x, y);
        std::mem::swap(x, spare);
    }
}
