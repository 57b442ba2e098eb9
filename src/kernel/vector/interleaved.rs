//! One number, or both halves of a private operation, spread across the lanes.
//!
//! The whole running sum stays in `REGS` registers. A row adds one digit's multiple of the operand,
//! and the multiple of the modulus that clears the lowest column; then every column moves down one
//! place. With `W = 2` the lanes alternate between two numbers, which then share every instruction.

use super::carry::{carry_once, normalise};
use super::multiplier::{Layout, Moduli, Multiplier, select};
use super::simd::Simd;
use crate::kernel::barrier::fence;

/// `for r in 0..REGS`, written out. If the compiler chose to keep the loop, the sum would live in memory.
macro_rules! each_register {
    (|$r:ident| $body:expr) => {
        const { assert!(REGS <= 20) };
        each_register!($r, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19)
    };
    ($r:ident, $body:expr, $($index:literal)*) => {
        $(if const { $index < REGS } {
            let $r = usize::min($index, REGS - 1);
            $body;
        })*
    };
}

pub(super) struct Interleaved<S, const W: usize, const REGS: usize> {
    simd: S,
    digits: usize,
}

/// A product in the making.
struct Product<'a, S: Simd, const W: usize, const REGS: usize> {
    simd: S,
    moduli: Moduli<'a>,
    /// The lowest digit of the moduli and their constants k, in every lane.
    lowest: (S::Vector, S::Vector),
    sum: [S::Vector; REGS],
    /// More of the sum, kept apart so that products of the operands do not lengthen its chain.
    pending: [S::Vector; REGS],
    /// The last row's quotient digit. Its multiple of the modulus is added during the next row.
    q: S::Vector,
    /// The carry out of the column that the last row dropped.
    carry: S::Vector,
}

impl<'a, S: Simd, const W: usize, const REGS: usize> Product<'a, S, W, REGS> {
    /// A short row waits on latency and has registers to spare. A long one has neither.
    const SHORT: bool = REGS <= 5;

    #[inline(always)]
    fn new(simd: S, Moduli { digits, lowered, k }: &Moduli<'a>) -> Self {
        let moduli = Moduli {
            digits: &digits[..REGS * S::LANES],
            lowered: &lowered[..REGS * S::LANES],
            k,
        };
        let (lowest, zero) = ((simd.repeat::<W>(digits), simd.repeat::<W>(k)), simd.zero());
        Self {
            simd,
            moduli,
            lowest,
            sum: [zero; REGS],
            pending: [zero; REGS],
            q: zero,
            carry: zero,
        }
    }

    /// Adds to register `r` of the sum what is pending, and `q` times the modulus. The sum has moved
    /// down since q was found, so low halves meet the lowered modulus and high halves the modulus.
    #[inline(always)]
    fn settle(&mut self, r: usize, q: S::Vector) {
        let (simd, at) = (self.simd, r * S::LANES);
        let (lowered, modulus) = (
            simd.load(&self.moduli.lowered[at..]),
            simd.load(&self.moduli.digits[at..]),
        );
        let sum = simd.mul_high(self.sum[r], modulus, q);
        self.sum[r] = if Self::SHORT {
            simd.add(sum, simd.mul_low(self.pending[r], lowered, q))
        } else {
            simd.mul_low(sum, lowered, q)
        };
        self.pending[r] = simd.zero();
    }

    /// A row for each digit in `multipliers`. The registers of `a` below `first` count as zero.
    #[inline(always)]
    fn rows(&mut self, a: &[S::Vector; REGS], first: usize, multipliers: &[u64]) {
        let simd = self.simd;
        for digit in multipliers.as_chunks::<W>().0 {
            // Else the moduli are loaded ahead of the loop, into registers that are not there.
            fence();
            let (b, q) = (simd.repeat::<W>(digit), self.q);
            each_register!(|r| {
                if r >= first {
                    let target = if Self::SHORT {
                        &mut self.pending[r]
                    } else {
                        &mut self.sum[r]
                    };
                    *target = simd.mul_low(*target, a[r], b);
                }
                self.settle(r, q);
                if r == 0 {
                    // The next quotient digit is on the critical path, so it starts at once.
                    self.clear();
                }
            });
            self.move_down(a, first, b);
        }
    }

    /// [`Self::rows`] from the start, where the first row has no multiple of the modulus to add.
    #[inline(always)]
    fn first_rows(&mut self, a: &[S::Vector; REGS], multipliers: &[u64]) {
        let (simd, b) = (self.simd, self.simd.repeat::<W>(multipliers));
        each_register!(|r| self.sum[r] = simd.mul_low(simd.zero(), a[r], b));
        self.clear();
        self.move_down(a, 0, b);
        self.rows(a, 0, &multipliers[W..]);
    }

    /// Finds the quotient digit for the lowest column.
    #[inline(always)]
    fn clear(&mut self) {
        let column = self
            .simd
            .add(self.simd.spread::<W>(self.sum[0]), self.carry);
        (self.q, self.carry) = self.simd.clear(column, self.lowest.0, self.lowest.1);
    }

