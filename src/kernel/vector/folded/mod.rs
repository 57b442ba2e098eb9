//! Montgomery multiplication of a different number in each lane, on digits held in floats. Constant
//! time.
//!
//! As in [`lanewise`](super::lanewise), a vector holds the same digit of every number. The n digits
//! are the balanced ones of [`float_digits`](super::float_digits), in a base B of up to 2⁴⁷, and
//! Montgomery's radix R is Bⁿ. *Column* c of a product is the sum of the products of digits i and j
//! with i + j = c.
//!
//! # Folding
//!
//! The usual Montgomery reduction finds each digit of its quotient from the one before. In floats
//! that chain is so slow that the multipliers would stand idle half of the time. So the reduction
//! here *folds* instead. To divide t by B³ modulo m, for example, it replaces the three lowest
//! digits by products with constants:
//!
//! ```text
//! t/B³  ≡  (t3 + t4·B + t5·B² + …)  +  t2·(B⁻¹ mod m)  +  t1·(B⁻² mod m)  +  t0·(B⁻³ mod m)
//! ```
//!
//! That takes as many products of digits as three steps of Montgomery's, but none of them waits for
//! another. The sum is one digit longer than m, so only n − 1 digits are folded, and one ordinary
//! Montgomery step removes the last.
//!
//! # Bounds on values
//!
//! A value may be negative, and the bounds are on magnitudes. A digit is about B/2 at most and a
//! constant about m/2, so the last fold adds about `MAX_FOLD`·B·m/4 at most. The Montgomery step
//! divides that by B, and adds m/2. The earlier folds have been divided by B so often that they do
//! not count. So a product of x and y is below x·y/R + 5m. With R ≥ 256m, operands below 12m give a
//! product below 6m, which may be doubled once.
//!
//! # Bounds on columns
//!
//! A product of two digits is B²/4 at most, or barely more. A [`Column`] takes n such products or
//! fewer, so it is exact while n is below 2⁵³/B. Each product adds B/2 at most to its own column
//! and, through the carry, B/4 to the next. A column gets n products from x·y, and n from the
//! reduction. So it stays below 2⁵³ while 1.5·n is below 2⁵³/B. For a greater n, the columns of x·y
//! are balanced before the reduction.

#[cfg(test)]
mod tests;

use super::float_digits::{Column, FloatDigits, integer_of};
use super::multiplier::{Layout, Moduli, Multiplier, select};
use super::simd::FloatSimd;
use crate::kernel::barrier::opaque;

/// The number of bits by which R must exceed a modulus.
pub(super) const HEADROOM: u64 = 8;

/// The most digits that are folded at once, which is also the number of constants. With more, the
/// constants would crowd the first-level cache.
const MAX_FOLD: usize = 16;

/// The number of columns that are summed side by side, in a *group*.
///
/// Each column is a chain of dependent instructions, so a few alone would leave the CPU waiting.
/// Six fill AVX2's sixteen registers. The number is even, so that all the groups of a square end
/// alike.
const GROUP: usize = 6;

/// A fold mixes in groups of this size, so that it computes no spare column.
const NARROW_GROUP: usize = GROUP - 1;

/// The zero digits on either side of a copy of an operand. They let all the columns of a group run
/// over the same rows.
const PADDING: usize = GROUP - 1;

/// The fewest digits. Integer digits are as fast for shorter numbers. [`select`] gathers this many
/// digits at once, which suits the 22, 33 and 44 digits of the usual RSA primes.
const MIN_DIGITS: usize = 11;

/// The multiplier with one slot for each lane.
pub(super) struct Folded<S> {
    floats: FloatDigits<S>,
    digit_bits: u32,
    /// n, the number of digits in each number.
    digits: usize,
    /// The number of constants, and so of digits in a full fold.
    fold_len: usize,
    /// Whether the columns of a product must be balanced before they are reduced.
    balances_midway: bool,
}

/// The parts of [`Moduli::derived`], all in floats.
struct Constants<'a> {
    /// −m⁻¹ mod B.
    k: &'a [u64],
    modulus: &'a [u64],
    /// B⁻¹, B⁻² and so on modulo m, end to end.
    inverse_powers: &'a [u64],
}

