//! Pocklington's N − 1 test and Morrison's N + 1 test.
//!
//! Both apply when the neighbour M = N ± 1 has a divisor F > √N + 1 that is a product of small
//! primes. Both use a group modulo N that has M elements if N is prime:
//!
//! - For N − 1, the group is that of the units.
//! - For N + 1, it consists of the α of norm 1 in ℤ[√D], for a D whose Jacobi symbol is −1. Such an
//!   α is held as the number α + α⁻¹, which modulo a prime is 2 only for α = 1.
//!
//! An element is a *witness* for a prime q of F if its Mth power is 1, and its (M/q)th power is not
//! 1 modulo any prime factor p of N. If every q has a witness, then F divides the order of the
//! group modulo p. So p ≥ F − 1 > √N, and N is prime.

use super::neighbour::{Neighbour, Side, find_non_residue, small_parameters};
use crate::limbs::divide::WordDivisor;
use crate::num::BigUint;
use crate::prime::odd_primes;

/// The most elements to try as witnesses.
///
/// If N is prime, each element is a witness for q with a chance of 1 − 1/q. The elements are not
/// squares, so the first is always a witness for 2.
const MAX_ELEMENTS: usize = 64;

/// The primes of F are below this many times the length of N in bits.
const PRIME_LIMIT_PER_BIT: u64 = 16;

/// The primes of F are below this limit, however long N is.
const MAX_PRIME_LIMIT: u64 = 1 << 21;

/// Returns whether the odd `n` is prime, or `None` if neither test can tell.
pub(super) fn is_prime(n: &BigUint) -> Option<bool> {
    let prime_limit = (PRIME_LIMIT_PER_BIT * n.bits()).min(MAX_PRIME_LIMIT);
    let small_primes = odd_primes(prime_limit as u32);
    test_side(n, Side::NMinus1, &small_primes).or_else(|| test_side(n, Side::NPlus1, &small_primes))
}

/// Runs the test for one neighbour of `n`, if enough of that neighbour is made of `small_primes`.
fn test_side(n: &BigUint, side: Side, small_primes: &[u32]) -> Option<bool> {
    let neighbour = Neighbour::new(n, side);
    let primes = primes_of_large_divisor(&neighbour, small_primes)?;
    let d = find_non_residue(n)?;
    Group { neighbour, d }.test(primes)
}

/// Divides small primes out of the neighbour until they make up an F > √N + 1. Returns the distinct
/// primes of F, with 2 first, or `None` if `small_primes` runs out.
fn primes_of_large_divisor(neighbour: &Neighbour, small_primes: &[u32]) -> Option<Vec<u64>> {
    let n = neighbour.n;
    let mut primes = vec![2];
    let mut unfactored = neighbour.k.limbs().to_vec();
    for &prime in small_primes {
        let prime = u64::from(prime);
        if !divide_out(&mut unfactored, prime) {
            continue;
        }
        primes.push(prime);

        let odd_part = &neighbour.k / BigUint::from_limbs(&unfactored[..]);
        let f = odd_part << neighbour.twos;
        // Comparing the lengths first spares most of the squarings.
        if 2 * f.bits() >= n.bits() && (f - 1).pow(2) > *n {
            return Some(primes);
        }
    }
    None
}

/// Divides the number in `limbs` by `prime` as often as possible, and returns whether that was at
/// least once.
fn divide_out(limbs: &mut [u64], prime: u64) -> bool {
    let divisor = WordDivisor::new(prime);
    let mut quotient = limbs.to_vec();
    let mut is_factor = false;
    // Each division replaces `quotient`, and returns the remainder.
    while divisor.divide(&mut quotient) == 0 {
        limbs.copy_from_slice(&quotient);
        is_factor = true;
    }
    is_factor
}

fn product(primes: &[u64]) -> BigUint {
    primes.iter().copied().map(BigUint::from).product()
}