    /// Drops the lowest column, which brings the others to where the high halves of `a·b` belong.
    #[inline(always)]
    fn move_down(&mut self, a: &[S::Vector; REGS], first: usize, b: S::Vector) {
        let simd = self.simd;
        each_register!(|r| {
            self.sum[r] = simd.down::<W>(
                self.sum[r],
                if r + 1 < REGS {
                    self.sum[r + 1]
                } else {
                    simd.zero()
                },
            );
            if r >= first {
                let target = if Self::SHORT {
                    &mut self.pending[r]
                } else {
                    &mut self.sum[r]
                };
                *target = simd.mul_high(*target, a[r], b);
            }
        });
    }

    /// The rows of a square for the digits in one tenth of the registers.
    ///
    /// Those digits meet one another as they are, the digits above them doubled, and the digits below
    /// them not at all, since each of these has had its turn. That saves nearly half the products.
    #[inline(always)]
    fn square_rows<const TENTH: usize>(
        &mut self,
        a: &[u64],
        digits: usize,
        doubled: &[S::Vector; REGS],
    ) {
        let (simd, size) = (self.simd, REGS.div_ceil(10));
        let (first, end) = (TENTH * size, (TENTH + 1) * size);
        if const { TENTH * REGS.div_ceil(10) >= REGS } {
            return;
        }
        let mut operand = *doubled;
        for r in first..end.min(REGS) {
            operand[r] = simd.load(&a[r * S::LANES..]);
        }
        if end < REGS {
            // The top bit of the digit below is in that digit's own square, and is not to be doubled.
            operand[end] =
                doubled_register::<S, W>(simd, simd.zero(), simd.load(&a[end * S::LANES..]));
        }
        let multipliers = a
            .get(first * S::LANES..(end * S::LANES).min(digits * W))
            .unwrap_or_default();
        if const { TENTH == 0 } {
            self.first_rows(&operand, multipliers)
        } else {
            self.rows(&operand, first, multipliers)
        }
    }

    #[inline(always)]
    fn finish(mut self, x: &mut [u64]) {
        let simd = self.simd;
        self.sum[0] = simd.add(self.sum[0], simd.up::<W>(self.carry, simd.zero()));
        each_register!(|r| self.settle(r, self.q));
        normalise::<S, W, REGS>(simd, &mut self.sum);
        store(simd, x, &self.sum);
    }
}

#[inline(always)]
fn doubled_register<S: Simd, const W: usize>(simd: S, below: S::Vector, v: S::Vector) -> S::Vector {
    simd.doubled(v, simd.up::<W>(below, v))
}

#[inline(always)]
fn load<S: Simd, const REGS: usize>(simd: S, x: &[u64]) -> [S::Vector; REGS] {
    let mut registers = [simd.zero(); REGS];
    for r in 0..REGS {
        registers[r] = simd.load(&x[..REGS * S::LANES][r * S::LANES..]);
    }
    registers
}

#[inline(always)]
fn store<S: Simd, const REGS: usize>(simd: S, x: &mut [u64], registers: &[S::Vector; REGS]) {
    for r in 0..REGS {
        simd.store(&mut x[..REGS * S::LANES][r * S::LANES..], registers[r]);
    }
}

impl<S: Simd, const W: usize, const REGS: usize> Interleaved<S, W, REGS> {
    /// `None` if the digits do not fit the registers.
    pub(super) fn boxed(simd: S, digits: usize) -> Option<Box<dyn Multiplier>> {
        const {
            assert!(
                REGS * S::LANES / W <= S::MAX_DIGITS,
                "a column could overflow its lane"
            )
        };
        (digits * W <= REGS * S::LANES).then(|| Box::new(Self { simd, digits }) as _)
    }
}

impl<S: Simd, const W: usize, const REGS: usize> Multiplier for Interleaved<S, W, REGS> {
    fn layout(&self) -> Layout {
        Layout {
            digit_bits: S::BITS,
            digits: self.digits,
            ways: W,
            words: REGS * S::LANES,
            scratch: 0,
        }
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, _: &mut [u64]) {
        let Self { simd, digits } = *self;
        simd.enable(
            #[inline(always)]
            move || {
                let mut product = Product::<S, W, REGS>::new(simd, moduli);
                product.first_rows(&load(simd, x), &y[..digits * W]);
                product.finish(x);
            },
        );
    }

    fn square(&self, x: &mut [u64], moduli: &Moduli, _: &mut [u64]) {
        let Self { simd, digits } = *self;
        simd.enable(#[inline(always)] move || {
            let mut doubled = load::<S, REGS>(simd, x);
            for r in (0..REGS).rev() {
                doubled[r] = doubled_register::<S, W>(simd, if r > 0 { doubled[r - 1] } else { simd.zero() }, doubled[r]);
            }
            let mut product = Product::<S, W, REGS>::new(simd, moduli);
            // Written out, so that each tenth is compiled for its own registers.
            macro_rules! tenths {
                ($($tenth:literal)*) => { $(product.square_rows::<$tenth>(&x[..REGS * S::LANES], digits, &doubled);)* };
            }
            tenths!(0 1 2 3 4 5 6 7 8 9);
            product.finish(x);
        });
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || {
                let mut sum = load::<S, REGS>(simd, x);
                let masks = simd.equal(simd.repeat::<W>(bits), simd.splat(1));
                for v in &mut sum {
                    *v = simd.add(*v, simd.and(*v, masks));
                }
                // A doubled digit is even, so it has room for the one bit that comes up.
                carry_once::<S, W, REGS>(simd, &mut sum);
                store(simd, x, &sum);
            },
        );
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || select::<S, REGS>(simd, x, table, simd.repeat::<W>(indices)),
        );
    }
}