/// The parts of the scratch space.
struct Scratch<'a> {
    /// The 2n columns of a product, and room for the spare columns of its last group.
    t: &'a mut [u64],
    /// A copy of an operand, with [`PADDING`] on either side that always stays zero.
    padded: &'a mut [u64],
    /// Twice the operand of a square.
    doubled: &'a mut [u64],
}

impl<S: FloatSimd> Folded<S> {
    /// Returns the multiplier for moduli of up to `bits` bits, or `None` if that is too short or
    /// too long.
    pub(super) fn boxed(simd: S, bits: u64) -> Option<Box<dyn Multiplier>> {
        for digit_bits in [47, 46] {
            let needed = (bits + HEADROOM).div_ceil(digit_bits.into()) as usize;
            if needed < MIN_DIGITS {
                return None;
            }
            // This rounds up 13, 14 and 19, which cannot be made of the two sizes of group.
            let digits = needed.max(NARROW_GROUP * needed.div_ceil(GROUP));

            let column_limit = 1 << (53 - digit_bits);
            if digits < column_limit {
                let folds = (digits - 1).div_ceil(MAX_FOLD);
                return Some(Box::new(Self {
                    floats: FloatDigits::new(simd, digit_bits),
                    digit_bits,
                    digits,
                    fold_len: (digits - 1).div_ceil(folds),
                    balances_midway: 3 * digits >= 2 * column_limit,
                }));
            }
        }
        None
    }

    /// Returns the length of an operand.
    #[inline(always)]
    fn words(&self) -> usize {
        self.digits * S::LANES
    }

