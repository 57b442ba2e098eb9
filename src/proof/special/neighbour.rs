//! What the tests for special forms share: fast arithmetic modulo N = k·2ᵉ ± 1, and the search for
//! small parameters.
//!
//! To reduce a product x, write it as x = (q·k + r)·2ᵉ + low. Since k·2ᵉ ≡ ∓1 (mod N), that gives
//! x ≡ r·2ᵉ + low ∓ q. It takes only shifts and a division by k, which for a short k cost little
//! beside the product that made x.

use crate::num::BigUint;
use crate::proof::work::ProgressCallback;

/// One of the two neighbours of N.
#[derive(Clone, Copy)]
pub(super) enum Side {
    NMinus1,
    NPlus1,
}

/// An odd number N with one of its neighbours, which is written as k·2ᵉ for an odd k.
pub(super) struct Neighbour<'a> {
    pub(super) n: &'a BigUint,
    pub(super) side: Side,
    pub(super) k: BigUint,
    /// The exponent e.
    pub(super) twos: u64,
}

impl<'a> Neighbour<'a> {
    /// Splits a neighbour of the odd `n`, which must be above 1.
    pub(super) fn new(n: &'a BigUint, side: Side) -> Self {
        let neighbour = match side {
            Side::NMinus1 => n - 1,
            Side::NPlus1 => n + 1,
        };
        let twos = neighbour.trailing_zeros().expect("N is above 1");
        Self {
            n,
            side,
            k: neighbour >> twos,
            twos,
        }
    }

    /// Returns the neighbour itself, k·2ᵉ.
    pub(super) fn value(&self) -> BigUint {
        &self.k << self.twos
    }

    /// Returns the quotient and the remainder of `x` by the neighbour, k·2ᵉ.
    fn divide(&self, x: &BigUint) -> (BigUint, BigUint) {
        let high = x >> self.twos;
        let low = x.low_bits(self.twos);
        if self.k.is_one() {
            return (high, low);
        }
        let (quotient, r) = high.div_rem_nonzero(&self.k);
        (quotient, (r << self.twos) + low)
    }

    /// Returns `x·y − z` modulo N, for operands below N.
    fn mul_sub(&self, x: &BigUint, y: &BigUint, z: &BigUint) -> BigUint {
        // The neighbour is −1 or 1 modulo N, so the quotient is subtracted or added.
        let (quotient, remainder) = self.divide(&(x * y));
        let (mut result, subtrahend) = match self.side {
            Side::NMinus1 => (remainder, quotient + z),
            Side::NPlus1 => (remainder + quotient, z.clone()),
        };

        // Both numbers are below about 2N, so these loops are short.
        while result < subtrahend {
            result += self.n;
        }
        result -= subtrahend;
        while result >= *self.n {
            result -= self.n;
        }
        result
    }

    /// Replaces x with x² − `subtrahend` modulo N, `count` times, and returns the last x.
    pub(super) fn square_repeatedly(
        &self,
        mut x: BigUint,
        subtrahend: u8,
        count: u64,
        progress: ProgressCallback,
    ) -> BigUint {
        let subtrahend = BigUint::from(subtrahend);
        for _ in 0..count {
            x = self.mul_sub(&x, &x, &subtrahend);
            progress(1);
        }
        x
    }

    /// Returns V(`index`) modulo N, for the Lucas sequence V(i) = αⁱ + α⁻ⁱ with α + α⁻¹ = `p`.
    pub(super) fn lucas_v(&self, p: &BigUint, index: &BigUint) -> BigUint {
        let two = BigUint::from(2u8);

        // These are V(i) and V(i + 1), where i is the part of the index that has been read from the
        // top. The updates are V(2i) = V(i)² − 2 and V(2i + 1) = V(i)·V(i + 1) − P.
        let mut v = two.clone();
        let mut v_next = p.clone();
        for position in (0..index.bits()).rev() {
            let v_odd = self.mul_sub(&v, &v_next, p);
            if index.bit(position) {
                v = v_odd;
                v_next = self.mul_sub(&v_next, &v_next, &two);
            } else {
                v = self.mul_sub(&v, &v, &two);
                v_next = v_odd;
            }
        }
        v
    }
}

/// Returns the small numbers, from 3 up, among which a test looks for given Jacobi symbols over
/// `n`.
///
/// The range grows with the length of `n`. Over m! ± 1 and the primorial m# ± 1, the first
/// non-residue comes only after m, but m is within a small multiple of the number of bits.
pub(super) fn small_parameters(n: &BigUint) -> impl Iterator<Item = BigUint> + use<> {
    let limit = 1000 + 16 * n.bits();
    (3..limit).map(BigUint::from)
}

/// Returns the least odd number whose Jacobi symbol over `n` is −1, if there is a small one. There
/// is none at all if `n` is a square.
pub(super) fn find_non_residue(n: &BigUint) -> Option<BigUint> {
    let mut odd_numbers = small_parameters(n).step_by(2);
    odd_numbers.find(|a| a.jacobi(n) == Some(-1))
}
