//! What is known of a number's factors.

use crate::num::{BigUint, product};

/// A number as a product of powers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factorization {
    pub(super) primes: Vec<(BigUint, u64)>,
    pub(super) unfactored: Vec<(BigUint, u64)>,
}

impl Factorization {
    /// The primes in rising order, each with its exponent. Each has passed the default
    /// [`Test`](crate::prime::Test).
    pub fn primes(&self) -> &[(BigUint, u64)] {
        &self.primes
    }

    /// The parts that were left when time ran out, in the same form. With none, the primes are the whole number.
    pub fn unfactored(&self) -> &[(BigUint, u64)] {
        &self.unfactored
    }

    /// Of `n`, before any work.
    pub(crate) fn untouched(n: &BigUint) -> Self {
        Self {
            primes: Vec::new(),
            unfactored: vec![(n.clone(), 1)],
        }
    }

    /// Sorts the powers, joins those of one base, and multiplies them back.
    ///
    /// # Panics
    /// If they do not come to `n`, which would be a fault of this program or of the machine.
    pub(super) fn checked(self, n: &BigUint) -> Self {
        let [primes, unfactored] = [self.primes, self.unfactored].map(|mut powers| {
            powers.sort_unstable();
            powers.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
                next.0 == kept.0
            });
            powers
        });
        assert!(
            product_of_powers(&primes) * product_of_powers(&unfactored) == *n,
            "the factors do not multiply back"
        );
        Self { primes, unfactored }
    }
}

fn product_of_powers(powers: &[(BigUint, u64)]) -> BigUint {
    product(
        &powers
            .iter()
            .map(|(base, exponent)| power(base, *exponent))
            .collect::<Vec<_>>(),
    )
}

fn power(base: &BigUint, exponent: u64) -> BigUint {
    match u32::try_from(exponent) {
        Ok(exponent) => base.pow(exponent),
        Err(_) => power(&base.pow(2), exponent / 2) * base.pow(u32::from(exponent % 2 == 1)),
    }
}
