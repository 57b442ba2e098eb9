//! The operations that the factoring methods need from an arithmetic modulo n.

use crate::num::BigUint;

/// The greatest common divisor of a residue and the modulus.
#[derive(Debug, PartialEq)]
pub(crate) enum Gcd<N> {
    /// The residue shares no prime with the modulus.
    One,
    /// A divisor other than 1 and the modulus.
    Proper(N),
    /// The modulus itself. Every prime was caught at once, which tells nothing.
    Modulus,
}

impl<N> Gcd<N> {
    /// Returns the divisor if it is proper.
    pub(crate) fn proper(self) -> Option<N> {
        match self {
            Self::Proper(divisor) => Some(divisor),
            Self::One | Self::Modulus => None,
        }
    }
}

impl Gcd<BigUint> {
    /// Computes the gcd of `x` and the modulus `n`.
    pub(crate) fn of(x: &BigUint, n: &BigUint) -> Self {
        let gcd = x.gcd(n);
        if gcd.is_one() {
            Self::One
        } else if gcd == *n {
            Self::Modulus
        } else {
            Self::Proper(gcd)
        }
    }
}

/// Arithmetic modulo an odd number n. An element holds one residue in each of one or more *lanes*,
/// and every operation acts on all lanes at once.
///
/// A product is Montgomery's, a·b/R for a power of two R. Nothing is converted to make up for that
/// factor: the methods' formulas are either homogeneous or indifferent to it, and a gcd does not
/// see a unit.
///
/// A sum or a difference need not be reduced. It may be multiplied, but must not be an operand of
/// another sum or difference.
pub(crate) trait Residues {
    type Element: Clone;
    /// The type of n and its divisors.
    type Number;

    /// Returns the number of residues in an element.
    fn lanes(&self) -> usize {
        1
    }

    /// Returns the element that has `value(lane)` in each lane.
    fn element(&self, value: impl Fn(usize) -> u64) -> Self::Element;

    /// Sets `out` to a·b/R.
    fn mul(&mut self, out: &mut Self::Element, a: &Self::Element, b: &Self::Element);

    /// Sets `out` to a + b.
    fn add(&self, out: &mut Self::Element, a: &Self::Element, b: &Self::Element);

    /// Sets `out` to a − b.
    fn sub(&self, out: &mut Self::Element, a: &Self::Element, b: &Self::Element);

    /// Returns a proper divisor of n if any lane of `x` reveals one. Otherwise returns
    /// [`Gcd::Modulus`] if some lane is zero, and [`Gcd::One`] if none is.
    fn gcd(&self, x: &Self::Element) -> Gcd<Self::Number>;

    /// Returns the element that has `value` in every lane.
    #[inline(always)]
    fn constant(&self, value: u64) -> Self::Element {
        self.element(|_| value)
    }

    /// Sets `out` to a²/R.
    #[inline(always)]
    fn square(&mut self, out: &mut Self::Element, a: &Self::Element) {
        self.mul(out, a, a);
    }

    /// Sets `x` to x·y/R, and overwrites `scratch`.
    #[inline(always)]
    fn mul_assign(
        &mut self,
        x: &mut Self::Element,
        y: &Self::Element,
        scratch: &mut Self::Element,
    ) {
        self.mul(scratch, x, y);
        std::mem::swap(x, scratch);
    }
}
