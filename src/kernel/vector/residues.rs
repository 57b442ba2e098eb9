//! [`Lanes`] on integer digits, and the choice of lanes for a modulus.
//!
//! Factoring works on numbers of a few digits, where the loops of [`lanewise`](super::lanewise) would cost as
//! much as their products. So each short length has code of its own, which keeps everything in registers.
//!
//! A product is below 2m. A sum or a difference takes two such and is below 4m.

use super::lanes::{Aligned, Lanes, Shape};
use super::lanewise::Lanewise;
use super::multiplier::{HEADROOM, Moduli, Multiplier};
use super::simd::Simd;
use crate::kernel::choice::Kernel;
use crate::kernel::unroll::unrolled;

/// `N` is the number of digits, or 0 if that is left to `long`.
struct Ring<S, const N: usize> {
    simd: S,
    shape: Shape,
    modulus: Aligned,
    /// −m⁻¹ modulo a digit, in each lane.
    k: Aligned,
    /// 2m + R, with no digit below the greatest, so that a digit can be taken from it without a borrow.
    offset: Aligned,
    long: Option<(Box<dyn Multiplier>, Aligned)>,
}

impl<S: Simd, const N: usize> Ring<S, N> {
    fn boxed(
        simd: S,
        m: &[u64],
        inverse: u64,
        long: Option<Box<dyn Multiplier>>,
    ) -> Box<dyn Lanes> {
        let digits = long.as_ref().map_or(N, |long| long.layout().digits);
        let shape = Shape {
            lanes: S::LANES,
            digits,
            digit_bits: S::BITS,
        };
        let spread = |digit: &dyn Fn(usize) -> u64| {
            Aligned::new(
                &(0..digits * S::LANES)
                    .map(|word| digit(word / S::LANES))
                    .collect::<Vec<_>>(),
            )
        };
        Box::new(Self {
            simd,
            shape,
            modulus: spread(&|i| shape.digit(m, i)),
            k: Aligned::new(&[inverse.wrapping_neg() & S::MASK; 8][..S::LANES]),
            offset: spread(&|i| 2 * shape.digit(m, i) + S::MASK + u64::from(i == 0)),
            long: long.map(|long| (long, Aligned::new(&vec![0; 2 * digits * S::LANES]))),
        })
    }

    #[inline(always)]
    fn words<'a>(&self, x: &'a Aligned) -> &'a [u64] {
        &x.words()[..if N > 0 { N } else { self.shape.digits } * S::LANES]
    }

    #[inline(always)]
    fn load(&self, x: &Aligned) -> [S::Vector; N] {
        let (words, mut digits) = (self.words(x), [self.simd.zero(); N]);
        for i in 0..N {
            digits[i] = self.simd.load(&words[i * S::LANES..]);
        }
        digits
    }

    /// Writes the exact digits, modulo R, of the number whose column at each word `column` gives.
    #[inline(always)]
    fn settle(&self, out: &mut Aligned, column: impl Fn(usize) -> S::Vector) {
        let (simd, len, mut carry) = (self.simd, self.words(out).len(), self.simd.zero());
        let out = &mut out.words_mut()[..len];
        for i in 0..len / S::LANES {
            let sum = simd.add(column(i * S::LANES), carry);
            simd.store(&mut out[i * S::LANES..], simd.digit(sum));
            carry = simd.carry(sum);
        }
    }

    /// Adds `a·b` to column `i` of t and the one above it.
    #[inline(always)]
    fn accumulate(&self, t: &mut [[S::Vector; N]; 2], i: usize, a: S::Vector, b: S::Vector) {
        let t = t.as_flattened_mut();
        t[i] = self.simd.mul_low(t[i], a, b);
        t[i + 1] = self.simd.mul_high(t[i + 1], a, b);
    }

    /// `out = t/R`.
    #[inline(always)]
    fn reduce(&self, out: &mut Aligned, mut t: [[S::Vector; N]; 2]) {
        let (simd, m, k) = (
            self.simd,
            self.load(&self.modulus),
            self.simd.load(self.k.words()),
        );
        unrolled::<N>(
            #[inline(always)]
            |i| {
                let (q, carry) = simd.clear(t[0][i], m[0], k);
                let above = &mut t.as_flattened_mut()[i + 1];
                *above = simd.add(*above, simd.mul_high(carry, q, m[0]));
                for j in 1..N {
                    self.accumulate(&mut t, i + j, q, m[j]);
                }
            },
        );
        self.settle(
            out,
            #[inline(always)]
            |word| t[1][word / S::LANES],
        );
    }

    #[inline(always)]
    fn short_mul(&self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        let (a, b, mut t) = (self.load(a), self.load(b), [[self.simd.zero(); N]; 2]);
        unrolled::<N>(
            #[inline(always)]
            |i| {
                for j in 0..N {
                    self.accumulate(&mut t, i + j, a[i], b[j]);
                }
            },
        );
        self.reduce(out, t);
    }

    #[inline(always)]
    fn short_square(&self, out: &mut Aligned, a: &Aligned) {
        let (a, mut t) = (self.load(a), [[self.simd.zero(); N]; 2]);
        unrolled::<N>(
            #[inline(always)]
            |i| {
                for j in 0..i {
                    self.accumulate(&mut t, i + j, a[i], a[j]);
                }
            },
        );
        for i in 0..N {
            for column in &mut t.as_flattened_mut()[2 * i..2 * i + 2] {
                *column = self.simd.add(*column, *column);
            }
            self.accumulate(&mut t, 2 * i, a[i], a[i]);
        }
        self.reduce(out, t);
    }
}

