//! Arithmetic modulo every prime of the factor base at once.
//!
//! An operand is a slice with one residue for each prime. Residues are integers of either sign,
//! held in floats. With primes below 2²⁴ every product is exact, and so is its remainder. The
//! compiler vectorises such loops on every target, which it cannot do with a division of integers.

use std::array::from_fn;

use crate::kernel::sieve::{PRIMES_PER_ROW, Row};
use crate::kernel::with_widest_vectors;

/// The fields of integers modulo each prime of the factor base.
pub(super) struct PrimeFields {
    primes: Vec<f64>,
    /// 1/p for each prime p.
    reciprocals: Vec<f64>,
    /// p − 2 for each prime p. Raising a residue to this power inverts it.
    inverting_exponents: Vec<u64>,
}

impl PrimeFields {
    /// Prepares `primes`, which are in rising order.
    pub(super) fn new(primes: &[u32]) -> Self {
        Self {
            primes: primes.iter().map(|&p| f64::from(p)).collect(),
            reciprocals: primes.iter().map(|&p| f64::from(p).recip()).collect(),
            inverting_exponents: primes.iter().map(|&p| u64::from(p) - 2).collect(),
        }
    }

    /// Returns `value` for every prime, unreduced.
    pub(super) fn constant(&self, value: f64) -> Vec<f64> {
        vec![value; self.primes.len()]
    }

    /// Returns the inverse of 2 modulo every prime.
    pub(super) fn half(&self) -> Vec<f64> {
        self.primes.iter().map(|p| (p + 1.0) / 2.0).collect()
    }

    /// Replaces each `x[i]` with `f(x[i], y[i])`, reduced modulo prime i. The result of `f` must be
    /// an integer below 2⁵² in magnitude.
    #[inline(always)]
    pub(super) fn update<Y>(
        &self,
        x: &mut [f64],
        y: impl IntoIterator<Item = Y>,
        f: impl Fn(f64, Y) -> f64,
    ) {
        with_widest_vectors(
            #[inline(always)]
            || {
                let operands = x.iter_mut().zip(y);
                let moduli = self.primes.iter().zip(&self.reciprocals);
                for ((x, y), (&p, &reciprocal)) in operands.zip(moduli) {
                    *x = reduce(f(*x, y), p, reciprocal);
                }
            },
        );
    }

    /// Replaces each `x[i]` with `f(x[i])`, reduced, as [`update`](Self::update) does.
    #[inline(always)]
    fn update_unary(&self, x: &mut [f64], f: impl Fn(f64) -> f64) {
        // Any slice of the right length will do as the unused operand.
        self.update(x, &self.primes, |x, _| f(x));
    }

    /// Multiplies each `x[i]` by `y[i]`.
    pub(super) fn mul(&self, x: &mut [f64], y: &[f64]) {
        self.update(x, y, |x, y| x * y);
    }

    /// Multiplies each `x[i]` by the same integer.
    pub(super) fn scale(&self, x: &mut [f64], factor: f64) {
        self.update_unary(x, |x| x * factor);
    }

    /// Inverts each residue by Fermat's little theorem, so 0 stays 0.
    pub(super) fn inverse(&self, x: &[f64]) -> Vec<f64> {
        let greatest_exponent = self.inverting_exponents[self.primes.len() - 1];
        let mut power = self.constant(1.0);
        for bit in (0..=greatest_exponent.ilog2()).rev() {
            self.update_unary(&mut power, |power| power * power);

            let bases_and_exponents = x.iter().zip(&self.inverting_exponents);
            self.update(&mut power, bases_and_exponents, |power, (&x, exponent)| {
                let factor = if (exponent >> bit) & 1 == 1 { x } else { 1.0 };
                power * factor
            });
        }
        power
    }

    /// Converts reduced residues to integers from 0 to p − 1, in the rows that the kernel takes.
    pub(super) fn to_rows(&self, x: &[f64]) -> Vec<Row> {
        let (residue_rows, _) = x.as_chunks::<PRIMES_PER_ROW>();
        let (prime_rows, _) = self.primes.as_chunks::<PRIMES_PER_ROW>();
        residue_rows
            .iter()
            .zip(prime_rows)
            .map(|(x, p)| Row(from_fn(|i| least_residue(x[i], p[i]))))
            .collect()
    }
}

/// Subtracts from `x` the nearest multiple of `p`, which leaves a residue of either sign.
#[inline(always)]
fn reduce(x: f64, p: f64, reciprocal: f64) -> f64 {
    // A float of this size has no bits below the point, so adding it rounds to the nearest integer.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let quotient = x * reciprocal + ROUNDER - ROUNDER;
    x - quotient * p
}

/// Converts a reduced residue of either sign to an integer from 0 to p − 1.
#[inline(always)]
fn least_residue(x: f64, p: f64) -> u32 {
    // After adding 2⁵², the low bits of the float's representation are the integer.
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let correction = if x < 0.0 { p } else { 0.0 };
    (x + correction + TWO_TO_52).to_bits() as u32
}