    #[inline(always)]
    fn constants<'a>(&self, moduli: &Moduli<'a>) -> Constants<'a> {
        let (k, rest) = moduli.derived.split_at(S::LANES);
        let (modulus, inverse_powers) = rest.split_at(self.words());
        Constants {
            k,
            modulus,
            inverse_powers,
        }
    }

    #[inline(always)]
    fn split_scratch<'a>(&self, scratch: &'a mut [u64]) -> Scratch<'a> {
        let padding = PADDING * S::LANES;
        let (t, rest) = scratch.split_at_mut(2 * self.words() + padding);
        let (padded, doubled) = rest.split_at_mut(self.words() + 2 * padding);
        Scratch { t, padded, doubled }
    }

    /// Adds one *row* of products to the `columns` for each digit of `factors`, from the highest
    /// digit down. A row multiplies its digit by `W` neighbouring digits of `rows`. The first row
    /// starts at the start of `rows`, and each further one `stride` words later.
    ///
    /// Nearly all the time of a product is spent here.
    #[inline(always)]
    fn add_rows<const W: usize>(
        &self,
        columns: &mut [Column<S::Vector>; W],
        factors: &[u64],
        rows: &[u64],
        stride: usize,
    ) {
        let simd = self.floats.simd;
        let mut start = 0;
        for factor in factors.rchunks_exact(S::LANES) {
            let factor = simd.load(factor);
            let row = &rows[start..start + W * S::LANES];
            for j in 0..W {
                let digit = simd.load(&row[j * S::LANES..]);
                self.floats.add_product(&mut columns[j], factor, digit);
            }
            start += stride;
        }
    }

    /// Stores `columns` at the start of `t`, each with the carry from the column below. `carry`
    /// goes into the first column, and is replaced with the carry out of the last.
    #[inline(always)]
    fn store_group<const W: usize>(
        &self,
        t: &mut [u64],
        columns: [Column<S::Vector>; W],
        carry: &mut S::Vector,
    ) {
        let simd = self.floats.simd;
        let t = &mut t[..W * S::LANES];
        for j in 0..W {
            let value = simd.add_floats(columns[j].low, *carry);
            simd.store(&mut t[j * S::LANES..], value);
            *carry = self.floats.carry(columns[j]);
        }
    }

    /// Returns the group of columns from `first` up, with the products that have a digit of `a`
    /// below `end`. The other factor is in `padded`.
    #[inline(always)]
    fn product_group(
        &self,
        first: usize,
        a: &[u64],
        end: usize,
        padded: &[u64],
    ) -> [Column<S::Vector>; GROUP] {
        let mut columns = [self.floats.column(self.floats.simd.zero()); GROUP];

        // In column `first`, digit i of `a` meets digit `first − i` of the other factor.
        let start = first.saturating_sub(self.digits - 1);
        let factors = &a[start * S::LANES..end * S::LANES];
        let rows = &padded[(PADDING + first + 1 - end) * S::LANES..];
        self.add_rows(&mut columns, factors, rows, S::LANES);
        columns
    }

    /// Sets the columns of `scratch.t` to those of `a·b`.
    #[inline(always)]
    fn product(&self, scratch: &mut Scratch, a: &[u64], b: &[u64]) {
        scratch.padded[PADDING * S::LANES..][..self.words()].copy_from_slice(b);

        let mut carry = self.floats.simd.zero();
        for first in (0..2 * self.digits).step_by(GROUP) {
            let end = self.digits.min(first + GROUP);
            let columns = self.product_group(first, a, end, scratch.padded);
            self.store_group(&mut scratch.t[first * S::LANES..], columns, &mut carry);
        }
    }

    /// Sets the columns of `scratch.t` to those of `a²`.
    ///
    /// A product of two different digits occurs twice in a square. So each digit is multiplied by
    /// itself, and its double by the digits above it.
    #[inline(always)]
    fn square_product(&self, scratch: &mut Scratch, a: &[u64]) {
        let floats = self.floats;
        let simd = floats.simd;

        let copies = scratch.padded[PADDING * S::LANES..].chunks_exact_mut(S::LANES);
        let doubles = scratch.doubled.chunks_exact_mut(S::LANES);
        for ((digit, copy), double) in a.chunks_exact(S::LANES).zip(copies).zip(doubles) {
            let digit = simd.load(digit);
            simd.store(copy, digit);
            simd.store(double, simd.add_floats(digit, digit));
        }

        let mut carry = simd.zero();
        for first in (0..2 * self.digits).step_by(GROUP) {
            // The digits below `middle` have a partner above them in every column of the group.
            let middle = first / 2;
            let mut columns = self.product_group(first, scratch.doubled, middle, scratch.padded);

            // The digits from `middle` up form a triangle. Digit `middle + i` has its own square in
            // column 2i of the group, and no partner in the columns before that.
            let from_middle = &scratch.padded[(PADDING + middle) * S::LANES..];
            let from_middle = &from_middle[..GROUP * S::LANES];
            for i in 0..GROUP / 2 {
                let digit = simd.load(&from_middle[i * S::LANES..]);
                let double = simd.add_floats(digit, digit);
                floats.add_product(&mut columns[2 * i], digit, digit);
                for j in 2 * i + 1..GROUP {
                    let partner = simd.load(&from_middle[(j - i) * S::LANES..]);
                    floats.add_product(&mut columns[j], double, partner);
                }
            }
            self.store_group(&mut scratch.t[first * S::LANES..], columns, &mut carry);
        }
    }

    /// Sets `out` to a number congruent to `t/R`, where `t` starts with the 2n columns of a
    /// product.
    #[inline(never)]
    fn reduce(&self, out: &mut [u64], t: &mut [u64], moduli: &Moduli) {
        self.floats.simd.with_features(
            #[inline(always)]
            move || {
                let words = self.words();
                let constants = self.constants(moduli);
                let mut t = &mut t[..2 * words];
                if self.balances_midway {
                    self.balance(&mut t[self.fold_len * S::LANES..]);
                }

                // Fold until n + 1 columns are left.
                while t.len() > words + S::LANES {
                    let folded_words = (t.len() - words - S::LANES).min(self.fold_len * S::LANES);
                    self.balance(&mut t[..folded_words + S::LANES]);
                    let (lowest, rest) = t.split_at_mut(folded_words);
                    self.fold(rest, lowest, constants.inverse_powers);
                    t = rest;
                }

                let (lowest, top) = t.split_at(words);
                let top = self.floats.simd.load(top);
                self.montgomery_step(out, lowest, top, &constants);
            },
        );
    }

    /// Balances all the columns of `t` but the last, which only takes the last carry.
    #[inline(always)]
    fn balance(&self, t: &mut [u64]) {
        let simd = self.floats.simd;
        let (columns, top) = t.split_at_mut(t.len() - S::LANES);
        let mut carry = simd.zero();
        for column in columns.chunks_exact_mut(S::LANES) {
            let digit = self.floats.balance(simd.load(column), &mut carry);
            simd.store(column, digit);
        }
        simd.store(top, simd.add_floats(simd.load(top), carry));
    }

    /// Adds to `t` the products of the digits `below` it with the `inverse_powers`. The digit just
    /// below `t` goes with B⁻¹.
    #[inline(always)]
    fn fold(&self, t: &mut [u64], below: &[u64], inverse_powers: &[u64]) {
        let simd = self.floats.simd;
        let groups = self.digits.div_ceil(GROUP);
        let wide_groups = self.digits - groups * NARROW_GROUP;

        let mut carry = simd.zero();
        let mut word = 0;
        for group in 0..groups {
            let t = &mut t[word..];
            let rows = &inverse_powers[word..];
            if group < wide_groups {
                self.fold_group::<GROUP>(t, below, rows, &mut carry);
                word += GROUP * S::LANES;
            } else {
                self.fold_group::<NARROW_GROUP>(t, below, rows, &mut carry);
                word += NARROW_GROUP * S::LANES;
            }
        }
        let top = &mut t[word..];
        simd.store(top, simd.add_floats(simd.load(top), carry));
    }

    /// Does the part of [`Self::fold`] that goes to the first `W` columns of `t`.
    #[inline(always)]
    fn fold_group<const W: usize>(
        &self,
        t: &mut [u64],
        below: &[u64],
        rows: &[u64],
        carry: &mut S::Vector,
    ) {
        let simd = self.floats.simd;
        let t = &mut t[..W * S::LANES];
        let mut columns = [self.floats.column(simd.zero()); W];
        for j in 0..W {
            columns[j].low = simd.load(&t[j * S::LANES..]);
        }
        self.add_rows(&mut columns, below, rows, self.words());
        self.store_group(t, columns, carry);
    }

    /// Sets `out` to the balanced digits of `(t + q·m)/B`, for the balanced digit q that makes the
    /// division exact. `t` has n columns, and `top` is one more above them.
    #[inline(always)]
    fn montgomery_step(&self, out: &mut [u64], t: &[u64], top: S::Vector, constants: &Constants) {
        let floats = self.floats;
        let simd = floats.simd;
        let (t0, t) = t.split_at(S::LANES);
        let (m0, m) = constants.modulus.split_at(S::LANES);

        // q = t·k mod B, which is the low part of a column with that one product.
        let (lowest_digit, _) = floats.split(simd.load(t0));
        let mut q = floats.column(simd.zero());
        floats.add_product(&mut q, lowest_digit, simd.load(constants.k));
        let q = q.low;

        // The lowest column becomes a multiple of B, so only its two carries remain.
        let mut column = floats.column(simd.load(t0));
        floats.add_product(&mut column, q, simd.load(m0));
        let (_, mut small_carry) = floats.split(column.low);
        let mut product_carry = floats.carry(column);

        let (out, out_top) = out.split_at_mut(self.words() - S::LANES);
        let operands = t.chunks_exact(S::LANES).zip(m.chunks_exact(S::LANES));
        for (out, (t, m)) in out.chunks_exact_mut(S::LANES).zip(operands) {
            let mut column = floats.column(simd.add_floats(simd.load(t), product_carry));
            floats.add_product(&mut column, q, simd.load(m));
            product_carry = floats.carry(column);
            simd.store(out, floats.balance(column.low, &mut small_carry));
        }

        // The result is far below R, so its top digit needs no balancing.
        let carries = simd.add_floats(product_carry, small_carry);
        simd.store(out_top, simd.add_floats(top, carries));
    }

    /// Sets `out` to a number congruent to `x/B`, which is at most `x/B + m/2` in magnitude.
    #[inline(never)]
    fn divide_by_base(&self, out: &mut [u64], x: &[u64], constants: &Constants) {
        let simd = self.floats.simd;
        simd.with_features(
            #[inline(always)]
            move || self.montgomery_step(out, x, simd.zero(), constants),
        );
    }

    /// Converts one `lane` of `x` from floats to ordinary digits, and adds the modulus `m` if the
    /// number is negative. It must be below m in magnitude.
    fn make_unsigned(&self, x: &mut [u64], lane: usize, m: &[u64]) {
        let digit_mask = (1 << self.digit_bits) - 1;
        let words = (lane..x.len()).step_by(S::LANES);

        let mut carry = 0;
        for word in words.clone() {
            let sum = integer_of(x[word]) + carry;
            x[word] = sum as u64 & digit_mask;
            carry = sum >> self.digit_bits;
        }

        // The last carry is −1 for a negative number, which is a mask of all ones, and otherwise 0.
        let is_negative = opaque(carry as u64);
        let mut carry = 0;
        for word in words {
            let sum = x[word] + (m[word] & is_negative) + carry;
            x[word] = sum & digit_mask;
            carry = sum >> self.digit_bits;
        }
    }
}

