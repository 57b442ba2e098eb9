//! Montgomery multiplication of one or two numbers whose digits lie across the lanes, with the
//! whole running sum in registers. Constant time.
//!
//! With `SLOTS = 2` the lanes alternate between two numbers x and y, such as the two halves of an
//! RSA private operation, which then share every instruction:
//!
//! ```text
//!              register 0                 register 1
//! SLOTS = 1    x0 x1 x2 x3 x4 x5 x6 x7    x8 x9 ...
//! SLOTS = 2    x0 y0 x1 y1 x2 y2 x3 y3    x4 y4 ...
//! ```
//!
//! A lane of the sum is a *column*: a digit's place, with room for carries that have not moved yet.
//! R is the digit base to the power of the number of digits. To compute `a·b/R` modulo m, the
//! textbook loop does one *row* for each digit of b, and calls q the *quotient digit*:
//!
//! ```text
//! sum += a·b[i]
//! q    = the digit for which the lowest column of sum + q·m is a multiple of the digit base
//! sum += q·m
//! drop the lowest column, and move the others down by one place
//! ```
//!
//! This code differs from that loop in three ways:
//!
//! - q takes a while to compute, so `q·m` is added during the next row, after the move.
//! - The carry out of the dropped column is kept in a vector of its own, and is not added to the
//!   sum. No other carry moves until the end.
//! - A product of *wide*, 52-bit digits has a high half that belongs one column up. That half is
//!   added after the move, when its column has come down to the same lane. With narrow, 28-bit
//!   digits there is no high half, and `mul_high` does nothing.

use super::carry::{carry_once, normalise};
use super::multiplier::{Layout, Moduli, Multiplier, select};
use super::simd::Simd;
use crate::kernel::barrier::fence;

/// A square splits its registers into at most this many groups. See
/// [`Product::add_square_rows`].
const SQUARE_GROUPS: usize = 10;

/// `each_register!(|r| body)` writes `body` out for each `r` in `0..REGS`.
///
/// The compiler might choose to keep an ordinary loop, and the sum would then live in memory.
macro_rules! each_register {
    (|$r:ident| $body:expr) => {
        const { assert!(REGS <= 20) };
        each_register!($r, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19)
    };
    ($r:ident, $body:expr, $($index:literal)*) => {
        $(if const { $index < REGS } {
            // The `min` only keeps the index in range in the copies that are never run.
            let $r = usize::min($index, REGS - 1);
            $body;
        })*
    };
}

/// The multiplier for `SLOTS` numbers, 1 or 2, that together fit in `REGS` vector registers.
pub(super) struct Interleaved<S, const SLOTS: usize, const REGS: usize> {
    simd: S,
    /// The number of digits in each number, which is also the number of rows in a product.
    digits: usize,
}

impl<S: Simd, const SLOTS: usize, const REGS: usize> Interleaved<S, SLOTS, REGS> {
    /// Returns the multiplier, or `None` if the digits do not fit in the registers.
    pub(super) fn boxed(simd: S, digits: usize) -> Option<Box<dyn Multiplier>> {
        const {
            assert!(
                REGS * S::LANES / SLOTS <= S::MAX_DIGITS,
                "a column could overflow its lane"
            )
        };
        if digits * SLOTS > REGS * S::LANES {
            return None;
        }
        Some(Box::new(Self { simd, digits }))
    }
}

impl<S: Simd, const SLOTS: usize, const REGS: usize> Multiplier for Interleaved<S, SLOTS, REGS> {
    fn layout(&self) -> Layout {
        Layout {
            digit_bits: S::DIGIT_BITS,
            digits: self.digits,
            slots: SLOTS,
            words: REGS * S::LANES,
            scratch: 0,
            derived: REGS * S::LANES,
        }
    }

