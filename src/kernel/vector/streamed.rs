//! Montgomery multiplication of one long number whose digits lie across the lanes, with the running
//! sum in memory. Constant time.
//!
//! This layout is for eight lanes of *wide*, 52-bit digits, and takes over where the interleaved
//! layout runs out of registers. It computes the whole product into scratch space `t`, and then
//! reduces it. Word c of `t` is *column* c: the sum of everything that belongs to digit c, with its
//! carry not yet moved.
//!
//! A *block* of eight digits of the operand b stays in eight registers, while the operand a streams
//! past one vector at a time. The product with `b[j]` needs a moved up by j lanes:
//!
//! ```text
//! columns    8   9   10  11  12  13  14  15
//! b[0] ×     a8  a9  a10 a11 a12 a13 a14 a15
//! b[1] ×     a7  a8  a9  a10 a11 a12 a13 a14
//! b[2] ×     a6  a7  a8  a9  a10 a11 a12 a13
//! ...
//! ```
//!
//! Those are the low halves of the products. Each high half belongs one column up, so it uses the
//! digits of the next line.

use super::multiplier::{Layout, Moduli, Multiplier, select};
use super::simd::Simd;
use crate::kernel::barrier::opaque;
use crate::kernel::unroll::unroll;

/// The number of digits in a block, which is also the number of lanes in a vector.
const BLOCK: usize = 8;

/// Eight digits, each in every lane of a vector of its own.
type Block<S> = [<S as Simd>::Vector; BLOCK];

/// The multiplier for one number that is too long to stay in registers.
pub(super) struct Streamed<S> {
    simd: S,
    /// The number of digits, which is a multiple of [`BLOCK`].
    digits: usize,
}

impl<S: Simd> Streamed<S> {
    /// Returns the multiplier for at least `digits` digits. Returns `None` if `S` is not eight
    /// lanes of wide digits, or if a column could overflow its lane.
    pub(super) fn boxed(simd: S, digits: usize) -> Option<Box<dyn Multiplier>> {
        let digits = digits.next_multiple_of(BLOCK);
        if !S::WIDE || S::LANES != BLOCK || digits > S::MAX_DIGITS {
            return None;
        }
        Some(Box::new(Self { simd, digits }))
    }
}

impl<S: Simd> Multiplier for Streamed<S> {
    fn layout(&self) -> Layout {
        Layout {
            digit_bits: S::DIGIT_BITS,
            digits: self.digits,
            slots: 1,
            words: self.digits,
            scratch: 2 * self.digits,
            derived: 0,
        }
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, t: &mut [u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(BLOCK) {
                    add_product(simd, &mut t[start..], x, &load_block(simd, &y[start..]));
                }
                reduce(simd, x, t, moduli);
            },
        );
    }

    fn square(&self, x: &mut [u64], moduli: &Moduli, t: &mut [u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(BLOCK) {
                    // A product of digits from different blocks occurs twice. Compute it once.
                    let (block_digits, digits_above) = x[start..].split_at(BLOCK);
                    let block = load_block(simd, block_digits);
                    add_product(simd, &mut t[2 * start + BLOCK..], digits_above, &block);

                    // No later block reaches these columns, so they can be doubled now. Then they
                    // take the square of the block itself.
                    let diagonal = &mut t[2 * start..][..2 * BLOCK];
                    for column in diagonal.iter_mut() {
                        *column *= 2;
                    }
                    add_product(simd, diagonal, block_digits, &block);
                }
                reduce(simd, x, t, moduli);
            },
        );
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let mask = opaque(bits[0].wrapping_neg());
        let mut carry = 0;
        for digit in x {
            // A doubled digit is even, so the carry from below fits in its lowest bit.
            let sum = *digit + (*digit & mask);
            *digit = (sum & S::DIGIT_MASK) | carry;
            carry = sum >> S::DIGIT_BITS;
        }
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || select::<S, 1>(simd, x, table, simd.splat(indices[0])),
        );
    }
}