/// The group modulo N that has as many elements as the neighbour says, if N is prime.
struct Group<'a> {
    neighbour: Neighbour<'a>,
    /// The D of the N + 1 test, whose Jacobi symbol over N is −1.
    d: BigUint,
}

impl Group<'_> {
    /// Looks for a witness for each of the `pending` primes, and returns whether N is prime.
    /// Returns `None` if the elements run out first.
    fn test(&self, mut pending: Vec<u64>) -> Option<bool> {
        for element in self.non_squares().take(MAX_ELEMENTS) {
            // Every power that is needed of this element is a power of `base`.
            let pending_product = product(&pending);
            let base = self.power(&element, &(self.neighbour.value() / &pending_product));

            // If N is prime, the Mth power of every element is 1.
            if self.power(&base, &pending_product) != self.identity() {
                return Some(false);
            }

            // A power that is not 1 modulo N must not be 1 modulo any factor of N either. One gcd
            // checks that for all the powers. If it fails, N has a proper factor.
            let mut still_pending = Vec::new();
            let distances = self.try_as_witness(&base, &pending, &mut still_pending);
            if !distances.gcd(self.neighbour.n).is_one() {
                return Some(false);
            }

            if still_pending.is_empty() {
                return Some(true);
            }
            pending = still_pending;
        }
        None
    }

    /// For each q of `primes`, raises `x` to the product of all the other primes.
    ///
    /// If that power is 1, the element is no witness for q, and q is added to `still_pending`. The
    /// return value is the product modulo N of the other powers' distances from 1.
    ///
    /// The list is halved recursively, so that the powers share most of their work.
    fn try_as_witness(&self, x: &BigUint, primes: &[u64], still_pending: &mut Vec<u64>) -> BigUint {
        if *x == self.identity() {
            still_pending.extend(primes);
            return BigUint::one();
        }
        if primes.len() == 1 {
            return x.abs_diff(&self.identity());
        }

        let (left, right) = primes.split_at(primes.len() / 2);
        let x_for_left = self.power(x, &product(right));
        let left_distances = self.try_as_witness(&x_for_left, left, still_pending);
        let x_for_right = self.power(x, &product(left));
        let right_distances = self.try_as_witness(&x_for_right, right, still_pending);
        left_distances * right_distances % self.neighbour.n
    }

    /// Returns elements that are not squares in the group, if N is prime.
    fn non_squares(&self) -> impl Iterator<Item = BigUint> {
        small_parameters(self.neighbour.n).filter_map(|x| self.non_square_from(x))
    }

    /// Makes an element from the small number `x`, unless that element would be a square.
    fn non_square_from(&self, x: BigUint) -> Option<BigUint> {
        let n = self.neighbour.n;
        match self.neighbour.side {
            Side::NMinus1 => (x.jacobi(n) == Some(-1)).then_some(x),
            Side::NPlus1 => {
                // α = (x + √D)/(x − √D) is a square exactly if the norm x² − D is a square modulo
                // N.
                let norm = x.pow(2) + n - &self.d;
                if norm.jacobi(n) != Some(-1) {
                    return None;
                }
                // α + α⁻¹ = 2(x² + D)/(x² − D).
                let numerator = (x.pow(2) + &self.d) * 2;
                Some(numerator * norm.mod_inverse(n)? % n)
            }
        }
    }

    /// Returns the number that stands for the element 1.
    fn identity(&self) -> BigUint {
        match self.neighbour.side {
            Side::NMinus1 => BigUint::one(),
            Side::NPlus1 => BigUint::from(2u8),
        }
    }

    /// Raises the element `x` to the power `exponent`.
    fn power(&self, x: &BigUint, exponent: &BigUint) -> BigUint {
        let n = self.neighbour.n;
        match self.neighbour.side {
            Side::NMinus1 => x.mod_pow(exponent, n).expect("N is positive"),
            Side::NPlus1 => self.neighbour.lucas_v(x, exponent),
        }
    }
}
