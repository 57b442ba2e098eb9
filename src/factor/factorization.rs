//! The result of factoring a number, which may be incomplete.

use crate::num::{BigUint, product};

/// A number written as a product of powers: its known primes, and any parts that are not factored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factorization {
    pub(super) primes: Vec<(BigUint, u64)>,
    pub(super) unfactored: Vec<(BigUint, u64)>,
}

impl Factorization {
    /// Returns the primes in rising order, each with its exponent. Each has passed the default
    /// [`Test`](crate::prime::Test).
    pub fn primes(&self) -> &[(BigUint, u64)] {
        &self.primes
    }

    /// Returns the parts that were left when time ran out, in rising order, each with its exponent.
    /// If there are none, the primes make up the whole number.
    pub fn unfactored(&self) -> &[(BigUint, u64)] {
        &self.unfactored
    }

    /// Returns what is known before any work is done: all of `n` is unfactored.
    pub(crate) fn all_unfactored(n: &BigUint) -> Self {
        Self {
            primes: Vec::new(),
            unfactored: vec![(n.clone(), 1)],
        }
    }

    /// Sorts the powers, merges those with the same base, and checks that their product is `n`.
    ///
    /// # Panics
    /// Panics if the product is not `n`, which would be a fault of this program or of the machine.
    pub(super) fn normalized(self, n: &BigUint) -> Self {
        let primes = sort_and_merge(self.primes);
        let unfactored = sort_and_merge(self.unfactored);
        assert!(
            product_of_powers(&primes) * product_of_powers(&unfactored) == *n,
            "the factors do not multiply back"
        );
        Self { primes, unfactored }
    }
}

/// Sorts `powers` by base, and adds up the exponents of equal bases.
fn sort_and_merge(mut powers: Vec<(BigUint, u64)>) -> Vec<(BigUint, u64)> {
    powers.sort_unstable();
    powers.dedup_by(|(base, exponent), (kept_base, kept_exponent)| {
        let is_duplicate = base == kept_base;
        if is_duplicate {
            *kept_exponent += *exponent;
        }
        is_duplicate
    });
    powers
}

fn product_of_powers(powers: &[(BigUint, u64)]) -> BigUint {
    let values: Vec<_> = powers
        .iter()
        .map(|(base, exponent)| power(base, *exponent))
        .collect();
    product(&values)
}

/// Raises `base` to an exponent that may not fit the `u32` that [`BigUint::pow`] takes.
fn power(base: &BigUint, exponent: u64) -> BigUint {
    if let Ok(exponent) = u32::try_from(exponent) {
        return base.pow(exponent);
    }
    let even_part = power(&base.pow(2), exponent / 2);
    if exponent % 2 == 1 {
        even_part * base
    } else {
        even_part
    }
}
