//! The scalar loops in plain Rust, for every target.
//!
//! Eight limbs meet eight a column at a time (Comba's order). A product then costs one multiplication and three
//! additions in one carry chain, and the sum takes three registers. A row at a time would cost four additions, and
//! a register for each column.

use super::schoolbook::{Loops, Window};
use crate::kernel::carry::{self, add_with_carry};
use crate::kernel::barrier::{afresh, in_place};
use crate::kernel::unroll::unroll;

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// The sum of one column, with the carry from those below, in three limbs.
#[derive(Default)]
struct Column([u64; 3]);

impl Column {
    /// Only before the column's products, while the sum is too small to reach its third limb.
    #[inline(always)]
    fn add_limb(&mut self, limb: u64) {
        let [low, middle, high] = self.0;
        let (low, carry) = low.overflowing_add(limb);
        self.0 = in_place([low, middle + carry::as_word(carry), high]);
    }

    #[inline(always)]
    fn add_product(&mut self, a: u64, b: u64) {
        let [low, middle, high] = self.0.map(u128::from);
        let (sum, carry) = (middle << 64 | low).overflowing_add(u128::from(a) * u128::from(b));
        self.0 = in_place([
            sum as u64,
            (sum >> 64) as u64,
            high as u64 + carry::as_word(carry),
        ]);
    }

    /// Returns the column's limb, and moves on to the next.
    #[inline(always)]
    fn finish(&mut self) -> u64 {
        let [low, middle, high] = self.0;
        self.0 = [middle, high, 0];
        low
    }

    /// Adds the products `aᵢ·bⱼ` with i + j = `column`, of the pairs that `meet`.
    #[inline(always)]
    fn add_products(
        &mut self,
        column: usize,
        [a, b]: &mut [&[u64; 8]; 2],
        meet: impl Fn(usize, usize) -> bool,
    ) {
        (*a, *b) = (afresh(a), afresh(b));
        unroll!(i in 0..8 => if i <= column && column - i < 8 && meet(i, column - i) {
            self.add_product(a[i], b[column - i]);
        });
    }

    /// The upper eight columns of the same.
    #[inline(always)]
    fn upper_half(
        mut self,
        mut operands: [&[u64; 8]; 2],
        meet: impl Fn(usize, usize) -> bool,
    ) -> Window {
        let mut window = Window::default();
        unroll!(column in 0..8 => {
            self.add_products(8 + column, &mut operands, &meet);
            window[column] = self.finish();
        });
        window
    }
}

/// [`Loops::rows`] for eight limbs.
#[inline(always)]
fn block(window: Window, t: &mut [u64; 8], a: &[u64; 8], b: &[u64; 8]) -> Window {
    let (mut sum, mut operands) = (Column::default(), [a, b]);
    unroll!(column in 0..8 => {
        sum.add_limb(t[column]);
        sum.add_limb(window[column]);
        sum.add_products(column, &mut operands, |_, _| true);
        t[column] = sum.finish();
    });
    sum.upper_half(operands, |_, _| true)
}

/// [`Loops::rows`] for one limb.
#[inline(always)]
fn row(mut window: Window, t: &mut u64, a: u64, b: &[u64; 8]) -> Window {
    let mut carry = *t;
    for (column, &b) in window.iter_mut().zip(b) {
        (*column, carry) = a.carrying_mul_add(b, *column, carry);
    }
    *t = window[0];
    std::array::from_fn(|i| if i < 7 { window[i + 1] } else { carry })
}

impl Loops for Portable {
    fn add_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64 {
        assert_eq!(t.len(), a.len());
        let mut carry = 0;
        for (t, &a) in t.iter_mut().zip(a) {
            // (B−1)² + 2(B−1) = B² − 1: a product and two limbs fit two limbs.
            (*t, carry) = a.carrying_mul_add(b, *t, carry);
        }
        carry
    }

    fn sub_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64 {
        assert_eq!(t.len(), a.len());
        let mut borrow = 0;
        for (t, &a) in t.iter_mut().zip(a) {
            // t − x = !(!t + x), and the carry of the one is the borrow of the other.
            let (low, high) = a.carrying_mul_add(b, !*t, borrow);
            (*t, borrow) = (!low, high);
        }
        borrow
    }

    #[inline(always)]
    fn rows(self, mut window: Window, t: &mut [u64], a: &[u64], b: &[u64; 8]) -> Window {
        assert_eq!(t.len(), a.len());
        let ((t_groups, t_rest), (a_groups, a_rest)) = (t.as_chunks_mut(), a.as_chunks());
        for (t, a) in t_groups.iter_mut().zip(a_groups) {
            window = block(window, t, a, b);
        }
        for (t, &a) in t_rest.iter_mut().zip(a_rest) {
            window = row(window, t, a, b);
        }
        window
    }

    #[inline(always)]
    fn triangle(self, t: &mut [u64; 8], a: &[u64; 8]) -> Window {
        let (mut sum, mut operands) = (Column::default(), [a, a]);
        unroll!(column in 0..8 => {
            sum.add_limb(t[column]);
            sum.add_products(column, &mut operands, |i, j| i < j);
            t[column] = sum.finish();
        });
        sum.upper_half(operands, |i, j| i < j)
    }

    #[inline(always)]
    fn clear(self, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window {
        let mut sum = Column::default();
        unroll!(column in 0..8 => {
            sum.add_limb(t[column]);
            sum.add_products(column, &mut [t, m], |i, _| i < column);
            t[column] = sum.0[0].wrapping_mul(k);
            sum.add_product(t[column], m[0]);
            sum.finish();
        });
        sum.upper_half([t, m], |_, _| true)
    }

    fn double_and_add_diagonal(self, t: &mut [u64], a: &[u64]) {
        let (mut shifted_out, mut carry) = (0, false);
        for ([even, odd], &a) in t.as_chunks_mut().0.iter_mut().zip(a) {
            let (low, high) = a.carrying_mul(a, shifted_out);
            let doubled = (*even << 1, *odd << 1 | *even >> 63);
            shifted_out = *odd >> 63;
            (*even, carry) = add_with_carry(doubled.0, low, carry);
            (*odd, carry) = add_with_carry(doubled.1, high, carry);
        }
    }
}
