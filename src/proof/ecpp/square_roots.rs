//! Square roots of prime discriminants modulo one N, a lane for each.
//!
//! With N − 1 = 2ˢ·q, nearly all the work of Tonelli and Shanks is the power a^((q−1)/2), whose exponent is the
//! same for every a. The root of a discriminant is then the product of its factors' roots.

use std::collections::HashMap;
use std::iter::successors;
use std::num::NonZeroUsize;

use crate::modular::{Reduction, power, public};
use crate::num::{BigInt, BigUint};
use crate::parallel;
use crate::prime::sqrt::{sqrt_mod, sqrt_mod_u64};
use crate::proof::certificate::residue;

/// Whether a number that is `remainder` modulo the prime discriminant `factor`, and prime to it, has the
/// Kronecker symbol 1. For a prime, that says that `factor` is a square modulo it.
pub(super) fn character(factor: i32, remainder: u64) -> bool {
    match factor {
        -4 => remainder == 1,
        8 => matches!(remainder, 1 | 7),
        -8 => matches!(remainder, 1 | 3),
        _ => sqrt_mod_u64(remainder, factor.unsigned_abs().into()).is_some(),
    }
}

pub(super) struct Roots {
    n: BigUint,
    twos: u64,
    is_square: HashMap<i32, bool>,
    known: HashMap<i32, BigUint>,
    /// An element of order 2ˢ, and its repeated squares.
    unity: Vec<BigUint>,
}

impl Roots {
    pub(super) fn new(n: &BigUint) -> Self {
        let twos = (n - 1).trailing_zeros().expect("N is above 1");
        Self {
            n: n.clone(),
            twos,
            is_square: HashMap::new(),
            known: HashMap::new(),
            unity: Vec::new(),
        }
    }

    pub(super) fn is_square(&mut self, factor: i32) -> bool {
        let find = || {
            character(
                factor,
                (&self.n % u64::from(factor.unsigned_abs())).low_word(),
            )
        };
        *self.is_square.entry(factor).or_insert_with(find)
    }

    pub(super) fn get(&self, factor: i32) -> Option<&BigUint> {
        self.known.get(&factor)
    }

    /// Whether the corrections, of up to s²/4 products, would cost more than a method without lanes.
    fn has_many_twos(&self) -> bool {
        self.twos.pow(2) > 4 * self.n.bits()
    }

    /// How many more roots would come free with `count` of them.
    pub(super) fn spare_lanes(&self, count: usize) -> usize {
        let used = count + usize::from(self.lacks_unity());
        // Not `ways`, so that a certificate is the same on every machine.
        used.next_multiple_of(8) - used
    }

    fn ways(&self) -> usize {
        public::ways(self.n.bits(), Reduction::Auto)
    }

    fn lacks_unity(&self) -> bool {
        self.twos > 1 && self.unity.is_empty()
    }

    /// Finds the roots of squares. `None` shows that N is not prime.
    pub(super) fn find(&mut self, factors: &[i32], threads: NonZeroUsize) -> Option<()> {
        let mut values: Vec<_> = factors
            .iter()
            .map(|&factor| residue(&BigInt::from(factor), &self.n))
            .collect();
        let roots = if self.has_many_twos() {
            parallel::map(threads, &values, |value| sqrt_mod(value, &self.n))
        } else {
            if self.lacks_unity() {
                values.push(
                    (2..1u32 << 20)
                        .map(BigUint::from)
                        .find(|z| z.jacobi(&self.n) == Some(-1))?,
                );
            }
            let batches: Vec<_> = values.chunks(self.ways()).collect();
            let mut guesses =
                parallel::map(threads, &batches, |batch| self.guesses(batch)).concat();
            if self.lacks_unity() {
                self.unity = self
                    .squares(guesses.pop()?.1)
                    .take(self.twos as usize)
                    .collect();
            }
            guesses
                .into_iter()
                .map(|(root, error)| self.corrected(root, error))
                .collect()
        };
        for (&factor, root) in factors.iter().zip(roots) {
            self.known.insert(factor, root?);
        }
        Some(())
    }

    /// For each a, a root of a·t, and t = a^q.
    fn guesses(&self, values: &[BigUint]) -> Vec<(BigUint, BigUint)> {
        let (n, ring) = (
            &self.n,
            public::fastest(&vec![&self.n; values.len()], Reduction::Auto),
        );
        let bases = ring.enter(&values.iter().map(BigUint::limbs).collect::<Vec<_>>());
        let halves = ring.leave(&power::public_vartime(
            &*ring,
            &bases,
            (n >> (self.twos + 1)).limbs(),
        ));
        let guess = |(half, value): (BigUint, &BigUint)| {
            let root = &half * value % n;
            (root.clone(), root * half % n)
        };
        halves
            .iter()
            .map(|half| BigUint::from_limbs(half.limbs()))
            .zip(values)
            .map(guess)
            .collect()
    }

    fn squares(&self, x: BigUint) -> impl Iterator<Item = BigUint> {
        successors(Some(x), |x| Some(x * x % &self.n))
    }

    /// Lowers the order of `error` until it is 1, keeping root² = a·error.
    fn corrected(&self, mut root: BigUint, mut error: BigUint) -> Option<BigUint> {
        let mut order = self.twos as usize;
        while !error.is_one() {
            order = self
                .squares(error.clone())
                .take(order)
                .position(|x| x.is_one())?;
            let step = &self.unity[self.twos as usize - order - 1];
            (root, error) = (root * step % &self.n, error * step * step % &self.n);
        }
        Some(root)
    }
}
