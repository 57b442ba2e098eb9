//! Montgomery multiplication of a different number in each lane, on digits held in floats. Constant
//! time.
//!
//! As in [`lanewise`](super::lanewise), a vector holds the same digit of every number. The n digits
//! are the balanced ones of [`float_digits`](super::float_digits), in a base B of up to 2⁴⁷, and
//! Montgomery's radix R is Bⁿ. The product of x and y modulo m has three stages:
//!
//! 1. [`product`] computes the 2n *columns* of x·y, which are digits before their carries move.
//! 2. A few *folds* remove the n − 1 lowest columns, and so divide by Bⁿ⁻¹ modulo m (see [`fold`]).
//! 3. What a fold adds is one digit longer than m. So the last column is removed by an ordinary
//!    step of Montgomery reduction, which leaves n digits.
//!
//! Each fold leaves its result too large by a constant. Together those make up the *offset*, which
//! is what stages 2 and 3 give for a product of zero. It is computed once for each modulus, and
//! subtracted in every reduction.
//!
//! # Bounds on values
//!
//! A value may be negative, and the bounds are on magnitudes. The last fold multiplies up to 22
//! digits of about B/2 by constants of about m/2, which makes 5.5·B·m. The Montgomery step divides
//! that by B, and adds m/2. The earlier folds have been divided by B so often that they do not
//! count. The offset cancels the folds' constants, but it went through the same steps and can bring
//! in another 6m. So a product is below x·y/R + 12.1m. With R ≥ 1024m, operands below 26m give a
//! product below 13m, which may be doubled once.
//!
//! # Bounds on columns
//!
//! A stored column must stay below 2⁵³. In units of B, it gets 3n/4 at most from a product, or
//! (n + 1)/2 from a square, 7n/8 from the folds, and less than 3/2 from the offset and the
//! Montgomery step. If that could be too much, the columns are balanced before the first fold.

mod fold;
mod product;

use fold::{Fold, MIN_DIGITS};
use product::{PADDING, ProductSpace};

use super::float_digits::{FloatDigits, column_limit, make_unsigned};
use super::multiplier::{Layout, Moduli, Multiplier, select};
use super::simd::FloatSimd;

/// The number of bits by which R must exceed a modulus.
const HEADROOM: u64 = 10;

/// For shorter moduli than this, integer digits are faster.
const MIN_BITS: u64 = 417;

/// The most digits that one fold removes.
const MAX_FOLD_LEN: usize = 22;

/// A fold is shortened so that its constants have about this many digits in all. They then fill
/// two thirds of a first-level cache of 32 KiB.
const MAX_CONSTANT_DIGITS: usize = 704;

/// The cache never limits a fold to fewer digits than this, as each fold has a cost of its own.
const MIN_FOLD_LIMIT: usize = 12;

/// [`select`] gathers this many digits at once. The usual RSA primes have 22, 33 or 44.
const DIGITS_PER_GATHER: usize = 11;

/// The multiplier with one slot for each lane.
pub(super) struct Folded<S> {
    floats: FloatDigits<S>,
    digit_bits: u32,
    /// n, the number of digits in each number.
    digits: usize,
    /// The number of digits that a fold removes, which is even. The last fold may remove fewer.
    fold_len: usize,
}

/// The parts of [`Moduli::derived`], all in floats.
#[derive(Clone, Copy)]
struct Constants<'a> {
    /// −m⁻¹ mod B.
    k: &'a [u64],
    modulus: &'a [u64],
    /// B⁻¹, B⁻² and so on modulo m, end to end, for the longest fold.
    inverse_powers: &'a [u64],
    offset: &'a [u64],
}

