//! Euclid's algorithm for long numbers, with a record of its steps.
//!
//! A *step* subtracts a multiple of one number from the other. It never lets either reach zero, so
//! the algorithm ends with two equal numbers, which are the greatest common divisor (gcd).
//!
//! Steps are recorded in a 2×2 matrix M, such that the original pair is M times the current pair. M
//! has determinant 1 and no negative entry, so its inverse is [[m₁₁, −m₀₁], [−m₁₀, m₀₀]]. The
//! entries of that inverse are the cofactors of the extended algorithm, as for a modular inverse.
//!
//! The leading bits of the numbers decide the next steps, so steps can be found on short numbers
//! and then applied in bulk. There are three ways to advance:
//!
//! - The *half-gcd* finds the steps for the upper half of the numbers by recursion. It takes less
//!   than quadratic time, and is used for very long numbers.
//! - *Lehmer's algorithm* finds the steps for the leading 128 bits.
//! - A long division takes one step where the leading bits decide none.
//!
//! The first two rest on a lemma of Möller's, which `limbs/lehmer.rs` states in full. In short,
//! steps that are found on the top bits are valid for the whole numbers, as long as they leave both
//! top parts more than half of their bits. So a reduction can be given a *lower bound*, below which
//! it takes neither number.

use std::mem::take;

use super::reciprocity::Reciprocity;
use super::uint::BigUint;
use crate::limbs::compare::{bits_vartime, trimmed_vartime};
use crate::limbs::lehmer::LehmerMatrix;

/// The half-gcd beats Lehmer's algorithm when at least this many bits remain to be removed, and
/// rows of the matrix are being tracked.
const HALF_GCD_THRESHOLD_WITH_ROWS: u64 = 48 * 64;
/// The same threshold when no rows are tracked, which makes Lehmer's steps cheaper.
const HALF_GCD_THRESHOLD_WITHOUT_ROWS: u64 = 4 * HALF_GCD_THRESHOLD_WITH_ROWS;

/// The recursion of the half-gcd stops this many bits short of half the length. The last few steps
/// above a lower bound would each need a long division, so they are left to the caller.
const HALF_GCD_SLACK_BITS: u64 = 40;

/// Two positive numbers that are being reduced to their gcd.
pub(super) struct Euclid {
    /// The current numbers.
    pub(super) pair: [BigUint; 2],
    /// The rows of M that the caller wants: none, one or both. Each starts as a row of the
    /// identity.
    pub(super) rows: Vec<[BigUint; 2]>,
    /// The Jacobi symbol that follows the steps, if the caller wants one.
    pub(super) reciprocity: Option<Reciprocity>,
}

/// Returns both rows of the matrix of no steps.
pub(super) fn identity() -> Vec<[BigUint; 2]> {
    vec![
        [BigUint::one(), BigUint::ZERO],
        [BigUint::ZERO, BigUint::one()],
    ]
}

impl Euclid {
    /// Starts from two positive numbers, and keeps no record of the steps.
    pub(super) fn new(a: BigUint, b: BigUint) -> Self {
        Self {
            pair: [a, b],
            rows: Vec::new(),
            reciprocity: None,
        }
    }

    /// Takes steps for as long as both numbers stay at least 2^`bound_exponent`, which they must be
    /// to begin with.
    pub(super) fn reduce_to_bound(&mut self, bound_exponent: u64) {
        self.reduce(0, bound_exponent);
    }

    /// Takes steps until both numbers equal the gcd.
    pub(super) fn reduce_to_gcd(&mut self) {
        self.reduce(0, 0);
    }

    /// Takes steps until neither number has more than `target_bits` bits, or both equal the gcd.
    ///
    /// Steps are taken in bulk, so the numbers may end up well below the target.
    pub(super) fn reduce_to_bits(&mut self, target_bits: u64) {
        self.reduce(target_bits, 0);
    }

    /// Takes steps until neither number has more than `target_bits` bits, or until the next step
    /// would bring a number below the lower bound 2^`bound_exponent`.
    ///
    /// The target may be overshot, but the bound is never crossed. The bound 2⁰ only keeps the
    /// numbers from reaching zero.
    fn reduce(&mut self, target_bits: u64, bound_exponent: u64) {
        loop {
            let bits_to_remove = self.max_bits().saturating_sub(bound_exponent);
            if bits_to_remove < self.half_gcd_threshold() {
                self.lehmer_steps(target_bits, bound_exponent);
            } else if self.try_half_gcd_steps(bound_exponent) {
                continue;
            }

            if self.max_bits() <= target_bits {
                return;
            }
            // The leading bits decide no more steps.
            if !self.try_division_step(bound_exponent) {
                return;
            }
        }
    }

    /// Returns the length of the longer number.
    fn max_bits(&self) -> u64 {
        self.pair[0].bits().max(self.pair[1].bits())
    }

    fn half_gcd_threshold(&self) -> u64 {
        if self.rows.is_empty() {
            HALF_GCD_THRESHOLD_WITHOUT_ROWS
        } else {
            HALF_GCD_THRESHOLD_WITH_ROWS
        }
    }

