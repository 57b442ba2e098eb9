//! Montgomery multiplication of a different number in each lane. Constant time.
//!
//! A vector holds the same digit of every number, so this is the ordinary schoolbook algorithm with
//! a vector in place of each digit, and no lane ever reads another:
//!
//! ```text
//!             lane 0   lane 1   lane 2   ...
//! vector 0    x0       y0       z0
//! vector 1    x1       y1       z1
//! ```
//!
//! In a slice of words, digit i therefore starts at `i·LANES`.
//!
//! The whole product is computed into scratch space `t`, and then reduced. Vector c of `t` is
//! *column* c: the sum of everything that belongs to digit c, with its carry not yet moved.
//!
//! A *strip* of digits of the operand b stays in registers, and so does a [`Window`] of as many
//! columns, while the operand a streams past. A *row* adds one digit of a times the strip. After
//! each row the lowest column leaves the window for memory, and the next column enters:
//!
//! ```text
//! column         0      1      2      3      4      5      6
//! row of a0    [ a0·b0  a0·b1  a0·b2  a0·b3  a0·b4 ]
//! row of a1           [ a1·b0  a1·b1  a1·b2  a1·b3  a1·b4 ]
//! row of a2                  [ a2·b0  a2·b1  a2·b2  a2·b3  a2·b4 ]
//! ```
//!
//! A product of *wide*, 52-bit digits also has a high half, which goes one column further up. With
//! narrow digits of 28 or 29 bits there is no high half, and `mul_high` does nothing.

use super::multiplier::{Layout, Moduli, Multiplier, select};
use super::simd::Simd;

/// The usual number of digits in a strip.
///
/// A strip and a window of five fit in AVX2's sixteen registers, as do those of six. Five also
/// divides the 20, 30 and 40 wide digits that the primes of the usual RSA keys have.
pub(super) const USUAL_STRIP: usize = 5;

/// Neighbouring digits or columns, lowest first.
type Strip<S, const STRIP: usize> = [<S as Simd>::Vector; STRIP];

/// The multiplier with one slot for each lane, and strips of `STRIP` digits.
pub(super) struct Lanewise<S, const STRIP: usize> {
    simd: S,
    /// The number of digits in each number, which is a multiple of `STRIP`.
    digits: usize,
}

impl<S: Simd, const STRIP: usize> Lanewise<S, STRIP> {
    /// Returns the multiplier for at least `digits` digits, or `None` if a column could overflow
    /// its lane.
    pub(super) fn boxed(simd: S, digits: usize) -> Option<Box<dyn Multiplier>> {
        let digits = digits.next_multiple_of(STRIP);
        let passes = if carries_midway::<S>() { 2 } else { 1 };
        if digits > passes * S::MAX_DIGITS {
            return None;
        }
        Some(Box::new(Self { simd, digits }))
    }
}

impl<S: Simd, const STRIP: usize> Multiplier for Lanewise<S, STRIP> {
    fn layout(&self) -> Layout {
        let words = self.digits * S::LANES;
        Layout {
            digit_bits: S::DIGIT_BITS,
            digits: self.digits,
            slots: S::LANES,
            words,
            scratch: 2 * words,
            derived: 0,
        }
    }

    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, t: &mut [u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(STRIP * S::LANES) {
                    let t = &mut t[start..];
                    let window = Window::<S, STRIP>::load(simd, t);
                    window.add_product(t, x, &load_strip(simd, &y[start..]));
                }
                reduce::<S, STRIP>(simd, x, t, moduli);
            },
        );
    }

    fn square(&self, x: &mut [u64], moduli: &Moduli, t: &mut [u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                for start in (0..x.len()).step_by(STRIP * S::LANES) {
                    add_strip_of_square::<S, STRIP>(simd, &mut t[2 * start..], &x[start..]);
                }
                reduce::<S, STRIP>(simd, x, t, moduli);
            },
        );
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || {
                let masks = simd.equal_mask(simd.load(bits), simd.splat(1));
                double_lanes(simd, x, masks);
            },
        );
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let simd = self.simd;
        simd.with_features(
            #[inline(always)]
            move || select::<S, STRIP>(simd, x, table, simd.load(indices)),
        );
    }
}

/// Doubles `x`, without reducing it, in the lanes where `masks` is all ones and not zero.
#[inline(always)]
pub(super) fn double_lanes<S: Simd>(simd: S, x: &mut [u64], masks: S::Vector) {
    let mut carry = simd.zero();
    for words in x.chunks_exact_mut(S::LANES) {
        // A doubled digit is even, so the carry from below fits in its lowest bit.
        let digit = simd.load(words);
        let sum = simd.add(digit, simd.and(digit, masks));
        simd.store(words, simd.or(simd.digit_part(sum), carry));
        carry = simd.carry_part(sum);
    }
}

