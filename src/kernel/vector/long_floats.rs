//! Montgomery multiplication of one long number, whose digits lie across the lanes as floats. It
//! has no branch on a value, but it is used and checked only for public numbers.
//!
//! The n digits are the balanced ones of [`float_digits`](super::float_digits), in a base B of up
//! to 2⁴⁷, and Montgomery's radix R is Bⁿ. *Column* c of a product is the sum of the products of
//! digits i and j with i + j = c. A *group* of neighbouring columns fills several vectors. A *row*
//! adds to the group all the products that have one digit of the first factor:
//!
//! ```text
//!             vector 0                       vector 1
//! column      24     25     26     27        28     29     ...
//! row of a9   a9·b15 a9·b16 a9·b17 a9·b18    a9·b19 a9·b20 ...
//! row of a8   a8·b16 a8·b17 a8·b18 a8·b19    a8·b20 a8·b21 ...
//! ```
//!
//! The rows at the edges of a product reach past the ends of b, so b always lies between zeros.
//!
//! Montgomery's quotient is found all at once, so that no product waits for another:
//!
//! 1. t = x·y.
//! 2. q = t·k mod R, where k is −m⁻¹ mod R. That takes only the lower half of a product.
//! 3. The result is the upper half of t + q·m.
//!
//! # Bounds
//!
//! Values may be negative, and the bounds are on magnitudes. As q is about R/2 at most, a product
//! is below x·y/R + 0.51m. With R ≥ 16m, operands below 2m give a product below m, which may be
//! doubled once. Each column sums at most n products of digits, and n is below [`column_limit`].

use super::float_digits::{Column, FloatDigits, column_limit, make_unsigned, negative_inverse};
use super::multiplier::{Layout, Moduli, Multiplier, digits_for, select};
use super::simd::FloatSimd;

/// The number of vectors in a group. Six fill AVX2's sixteen registers.
const GROUP_VECTORS: usize = 6;

/// The multiplier for one long number.
pub(super) struct LongFloats<S> {
    floats: FloatDigits<S>,
    digit_bits: u32,
    /// n, the number of digits, which fill whole vectors.
    digits: usize,
}

/// The carries that move from one vector of columns to the next. Only their top lanes matter.
struct Carries<V> {
    /// From the high parts of the products.
    of_products: V,
    /// From balancing the columns.
    of_balancing: V,
}

/// The parts of the scratch space.
struct Scratch<'a> {
    /// The 2n digits of t, and room for the spare columns of the last group.
    t: &'a mut [u64],
    /// The digits of q, after those that [`LongFloats::quotient_shift`] adds.
    q: &'a mut [u64],
    /// A copy of an operand, between zeros.
    padded: &'a mut [u64],
}

impl<S: FloatSimd> LongFloats<S> {
    /// The number of columns in a group.
    const GROUP: usize = GROUP_VECTORS * S::LANES;

    /// The number of zeros on either side of the second factor of a product. A row reaches less
    /// than one group past either end.
    const PADDING: usize = Self::GROUP;

    /// Returns the multiplier for a modulus of up to `bits` bits, or `None` if that is too long.
    pub(super) fn boxed(simd: S, bits: u64) -> Option<Box<dyn Multiplier>> {
        for digit_bits in (44..=47).rev() {
            let digits = digits_for(bits, digit_bits).next_multiple_of(S::LANES);
            if digits < column_limit(digit_bits) {
                return Some(Box::new(Self {
                    floats: FloatDigits::new(simd, digit_bits),
                    digit_bits,
                    digits,
                }));
            }
        }
        None
    }

    fn padded_len(&self) -> usize {
        self.digits + 2 * Self::PADDING
    }

    /// Returns the number of places by which t·k is moved up, so that its n columns end with a
    /// group. The spare columns then come at the bottom, where they have few rows.
    #[inline(always)]
    fn quotient_shift(&self) -> usize {
        self.digits.next_multiple_of(Self::GROUP) - self.digits
    }

