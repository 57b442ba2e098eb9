//! Vector arithmetic on public numbers, in integer digits: a modulus m and a residue in each lane.
//!
//! A vector holds the same digit of every residue, so this is ordinary schoolbook multiplication
//! and Montgomery reduction with a vector in place of each digit. *Column* c of a product is the
//! sum of the products of digits i and j with i + j = c, before any carry. Digits are *narrow* (28
//! or 29 bits) or *wide* (52 bits), and the high half of a product of wide digits goes one column
//! up.
//!
//! Factoring and testing mostly work on a few digits, where the loop overhead of
//! [`lanewise`](super::lanewise) would cost as much as the products. So moduli of up to ten
//! digits have unrolled code that keeps everything in registers. Longer moduli use `lanewise`.
//!
//! Nothing is reduced below m. A product is below 2m, and a sum or a difference of two products is
//! below 4m. Montgomery's radix R is at least 16m, which brings the next product below 2m again.

use super::lanes::{AlignedWords, LaneArithmetic, SeparateModuli, Shape};
use super::lanewise::{Lanewise, USUAL_STRIP, double_lanes};
use super::multiplier::{Moduli, Multiplier, digits_for};
use super::simd::Simd;
use crate::kernel::unroll::unrolled;

/// The value of the parameter `N` for a modulus that is too long for unrolled code. Its number of
/// digits is known only at run time.
const LONG: usize = 0;

/// The 2N columns of a product, as its lower half and its upper half.
type Columns<S, const N: usize> = [[<S as Simd>::Vector; N]; 2];

/// Returns the arithmetic for moduli of up to `bits` bits, or `None` if that is too long. The
/// caller must set the moduli.
#[cfg_attr(totient_taint, allow(dead_code, reason = "only AVX-512 uses it"))]
pub(super) fn for_length<S: Simd>(simd: S, bits: u64) -> Option<Box<dyn SeparateModuli>> {
    short(simd, bits).or_else(|| long::<S, USUAL_STRIP>(simd, bits))
}

/// Does what [`for_length`] does, if there is unrolled code for that length.
pub(super) fn short<S: Simd>(simd: S, bits: u64) -> Option<Box<dyn SeparateModuli>> {
    // Only some lengths are compiled, and the others are rounded up. Nine digits of 29 bits hold a
    // modulus of 256 bits.
    let arithmetic = match digits_for(bits, S::DIGIT_BITS) {
        ..=2 if S::WIDE => Integers::<S, 2>::boxed(simd, None),
        ..=3 => Integers::<S, 3>::boxed(simd, None),
        4 => Integers::<S, 4>::boxed(simd, None),
        5 => Integers::<S, 5>::boxed(simd, None),
        6 if S::WIDE => Integers::<S, 6>::boxed(simd, None),
        6..=7 if S::DIGIT_BITS == 29 => Integers::<S, 7>::boxed(simd, None),
        8..=9 if S::DIGIT_BITS == 29 => Integers::<S, 9>::boxed(simd, None),
        digits if digits <= 8 && S::DIGIT_BITS != 29 => Integers::<S, 8>::boxed(simd, None),
        digits if digits <= 10 => Integers::<S, 10>::boxed(simd, None),
        _ => return None,
    };
    Some(arithmetic)
}

/// Does what [`for_length`] does, with loops over strips of `STRIP` digits.
pub(super) fn long<S: Simd, const STRIP: usize>(
    simd: S,
    bits: u64,
) -> Option<Box<dyn SeparateModuli>> {
    let multiplier = Lanewise::<S, STRIP>::boxed(simd, digits_for(bits, S::DIGIT_BITS))?;
    let products = LongProducts::new(multiplier);
    Some(Integers::<S, LONG>::boxed(simd, Some(products)))
}

/// Arithmetic modulo a number of `N` digits, or of more than ten digits if `N` is [`LONG`].
struct Integers<S, const N: usize> {
    simd: S,
    shape: Shape,
    modulus: AlignedWords,
    /// −m⁻¹ modulo the digit base.
    k: AlignedWords,
    /// 2m + R, which keeps a difference positive.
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

impl<S: Simd, const N: usize> Integers<S, N> {
    fn boxed(simd: S, long: Option<LongProducts>) -> Box<dyn SeparateModuli> {
        let digits = match &long {
            Some(long) => long.multiplier.layout().digits,
            None => N,
        };
        let shape = Shape {
            lanes: S::LANES,
            digits,
            digit_bits: S::DIGIT_BITS,
        };

        Box::new(Self {
            simd,
            shape,
            modulus: shape.zero(),
            k: AlignedWords::new(&vec![0; S::LANES]),
            sub_offset: shape.zero(),
            long,
        })
    }