/// Loads the first eight of `digits` as a block.
#[inline(always)]
fn load_block<S: Simd>(simd: S, digits: &[u64]) -> Block<S> {
    let mut block = [simd.zero(); BLOCK];
    unroll!(j in 0..8 => block[j] = simd.splat(digits[j]));
    block
}

/// Adds `a·b` to the first `a.len() + BLOCK` columns of `t`.
#[inline(always)]
fn add_product<S: Simd>(simd: S, t: &mut [u64], a: &[u64], b: &Block<S>) {
    let mut previous = [simd.zero(); BLOCK];
    for (columns, digits) in t.chunks_exact_mut(BLOCK).zip(a.chunks_exact(BLOCK)) {
        add_to_eight_columns(simd, columns, simd.load(digits), &mut previous, b);
    }

    // The top digits of `a` have yet to move up into the last eight columns.
    add_to_eight_columns(simd, &mut t[a.len()..], simd.zero(), &mut previous, b);
}

/// Adds to the first eight of `columns` their part of `a·b`, as the diagram above shows it.
///
/// `digits` is the vector of a at the same place as the columns. `previous[j]` is line j of the
/// diagram for the eight columns below, and its top lane is the digit that moves in from there.
/// This call leaves its own lines in `previous`.
#[inline(always)]
fn add_to_eight_columns<S: Simd>(
    simd: S,
    columns: &mut [u64],
    mut digits: S::Vector,
    previous: &mut [S::Vector; BLOCK],
    b: &Block<S>,
) {
    // Four separate sums, so that no product has to wait for the one before it.
    let mut lows = [simd.load(columns), simd.zero()];
    let mut highs = [simd.zero(); 2];

    unroll!(j in 0..8 => {
        lows[j % 2] = simd.mul_low(lows[j % 2], digits, b[j]);

        let moved_up = simd.move_up::<1>(previous[j], digits);
        previous[j] = digits;
        digits = moved_up;

        highs[j % 2] = simd.mul_high(highs[j % 2], digits, b[j]);
    });

    let low_sum = simd.add(lows[0], lows[1]);
    let high_sum = simd.add(highs[0], highs[1]);
    simd.store(columns, simd.add(low_sum, high_sum));
}

/// Montgomery reduction: sets `out = (t + q·m)/R`, for the q that makes the division exact.
///
/// The digits of `out` are exact, and `t` is left zero.
#[inline(always)]
fn reduce<S: Simd>(simd: S, out: &mut [u64], t: &mut [u64], moduli: &Moduli) {
    let m = &moduli.digits[..out.len()];
    let k = simd.splat(moduli.k[0]);
    let m_lowest = simd.load(m);

    // The carry out of the last column that was cancelled, in every lane.
    let mut carry = simd.zero();
    for start in (0..out.len()).step_by(BLOCK) {
        // The next eight digits of q depend only on the next eight columns and on the lowest eight
        // digits of m. Find them by reducing a copy of those columns in a register.
        let mut columns = simd.load(&t[start..]);
        let mut q = [simd.zero(); BLOCK];
        for j in 0..BLOCK {
            let lowest_column = simd.add(simd.repeat_lowest::<1>(columns), carry);
            (q[j], carry) = simd.montgomery_step(lowest_column, simd.splat(m[0]), k);

            let with_low_halves = simd.mul_low(columns, m_lowest, q[j]);
            let moved_down = simd.move_down::<1>(with_low_halves, simd.zero());
            let high_halves = simd.mul_high(simd.zero(), m_lowest, q[j]);
            columns = simd.add(moved_down, high_halves);
        }

        // Then multiply those digits by all of m. This also adds to the eight cancelled columns,
        // which are not read again: `carry` has all that remains of them.
        add_product(simd, &mut t[start..], m, &q);
    }

    // The lower half of `t` is free now, and serves to get the carry out of its vector.
    simd.store(t, carry);
    let mut carry = t[0];
    for (digit, column) in out.iter_mut().zip(&t[m.len()..]) {
        let sum = column + carry;
        *digit = sum & S::DIGIT_MASK;
        carry = sum >> S::DIGIT_BITS;
    }
    t.fill(0);
}