    /// Derives the *lowered* moduli, in which digit i + 1 stands in the place of digit i.
    fn derive(&self, lowered: &mut [u64], digits: &[u64], _k: &[u64], _scratch: &mut [u64]) {
        let above_lowest = &digits[SLOTS..];
        lowered[..above_lowest.len()].copy_from_slice(above_lowest);
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, _scratch: &mut [u64]) {
        let Self { simd, digits } = *self;
        simd.with_features(
            #[inline(always)]
            move || {
                let mut product = Product::<S, SLOTS, REGS>::new(simd, moduli);
                product.add_first_rows(&load_registers(simd, x), &y[..digits * SLOTS]);
                product.finish(x);
            },
        );
    }

    fn square(&self, x: &mut [u64], moduli: &Moduli, _scratch: &mut [u64]) {
        let Self { simd, digits } = *self;
        simd.with_features(
            #[inline(always)]
            move || {
                // Double from the top down, so that each register sees the one below it undoubled.
                let mut doubled = load_registers::<S, REGS>(simd, x);
                for r in (0..REGS).rev() {
                    let below = if r > 0 { doubled[r - 1] } else { simd.zero() };
                    doubled[r] = doubled_register::<S, SLOTS>(simd, below, doubled[r]);
                }

                // One call for each of the `SQUARE_GROUPS`, each compiled for its own registers.
                let mut product = Product::<S, SLOTS, REGS>::new(simd, moduli);
                let a = &x[..REGS * S::LANES];
                product.add_square_rows::<0>(a, digits, &doubled);
                product.add_square_rows::<1>(a, digits, &doubled);
                product.add_square_rows::<2>(a, digits, &doubled);
                product.add_square_rows::<3>(a, digits, &doubled);
                product.add_square_rows::<4>(a, digits, &doubled);
                product.add_square_rows::<5>(a, digits, &doubled);
                product.add_square_rows::<6>(a, digits, &doubled);
                product.add_square_rows::<7>(a, digits, &doubled);
                product.add_square_rows::<8>(a, digits, &doubled);
                product.add_square_rows::<9>(a, digits, &doubled);
                product.finish(x);
            },
        );
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                let mut sum = load_registers::<S, REGS>(simd, x);
                let masks = simd.equal_mask(simd.load_repeated::<SLOTS>(bits), simd.splat(1));
                for v in &mut sum {
                    *v = simd.add(*v, simd.and(*v, masks));
                }

                // One pass is enough: a doubled digit is even, so it has room for the bit that
                // comes up from below.
                carry_once::<S, SLOTS, REGS>(simd, &mut sum);
                store_registers(simd, x, &sum);
            },
        );
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || select::<S, REGS>(simd, x, table, simd.load_repeated::<SLOTS>(indices)),
        );
    }
}

/// The state of a Montgomery product between two rows. All of it is meant to stay in registers.
///
/// `m0`, `k`, `q` and `carry` hold one value for each slot, repeated across the vector.
struct Product<'a, S: Simd, const SLOTS: usize, const REGS: usize> {
    simd: S,
    moduli: Moduli<'a>,
    /// The lowest digit of the modulus.
    m0: S::Vector,
    /// −m⁻¹ modulo the digit base.
    k: S::Vector,
    /// The columns that have not been dropped yet, lowest first.
    sum: [S::Vector; REGS],
    /// Products of the operands that have yet to be added to `sum`. See [`Self::USES_PENDING`].
    pending: [S::Vector; REGS],
    /// The quotient digit of the last row, whose multiple of the modulus has yet to be added.
    q: S::Vector,
    /// The carry out of the column that the last row dropped.
    carry: S::Vector,
}

impl<'a, S: Simd, const SLOTS: usize, const REGS: usize> Product<'a, S, SLOTS, REGS> {
    /// Whether the products of the operands are collected in `pending` instead of in `sum`.
    ///
    /// That shortens the chain of dependent instructions through `sum`, but takes twice the
    /// registers. So it suits a short row, which is limited by latency and has registers to spare.
    const USES_PENDING: bool = REGS <= 5;

