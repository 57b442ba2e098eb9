//! [`Lanes`] in floats, for AVX2, whose integer multiplier takes only 32 bits.
//!
//! Two fused multiply-adds give both halves of a product of 47-bit digits exactly. Digits are signed and about
//! B/2 at most in size, for B = 2⁴⁷, so sums and differences need no carries. A product is below m in size.
//!
//! Montgomery's quotient is found all at once, and not a digit at a time. That takes no more products, and leaves no
//! long chain of dependent ones.

use std::arch::x86_64::*;
use std::hint::black_box;
use std::ops::{Add, Sub};

use super::avx2::Avx2;
use super::lanes::{Aligned, Lanes, Shape};
use super::multiplier::HEADROOM;
use super::simd::Simd;
use crate::kernel::unroll::unrolled;

const BITS: u32 = 47;
const MASK: u64 = (1 << BITS) - 1;
const B: f64 = (1u64 << BITS) as f64;
/// Adding this leaves no bits for a fraction, so it rounds any number below 2⁵¹ to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// Columns that are summed side by side, since each is a chain.
const CHAINS: usize = 3;

/// A float in each lane. Only [`Floats`] computes with them, and it holds the proof that the CPU can.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Quad(__m256d);

impl Quad {
    /// The compiler drops an addition of this zero, and may not drop one of the other.
    const ZERO: Self = Self::splat(-0.0);

    const fn splat(x: f64) -> Self {
        // SAFETY: the two types have the same bits.
        Self(unsafe { std::mem::transmute::<[f64; 4], __m256d>([x; 4]) })
    }

    /// `self·b + c`, rounded once.
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        // SAFETY: see the type.
        Self(unsafe { _mm256_fmadd_pd(self.0, b.0, c.0) })
    }

    /// `self/B + c`.
    #[inline(always)]
    fn carried_into(self, c: Self) -> Self {
        self.mul_add(const { Self::splat(1.0 / B) }, c)
    }

    /// The nearest integer to `self/B`.
    #[inline(always)]
    fn carry(self) -> Self {
        self.carried_into(const { Self::splat(ROUNDER) }) - const { Self::splat(ROUNDER) }
    }
}

impl Add for Quad {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: see the type.
        Self(unsafe { _mm256_add_pd(self.0, other.0) })
    }
}

impl Sub for Quad {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        // SAFETY: see the type.
        Self(unsafe { _mm256_sub_pd(self.0, other.0) })
    }
}

#[inline(always)]
fn digits<const N: usize>(x: &Aligned) -> &[Quad; N] {
    // SAFETY: the words start on a cache line, have just been cut to length, and are floats whatever their bits.
    unsafe { &*x.words()[..N * Avx2::LANES].as_ptr().cast() }
}

#[inline(always)]
fn digits_mut<const N: usize>(x: &mut Aligned) -> &mut [Quad; N] {
    // SAFETY: as for `digits`.
    unsafe { &mut *x.words_mut()[..N * Avx2::LANES].as_mut_ptr().cast() }
}

/// A sum of products, as a multiple of B and the rest. It is exact while it stays below 2⁵¹·B, as 15 products of
/// sums do.
#[derive(Clone, Copy)]
struct Column {
    /// Offset by [`ROUNDER`]·B, which makes each step round to a multiple of B.
    high: Quad,
    low: Quad,
}

impl Column {
    const EMPTY: Self = Self {
        high: Quad::splat(ROUNDER * B),
        low: Quad::ZERO,
    };

    #[inline(always)]
    fn add_product(&mut self, a: Quad, b: Quad) {
        let high = a.mul_add(b, self.high);
        *self = Self {
            high,
            low: self.low + a.mul_add(b, self.high - high),
        };
    }

    #[inline(always)]
    fn carry(self) -> Quad {
        self.high.carried_into(const { Quad::splat(-ROUNDER) })
    }
}

/// Writes the `N` columns of a·b from column `FROM` on, each below 2⁵² in size. `carry` goes into the
/// first, and that of the last is returned.
#[inline(always)]
fn half<const N: usize, const FROM: usize>(
    out: &mut [Quad; N],
    mut carry: Quad,
    [a, b]: [&[Quad; N]; 2],
) -> Quad {
    const { assert!(N <= 4 * CHAINS) };
    unrolled::<4>(
        #[inline(always)]
        |group| {
            let (start, mut columns) = (group * CHAINS, [Column::EMPTY; CHAINS]);
            unrolled::<N>(
                #[inline(always)]
                |i| {
                    for chain in 0..CHAINS {
                        let j = (FROM + start + chain).wrapping_sub(i);
                        if start + chain < N && j < N {
                            columns[chain].add_product(a[i], b[j]);
                        }
                    }
                },
            );
            for chain in 0..CHAINS {
                if start + chain < N {
                    (out[start + chain], carry) =
                        (columns[chain].low + carry, columns[chain].carry());
                }
            }
            // Or the compiler would mix the groups, and run out of registers.
            black_box(&mut *out);
        },
    );
    carry
}