impl<S: Simd, const N: usize> Lanes for Ring<S, N> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn mul(&mut self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        let Some((long, scratch)) = self.long.as_mut().filter(|_| N == 0) else {
            return self.simd.enable(
                #[inline(always)]
                || self.short_mul(out, a, b),
            );
        };
        out.clone_from(a);
        long.mul(
            out.words_mut(),
            b.words(),
            &moduli(&self.modulus, &self.k),
            scratch.words_mut(),
        );
    }

    fn square(&mut self, out: &mut Aligned, a: &Aligned) {
        let Some((long, scratch)) = self.long.as_mut().filter(|_| N == 0) else {
            return self.simd.enable(
                #[inline(always)]
                || self.short_square(out, a),
            );
        };
        out.clone_from(a);
        long.square(
            out.words_mut(),
            &moduli(&self.modulus, &self.k),
            scratch.words_mut(),
        );
    }

    fn add(&self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        self.simd.enable(
            #[inline(always)]
            || {
                let (simd, a, b) = (self.simd, self.words(a), self.words(b));
                self.settle(
                    out,
                    #[inline(always)]
                    |at| simd.add(simd.load(&a[at..]), simd.load(&b[at..])),
                );
            },
        );
    }

    fn sub(&self, out: &mut Aligned, a: &Aligned, b: &Aligned) {
        self.simd.enable(
            #[inline(always)]
            || {
                let (simd, a, b, offset) = (
                    self.simd,
                    self.words(a),
                    self.words(b),
                    self.words(&self.offset),
                );
                self.settle(
                    out,
                    #[inline(always)]
                    |at| {
                        simd.add(
                            simd.load(&a[at..]),
                            simd.sub(simd.load(&offset[at..]), simd.load(&b[at..])),
                        )
                    },
                );
            },
        );
    }
}

fn moduli<'a>(modulus: &'a Aligned, k: &'a Aligned) -> Moduli<'a> {
    Moduli {
        digits: modulus.words(),
        lowered: &[],
        k: k.words(),
    }
}

fn on<S: Simd>(simd: S, m: &[u64], bits: u64, inverse: u64) -> Option<Box<dyn Lanes>> {
    let digits = (bits + HEADROOM).div_ceil(S::BITS.into()) as usize;
    Some(match digits {
        ..=2 if S::WIDE => Ring::<S, 2>::boxed(simd, m, inverse, None),
        ..=3 => Ring::<S, 3>::boxed(simd, m, inverse, None),
        4 if S::WIDE => Ring::<S, 4>::boxed(simd, m, inverse, None),
        4..=5 => Ring::<S, 5>::boxed(simd, m, inverse, None),
        6 if S::WIDE => Ring::<S, 6>::boxed(simd, m, inverse, None),
        6..=8 => Ring::<S, 8>::boxed(simd, m, inverse, None),
        9..=10 => Ring::<S, 10>::boxed(simd, m, inverse, None),
        _ => Ring::<S, 0>::boxed(simd, m, inverse, Some(Lanewise::boxed(simd, digits)?)),
    })
}

/// The lanes of the active kernel, if it has any, for an odd `m` of `bits` bits with this `inverse` modulo 2⁶⁴.
pub(crate) fn modulo(m: &[u64], bits: u64, inverse: u64) -> Option<Box<dyn Lanes>> {
    match Kernel::active() {
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Ifma => on(super::avx512::Avx512::<true>::detect()?, m, bits, inverse),
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Avx512 => on(super::avx512::Avx512::<false>::detect()?, m, bits, inverse),
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => {
            let simd = super::avx2::Avx2::detect()?;
            super::floats::modulo(simd, m, bits, inverse).or_else(|| on(simd, m, bits, inverse))
        }
        _ => None,
    }
}
