//! Vector arithmetic for factoring, on digits held in floats: one public modulus m, and a residue
//! in each of AVX2's four lanes.
//!
//! The digits are the balanced ones of [`float_digits`](super::float_digits). Their base B is 2⁴⁷,
//! and Montgomery's radix R is Bᴺ for `N` digits. A vector holds the same digit of every residue.
//! Digits are signed, so a sum or a difference needs no carries, and a residue may be negative. A
//! product is below m in magnitude.
//!
//! The digits of a sum are about B at most, and a column has room for 15 products of those.
//!
//! *Column* c of a product is the sum of the products of digits i and j with i + j = c.
//!
//! Montgomery's quotient q is found all at once, as the lower half of a product, instead of a digit
//! at a time. That takes no more multiplications, and leaves no long chain of dependent ones.

use std::arch::x86_64::__m256i;
use std::array::from_fn;
use std::hint::black_box;

use super::avx2::Avx2;
use super::float_digits::{FloatDigits, negative_inverse};
use super::lanes::{AlignedWords, LaneArithmetic, Shape};
use super::multiplier::digits_for;
use super::simd::{FloatSimd, Simd};
use crate::kernel::unroll::unrolled;

const DIGIT_BITS: u32 = 47;
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;

/// Four floats, one in each lane.
type F64x4 = __m256i;

/// The number of columns that are summed side by side. Each is a chain of dependent instructions,
/// so one alone would leave the CPU waiting.
const COLUMNS_PER_GROUP: usize = 3;
/// The number of such groups that the longest modulus needs.
const MAX_GROUPS: usize = 4;

/// Returns the arithmetic for the odd modulus `m`, which has `bits` bits, or `None` at lengths
/// where floats do not beat integers. `inverse` is m⁻¹ mod 2⁶⁴.
pub(super) fn for_modulus(
    simd: Avx2,
    m: &[u64],
    bits: u64,
    inverse: u64,
) -> Option<Box<dyn LaneArithmetic>> {
    let arithmetic = match digits_for(bits, DIGIT_BITS) {
        4 => Floats::<4>::boxed(simd, m, inverse),
        5 => Floats::<5>::boxed(simd, m, inverse),
        6 => Floats::<6>::boxed(simd, m, inverse),
        7 => Floats::<7>::boxed(simd, m, inverse),
        8 => Floats::<8>::boxed(simd, m, inverse),
        9 => Floats::<9>::boxed(simd, m, inverse),
        10..=11 => Floats::<11>::boxed(simd, m, inverse),
        _ => return None,
    };
    Some(arithmetic)
}

/// Arithmetic modulo a number of `N` digits.
struct Floats<const N: usize> {
    simd: Avx2,
    /// The balanced digits of m, in every lane.
    modulus: [F64x4; N],
    /// The balanced digits of −m⁻¹ mod R, in every lane.
    k: [F64x4; N],
    /// The ordinary digits of m, from 0 to B − 1.
    unsigned_modulus: [u64; N],
}

impl<const N: usize> Floats<N> {
    const SHAPE: Shape = Shape {
        lanes: Avx2::LANES,
        digits: N,
        digit_bits: DIGIT_BITS,
    };

    fn boxed(simd: Avx2, m: &[u64], inverse: u64) -> Box<dyn LaneArithmetic> {
        let unsigned_modulus = from_fn(|i| Self::SHAPE.digit(m, i));
        let mut unsigned_k = [0; N];
        let k0 = inverse.wrapping_neg() & DIGIT_MASK;
        negative_inverse(&mut unsigned_k, &unsigned_modulus, k0, DIGIT_BITS);
        let splat = |digit: f64| simd.splat(digit.to_bits());
        Box::new(Self {
            simd,
            modulus: balance_digits(unsigned_modulus).map(splat),
            k: balance_digits(unsigned_k).map(splat),
            unsigned_modulus,
        })
    }

