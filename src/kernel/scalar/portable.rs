//! The scalar inner loops in plain Rust, for every target. B is 2⁶⁴.
//!
//! Eight limbs are multiplied by eight in Comba's order, a column at a time, where column c is the
//! sum of the products `a[i]·b[j]` with i + j = c. Each product then costs one multiplication and
//! three additions in one carry chain, and the running sum takes three registers. Going a row at a
//! time, where a row is one limb times eight, would cost four additions, and a register for each
//! column.
//!
//! [`pin_sum`] and [`force_reload`] return their arguments unchanged. They are optimiser barriers,
//! which keep the compiled loops in that shape.

use super::schoolbook::{InnerLoops, Window};
use crate::kernel::barrier::{force_reload, pin_sum};
use crate::kernel::carry::{self, add_with_carry};
use crate::kernel::unroll::unroll;

/// The inner loops that need no CPU feature.
#[derive(Clone, Copy)]
pub(super) struct Portable;

/// The sum of one column and the carry from the columns below it, in three limbs, lowest first.
#[derive(Default)]
struct ColumnSum([u64; 3]);

impl ColumnSum {
    /// Adds one limb. This must come before the column's products, while the sum is too small for a
    /// carry to reach its third limb.
    #[inline(always)]
    fn add_limb(&mut self, limb: u64) {
        let [low, middle, high] = self.0;
        let (low, carry) = low.overflowing_add(limb);
        self.0 = pin_sum([low, middle + carry::as_word(carry), high]);
    }

    /// Adds `a·b`.
    #[inline(always)]
    fn add_product(&mut self, a: u64, b: u64) {
        let [low, middle, high] = self.0;
        let lower_limbs = (u128::from(middle) << 64) | u128::from(low);
        let product = u128::from(a) * u128::from(b);
        let (sum, carry) = lower_limbs.overflowing_add(product);
        self.0 = pin_sum([sum as u64, (sum >> 64) as u64, high + carry::as_word(carry)]);
    }

    /// Adds each product `a[i]·b[j]` for which i + j = `column` and `include(i, j)` holds.
    ///
    /// After inlining, all the indices are constants and the conditions vanish.
    #[inline(always)]
    fn add_products(
        &mut self,
        column: usize,
        [a, b]: &mut [&[u64; 8]; 2],
        include: impl Fn(usize, usize) -> bool,
    ) {
        *a = force_reload(a);
        *b = force_reload(b);
        unroll!(i in 0..8 => {
            if i <= column && column - i < 8 && include(i, column - i) {
                self.add_product(a[i], b[column - i]);
            }
        });
    }

    #[inline(always)]
    fn lowest_limb(&self) -> u64 {
        self.0[0]
    }

    /// Returns the finished limb of this column, and keeps the rest as the carry into the next.
    #[inline(always)]
    fn finish_column(&mut self) -> u64 {
        let [low, middle, high] = self.0;
        self.0 = [middle, high, 0];
        low
    }

    /// Computes columns 8 to 15 of a product of eight limbs by eight, once column 7 is finished.
    /// `include` chooses the products, as in [`Self::add_products`].
    #[inline(always)]
    fn finish_upper_half(
        mut self,
        mut operands: [&[u64; 8]; 2],
        include: impl Fn(usize, usize) -> bool,
    ) -> Window {
        let mut window = Window::default();
        unroll!(column in 0..8 => {
            self.add_products(8 + column, &mut operands, &include);
            window[column] = self.finish_column();
        });
        window
    }
}

/// Computes `t + window + a·b`. Leaves the lower eight limbs in `t` and returns the upper eight.
#[inline(always)]
fn add_eight_rows(window: Window, t: &mut [u64; 8], a: &[u64; 8], b: &[u64; 8]) -> Window {
    let mut sum = ColumnSum::default();
    let mut operands = [a, b];
    unroll!(column in 0..8 => {
        sum.add_limb(t[column]);
        sum.add_limb(window[column]);
        sum.add_products(column, &mut operands, |_, _| true);
        t[column] = sum.finish_column();
    });
    sum.finish_upper_half(operands, |_, _| true)
}