/// Makes digits of columns, modulo R. Each carry moves only one place, so a digit may exceed B/2 by 2⁶.
#[inline(always)]
fn balanced<const N: usize>(columns: &[Quad; N]) -> [Quad; N] {
    let (mut digits, mut below) = (*columns, Quad::ZERO);
    for digit in &mut digits {
        let carry = digit.carry();
        (*digit, below) = (
            carry.mul_add(const { Quad::splat(-B) }, *digit) + below,
            carry,
        );
    }
    digits
}

struct Floats<const N: usize> {
    simd: Avx2,
    modulus: [Quad; N],
    /// −m⁻¹ modulo R.
    k: [Quad; N],
    /// The exact digits of m.
    exact: [u64; N],
}

impl<const N: usize> Floats<N> {
    const SHAPE: Shape = Shape {
        lanes: Avx2::LANES,
        digits: N,
        digit_bits: BITS,
    };

    fn boxed(simd: Avx2, m: &[u64], inverse: u64) -> Box<dyn Lanes> {
        let exact = std::array::from_fn(|i| Self::SHAPE.digit(m, i));
        let spread = |digits: [u64; N]| signed(digits).map(Quad::splat);
        Box::new(Self {
            simd,
            modulus: spread(exact),
            k: spread(negative_inverse(exact, inverse)),
            exact,
        })
    }

    /// `out = (t + q·m)/R`, where t is the product of `factors`, and q makes that a whole number.
    #[inline(always)]
    fn product(&self, out: &mut [Quad; N], factors: [&[Quad; N]; 2]) {
        let [mut lower, mut upper, mut q, mut multiple] = [[Quad::ZERO; N]; 4];
        let carry = half::<N, 0>(&mut lower, Quad::ZERO, factors);
        half::<N, 0>(&mut q, Quad::ZERO, [&balanced(&lower), &self.k]);
        half::<N, N>(&mut upper, carry, factors);
        let q = balanced(&q);
        half::<N, N>(
            &mut multiple,
            self.carry_of_lower_halves(lower[N - 1], &q),
            [&q, &self.modulus],
        );
        for i in 0..N {
            upper[i] = upper[i] + multiple[i];
        }
        *out = balanced(&upper);
    }

    /// The lower halves of t and q·m add up to a multiple of R, so their top columns tell which. These sums stay
    /// below 2⁹⁶, where a rounding loses B/32 at most, and 12 of them cannot make B/2.
    #[inline(always)]
    fn carry_of_lower_halves(&self, top_of_t: Quad, q: &[Quad; N]) -> Quad {
        let (mut top, mut next) = (top_of_t, Quad::ZERO);
        for i in 0..N {
            top = q[i].mul_add(self.modulus[N - 1 - i], top);
        }
        for i in 0..N - 1 {
            next = q[i].mul_add(self.modulus[N - 2 - i], next);
        }
        next.carried_into(top).carry()
    }

    #[inline(always)]
    fn digitwise(&self, out: &mut Aligned, [a, b]: [&Aligned; 2], f: impl Fn(Quad, Quad) -> Quad) {
        self.simd.enable(
            #[inline(always)]
            || {
                let (out, a, b) = (digits_mut::<N>(out), digits::<N>(a), digits::<N>(b));
                for i in 0..N {
                    out[i] = f(a[i], b[i]);
                }
            },
        );
    }
}

/// The same number modulo R, in digits from −B/2 to B/2.
fn signed<const N: usize>(exact: [u64; N]) -> [f64; N] {
    let mut carry = 0;
    exact.map(|digit| {
        let sum = digit as i64 + carry;
        carry = (sum + (1 << (BITS - 1))) >> BITS;
        (sum - (carry << BITS)) as f64
    })
}

/// The k for which 1 + k·m ends in `N` zero digits, from the `inverse` of m modulo 2⁶⁴.
fn negative_inverse<const N: usize>(m: [u64; N], inverse: u64) -> [u64; N] {
    let (mut k, mut column) = ([0; N], 1);
    for n in 0..N {
        column += (0..n)
            .map(|i| u128::from(k[i]) * u128::from(m[n - i]))
            .sum::<u128>();
        k[n] = (column as u64).wrapping_mul(inverse.wrapping_neg()) & MASK;
        column = (column + u128::from(k[n]) * u128::from(m[0])) >> BITS;
    }
    k
}