/// Whether [`carry_middle_columns`] runs between a product and its reduction, which allows twice as
/// many digits. Only digits of 29 bits need that.
const fn carries_midway<S: Simd>() -> bool {
    S::DIGIT_BITS == 29
}

/// Loads the first `STRIP` vectors of `words`.
#[inline(always)]
fn load_strip<S: Simd, const STRIP: usize>(simd: S, words: &[u64]) -> Strip<S, STRIP> {
    let words = &words[..STRIP * S::LANES];
    let mut strip = [simd.zero(); STRIP];
    for j in 0..STRIP {
        strip[j] = simd.load(&words[j * S::LANES..]);
    }
    strip
}

/// The columns of the sum that are in registers. Their copies in memory are out of date.
struct Window<S: Simd, const STRIP: usize> {
    simd: S,
    columns: Strip<S, STRIP>,
}

impl<S: Simd, const STRIP: usize> Window<S, STRIP> {
    /// Starts a window at the lowest columns of `t`.
    #[inline(always)]
    fn load(simd: S, t: &[u64]) -> Self {
        Self {
            simd,
            columns: load_strip(simd, t),
        }
    }

    /// Adds `a[j]·b[j]` to column j of the window for each j below `count`, which is at least 1.
    /// Then moves the window up: `incoming` enters at the top, and the lowest column is returned.
    ///
    /// In an ordinary row every `a[j]` is the same digit. They differ only in a square.
    #[inline(always)]
    fn add_row(
        &mut self,
        a: Strip<S, STRIP>,
        b: &Strip<S, STRIP>,
        count: usize,
        incoming: S::Vector,
    ) -> S::Vector {
        let simd = self.simd;
        let outgoing = simd.mul_low(self.columns[0], a[0], b[0]);

        // Not `1..=STRIP`, because the compiler does not unroll a loop over an inclusive range.
        for j in 1..STRIP + 1 {
            // Column j takes the low half of product j and the high half of product j − 1.
            let mut column = if j < STRIP { self.columns[j] } else { incoming };
            if j < count {
                column = simd.mul_low(column, a[j], b[j]);
            }
            if j <= count {
                column = simd.mul_high(column, a[j - 1], b[j - 1]);
            }
            self.columns[j - 1] = column;
        }
        outgoing
    }

    /// Adds one row to `t` for each digit of `a`, and then stores the window. The window must stand
    /// at the lowest columns of `t`.
    ///
    /// `row_factors` turns a digit of `a` into the factors by which the digits of `b` are
    /// multiplied.
    #[inline(always)]
    fn add_rows(
        mut self,
        mut t: &mut [u64],
        mut a: &[u64],
        b: &Strip<S, STRIP>,
        mut row_factors: impl FnMut(S::Vector) -> Strip<S, STRIP>,
    ) {
        let simd = self.simd;
        let strip_words = STRIP * S::LANES;

        // Cut the slices once for a strip of rows. Bounds checks in each row cost a sixth of the
        // speed.
        while let Some((digits, digits_above)) = a.split_at_checked(strip_words) {
            let (leaving, entering) = t[..2 * strip_words].split_at_mut(strip_words);
            for i in 0..STRIP {
                let word = i * S::LANES;
                let factors = row_factors(simd.load(&digits[word..]));
                let incoming = simd.load(&entering[word..]);
                let outgoing = self.add_row(factors, b, STRIP, incoming);
                simd.store(&mut leaving[word..], outgoing);
            }
            t = &mut t[strip_words..];
            a = digits_above;
        }

        let last_columns = &mut t[..strip_words];
        for j in 0..STRIP {
            simd.store(&mut last_columns[j * S::LANES..], self.columns[j]);
        }
    }

    /// Adds `a·b` to `t`, and then stores the window. The window must stand at the lowest columns
    /// of `t`.
    #[inline(always)]
    fn add_product(self, t: &mut [u64], a: &[u64], b: &Strip<S, STRIP>) {
        self.add_rows(
            t,
            a,
            b,
            #[inline(always)]
            |digit| [digit; STRIP],
        );
    }
}