    #[inline(always)]
    fn split_scratch<'a>(&self, scratch: &'a mut [u64]) -> Scratch<'a> {
        let (t, rest) = scratch.split_at_mut(2 * self.digits + Self::GROUP);
        let (q, padded) = rest.split_at_mut(self.digits + Self::GROUP);
        Scratch { t, q, padded }
    }

    /// Returns the group that holds `addend`, with nothing added yet.
    #[inline(always)]
    fn load_group(&self, addend: &[u64]) -> [Column<S::Vector>; GROUP_VECTORS] {
        let simd = self.floats.simd;
        let mut group = [self.floats.column(simd.zero()); GROUP_VECTORS];
        for j in 0..GROUP_VECTORS {
            group[j].low = simd.load(&addend[j * S::LANES..]);
        }
        group
    }

    /// Adds a row to `group` for each of `digits`, from the highest down. The first row starts at
    /// the start of `b`, and each further one a digit later.
    ///
    /// Nearly all the time of a product is spent here.
    #[inline(always)]
    fn add_rows(&self, group: &mut [Column<S::Vector>; GROUP_VECTORS], digits: &[u64], b: &[u64]) {
        let simd = self.floats.simd;
        for (&digit, row) in digits.iter().rev().zip(b.windows(Self::GROUP)) {
            let digit = simd.splat(digit);
            for j in 0..GROUP_VECTORS {
                let factors = simd.load(&row[j * S::LANES..]);
                self.floats.add_product(&mut group[j], digit, factors);
            }
        }
    }

    /// Turns the columns of `group` into balanced digits, and stores them in `out`.
    #[inline(always)]
    fn store_group(
        &self,
        out: &mut [u64],
        group: [Column<S::Vector>; GROUP_VECTORS],
        carries: &mut Carries<S::Vector>,
    ) {
        let simd = self.floats.simd;
        for j in 0..GROUP_VECTORS {
            let high = self.floats.carry(group[j]);
            let from_below = simd.move_up::<1>(carries.of_products, high);
            carries.of_products = high;

            let columns = simd.add_floats(group[j].low, from_below);
            let digits = self.balance(columns, &mut carries.of_balancing);
            simd.store(&mut out[j * S::LANES..], digits);
        }
    }

    /// Returns the balanced digits for one vector of `columns`. The top lane of `carries` comes
    /// from the column below, and `carries` is replaced with those of this vector.
    #[inline(always)]
    fn balance(&self, columns: S::Vector, carries: &mut S::Vector) -> S::Vector {
        let simd = self.floats.simd;
        let (remainders, new_carries) = self.floats.split(columns);
        let from_below = simd.move_up::<1>(*carries, new_carries);
        *carries = new_carries;
        simd.add_floats(remainders, from_below)
    }

    /// Replaces each vector of `x` with `change` of it, and balances the result modulo R.
    #[inline(always)]
    fn change_and_balance(&self, x: &mut [u64], change: impl Fn(S::Vector) -> S::Vector) {
        let simd = self.floats.simd;
        let mut carries = simd.zero();
        for words in x.chunks_exact_mut(S::LANES) {
            let digits = self.balance(change(simd.load(words)), &mut carries);
            simd.store(words, digits);
        }
    }

    #[inline(always)]
    fn no_carries(&self) -> Carries<S::Vector> {
        Carries {
            of_products: self.floats.simd.zero(),
            of_balancing: self.floats.simd.zero(),
        }
    }

    /// Adds columns of `a·b` to the digits in `out`, for as many whole groups as fit in it. No
    /// carry comes in from below, and the carry out of the top is dropped.
    ///
    /// `first` is the number of the column in `out[0]`, plus [`Self::PADDING`]. That is the index
    /// in `padded_b` of the digit that the lowest digit of `a` meets there.
    #[inline(never)]
    fn add_product(&self, out: &mut [u64], first: usize, a: &[u64], padded_b: &[u64]) {
        self.floats.simd.with_features(
            #[inline(always)]
            move || {
                let mut carries = self.no_carries();
                let firsts = (first..).step_by(Self::GROUP);
                for (out, first) in out.chunks_exact_mut(Self::GROUP).zip(firsts) {
                    // The row of digit i starts at index `first − i`. The rows outside these bounds
                    // would meet only zeros.
                    let start = (first + 1).saturating_sub(Self::PADDING + self.digits);
                    let end = self.digits.min(first + Self::GROUP - Self::PADDING);

                    let mut group = self.load_group(out);
                    self.add_rows(&mut group, &a[start..end], &padded_b[first + 1 - end..]);
                    self.store_group(out, group, &mut carries);
                }
            },
        );
    }

    /// Sets `t` to the digits of the square of the number in `padded`. `doubled` holds each of its
    /// digits times two.
    ///
    /// A product of two different digits occurs twice in a square. So each digit is multiplied by
    /// itself, and twice by the digits above it.
    #[inline(always)]
    fn square_product(&self, t: &mut [u64], doubled: &[u64], padded: &[u64], weights: &[u64]) {
        let simd = self.floats.simd;
        let mut carries = self.no_carries();
        let firsts = (0usize..).step_by(Self::GROUP);
        for (out, first) in t.chunks_exact_mut(Self::GROUP).zip(firsts) {
            let mut group = [self.floats.column(simd.zero()); GROUP_VECTORS];

            // Each digit below `middle` meets a higher digit in every column of the group.
            let start = (first + 1).saturating_sub(self.digits);
            let middle = first / 2;
            let from_middle = &padded[Self::PADDING + middle..];
            self.add_rows(&mut group, &doubled[start..middle], &from_middle[1..]);

            // Digit `middle + i` has its own square in column 2i of the group. Its row is weighted
            // with 0 before that column, 1 in it, and 2 after it.
            for i in 0..Self::GROUP / 2 {
                let digit = simd.splat(from_middle[i]);
                let row = &padded[Self::PADDING + middle - i..][..Self::GROUP];
                let weights = &weights[Self::GROUP - 2 * i..][..Self::GROUP];
                for j in 0..GROUP_VECTORS {
                    let word = j * S::LANES;
                    let weighted = simd.mul_add_floats(
                        simd.load(&row[word..]),
                        simd.load(&weights[word..]),
                        simd.zero(),
                    );
                    self.floats.add_product(&mut group[j], digit, weighted);
                }
            }
            self.store_group(out, group, &mut carries);
        }
    }

    /// Sets `out = (t + q·m)/R`, for the q that makes the division exact.
    fn reduce(&self, out: &mut [u64], scratch: Scratch, moduli: &Moduli) {
        let n = self.digits;
        let (modulus, k) = moduli.derived.split_at(self.padded_len());

        let shift = self.quotient_shift();
        let shifted_q = &mut scratch.q[..shift + n];
        shifted_q.fill(0);
        self.add_product(shifted_q, Self::PADDING - shift, &scratch.t[..n], k);

        // The lower half of t + q·m is a multiple of R, so its top column is within 2¹⁰ of a
        // multiple of B. Rounding that column gives the exact carry into the upper half, and the
        // columns further down need not be computed.
        let first = n - S::LANES;
        let len = (2 * n - first).next_multiple_of(Self::GROUP);
        let upper = &mut scratch.t[first..first + len];
        self.add_product(upper, Self::PADDING + first, &shifted_q[shift..], modulus);
        out.copy_from_slice(&scratch.t[n..2 * n]);
    }
}