    /// Returns all ones in each lane whose word of `selector` has `bit` set, and zero in the
    /// others.
    #[inline(always)]
    fn selected_lanes(&self, selector: &[u64], bit: u32) -> S::Vector {
        let simd = self.simd;
        let weight = simd.splat(1 << bit);
        simd.equal_mask(simd.and(simd.load(selector), weight), weight)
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

    /// Sets `x` to its Montgomery product with `y`, or to its square, for a [`LONG`] modulus.
    #[inline(always)]
    fn long_product(&mut self, x: &mut AlignedWords, y: Option<&AlignedWords>) {
        let long = self.long.as_mut().expect("the modulus is long");
        let moduli = Moduli {
            digits: self.modulus.words(),
            derived: &[],
            k: self.k.words(),
        };
        let scratch = long.scratch.words_mut();
        match y {
            Some(y) => long
                .multiplier
                .mul(x.words_mut(), y.words(), &moduli, scratch),
            None => long.multiplier.square(x.words_mut(), &moduli, scratch),
        }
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

    #[inline(never)]
    fn mul(&mut self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        if N == LONG {
            out.clone_from(a);
            return self.long_product(out, Some(b));
        }
        self.simd.with_features(
            #[inline(always)]
            || self.short_mul(out, a, b),
        );
    }

    #[inline(never)]
    fn square(&mut self, out: &mut AlignedWords, a: &AlignedWords) {
        if N == LONG {
            out.clone_from(a);
            return self.long_product(out, None);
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

impl<S: Simd, const N: usize> SeparateModuli for Integers<S, N> {
    fn set_moduli(&mut self, moduli: &AlignedWords, inverses: &[u64]) {
        self.modulus.clone_from(moduli);
        for (k, inverse) in self.k.words_mut().iter_mut().zip(inverses) {
            *k = inverse.wrapping_neg() & S::DIGIT_MASK;
        }

        let sub_offset = self.sub_offset.words_mut();
        for (offset, digit) in sub_offset.iter_mut().zip(moduli.words()) {
            *offset = 2 * digit + S::DIGIT_MASK;
        }
        for lowest_digit in &mut sub_offset[..S::LANES] {
            *lowest_digit += 1;
        }
    }

    fn mul_in_place(&mut self, x: &mut AlignedWords, y: &AlignedWords, spare: &mut AlignedWords) {
        if N == LONG {
            return self.long_product(x, Some(y));
        }
        self.mul(spare, x, y);
        std::mem::swap(x, spare);
    }

    fn square_in_place(&mut self, x: &mut AlignedWords, spare: &mut AlignedWords) {
        if N == LONG {
            return self.long_product(x, None);
        }
        self.square(spare, x);
        std::mem::swap(x, spare);
    }

    fn double_where(&self, x: &mut AlignedWords, selector: &[u64], bit: u32) {
        self.simd.with_features(
            #[inline(always)]
            || {
                let selected = self.selected_lanes(selector, bit);
                let len = self.words(x).len();
                double_lanes(self.simd, &mut x.words_mut()[..len], selected);
            },
        );
    }

    fn swap_where(&self, a: &mut AlignedWords, b: &mut AlignedWords, selector: &[u64], bit: u32) {
        self.simd.with_features(
            #[inline(always)]
            || {
                let simd = self.simd;
                let selected = self.selected_lanes(selector, bit);
                let len = self.words(a).len();
                let a = a.words_mut()[..len].chunks_exact_mut(S::LANES);
                let b = b.words_mut()[..len].chunks_exact_mut(S::LANES);

                for (a_words, b_words) in a.zip(b) {
                    let a_digit = simd.load(a_words);
                    let b_digit = simd.load(b_words);
                    let from_a = simd.and(a_digit, selected);
                    let from_b = simd.and(b_digit, selected);
                    simd.store(a_words, simd.add(simd.sub(a_digit, from_a), from_b));
                    simd.store(b_words, simd.add(simd.sub(b_digit, from_b), from_a));
                }
            },
        );
    }
}
