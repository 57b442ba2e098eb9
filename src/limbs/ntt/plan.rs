//! Converts numbers to the coefficients of polynomials for a number-theoretic transform, and back.
//! Variable time.
//!
//! The transforms give each coefficient of a product modulo four primes, from which it can be
//! recovered if it is below 2¹⁹². Such a coefficient is a sum of many products of the operands'
//! coefficients, so the longer the operands are, the narrower their coefficients must be.

use std::sync::LazyLock;

use super::crt::CrtBasis;
use crate::kernel::ntt::{self, Coefficient, PRIMES, Residues};
use crate::kernel::with_widest_vectors;
use crate::limbs::shift::bit_field;
use crate::limbs::word;

/// The most bits that a coefficient of a product may have.
const PRODUCT_COEFFICIENT_BITS: u32 = 192;

/// The width of the operands' coefficients in the longest product, where a sum has 2²⁴ terms.
pub(super) const MIN_COEFFICIENT_BITS: u32 = 84;

/// The greatest width of the operands' coefficients. It keeps both halves of a coefficient below
/// 2⁴⁸, as the transform requires.
const MAX_COEFFICIENT_BITS: u32 = 94;

static BASIS: LazyLock<CrtBasis> = LazyLock::new(|| CrtBasis::new(PRIMES));

/// The parameters of a multiplication. Two transforms can be multiplied only if they were made with
/// the same plan.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The width of the operands' coefficients, which is more than one limb and less than two.
    coefficient_bits: u32,
    transform_len: usize,
}

impl Plan {
    /// Plans the whole product of operands of up to `a_len` and `b_len` limbs.
    pub(super) fn for_product(a_len: usize, b_len: usize) -> Self {
        // A coefficient of the product is a sum with at most one term for each coefficient of the
        // shorter operand. The width is not known yet, and the narrowest gives the most terms.
        let max_terms = coefficient_count(a_len.min(b_len), MIN_COEFFICIENT_BITS);
        let coefficient_bits = widest_coefficient(max_terms);

        let a_count = coefficient_count(a_len, coefficient_bits);
        let b_count = coefficient_count(b_len, coefficient_bits);
        Self {
            coefficient_bits,
            transform_len: ntt::transform_len(a_count + b_count - 1),
        }
    }

    /// Plans products modulo Bʷ − 1, where B is 2⁶⁴, and w is [`Self::span_in_limbs`] and is at
    /// least `min_limbs`.
    ///
    /// A transform whose length n is a power of two multiplies polynomials modulo xⁿ − 1, and x
    /// stands for 2^`coefficient_bits`, so xⁿ is Bʷ.
    pub(super) fn for_cyclic_product(min_limbs: usize) -> Self {
        // From this length up, the coefficients span a whole number of limbs.
        let mut transform_len = 64;
        loop {
            let plan = Self {
                coefficient_bits: widest_coefficient(transform_len),
                transform_len,
            };
            if plan.span_in_limbs() >= min_limbs {
                return plan;
            }
            transform_len *= 2;
        }
    }

    pub(super) fn transform_len(self) -> usize {
        self.transform_len
    }

    /// Returns the number of limbs that the coefficients of a whole transform cover.
    pub(super) fn span_in_limbs(self) -> usize {
        self.transform_len * self.coefficient_bits as usize / 64
    }

    /// Cuts the number in `limbs` into coefficients, and returns their transform.
    pub(super) fn transform(self, limbs: &[u64]) -> Vec<Residues> {
        let low_bits = self.coefficient_bits / 2;
        let high_bits = self.coefficient_bits.div_ceil(2);
        let count = coefficient_count(limbs.len(), self.coefficient_bits) as u64;

        let coefficients = (0..count).map(|i| {
            let position = i * u64::from(self.coefficient_bits);
            Coefficient {
                high: bit_field(limbs, position + u64::from(low_bits), high_bits),
                low: bit_field(limbs, position, low_bits),
            }
        });
        ntt::forward(coefficients, low_bits, self.transform_len)
    }

    /// Fills `out` with `a` times the number whose transform is `other`, or with the square of `a`
    /// if that is `None`.
    pub(super) fn multiply(self, out: &mut [u64], a: &[u64], other: Option<&[Residues]>) {
        let mut values = self.transform(a);

        // The inverse transform scales its results anyway, so it applies the CRT's factors too.
        let basis = &*BASIS;
        let crt_factors = Residues::centred(PRIMES, |i| basis.inverses[i]);
        ntt::multiply_and_invert(&mut values, other, crt_factors);

        with_widest_vectors(
            #[inline(always)]
            || self.recombine(out, &values, basis),
        );
    }

    /// Fills `out` with the number whose coefficients have the given `residues`.
    ///
    /// Each coefficient, with the carry from the one before, is split into a *digit* of
    /// `coefficient_bits` bits and the next carry. The digits are packed end to end.
    #[inline(always)]
    fn recombine(self, out: &mut [u64], residues: &[Residues], basis: &CrtBasis) {
        let mut carry = 0;
        // The next digit starts at bit `offset` of `out[index]`. `pending` has the bits below it.
        let mut index = 0;
        let mut offset = 0;
        let mut pending = 0;

        for i in 0..coefficient_count(out.len(), self.coefficient_bits) {
            // Past the last coefficient only the carry is left.
            let coefficient = residues.get(i).copied().unwrap_or_default();
            let [low, middle, high] = basis.combine(coefficient, carry);

            // The digit is all of `low` and a part of `middle`. Here and below, a shift count is
            // masked only to tell the compiler that it is less than 64.
            let middle_bits = self.coefficient_bits - 64;
            let digit = word::join(middle & ((1 << middle_bits) - 1), low);
            carry = word::join(high, middle) >> (middle_bits & 63);

            // The digit completes `out[index]`, and the rest of it spills into the limbs above.
            // That rest is `digit >> (64 − offset)`, in two shifts that are each less than 64.
            let spill = (digit >> 1) >> (63 - (offset & 63));
            out[index] = pending | (low << offset);
            if let Some(next) = out.get_mut(index + 1) {
                *next = spill as u64;
            }

            let end = offset + self.coefficient_bits;
            let limbs_completed = end / 64;
            pending = if limbs_completed == 1 {
                spill as u64
            } else {
                (spill >> 64) as u64
            };
            offset = end % 64;
            index += limbs_completed as usize;
        }
    }
}

/// Returns how many coefficients of `bits` bits it takes to hold so many `limbs`.
fn coefficient_count(limbs: usize, bits: u32) -> usize {
    (64 * limbs as u64).div_ceil(bits.into()) as usize
}

/// Returns the greatest width of coefficient for which a sum of `terms` products can be recovered.
fn widest_coefficient(terms: usize) -> u32 {
    let bits_for_sum = terms.next_power_of_two().ilog2();
    let bits_for_product = PRODUCT_COEFFICIENT_BITS - bits_for_sum;
    (bits_for_product / 2).min(MAX_COEFFICIENT_BITS)
}