impl<S: FloatSimd> Multiplier for LongFloats<S> {
    fn layout(&self) -> Layout {
        Layout {
            digit_bits: self.digit_bits,
            digits: self.digits,
            slots: 1,
            words: self.digits,
            scratch: 3 * self.digits + 2 * Self::GROUP + self.padded_len(),
            derived: 2 * self.padded_len() + 2 * Self::GROUP,
        }
    }

    /// Derives m and k, each between zeros, and then the weights for a square.
    fn derive(&self, derived: &mut [u64], digits: &[u64], k0: &[u64], _scratch: &mut [u64]) {
        let (modulus, rest) = derived.split_at_mut(self.padded_len());
        let (k, weights) = rest.split_at_mut(self.padded_len());

        let modulus = &mut modulus[Self::PADDING..][..self.digits];
        modulus.copy_from_slice(digits);
        self.import(modulus);

        let k = &mut k[Self::PADDING..][..self.digits];
        negative_inverse(k, digits, k0[0], self.digit_bits);
        self.import(k);

        weights[Self::GROUP] = 1f64.to_bits();
        weights[Self::GROUP + 1..].fill(2f64.to_bits());
    }

    fn import(&self, x: &mut [u64]) {
        self.floats.simd.with_features(
            #[inline(always)]
            move || {
                self.change_and_balance(
                    x,
                    #[inline(always)]
                    |integers| self.floats.float_of(integers),
                );
            },
        );
    }

    fn export(&self, out: &mut [u64], x: &[u64], moduli: &Moduli, scratch: &mut [u64]) {
        let scratch = self.split_scratch(scratch);
        scratch.t.fill(0);
        scratch.t[..self.digits].copy_from_slice(x);
        self.reduce(out, scratch, moduli);
        make_unsigned(out, moduli.digits, 1, self.digit_bits);
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, scratch: &mut [u64]) {
        let scratch = self.split_scratch(scratch);
        scratch.padded[Self::PADDING..][..self.digits].copy_from_slice(y);
        scratch.t.fill(0);

        let t = &mut scratch.t[..(2 * self.digits).next_multiple_of(Self::GROUP)];
        self.add_product(t, Self::PADDING, x, scratch.padded);
        self.reduce(x, scratch, moduli);
    }

    fn square(&self, x: &mut [u64], moduli: &Moduli, scratch: &mut [u64]) {
        let simd = self.floats.simd;
        let scratch = self.split_scratch(scratch);
        scratch.padded[Self::PADDING..][..self.digits].copy_from_slice(x);

        let (t, spare) = scratch
            .t
            .split_at_mut((2 * self.digits).next_multiple_of(Self::GROUP));
        spare.fill(0);
        let weights = &moduli.derived[2 * self.padded_len()..];
        simd.with_features(
            #[inline(always)]
            || {
                // There is a copy of `x` now, so `x` itself can hold the doubled digits.
                for words in x.chunks_exact_mut(S::LANES) {
                    let digits = simd.load(words);
                    simd.store(words, simd.add_floats(digits, digits));
                }
                self.square_product(t, x, scratch.padded, weights);
            },
        );
        self.reduce(x, scratch, moduli);
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let simd = self.floats.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                let mask = simd.equal_mask(simd.splat(bits[0]), simd.splat(1));
                self.change_and_balance(
                    x,
                    #[inline(always)]
                    |digits| simd.add_floats(digits, simd.and(digits, mask)),
                );
            },
        );
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.floats.simd;
        simd.with_features(
            #[inline(always)]
            move || select::<S, 1>(simd, x, table, simd.splat(indices[0])),
        );
    }
}
