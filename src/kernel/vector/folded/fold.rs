//! A *fold*, which divides a number by a power of the digit base B modulo m.
//!
//! The usual Montgomery reduction finds each digit of its quotient from the one before. In floats
//! that chain is so slow that the multipliers would stand idle half of the time. A fold replaces
//! the lowest digits by products with constants instead. With Pᵢ for B⁻ⁱ mod m, a fold of two
//! digits is:
//!
//! ```text
//! t/B²  ≡  (t2 + t3·B + t4·B² + …)  +  t1·P₁ + t0·P₂
//! ```
//!
//! That takes as many products of digits as two steps of Montgomery's, but none waits for another.
//!
//! # Winograd's trick
//!
//! A product of digits takes four instructions, and a sum only one. So the digits are folded in
//! pairs. If u and v are the digits of P₁ and P₂ in one column, that column needs
//!
//! ```text
//! t1·u + t0·v  =  (t0 + u)·(t1 + v)  −  t0·t1  −  u·v
//! ```
//!
//! The term t0·t1 is the same in every column, so it is computed only once. The term u·v does not
//! depend on t at all, and is **not** subtracted here. It makes the result too large by a constant,
//! which the caller must take off.
//!
//! # Bounds
//!
//! Each pair adds about B² at most to a column. With B up to 2⁴⁷, a
//! [`Column`](crate::kernel::vector::float_digits::Column) is therefore exact for up to 15 pairs.
//!
//! For each pair, a stored column grows by 7B/4 at most. That is B/2 from the rounding of its own
//! product, B/2 from that of t0·t1, and a carry of 3B/4 from the t1·u + t0·v + u·v below it.

use crate::kernel::barrier::opaque;
use crate::kernel::vector::float_digits::FloatDigits;
use crate::kernel::vector::simd::FloatSimd;

/// The number of columns that are summed side by side, in a *group*. Five fill AVX2's registers.
const WIDE_GROUP: usize = 5;

/// Groups of this size are mixed in, so that no spare column is computed.
const NARROW_GROUP: usize = 4;

/// Every number of digits from this one up can be made of the two sizes of group.
pub(super) const MIN_DIGITS: usize = 12;

/// The digits that are folded, and the constants that they are multiplied by.
#[derive(Clone, Copy)]
pub(super) struct Fold<'a> {
    /// An even number of balanced digits, lowest first.
    pub(super) digits: &'a [u64],
    /// P₁, P₂ and so on, end to end. The highest of the `digits` goes with P₁.
    pub(super) inverse_powers: &'a [u64],
    /// The number of words in each of the `inverse_powers`.
    pub(super) power_words: usize,
}

impl Fold<'_> {
    /// Adds the products to `t`, which holds the columns above the folded digits. It must be at
    /// least one digit longer than the constants.
    #[inline(always)]
    pub(super) fn add_to<S: FloatSimd>(self, floats: FloatDigits<S>, t: &mut [u64]) {
        let simd = floats.simd;

        // Each column has the terms t0·t1 taken off: their low part directly, and their high part
        // from the carry that the next column gets.
        let mut shared = floats.column(simd.zero());
        for pair in self.digits.chunks_exact(2 * S::LANES) {
            floats.add_product(&mut shared, simd.load(pair), simd.load(&pair[S::LANES..]));
        }
        let shared_carry = floats.carry(shared);
        let excess = simd.add_floats(shared.low, shared_carry);

        let columns = self.power_words / S::LANES;
        let groups = columns.div_ceil(WIDE_GROUP);
        let wide_groups = columns - groups * NARROW_GROUP;

        // No column lies below the first, so it is given back the high part of `excess`.
        let mut carry = shared_carry;
        let mut word = 0;
        for group in 0..groups {
            if group < wide_groups {
                self.add_group::<S, WIDE_GROUP>(floats, t, word, excess, &mut carry);
                word += WIDE_GROUP * S::LANES;
            } else {
                self.add_group::<S, NARROW_GROUP>(floats, t, word, excess, &mut carry);
                word += NARROW_GROUP * S::LANES;
            }
        }

        let top = &mut t[word..];
        let last_carry = simd.sub_floats(carry, shared_carry);
        simd.store(top, simd.add_floats(simd.load(top), last_carry));
    }

    /// Adds the products for the `N` columns that start at `word` of `t`, and takes `excess` off
    /// each. `carry` goes into the first column, and is replaced with the carry out of the last.
    ///
    /// About half of the time of a Montgomery product is spent here.
    #[inline(always)]
    fn add_group<S: FloatSimd, const N: usize>(
        self,
        floats: FloatDigits<S>,
        t: &mut [u64],
        word: usize,
        excess: S::Vector,
        carry: &mut S::Vector,
    ) {
        let simd = floats.simd;
        let t = &mut t[word..][..N * S::LANES];
        let mut group = [floats.column(simd.zero()); N];
        for j in 0..N {
            group[j].low = simd.sub_floats(simd.load(&t[j * S::LANES..]), excess);
        }

        // Some CPUs have separate units for FMA and for addition. To keep both busy, one of the two
        // sums is written as an FMA, with a factor of 1 that is hidden from the compiler.
        let one = simd.splat(opaque(1f64.to_bits()));

        let mut start = word;
        for pair in self.digits.rchunks_exact(2 * S::LANES) {
            let t0 = simd.load(pair);
            let t1 = simd.load(&pair[S::LANES..]);
            let us = &self.inverse_powers[start..start + N * S::LANES];
            start += self.power_words;
            let vs = &self.inverse_powers[start..start + N * S::LANES];
            start += self.power_words;

            for j in 0..N {
                let t0_plus_u = simd.add_floats(t0, simd.load(&us[j * S::LANES..]));
                let t1_plus_v = simd.mul_add_floats(t1, one, simd.load(&vs[j * S::LANES..]));
                floats.add_product(&mut group[j], t0_plus_u, t1_plus_v);
            }
        }
        floats.store_columns(t, group, carry);
    }
}