impl<S: FloatSimd> Multiplier for Folded<S> {
    fn layout(&self) -> Layout {
        let words = self.words();
        Layout {
            digit_bits: self.digit_bits,
            digits: self.digits,
            slots: S::LANES,
            words,
            // These are the parts of `Scratch` and of `Constants`.
            scratch: 4 * words + 3 * PADDING * S::LANES,
            derived: S::LANES + words + self.fold_len * words,
        }
    }

    fn derive(&self, derived: &mut [u64], digits: &[u64], k: &[u64], scratch: &mut [u64]) {
        let words = self.words();
        let (k_out, rest) = derived.split_at_mut(S::LANES);
        let (modulus, inverse_powers) = rest.split_at_mut(words);

        // k needs no balancing, as it only ever enters a column alone.
        for (float, &integer) in k_out.iter_mut().zip(k) {
            *float = (integer as i64 as f64).to_bits();
        }
        modulus.copy_from_slice(digits);
        self.import(modulus);
        let constants = Constants {
            k: k_out,
            modulus,
            inverse_powers: &[],
        };

        let one = &mut scratch[..words];
        one.fill(0);
        one[..S::LANES].fill(1f64.to_bits());
        let mut previous = &*one;
        for power in inverse_powers.chunks_exact_mut(words) {
            self.divide_by_base(power, previous, &constants);
            previous = power;
        }
    }

