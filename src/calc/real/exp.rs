//! The exponential function, enclosed.

use std::f64::consts::LOG2_E;

use super::interval::Interval;
use super::series::{GUARD, Series};
use crate::calc::error::Outcome;
use crate::calc::limits::log2;
use crate::num::BigInt;

/// e to the power `run`/2^`depth`, which is from −1/2 to 1/2.
pub fn exp_run(run: &BigInt, depth: u64, precision: u64) -> Interval {
    let twos = run.magnitude().trailing_zeros().unwrap_or(0);
    let (numerator, shift) = (run >> twos, depth - twos);
    // Term k is below 2^−lost(k), and at most half the last, so the tail is below the last term taken.
    let gain = shift - numerator.magnitude().bits();
    let (mut terms, mut lost) = (0u64, 0);
    while lost <= precision {
        terms += 1;
        lost += gain + u64::from(terms.ilog2());
    }
    let term = |k: u64| [numerator.clone(), k.into(), BigInt::one()];
    Series {
        term: &term,
        shift,
        terms,
    }
    .enclose(precision)
    .add(&Interval::one(precision))
}

/// `units`/2^`precision` as a float.
fn to_float(units: &BigInt, precision: u64) -> f64 {
    let magnitude = if units.is_zero() {
        0.0
    } else {
        (log2(units.magnitude()) - precision as f64).exp2()
    };
    if units.is_negative() {
        -magnitude
    } else {
        magnitude
    }
}

/// e to the power `units`/2^`precision`.
fn exp_point(units: &BigInt, precision: u64) -> Interval {
    let log2_result = to_float(units, precision) * LOG2_E;
    if log2_result < -(precision as f64) - 2.0 {
        return Interval {
            low: BigInt::ZERO,
            high: BigInt::one(),
            precision,
        };
    }
    // Halve the argument until it is below 1/2, and square the result as often.
    let halvings = (units.magnitude().bits() + 1).saturating_sub(precision);
    let (point, working) = (
        precision + halvings,
        precision + halvings + log2_result.max(0.0) as u64 + GUARD,
    );
    // Cut it into runs of bits, each twice as long as the last. A run that starts further down needs
    // fewer terms, so all cost about the same.
    let (mut result, mut rest, mut depth) = (Interval::one(working), units.abs(), 8);
    while !rest.is_zero() {
        depth = point.min(2 * depth);
        let run = &rest >> (point - depth);
        rest -= &run << (point - depth);
        if !run.is_zero() {
            result = result.multiply(&exp_run(&run, depth, working));
        }
    }
    if units.is_negative() {
        result = result.reciprocal().expect("it is about 1 or more");
    }
    (0..halvings)
        .fold(result, |power, _| power.multiply(&power))
        .at(precision)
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
        true => ((&at_low.high * width * 2) >> x.precision) + 1 + &at_low.high,
        false => exp_point(&x.high, x.precision).high,
    };
    Ok(Some(Interval { high, ..at_low }))
}
