//! Vector arithmetic for factoring, on integer digits: one public modulus m, and a residue in each
//! lane.
//!
//! A vector holds the same digit of every residue, so this is ordinary schoolbook multiplication
//! and Montgomery reduction with a vector in place of each digit. *Column* c of a product is the
//! sum of the products of digits i and j with i + j = c, before any carry. Digits are *narrow* (28
//! bits) or *wide* (52 bits), and the high half of a product of wide digits goes one column up.
//!
//! Factoring mostly works on numbers of a few digits, where the loop overhead of
//! [`lanewise`](super::lanewise) would cost as much as the products. So moduli of up to ten
//! digits have unrolled code that keeps everything in registers. Longer moduli use `lanewise`.
//!
//! Nothing is reduced below m. A product is below 2m, and a sum or a difference of two products is
//! below 4m. Montgomery's radix R is at least 16m, which brings the next product below 2m again.

use super::lanes::{AlignedWords, LaneArithmetic, Shape};
use super::lanewise::Lanewise;
use super::multiplier::{Moduli, Multiplier, digits_for};
use super::simd::Simd;
use crate::kernel::unroll::unrolled;

/// The value of the parameter `N` for a modulus that is too long for unrolled code. Its number of
/// digits is known only at run time.
const LONG: usize = 0;

/// The 2N columns of a product, as its lower half and its upper half.
type Columns<S, const N: usize> = [[<S as Simd>::Vector; N]; 2];

/// Returns the arithmetic for the odd modulus `m`, which has `bits` bits, or `None` if `m` is too
/// long. `inverse` is m⁻¹ mod 2⁶⁴.
pub(super) fn for_modulus<S: Simd>(
    simd: S,
    m: &[u64],
    bits: u64,
    inverse: u64,
) -> Option<Box<dyn LaneArithmetic>> {
    // Only some lengths are compiled, and the others are rounded up.
    let digits = digits_for(bits, S::DIGIT_BITS);
    let arithmetic = match digits {
        ..=2 if S::WIDE => Integers::<S, 2>::boxed(simd, m, inverse, None),
        ..=3 => Integers::<S, 3>::boxed(simd, m, inverse, None),
        4 if S::WIDE => Integers::<S, 4>::boxed(simd, m, inverse, None),
        4..=5 => Integers::<S, 5>::boxed(simd, m, inverse, None),
        6 if S::WIDE => Integers::<S, 6>::boxed(simd, m, inverse, None),
        6..=8 => Integers::<S, 8>::boxed(simd, m, inverse, None),
        9..=10 => Integers::<S, 10>::boxed(simd, m, inverse, None),
        _ => {
            let multiplier = Lanewise::boxed(simd, digits)?;
            Integers::<S, LONG>::boxed(simd, m, inverse, Some(LongProducts::new(multiplier)))
        }
    };
    Some(arithmetic)
}

/// Arithmetic modulo a number of `N` digits, or of more than ten digits if `N` is [`LONG`].
struct Integers<S, const N: usize> {
    simd: S,
    shape: Shape,
    /// m, in every lane.
    modulus: AlignedWords,
    /// −m⁻¹ modulo the digit base, in every lane.
    k: AlignedWords,
    /// 2m + R, in every lane, which keeps a difference positive.
    ///
    /// R − 1 has the greatest digit in every column, and the remaining 1 goes to the lowest. No
    /// carry is moved, so any digit can be subtracted from any column without a borrow.
    sub_offset: AlignedWords,
    /// Present exactly when `N` is [`LONG`].
    long: Option<LongProducts>,
}

/// The general multiplier that a long modulus uses, with its scratch space.
struct LongProducts {
    multiplier: Box<dyn Multiplier>,
    scratch: AlignedWords,
}

impl LongProducts {
    fn new(multiplier: Box<dyn Multiplier>) -> Self {
        let scratch = AlignedWords::new(&vec![0; multiplier.layout().scratch]);
        Self {
            multiplier,
            scratch,
        }
    }
}

