//! The inner step of Lehmer's gcd algorithm. Variable time.
//!
//! The first quotients in Euclid's algorithm depend only on the leading bits of the two numbers. So
//! many steps can be found from those bits alone, and then applied to the whole numbers in one
//! pass.
//!
//! The steps are recorded as a 2×2 matrix M of determinant 1, with no negative entry, such that
//! (a, b) = M·(a′, b′) for the reduced numbers a′ and b′.
//!
//! A lemma from Möller, "On Schönhage's algorithm and subquadratic integer gcd computation" (2008),
//! makes it safe to ignore the lower bits. Suppose that M reduces two numbers of n bits and leaves
//! both at least 2ˢ, where s > n/2. Then the entries of M are below 2ⁿ⁻ˢ, and with any p further
//! bits appended to those numbers, M still leaves both above 2ᵖ⁺ˢ⁻¹.

use super::shift::bit_field;
use super::word::{join, widening_mul};

/// The matrix M of several steps of Euclid's algorithm. Its entries are below 2⁶³.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct LehmerMatrix {
    m00: u64,
    m01: u64,
    m10: u64,
    m11: u64,
}

impl LehmerMatrix {
    /// The matrix of no steps.
    const IDENTITY: Self = Self {
        m00: 1,
        m01: 0,
        m10: 0,
        m11: 1,
    };

    /// Finds the steps that the 128 bits of `a` and `b` from `position` up decide, or `None` if
    /// they decide no step. Neither number may have a bit above those.
    ///
    /// The steps leave both numbers above 2^(position + 64). `observe` is told of each: which
    /// number it reduces, 0 for `a` and 1 for `b`, and its quotient, which may be zero.
    pub(crate) fn find(
        a: &[u64],
        b: &[u64],
        position: u64,
        mut observe: impl FnMut(usize, u64),
    ) -> Option<Self> {
        let a = leading_bits(a, position);
        let b = leading_bits(b, position);

        // Use the lemma twice, with n = 64 and s = 33. The first round leaves both numbers above
        // 2⁹⁶.
        let first = Self::for_words((a >> 64) as u64, (b >> 64) as u64, &mut observe);
        if first == Self::IDENTITY {
            return None;
        }
        let (a, b) = first.reduce_two_limbs(a, b);

        // So the second round drops p ≥ 33 bits and leaves both above 2⁶⁵, which is what the lemma
        // asks for n = 128.
        let dropped_bits = 64 - (a | b).leading_zeros();
        let second = Self::for_words(
            (a >> dropped_bits) as u64,
            (b >> dropped_bits) as u64,
            &mut observe,
        );
        Some(first.followed_by(second))
    }

    /// Runs Euclid's algorithm on two words for as long as both stay at least 2³³.
    fn for_words(mut a: u64, mut b: u64, observe: &mut impl FnMut(usize, u64)) -> Self {
        const MINIMUM: u64 = 1 << 33;

        let mut matrix = Self::IDENTITY;
        if a.min(b) < MINIMUM {
            return matrix;
        }

        let mut had_zero_quotient = false;
        loop {
            // Subtract from a the largest multiple of b that leaves it at least `MINIMUM`.
            let quotient = (a - MINIMUM) / b;
            a = (a - MINIMUM) % b + MINIMUM;
            matrix.m01 += quotient * matrix.m00;
            matrix.m11 += quotient * matrix.m10;
            observe(0, quotient);

            // A zero quotient ends the algorithm. But the first one here may only mean that b
            // started as the greater number, so b still gets its turn.
            if quotient == 0 {
                if had_zero_quotient {
                    return matrix;
                }
                had_zero_quotient = true;
            }

            // Do the same with the roles exchanged.
            let quotient = (b - MINIMUM) / a;
            b = (b - MINIMUM) % a + MINIMUM;
            matrix.m00 += quotient * matrix.m01;
            matrix.m10 += quotient * matrix.m11;
            observe(1, quotient);
            if quotient == 0 {
                return matrix;
            }
        }
    }

    /// Returns the matrix product `self·next`, which takes the steps of `self` and then those of
    /// `next`.
    #[inline]
    fn followed_by(self, next: Self) -> Self {
        Self {
            m00: self.m00 * next.m00 + self.m01 * next.m10,
            m01: self.m00 * next.m01 + self.m01 * next.m11,
            m10: self.m10 * next.m00 + self.m11 * next.m10,
            m11: self.m10 * next.m01 + self.m11 * next.m11,
        }
    }

    /// Returns M⁻¹·(a, b). The results fit, so it does not matter that the products wrap around.
    #[inline]
    fn reduce_two_limbs(self, a: u128, b: u128) -> (u128, u128) {
        let product = |entry: u64, x: u128| x.wrapping_mul(entry.into());
        let reduced_a = product(self.m11, a).wrapping_sub(product(self.m01, b));
        let reduced_b = product(self.m00, b).wrapping_sub(product(self.m10, a));
        (reduced_a, reduced_b)
    }

    /// Takes the steps on two numbers of equal length: (a, b) ← M⁻¹·(a, b).
    ///
    /// The determinant is 1, so that is (m11·a − m01·b, m00·b − m10·a).
    pub(crate) fn reduce(&self, a: &mut [u64], b: &mut [u64]) {
        let Self { m00, m01, m10, m11 } = *self;

        // Each product is below 2¹²⁷, so a difference of two and a carry fit in an `i128`.
        let product = |entry, limb| widening_mul(entry, limb) as i128;

        // The upper half of each sum is the signed carry into the next limb.
        let mut a_sum = 0i128;
        let mut b_sum = 0i128;
        for (a, b) in a.iter_mut().zip(b) {
            a_sum = product(m11, *a) - product(m01, *b) + (a_sum >> 64);
            b_sum = product(m00, *b) - product(m10, *a) + (b_sum >> 64);
            *a = a_sum as u64;
            *b = b_sum as u64;
        }
    }

    /// Appends the steps to one row of a matrix of long numbers: (u, v) ← (u, v)·M.
    ///
    /// `u` and `v` have equal lengths. Returns the limbs that are carried out of `u` and of `v`.
    pub(crate) fn extend(&self, u: &mut [u64], v: &mut [u64]) -> (u64, u64) {
        let Self { m00, m01, m10, m11 } = *self;

        // The upper half of each sum is the carry into the next limb.
        let mut u_sum = 0u128;
        let mut v_sum = 0u128;
        for (u, v) in u.iter_mut().zip(v) {
            u_sum = widening_mul(m00, *u) + widening_mul(m10, *v) + (u_sum >> 64);
            v_sum = widening_mul(m01, *u) + widening_mul(m11, *v) + (v_sum >> 64);
            *u = u_sum as u64;
            *v = v_sum as u64;
        }
        ((u_sum >> 64) as u64, (v_sum >> 64) as u64)
    }
}

/// Returns the 128 bits of `x` from `position` up.
#[inline]
fn leading_bits(x: &[u64], position: u64) -> u128 {
    join(bit_field(x, position + 64, 64), bit_field(x, position, 64))
}