/// Adds to `t` the part of `a²` that belongs to the lowest strip of `a`.
///
/// A product of two different digits occurs twice in a square. So each digit `b[j]` of the strip is
/// multiplied by itself, by twice the number that the digits above it form, and by nothing below.
///
/// Doubling a wide digit brings in the top bit of the digit below. The doubled number for `b[j]`
/// starts at digit j + 1, so that one digit must take in no bit.
#[inline(always)]
fn add_strip_of_square<S: Simd, const STRIP: usize>(simd: S, t: &mut [u64], a: &[u64]) {
    let strip_words = STRIP * S::LANES;
    let b = load_strip(simd, a);
    let mut window = Window::<S, STRIP>::load(simd, t);
    let (leaving, t) = t.split_at_mut(strip_words);

    // The rows for the strip's own digits form a triangle: row i meets only b[0] to b[i].
    for i in 0..STRIP {
        // Row 0 has no digit below it, and its one factor is the last of these three assignments.
        let below = i.saturating_sub(1);
        let mut factors = [simd.doubled_digit(b[i], b[below]); STRIP];
        factors[below] = simd.doubled_digit(b[i], simd.zero());
        factors[i] = b[i];

        let incoming = simd.load(&t[..strip_words][i * S::LANES..]);
        let outgoing = window.add_row(factors, &b, i + 1, incoming);
        simd.store(&mut leaving[i * S::LANES..], outgoing);
    }

    // The rows for the digits above the strip are full. The first of these digits starts the
    // doubled number for the strip's last digit, so it takes in no bit for that one product.
    let mut digit_below = b[STRIP - 1];
    let mut digit_below_for_last = simd.zero();
    window.add_rows(
        t,
        &a[strip_words..],
        &b,
        #[inline(always)]
        |digit| {
            let mut factors = [simd.doubled_digit(digit, digit_below); STRIP];
            factors[STRIP - 1] = simd.doubled_digit(digit, digit_below_for_last);
            digit_below = digit;
            digit_below_for_last = digit;
            factors
        },
    );
}

/// Moves the carries out of those columns of a product `t` that the reduction could overflow.
///
/// For n digits, column c gets min(c + 1, 2n − 1 − c) products from a·b, and as many again from q·m
/// in the reduction. It has room for both as long as that count is at most [`Simd::MAX_DIGITS`].
#[inline(always)]
fn carry_middle_columns<S: Simd>(simd: S, t: &mut [u64], digits: usize) {
    for c in S::MAX_DIGITS..(2 * digits - 1).saturating_sub(S::MAX_DIGITS) {
        let (column, above) = t[c * S::LANES..].split_at_mut(S::LANES);
        let sum = simd.load(column);
        simd.store(column, simd.digit_part(sum));
        simd.store(above, simd.add(simd.load(above), simd.carry_part(sum)));
    }
}

/// Montgomery reduction: sets `out = (t + q·m)/R`, for the q that makes the division exact.
///
/// The digits of `out` are exact, and `t` is left zero. Each column is zeroed as soon as it is
/// finished with, so that those stores overlap with the products.
#[inline(always)]
fn reduce<S: Simd, const STRIP: usize>(simd: S, out: &mut [u64], t: &mut [u64], moduli: &Moduli) {
    let strip_words = STRIP * S::LANES;
    let m = &moduli.digits[..out.len()];
    let k = simd.load(moduli.k);

    if carries_midway::<S>() {
        carry_middle_columns(simd, t, out.len() / S::LANES);
    }

    // The carry out of the last column that was cancelled.
    let mut carry = simd.zero();
    for start in (0..out.len()).step_by(strip_words) {
        let m_lowest = load_strip(simd, m);
        let mut q = [simd.zero(); STRIP];
        let (cancelled, t) = t[start..].split_at_mut(strip_words);
        let mut window = Window::<S, STRIP>::load(simd, cancelled);

        // Find the next strip of q a digit at a time, which needs only the lowest strip of m.
        for i in 0..STRIP {
            let lowest_column = simd.add(window.columns[0], carry);
            (q[i], carry) = simd.montgomery_step(lowest_column, m_lowest[0], k);

            // The outgoing column is dropped, since `carry` has all that remains of it.
            let incoming = simd.load(&t[..strip_words][i * S::LANES..]);
            window.add_row([q[i]; STRIP], &m_lowest, STRIP, incoming);
            simd.store(&mut cancelled[i * S::LANES..], simd.zero());
        }

        // Then multiply that strip by the rest of m.
        window.add_product(t, &m[strip_words..], &q);
    }

    // The upper half of `t` is the result, once its carries have moved.
    let upper_half = &mut t[out.len()..];
    for word in (0..out.len()).step_by(S::LANES) {
        let digit = &mut out[word..word + S::LANES];
        let column = &mut upper_half[word..word + S::LANES];
        let sum = simd.add(simd.load(column), carry);
        simd.store(column, simd.zero());
        simd.store(digit, simd.digit_part(sum));
        carry = simd.carry_part(sum);
    }
}