/// Returns the modulus in the form that the lanewise multiplier takes.
fn lanewise_moduli<'a>(modulus: &'a AlignedWords, k: &'a AlignedWords) -> Moduli<'a> {
    Moduli {
        digits: modulus.words(),
        // Only the interleaved layout reads this.
        lowered: &[],
        k: k.words(),
    }
}

/// Returns an operand that has the same `digits` in each of its `lanes`.
fn in_every_lane(digits: &[u64], lanes: usize) -> AlignedWords {
    let mut words = Vec::with_capacity(digits.len() * lanes);
    for &digit in digits {
        words.extend(std::iter::repeat_n(digit, lanes));
    }
    AlignedWords::new(&words)
}

impl<S: Simd, const N: usize> Integers<S, N> {
    fn boxed(
        simd: S,
        m: &[u64],
        inverse: u64,
        long: Option<LongProducts>,
    ) -> Box<dyn LaneArithmetic> {
        let digits = match &long {
            Some(long) => long.multiplier.layout().digits,
            None => N,
        };
        let shape = Shape {
            lanes: S::LANES,
            digits,
            digit_bits: S::DIGIT_BITS,
        };

        let mut modulus = Vec::with_capacity(digits);
        let mut sub_offset = Vec::with_capacity(digits);
        for i in 0..digits {
            let digit = shape.digit(m, i);
            modulus.push(digit);
            sub_offset.push(2 * digit + S::DIGIT_MASK);
        }
        sub_offset[0] += 1;
        let k = inverse.wrapping_neg() & S::DIGIT_MASK;

        Box::new(Self {
            simd,
            shape,
            modulus: in_every_lane(&modulus, S::LANES),
            k: in_every_lane(&[k], S::LANES),
            sub_offset: in_every_lane(&sub_offset, S::LANES),
            long,
        })
    }

    /// Returns the words of `x`. For a short modulus their number is a constant, so the compiler
    /// can drop later bounds checks.
    #[inline(always)]
    fn words<'a>(&self, x: &'a AlignedWords) -> &'a [u64] {
        let digits = if N == LONG { self.shape.digits } else { N };
        &x.words()[..digits * S::LANES]
    }

    /// Loads the digits of `x` into registers.
    #[inline(always)]
    fn load(&self, x: &AlignedWords) -> [S::Vector; N] {
        let words = self.words(x);
        let mut digits = [self.simd.zero(); N];
        for i in 0..N {
            digits[i] = self.simd.load(&words[i * S::LANES..]);
        }
        digits
    }

    /// Propagates the carries through a number's columns, and stores its digits in `out`. The last
    /// carry is dropped, so the number is taken modulo R.
    ///
    /// `column_at(word)` returns the column whose digit starts at index `word` of an operand.
    #[inline(always)]
    fn carry_and_store(&self, out: &mut AlignedWords, column_at: impl Fn(usize) -> S::Vector) {
        let simd = self.simd;
        let len = self.words(out).len();
        let out = &mut out.words_mut()[..len];

        let mut carry = simd.zero();
        for i in 0..len / S::LANES {
            let sum = simd.add(column_at(i * S::LANES), carry);
            simd.store(&mut out[i * S::LANES..], simd.digit_part(sum));
            carry = simd.carry_part(sum);
        }
    }

    /// Adds the product of the digits `a` and `b` to `column` of `t`. The high half of a wide
    /// product goes to the column above.
    #[inline(always)]
    fn add_product(&self, t: &mut Columns<S, N>, column: usize, a: S::Vector, b: S::Vector) {
        let t = t.as_flattened_mut();
        t[column] = self.simd.mul_low(t[column], a, b);
        t[column + 1] = self.simd.mul_high(t[column + 1], a, b);
    }

    /// Montgomery reduction: sets `out = (t + q·m)/R`, for the q that makes the division exact.
    #[inline(always)]
    fn reduce(&self, out: &mut AlignedWords, mut t: Columns<S, N>) {
        let simd = self.simd;
        let m = self.load(&self.modulus);
        let k = simd.load(self.k.words());

        unrolled::<N>(
            #[inline(always)]
            |i| {
                // Digit i of q cancels column i. So of q·m[0], only the carry from that column and
                // the high half of a wide product matter.
                let (q, carry) = simd.montgomery_step(t.as_flattened()[i], m[0], k);
                let next_column = &mut t.as_flattened_mut()[i + 1];
                *next_column = simd.add(*next_column, simd.mul_high(carry, q, m[0]));

                for j in 1..N {
                    self.add_product(&mut t, i + j, q, m[j]);
                }
            },
        );

        let [_, upper_half] = &t;
        self.carry_and_store(
            out,
            #[inline(always)]
            |word| upper_half[word / S::LANES],
        );
    }

    /// Sets `out` to the Montgomery product of `a` and `b`, for a modulus of `N` digits.
    #[inline(always)]
    fn short_mul(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        let a = self.load(a);
        let b = self.load(b);

        let mut t = [[self.simd.zero(); N]; 2];
        unrolled::<N>(
            #[inline(always)]
            |i| {
                for j in 0..N {
                    self.add_product(&mut t, i + j, a[i], b[j]);
                }
            },
        );
        self.reduce(out, t);
    }

    /// Sets `out` to the Montgomery square of `a`, for a modulus of `N` digits.
    #[inline(always)]
    fn short_square(&self, out: &mut AlignedWords, a: &AlignedWords) {
        let a = self.load(a);

        // Compute each product of two different digits once.
        let mut t = [[self.simd.zero(); N]; 2];
        unrolled::<N>(
            #[inline(always)]
            |i| {
                for j in 0..i {
                    self.add_product(&mut t, i + j, a[i], a[j]);
                }
            },
        );

        // Double them all, and add the square of each digit.
        for i in 0..N {
            for column in &mut t.as_flattened_mut()[2 * i..2 * i + 2] {
                *column = self.simd.add(*column, *column);
            }
            self.add_product(&mut t, 2 * i, a[i], a[i]);
        }
        self.reduce(out, t);
    }
}

