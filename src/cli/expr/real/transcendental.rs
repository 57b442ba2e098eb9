//! π, exp and ln, each enclosed. Series are summed exactly, by binary splitting.

use std::f64::consts::{LN_2, LOG2_E};

use super::interval::Interval;
use crate::cli::expr::limits::log2;
use crate::cli::failure::Outcome;
use crate::num::BigInt;

/// Bits carried beyond the precision asked for, to absorb the rounding on the way.
const GUARD: u64 = 32;

/// For `term(k) = [p, q, a]`, the sum over k in `from..to` of a(k)·∏ p(j)/q(j), j from `from` to k. It
/// is T/Q of the result [P, Q, T].
fn split(from: u64, to: u64, term: &dyn Fn(u64) -> [BigInt; 3]) -> [BigInt; 3] {
    if to - from == 1 {
        let [p, q, a] = term(from);
        return [p.clone(), q, a * p];
    }
    let ([p1, q1, t1], [p2, q2, t2]) =
        (split(from, from.midpoint(to), term), split(from.midpoint(to), to, term));
    [&p1 * p2, q1 * &q2, t1 * q2 + p1 * t2]
}

/// A sum whose omitted terms come to less than one unit.
fn with_tail(Interval { low, high, precision }: Interval) -> Interval {
    Interval { low: low - 1, high: high + 1, precision }
}

/// The Chudnovskys' series: π = 426880·√10005/S. Its terms alternate, and each is under 2⁻⁴⁵ of the last.
pub fn pi(precision: u64) -> Interval {
    let term = |k: u64| {
        let k = i128::from(k);
        [
            (-(6 * k - 5) * (2 * k - 1) * (6 * k - 1)).into(),
            BigInt::from(k * k * k) * 10_939_058_860_032_000,
            (13_591_409 + 545_140_134 * k).into(),
        ]
    };
    let working = precision + GUARD;
    let [_, q, t] = split(1, working / 45 + 3, &term);
    // 426880/S is below 1, and the terms left out move it by far less than a unit.
    let factor = with_tail(Interval::ratio(&(&q * 426_880), &(t + q * 13_591_409), working));
    let root = Interval::point(BigInt::from(10005) << working, working).root(2).expect("10005 is positive");
    factor.multiply(&root).at(precision)
}

/// e to the power `numerator`/2^`shift`, which is from 0 to 1/2.
fn exp_series(numerator: &BigInt, shift: u64, precision: u64) -> Interval {
    // Term k is below 2^−lost(k), and at most half the last, so the tail is below the last term taken.
    let gain = shift - numerator.magnitude().bits();
    let (mut terms, mut lost) = (1u64, 0);
    while lost <= precision {
        (terms, lost) = (terms + 1, lost + gain + u64::from(terms.ilog2()));
    }
    let [_, q, t] = split(1, terms, &|k| [numerator.clone(), BigInt::from(k) << shift, BigInt::one()]);
    with_tail(Interval::ratio(&(t + &q), &q, precision))
}

/// `units`/2^`precision` as a float.
fn to_float(units: &BigInt, precision: u64) -> f64 {
    let magnitude = if units.is_zero() { 0.0 } else { (log2(units.magnitude()) - precision as f64).exp2() };
    if units.is_negative() { -magnitude } else { magnitude }
}

/// e to the power `units`/2^`precision`.
fn exp_point(units: &BigInt, precision: u64) -> Interval {
    let log2_result = to_float(units, precision) * LOG2_E;
    if log2_result < -(precision as f64) - 2.0 {
        return Interval { low: BigInt::ZERO, high: BigInt::one(), precision };
    }
    // Halve the argument until it is below 1/2, and square the result as often.
    let halvings = (units.magnitude().bits() + 1).saturating_sub(precision);
    let (point, working) = (precision + halvings, precision + halvings + log2_result.max(0.0) as u64 + GUARD);
    // Cut it into runs of bits, each twice as long as the last. A run that starts further down needs
    // fewer terms, so all cost about the same.
    let (mut result, mut rest, mut depth) = (Interval::one(working), units.abs(), 8);
    while !rest.is_zero() {
        depth = point.min(2 * depth);
        let run = &rest >> (point - depth);
        rest -= &run << (point - depth);
        result = result.multiply(&exp_series(&run, depth, working));
    }
    if units.is_negative() {
        result = result.reciprocal().expect("it is about 1 or more");
    }
    (0..halvings).fold(result, |power, _| power.multiply(&power)).at(precision)
}

/// `None` if the interval is too wide for its exponential to be of use.
pub fn exp(x: &Interval) -> Outcome<Option<Interval>> {
    if !x.admits(|end| to_float(end, x.precision) * LOG2_E)? {
        return Ok(None);
    }
    // For a width w up to 1, e^w is at most 1 + 2w.
    let (one, width) = (Interval::one(x.precision), &x.high - &x.low);
    let at_low = exp_point(&x.low, x.precision);
    let high = match width <= one.low {
        true => at_low.multiply(&Interval::point(one.low + width * 2, x.precision)).high,
        false => exp_point(&x.high, x.precision).high,
    };
    Ok(Some(Interval { high, ..at_low }))
}

/// ln x for x from about 1/2 to 2, by Newton's method with a doubling precision.
///
/// For any guess y, ln x = y + ln z with z = x·e⁻ʸ, and ln z lies from 1 − 1/z to z − 1. So the
/// enclosure holds however poor the guess, and is twice as fine as the guess was.
fn ln_near_one(x: &Interval) -> Option<Interval> {
    let precision = x.precision;
    let guess = match precision {
        ..=80 => Interval::point(
            (((log2(x.low.magnitude()) - precision as f64) * LN_2 * 2f64.powi(60)) as i64).into(),
            60,
        ),
        _ => ln_near_one(&x.at(precision / 2 + 8))?,
    };
    let (y, one) = (guess.at(precision).low, Interval::one(precision).low);
    let z = x.multiply(&exp_point(&-&y, precision));
    Some(Interval { low: &y + &one - z.reciprocal()?.high, high: y + z.high - one, precision })
}

/// `None` unless the interval is positive and narrow.
pub fn ln(x: &Interval) -> Option<Interval> {
    if !x.is_positive() || x.high > &x.low * 2 {
        return None;
    }
    // x = m·2ᵏ, with m from 1/2 to 2.
    let (bits, working) = (x.low.magnitude().bits(), x.precision + GUARD);
    let mut result = ln_near_one(&Interval { precision: bits, ..x.clone() }.at(working))?;
    if bits != x.precision {
        let ln_2 = ln_near_one(&Interval::point(BigInt::from(2) << working, working))?;
        result = result.add(&ln_2.multiply(&Interval::point(
            (BigInt::from(bits) - BigInt::from(x.precision)) << working,
            working,
        )));
    }
    Some(result.at(x.precision))
}
