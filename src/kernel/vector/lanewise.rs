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

/// The columns of a sum t that are open: at first its lowest, and one place higher after each row.
struct Window<S: Simd> {
    simd: S,
    open: Strip<S>,
}

#[inline(always)]
fn load_strip<S: Simd>(simd: S, words: &[u64]) -> Strip<S> {
    let mut strip = [simd.zero(); STRIP];
    for j in 0..STRIP {
        strip[j] = simd.load(&words[..STRIP * S::LANES][j * S::LANES..]);
    }
    strip
}

impl<S: Simd> Window<S> {
    #[inline(always)]
    fn open(simd: S, t: &[u64]) -> Self {
        Self { simd, open: load_strip(simd, t) }
    }

    /// Adds `a[j]·b[j]` to open column j for each j below `count`, and moves up by one. The lowest open
    /// column is column `i` of t, and is written back there.
    #[inline(always)]
    fn row(&mut self, t: &mut [u64], i: usize, a: Strip<S>, b: &Strip<S>, count: usize) {
        let (simd, t) = (self.simd, &mut t[i * S::LANES..(i + STRIP + 1) * S::LANES]);
        simd.store(t, simd.mul_low(self.open[0], a[0], b[0]));
        // Not `..=`, whose loop the compiler does not unroll.
        for j in 1..STRIP + 1 {
            let mut column = if j < STRIP { self.open[j] } else { simd.load(&t[STRIP * S::LANES..]) };
            if j < count {
                column = simd.mul_low(column, a[j], b[j]);
            }
            self.open[j - 1] = if j <= count { simd.mul_high(column, a[j - 1], b[j - 1]) } else { column };
        }
    }

    /// Adds `a·b` to t, whose lowest columns are the open ones, and closes the window.
    #[inline(always)]
    fn rows(mut self, t: &mut [u64], a: &[u64], b: &Strip<S>) {
        for (i, digit) in a.chunks_exact(S::LANES).enumerate() {
            self.row(t, i, [self.simd.load(digit); STRIP], b, STRIP);
        }
        self.close(&mut t[a.len()..]);
    }

    #[inline(always)]
    fn close(self, t: &mut [u64]) {
        for j in 0..STRIP {
            self.simd.store(&mut t[..STRIP * S::LANES][j * S::LANES..], self.open[j]);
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
        window.row(&mut t[..2 * STRIP * S::LANES], i, operands, &b, i + 1);
    }
    let (mut below, mut below_for_last) = (b[STRIP - 1], simd.zero());
    for (i, digit) in a[STRIP * S::LANES..].chunks_exact(S::LANES).enumerate() {
        let digit = simd.load(digit);
        let mut operands = [simd.doubled(digit, below); STRIP];
        operands[STRIP - 1] = simd.doubled(digit, below_for_last);
        window.row(t, STRIP + i, operands, &b, STRIP);
        (below, below_for_last) = (digit, digit);
    }
    window.close(&mut t[a.len()..]);
}

/// `x = t/R`, with exact digits. Leaves t zero, by stores that hide behind the products.
#[inline(always)]
fn reduce<S: Simd>(simd: S, x: &mut [u64], t: &mut [u64], moduli: &Moduli) {
    let (m, k) = (&moduli.digits[..x.len()], simd.load(moduli.k));
    let mut carry = simd.zero();
    for start in (0..x.len()).step_by(STRIP * S::LANES) {
        // The lowest digits of the modulus decide a strip of the quotient, which then meets the rest.
        let (lowest, mut q) = (load_strip(simd, m), [simd.zero(); STRIP]);
        let head = &mut t[start..][..2 * STRIP * S::LANES];
        let mut window = Window::open(simd, head);
        for i in 0..STRIP {
            (q[i], carry) = simd.clear(simd.add(window.open[0], carry), lowest[0], k);
            window.row(head, i, [q[i]; STRIP], &lowest, STRIP);
            simd.store(&mut head[i * S::LANES..], simd.zero());
        }
        window.rows(&mut t[start + STRIP * S::LANES..], &m[STRIP * S::LANES..], &q);
    }
    let upper = &mut t[x.len()..];
    for at in (0..x.len()).step_by(S::LANES) {
        let (digit, place) = (&mut x[at..at + S::LANES], &mut upper[at..at + S::LANES]);
        let column = simd.add(simd.load(place), carry);
        simd.store(place, simd.zero());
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

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, t: &mut [u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(STRIP * S::LANES) {
                    Window::open(simd, &t[start..]).rows(&mut t[start..], x, &load_strip(simd, &y[start..]));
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
                for start in (0..x.len()).step_by(STRIP * S::LANES) {
                    square_strip(simd, &mut t[2 * start..], &x[start..]);
                }
                reduce(simd, x, t, moduli);
            },
        );
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || {
                let (masks, mut carry) = (simd.equal(simd.load(bits), simd.splat(1)), simd.zero());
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
