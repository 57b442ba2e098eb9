//! Lehmer's idea: many steps of Euclid's algorithm, found from the leading bits alone and applied
//! in one pass. Variable time.
//!
//! Steps are recorded in a matrix M of determinant 1, with no negative entry, such that
//! (a, b) = M·(a′, b′). What makes truncation safe is a lemma from Möller, "On Schönhage's algorithm
//! and subquadratic integer gcd computation" (2008): if M reduces two numbers of n bits and leaves
//! both at least 2ˢ, where s > n/2, then its entries are below 2ⁿ⁻ˢ, and with any p further bits
//! appended to those numbers, M still leaves both above 2ᵖ⁺ˢ⁻¹.

use super::shift::field;
use super::word::{join, widening_mul};

/// Steps of Euclid's algorithm, as rows of entries below 2⁶³.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Steps([[u64; 2]; 2]);

impl Steps {
    const NONE: Self = Self([[1, 0], [0, 1]]);

    /// The steps that bits `position..position + 128` decide, if any, for numbers with no bit above
    /// those. Both numbers stay above 2^(position + 64).
    pub(crate) fn find(a: &[u64], b: &[u64], position: u64) -> Option<Self> {
        let top = |x| join(field(x, position + 64, 64), field(x, position, 64));
        let (a, b) = (top(a), top(b));
        // The lemma twice, with n = 64 and s = 33. The first round leaves both above 2⁹⁶, so the
        // second drops p ≥ 33 bits and leaves both above 2⁶⁵, as the lemma asks for n = 128.
        let first = Self::of_words((a >> 64) as u64, (b >> 64) as u64);
        if first == Self::NONE {
            return None;
        }
        let [[m00, m01], [m10, m11]] = first.0.map(|row| row.map(u128::from));
        let (a, b) = (
            a.wrapping_mul(m11).wrapping_sub(b.wrapping_mul(m01)),
            b.wrapping_mul(m00).wrapping_sub(a.wrapping_mul(m10)),
        );
        let dropped = 64 - (a | b).leading_zeros();
        let [top, bottom] = Self::of_words((a >> dropped) as u64, (b >> dropped) as u64).0;
        Some(Self(first.0.map(|[x, y]| {
            [x * top[0] + y * bottom[0], x * top[1] + y * bottom[1]]
        })))
    }

    /// Euclid's algorithm for as long as both words stay at least 2³³.
    fn of_words(mut a: u64, mut b: u64) -> Self {
        const FLOOR: u64 = 1 << 33;
        let [[mut m00, mut m01], [mut m10, mut m11]] = Self::NONE.0;
        if a.min(b) >= FLOOR {
            // Dividing a − FLOOR gives the largest multiple that may be taken away.
            let mut first = true;
            loop {
                let q = (a - FLOOR) / b;
                (a, m01, m11) = ((a - FLOOR) % b + FLOOR, m01 + q * m00, m11 + q * m10);
                if q == 0 && !std::mem::take(&mut first) {
                    break;
                }
                let q = (b - FLOOR) / a;
                (b, m00, m10) = ((b - FLOOR) % a + FLOOR, m00 + q * m01, m10 + q * m11);
                if q == 0 {
                    break;
                }
            }
        }
        Self([[m00, m01], [m10, m11]])
    }

    /// Takes the steps: (a, b) ← M⁻¹·(a, b), for equal lengths.
    pub(crate) fn reduce(&self, a: &mut [u64], b: &mut [u64]) {
        let [[m00, m01], [m10, m11]] = self.0;
        // Each product is below 2¹²⁷, so a difference and its carry fit a signed double limb.
        let product = |m, limb| widening_mul(m, limb) as i128;
        let (mut x, mut y) = (0i128, 0i128);
        for (a, b) in a.iter_mut().zip(b) {
            x = product(m11, *a) - product(m01, *b) + (x >> 64);
            y = product(m00, *b) - product(m10, *a) + (y >> 64);
            (*a, *b) = (x as u64, y as u64);
        }
    }

    /// Appends the steps to a row of a larger matrix: (u, v) ← (u, v)·M, for equal lengths. Returns
    /// the limbs carried out.
    pub(crate) fn extend(&self, u: &mut [u64], v: &mut [u64]) -> (u64, u64) {
        let [[m00, m01], [m10, m11]] = self.0;
        let (mut x, mut y) = (0u128, 0u128);
        for (u, v) in u.iter_mut().zip(v) {
            x = widening_mul(m00, *u) + widening_mul(m10, *v) + (x >> 64);
            y = widening_mul(m01, *u) + widening_mul(m11, *v) + (y >> 64);
            (*u, *v) = (x as u64, y as u64);
        }
        ((x >> 64) as u64, (y >> 64) as u64)
    }
}