    #[inline(always)]
    fn new(simd: S, moduli: &Moduli<'a>) -> Self {
        let Moduli { digits, derived, k } = *moduli;
        Self {
            simd,
            // Cutting these to a constant length here removes the bounds checks from the rows.
            moduli: Moduli {
                digits: &digits[..REGS * S::LANES],
                derived: &derived[..REGS * S::LANES],
                k,
            },
            m0: simd.load_repeated::<SLOTS>(digits),
            k: simd.load_repeated::<SLOTS>(k),
            sum: [simd.zero(); REGS],
            pending: [simd.zero(); REGS],
            q: simd.zero(),
            carry: simd.zero(),
        }
    }

    /// Starts the product with one row for each digit in `b_digits`.
    ///
    /// This is [`Self::add_rows`], except that the first row has no earlier `q·m` to add.
    #[inline(always)]
    fn add_first_rows(&mut self, a: &[S::Vector; REGS], b_digits: &[u64]) {
        let simd = self.simd;
        let b = simd.load_repeated::<SLOTS>(b_digits);
        each_register!(|r| self.sum[r] = simd.mul_low(simd.zero(), a[r], b));
        self.find_quotient_digit();
        self.move_down_and_add_high_halves(a, 0, b);

        self.add_rows(a, 0, &b_digits[SLOTS..]);
    }

    /// Does one row for each digit in `b_digits`. The registers of `a` below `first_register` count
    /// as zero.
    #[inline(always)]
    fn add_rows(&mut self, a: &[S::Vector; REGS], first_register: usize, b_digits: &[u64]) {
        let simd = self.simd;
        let (b_digits, _) = b_digits.as_chunks::<SLOTS>();
        for digit in b_digits {
            // Without this, the compiler loads the moduli once before the loop, although there are
            // no registers left to hold them.
            fence();

            let b = simd.load_repeated::<SLOTS>(digit);
            let previous_q = self.q;
            each_register!(|r| {
                if r >= first_register {
                    let accumulator = self.accumulator(r);
                    *accumulator = simd.mul_low(*accumulator, a[r], b);
                }
                self.add_modulus_multiple(r, previous_q);
                if r == 0 {
                    // The next quotient digit is on the critical path, so start on it as soon as
                    // the lowest column is complete.
                    self.find_quotient_digit();
                }
            });
            self.move_down_and_add_high_halves(a, first_register, b);
        }
    }

    /// Does the rows of the square of `a` for the digits in one group of registers. `doubled` is
    /// 2a, and `digits` is the number of digits in each slot.
    ///
    /// A product of digits from two different groups occurs twice in a square. So the digits of a
    /// group are multiplied by this operand, which saves nearly half the products:
    ///
    /// ```text
    /// lower groups      this group      higher groups
    /// zero              a               2a
    /// ```
    #[inline(always)]
    fn add_square_rows<const GROUP: usize>(
        &mut self,
        a: &[u64],
        digits: usize,
        doubled: &[S::Vector; REGS],
    ) {
        // The registers may run out before the last of the `SQUARE_GROUPS` groups.
        if const { GROUP * REGS.div_ceil(SQUARE_GROUPS) >= REGS } {
            return;
        }
        let simd = self.simd;
        let group_len = REGS.div_ceil(SQUARE_GROUPS);
        let first_register = GROUP * group_len;
        let end_register = first_register + group_len;

        let mut operand = *doubled;
        for r in first_register..end_register.min(REGS) {
            operand[r] = simd.load(&a[r * S::LANES..]);
        }
        if end_register < REGS {
            // With wide digits, doubling shifted this group's top bit into the next register. This
            // group is now undoubled and has that bit itself, so redo that register without it.
            let next = simd.load(&a[end_register * S::LANES..]);
            operand[end_register] = doubled_register::<S, SLOTS>(simd, simd.zero(), next);
        }

        // The digits may end inside this group, or before it.
        let first_word = first_register * S::LANES;
        let end_word = (end_register * S::LANES).min(digits * SLOTS);
        let group_digits = a.get(first_word..end_word).unwrap_or_default();
        if const { GROUP == 0 } {
            self.add_first_rows(&operand, group_digits);
        } else {
            self.add_rows(&operand, first_register, group_digits);
        }
    }