    /// Reduces the top bits of the pair to about half their length by recursion, and applies the
    /// same steps to the whole numbers. Returns whether there were any steps.
    fn try_half_gcd_steps(&mut self, bound_exponent: u64) -> bool {
        // For the top k of n bits, the lemma in `limbs/lehmer.rs` keeps both numbers above
        // 2^(n − k/2). So the lower bound holds for any k up to `max_top_bits`.
        let n = self.max_bits();
        let max_top_bits = 2 * (n - bound_exponent);

        // At the outermost level, where `bound_exponent` is 0, take the upper half. Within the
        // recursion, `bound_exponent` is half the length that this level began with. Taking that
        // many bits twice removes a quarter of that length each time, which reaches the bound.
        let top_bits = bound_exponent.max(n / 2).min(max_top_bits);
        let low_bits = n - top_bits;

        let mut top = Self {
            pair: [&self.pair[0] >> low_bits, &self.pair[1] >> low_bits],
            rows: identity(),
            reciprocity: self.reciprocity,
        };

        // The lemma needs both top parts to keep more than half of their bits.
        let top_bound_exponent = top_bits / 2 + 1;
        if top.pair.iter().all(|part| part.bits() > top_bound_exponent) {
            top.reduce(top_bits / 2 + HALF_GCD_SLACK_BITS, top_bound_exponent);
        }
        if top.rows == identity() {
            return false;
        }

        self.reciprocity = top.reciprocity;
        self.apply_steps_of_top(top, low_bits);
        true
    }

    /// Applies the steps that have reduced `top`, which began as the pair without its `low_bits`
    /// lowest bits and tracks both rows.
    fn apply_steps_of_top(&mut self, top: Self, low_bits: u64) {
        let [m00, m01] = &top.rows[0];
        let [m10, m11] = &top.rows[1];

        // The top parts are reduced already, so only the low parts are multiplied by the inverse.
        let [a_top, b_top] = top.pair;
        let a_low = self.pair[0].low_bits(low_bits);
        let b_low = self.pair[1].low_bits(low_bits);
        self.pair = [
            (a_top << low_bits) + m11 * &a_low - m01 * &b_low,
            (b_top << low_bits) + m00 * &b_low - m10 * &a_low,
        ];

        for row in &mut self.rows {
            let [u, v] = &*row;
            *row = [u * m00 + v * m10, u * m01 + v * m11];
        }
    }

    /// Takes steps by Lehmer's algorithm for as long as the leading bits decide any. Each round
    /// removes some sixty bits. The limits are those of [`Self::reduce`].
    fn lehmer_steps(&mut self, target_bits: u64, bound_exponent: u64) {
        let [mut a, mut b] = take_padded_limbs(&mut self.pair);
        let mut rows: Vec<_> = self.rows.iter_mut().map(take_padded_limbs).collect();

        loop {
            // Drop the limbs that have become zero in both numbers.
            let len = trimmed_vartime(&a).len().max(trimmed_vartime(&b).len());
            a.truncate(len);
            b.truncate(len);

            let max_bits = bits_vartime(&a).max(bits_vartime(&b));
            if max_bits <= target_bits {
                break;
            }

            // The steps are found in a window of 128 bits, and leave both numbers above
            // 2^(window_start + 64). So the window must not start too far below the lower bound.
            let lowest_start = bound_exponent.saturating_sub(64);
            let window_start = max_bits.saturating_sub(128).max(lowest_start);
            let steps = match &mut self.reciprocity {
                None => LehmerMatrix::find(&a, &b, window_start, |_, _| {}),
                Some(symbol) => LehmerMatrix::find(&a, &b, window_start, |reduced, quotient| {
                    symbol.step(reduced, quotient);
                }),
            };
            let Some(steps) = steps else {
                break;
            };

            steps.reduce(&mut a, &mut b);
            for [u, v] in &mut rows {
                let (u_carry, v_carry) = steps.extend(u, v);
                // Both entries grow together, because they must keep equal lengths.
                if u_carry != 0 || v_carry != 0 {
                    u.push(u_carry);
                    v.push(v_carry);
                }
            }
        }

        self.pair = [a, b].map(BigUint::from_limbs);
        self.rows = rows
            .into_iter()
            .map(|row| row.map(BigUint::from_limbs))
            .collect();
    }

    /// Subtracts from the larger number the greatest multiple of the smaller that keeps it at or
    /// above 2^`bound_exponent`. Returns whether anything was subtracted.
    fn try_division_step(&mut self, bound_exponent: u64) -> bool {
        let larger = if self.pair[0] < self.pair[1] { 1 } else { 0 };
        let smaller = 1 - larger;

        let divisor = &self.pair[smaller];
        let (mut quotient, mut remainder) = self.pair[larger].div_rem_nonzero(divisor);
        if remainder.bits() <= bound_exponent {
            // The remainder is below the bound, so subtract the divisor once less.
            quotient -= 1;
            remainder += divisor;
        }
        self.pair[larger] = remainder;

        if let Some(symbol) = &mut self.reciprocity {
            symbol.step(larger, quotient.low_word());
        }
        for row in &mut self.rows {
            let increase = &row[larger] * &quotient;
            row[smaller] += increase;
        }
        !quotient.is_zero()
    }
}

/// Moves the limbs out of two numbers, leaving zeros, and pads the two vectors to the same length.
fn take_padded_limbs(pair: &mut [BigUint; 2]) -> [Vec<u64>; 2] {
    let len = pair[0].limbs().len().max(pair[1].limbs().len());
    take(pair).map(|number| {
        let mut limbs = number.into_limbs();
        limbs.resize(len, 0);
        limbs
    })
}