impl<const N: usize> Lanes for Floats<N> {
    fn shape(&self) -> Shape {
        Self::SHAPE
    }

    fn enter(&self, x: &mut Aligned) {
        let rows = x.words_mut().as_chunks_mut::<{ Avx2::LANES }>().0;
        for lane in 0..Avx2::LANES {
            let digits = signed::<N>(std::array::from_fn(|i| rows[i][lane]));
            rows.iter_mut()
                .zip(digits)
                .for_each(|(row, digit)| row[lane] = digit.to_bits());
        }
    }

    fn leave(&self, x: &mut Aligned) {
        let rows = x.words_mut().as_chunks_mut::<{ Avx2::LANES }>().0;
        for lane in 0..Avx2::LANES {
            let mut carry = 0;
            for (row, m) in rows.iter_mut().zip(self.exact) {
                // Adding 2m makes even a difference positive.
                let sum = f64::from_bits(row[lane]) as i64 + 2 * m as i64 + carry;
                (row[lane], carry) = (sum as u64 & MASK, sum >> BITS);
            }
        }
    }

    #[inline(never)]
    fn mul(&mut self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        self.simd.enable(
            #[inline(always)]
            || self.product(digits_mut(out), [digits(a), digits(b)]),
        );
    }

    /// Code of its own saves a fifth of the steps, and loses as much by crowding the CPU's cache of instructions.
    fn square(&mut self, out: &mut Aligned, a: &Aligned) {
        self.mul(out, a, a);
    }

    fn add(&self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        self.digitwise(out, [a, b], Quad::add);
    }

    fn sub(&self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        self.digitwise(out, [a, b], Quad::sub);
    }
}

/// As [`super::residues::modulo`], at the lengths where floats win.
pub(super) fn modulo(simd: Avx2, m: &[u64], bits: u64, inverse: u64) -> Option<Box<dyn Lanes>> {
    Some(match (bits + HEADROOM).div_ceil(BITS.into()) {
        4 => Floats::<4>::boxed(simd, m, inverse),
        5 => Floats::<5>::boxed(simd, m, inverse),
        6 => Floats::<6>::boxed(simd, m, inverse),
        7 => Floats::<7>::boxed(simd, m, inverse),
        8 => Floats::<8>::boxed(simd, m, inverse),
        9 => Floats::<9>::boxed(simd, m, inverse),
        10..=11 => Floats::<11>::boxed(simd, m, inverse),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;
    use crate::limbs::word::inverse;
    use crate::testing::Operands;

    /// Digits near B/2 are the greatest of each sign, and their sums fill a column as far as it goes.
    #[test]
    fn products_of_the_greatest_digits_are_exact() {
        let Some(simd) = Avx2::detect() else {
            return eprintln!("skipped: the CPU has no AVX2");
        };
        let mut operands = Operands::new(18);
        let value = |digits: &[u64]| {
            digits
                .iter()
                .rfold(BigUint::ZERO, |sum, &digit| (sum << BITS) + digit)
        };
        for len in [4, 5, 6, 7, 8, 9, 11] {
            for round in 0..200 {
                let mut number = |top: u64| {
                    let side = operands.below(3);
                    let digit = |_| {
                        let distance = operands.below(8) as u64;
                        let is_positive = side == 0 || side == 1 && operands.below(2) == 0;
                        if is_positive {
                            MASK / 2 - 1 - distance
                        } else {
                            MASK / 2 + 1 + distance
                        }
                    };
                    (1..len).map(digit).chain([top]).collect::<Vec<_>>()
                };
                let top = MASK >> HEADROOM;
                let (m, a, b) = (
                    value(&number(top)) | BigUint::from(1u8),
                    number(top - 1),
                    number(top - 1),
                );
                let limbs = m.to_u64_digits();
                let mut ring = modulo(simd, &limbs, m.bits(), inverse(limbs[0])).unwrap();
                let [x, y] = [&a, &b].map(|digits| {
                    let mut x = Aligned::new(
                        &digits
                            .iter()
                            .flat_map(|&digit| [digit; 4])
                            .collect::<Vec<_>>(),
                    );
                    ring.enter(&mut x);
                    let mut twice = x.clone();
                    ring.add(&mut twice, &x, &x);
                    twice
                });
                let mut product = x.clone();
                ring.mul(&mut product, &x, &y);
                ring.leave(&mut product);
                let product = value(
                    &product
                        .words()
                        .iter()
                        .step_by(4)
                        .copied()
                        .collect::<Vec<_>>(),
                );
                assert!(
                    m < product && product < &m * 3u8,
                    "{len} digits, round {round}"
                );
                assert_eq!(
                    (product << (len * BITS)) % &m,
                    value(&a) * value(&b) * 4u8 % &m
                );
            }
        }
    }
}
