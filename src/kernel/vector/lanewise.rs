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
        Self {
            simd,
            open: load_strip(simd, t),
        }
    }

    /// Adds `a[j]·b[j]` to open column j for each j below `count`, and moves up by one. Returns the column that
    /// leaves the window, as `incoming` enters it.
    #[inline(always)]
    fn row(&mut self, a: Strip<S>, b: &Strip<S>, count: usize, incoming: S::Vector) -> S::Vector {
        let simd = self.simd;
        let outgoing = simd.mul_low(self.open[0], a[0], b[0]);
        // Not `..=`, whose loop the compiler does not unroll.
        for j in 1..STRIP + 1 {
            let mut column = if j < STRIP { self.open[j] } else { incoming };
            if j < count {
                column = simd.mul_low(column, a[j], b[j]);
            }
            self.open[j - 1] = if j <= count {
                simd.mul_high(column, a[j - 1], b[j - 1])
            } else {
                column
            };
        }
        outgoing
    }

    /// For each digit of `a`, adds the row of its `operands` and `b` to t, whose lowest columns are the open ones.
    /// Then closes the window.
    ///
    /// It goes a strip at a time, because bounds that are checked in each row cost a sixth of the speed.
    #[inline(always)]
    fn rows(
        mut self,
        mut t: &mut [u64],
        mut a: &[u64],
        b: &Strip<S>,
        mut operands: impl FnMut(S::Vector) -> Strip<S>,
    ) {
        let simd = self.simd;
        while let Some((digits, above)) = a.split_at_checked(STRIP * S::LANES) {
            let (here, next) = t[..2 * STRIP * S::LANES].split_at_mut(STRIP * S::LANES);
            for i in 0..STRIP {
                let at = i * S::LANES;
                let column = self.row(
                    operands(simd.load(&digits[at..])),
                    b,
                    STRIP,
                    simd.load(&next[at..]),
                );
                simd.store(&mut here[at..], column);
            }
            (t, a) = (&mut t[STRIP * S::LANES..], above);
        }
        for j in 0..STRIP {
            simd.store(&mut t[..STRIP * S::LANES][j * S::LANES..], self.open[j]);
        }
    }

    /// Adds `a·b` to t, whose lowest columns are the open ones, and closes the window.
    #[inline(always)]
    fn add_product(self, t: &mut [u64], a: &[u64], b: &Strip<S>) {
        self.rows(
            t,
            a,
            b,
            #[inline(always)]
            |digit| [digit; STRIP],
        );
    }
}

/// Adds each of the first [`STRIP`] digits of `a` times itself, and times twice all that is above it.
#[inline(always)]
fn square_strip<S: Simd>(simd: S, t: &mut [u64], a: &[u64]) {
    let (b, mut window) = (load_strip(simd, a), Window::open(simd, t));
    let (head, t) = t.split_at_mut(STRIP * S::LANES);
    // Twice the digits above digit j: the lowest of them takes no bit from below, as that is j's own.
    for i in 0..STRIP {
        let mut operands = [simd.doubled(b[i], b[i.saturating_sub(1)]); STRIP];
        operands[i.saturating_sub(1)] = simd.doubled(b[i], simd.zero());
        operands[i] = b[i];
        let incoming = simd.load(&t[..STRIP * S::LANES][i * S::LANES..]);
        simd.store(
            &mut head[i * S::LANES..],
            window.row(operands, &b, i + 1, incoming),
        );
    }
    let (mut below, mut below_for_last) = (b[STRIP - 1], simd.zero());
    window.rows(
        t,
        &a[STRIP * S::LANES..],
        &b,
        #[inline(always)]
        |digit| {
            let mut operands = [simd.doubled(digit, below); STRIP];
            operands[STRIP - 1] = simd.doubled(digit, below_for_last);
            (below, below_for_last) = (digit, digit);
            operands
        },
    );
}

/// `x = t/R`, with exact digits. Leaves t zero, by stores that hide behind the products.
#[inline(always)]
fn reduce<S: Simd>(simd: S, x: &mut [u64], t: &mut [u64], moduli: &Moduli) {
    let (m, k) = (&moduli.digits[..x.len()], simd.load(moduli.k));
    let mut carry = simd.zero();
    for start in (0..x.len()).step_by(STRIP * S::LANES) {
        // The lowest digits of the modulus decide a strip of the quotient, which then meets the rest.
        let (lowest, mut q) = (load_strip(simd, m), [simd.zero(); STRIP]);
        let (head, t) = t[start..].split_at_mut(STRIP * S::LANES);
        let mut window = Window::open(simd, head);
        for i in 0..STRIP {
            (q[i], carry) = simd.clear(simd.add(window.open[0], carry), lowest[0], k);
            window.row(
                [q[i]; STRIP],
                &lowest,
                STRIP,
                simd.load(&t[..STRIP * S::LANES][i * S::LANES..]),
            );
            simd.store(&mut head[i * S::LANES..], simd.zero());
        }
        window.add_product(t, &m[STRIP * S::LANES..], &q);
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
        Layout {
            digit_bits: S::BITS,
            digits: self.digits,
            ways: S::LANES,
            words,
            scratch: 2 * words,
        }
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, t: &mut [u64]) {
        let simd = self.simd;
        simd.enable(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(STRIP * S::LANES) {
                    Window::open(simd, &t[start..]).add_product(
                        &mut t[start..],
                        x,
                        &load_strip(simd, &y[start..]),
                    );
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