    fn import(&self, x: &mut [u64]) {
        let simd = self.floats.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                for digit in x.chunks_exact_mut(S::LANES) {
                    simd.store(digit, self.floats.float_of(simd.load(digit)));
                }
                self.balance(x);
            },
        );
    }

    /// Takes n ordinary Montgomery steps, because they leave barely more than m/2.
    fn export(&self, out: &mut [u64], x: &[u64], moduli: &Moduli, scratch: &mut [u64]) {
        let constants = self.constants(moduli);
        let previous = &mut scratch[..self.words()];
        out.copy_from_slice(x);
        for _ in 0..self.digits {
            previous.copy_from_slice(out);
            self.divide_by_base(out, previous, &constants);
        }

        for lane in 0..S::LANES {
            self.make_unsigned(out, lane, moduli.digits);
        }
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, scratch: &mut [u64]) {
        let mut scratch = self.split_scratch(scratch);
        self.floats.simd.with_features(
            #[inline(always)]
            || self.product(&mut scratch, x, y),
        );
        self.reduce(x, scratch.t, moduli);
    }

    fn square(&self, x: &mut [u64], moduli: &Moduli, scratch: &mut [u64]) {
        let mut scratch = self.split_scratch(scratch);
        self.floats.simd.with_features(
            #[inline(always)]
            || self.square_product(&mut scratch, x),
        );
        self.reduce(x, scratch.t, moduli);
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let simd = self.floats.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                let masks = simd.equal_mask(simd.load(bits), simd.splat(1));
                for words in x.chunks_exact_mut(S::LANES) {
                    let digit = simd.load(words);
                    simd.store(words, simd.add_floats(digit, simd.and(digit, masks)));
                }
                self.balance(x);
            },
        );
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.floats.simd;
        simd.with_features(
            #[inline(always)]
            move || select::<S, MIN_DIGITS>(simd, x, table, simd.load(indices)),
        );
    }
}
