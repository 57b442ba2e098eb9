//! Square roots of prime discriminants modulo one probable prime N, by the Tonelli-Shanks
//! algorithm.
//!
//! Every discriminant is a product of a few prime discriminants, its *factors*, and its square root
//! is the product of theirs. So only the factors' roots are computed, and they are cached.
//!
//! Write N − 1 = 2ˢ·q with q odd. For a square a, the algorithm starts from the estimate
//! a^((q + 1)/2), whose square is a times an *error* a^q. The error's order is a power of two, and
//! a few products with roots of unity remove it. Nearly all the work is in the power a^((q − 1)/2).
//! Its exponent is the same for every a, so several are computed at once. A ring from
//! [`crate::modular`] does that: it has several *slots*, and computes on one number in each.

use std::collections::HashMap;
use std::iter::successors;
use std::num::NonZeroUsize;

use super::discriminants::has_symbol_one;
use crate::modular::{Reduction, power, public};
use crate::num::{BigInt, BigUint};
use crate::parallel;
use crate::prime::sqrt::sqrt_mod;
use crate::proof::certificate::residue;

/// The number of roots that the search for discriminants assumes to be computed at once.
///
/// This is not the real number of slots, which depends on the CPU, because a certificate must be
/// the same on every machine.
const NOMINAL_SLOTS: usize = 8;

/// The search for a quadratic non-residue gives up at this number.
const NON_RESIDUE_LIMIT: u32 = 1 << 20;

/// A cache of which prime discriminants are squares modulo N, and of their roots.
pub(super) struct SquareRoots {
    n: BigUint,
    /// The s of N − 1 = 2ˢ·q.
    twos: u64,
    is_square: HashMap<i32, bool>,
    roots: HashMap<i32, BigUint>,
    /// Entry i has the order 2ˢ⁻ⁱ, and is the square of the entry before. The list is computed with
    /// the first roots, and stays empty if s = 1, where an estimate has no error.
    roots_of_unity: Vec<BigUint>,
}

/// An estimate of the square root of some a, for which root² ≡ a·error (mod N).
#[derive(Clone)]
struct Estimate {
    root: BigUint,
    error: BigUint,
}

impl SquareRoots {
    /// Returns an empty cache for the odd `n`, which must be above 1.
    pub(super) fn new(n: &BigUint) -> Self {
        Self {
            n: n.clone(),
            twos: (n - 1).trailing_zeros().expect("N is above 1"),
            is_square: HashMap::new(),
            roots: HashMap::new(),
            roots_of_unity: Vec::new(),
        }
    }

    /// Returns whether the prime discriminant `factor` is a square modulo N, if N is prime.
    pub(super) fn is_square(&mut self, factor: i32) -> bool {
        *self.is_square.entry(factor).or_insert_with(|| {
            let remainder = &self.n % u64::from(factor.unsigned_abs());
            has_symbol_one(factor, remainder.low_word())
        })
    }

    /// Returns the square root of `factor`, if [`Self::compute`] has found it.
    pub(super) fn get(&self, factor: i32) -> Option<&BigUint> {
        self.roots.get(&factor)
    }

    /// Returns how many slots would be left over if `count` roots were computed now. That many more
    /// roots would cost nothing extra.
    pub(super) fn spare_slots(&self, count: usize) -> usize {
        // The power that gives the roots of unity takes a slot too.
        let used = if self.needs_roots_of_unity() {
            count + 1
        } else {
            count
        };
        used.next_multiple_of(NOMINAL_SLOTS) - used
    }

