//! Tests whether a modulus is a perfect power, rᵏ with k ≥ 2. Anyone can factor such a modulus, by
//! taking the root.

#![allow(
    clippy::integer_division_remainder_used,
    reason = "the modulus is public"
)]

use crate::num::BigUint;
use crate::prime::is_prime_u64;

/// Roots of up to this many bits need not be found, since they show as small factors.
const SMALL_ROOT_BITS: u64 = 16;

/// How many primes [`may_be_power`] tries.
const FILTER_PRIMES: usize = 8;

/// Returns the least k for which `n` is a k-th power. A power of a root below 2¹⁶ may be missed.
pub(super) fn least_degree(n: &BigUint) -> Option<u32> {
    // The least degree is prime, since an (a·b)-th power is also an a-th power.
    for degree in 2..=n.bits() / SMALL_ROOT_BITS {
        if is_prime_u64(degree) && may_be_power(n, degree) && is_power(n, degree as u32) {
            return Some(degree as u32);
        }
    }
    None
}

fn is_power(n: &BigUint, degree: u32) -> bool {
    n.nth_root(degree)
        .is_some_and(|root| root.pow(degree) == *n)
}

/// Rules out most numbers that are no power of this `degree`, for much less than a root costs.
///
/// Take a prime q = 1 + i·degree. If n = r^degree, then nⁱ = r^(q − 1), which by Fermat's little
/// theorem is 0 or 1 modulo q. Of other numbers, only about one in `degree` passes for each q.
fn may_be_power(n: &BigUint, degree: u64) -> bool {
    // An even i makes q odd.
    let multipliers = (2..).step_by(2).filter(|i| is_prime_u64(1 + i * degree));
    for i in multipliers.take(FILTER_PRIMES) {
        let q = 1 + i * degree;
        let residue = (n % q).low_word();

        let mut power = 1;
        for _ in 0..i {
            power = power * residue % q;
        }
        if power > 1 {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filter_loses_no_power() {
        for root in (65537u32..65600).map(BigUint::from) {
            for degree in [2, 3, 5, 7, 31, 127] {
                let power = root.pow(degree);
                assert_eq!(least_degree(&power), Some(degree));
                assert_eq!(least_degree(&(power + 2)), None);
            }
        }
    }
}
