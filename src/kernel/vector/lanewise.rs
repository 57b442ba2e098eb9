//! One number to a lane: the scalar algorithm with a vector for each digit.
//!
//! As in the scalar kernel, a few digits of one operand and as many open columns stay in registers
//! while the other operand streams past. No lane ever looks at another.

use super::multiplier::{Layout, Moduli, Multiplier, select};
use super::simd::Simd;

/// Digits in registers at a time. Five fit AVX2's sixteen registers, and divide the 20, 30 and 40 wide
/// digits of RSA's usual primes.
const STRIP: usize = 5;

type Strip<S> = [<S as Simd>::Vector; STRIP];

pub(super) struct Lanewise<S> {
    simd: S,
    /// A multiple of [`STRIP`].
    digits: usize,
}

/// The open columns of a sum t, and the part of t that they have yet to pass over.
struct Window<'a, S: Simd> {
    simd: S,
    open: Strip<S>,
    t: &'a mut [u64],
}

#[inline(always)]
fn load_strip<S: Simd>(simd: S, words: &[u64]) -> Strip<S> {
    let mut strip = [simd.zero(); STRIP];
    for j in 0..STRIP {
        strip[j] = simd.load(&words[..STRIP * S::LANES][j * S::LANES..]);
    }
    strip
}

impl<'a, S: Simd> Window<'a, S> {
    #[inline(always)]
    fn open(simd: S, t: &'a mut [u64]) -> Self {
        Self { simd, open: load_strip(simd, t), t }
    }

    /// Adds `a[j]·b[j]` to column j for each j below `count`, and moves up by one column. Returns the
    /// column that is left behind, and its place in t.
    #[inline(always)]
    fn row(&mut self, a: Strip<S>, b: &Strip<S>, count: usize) -> (S::Vector, &'a mut [u64]) {
        let simd = self.simd;
        let entering = simd.load(&self.t[STRIP * S::LANES..]);
        let leaving = simd.mul_low(self.open[0], a[0], b[0]);
        for j in 1..=STRIP {
            let mut column = if j < STRIP { self.open[j] } else { entering };
            if j < count {
                column = simd.mul_low(column, a[j], b[j]);
            }
            self.open[j - 1] = if j <= count { simd.mul_high(column, a[j - 1], b[j - 1]) } else { column };
        }
        let (place, rest) = std::mem::take(&mut self.t).split_at_mut(S::LANES);
        self.t = rest;
        (leaving, place)
    }

    /// [`Self::row`] that puts the column back in t.
    #[inline(always)]
    fn stored_row(&mut self, a: Strip<S>, b: &Strip<S>, count: usize) {
        let (column, place) = self.row(a, b, count);
        self.simd.store(place, column);
    }

    /// Adds `a·b`, for any number of digits in a.
    #[inline(always)]
    fn rows(&mut self, a: &[u64], b: &Strip<S>) {
        for digit in a.chunks_exact(S::LANES) {
            self.stored_row([self.simd.load(digit); STRIP], b, STRIP);
        }
    }

    #[inline(always)]
    fn close(self) {
        for j in 0..STRIP {
            self.simd.store(&mut self.t[..STRIP * S::LANES][j * S::LANES..], self.open[j]);
        }
    }
}

/// Adds each of the first [`STRIP`] digits of `a` times itself, and times twice all that is above it.
#[inline(always)]
fn square_strip<S: Simd>(simd: S, t: &mut [u64], a: &[u64]) {
    let (b, mut window) = (load_strip(simd, a), Window::open(simd, t));
    // Twice the digits above digit j: the lowest of them takes no bit from below, as that is j's own.
    for i in 0..STRIP {
        let mut operands = [simd.doubled(b[i], b[i.saturating_sub(1)]); STRIP];
        operands[i.saturating_sub(1)] = simd.doubled(b[i], simd.zero());
        operands[i] = b[i];
        window.stored_row(operands, &b, i + 1);
    }
    let (mut below, mut below_for_last) = (b[STRIP - 1], simd.zero());
    for digit in a[STRIP * S::LANES..].chunks_exact(S::LANES) {
        let digit = simd.load(digit);
        let mut operands = [simd.doubled(digit, below); STRIP];
        operands[STRIP - 1] = simd.doubled(digit, below_for_last);
        window.stored_row(operands, &b, STRIP);
        (below, below_for_last) = (digit, digit);
    }
    window.close();
}

/// `x = t/R`, with exact digits.
#[inline(always)]
fn reduce<S: Simd>(simd: S, x: &mut [u64], t: &mut [u64], moduli: Moduli) {
    let (m, k) = (&moduli.digits[..x.len()], simd.load(moduli.k));
    let mut carry = simd.zero();
    for start in (0..x.len()).step_by(STRIP * S::LANES) {
        // The lowest digits of the modulus decide a strip of the quotient, which then meets the rest.
        let (lowest, mut q) = (load_strip(simd, m), [simd.zero(); STRIP]);
        let mut window = Window::open(simd, &mut t[start..]);
        for q in &mut q {
            (*q, carry) = simd.clear(simd.add(window.open[0], carry), lowest[0], k);
            window.row([*q; STRIP], &lowest, STRIP);
        }
        window.rows(&m[STRIP * S::LANES..], &q);
        window.close();
    }
    let upper = &t[x.len()..];
    for (digit, column) in x.chunks_exact_mut(S::LANES).zip(upper.chunks_exact(S::LANES)) {
        let column = simd.add(simd.load(column), carry);
        simd.store(digit, simd.digit(column));
        carry = simd.carry(column);
    }
}

impl<S: Simd> Lanewise<S> {
    /// `None` if a column could overflow its lane.
    pub(super) fn boxed(simd: S, digits: usize) -> Option<Box<dyn Multiplier>> {
        let digits = digits.next_multiple_of(STRIP);
        (digits <= S::MAX_DIGITS).then(|| Box::new(Self { simd, digits }) as _)
    }
}

impl<S: Simd> Multiplier for Lanewise<S> {
    fn layout(&self) -> Layout {
        let words = self.digits * S::LANES;
        Layout { digit_bits: S::BITS, digits: self.digits, ways: S::LANES, words, scratch: 2 * words }
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: Moduli, t: &mut [u64]) {
        let simd = self.simd;
        t.fill(0);
        simd.enable(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(STRIP * S::LANES) {
                    let mut window = Window::open(simd, &mut t[start..]);
                    window.rows(x, &load_strip(simd, &y[start..]));
                    window.close();
                }
                reduce(simd, x, t, moduli);
            },
        );
    }

    fn square(&self, x: &mut [u64], moduli: Moduli, t: &mut [u64]) {
        let simd = self.simd;
        t.fill(0);
        simd.enable(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(STRIP * S::LANES) {
                    square_strip(simd, &mut t[2 * start..], &x[start..]);
                }
                reduce(simd, x, t, moduli);
            },
        );
    }

    fn double_where(&self, x: &mut [u64], masks: &[u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || {
                let (masks, mut carry) = (simd.load(masks), simd.zero());
                for digit in x.chunks_exact_mut(S::LANES) {
                    let sum = simd.add(simd.load(digit), simd.and(simd.load(digit), masks));
                    simd.store(digit, simd.or(simd.digit(sum), carry));
                    carry = simd.carry(sum);
                }
            },
        );
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || select::<S, STRIP>(simd, x, table, simd.load(indices)),
        );
    }
}
