//! The natural logarithm, enclosed.

use super::exp::exp_run;
use super::interval::Interval;
use super::series::{GUARD, Series};
use crate::calc::limits::{log2, sizes};
use crate::num::{BigInt, BigRational};

/// Bits in the two parts of a fraction, up to which its own series is the faster way.
const SHORT_BITS: f64 = 64.0;

/// `None` unless the interval is positive and narrow.
pub fn ln(x: &Interval) -> Option<Interval> {
    if !x.is_positive() || x.high > &x.low * 2 {
        return None;
    }
    let (bits, working) = (x.low.magnitude().bits(), x.precision + GUARD);
    let scaled = Interval {
        precision: bits,
        ..x.clone()
    }
    .at(working);
    Some(times_power_of_two(near_one(scaled), bits as i64 - x.precision as i64).at(x.precision))
}

/// For a positive `x`. `None` unless it is short.
pub fn ln_of_fraction(x: &BigRational, precision: u64) -> Option<Interval> {
    let (above, below) = Some(sizes(x)).filter(|(above, below)| above + below <= SHORT_BITS)?;
    let twos = (above - below).round() as i64;
    let a = x.numerator() << twos.min(0).unsigned_abs();
    let b = BigInt::from(x.denominator() << twos.max(0).unsigned_abs());
    let common = BigInt::from(a.magnitude().gcd(b.magnitude()));
    Some(
        times_power_of_two(
            by_series(&(a / &common), &(b / &common), precision + GUARD),
            twos,
        )
        .at(precision),
    )
}

/// The logarithm of x·2^`twos`, from that of x.
fn times_power_of_two(logarithm: Interval, twos: i64) -> Interval {
    if twos == 0 {
        return logarithm;
    }
    let ln_2 = by_series(&2.into(), &BigInt::one(), logarithm.precision);
    let [low, high] = if twos > 0 {
        [ln_2.low, ln_2.high]
    } else {
        [ln_2.high, ln_2.low]
    };
    logarithm.add(&Interval {
        low: low * twos,
        high: high * twos,
        ..logarithm
    })
}

/// ln(a/b) for a/b from 1/2 to 2, by Zuniga's series:
///
/// 2·ln(a/b) = Σ (αk + β)/((a − b)⁵·k(2k − 1)) · ∏ 18ρ·j(2j − 1)/((6j − 1)(6j − 5)), j from 1 to k,
///
/// with ρ = (a − b)⁶/(108·(ab(a + b))²). The first term is below 2, and each is under ρ ≤ 1/3888 of the last.
fn by_series(a: &BigInt, b: &BigInt, precision: u64) -> Interval {
    if a == b {
        return Interval::point(BigInt::ZERO, precision);
    }
    let (sum, difference, product) = (a + b, a - b, a * b);
    let mixed = |weight: i64| a * a + b * b + &product * weight;
    let (alpha, beta) = (&sum * mixed(-14) * mixed(4) * -2, sum.pow(3) * mixed(-8));
    let (above, below) = (difference.pow(6), (&product * &sum).pow(2) * 6);
    // The factor k(2k − 1) cancels against the last of the product, and (a − b)⁵ against the first.
    let term = |k: u64| {
        let k = k as i64;
        let p = if k == 1 {
            difference.clone()
        } else {
            &above * ((k - 1) * (2 * k - 3))
        };
        [p, &below * ((6 * k - 1) * (6 * k - 5)), &alpha * k + &beta]
    };
    let gain = log2(below.magnitude()) + 18f64.log2() - log2(above.magnitude());
    let doubled = Series {
        term: &term,
        shift: 0,
        terms: (precision as f64 / gain) as u64 + 2,
    }
    .enclose(precision - 1);
    Interval {
        precision,
        ..doubled
    }
}

/// ln x, for an x whose lower end is from 1/2 to 1.
///
/// For any y, ln x = y + ln(x·e⁻ʸ). With the leading bits of x − 1 for y, the new x is twice as many bits closer to
/// 1. So the runs of bits are those that one exponential would take.
fn near_one(mut x: Interval) -> Interval {
    let (precision, one, mut sum) = (x.precision, Interval::one(x.precision).low, BigInt::ZERO);
    loop {
        let excess = &x.low - &one;
        let zeros = precision - excess.magnitude().bits();
        if 2 * zeros >= precision {
            // ln(1 + δ) lies from δ − 2δ² to δ, and δ² is now below a unit.
            return Interval {
                low: &sum + excess - 2,
                high: sum + x.high - one,
                precision,
            };
        }
        let depth = precision.min(2 * zeros + 8);
        let run = excess >> (precision - depth);
        x = x.multiply(&exp_run(&-&run, depth, precision));
        sum += run << (precision - depth);
    }
}
