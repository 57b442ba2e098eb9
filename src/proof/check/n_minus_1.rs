//! The check of an N − 1 step, by Pocklington's theorem.
//!
//! The step gives N − 1 = S·R and a base B. Suppose that R is prime, and that modulo every prime
//! factor p of N, Bˢ is not 1 but its Rth power is. Then Bˢ has the order R, so R divides p − 1. If
//! R + 1 > √N, every p is above √N, and N is prime.

use super::claim::{Claim, Verdict, require};
use crate::modular::{Modulus, Reduction};
use crate::num::BigInt;
use crate::proof::certificate::residue;

/// Checks the theorem's conditions for the base `b`.
pub(super) fn check(claim: &Claim, b: &BigInt) -> Verdict {
    let Claim { n, s, r, .. } = claim;
    require(
        (r + 1).pow(2) > *n,
        "R + 1 must be above the square root of N",
    )?;

    let modulus = Modulus::new(n, Reduction::Auto).expect("N is positive");
    let b_to_s = modulus.pow(&residue(b, n), s);
    // Adding N keeps the difference from going negative.
    let b_to_s_minus_1 = &b_to_s + n - 1;
    require(
        claim.is_coprime_to_n(&b_to_s_minus_1),
        "B^S - 1 must be prime to N",
    )?;
    require(
        modulus.pow(&b_to_s, r).is_one(),
        "B^(N-1) must be 1 modulo N",
    )
}
