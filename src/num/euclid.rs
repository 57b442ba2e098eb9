//! Euclid's algorithm, with a record of its steps.

use std::mem::take;

use super::uint::BigUint;
use crate::limbs::compare::{bits_vartime, trimmed_vartime};
use crate::limbs::lehmer::Steps;

/// Bits still to be shed from which the half-gcd beats Lehmer's steps, where rows are kept.
const HALVING_THRESHOLD: u64 = 64 * 48;

/// Two positive numbers on their way down to their gcd.
///
/// A step takes a multiple of one from the other, and never lets either reach zero, so the end is
/// two equal numbers. With M the matrix of all steps so far, the numbers at the start are M times
/// `pair`. M has determinant 1 and no negative entry.
pub(super) struct Euclid {
    pub(super) pair: [BigUint; 2],
    /// Those rows of M that the caller wants.
    pub(super) rows: Vec<[BigUint; 2]>,
}

impl Euclid {
    /// Takes steps until neither number has more than `bits` bits, or until the next step would
    /// bring one below 2^`floor`.
    pub(super) fn reduce(&mut self, bits: u64, floor: u64) {
        loop {
            if self.bits().saturating_sub(floor)
                < if self.rows.is_empty() {
                    4 * HALVING_THRESHOLD
                } else {
                    HALVING_THRESHOLD
                }
            {
                self.lehmer_steps(bits, floor);
            } else if self.steps_of_the_top(floor) {
                continue;
            }
            if self.bits() <= bits || !self.divide(floor) {
                return;
            }
        }
    }

    fn bits(&self) -> u64 {
        self.pair[0].bits().max(self.pair[1].bits())
    }

    /// The half-gcd: reduces the top bits of the pair by a recursion, to half their length, and takes the
    /// same steps on the rest by four products. Returns whether there were any.
    ///
    /// The lemma in `limbs/lehmer.rs` keeps both numbers above 2^(n − k/2) for k top bits of n.
    fn steps_of_the_top(&mut self, floor: u64) -> bool {
        let n = self.bits();
        let k = (2 * (n - floor)).min(floor.max(n / 2));
        let identity = vec![
            [BigUint::one(), BigUint::ZERO],
            [BigUint::ZERO, BigUint::one()],
        ];
        let mut top = Self {
            pair: self.pair.each_ref().map(|number| number >> (n - k)),
            rows: identity.clone(),
        };
        if top.pair.iter().all(|number| number.bits() > k / 2 + 1) {
            // The last few steps above a floor need long divisions, and are left to the caller.
            top.reduce(k / 2 + 40, k / 2 + 1);
        }
        if top.rows == identity {
            return false;
        }
        let ([a, b], [m00, m01], [m10, m11]) = (top.pair, &top.rows[0], &top.rows[1]);
        let [x, y] = self.pair.each_ref().map(|number| number.low_bits(n - k));
        self.pair = [
            (a << (n - k)) + m11 * &x - m01 * &y,
            (b << (n - k)) + m00 * &y - m10 * &x,
        ];
        for [u, v] in &mut self.rows {
            (*u, *v) = (&*u * m00 + &*v * m10, &*u * m01 + &*v * m11);
        }
        true
    }

    /// Takes the steps that the leading limbs decide, some sixty bits at a time.
    fn lehmer_steps(&mut self, bits: u64, floor: u64) {
        let [mut a, mut b] = padded(&mut self.pair);
        let mut rows: Vec<_> = self.rows.iter_mut().map(padded).collect();
        loop {
            let len = trimmed_vartime(&a).len().max(trimmed_vartime(&b).len());
            a.truncate(len);
            b.truncate(len);
            let length = bits_vartime(&a).max(bits_vartime(&b));
            let position = length.saturating_sub(128).max(floor.saturating_sub(64));
            let Some(steps) = (length > bits)
                .then(|| Steps::find(&a, &b, position))
                .flatten()
            else {
                break;
            };
            steps.reduce(&mut a, &mut b);
            for [u, v] in &mut rows {
                let carries = steps.extend(u, v);
                if carries != (0, 0) {
                    u.push(carries.0);
                    v.push(carries.1);
                }
            }
        }
        self.pair = [a, b].map(BigUint::from_limbs);
        self.rows = rows
            .into_iter()
            .map(|row| row.map(BigUint::from_limbs))
            .collect();
    }

    /// One step by long division; returns whether there was one to take.
    fn divide(&mut self, floor: u64) -> bool {
        let greater = usize::from(self.pair[0] < self.pair[1]);
        let divisor = &self.pair[1 - greater];
        let (mut quotient, mut remainder) = self.pair[greater].divided_by(divisor);
        if remainder.bits() <= floor {
            quotient -= 1;
            remainder += divisor;
        }
        self.pair[greater] = remainder;
        for row in &mut self.rows {
            let increase = &row[greater] * &quotient;
            row[1 - greater] += increase;
        }
        !quotient.is_zero()
    }
}

/// Takes the limbs out of two numbers, at equal length.
fn padded(pair: &mut [BigUint; 2]) -> [Vec<u64>; 2] {
    let len = pair[0].limbs().len().max(pair[1].limbs().len());
    take(pair).map(|number| {
        let mut limbs = number.into_limbs();
        limbs.resize(len, 0);
        limbs
    })
}