/// Computes `t + window + a·b`. Leaves the lowest limb in `t` and returns the eight above it.
#[inline(always)]
fn add_one_row(mut window: Window, t: &mut u64, a: u64, b: &[u64; 8]) -> Window {
    let mut carry = *t;
    for (column, &b) in window.iter_mut().zip(b) {
        (*column, carry) = a.carrying_mul_add(b, *column, carry);
    }
    *t = window[0];
    std::array::from_fn(|i| if i < 7 { window[i + 1] } else { carry })
}

// The three methods that work on a group of eight limbs are long once they are unrolled, and have
// some twenty callers. Only a release build pays the compile time of a copy for each caller.
impl InnerLoops for Portable {
    fn add_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64 {
        assert_eq!(t.len(), a.len());
        let mut carry = 0;
        for (t, &a) in t.iter_mut().zip(a) {
            // A product and two more limbs fit in two limbs: (B − 1)² + 2(B − 1) = B² − 1.
            (*t, carry) = a.carrying_mul_add(b, *t, carry);
        }
        carry
    }

    fn sub_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64 {
        assert_eq!(t.len(), a.len());
        let mut borrow = 0;
        for (t, &a) in t.iter_mut().zip(a) {
            // t − x = !(!t + x), and the carry of that sum is the borrow of the difference.
            let (low, high) = a.carrying_mul_add(b, !*t, borrow);
            *t = !low;
            borrow = high;
        }
        borrow
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_mul_group(
        self,
        mut window: Window,
        t: &mut [u64],
        a: &[u64],
        group: &[u64; 8],
    ) -> Window {
        assert_eq!(t.len(), a.len());
        let (t_groups, t_rest) = t.as_chunks_mut();
        let (a_groups, a_rest) = a.as_chunks();

        for (t, a) in t_groups.iter_mut().zip(a_groups) {
            window = add_eight_rows(window, t, a, group);
        }
        for (t, &a) in t_rest.iter_mut().zip(a_rest) {
            window = add_one_row(window, t, a, group);
        }
        window
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_cross_products(self, t: &mut [u64; 8], a: &[u64; 8]) -> Window {
        let mut sum = ColumnSum::default();
        let mut operands = [a, a];
        unroll!(column in 0..8 => {
            sum.add_limb(t[column]);
            sum.add_products(column, &mut operands, |i, j| i < j);
            t[column] = sum.finish_column();
        });
        sum.finish_upper_half(operands, |i, j| i < j)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reduce_group(self, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window {
        let mut sum = ColumnSum::default();
        unroll!(column in 0..8 => {
            // Below `column`, `t` already holds the limbs of q.
            sum.add_limb(t[column]);
            sum.add_products(column, &mut [t, m], |i, _| i < column);

            // The next limb of q makes this column zero.
            t[column] = sum.lowest_limb().wrapping_mul(k);
            sum.add_product(t[column], m[0]);
            sum.finish_column();
        });
        sum.finish_upper_half([t, m], |_, _| true)
    }

    fn double_and_add_diagonal(self, t: &mut [u64], a: &[u64]) {
        let (pairs, _) = t.as_chunks_mut();
        let mut shifted_out = 0;
        let mut carry = false;
        for ([even, odd], &a) in pairs.iter_mut().zip(a) {
            // The bit that doubling shifted out of the pair below is added along with the square.
            let (square_low, square_high) = a.carrying_mul(a, shifted_out);
            let doubled_even = *even << 1;
            let doubled_odd = (*odd << 1) | (*even >> 63);
            shifted_out = *odd >> 63;

            (*even, carry) = add_with_carry(doubled_even, square_low, carry);
            (*odd, carry) = add_with_carry(doubled_odd, square_high, carry);
        }
    }
}
