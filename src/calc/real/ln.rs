//! Enclosing the natural logarithm.
//!
//! The argument is written as m·2ᵏ with m near 1, so that its logarithm is ln m + k·ln 2. If m is a
//! short fraction, a series gives ln m directly. Otherwise ln m is found by inverting the
//! exponential function, with twice as many correct bits after each step.

use super::exp::exp_by_taylor;
use super::interval::Interval;
use super::series::{GUARD_BITS, Series, Term};
use crate::calc::limits::{FractionSize, log2};
use crate::num::{BigInt, BigRational};

/// The most bits, in numerator and denominator together, for which the series is the faster method.
const SHORT_FRACTION_BITS: f64 = 64.0;

/// The bits that each step of [`ln_near_one`] takes beyond doubling. They get it started when its
/// argument is not yet close to 1.
const EXTRA_STEP_BITS: u64 = 8;

/// Encloses ln x. Returns `None` unless `x` is positive, with its ends within a factor of two.
pub fn ln(x: &Interval) -> Option<Interval> {
    if !x.is_positive() || x.high > &x.low * 2 {
        return None;
    }

    // Moving the point to just above the top bit gives x = m·2ᵏ, with m's lower end in [1/2, 1).
    let bits = x.low.magnitude().bits();
    let k = bits as i64 - x.precision as i64;
    let m = Interval {
        precision: bits,
        ..x.clone()
    };

    let ln_m = ln_near_one(m.with_precision(x.precision + GUARD_BITS));
    Some(add_multiple_of_ln_2(ln_m, k).with_precision(x.precision))
}

/// Whether [`ln_of_fraction`] is faster for `x` than [`ln`].
pub fn is_short_fraction(x: &BigRational) -> bool {
    FractionSize::of(x).total() <= SHORT_FRACTION_BITS
}

/// Encloses ln x, for a positive fraction.
pub fn ln_of_fraction(x: &BigRational, precision: u64) -> Interval {
    // With 2ᵏ the power of two nearest to x, x = (a/b)·2ᵏ and a/b is from about 1/√2 to √2.
    let size = FractionSize::of(x);
    let k = (size.numerator - size.denominator).round() as i64;
    let mut a = x.numerator().clone();
    let mut b = BigInt::from(x.denominator().clone());
    if k < 0 {
        a <<= k.unsigned_abs();
    } else {
        b <<= k.unsigned_abs();
    }
    let gcd = BigInt::from(a.magnitude().gcd(b.magnitude()));

    let ln_ratio = ln_by_series(&(a / &gcd), &(b / &gcd), precision + GUARD_BITS);
    add_multiple_of_ln_2(ln_ratio, k).with_precision(precision)
}

/// Encloses `logarithm` + k·ln 2.
fn add_multiple_of_ln_2(logarithm: Interval, k: i64) -> Interval {
    if k == 0 {
        return logarithm;
    }
    let precision = logarithm.precision;
    let ln_2 = ln_by_series(&BigInt::from(2), &BigInt::one(), precision);

    let mut multiple = Interval {
        low: ln_2.low * k.abs(),
        high: ln_2.high * k.abs(),
        precision,
    };
    if k < 0 {
        multiple = multiple.negate();
    }
    logarithm.add(&multiple)
}

/// Encloses ln(a/b), for a/b from 1/2 to 2, by Zuniga's series:
///
/// ```text
///                      αk + β            k       18ρ·j(2j − 1)
/// 2·ln(a/b) =  Σ  ──────────────────  ·  ∏   ─────────────────
///             k≥1 (a − b)⁵·k(2k − 1)    j=1   (6j − 1)(6j − 5)
///
/// α = −2(a + b)(a² − 14ab + b²)(a² + 4ab + b²)
/// β = (a + b)³(a² − 8ab + b²)
/// ρ = (a − b)⁶ / (108·(ab(a + b))²)
/// ```
///
/// The first term is below 2. Each later term is less than ρ times the one before, and ρ ≤ 1/3888.
fn ln_by_series(a: &BigInt, b: &BigInt, precision: u64) -> Interval {
    if a == b {
        return Interval::point(BigInt::ZERO, precision);
    }
    let sum = a + b;
    let difference = a - b;
    let product = a * b;
    let squares = a * a + b * b;

    let alpha = &sum * (&squares - &product * 14) * (&squares + &product * 4) * -2;
    let beta = sum.pow(3) * (&squares - &product * 8);
    // 18ρ, as a fraction.
    let ratio_numerator = difference.pow(6);
    let ratio_denominator = (&product * &sum).pow(2) * 6;

    // The divisor k(2k − 1) cancels against the last factor of the product, so p(k) holds the
    // j(2j − 1) of j = k − 1. The divisor (a − b)⁵ cancels against the first factor.
    let term = |k: u64| {
        let k = k as i64;
        let p = if k == 1 {
            difference.clone()
        } else {
            &ratio_numerator * ((k - 1) * (2 * k - 3))
        };
        Term {
            p,
            q: &ratio_denominator * ((6 * k - 1) * (6 * k - 5)),
            a: &alpha * k + &beta,
        }
    };

    // Each term adds −log₂ ρ correct bits.
    let bits_per_term =
        log2(ratio_denominator.magnitude()) + 18f64.log2() - log2(ratio_numerator.magnitude());
    let series = Series {
        term: &term,
        shift: 0,
        term_count: (precision as f64 / bits_per_term) as u64 + 2,
    };

    // The series gives twice the logarithm. Reading its units with one more bit after the point
    // halves it.
    let doubled = series.enclose(precision - 1);
    Interval {
        precision,
        ..doubled
    }
}

/// Encloses ln x, for an `x` whose lower end is from 1/2 to 1.
///
/// For any y, ln x = y + ln(x·e⁻ʸ). Each step takes the leading bits of x − 1 for y, which makes
/// the new x agree with 1 in twice as many bits. The values of y are like the chunks that
/// [`exp`](super::exp) cuts its argument into, so all steps together cost about one exponential.
fn ln_near_one(mut x: Interval) -> Interval {
    let precision = x.precision;
    let one = BigInt::one() << precision;
    let mut sum_of_y = BigInt::ZERO;
    loop {
        // x = 1 + δ, and |δ| < 2^−leading_zeros.
        let delta = &x.low - &one;
        let leading_zeros = precision - delta.magnitude().bits();
        if 2 * leading_zeros >= precision {
            // ln(1 + δ) lies from δ − 2δ² to δ, and δ² is now below a unit.
            return Interval {
                low: &sum_of_y + delta - 2,
                high: sum_of_y + x.high - one,
                precision,
            };
        }

        // y is δ, cut off at `y_bits` bits after the point.
        let y_bits = precision.min(2 * leading_zeros + EXTRA_STEP_BITS);
        let dropped_bits = precision - y_bits;
        let y = delta >> dropped_bits;

        x = x.multiply(&exp_by_taylor(&-&y, y_bits, precision));
        sum_of_y += y << dropped_bits;
    }
}