impl<S: Simd, const N: usize> LaneArithmetic for Integers<S, N> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn mul(&mut self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        // Testing `N` first removes this branch from the code for short moduli.
        if N == LONG
            && let Some(long) = &mut self.long
        {
            out.clone_from(a);
            let moduli = lanewise_moduli(&self.modulus, &self.k);
            let scratch = long.scratch.words_mut();
            long.multiplier
                .mul(out.words_mut(), b.words(), &moduli, scratch);
            return;
        }
        self.simd.with_features(
            #[inline(always)]
            || self.short_mul(out, a, b),
        );
    }

    fn square(&mut self, out: &mut AlignedWords, a: &AlignedWords) {
        if N == LONG
            && let Some(long) = &mut self.long
        {
            out.clone_from(a);
            let moduli = lanewise_moduli(&self.modulus, &self.k);
            let scratch = long.scratch.words_mut();
            long.multiplier.square(out.words_mut(), &moduli, scratch);
            return;
        }
        self.simd.with_features(
            #[inline(always)]
            || self.short_square(out, a),
        );
    }

    fn add(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        self.simd.with_features(
            #[inline(always)]
            || {
                let simd = self.simd;
                let a = self.words(a);
                let b = self.words(b);
                self.carry_and_store(
                    out,
                    #[inline(always)]
                    |word| simd.add(simd.load(&a[word..]), simd.load(&b[word..])),
                );
            },
        );
    }

    /// Computes `a + (2m + R − b)` modulo R, which is `a − b + 2m`.
    fn sub(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        self.simd.with_features(
            #[inline(always)]
            || {
                let simd = self.simd;
                let a = self.words(a);
                let b = self.words(b);
                let offset = self.words(&self.sub_offset);
                self.carry_and_store(
                    out,
                    #[inline(always)]
                    |word| {
                        let a = simd.load(&a[word..]);
                        let minus_b = simd.sub(simd.load(&offset[word..]), simd.load(&b[word..]));
                        simd.add(a, minus_b)
                    },
                );
            },
        );
    }
}
