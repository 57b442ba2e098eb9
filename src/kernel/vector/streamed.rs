//! One long number across the lanes, with its sum in memory.
//!
//! This is for wide digits, and takes over where the interleaved layout runs out of registers. A block of eight
//! digits of one operand stays in registers, each in every lane, while the other operand streams past.

use super::multiplier::{Layout, Moduli, Multiplier, select};
use super::simd::Simd;
use crate::kernel::barrier::opaque;
use crate::kernel::unroll::unroll;

/// Digits in a block, and lanes in a vector.
const BLOCK: usize = 8;

type Block<S> = [<S as Simd>::Vector; BLOCK];

pub(super) struct Streamed<S> {
    simd: S,
    /// A multiple of [`BLOCK`].
    digits: usize,
}

#[inline(always)]
fn spread_block<S: Simd>(simd: S, digits: &[u64]) -> Block<S> {
    let mut block = [simd.zero(); BLOCK];
    unroll!(j in 0..8 => block[j] = simd.splat(digits[j]));
    block
}

/// Adds to the first vector of `t` its share of `a·b`, where `digits` is the vector of `a` at that place. For each
/// distance by which `a` moves up, `below` holds the vector before.
#[inline(always)]
fn add_share<S: Simd>(
    simd: S,
    t: &mut [u64],
    mut digits: S::Vector,
    below: &mut Block<S>,
    b: &Block<S>,
) {
    // Four sums, so that no product waits for the last.
    let (mut lows, mut highs) = ([simd.load(t), simd.zero()], [simd.zero(); 2]);
    unroll!(j in 0..8 => {
        lows[j % 2] = simd.mul_low(lows[j % 2], digits, b[j]);
        (digits, below[j]) = (simd.up::<1>(below[j], digits), digits);
        highs[j % 2] = simd.mul_high(highs[j % 2], digits, b[j]);
    });
    simd.store(
        t,
        simd.add(simd.add(lows[0], lows[1]), simd.add(highs[0], highs[1])),
    );
}

/// Adds `a·b` to the columns of `t`, as far as a block past the length of `a`.
#[inline(always)]
fn add_product<S: Simd>(simd: S, t: &mut [u64], a: &[u64], b: &Block<S>) {
    let mut below = [simd.zero(); BLOCK];
    for (t, digits) in t.chunks_exact_mut(BLOCK).zip(a.chunks_exact(BLOCK)) {
        add_share(simd, t, simd.load(digits), &mut below, b);
    }
    add_share(simd, &mut t[a.len()..], simd.zero(), &mut below, b);
}

/// `x = t/R`, with exact digits. Leaves t zero.
#[inline(always)]
fn reduce<S: Simd>(simd: S, x: &mut [u64], t: &mut [u64], moduli: &Moduli) {
    let (m, k) = (&moduli.digits[..x.len()], simd.splat(moduli.k[0]));
    let (lowest, mut carry) = (simd.load(m), simd.zero());
    for start in (0..x.len()).step_by(BLOCK) {
        // The lowest block of the modulus decides a block of the quotient, which then meets all of it.
        let (mut columns, mut q) = (simd.load(&t[start..]), [simd.zero(); BLOCK]);
        for j in 0..BLOCK {
            (q[j], carry) = simd.clear(
                simd.add(simd.spread::<1>(columns), carry),
                simd.splat(m[0]),
                k,
            );
            let moved = simd.down::<1>(simd.mul_low(columns, lowest, q[j]), simd.zero());
            columns = simd.add(moved, simd.mul_high(simd.zero(), lowest, q[j]));
        }
        add_product(simd, &mut t[start..], m, &q);
    }
    simd.store(t, carry);
    let mut carry = t[0];
    for (digit, column) in x.iter_mut().zip(&t[m.len()..]) {
        (*digit, carry) = ((column + carry) & S::MASK, (column + carry) >> S::BITS);
    }
    t.fill(0);
}

impl<S: Simd> Streamed<S> {
    /// `None` unless the digits are wide, the lanes are a block, and no column can overflow its lane.
    pub(super) fn boxed(simd: S, digits: usize) -> Option<Box<dyn Multiplier>> {
        let digits = digits.next_multiple_of(BLOCK);
        (S::WIDE && S::LANES == BLOCK && digits <= S::MAX_DIGITS)
            .then(|| Box::new(Self { simd, digits }) as _)
    }
}

impl<S: Simd> Multiplier for Streamed<S> {
    fn layout(&self) -> Layout {
        let digits = self.digits;
        Layout {
            digit_bits: S::BITS,
            digits,
            ways: 1,
            words: digits,
            scratch: 2 * digits,
        }
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, t: &mut [u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(BLOCK) {
                    add_product(simd, &mut t[start..], x, &spread_block(simd, &y[start..]));
                }
                reduce(simd, x, t, moduli);
            },
        );
    }

    fn square(&self, x: &mut [u64], moduli: &Moduli, t: &mut [u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(BLOCK) {
                    let (own, above) = x[start..].split_at(BLOCK);
                    let block = spread_block(simd, own);
                    add_product(simd, &mut t[2 * start + BLOCK..], above, &block);
                    // No later block reaches these columns, so they can be doubled, and take the block's square.
                    let diagonal = &mut t[2 * start..][..2 * BLOCK];
                    diagonal.iter_mut().for_each(|column| *column *= 2);
                    add_product(simd, diagonal, own, &block);
                }
                reduce(simd, x, t, moduli);
            },
        );
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let (mask, mut carry) = (opaque(bits[0].wrapping_neg()), 0);
        for digit in x {
            let sum = *digit + (*digit & mask);
            (*digit, carry) = (sum & S::MASK | carry, sum >> S::BITS);
        }
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || select::<S, 1>(simd, x, table, simd.splat(indices[0])),
        );
    }
}