impl<S: FloatSimd> Folded<S> {
    /// Returns the multiplier for moduli of up to `bits` bits, or `None` if that is too short or
    /// too long.
    pub(super) fn boxed(simd: S, bits: u64) -> Option<Box<dyn Multiplier>> {
        if bits < MIN_BITS {
            return None;
        }
        for digit_bits in [47, 46] {
            let needed = (bits + HEADROOM).div_ceil(digit_bits.into()) as usize;
            let digits = needed.max(MIN_DIGITS);
            if digits < column_limit(digit_bits) {
                return Some(Box::new(Self {
                    floats: FloatDigits::new(simd, digit_bits),
                    digit_bits,
                    digits,
                    fold_len: fold_len(digits),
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
        let (modulus, rest) = rest.split_at(self.words());
        let (offset, inverse_powers) = rest.split_at(self.words());
        Constants {
            k,
            modulus,
            inverse_powers,
            offset,
        }
    }

    /// Cuts up the scratch space. Its first digit is left out, and always stays zero.
    #[inline(always)]
    fn product_space<'a>(&self, scratch: &'a mut [u64]) -> ProductSpace<'a> {
        let padding = PADDING * S::LANES;
        let (columns, rest) = scratch[S::LANES..].split_at_mut(2 * self.words() + padding);
        let (padded, doubled) = rest.split_at_mut(self.words() + 2 * padding);
        ProductSpace {
            columns,
            padded,
            doubled,
        }
    }

    /// Sets `out` to a number congruent to `t/R`. If `constants.offset` is empty, the result is too
    /// large by the offset.
    ///
    /// `scratch` starts with a zero digit, and then has the 2n columns of t. Each of those is at
    /// most `column_eighths`·B/8.
    #[inline(never)]
    fn reduce(
        &self,
        out: &mut [u64],
        scratch: &mut [u64],
        column_eighths: usize,
        constants: &Constants,
    ) {
        let floats = self.floats;
        let simd = floats.simd;
        let words = self.words();
        let final_eighths = column_eighths + 7 * self.digits + 12;
        let needs_balancing = final_eighths > 8 * column_limit(self.digit_bits);

        simd.with_features(
            #[inline(always)]
            move || {
                // Digits are folded in pairs. If n − 1 is odd, the zero digit is folded as well.
                let start = if self.digits.is_multiple_of(2) {
                    0
                } else {
                    S::LANES
                };
                let mut t = &mut scratch[start..S::LANES + 2 * words];
                if needs_balancing {
                    floats.balance_all(&mut t[self.fold_len * S::LANES..]);
                }

                // Fold until n + 1 columns are left.
                while t.len() > words + S::LANES {
                    let folded_words = (t.len() - words - S::LANES).min(self.fold_len * S::LANES);
                    floats.balance_all(&mut t[..folded_words + S::LANES]);
                    let (digits, above) = t.split_at_mut(folded_words);
                    let fold = Fold {
                        digits,
                        inverse_powers: constants.inverse_powers,
                        power_words: words,
                    };
                    fold.add_to(floats, above);
                    t = above;
                }

                // Subtract the offset one column up, since the Montgomery step moves every column
                // down.
                let columns = t[S::LANES..].chunks_exact_mut(S::LANES);
                for (column, offset) in columns.zip(constants.offset.chunks_exact(S::LANES)) {
                    let difference = simd.sub_floats(simd.load(column), simd.load(offset));
                    simd.store(column, difference);
                }
                let (lower, top) = t.split_at(words);
                self.montgomery_step(out, lower, simd.load(top), constants);
            },
        );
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
}

/// Returns the even length of the folds for a number of so many `digits`. The folds are as few as
/// the limits allow, and about equal.
fn fold_len(digits: usize) -> usize {
    let max_pairs = (MAX_CONSTANT_DIGITS / digits).clamp(MIN_FOLD_LIMIT, MAX_FOLD_LEN) / 2;
    let pairs = (digits - 1).div_ceil(2);
    let folds = pairs.div_ceil(max_pairs);
    2 * pairs.div_ceil(folds)
}

impl<S: FloatSimd> Multiplier for Folded<S> {
    fn layout(&self) -> Layout {
        let words = self.words();
        Layout {
            digit_bits: self.digit_bits,
            digits: self.digits,
            slots: S::LANES,
            words,
            // These are the parts that `product_space` and `constants` cut out.
            scratch: S::LANES + 4 * words + 3 * PADDING * S::LANES,
            derived: S::LANES + 2 * words + self.fold_len * words,
        }
    }

    fn derive(&self, derived: &mut [u64], digits: &[u64], k: &[u64], scratch: &mut [u64]) {
        let words = self.words();
        let (k_floats, rest) = derived.split_at_mut(S::LANES);
        let (modulus, rest) = rest.split_at_mut(words);
        let (offset, inverse_powers) = rest.split_at_mut(words);

        // k needs no balancing, as its one product has a column to itself.
        for (float, &integer) in k_floats.iter_mut().zip(k) {
            *float = (integer as i64 as f64).to_bits();
        }
        modulus.copy_from_slice(digits);
        self.import(modulus);
        let mut constants = Constants {
            k: k_floats,
            modulus,
            inverse_powers: &[],
            offset: &[],
        };

        // Each power is the one before it divided by B, starting from 1.
        scratch.fill(0);
        let one = &mut scratch[..words];
        one[..S::LANES].fill(1f64.to_bits());
        let mut previous = &*one;
        for power in inverse_powers.chunks_exact_mut(words) {
            self.divide_by_base(power, previous, &constants);
            previous = power;
        }
        constants.inverse_powers = inverse_powers;

        // With an empty offset, nothing is subtracted.
        scratch.fill(0);
        self.reduce(offset, scratch, 0, &constants);
    }

    fn import(&self, x: &mut [u64]) {
        let simd = self.floats.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                for digit in x.chunks_exact_mut(S::LANES) {
                    simd.store(digit, self.floats.float_of(simd.load(digit)));
                }
                self.floats.balance_all(x);
            },
        );
    }

    /// Divides by R in n Montgomery steps. Unlike folds, they leave barely more than m/2, and
    /// [`make_unsigned`] needs less than m.
    fn export(&self, out: &mut [u64], x: &[u64], moduli: &Moduli, scratch: &mut [u64]) {
        let constants = self.constants(moduli);
        let previous = self.product_space(scratch).doubled;
        out.copy_from_slice(x);
        for _ in 0..self.digits {
            previous.copy_from_slice(out);
            self.divide_by_base(out, previous, &constants);
        }

        for lane in 0..S::LANES {
            make_unsigned(
                &mut out[lane..],
                &moduli.digits[lane..],
                S::LANES,
                self.digit_bits,
            );
        }
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, scratch: &mut [u64]) {
        let mut space = self.product_space(scratch);
        self.floats.simd.with_features(
            #[inline(always)]
            || product::multiply(self.floats, &mut space, x, y),
        );
        self.reduce(x, scratch, 6 * self.digits, &self.constants(moduli));
    }

    fn square(&self, x: &mut [u64], moduli: &Moduli, scratch: &mut [u64]) {
        let mut space = self.product_space(scratch);
        self.floats.simd.with_features(
            #[inline(always)]
            || product::square(self.floats, &mut space, x),
        );
        self.reduce(x, scratch, 4 * (self.digits + 1), &self.constants(moduli));
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let floats = self.floats;
        let simd = floats.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                let masks = simd.equal_mask(simd.load(bits), simd.splat(1));

                // The number stays far below R, so its top digit has no carry.
                let mut carry = simd.zero();
                for words in x.chunks_exact_mut(S::LANES) {
                    let digit = simd.load(words);
                    let sum = simd.add_floats(digit, simd.and(digit, masks));
                    simd.store(words, floats.balance(sum, &mut carry));
                }
            },
        );
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.floats.simd;
        simd.with_features(
            #[inline(always)]
            move || select::<S, DIGITS_PER_GATHER>(simd, x, table, simd.load(indices)),
        );
    }
}
