//! Whether the modulus is a perfect power.

#![allow(
    clippy::integer_division_remainder_used,
    reason = "the modulus is public"
)]

use crate::num::BigUint;
use crate::prime::is_prime_u64;

/// The least degree of which `n` is a power. A root below 2¹⁶ is left to show as a small factor.
pub(super) fn degree(n: &BigUint) -> Option<u32> {
    let degrees =
        (2..=n.bits() >> 4).filter(|&degree| is_prime_u64(degree) && may_be_power(n, degree));
    degrees.map(|degree| degree as u32).find(|&degree| {
        n.nth_root(degree)
            .is_some_and(|root| root.pow(degree) == *n)
    })
}

/// Modulo a prime q = 1 + i·degree, the i-th power of such a power is 0 or 1. Each q stops all but one in
/// `degree` of other numbers, for much less than a root costs.
fn may_be_power(n: &BigUint, degree: u64) -> bool {
    (2..)
        .step_by(2)
        .map(|i| (i, 1 + i * degree))
        .filter(|&(_, q)| is_prime_u64(q))
        .take(8)
        .all(|(i, q)| {
            let residue = (n % q).low_word();
            (0..i).fold(1, |power, _| power * residue % q) <= 1
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filter_loses_no_power() {
        for root in (65537u32..65600).map(BigUint::from) {
            for prime in [2, 3, 5, 7, 31, 127] {
                assert_eq!(degree(&root.pow(prime)), Some(prime));
                assert_eq!(degree(&(root.pow(prime) + 2)), None);
            }
        }
    }
}