    /// Sets `out = (t + q·m)/R`, where t is `a·b` and q makes the division exact.
    #[inline(always)]
    fn montgomery_mul(&self, out: &mut [F64x4; N], a: &[F64x4; N], b: &[F64x4; N]) {
        let simd = self.simd;
        let floats = FloatDigits::new(simd, DIGIT_BITS);
        let zero = floats.zero();
        let mut t_lower = [zero; N];
        let mut t_upper = [zero; N];
        let mut q = [zero; N];
        let mut qm_upper = [zero; N];

        // t = a·b, and q = t·k mod R, for which the lower half of t is enough.
        let t_carry = half_product::<N, 0>(floats, &mut t_lower, zero, a, b);
        half_product::<N, 0>(
            floats,
            &mut q,
            zero,
            &balance_columns(floats, &t_lower),
            &self.k,
        );
        half_product::<N, N>(floats, &mut t_upper, t_carry, a, b);
        let q = balance_columns(floats, &q);

        // The lower halves of t and q·m cancel, except for a carry.
        let carry = self.carry_of_lower_halves(floats, t_lower[N - 1], &q);
        half_product::<N, N>(floats, &mut qm_upper, carry, &q, &self.modulus);

        for i in 0..N {
            t_upper[i] = simd.add_floats(t_upper[i], qm_upper[i]);
        }
        *out = balance_columns(floats, &t_upper);
    }

    /// Returns the carry out of the lower half of `t + q·m`, given the top column of t's lower
    /// half.
    ///
    /// That half is an exact multiple of R, so an estimate from the top two columns of `q·m` is
    /// enough to tell which multiple. In units of the top column, R is B, so the estimate must be
    /// within B/2. Its sums stay below 2⁹⁶, where one rounding loses B/32 at most. There are
    /// `N + 1` ≤ 12 roundings at that scale, and the lower columns that are left out are worth less
    /// than 2⁶.
    #[inline(always)]
    fn carry_of_lower_halves(
        &self,
        floats: FloatDigits<Avx2>,
        top_of_t: F64x4,
        q: &[F64x4; N],
    ) -> F64x4 {
        let simd = self.simd;
        let mut top_column = top_of_t;
        for i in 0..N {
            top_column = simd.mul_add_floats(q[i], self.modulus[N - 1 - i], top_column);
        }

        let mut column_below = floats.zero();
        for i in 0..N - 1 {
            column_below = simd.mul_add_floats(q[i], self.modulus[N - 2 - i], column_below);
        }
        let (_, carry) = floats.split(floats.div_base_add(column_below, top_column));
        carry
    }

    /// Sets each digit of `out` to `operation` of those digits of `a` and `b`.
    #[inline(always)]
    fn combine_digits(
        &self,
        out: &mut AlignedWords,
        a: &AlignedWords,
        b: &AlignedWords,
        operation: impl Fn(Avx2, F64x4, F64x4) -> F64x4,
    ) {
        self.simd.with_features(
            #[inline(always)]
            || {
                let out = as_digits_mut::<N>(out);
                let a = as_digits::<N>(a);
                let b = as_digits::<N>(b);
                for i in 0..N {
                    out[i] = operation(self.simd, a[i], b[i]);
                }
            },
        );
    }
}

impl<const N: usize> LaneArithmetic for Floats<N> {
    fn shape(&self) -> Shape {
        Self::SHAPE
    }

    /// Balances the digits, and replaces each word with the bits of a float.
    fn enter(&self, x: &mut AlignedWords) {
        let (vectors, _) = x.words_mut().as_chunks_mut::<{ Avx2::LANES }>();
        for lane in 0..Avx2::LANES {
            let digits = balance_digits::<N>(from_fn(|i| vectors[i][lane]));
            for (vector, digit) in vectors.iter_mut().zip(digits) {
                vector[lane] = digit.to_bits();
            }
        }
    }