    /// Adds what the last row left over, propagates the carries, and stores the result in `out`.
    #[inline(always)]
    fn finish(mut self, out: &mut [u64]) {
        let simd = self.simd;
        let carry_in_lowest_column = simd.move_up::<SLOTS>(self.carry, simd.zero());
        self.sum[0] = simd.add(self.sum[0], carry_in_lowest_column);
        each_register!(|r| self.add_modulus_multiple(r, self.q));

        normalise::<S, SLOTS, REGS>(simd, &mut self.sum);
        store_registers(simd, out, &self.sum);
    }

    /// Returns the vector that collects the operands' products for register `r`.
    #[inline(always)]
    fn accumulator(&mut self, r: usize) -> &mut S::Vector {
        if Self::USES_PENDING {
            &mut self.pending[r]
        } else {
            &mut self.sum[r]
        }
    }

    /// Adds `q·m`, and whatever is pending, to register `r` of the sum.
    ///
    /// The sum has moved down by one column since `q` was found. So the low half of `q·m[j]` now
    /// belongs to column j − 1, which is where the lowered modulus has `m[j]`, and the high half
    /// belongs to column j. The low half of `q·m[0]` fell in the dropped column, and `carry`
    /// already accounts for it.
    #[inline(always)]
    fn add_modulus_multiple(&mut self, r: usize, q: S::Vector) {
        let simd = self.simd;
        let lowered = simd.load(&self.moduli.derived[r * S::LANES..]);
        let modulus = simd.load(&self.moduli.digits[r * S::LANES..]);

        let sum = simd.mul_high(self.sum[r], modulus, q);
        self.sum[r] = if Self::USES_PENDING {
            simd.add(sum, simd.mul_low(self.pending[r], lowered, q))
        } else {
            simd.mul_low(sum, lowered, q)
        };
        self.pending[r] = simd.zero();
    }

    /// Finds the quotient digit that cancels the lowest column, and the carry out of that column.
    #[inline(always)]
    fn find_quotient_digit(&mut self) {
        let simd = self.simd;
        let lowest_column = simd.add(simd.repeat_lowest::<SLOTS>(self.sum[0]), self.carry);
        (self.q, self.carry) = simd.montgomery_step(lowest_column, self.m0, self.k);
    }

    /// Ends a row: drops the lowest column, and adds the high halves of `a·b`, whose columns have
    /// just moved down to the lanes of `a`.
    #[inline(always)]
    fn move_down_and_add_high_halves(
        &mut self,
        a: &[S::Vector; REGS],
        first_register: usize,
        b: S::Vector,
    ) {
        let simd = self.simd;
        each_register!(|r| {
            let above = if r + 1 < REGS {
                self.sum[r + 1]
            } else {
                simd.zero()
            };
            self.sum[r] = simd.move_down::<SLOTS>(self.sum[r], above);

            if r >= first_register {
                let accumulator = self.accumulator(r);
                *accumulator = simd.mul_high(*accumulator, a[r], b);
            }
        });
    }
}

/// Returns a register of 2a, given that register `v` of a and the register `below` it.
#[inline(always)]
fn doubled_register<S: Simd, const SLOTS: usize>(
    simd: S,
    below: S::Vector,
    v: S::Vector,
) -> S::Vector {
    let digits_below = simd.move_up::<SLOTS>(below, v);
    simd.doubled_digit(v, digits_below)
}

#[inline(always)]
fn load_registers<S: Simd, const REGS: usize>(simd: S, x: &[u64]) -> [S::Vector; REGS] {
    let x = &x[..REGS * S::LANES];
    let mut registers = [simd.zero(); REGS];
    for r in 0..REGS {
        registers[r] = simd.load(&x[r * S::LANES..]);
    }
    registers
}

#[inline(always)]
fn store_registers<S: Simd, const REGS: usize>(
    simd: S,
    x: &mut [u64],
    registers: &[S::Vector; REGS],
) {
    let x = &mut x[..REGS * S::LANES];
    for r in 0..REGS {
        simd.store(&mut x[r * S::LANES..], registers[r]);
    }
}
