//! The polynomials that share a leading coefficient, and where each prime divides their values.
//!
//! With B odd and B² ≡ kn (mod A), y = 2Ax + B makes y² − kn a multiple of 4A, and the quotient is what is sieved.
//! A prime with t² ≡ kn divides it at x ≡ (±t − B)/2A. If A has s primes q, then B is a sum of s terms γ·A/q, each
//! of either sign, which gives 2ˢ⁻¹ polynomials that differ. In the order of a Gray code each has one sign changed
//! from the last, so every root moves by a γ/q that is known beforehand. That is the self-initialisation.

use super::factor_base::{Base, remainder};
use super::field::Field;
use crate::kernel::sieve::{self, Roots, Row, WIDTH};
use crate::num::{BigInt, BigUint};

/// A root that no interval reaches, for the primes of A, to which the formula does not apply.
const NOWHERE: u32 = 1 << 30;

pub(super) struct Family {
    /// Of the primes of A.
    pub(super) indices: Vec<usize>,
    pub(super) a: BigUint,
    pub(super) b: BigInt,
    /// Counted from the start of the interval.
    pub(super) roots: Vec<Roots>,
    /// For each term of B, its double, and how far the roots move up when it turns negative.
    terms: Vec<(BigInt, Vec<Row>)>,
    /// How many polynomials came before this one.
    number: u32,
}

impl Family {
    pub(super) fn new(base: &Base, field: &Field, indices: Vec<usize>, interval: usize) -> Self {
        let a: BigUint = indices
            .iter()
            .map(|&i| BigUint::from(base.primes[i]))
            .product();
        // 2A, and before each prime the product of those before it.
        let (mut product, mut partials) = (field.constant(2.0), Vec::new());
        for &i in &indices {
            partials.push(product.clone());
            field.scale(&mut product, base.primes[i].into());
        }
        let inverse = field.inverse(&product);

        // Going back through the primes turns the one inverse into that of each. `sum` comes to B/A.
        let (mut b, mut sum, mut rest) = (BigUint::ZERO, field.constant(0.0), inverse.clone());
        let mut terms = Vec::new();
        for (&i, mut shift) in indices.iter().zip(partials).rev() {
            let (q, cofactor) = (base.primes[i], &a / u64::from(base.primes[i]));
            let gamma = quotient(base.roots[i].into(), remainder(&cofactor, q), q.into());
            field.mul(&mut shift, &rest);
            field.scale(&mut shift, gamma as f64);
            field.update(&mut sum, &shift, |sum, shift| sum + shift);
            field.scale(&mut rest, q.into());
            b += &cofactor * gamma;
            terms.push((BigInt::from(cofactor * (2 * gamma)), field.rows(&shift)));
        }
        // Adding A makes B odd, and no change of sign makes it even again.
        let added = if b.is_odd() { 0u8 } else { 1 };
        b += &a * u64::from(added);
        field.update(&mut sum, &field.half(), |sum, half| {
            (interval / 2) as f64 - (sum + f64::from(added)) * half
        });

        let [up, down] = [1.0, -1.0].map(|sign| {
            let mut roots = sum.clone();
            field.update(
                &mut roots,
                inverse.iter().zip(&base.roots),
                |x, (inverse, &t)| x + sign * f64::from(t) * inverse,
            );
            field.rows(&roots)
        });
        let roots = up.into_iter().zip(down).map(Roots::from).collect();
        let mut family = Self {
            indices,
            a,
            b: b.into(),
            roots,
            terms,
            number: 0,
        };
        family.hide_own_primes();
        family
    }

    /// Moves to the next polynomial, if there is one.
    pub(super) fn advance(&mut self, primes: &[Row]) -> bool {
        self.number += 1;
        // The last term keeps its sign, since −B has the values of B.
        let changed = self.number.trailing_zeros() as usize;
        let Some((double, shifts)) = self.terms[..self.terms.len() - 1].get(changed) else {
            return false;
        };
        let turns_negative = self.number >> changed & 2 == 0;
        if turns_negative {
            self.b -= double;
            sieve::shift::<true>(&mut self.roots, shifts, primes);
        } else {
            self.b += double;
            sieve::shift::<false>(&mut self.roots, shifts, primes);
        }
        self.hide_own_primes();
        true
    }

    fn hide_own_primes(&mut self) {
        for &i in &self.indices {
            self.roots[i / WIDTH]
                .iter_mut()
                .for_each(|root| root.0[i % WIDTH] = NOWHERE);
        }
    }
}

/// a/b modulo the small prime `q`.
fn quotient(a: u64, b: u64, q: u64) -> u64 {
    let step = |x: u64, bit: u32| x * x % q * if (q - 2) >> bit & 1 == 1 { b } else { 1 } % q;
    a * (0..=q.ilog2()).rev().fold(1, step) % q
}
