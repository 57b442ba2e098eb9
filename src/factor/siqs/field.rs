//! Arithmetic modulo every prime of the factor base at once.
//!
//! Residues are floats of either sign. With primes below 2²⁴ each product is exact, and so is its remainder. The
//! compiler puts such loops on vectors for every target, which it cannot do with a division of integers.

use std::array::from_fn;

use crate::kernel::sieve::{Row, WIDTH};
use crate::kernel::widest;

pub(super) struct Field {
    primes: Vec<f64>,
    reciprocals: Vec<f64>,
    /// p − 2, the power that inverts.
    exponents: Vec<u64>,
}

#[inline(always)]
fn reduce(x: f64, p: f64, reciprocal: f64) -> f64 {
    // A sum of this size has no bits below the point, so it rounds to the nearest integer.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    x - (x * reciprocal + ROUNDER - ROUNDER) * p
}

impl Field {
    pub(super) fn new(primes: &[u32]) -> Self {
        let exponents = primes.iter().map(|&p| u64::from(p) - 2).collect();
        let primes: Vec<f64> = primes.iter().map(|&p| p.into()).collect();
        Self {
            reciprocals: primes.iter().map(|p| p.recip()).collect(),
            primes,
            exponents,
        }
    }

    pub(super) fn constant(&self, value: f64) -> Vec<f64> {
        vec![value; self.primes.len()]
    }

    /// `x = f(x, y)`, reduced. The result of `f` is an integer below 2⁵².
    #[inline(always)]
    pub(super) fn update<Y>(
        &self,
        x: &mut [f64],
        y: impl IntoIterator<Item = Y>,
        f: impl Fn(f64, Y) -> f64,
    ) {
        widest(
            #[inline(always)]
            || {
                for ((x, y), (&p, &reciprocal)) in x
                    .iter_mut()
                    .zip(y)
                    .zip(self.primes.iter().zip(&self.reciprocals))
                {
                    *x = reduce(f(*x, y), p, reciprocal);
                }
            },
        );
    }

    pub(super) fn mul(&self, x: &mut [f64], y: &[f64]) {
        self.update(x, y, |x, y| x * y);
    }

    pub(super) fn scale(&self, x: &mut [f64], factor: f64) {
        self.update(x, &self.primes, |x, _| x * factor);
    }

    /// By Fermat's little theorem, so 0 stays 0.
    pub(super) fn inverse(&self, x: &[f64]) -> Vec<f64> {
        let mut power = self.constant(1.0);
        for bit in (0..=self.exponents[self.exponents.len() - 1].ilog2()).rev() {
            self.update(&mut power, x, |power, _| power * power);
            let factors = x.iter().zip(&self.exponents);
            self.update(&mut power, factors, |power, (&x, e)| {
                power * if e >> bit & 1 == 1 { x } else { 1.0 }
            });
        }
        power
    }

    /// 1/2.
    pub(super) fn half(&self) -> Vec<f64> {
        self.primes.iter().map(|p| (p + 1.0) / 2.0).collect()
    }

    /// The least residues that are not negative.
    pub(super) fn rows(&self, x: &[f64]) -> Vec<Row> {
        // The low bits of a sum with 2⁵² are the integer.
        let least = |x: f64, p: f64| {
            (x + if x < 0.0 { p } else { 0.0 } + (1u64 << 52) as f64).to_bits() as u32
        };
        let rows = x
            .as_chunks::<WIDTH>()
            .0
            .iter()
            .zip(self.primes.as_chunks::<WIDTH>().0);
        rows.map(|(x, p)| Row(from_fn(|i| least(x[i], p[i]))))
            .collect()
    }
}