    /// Adds 2m, which makes even a difference positive, and converts to ordinary digits.
    fn leave(&self, x: &mut AlignedWords) {
        let (vectors, _) = x.words_mut().as_chunks_mut::<{ Avx2::LANES }>();
        for lane in 0..Avx2::LANES {
            let mut carry = 0;
            for (vector, m_digit) in vectors.iter_mut().zip(self.unsigned_modulus) {
                let digit = f64::from_bits(vector[lane]) as i64;
                let sum = digit + 2 * m_digit as i64 + carry;
                vector[lane] = sum as u64 & DIGIT_MASK;
                carry = sum >> DIGIT_BITS;
            }
        }
    }

    #[inline(never)]
    fn mul(&mut self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        self.simd.with_features(
            #[inline(always)]
            || self.montgomery_mul(as_digits_mut(out), as_digits(a), as_digits(b)),
        );
    }

    /// Uses the general product. Separate code for squares saves a fifth of the instructions, but
    /// loses as much again by crowding the CPU's instruction cache.
    fn square(&mut self, out: &mut AlignedWords, a: &AlignedWords) {
        self.mul(out, a, a);
    }

    fn add(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        self.combine_digits(out, a, b, Avx2::add_floats);
    }

    fn sub(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        self.combine_digits(out, a, b, Avx2::sub_floats);
    }
}

/// Computes the `N` columns of `a·b` from column `FIRST` up, which is 0 for the lower half and `N`
/// for the upper.
///
/// Each column passes its multiple of B to the next, and so ends below 2⁵² in magnitude.
/// `carry` goes into the first column, and the carry out of the last is returned.
#[inline(always)]
fn half_product<const N: usize, const FIRST: usize>(
    floats: FloatDigits<Avx2>,
    out: &mut [F64x4; N],
    mut carry: F64x4,
    a: &[F64x4; N],
    b: &[F64x4; N],
) -> F64x4 {
    const { assert!(N <= MAX_GROUPS * COLUMNS_PER_GROUP) };

    // After unrolling, every index is a constant and the conditions vanish.
    unrolled::<MAX_GROUPS>(
        #[inline(always)]
        |group| {
            let start = group * COLUMNS_PER_GROUP;
            let mut columns = [floats.column(floats.zero()); COLUMNS_PER_GROUP];
            unrolled::<N>(
                #[inline(always)]
                |i| {
                    for c in 0..COLUMNS_PER_GROUP {
                        // A negative j wraps around, and so fails the same test as a large one.
                        let j = (FIRST + start + c).wrapping_sub(i);
                        if start + c < N && j < N {
                            floats.add_product_unrolled(&mut columns[c], a[i], b[j]);
                        }
                    }
                },
            );

            for c in 0..COLUMNS_PER_GROUP {
                if start + c < N {
                    let column = floats.simd.add_floats(columns[c].low, carry);
                    carry = floats.carry(columns[c]);
                    out[start + c] = column;
                }
            }

            // Without this, the compiler mixes the groups and runs out of registers.
            black_box(&mut *out);
        },
    );
    carry
}

/// Converts `columns` to the balanced digits of the same number modulo R.
///
/// Each carry moves only one place, so a digit may exceed B/2 by 2⁶.
#[inline(always)]
fn balance_columns<const N: usize>(floats: FloatDigits<Avx2>, columns: &[F64x4; N]) -> [F64x4; N] {
    let mut digits = *columns;
    let mut carry = floats.zero();
    for digit in &mut digits {
        *digit = floats.balance(*digit, &mut carry);
    }
    digits
}

/// Converts digits from 0 to B − 1 into digits from −B/2 to B/2, for the same number modulo R.
fn balance_digits<const N: usize>(unsigned: [u64; N]) -> [f64; N] {
    const HALF_BASE: i64 = 1 << (DIGIT_BITS - 1);

    let mut balanced = [0.0; N];
    let mut carry = 0;
    for i in 0..N {
        let sum = unsigned[i] as i64 + carry;
        carry = (sum + HALF_BASE) >> DIGIT_BITS;
        balanced[i] = (sum - (carry << DIGIT_BITS)) as f64;
    }
    balanced
}