    /// Computes and caches the roots of `factors`, each of which has passed [`Self::is_square`].
    ///
    /// Returns `None` if a root cannot be found, which shows that N is not prime.
    pub(super) fn compute(&mut self, factors: &[i32], threads: NonZeroUsize) -> Option<()> {
        let squares: Vec<BigUint> = factors
            .iter()
            .map(|&factor| residue(&BigInt::from(factor), &self.n))
            .collect();

        // Removing an error takes about s²/4 products. If that is more than the length of N, it is
        // faster to find the roots one by one, by a method that suits a large s.
        let has_many_twos = self.twos.pow(2) > 4 * self.n.bits();
        let roots = if has_many_twos {
            parallel::map(threads, &squares, |square| sqrt_mod(square, &self.n))
        } else {
            let estimates = self.estimate_all(squares, threads)?;
            estimates
                .into_iter()
                .map(|estimate| self.remove_error(estimate))
                .collect()
        };

        for (&factor, root) in factors.iter().zip(roots) {
            self.roots.insert(factor, root?);
        }
        Some(())
    }

    fn needs_roots_of_unity(&self) -> bool {
        self.twos > 1 && self.roots_of_unity.is_empty()
    }

    /// Estimates the root of each of `values`, and computes the roots of unity if they are needed.
    fn estimate_all(
        &mut self,
        mut values: Vec<BigUint>,
        threads: NonZeroUsize,
    ) -> Option<Vec<Estimate>> {
        // For a non-residue z, the "error" z^q has the order 2ˢ. So z joins the same batches.
        let needs_roots_of_unity = self.needs_roots_of_unity();
        if needs_roots_of_unity {
            let mut small_numbers = (2..NON_RESIDUE_LIMIT).map(BigUint::from);
            values.push(small_numbers.find(|z| z.jacobi(&self.n) == Some(-1))?);
        }

        let batch_len = public::slot_count(self.n.bits(), Reduction::Auto);
        let batches: Vec<&[BigUint]> = values.chunks(batch_len).collect();
        let estimates = parallel::map(threads, &batches, |batch| self.estimate_batch(batch));
        let mut estimates = estimates.concat();

        if needs_roots_of_unity {
            let generator = estimates.pop()?.error;
            let squares = self.repeated_squares(generator);
            self.roots_of_unity = squares.take(self.twos as usize).collect();
        }
        Some(estimates)
    }

    /// Estimates the roots of as many `values` as one ring has slots for.
    fn estimate_batch(&self, values: &[BigUint]) -> Vec<Estimate> {
        let n = &self.n;
        let ring = public::fastest(&vec![n; values.len()], Reduction::Auto);
        let limbs: Vec<&[u64]> = values.iter().map(BigUint::limbs).collect();
        let bases = ring.enter(&limbs);

        let exponent = n >> (self.twos + 1); // (q − 1)/2
        let powers = ring.leave(&power::public_vartime(&*ring, &bases, exponent.limbs()));

        let mut estimates = Vec::with_capacity(values.len());
        for (power, value) in powers.iter().zip(values) {
            let power = BigUint::from_limbs(power.limbs());
            let root = &power * value % n; // a^((q + 1)/2)
            let error = &root * power % n; // a^q
            estimates.push(Estimate { root, error });
        }
        estimates
    }

    /// Returns x, x², x⁴, … modulo N.
    fn repeated_squares(&self, x: BigUint) -> impl Iterator<Item = BigUint> {
        successors(Some(x), |x| Some(x * x % &self.n))
    }

    /// Corrects an estimate until its error is 1, and returns the root.
    ///
    /// Each correction lowers the order of the error. If one does not, N is composite, and the
    /// result is `None`.
    fn remove_error(&self, estimate: Estimate) -> Option<BigUint> {
        let Estimate {
            mut root,
            mut error,
        } = estimate;
        let twos = self.twos as usize;

        // The error has the order 2^log_order.
        let mut log_order = twos;
        while !error.is_one() {
            let squares = self.repeated_squares(error.clone());
            log_order = squares.take(log_order).position(|x| x.is_one())?;

            // The square of this correction has the same order as the error, so the product of the
            // two has a lower order.
            let correction = &self.roots_of_unity[twos - log_order - 1];
            root = root * correction % &self.n;
            error = error * correction * correction % &self.n;
        }
        Some(root)
    }
}
