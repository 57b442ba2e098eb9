//! Enclosing the exponential function, by the bit-burst algorithm.
//!
//! The argument is halved until it is small, and its bits are cut into *chunks*, each about twice
//! as long as the one before. Since e^(a + b) = eᵃ·eᵇ, the result is the product of the
//! exponentials of the chunks, which the Taylor series gives. A later chunk has more bits, but is
//! smaller and needs fewer terms, so all chunks cost about the same.

use std::f64::consts::LOG2_E;

use super::interval::Interval;
use super::series::{GUARD_BITS, Series, Term};
use crate::calc::error::Error;
use crate::calc::limits::log2;
use crate::num::BigInt;

/// The length of the first chunk.
const FIRST_CHUNK_BITS: u64 = 16;

/// Encloses eˣ. Returns `None` if `x` is too wide for the result to be of use, and an error if the
/// result would be too large.
pub fn exp(x: &Interval) -> Result<Option<Interval>, Error> {
    let precision = x.precision;
    if !x.is_narrow_enough(|end| estimate_log2_of_exp(end, precision))? {
        return Ok(None);
    }

    let at_low_end = exp_of_point(&x.low, precision);
    let width = &x.high - &x.low;
    let one = BigInt::one() << precision;
    let high = if width <= one {
        // For a width w of at most 1, eʷ ≤ 1 + 2w. This bound saves a second exponential.
        let growth = ((&at_low_end.high * width * 2) >> precision) + 1;
        growth + &at_low_end.high
    } else {
        exp_of_point(&x.high, precision).high
    };
    Ok(Some(Interval {
        low: at_low_end.low,
        high,
        precision,
    }))
}

/// Estimates log₂ eˣ, for x = `units`/2^`precision`.
fn estimate_log2_of_exp(units: &BigInt, precision: u64) -> f64 {
    if units.is_zero() {
        return 0.0;
    }
    let magnitude = (log2(units.magnitude()) - precision as f64).exp2();
    let x = if units.is_negative() {
        -magnitude
    } else {
        magnitude
    };
    x * LOG2_E
}

/// Encloses eˣ, for x = `units`/2^`precision`.
fn exp_of_point(units: &BigInt, precision: u64) -> Interval {
    let log2_result = estimate_log2_of_exp(units, precision);
    let is_below_one_unit = log2_result < -(precision as f64) - 2.0;
    if is_below_one_unit {
        return Interval {
            low: BigInt::ZERO,
            high: BigInt::one(),
            precision,
        };
    }

    // Halve x until |x| < 1/2, which only moves the point. The result is squared as often. Each
    // squaring doubles the relative error, and a large result needs its integer bits right too.
    let halvings = (units.magnitude().bits() + 1).saturating_sub(precision);
    let fraction_bits = precision + halvings;
    let working_precision = fraction_bits + log2_result.max(0.0) as u64 + GUARD_BITS;

    let mut result = exp_by_chunks(units.abs(), fraction_bits, working_precision);
    if units.is_negative() {
        result = result.reciprocal().expect("it is about 1 or more");
    }
    for _ in 0..halvings {
        result = result.multiply(&result);
    }
    result.with_precision(precision)
}

/// Encloses eˣ, for x = `units`/2^`fraction_bits` with 0 ≤ x < 1/2.
fn exp_by_chunks(units: BigInt, fraction_bits: u64, precision: u64) -> Interval {
    let mut product = Interval::one(precision);
    let mut rest = units;
    // The chunk ends this many bits after the point.
    let mut chunk_end = FIRST_CHUNK_BITS.min(fraction_bits);
    while !rest.is_zero() {
        let later_bits = fraction_bits - chunk_end;
        let chunk = &rest >> later_bits;
        rest -= &chunk << later_bits;

        if !chunk.is_zero() {
            product = product.multiply(&exp_by_taylor(&chunk, chunk_end, precision));
        }
        chunk_end = (2 * chunk_end).min(fraction_bits);
    }
    product
}

/// Encloses eˣ by its Taylor series, for x = `units`/2^`fraction_bits` with |x| ≤ 1/2.
pub fn exp_by_taylor(units: &BigInt, fraction_bits: u64, precision: u64) -> Interval {
    // In lowest terms, x = numerator/2^shift.
    let trailing_zeros = units.magnitude().trailing_zeros().unwrap_or(0);
    let numerator = units >> trailing_zeros;
    let shift = fraction_bits - trailing_zeros;

    // Term k is x/k times the term before, and |x| < 2^−leading_zeros. Take terms until one is
    // below a unit. Each later term is at most half the one before, so together they are below a
    // unit too.
    let leading_zeros = shift - numerator.magnitude().bits();
    let mut term_count = 0u64;
    let mut zeros_of_last_term = 0;
    while zeros_of_last_term <= precision {
        term_count += 1;
        zeros_of_last_term += leading_zeros + u64::from(term_count.ilog2());
    }

    let term = |k: u64| Term {
        p: numerator.clone(),
        q: k.into(),
        a: BigInt::one(),
    };
    let series = Series {
        term: &term,
        shift,
        term_count,
    };
    // The series starts at k = 1, so the leading 1 is added here.
    series.enclose(precision).add(&Interval::one(precision))
}