/// Views the words of `x` as `N` vectors of floats.
#[inline(always)]
fn as_digits<const N: usize>(x: &AlignedWords) -> &[F64x4; N] {
    let words = &x.words()[..N * Avx2::LANES];
    // SAFETY: the words start on a cache line, so they are aligned for vectors. They have just been
    // cut to the size of the array, and every bit pattern is a valid float.
    unsafe { &*words.as_ptr().cast() }
}

/// Views the words of `x` as `N` vectors of floats that can be changed.
#[inline(always)]
fn as_digits_mut<const N: usize>(x: &mut AlignedWords) -> &mut [F64x4; N] {
    let words = &mut x.words_mut()[..N * Avx2::LANES];
    // SAFETY: the alignment, the size and the bit patterns are valid as in `as_digits`, and the
    // result borrows `x` exclusively.
    unsafe { &mut *words.as_mut_ptr().cast() }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;
    use crate::kernel::Kernel;
    use crate::kernel::vector::multiplier::HEADROOM;
    use crate::limbs::word::inverse;
    use crate::testing::{Operands, skip_kernel};

    fn value_of(digits: &[u64]) -> BigUint {
        digits
            .iter()
            .rfold(BigUint::ZERO, |sum, &digit| (sum << DIGIT_BITS) + digit)
    }

    /// Returns `len` digits that end in `top`. The others are close to B/2, so once balanced they
    /// are as large as digits get: all positive, all negative, or of mixed signs.
    fn extreme_digits(operands: &mut Operands, len: usize, top: u64) -> Vec<u64> {
        let signs = operands.below(3);
        let mut digits = Vec::new();
        for _ in 1..len {
            let distance = operands.below(8) as u64;
            let is_positive = match signs {
                0 => true,
                1 => operands.below(2) == 0,
                _ => false,
            };
            if is_positive {
                digits.push(DIGIT_MASK / 2 - 1 - distance);
            } else {
                digits.push(DIGIT_MASK / 2 + 1 + distance);
            }
        }
        digits.push(top);
        digits
    }

    /// Returns an operand with twice the number in every lane, as an unreduced sum.
    fn enter_doubled(arithmetic: &dyn LaneArithmetic, digits: &[u64]) -> AlignedWords {
        let words: Vec<_> = digits
            .iter()
            .flat_map(|&digit| [digit; Avx2::LANES])
            .collect();
        let mut x = AlignedWords::new(&words);
        arithmetic.enter(&mut x);

        let mut doubled = x.clone();
        arithmetic.add(&mut doubled, &x, &x);
        doubled
    }

    fn value_in_first_lane(x: &AlignedWords) -> BigUint {
        let digits: Vec<_> = x.words().iter().step_by(Avx2::LANES).copied().collect();
        value_of(&digits)
    }

    /// Products of sums of the largest digits fill a column as far as it ever goes.
    #[test]
    fn products_of_the_greatest_digits_are_exact() {
        let Some(simd) = Avx2::detect() else {
            return skip_kernel(Kernel::Avx2);
        };
        let mut operands = Operands::new(18);
        let top = DIGIT_MASK >> HEADROOM;

        for len in [4, 5, 6, 7, 8, 9, 11] {
            for round in 0..200 {
                let m = value_of(&extreme_digits(&mut operands, len, top)) | BigUint::from(1u8);
                let a = extreme_digits(&mut operands, len, top - 1);
                let b = extreme_digits(&mut operands, len, top - 1);
                let limbs = m.to_u64_digits();
                let mut arithmetic =
                    for_modulus(simd, &limbs, m.bits(), inverse(limbs[0])).unwrap();

                let x = enter_doubled(&*arithmetic, &a);
                let y = enter_doubled(&*arithmetic, &b);
                let mut product = x.clone();
                arithmetic.mul(&mut product, &x, &y);
                arithmetic.leave(&mut product);
                let product = value_in_first_lane(&product);

                // The product is between −m and m, and leaving adds 2m.
                assert!(
                    m < product && product < &m * 3u8,
                    "{len} digits, round {round}"
                );
                assert_eq!(
                    (product << (len * DIGIT_BITS as usize)) % &m,
                    value_of(&a) * value_of(&b) * 4u8 % &m
                );
            }
        }
    }
}
