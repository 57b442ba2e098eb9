//! The scalar inner loops in plain Rust, for every target and in constant time. B is 2⁶⁴.
//!
//! Eight limbs are multiplied by eight in Comba's order, a column at a time, where column c is the
//! sum of the products `a[i]·b[j]` with i + j = c. Each product then costs one multiplication and
//! three additions in one carry chain, and the running sum takes three registers. Going a row at a
//! time, where a row is one limb times eight, would cost four additions, and a register for each
//! column.
//!
//! [`pin_sum`], [`force_reload`] and [`opaque`] return their arguments unchanged. They are
//! optimiser barriers, which keep the compiled loops in that shape.

use super::add::add;
use super::schoolbook::{InnerLoops, Window};
use crate::kernel::barrier::{force_reload, opaque, pin_sum};
use crate::kernel::carry;
use crate::kernel::unroll::unroll;

/// The inner loops that need no CPU feature.
#[derive(Clone, Copy)]
pub(super) struct Portable;

/// What one column passes to the next, in two limbs, lowest first.
type Carry = [u64; 2];

/// The sum of one column, in three limbs, lowest first.
///
/// The carry from the column below is added last, so that the CPU can start on a column's products
/// before the column below is finished.
struct ColumnSum([u64; 3]);

impl ColumnSum {
    /// Starts a sum that holds `limb`.
    #[inline(always)]
    fn starting_at(limb: u64) -> Self {
        Self(pin_sum([limb, 0, 0]))
    }

    #[inline(always)]
    fn add(&mut self, value: u128) {
        let [low, middle, high] = self.0;
        let lower_limbs = (u128::from(middle) << 64) | u128::from(low);
        let (sum, carry) = carry::add_double_words(lower_limbs, value);
        self.0 = pin_sum([sum as u64, (sum >> 64) as u64, high + carry::as_word(carry)]);
    }

    #[inline(always)]
    fn add_carry(&mut self, [low, high]: Carry) {
        self.add((u128::from(high) << 64) | u128::from(low));
    }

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
        self.add(u128::from(a) * u128::from(b));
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

    /// Returns the carry into the next column.
    #[inline(always)]
    fn carry(&self) -> Carry {
        [self.0[1], self.0[2]]
    }

    /// Adds `carry` to this sum of `column`, and replaces it with the carry into the next column.
    /// Returns the finished limb. Column 0 has no carry to add.
    #[inline(always)]
    fn finish(mut self, column: usize, carry: &mut Carry) -> u64 {
        if column > 0 {
            self.add_carry(*carry);
        }
        *carry = self.carry();
        self.lowest_limb()
    }
}

/// Computes columns 8 to 15 of a product of eight limbs by eight, given the carry out of column 7.
/// `include` chooses the products, as in [`ColumnSum::add_products`].
#[inline(always)]
fn upper_half(
    mut carry: Carry,
    mut operands: [&[u64; 8]; 2],
    include: impl Fn(usize, usize) -> bool,
) -> Window {
    let mut window = Window::default();
    unroll!(column in 0..8 => {
        if column < 7 {
            let mut sum = ColumnSum::starting_at(0);
            sum.add_products(8 + column, &mut operands, &include);
            window[column] = sum.finish(8 + column, &mut carry);
        }
    });

    // Column 15 has no products.
    window[7] = carry[0];
    window
}

/// Computes `t + window + a·b`. Leaves the lower eight limbs in `t` and returns the upper eight.
#[inline(always)]
fn add_eight_rows(window: Window, t: &mut [u64; 8], a: &[u64; 8], b: &[u64; 8]) -> Window {
    let mut carry = Carry::default();
    let mut operands = [a, b];
    unroll!(column in 0..8 => {
        let mut sum = ColumnSum::starting_at(t[column]);
        sum.add_limb(window[column]);
        sum.add_products(column, &mut operands, |_, _| true);
        t[column] = sum.finish(column, &mut carry);
    });
    upper_half(carry, operands, |_, _| true)
}

/// Computes `t + window + a·b`. Leaves the lowest limb in `t` and returns the eight above it.
#[inline(always)]
fn add_one_row(mut window: Window, t: &mut u64, a: u64, b: &[u64; 8]) -> Window {
    // `t` enters as the first carry.
    let mut carry = *t;
    for (limb, &b) in window.iter_mut().zip(b) {
        (*limb, carry) = a.carrying_mul_add(b, *limb, carry);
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
        let mut carry = Carry::default();
        let mut operands = [a, a];
        unroll!(column in 0..8 => {
            let mut sum = ColumnSum::starting_at(t[column]);
            sum.add_products(column, &mut operands, |i, j| i < j);
            t[column] = sum.finish(column, &mut carry);
        });
        upper_half(carry, operands, |i, j| i < j)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reduce_group(self, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window {
        let mut carry = Carry::default();
        let mut last_q = 0;
        unroll!(column in 0..8 => {
            // Below `column`, `t` already holds the limbs of q. The newest is ready last, so its
            // product is added last, from `last_q`.
            let mut sum = ColumnSum::starting_at(t[column]);
            sum.add_products(column, &mut [t, m], |i, _| i + 1 < column);
            if column > 0 {
                sum.add_product(last_q, m[1]);
                sum.add_carry(carry);
            }

            // The next limb of q makes this column zero.
            last_q = sum.lowest_limb().wrapping_mul(k);
            t[column] = last_q;
            sum.add_product(last_q, m[0]);
            carry = sum.carry();
        });
        upper_half(carry, [t, m], |_, _| true)
    }

    fn double_and_add_diagonal(self, t: &mut [u64], a: &[u64]) {
        let mut shifted_out = 0;
        let mut carry = false;

        // A multiplication overwrites the carry flag. So four squares are computed before any is
        // added, and the carry stays in its flag for eight limbs.
        let (t_groups, t_rest) = t.as_chunks_mut::<8>();
        let (a_groups, a_rest) = a.as_chunks::<4>();
        for (t, a) in t_groups.iter_mut().zip(a_groups) {
            carry = double_and_add_squares(t, a, &mut shifted_out, carry);
        }
        double_and_add_squares(t_rest, a_rest, &mut shifted_out, carry);
    }
}

/// Doubles `t`, and adds to it `carry` and the square of each of up to four limbs `a`. Returns the
/// carry out.
///
/// `shifted_out` is the top bit of the limb below `t`, and is replaced with the top bit of `t`.
#[inline(always)]
fn double_and_add_squares(t: &mut [u64], a: &[u64], shifted_out: &mut u64, carry: bool) -> bool {
    let mut squares = [0; 8];
    for (i, &limb) in a.iter().enumerate() {
        (squares[2 * i], squares[2 * i + 1]) = limb.carrying_mul(limb, 0);
    }
    for limb in t.iter_mut() {
        // The barrier keeps the compiler from using a double shift, which is slow on AMD's CPUs.
        let top_bit = opaque(*limb >> 63);
        *limb = (*limb << 1) + *shifted_out;
        *shifted_out = top_bit;
    }
    add(t, &squares[..t.len()], carry)
}
